package rt

import (
	"reflect"

	"github.com/hopskip-sim/hopskip/engine/table"
)

// Box is a value of one of the user's types, inside an interface. Two boxes are
// equal just when the values would be. The interface holds it as a proxy.
type Box struct {
	t *Type
	v any
}

// HopskipBox is how a Box and its proxies are recognised.
func (b Box) HopskipBox() Box { return b }

func unbox(x any) (Box, bool) {
	if x, ok := x.(interface{ HopskipBox() Box }); ok {
		b := x.HopskipBox()
		return b, b.t != nil
	}
	return Box{}, false
}

// Equal is x == y for two interfaces.
func Equal(x, y any) bool {
	a, boxed := unbox(x)
	if b, ok := unbox(y); ok && boxed { // Their proxies differ if a cell added a method in between.
		return a == b
	}
	return x == y
}

func (b Box) call(name string, args ...any) []reflect.Value {
	in := make([]reflect.Value, len(args))
	for i, arg := range args {
		if in[i] = reflect.ValueOf(arg); arg == nil {
			in[i] = reflect.Zero(reflect.TypeFor[any]())
		}
	}
	return b.t.call(reflect.ValueOf(b.v), name, in)
}

func one[T any](out []reflect.Value) T {
	v, _ := out[0].Interface().(T)
	return v
}

func withError[T any](out []reflect.Value) (T, error) { return one[T](out), one[error](out[1:]) }

// Table is the method by which results are shown and reported.
func (b Box) Table() table.Table { return one[table.Table](b.call("Table")) }

// findError walks the tree of err as errors.Is and errors.As do. They cannot be
// used themselves, since they look at the box and not at what it holds.
func findError(err error, match func(error) bool) bool {
	if err == nil || match(err) {
		return err != nil
	}
	var causes []error
	if b, ok := unbox(err); ok && b.t.has("Unwrap", "func() []error") {
		causes = one[[]error](b.call("Unwrap"))
	} else if e, ok := err.(interface{ Unwrap() []error }); ok {
		causes = e.Unwrap()
	} else if e, ok := err.(interface{ Unwrap() error }); ok {
		causes = []error{e.Unwrap()}
	}
	for _, cause := range causes {
		if findError(cause, match) {
			return true
		}
	}
	return false
}

func errorsIs(err, target error) bool {
	if err == nil || target == nil {
		return err == target //nolint:errorlint // this is errors.Is
	}
	canCompare := reflect.ValueOf(target).Comparable()
	return findError(err, func(e error) bool {
		if canCompare && Equal(e, target) {
			return true
		}
		if b, ok := unbox(e); ok {
			return b.t.has("Is", "func(error) bool") && one[bool](b.call("Is", target))
		}
		x, ok := e.(interface{ Is(error) bool })
		return ok && x.Is(target)
	})
}

func errorsAs(err error, target any) bool {
	pointer, t := reflect.ValueOf(target), &Type{}
	b, boxed := unbox(target)
	if boxed {
		pointer, t = reflect.ValueOf(b.v), b.t.Elem
	}
	if err != nil && (pointer.Kind() != reflect.Pointer || pointer.IsNil()) {
		panic("errors: target must be a non-nil pointer")
	}
	return findError(err, func(e error) bool {
		if !boxed {
			t = compiledType(pointer.Type().Elem())
		}
		if v, ok := t.Assert(e); ok {
			pointer.Elem().Set(v)
			return true
		}
		if b, ok := unbox(e); ok {
			return b.t.has("As", "func(interface {}) bool") && one[bool](b.call("As", target))
		}
		x, ok := e.(interface{ As(any) bool })
		return ok && x.As(target)
	})
}

// compiledType describes a compiled type well enough for Assert, for which an
// interface that a value does not implement must want something.
func compiledType(t reflect.Type) *Type {
	described := &Type{Name: t.String(), Go: t}
	if t.Kind() == reflect.Interface {
		for m := range t.Methods() {
			described.Wants = append(described.Wants, Want{Name: m.Name, Type: m.Type.String()})
		}
	}
	return described
}
