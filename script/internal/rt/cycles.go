package rt

import (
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

func flat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Interface, reflect.Pointer, reflect.Struct, reflect.Map, reflect.Slice, reflect.Array:
		return false
	}
	return true
}
