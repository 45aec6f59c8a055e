package rt

import (
	"fmt"
	"reflect"
	"slices"
)

// maxAllocation is the most bytes that one make may ask for. Go ends the process
// when memory runs out, and a slip in a size should not cost the session.
const maxAllocation = 1 << 35

type runtimeError string

func (e runtimeError) Error() string { return string(e) }
func (runtimeError) RuntimeError()   {}

// The functions below commit the fault themselves, on slices that take no
// memory, so that the panic is the very one that compiled code raises.

// NilPanic panics as following a nil pointer does.
func NilPanic() { _ = *nilPointer }

var nilPointer *int

// IndexPanic panics as an index out of range does.
func IndexPanic(i, length int) { _ = make([]struct{}, length)[i] }

// ShiftPanic panics as a shift by a negative count does.
func ShiftPanic() { panic(runtimeError("runtime error: negative shift amount")) }

// Slice is s[low:high:limit] for a string, a slice or a pointer to an array.
// The arguments are low, then high and limit if they are given.
func Slice(s reflect.Value, at []reflect.Value) reflect.Value {
	s = indirect(s)
	low, high := int(at[0].Int()), s.Len()
	if len(at) > 1 {
		high = int(at[1].Int())
	}
	switch {
	case s.Kind() == reflect.String:
		_ = s.String()[low:high]
	case len(at) == 3:
		_ = make([]struct{}, s.Cap())[low:high:at[2].Int()]
		return s.Slice3(low, high, int(at[2].Int()))
	default:
		_ = make([]struct{}, s.Cap())[low:high]
	}
	return s.Slice(low, high)
}

// Make is the built-in make.
func Make(t reflect.Type, sizes []reflect.Value) reflect.Value {
	length, capacity := 0, 0
	if n := len(sizes); n > 0 {
		length, capacity = int(sizes[0].Int()), int(sizes[n-1].Int())
	}
	if size := max(1, t.Elem().Size()); capacity > 0 && uint64(capacity) > maxAllocation/uint64(size) {
		panic(runtimeError(fmt.Sprintf("runtime error: make: %d elements of %d bytes are too many", capacity, size)))
	}
	switch t.Kind() {
	case reflect.Map:
		return reflect.MakeMapWithSize(t, max(0, length))
	case reflect.Chan:
		_ = make(chan struct{}, length)
		return reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), length).Convert(t)
	}
	_ = make([]struct{}, length, capacity)
	return reflect.MakeSlice(t, length, capacity)
}

// Select is the select statement, and so also a lone send or receive.
func (m *Machine) Select(cases []reflect.SelectCase) (chosen int, received reflect.Value, ok bool) {
	m.watch.waits.Add(1)
	wait := selectOnGoroutines
	if m.wakesByItself(cases) {
		wait = reflect.Select
	}
	cases = append(cases, reflect.SelectCase{Dir: reflect.SelectRecv})
	last := len(cases) - 1
	for chosen = last; chosen == last; {
		cases[last].Chan = reflect.ValueOf(m.waker())
		chosen, received, ok = wait(cases)
	}
	if !ok {
		m.Tick() // The channel may be that of the cell's context.
	}
	return chosen, received, ok
}

// Loop is the state of one range over a function.
type Loop struct{ done bool }

// Next starts each iteration.
func (l *Loop) Next() {
	if l.done {
		panic(runtimeError("runtime error: range function continued iteration after function for loop body returned false"))
	}
}

// Stop marks the loop as left.
func (l *Loop) Stop() { l.done = true }

// Convert is v.Convert, which by itself would round an integer twice on its way
// to a float32, and would word a panic differently.
func Convert(v reflect.Value, to reflect.Type) reflect.Value {
	switch array := to; {
	case to.Kind() == reflect.Float32 && v.CanInt():
		v = reflect.ValueOf(float32(v.Int()))
	case to.Kind() == reflect.Float32 && v.CanUint():
		v = reflect.ValueOf(float32(v.Uint()))
	case v.Kind() == reflect.Slice && !v.CanConvert(to):
		if to.Kind() == reflect.Pointer {
			array = to.Elem()
		}
		panic(runtimeError(fmt.Sprintf("runtime error: cannot convert slice with length %d to array or pointer to array with length %d", v.Len(), array.Len())))
	}
	return v.Convert(to)
}

// HoldsPointers reports whether a value of type t can keep other memory alive.
func HoldsPointers(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return HoldsPointers(t.Elem())
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return HoldsPointers(f.Type) })
	}
	return t.Kind() > reflect.Complex128
}
