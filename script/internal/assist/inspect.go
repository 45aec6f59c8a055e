package assist

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Inspect describes the name at offset, or else the function being called there.
// The signature is empty if there is neither.
func Inspect(scope *check.Scope, code string, offset int) (signature, doc string) {
	code = withoutTiming(code)
	signature, doc = inspect(scope, code, offset)
	if callee := source.Callee(code[:offset]); signature == "" && callee >= 0 {
		return inspect(scope, code, callee)
	}
	return signature, doc
}

func inspect(scope *check.Scope, code string, offset int) (signature, doc string) {
	start, end := nameStart(code, offset), len(code)-len(strings.TrimLeftFunc(code[offset:], inName))
	if start == end {
		return "", ""
	}
	look(scope, code, start, end, code[start:end], func(p probe) {
		obj := p.info.ObjectOf(p.name())
		if obj == nil {
			obj = p.member(p.selector(), p.name().Name)
		}
		if name, ok := obj.(*types.PkgName); ok {
			signature, doc = describePackage(name.Imported())
		} else if obj != nil {
			signature, doc = declaration(obj), comment(scope, obj)
		} else if pkg := scope.Package(code[start:end]); pkg != nil && p.selector() == nil {
			signature, doc = describePackage(pkg)
		}
	})
	return signature, doc
}

// member finds x.name where Go has no such expression: x is a type, as in study.Options.Trials,
// or a field of one, or a slice that stands for its elements.
func (p probe) member(x ast.Expr, name string) types.Object {
	var owner types.Object
	switch x := x.(type) {
	case *ast.Ident:
		owner = p.info.ObjectOf(x)
	case *ast.SelectorExpr:
		if owner = p.info.ObjectOf(x.Sel); owner == nil {
			owner = p.member(x.X, x.Sel.Name)
		}
	}
	if owner == nil {
		return nil
	}
	t := owner.Type()
	if slice, ok := t.(*types.Slice); ok {
		t = slice.Elem()
	}
	for _, m := range check.Members(t) {
		if m.Name() == name {
			return m
		}
	}
	return nil
}

func describePackage(pkg *types.Package) (signature, doc string) {
	names := slices.DeleteFunc(slices.Clone(pkg.Scope().Names()), func(name string) bool { return !pkg.Scope().Lookup(name).Exported() })
	doc = bindings.Doc(pkg.Path(), "package") + "\n\nIts names: " + strings.Join(names, ", ") + "."
	return fmt.Sprintf("package %s // import %q", pkg.Name(), pkg.Path()), doc
}

func qualifier(pkg *types.Package) string {
	if pkg.Path() == check.Path {
		return ""
	}
	return pkg.Name()
}

// declaration spells obj. A type is given with its fields and methods.
func declaration(obj types.Object) string {
	if text, ok := builtins[obj.Name()]; ok && obj.Pkg() == nil {
		return text
	}
	text := types.ObjectString(obj, qualifier)
	switch obj := obj.(type) {
	case *types.Const:
		return text + " = " + obj.Val().String()
	case *types.TypeName:
		if _, ok := obj.Type().Underlying().(*types.Struct); ok {
			text = "type " + types.TypeString(obj.Type(), qualifier) + " struct {\n"
			for _, f := range check.Fields(obj.Type()) {
				if f.Exported() || check.Own(f) {
					text += "\t" + f.Name() + " " + types.TypeString(f.Type(), qualifier) + "\n"
				}
			}
			text += "}"
		}
		for _, m := range check.Members(obj.Type()) {
			if kind(m) == "method" && (m.Exported() || check.Own(m)) && !types.IsInterface(obj.Type()) {
				text += "\n" + types.ObjectString(m, qualifier)
			}
		}
	}
	return text
}

func comment(scope *check.Scope, obj types.Object) string {
	pkg := obj.Pkg()
	switch {
	case pkg == nil:
		return "It is built into Go."
	case check.Own(obj):
		pos := cmp.Or(obj.Pos(), scope.Declared(obj.Name()))
		if !pos.IsValid() && obj.Name() == "ctx" {
			return "ctx ends when the cell is interrupted, and carries the progress bar. Pass it to the engine."
		}
		return scope.Set.Comment(pos)
	case obj.Parent() == pkg.Scope():
		return bindings.Doc(pkg.Path(), obj.Name())
	}
	for _, name := range pkg.Scope().Names() {
		if t, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && slices.Contains(check.Members(t.Type()), obj) {
			if doc := bindings.Doc(pkg.Path(), name+"."+obj.Name()); doc != "" {
				return doc
			}
		}
	}
	return ""
}

var builtins = map[string]string{
	"append": "func append(s []T, more ...T) []T", "cap": "func cap(v T) int", "clear": "func clear(sliceOrMap T)",
	"close": "func close(c chan<- T)", "complex": "func complex(re, im Float) Complex", "copy": "func copy(to, from []T) int",
	"delete": "func delete(m map[K]V, key K)", "imag": "func imag(c Complex) Float", "len": "func len(v T) int",
	"make": "func make(T, size ...int) T", "max": "func max(x T, more ...T) T", "min": "func min(x T, more ...T) T",
	"new": "func new(T) *T", "panic": "func panic(v any)", "print": "func print(args ...T)",
	"println": "func println(args ...T)", "real": "func real(c Complex) Float", "recover": "func recover() any",
}
