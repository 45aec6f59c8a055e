package direct

import (
	"reflect"
	"sort"
	"unsafe"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// Instance returns a generic function of the standard library, such as
// "slices.Sort", as compiled code of type t. Element is its last type argument.
// The result is invalid if the function has no compiled form.
func Instance(name string, t, element reflect.Type) reflect.Value {
	// Packages sort and slices share their algorithms, so equal elements end in the same order.
	switch name {
	case "slices.SortFunc":
		return sorter(t, sort.Slice)
	case "slices.SortStableFunc":
		return sorter(t, sort.SliceStable)
	}
	if kind := kinds[element.Kind()]; kind != nil && kind.instance(name) != nil {
		// A function of int64 serves as one of time.Duration, which is laid out alike.
		return valueAt(t, constant(reflect.ValueOf(kind.instance(name))).at(nil))
	}
	return reflect.Value{}
}

func sorter(t reflect.Type, sortSlice func(any, func(i, j int) bool)) reflect.Value {
	return reflect.MakeFunc(t, func(in []reflect.Value) []reflect.Value {
		sortSlice(in[0].Interface(), less(in[0], in[1]))
		return nil
	})
}

// less compares the elements of a slice by a function such as slices.SortFunc takes.
func less(slice, compare reflect.Value) func(i, j int) bool {
	c := closureIn(constant(compare).at(nil))
	if c == nil {
		return func(i, j int) bool {
			return rt.Apply(compare, []reflect.Value{slice.Index(i), slice.Index(j)})[0].Int() < 0
		}
	}
	first, size := slice.UnsafePointer(), int(slice.Type().Elem().Size())
	reused := reflect.New(c.frame) // Nothing points into a frame once its call has returned.
	return func(i, j int) bool {
		reused.Elem().SetZero()
		f := reused.UnsafePointer()
		params := c.fill(f)
		params[0].move(params[0].in(f), unsafe.Add(first, i*size))
		params[1].move(params[1].in(f), unsafe.Add(first, j*size))
		c.run(f)
		return *(*int)(c.results[0].in(f)) < 0
	}
}
