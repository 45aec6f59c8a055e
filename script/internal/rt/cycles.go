package rt

import (
	"encoding/json"
	"fmt"
	"reflect"
)

// maxNesting is far deeper than any value that somebody wants to read.
const maxNesting = 20_000

// printable returns x, or panics if package fmt would overflow the stack on it,
// which ends the process.
func printable(x any) any {
	if endless(nil, reflect.ValueOf(x), 0) {
		panic(runtimeError("cannot print this " + typeName(x) + ": it holds itself"))
	}
	return x
}

// endless follows v as fmt does. Its type t is nil if it is compiled.
func endless(t *Type, v reflect.Value, depth int) bool {
	if !v.IsValid() || flat(v.Type()) {
		return false
	}
	if depth > maxNesting {
		return true
	}
	if t.has("String", "func() string") || t.has("Error", "func() string") || t.has("Format", "func(fmt.State, int32)") {
		return false
	}
	if t == nil {
		t = &Type{}
	}
	if v.CanInterface() && v.Type().NumMethod() > 0 && v.Kind() != reflect.Interface {
		if b, ok := unbox(v.Interface()); ok {
			return endless(b.t, reflect.ValueOf(b.v), depth)
		}
		switch v.Interface().(type) {
		case fmt.Stringer, fmt.Formatter, error:
			return false
		}
	}
	switch v.Kind() {
	case reflect.Interface:
		return endless(nil, v.Elem(), depth+1)
	case reflect.Pointer:
		return depth == 0 && endless(t.Elem, v.Elem(), 1)
	case reflect.Struct:
		for i := range v.NumField() {
			var part *Type
			if t.Fields != nil {
				part = t.Fields[i].Type
			}
			if endless(part, v.Field(i), depth+1) {
				return true
			}
		}
	default:
		if flat(v.Type().Elem()) {
			return false
		}
		for _, item := range v.Seq2() {
			if endless(t.Elem, item, depth+1) {
				return true
			}
		}
	}
	return false
}

// encodableOrCycle is [encodable] for a whole value. Package json cannot see a
// cycle that passes through a Box, and would overflow the stack on it.
func encodableOrCycle(x any) any {
	if !(route{}).loops(nil, reflect.ValueOf(x)) {
		return encodable(x)
	}
	return jsonMarshaler(func() ([]byte, error) {
		return nil, &json.UnsupportedValueError{Str: "encountered a cycle in " + typeName(x)}
	})
}

// route holds the pointers, maps and slices that lead to a value.
type route map[stop]bool

type stop struct {
	t      reflect.Type
	at     uintptr
	length int
}

// loops follows v as package json does. Its type t is nil if it is compiled.
func (r route) loops(t *Type, v reflect.Value) bool {
	if !v.IsValid() || flat(v.Type()) {
		return false
	}
	if v.Kind() == reflect.Interface {
		return r.loops(nil, v.Elem())
	}
	if v.Type().NumMethod() > 0 {
		if b, ok := unbox(v.Interface()); ok {
			return r.loops(b.t, reflect.ValueOf(b.v))
		}
	}
	if t == nil {
		t = &Type{}
	}
	if v.Type().Implements(marshalerType) || t.marshal(v, "MarshalJSON") != nil || t.marshal(v, "MarshalText") != nil {
		return false
	}
	if v.Kind() == reflect.Struct {
		for i := range v.NumField() {
			field, part := v.Type().Field(i), Field{}
			if part.Exported = field.IsExported(); t.Fields != nil {
				part = t.Fields[i]
			}
			if (part.Exported || part.Embedded) && field.Tag.Get("json") != "-" && r.loops(part.Type, v.Field(i)) {
				return true
			}
		}
		return false
	}
	if flat(v.Type().Elem()) {
		return false
	}
	if v.Kind() != reflect.Array {
		here := stop{t: v.Type(), at: v.Pointer()}
		if v.Kind() == reflect.Slice {
			here.length = v.Len()
		}
		if r[here] {
			return true
		}
		r[here] = true
		defer delete(r, here)
	}
	if v.Kind() == reflect.Pointer {
		return r.loops(t.Elem, v.Elem())
	}
	for _, item := range v.Seq2() {
		if r.loops(t.Elem, item) {
			return true
		}
	}
	return false
}

var marshalerType = reflect.TypeFor[json.Marshaler]()

func flat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Interface, reflect.Pointer, reflect.Struct, reflect.Map, reflect.Slice, reflect.Array:
		return false
	}
	return true
}
