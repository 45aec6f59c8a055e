package lower

import (
	"go/types"
	"reflect"
)

// Package reflect cannot make a function type that refers to itself, such as
// "type State func() State". A value of one is held as a function that returns
// the real function, and is nil when that is.
var sealedType = reflect.TypeFor[func() any]()

// sealed reports whether t is such a type.
func sealed(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || !erased(named) {
		return false
	}
	sig, ok := named.Underlying().(*types.Signature)
	return ok && reaches(sig, named, func(t types.Type) bool { return !isStruct(t) }, map[string]bool{})
}

// seal converts a plain function to a sealed type.
func (f *fn) seal(v val, to types.Type) val {
	return f.run(list(v), list(to), func(in []reflect.Value) []reflect.Value {
		var held func() any
		if plain := in[0].Interface(); !in[0].IsNil() {
			held = func() any { return plain }
		}
		return list(reflect.ValueOf(held))
	})[0]
}

// unseal returns a function in a form that can be called.
func (f *fn) unseal(v val) val {
	if !sealed(v.t) {
		return v
	}
	plain := f.goType(v.t.Underlying())
	return f.run(list(v), list(v.t.Underlying()), func(in []reflect.Value) []reflect.Value {
		if in[0].IsNil() {
			return list(reflect.Zero(plain))
		}
		return list(reflect.ValueOf(in[0].Interface().(func() any)()))
	})[0]
}
