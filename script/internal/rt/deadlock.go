package rt

import (
	"context"
	"fmt"
	"reflect"
	"regexp"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Go finds a deadlock only when the whole process sleeps, which this one never
// does. So while a cell runs, the stacks of the session's goroutines are read now
// and then. A wait of any unknown kind counts as awake, since to end a sound
// program is worse than to let a stuck one wait for its interrupt.

const watchPeriod = 300 * time.Millisecond

// watch is what the stacks do not tell.
type watch struct {
	waits   atomic.Uint32 // counts the waits that have begun
	unsure  atomic.Bool   // an added package is in use, and may have timers of its own
	pending sync.Map      // timers that will call a function, and contexts that will expire
}

// watchForDeadlock returns a function to call in each period. It reports true
// once, when nothing has moved and everything has slept for two periods.
func (m *Machine) watchForDeadlock() func() bool {
	var before [2]uint32
	periods := 0
	return func() bool {
		now := [2]uint32{m.steps.Load(), m.watch.waits.Load()}
		timers := false
		m.watch.pending.Range(func(_, _ any) bool { timers = true; return false })
		if periods++; now != before || timers || !m.allAsleep() {
			before, periods = now, 0
		}
		return periods == 2
	}
}

func (m *Machine) reportDeadlock(r *run) {
	if m.watch.unsure.Load() {
		m.Warn(0, "all goroutines are asleep: unless a timer of an added package wakes one, this is a deadlock, so interrupt it")
		return
	}
	m.stop(r, &Failure{Cause: Panicked, Message: "all goroutines are asleep - deadlock!"})
}

var (
	// asleep matches the top of a stack whose wait only another goroutine can end.
	asleep = regexp.MustCompile(`^#\t\S+\t+(` + strings.Join([]string{
		`\S*sync\.runtime_(Semacquire|notifyListWait)`,
		`io\.\(\*pipe\)`,
		`\S+/rt\.\(\*Machine\)\.await`, // The call that it waits for has a stack of its own.
		`reflect\.rselect.*\n.*\n.*/rt\.selectOnGoroutines`,
		`\S+/hopskip/engine[./]`, // It waits for its workers, never for the clock.
	}, "|") + ")")
	// atFront matches a stack that waits for the user's input or screen, in whatever way.
	atFront = regexp.MustCompile(`/rt\.(stream\.|\(\*Machine\)\.(toFront|Serially))`)
)

func (m *Machine) allAsleep() bool {
	var profile strings.Builder
	if err := pprof.Lookup("goroutine").WriteTo(&profile, 1); err != nil {
		return false
	}
	found := false
	for record := range strings.SplitSeq(profile.String(), "\n\n") {
		if head, rest, ours := strings.Cut(record, `"`+m.label()+`"`); ours {
			if _, stack, _ := strings.Cut(rest, "\n"); !parked(head) || !asleep.MatchString(stack) || atFront.MatchString(stack) {
				return false
			}
			found = true
		}
	}
	return found
}

// parked tells from the head of a record whether its goroutine waits. The lines
// below it leave out the runtime's own frames.
func parked(head string) bool {
	var pc uintptr
	_, addresses, _ := strings.Cut(head, "@")
	_, err := fmt.Sscan(addresses, &pc)
	return err == nil && runtime.FuncForPC(pc-1).Name() == "runtime.gopark"
}

// selectOnGoroutines is reflect.Select, under a name that tells in a stack that
// only another goroutine can end it.
func selectOnGoroutines(cases []reflect.SelectCase) (int, reflect.Value, bool) {
	return reflect.Select(cases)
}

// wakesByItself reports whether a select may be waiting for a timer, or is a plain wait for the interrupt.
func (m *Machine) wakesByItself(cases []reflect.SelectCase) bool {
	return slices.ContainsFunc(cases, func(c reflect.SelectCase) bool {
		if c.Dir != reflect.SelectRecv || c.Chan.IsNil() {
			return false
		}
		return c.Chan.Type() == reflect.TypeFor[<-chan time.Time]() ||
			len(cases) == 1 && c.Chan.UnsafePointer() == reflect.ValueOf(m.Context().Done()).UnsafePointer()
	})
}

// timerFuncs returns the functions that make something happen later, in forms
// that keep count of it. What they call runs as a goroutine of the cell.
func (m *Machine) timerFuncs() map[string]any {
	pending := &m.watch.pending
	expiring := func(ctx context.Context, cancel context.CancelFunc) (context.Context, context.CancelFunc) {
		pending.Store(ctx, nil)
		context.AfterFunc(ctx, func() { pending.Delete(ctx) })
		return ctx, cancel
	}
	var changing sync.Mutex // makes a change to a timer one with that to its entry
	return map[string]any{
		"context.WithTimeout": func(ctx context.Context, d time.Duration) (context.Context, context.CancelFunc) {
			return expiring(context.WithTimeout(ctx, d))
		},
		"context.WithTimeoutCause": func(ctx context.Context, d time.Duration, cause error) (context.Context, context.CancelFunc) {
			return expiring(context.WithTimeoutCause(ctx, d, cause))
		},
		"context.WithDeadline": func(ctx context.Context, t time.Time) (context.Context, context.CancelFunc) {
			return expiring(context.WithDeadline(ctx, t))
		},
		"context.WithDeadlineCause": func(ctx context.Context, t time.Time, cause error) (context.Context, context.CancelFunc) {
			return expiring(context.WithDeadlineCause(ctx, t, cause))
		},
		"context.AfterFunc": func(ctx context.Context, f func()) func() bool {
			r := m.owner()
			return context.AfterFunc(ctx, func() { m.start(r, f) })
		},
		"time.AfterFunc": func(d time.Duration, f func()) (timer *time.Timer) {
			changing.Lock()
			defer changing.Unlock()
			r, due := m.owner(), time.Now().Add(d)
			timer = time.AfterFunc(d, func() {
				m.start(r, f)
				changing.Lock()
				defer changing.Unlock()
				if due, ok := pending.Load(timer); ok && !due.(time.Time).After(time.Now()) { // Or else it has been reset.
					pending.Delete(timer)
				}
			})
			pending.Store(timer, due)
			return timer
		},
		"time.Timer.Reset": func(timer *time.Timer, d time.Duration) bool {
			changing.Lock()
			defer changing.Unlock()
			if timer.C == nil {
				pending.Store(timer, time.Now().Add(d))
			}
			return timer.Reset(d)
		},
		"time.Timer.Stop": func(timer *time.Timer) bool {
			changing.Lock()
			defer changing.Unlock()
			pending.Delete(timer)
			return timer.Stop()
		},
	}
}
