// Package rt is what lowered code calls while it runs: interrupts, goroutines,
// defer and recover, the identity and methods of the user's own types, and the
// parts of the standard library that must belong to a session, not the process.
package rt

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

const (
	// grace is how long a stopped cell may stay in compiled code before the
	// session goes on without it. It still ends at its next Tick.
	grace = 120 * time.Millisecond
	// patience is the same for a cell that has failed, whose traceback is yet to come.
	patience = 2 * time.Second
	// maxFrames allows just over 25,000 nested calls in yaegi. Each takes some 4 KB of
	// stack, so a higher limit makes an endless recursion slow and costly to find.
	maxFrames = 250_000
	// maxStack is a little more than Go's own limit. Stacks double, so it allows twice as much.
	maxStack = 1 << 30
	// depthSample is the number of calls between two measurements of the stack.
	depthSample = 1 << 13
)

// Cause says why a cell ended early.
type Cause int

// The causes.
const (
	Panicked Cause = iota
	Interrupted
	Exited
	Refused   // it asked for something that a session cannot do right
	GaveError // its last expression was a non-nil error
)

// Failure is the early end of a cell.
type Failure struct {
	Cause   Cause
	Message string
	Code    int   // of os.Exit
	Sites   []int // as given to Leave, innermost first
}

// run is one execution of a cell, with the goroutines that it started.
type run struct {
	front   *Front
	ctx     context.Context
	cancel  context.CancelFunc
	labels  context.Context
	failure atomic.Pointer[Failure]
	live    int   // goroutines; guarded by Machine.mu, as are the next two
	ended   bool  // Execute has returned
	trace   []int // the sites that are being unwound
	idle    chan struct{}
}

// Machine runs the cells of one session.
type Machine struct {
	// MaxFrames is the depth of the stack that counts as endless recursion.
	MaxFrames int

	current  atomic.Pointer[run]
	stopping atomic.Int32                  // stopped runs that still have goroutines
	steps    atomic.Uint32                 // counts calls
	wake     atomic.Pointer[chan struct{}] // closed and replaced when a run stops

	mu     sync.Mutex
	owners map[unsafe.Pointer]*run // those that have goroutines, by their labels

	offers recoveries
	watch  watch
	output sync.Mutex
	lib    library
}

// New returns a machine whose cells see args as os.Args.
func New(args []string) *Machine {
	debug.SetMaxStack(maxStack)
	m := &Machine{MaxFrames: maxFrames, owners: map[unsafe.Pointer]*run{}}
	m.wake.Store(new(make(chan struct{})))
	m.lib.init(m, args)
	return m
}

// Execute runs body on a goroutine of its own until it ends or ctx does.
func (m *Machine) Execute(ctx context.Context, front *Front, body func()) *Failure {
	r := &run{front: front, labels: m.newLabels(), idle: make(chan struct{})}
	// The cell's context ends only after the run is marked as stopped, so no
	// code goes on with the half-made result of a cancelled call.
	r.ctx, r.cancel = context.WithCancel(context.WithoutCancel(ctx))
	m.output.Lock()
	m.current.Store(r)
	m.output.Unlock()

	done := make(chan struct{})
	m.start(r, func() {
		body()
		close(done)
	})
	m.wait(ctx, r, done)
	m.mu.Lock()
	r.ended = true
	m.mu.Unlock()
	failure := r.failure.Load()
	if failure == nil {
		return nil
	}
	if failure.Cause != Interrupted {
		select {
		case <-r.idle:
		case <-ctx.Done():
		case <-time.After(patience):
		}
	}
	select {
	case <-r.idle:
	case <-time.After(grace):
	}
	result := *failure
	if result.Sites == nil {
		result.Sites = m.takeTrace(r)
	}
	return &result
}

// wait returns when the cell is done or has been stopped.
func (m *Machine) wait(ctx context.Context, r *run, done <-chan struct{}) {
	look := time.NewTicker(watchPeriod)
	defer look.Stop()
	deadlocked := m.watchForDeadlock()
	for {
		select {
		case <-done:
		case <-r.idle:
		case <-r.ctx.Done():
		case <-ctx.Done():
			m.stop(r, &Failure{Cause: Interrupted})
		case <-look.C:
			if deadlocked() {
				m.reportDeadlock(r)
			}
			continue
		}
		return
	}
}

