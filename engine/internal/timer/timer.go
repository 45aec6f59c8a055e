// Package timer is the simulator's clock: a priority queue of callbacks.
package timer

import (
	"cmp"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/replay"
)

// A Phase orders what happens within one instant.
type Phase uint32

// Packets leave the air before others enter it, so packets that only touch do not collide.
const (
	Leave  Phase = iota
	Retune       // receivers go on and off between the two, so a packet that just fills a window is heard
	Enter
)

// An Instant is a time and its phase in one number, which sorts as timers do. It has no room for [Retune].
type Instant int64

// At returns the instant of a phase at a time.
func At(time int64, phase Phase) Instant { return Instant(time<<1 | int64(phase/Enter)) }

// Time returns the time of the instant.
func (i Instant) Time() int64 { return int64(i >> 1) }

// Enters reports whether its phase is [Enter].
func (i Instant) Enters() bool { return i&1 != 0 }

// A Timer calls a function at the time to which it is set. Timers fire in order of (time, phase, creation).
type Timer struct {
	Owner int // of the clock that its time is on: see [replay.Layout]

	queue    *Queue
	fire     func()
	sequence uint32
	index    int32 // in the heap, or -1
	set      bool
}

// A Queue holds the timers that are set, in a binary heap with the next one at index 0.
type Queue struct {
	Now int64
	Err error // the first failure, after which no timer fires
	// Watch, if set, is told of every comparison between the times of different networks.
	Watch *replay.Watch

	heap   []entry
	timers []*Timer
	latest uint64 // the highest order that has fired at Now
}

type entry struct {
	time  int64
	order uint64 // the phase, then the sequence
	timer *Timer
}

func (e *entry) before(f *entry) bool {
	return e.time < f.time || e.time == f.time && e.order < f.order
}

// NewQueue returns a queue that stands before all times.
func NewQueue() *Queue { return &Queue{Now: math.MinInt64 / 2} }

// New returns a timer that is not set.
func (q *Queue) New(fire func()) *Timer {
	t := &Timer{queue: q, fire: fire, sequence: uint32(len(q.timers)), index: -1}
	q.timers = append(q.timers, t)
	return t
}

// Set makes the timer fire at a time, and not at the one it had. A time that has passed means now.
func (t *Timer) Set(time int64, phase Phase) {
	q := t.queue
	if t.index < 0 {
		t.index, q.heap = int32(len(q.heap)), append(q.heap, entry{})
	}
	if t.set = true; time < q.Now {
		time = q.Now
		q.Watch.Takes(t.Owner)
	}
	q.put(int(t.index), entry{time, uint64(phase)<<32 | uint64(t.sequence), t})
}

// Stop keeps the timer from firing.
func (t *Timer) Stop() {
	q, i := t.queue, int(t.index)
	if i < 0 {
		return
	}
	last := q.heap[len(q.heap)-1]
	t.index, t.set, q.heap = -1, false, q.heap[:len(q.heap)-1]
	if i < len(q.heap) {
		q.put(i, last)
	}
}

// HadItsTurn reports whether the timer would have fired already, had it been set to the present instant and that phase.
func (t *Timer) HadItsTurn(phase Phase) bool {
	return uint64(phase)<<32|uint64(t.sequence) < t.queue.latest
}

// Step fires the next timer if it is due before end, and reports whether there was one.
func (q *Queue) Step(end int64) bool {
	if len(q.heap) == 0 || q.heap[0].time >= end || q.Err != nil {
		return false
	}
	// Most timers set themselves again, so each stays in the heap while it fires.
	t := q.heap[0].timer
	if q.heap[0].time != q.Now || q.heap[0].order > q.latest {
		q.latest = q.heap[0].order
	}
	q.Now, t.set = q.heap[0].time, false
	if q.Watch != nil {
		q.Watch.Now = replay.Moment{Time: q.Now, Owner: t.Owner}
		q.watchOrder()
	}
	t.fire()
	if !t.set {
		t.Stop()
	}
	if q.Watch != nil {
		q.watchOrder()
	}
	return true
}

func (q *Queue) watchOrder() {
	for i := range q.heap {
		q.Watch.Precedes(replay.Moment{Time: q.heap[i].time, Owner: q.heap[i].timer.Owner})
	}
}

// Fail stops the clock, unless err is nil.
func (q *Queue) Fail(err error) { q.Err = cmp.Or(q.Err, err) }

// Save visits the timers.
func (q *Queue) Save(s *replay.State) {
	replay.KeepAll(s, &q.heap)
	for _, t := range q.timers {
		if replay.Keep(s, t); t.index >= 0 {
			s.Fixed(int64(q.heap[t.index].order))
			s.Fixed(int64(t.Owner))
			s.Time(t.Owner, &q.heap[t.index].time)
		}
	}
	if !s.Loading() || len(q.heap) == 0 {
		return
	}
	entries := q.heap // each has moved by its own clock
	for i, e := range entries {
		q.heap = entries[:i+1]
		q.put(i, e)
	}
	q.Now = entries[0].time
}

// put replaces entry i with e, and restores the order.
func (q *Queue) put(i int, e entry) {
	heap := q.heap
	move := func(from int) {
		heap[i] = heap[from]
		heap[i].timer.index, i = int32(i), from
	}
	for i > 0 && e.before(&heap[(i-1)/2]) {
		move((i - 1) / 2)
	}
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&e) {
			break
		}
		move(child)
	}
	heap[i], e.timer.index = e, int32(i)
}
