package layout

import (
	"reflect"
	"unsafe"
)

// Body is the kind of function that reflect.MakeFunc takes.
type Body = func([]reflect.Value) []reflect.Value

// madeFunc is what a function from reflect.MakeFunc points to.
type madeFunc struct {
	code uintptr
	_    [3]uintptr
	typ  unsafe.Pointer
	body *methodValue
}

// methodValue is what a function such as x.M points to. Every function starts with its code.
type methodValue struct {
	_        uintptr
	receiver unsafe.Pointer
}

// madeCode is the code that all functions from reflect.MakeFunc share, or zero
// if they are not laid out as expected.
var madeCode = func() uintptr {
	t := reflect.TypeFor[func()]()
	f := reflect.MakeFunc(t, nil).Interface().(func())
	if made := *(**madeFunc)(unsafe.Pointer(&f)); made.typ == address(t) {
		return made.code
	}
	return 0
}()

// bodyAt returns the place of the body of a function, or nil if reflect.MakeFunc did not make it.
func bodyAt(variable unsafe.Pointer) unsafe.Pointer {
	if f := *(*unsafe.Pointer)(variable); f != nil && *(*uintptr)(f) == madeCode {
		return unsafe.Pointer(&(*madeFunc)(f).body)
	}
	return nil
}

// BodyOf returns a way to call the function in a variable. If reflect.MakeFunc
// made it, that is its body, which spares packing the arguments and unpacking them.
func BodyOf(variable reflect.Value) Body {
	if body := bodyAt(variable.Addr().UnsafePointer()); body != nil {
		return *(*Body)(body)
	}
	if variable.Type().IsVariadic() {
		return variable.CallSlice
	}
	return variable.Call
}

// Receiver returns x if the function in a variable is reflect.MakeFunc(t, x.M),
// and otherwise nil. Like is the method value y.M, for any pointer y.
func Receiver(variable unsafe.Pointer, like Body) unsafe.Pointer {
	body := bodyAt(variable)
	if body == nil || **(**uintptr)(body) != **(**uintptr)(unsafe.Pointer(&like)) {
		return nil
	}
	return (*(**methodValue)(body)).receiver
}