// Close stops every goroutine that cells left running.
func (m *Machine) Close() {
	runs := map[*run]bool{}
	m.mu.Lock()
	for _, r := range m.owners {
		runs[r] = true
	}
	m.mu.Unlock()
	if r := m.current.Load(); r != nil {
		runs[r] = true
	}
	m.output.Lock()
	for r := range runs {
		r.front = &Front{}
	}
	m.output.Unlock()
	for r := range runs {
		m.stop(r, &Failure{Cause: Exited})
	}
}

// Go is the go statement.
func (m *Machine) Go(f func()) { m.start(m.owner(), f) }

func (m *Machine) start(r *run, f func()) {
	m.mu.Lock()
	if r.live++; r.live == 1 && r.failure.Load() != nil {
		m.stopping.Add(1)
	}
	m.mu.Unlock()
	go func() {
		pprof.SetGoroutineLabels(r.labels)
		id := currentLabels()
		m.mu.Lock()
		m.owners[id] = r
		m.mu.Unlock()
		defer m.finish(r, id)
		defer m.catch(r)
		f()
	}()
}

// catch is deferred on each goroutine. As in Go, a panic ends them all.
func (m *Machine) catch(r *run) {
	if value := recover(); value != nil {
		sites := m.takeTrace(r)
		m.fail(r, &Failure{Cause: Panicked, Message: fmt.Sprint(value), Sites: sites})
	}
}

func (m *Machine) finish(r *run, id unsafe.Pointer) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if r.live--; r.live > 0 {
		return
	}
	delete(m.owners, id)
	if r.failure.Load() != nil {
		m.stopping.Add(-1)
	}
	select {
	case <-r.idle:
	default:
		close(r.idle)
	}
}

// fail stops r for a reason of its own. If its cell has ended, nobody waits
// for the news, so it is printed.
func (m *Machine) fail(r *run, f *Failure) {
	if first, late := m.stop(r, f); first && late {
		m.toFront(func(front *Front) {
			if front.Late != nil {
				front.Late(f)
			}
		})
	}
}

func (m *Machine) stop(r *run, f *Failure) (first, late bool) {
	m.mu.Lock()
	first, late = r.failure.CompareAndSwap(nil, f), r.ended
	if first && r.live > 0 {
		m.stopping.Add(1)
	}
	m.mu.Unlock()
	if first {
		r.cancel()
		close(*m.wake.Swap(new(make(chan struct{}))))
	}
	return first, late
}

// Abort ends the calling goroutine's cell. It uses Goexit, which a cell cannot
// recover from, and which unlike a panic is cheap through deep yaegi frames.
func (m *Machine) Abort(f *Failure) {
	m.fail(m.owner(), f)
	runtime.Goexit()
}

// Exit is os.Exit.
func (m *Machine) Exit(code int) {
	m.Abort(&Failure{Cause: Exited, Code: code, Message: "status " + strconv.Itoa(code)})
}

func (m *Machine) refuse(format string, args ...any) {
	m.Abort(&Failure{Cause: Refused, Message: fmt.Sprintf(format, args...)})
}

// owner returns the calling goroutine's run. One that has none counts as the latest cell's.
func (m *Machine) owner() *run {
	id := currentLabels()
	m.mu.Lock()
	defer m.mu.Unlock()
	if r := m.owners[id]; r != nil {
		return r
	}
	return m.current.Load()
}

// Tick ends the calling goroutine if its cell has been stopped.
func (m *Machine) Tick() {
	if m.stopping.Load() > 0 && m.owner().failure.Load() != nil {
		runtime.Goexit()
	}
}

// Enter starts each function. Go cannot recover from a full stack, so the
// depth is measured now and then.
func (m *Machine) Enter() {
	m.Tick()
	if m.steps.Add(1)%depthSample == 0 && runtime.Callers(m.MaxFrames, make([]uintptr, 1)) > 0 {
		m.Abort(&Failure{Cause: Panicked, Message: "stack overflow: calls nest too deeply; is this an endless recursion?"})
	}
}

// await runs a call that may block, so that an interrupt need not wait for it.
// If the caller is gone when the call returns, undo runs.
func (m *Machine) await(call, undo func()) {
	m.watch.waits.Add(1)
	done, gone := make(chan any), make(chan struct{})
	defer close(gone)
	go func() {
		defer func() {
			select {
			case done <- recover():
			case <-gone:
				undo()
			}
		}()
		call()
	}()
	for {
		select {
		case value := <-done:
			if value != nil {
				panic(value)
			}
			return
		case <-m.waker():
		}
	}
}

// waker returns a channel that is closed when the caller should ask again.
func (m *Machine) waker() <-chan struct{} {
	wake := *m.wake.Load()
	m.Tick()
	return wake
}
