package check

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/label"
)

// Pointee returns what t points to, or else t.
func Pointee(t types.Type) types.Type {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		return p.Elem()
	}
	return t
}

// Fields lists the fields of a struct, or of the one that t points to.
func Fields(t types.Type) (list []types.Object) {
	if s, ok := Pointee(t).Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			list = append(list, f)
		}
	}
	return list
}

// Members lists the fields and methods of a variable of type t, promoted ones too.
func Members(t types.Type) []types.Object {
	list := Fields(t)
	for i := 0; i < len(list); i++ {
		if f := list[i].(*types.Var); f.Embedded() && !slices.Contains(list[:i], list[i]) {
			list = append(list, Fields(f.Type())...)
		}
	}
	if t = Pointee(t); !types.IsInterface(t) {
		t = types.NewPointer(t)
	}
	for m := range types.NewMethodSet(t).Methods() {
		list = append(list, m.Obj())
	}
	return list
}

// withHints adds the name that was probably meant to each error about an unknown field, method or name in a package.
func (a *attempt) withHints() []types.Error {
	list := slices.Clone(a.errors)
	for i, e := range list {
		unknown := strings.Contains(e.Msg, "undefined") || strings.HasPrefix(e.Msg, "unknown field")
		if !unknown || strings.Contains(e.Msg, "but does have") || strings.Contains(e.Msg, "but have") {
			continue
		}
		written, choices := a.choicesAt(e)
		var names []string
		for _, obj := range choices {
			if obj.Exported() || Own(obj) {
				names = append(names, obj.Name())
			}
		}
		if nearest := label.Nearest(written, names); nearest != "" && nearest != written {
			list[i].Msg += "; did you mean " + nearest + "?"
		}
	}
	return list
}

// choicesAt returns the name that an error points at, and all that could stand there.
func (a *attempt) choicesAt(e types.Error) (written string, choices []types.Object) {
	visit := func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if n.Sel.Pos() == e.Pos {
				written, choices = n.Sel.Name, a.selectable(n.X)
			}
		case *ast.CompositeLit:
			for _, element := range n.Elts {
				pair, ok := element.(*ast.KeyValueExpr)
				if ok && pair.Key.Pos() == e.Pos && a.info.TypeOf(n) != nil {
					written, choices = types.ExprString(pair.Key), Fields(a.info.TypeOf(n))
				}
			}
		}
		return true
	}
	for _, d := range a.file.Decls {
		ast.Inspect(d, visit)
	}
	return written, choices
}

// selectable lists what can follow "x.".
func (a *attempt) selectable(x ast.Expr) (list []types.Object) {
	id, _ := x.(*ast.Ident)
	if name, ok := a.info.Uses[id].(*types.PkgName); ok {
		scope := name.Imported().Scope()
		for _, member := range scope.Names() {
			list = append(list, scope.Lookup(member))
		}
	} else if t := a.info.TypeOf(x); t != nil {
		list = Members(t)
	}
	return list
}
