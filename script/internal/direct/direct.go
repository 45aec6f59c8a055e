// Package direct runs lowered functions whose time would go into being called:
// short ones and recursive ones. Yaegi allocates every variable, constant and
// part of an expression anew for each call, so that even its barest call costs
// some twenty of CPython's. Here a call allocates one frame.
//
// It reads the text that yaegi would be given, so package lower alone decides
// what the user's code means. That text checks for nil pointers and bad indexes
// itself. A function with anything unknown in it is left to yaegi.
package direct

import (
	"reflect"
	"unsafe"

	"github.com/hopskip-sim/hopskip/script/internal/layout"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// frame points to the variables of one call.
type frame = unsafe.Pointer

// step is an action, a jump, or a jump that is taken if a test passes.
type step struct {
	action func(frame)
	test   func(frame) bool
	to     int
}

// slot is a parameter or a result in a frame.
type slot struct {
	t      reflect.Type
	offset uintptr
	move   func(to, from unsafe.Pointer)
}

func (s slot) in(f frame) unsafe.Pointer { return unsafe.Add(f, s.offset) }

// Func is a function that is ready to run.
type Func struct {
	machine         *rt.Machine
	frame           reflect.Type
	params, results []slot
	site            uintptr // the offset of the note of the statement reached
	steps           []step
}

func (fn *Func) run(f frame) {
	fn.machine.Enter()
	defer fn.machine.Leave((*int)(unsafe.Add(f, fn.site)))
	for next := 0; next < len(fn.steps); next++ {
		if s := &fn.steps[next]; s.action != nil {
			s.action(f)
		} else if s.test == nil || s.test(f) {
			next = s.to - 1
		}
	}
}

// closure is a Func with the addresses of the variables that it captured, which
// are its first parameters.
type closure struct {
	*Func
	captured []reflect.Value
}

// Value returns the function as a value of type t. Its first parameters are fixed to captured.
func (fn *Func) Value(t reflect.Type, captured []reflect.Value) reflect.Value {
	return reflect.MakeFunc(t, (&closure{fn, captured}).call)
}

var anyCall layout.Body

func init() { anyCall = new(closure).call }

// closureIn returns the function in a variable if [Func.Value] made it, and otherwise nil.
func closureIn(variable unsafe.Pointer) *closure {
	return (*closure)(layout.Receiver(variable, anyCall))
}

// newFrame returns a frame, and the parameters that the caller must still set.
func (c *closure) newFrame() (frame, []slot) {
	f := reflect.New(c.frame).UnsafePointer()
	return f, c.fill(f)
}

// fill puts the captured addresses into an empty frame, and returns the other parameters.
func (c *closure) fill(f frame) []slot {
	for i, p := range c.captured {
		*(*unsafe.Pointer)(c.params[i].in(f)) = p.UnsafePointer()
	}
	return c.params[len(c.captured):]
}

// call serves callers outside this package.
func (c *closure) call(args []reflect.Value) []reflect.Value {
	f, params := c.newFrame()
	for i, p := range params {
		valueAt(p.t, p.in(f)).Set(args[i])
	}
	c.machine.Guard(func() { c.run(f) })
	results := make([]reflect.Value, len(c.results))
	for i, r := range c.results {
		results[i] = valueAt(r.t, r.in(f))
	}
	return results
}

func valueAt(t reflect.Type, p unsafe.Pointer) reflect.Value { return reflect.NewAt(t, p).Elem() }

// call returns the action that calls the function in callee.
func call(callee operand, args, results []operand) func(frame) {
	other := plainCall(callee, args, results)
	if other == nil {
		other = reflectCall(callee, args, results)
	}
	return func(f frame) {
		c := closureIn(callee.at(f))
		if c == nil {
			other(f)
			return
		}
		inner, params := c.newFrame()
		for i, p := range params {
			p.move(p.in(inner), args[i].at(f))
		}
		c.run(inner)
		for i, result := range results {
			c.results[i].move(result.at(f), c.results[i].in(inner))
		}
	}
}

// reflectCall calls any function. Its arguments are copies, since it may keep them.
func reflectCall(callee operand, args, results []operand) func(frame) {
	var copies record
	var slots []slot
	for _, arg := range args {
		slots = append(slots, copies.allocate(arg.t))
	}
	t := reflect.StructOf(copies.fields)
	return func(f frame) {
		all, in := reflect.New(t), make([]reflect.Value, len(args))
		for i, s := range slots {
			s.move(s.in(all.UnsafePointer()), args[i].at(f))
			in[i] = all.Elem().Field(i)
		}
		out := layout.BodyOf(callee.value(f))(in)
		for i, result := range results {
			result.value(f).Set(out[i])
		}
	}
}

// plainCall calls the commonest kinds of compiled function without package
// reflect. It returns nil for the rest.
func plainCall(callee operand, args, results []operand) func(frame) {
	switch t := callee.t; {
	case t == reflect.TypeFor[func()]():
		return func(f frame) { load[func()](callee, f)() }
	case len(results) != 1:
	case t == reflect.TypeFor[func(float64) float64]():
		return func(f frame) { store(results[0], f, load[func(float64) float64](callee, f)(load[float64](args[0], f))) }
	case len(args) == 2 && args[0].t == args[1].t && t.Out(0).Kind() == reflect.Int && kinds[args[0].t.Kind()] != nil:
		return kinds[args[0].t.Kind()].callComparison(results[0], callee, args[0], args[1])
	}
	return nil
}
