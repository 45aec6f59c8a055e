package lower

import (
	"encoding"
	"fmt"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/layout"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (u *unit) buildStruct(d *rt.Type, t types.Type, key string) {
	s := t.Underlying().(*types.Struct)
	if named, ok := t.(*types.Named); ok && named.Obj().Pkg().Path() == "sync/atomic" {
		u.refuse("a session cannot make the type %s: use an atomic.Value", d.Name)
	}
	for v := range s.Fields() {
		if isForeign(v) {
			d.Go, d.Fields, d.Boxed = u.borrowStruct(d.Name, s, v.Pkg()), nil, true
			d.Plain = d.Go
			return
		}
		d.Fields = append(d.Fields, rt.Field{Name: v.Name(), Exported: v.Exported(), Embedded: v.Embedded()})
		d.Boxed = d.Boxed || !v.Exported() || v.Embedded()
	}
	if _, named := t.(*types.Named); !named || !reaches(s, t, func(types.Type) bool { return true }, map[string]bool{}) {
		for i := range d.Fields {
			d.Fields[i].Type = u.describe(s.Field(i).Type())
			d.Boxed = d.Boxed || d.Fields[i].Type.Boxed
		}
		d.Go, d.Plain = structsOf(s, "", func(i int) *rt.Type { return d.Fields[i].Type })
		return
	}
	// Package reflect cannot make a struct that refers to itself. So it is made
	// with stand-ins of the same layout, which are then replaced, as yaegi does.
	// The tag keeps reflect from sharing the result with any other struct.
	d.Go, d.Plain = structsOf(s, fmt.Sprintf(` recursive:"%d"`, recursiveTypes.Add(1)), func(i int) *rt.Type { return u.standIn(s.Field(i).Type()) })
	before := maps.Clone(u.described)
	u.described[key] = d
	defer func() {
		if d.Fields[len(d.Fields)-1].Type == nil { // A field was refused.
			u.described = before
		}
	}()
	for i := range d.Fields {
		part := u.describe(s.Field(i).Type())
		setFieldType(d.Go, i, part.Go)
		setFieldType(d.Plain, i, part.Plain)
		d.Fields[i].Type = part
	}
}

// isForeign reports whether a field is private to a compiled package.
func isForeign(field *types.Var) bool { return !field.Exported() && !check.Own(field) }

// borrowStruct returns a struct with private fields of a compiled package, as in
// "type Stamp time.Time". It has the fields of the compiled type, and no methods.
func (u *unit) borrowStruct(name string, s *types.Struct, pkg *types.Package) reflect.Type {
	for _, member := range pkg.Scope().Names() {
		if t, ok := pkg.Scope().Lookup(member).Type().(*types.Named); ok && t.Obj().Exported() && t.TypeParams() == nil && types.Identical(t.Underlying(), s) {
			if fields := slices.Collect(u.goType(t).Fields()); !slices.ContainsFunc(fields, func(f reflect.StructField) bool { return f.Anonymous }) {
				return reflect.StructOf(fields)
			}
		}
	}
	panic(u.refusal("a session cannot make the type %s, which has the private fields of package %s: for a type of your own, embed the other in a struct", name, pkg.Name()))
}

var recursiveTypes atomic.Int64

// structsOf returns the two forms of a struct that [rt.Type] describes.
func structsOf(s *types.Struct, mark string, typeOf func(int) *rt.Type) (exported, plain reflect.Type) {
	var a, b []reflect.StructField
	for i := range s.NumFields() {
		v, t, tag := s.Field(i), typeOf(i), reflect.StructTag(s.Tag(i)+mark)
		field := reflect.StructField{Name: v.Name(), Type: t.Go, Tag: tag}
		if !v.Exported() {
			field.Name = "X" + strconv.Itoa(i) + "_" + v.Name()
		}
		a = append(a, field)
		switch field.Type = t.Plain; {
		case v.Embedded() && isStruct(pointee(v.Type())) && !opaque(t.Plain):
			field.Type, field.Anonymous = withoutMethods(t.Plain), true
		case !v.Exported():
			field.Name, field.PkgPath = v.Name(), check.Path
		}
		b = append(b, field)
	}
	return reflect.StructOf(a), reflect.StructOf(b)
}

// opaque reports whether t is one value such as a time, which has a text form and
// whose fields mean nothing without its type. Embedded, it counts as a named field.
func opaque(t reflect.Type) bool { return t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) }

// withoutMethods returns a compiled struct as one that reflect can embed.
func withoutMethods(t reflect.Type) reflect.Type {
	switch {
	case t.Kind() == reflect.Pointer:
		return reflect.PointerTo(withoutMethods(t.Elem()))
	case t.Kind() != reflect.Struct || t.Name() == "":
		return t
	}
	fields := slices.Collect(t.Fields())
	for i, f := range fields {
		isStruct := f.Type.Kind() == reflect.Struct && !opaque(f.Type)
		if fields[i].Anonymous = f.Anonymous && isStruct; fields[i].Anonymous {
			fields[i].Name, fields[i].PkgPath, fields[i].Type = "X"+f.Name, "", withoutMethods(f.Type)
		}
	}
	return reflect.StructOf(fields)
}

// standIn describes a type with the layout of t that refers to nothing of the user's.
func (u *unit) standIn(t types.Type) *rt.Type {
	if named, ok := types.Unalias(t).(*types.Named); ok && !erased(named) {
		return u.describe(t)
	}
	var r reflect.Type
	switch t := t.Underlying().(type) {
	case *types.Pointer, *types.Chan:
		r = reflect.TypeFor[*byte]()
	case *types.Map, *types.Signature:
		r = reflect.TypeFor[func()]()
	case *types.Slice:
		r = reflect.TypeFor[[]byte]()
	case *types.Interface:
		r = reflect.TypeFor[any]()
	case *types.Array:
		r = container(t, u.standIn(t.Elem()).Go)
	case *types.Struct:
		if private := slices.IndexFunc(slices.Collect(t.Fields()), isForeign); private >= 0 {
			r = u.borrowStruct(typeName(t), t, t.Field(private).Pkg())
			break
		}
		r, _ = structsOf(t, "", func(i int) *rt.Type { return u.standIn(t.Field(i).Type()) })
	default:
		r = u.goType(t)
	}
	return &rt.Type{Go: r, Plain: r}
}

func setFieldType(s reflect.Type, i int, to reflect.Type) {
	if s.Field(i).Anonymous {
		to = withoutMethods(to)
	}
	layout.SetFieldType(s, i, to)
}
