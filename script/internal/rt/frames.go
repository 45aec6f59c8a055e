package rt

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
)

const maxTrace = 20

// Leave is deferred by each function, with the variable in which it notes the
// statement that it has reached. A normal return sets that to zero, so anything
// else is a line of the traceback.
func (m *Machine) Leave(site *int) {
	if site == nil || *site == 0 {
		return
	}
	r := m.owner()
	m.mu.Lock()
	if n := len(r.trace); n < maxTrace && (n == 0 || r.trace[n-1] != *site) {
		r.trace = append(r.trace, *site)
	}
	m.mu.Unlock()
}

func (m *Machine) takeTrace(r *run) []int {
	m.mu.Lock()
	defer m.mu.Unlock()
	trace := r.trace
	r.trace = nil
	return trace
}

// Guard runs a function of the user's for a caller that may be compiled code.
//
// Yaegi raises a panic anew in each frame without unwinding the stack, which takes
// time in the square of the depth. Here the stack is unwound before the panic goes
// on. And on a goroutine that a library started, it ends the cell and not the process.
func (m *Machine) Guard(run func()) {
	failure := panicOf(run)
	if failure == nil {
		return
	}
	if !willBeCaught() {
		m.Abort(&Failure{Cause: Panicked, Message: fmt.Sprint(failure), Sites: m.takeTrace(m.owner())})
	}
	panic(failure)
}

func panicOf(run func()) (failure any) {
	defer func() { failure = recover() }()
	run()
	return nil
}

// catchers matches the functions that deal with a panic of the user's.
var catchers = regexp.MustCompile(`/rt\.(panicOf|\(\*Machine\)\.(start|await))|/hopskip/(engine|export)[./]`)

func willBeCaught() bool {
	pcs := make([]uintptr, 32)
	for skip := 0; ; skip += len(pcs) {
		n := runtime.Callers(skip, pcs)
		for stack, more := runtime.CallersFrames(pcs[:n]), n > 0; more; {
			var frame runtime.Frame
			if frame, more = stack.Next(); strings.Contains(frame.Function, "/hopskip/") && catchers.MatchString(frame.Function) {
				return true
			}
		}
		if n < len(pcs) {
			return false
		}
	}
}

// Frame is one call of a function that has defer statements.
type Frame struct {
	m        *Machine
	deferred []func()
	panic    any
}

// recoveries holds, for each goroutine that is running a deferred call during
// a panic, the frame that deferred it.
type recoveries struct {
	count  atomic.Int32
	frames sync.Map
}

// WithDefers runs the body of a function and then what it deferred.
func (m *Machine) WithDefers(body func(*Frame)) {
	f := &Frame{m: m}
	defer f.unwind(true)
	f.try(func() { body(f) })
	f.unwind(false)
	if f.panic != nil {
		panic(f.panic)
	}
}

// Defer is the defer statement.
func (f *Frame) Defer(call func()) { f.deferred = append(f.deferred, call) }

func (f *Frame) unwind(goexit bool) {
	if goexit && len(f.deferred) > 0 {
		if failure := f.m.owner().failure.Load(); failure != nil && failure.Cause == Exited {
			return
		}
		defer f.unwind(true) // A deferred call may be stopped in its turn.
	}
	for n := len(f.deferred); n > 0; n = len(f.deferred) {
		call := f.deferred[n-1]
		f.deferred = f.deferred[:n-1]
		f.offer(call)
	}
}

// offer runs a deferred call, and lets it recover.
func (f *Frame) offer(call func()) {
	if offers := &f.m.offers; f.panic != nil || offers.count.Load() > 0 {
		id := goroutineID()
		outer, nested := offers.frames.Swap(id, f)
		if f.panic != nil {
			offers.count.Add(1)
			defer offers.count.Add(-1)
		}
		if nested {
			defer offers.frames.Store(id, outer)
		} else {
			defer offers.frames.Delete(id)
		}
	}
	f.try(call)
}

func (f *Frame) try(call func()) {
	defer func() {
		if value := recover(); value != nil {
			f.panic = value
		}
	}()
	call()
}

// Claim starts each function that calls recover. It returns the frame whose
// panic the function may stop, or nil unless a defer statement called it directly.
func (m *Machine) Claim() *Frame {
	if m.offers.count.Load() == 0 {
		return nil
	}
	f, ok := m.offers.frames.Load(goroutineID())
	if !ok {
		return nil
	}
	pcs := make([]uintptr, 64)
	stack := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs)])
	for interpreted, more := 0, true; more && interpreted < 2; {
		var frame runtime.Frame
		switch frame, more = stack.Next(); {
		case strings.HasSuffix(frame.Function, "/interp.runCfg"), strings.HasSuffix(frame.Function, "/direct.(*Func).run"):
			interpreted++
		case strings.HasSuffix(frame.Function, "(*Frame).try"):
			return f.(*Frame)
		}
	}
	return nil
}

// Recover is the built-in recover, given what Claim returned.
func (f *Frame) Recover() any {
	if f == nil || f.panic == nil {
		return nil
	}
	value := f.panic
	f.panic = nil
	f.m.takeTrace(f.m.owner())
	return value
}
