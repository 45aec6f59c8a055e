package api

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Exported describes the packages that match a pattern and that another module can import.
func Exported(pattern string) ([]string, error) {
	// Types need compiled packages, so commands and internal or private packages are left out first.
	all, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedFiles}, pattern)
	if err != nil {
		return nil, err
	}
	var public []string
	for _, p := range all {
		if p.Name != "main" && len(p.GoFiles) > 0 && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") && !strings.Contains(p.PkgPath, "/engine/private") {
			public = append(public, p.PkgPath)
		}
	}
	if public == nil {
		return nil, fmt.Errorf("no public package matches %s", pattern)
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}, public...)
	if err != nil {
		return nil, err
	}
	var lines []string
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		lines = append(lines, describe(strings.TrimPrefix(p.PkgPath, p.Module.Path+"/"), p.Types)...)
	}
	return lines, nil
}

// A description gathers the lines of one package.
type description struct {
	name  string
	pkg   *types.Package
	lines []string
}

func describe(name string, pkg *types.Package) []string {
	d := &description{name: name, pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch object := object.(type) {
		case *types.Const:
			if name == "Version" { // Its value is meant to change.
				d.add("const %s %s", name, d.spell(object.Type()))
			} else {
				d.add("const %s %s = %s", name, d.spell(object.Type()), object.Val().ExactString())
			}
		case *types.Var:
			d.add("var %s %s", name, d.spell(object.Type()))
		case *types.Func:
			d.add("func %s%s", name, d.signature(object))
		case *types.TypeName:
			d.addType(name, object.Type())
		}
	}
	return d.lines
}

func (d *description) add(format string, args ...any) {
	d.lines = append(d.lines, d.name+": "+fmt.Sprintf(format, args...))
}

// addType follows an alias, since users see all of what it stands for.
func (d *description) addType(name string, t types.Type) {
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		d.add("type %s struct", name)
		d.addFields(name, underlying)
		if types.Comparable(t) {
			d.add("type %s is comparable", name)
		}
	case *types.Interface:
		// On one line, since a new method breaks those who implement it.
		var methods []string
		for m := range underlying.Methods() {
			if m.Exported() {
				methods = append(methods, m.Name()+d.signature(m))
			} else if !slices.Contains(methods, "unexported") {
				methods = append(methods, "unexported")
			}
		}
		d.add("type %s interface{%s}", name, strings.Join(methods, "; "))
		return
	default:
		d.add("type %s %s", name, d.spell(underlying))
	}
	onValue := types.NewMethodSet(t)
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		m := selection.Obj().(*types.Func)
		switch {
		case !m.Exported():
		case onValue.Lookup(nil, m.Name()) != nil:
			d.add("type %s, method %s%s", name, m.Name(), d.signature(m))
		default:
			d.add("type %s, pointer method %s%s", name, m.Name(), d.signature(m))
		}
	}
}

// addFields includes tags, which name fields in stored files.
func (d *description) addFields(name string, s *types.Struct) {
	for i := range s.NumFields() {
		f := s.Field(i)
		spelling := strings.TrimSpace(d.spell(f.Type()) + " " + s.Tag(i))
		inner, isStruct := f.Type().Underlying().(*types.Struct)
		switch {
		case f.Exported() && f.Embedded():
			d.add("type %s, embedded %s", name, spelling)
		case f.Exported():
			d.add("type %s, field %s %s", name, f.Name(), spelling)
		case f.Embedded() && isStruct:
			d.addFields(name, inner)
		}
	}
}

func (d *description) signature(f *types.Func) string {
	return strings.TrimPrefix(d.spell(f.Type()), "func")
}

func (d *description) spell(t types.Type) string {
	return types.TypeString(withoutNames(t), func(p *types.Package) string {
		if p == d.pkg {
			return ""
		}
		return p.Name()
	})
}

// withoutNames drops the names of parameters and results, on which no caller depends.
func withoutNames(t types.Type) types.Type {
	if slice, ok := t.(*types.Slice); ok {
		return types.NewSlice(withoutNames(slice.Elem()))
	}
	s, ok := t.(*types.Signature)
	if !ok || s.TypeParams().Len() > 0 {
		return t
	}
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(v.Pos(), v.Pkg(), "", withoutNames(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
}
