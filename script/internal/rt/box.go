package rt

import (
	"fmt"
	"reflect"

	"github.com/hopskip-sim/hopskip/engine/table"
)

// Box is a value of one of the user's types, inside an interface. Two boxes are
// equal just when the values would be.
//
// So that compiled code can call it, a Box has the methods of every common
// interface and passes each to the user's own. The type checker has already
// made sure that the one called exists, and type assertions ask the Type.
type Box struct {
	t *Type
	v any
}

// ErrorBox is the Box of a type that implements error.
type ErrorBox struct{ Box }

func unbox(x any) (Box, bool) {
	switch x := x.(type) {
	case Box:
		return x, true
	case ErrorBox:
		return x.Box, true
	}
	return Box{}, false
}

// CanBox reports whether compiled code can call a Box through an interface.
func CanBox(iface reflect.Type) bool { return reflect.TypeFor[ErrorBox]().Implements(iface) }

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

// String implements fmt.Stringer.
func (b Box) String() string {
	switch {
	case b.t == nil: // Package flag asks a zero value.
		return ""
	case b.t.has("String", "func() string"):
		return one[string](b.call("String"))
	}
	return fmt.Sprint(b)
}

// Len implements sort.Interface.
func (b Box) Len() int { return one[int](b.call("Len")) }

// Less implements sort.Interface.
func (b Box) Less(i, j int) bool { return one[bool](b.call("Less", i, j)) }

// Swap implements sort.Interface.
func (b Box) Swap(i, j int) { b.call("Swap", i, j) }

// Push implements heap.Interface.
func (b Box) Push(x any) { b.call("Push", x) }

// Pop implements heap.Interface.
func (b Box) Pop() any { return one[any](b.call("Pop")) }

// Read implements io.Reader.
func (b Box) Read(p []byte) (int, error) { return withError[int](b.call("Read", p)) }

// Write implements io.Writer.
func (b Box) Write(p []byte) (int, error) { return withError[int](b.call("Write", p)) }

// Close implements io.Closer.
func (b Box) Close() error {
	if !b.t.has("Close", "func() error") {
		return nil
	}
	return one[error](b.call("Close"))
}

// Set implements flag.Value.
func (b Box) Set(text string) error { return one[error](b.call("Set", text)) }

// IsBoolFlag is what package flag asks of a Value that may need no argument.
func (b Box) IsBoolFlag() bool {
	return b.t.has("IsBoolFlag", "func() bool") && one[bool](b.call("IsBoolFlag"))
}

// Int63 implements rand.Source.
func (b Box) Int63() int64 { return one[int64](b.call("Int63")) }

// Seed implements rand.Source.
func (b Box) Seed(seed int64) { b.call("Seed", seed) }

// Uint64 implements rand.Source. Version 1 asks for it if it can, and otherwise
// joins two calls of Int63 like this.
func (b Box) Uint64() uint64 {
	if !b.t.has("Uint64", "func() uint64") {
		return uint64(b.Int63())>>31 | uint64(b.Int63())<<32
	}
	return one[uint64](b.call("Uint64"))
}

// Lock implements sync.Locker.
func (b Box) Lock() { b.call("Lock") }

// Unlock implements sync.Locker.
func (b Box) Unlock() { b.call("Unlock") }

// MarshalText implements encoding.TextMarshaler.
func (b Box) MarshalText() ([]byte, error) { return withError[[]byte](b.call("MarshalText")) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (b Box) UnmarshalText(text []byte) error { return one[error](b.call("UnmarshalText", text)) }

// UnmarshalJSON implements json.Unmarshaler.
func (b Box) UnmarshalJSON(data []byte) error { return one[error](b.call("UnmarshalJSON", data)) }

// Table is the method by which results are shown and reported.
func (b Box) Table() table.Table { return one[table.Table](b.call("Table")) }

func (b ErrorBox) Error() string { return one[string](b.call("Error")) }

// Unwrap serves errors.Unwrap.
func (b ErrorBox) Unwrap() error {
	if !b.t.has("Unwrap", "func() error") {
		return nil
	}
	return one[error](b.call("Unwrap"))
}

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
		if canCompare && e == target { //nolint:errorlint // this is errors.Is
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
