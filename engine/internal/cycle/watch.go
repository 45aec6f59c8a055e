package cycle

import (
	"math"
	"slices"
)

// A Watch follows some cycles, and finds for how many more they would go the same way. A nil Watch only compares.
type Watch struct {
	// By network: the length of a cycle on its clock, and its events in one.
	Lengths, Events []int64

	Room     int64     // in cycles
	Overlaps [][2]Sent // packets that were on the air together
	Patterns []Pattern

	air   Order
	onAir []Sent
}

// A Moment is a time on the clock of a network.
type Moment struct {
	Time    int64
	Network int
}

// Sent names the event that a packet belongs to.
type Sent struct {
	Network int
	Event   int64
}

// A Pattern says that a network's events are only alike when they are a multiple of Every apart.
type Pattern struct {
	Network int
	Every   int64
}

// Reset forgets the cycles so far.
func (w *Watch) Reset() {
	w.Room, w.Overlaps, w.Patterns = math.MaxInt64, w.Overlaps[:0], w.Patterns[:0]
}

// Before reports whether a is before b, and notes how long that will stay so.
func (w *Watch) Before(a, b Moment) bool {
	if w != nil {
		w.keep(a, b)
	}
	return a.Time < b.Time
}

func (w *Watch) keep(a, b Moment) {
	gap, gain := b.Time-a.Time, w.Lengths[a.Network]-w.Lengths[b.Network]
	if gap < 0 {
		gap, gain = -gap, -gain
	}
	switch {
	case gap == 0 && gain != 0:
		w.Room = 0
	case gain > 0 && gap > 0: // the gap is negative when it overflows, and then it is long enough
		w.Room = min(w.Room, (gap-1)/gain)
	}
}

// Depends says that what was just done depends on the exact time between two networks, and not only on its sign.
func (w *Watch) Depends(a, b int) {
	if w != nil && w.Lengths[a] != w.Lengths[b] {
		w.Room = 0
	}
}

// Follows notes a pattern.
func (w *Watch) Follows(p Pattern) {
	if w != nil && !slices.Contains(w.Patterns, p) {
		w.Patterns = append(w.Patterns, p)
	}
}

// An Order holds the last moment at which something that networks share was used.
type Order struct{ Moment }

// Use notes the next use. While each use stays after the one before, their whole order stays.
func (w *Watch) Use(o *Order, now Moment) {
	if w != nil {
		w.keep(o.Moment, now)
	}
	o.Moment = now
}

// mostOverlaps bounds memory. With so many, some pair would share a channel in the very next cycles.
const mostOverlaps = 1 << 10

// Begin notes a packet that goes on the air.
func (w *Watch) Begin(p Sent, now int64) {
	if w == nil {
		return
	}
	w.Use(&w.air, Moment{now, p.Network})
	for _, other := range w.onAir {
		switch pair, n := [2]Sent{other, p}, len(w.Overlaps); {
		case n == mostOverlaps:
			w.Room = 0
		case n == 0 || w.Overlaps[n-1] != pair:
			w.Overlaps = append(w.Overlaps, pair)
		}
	}
	w.onAir = append(w.onAir, p)
}

// End notes a packet that leaves the air.
func (w *Watch) End(p Sent, now int64) {
	if w == nil {
		return
	}
	w.Use(&w.air, Moment{now, p.Network})
	if i := slices.Index(w.onAir, p); i >= 0 {
		w.onAir = slices.Delete(w.onAir, i, i+1)
	}
}

// Silent reports whether nothing is on the air.
func (w *Watch) Silent() bool { return len(w.onAir) == 0 }

// Save adds the watch's own variables.
func (w *Watch) Save(s *State) { s.PastTimes(&w.air.Time) }
