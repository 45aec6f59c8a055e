package replay

import (
	"encoding/binary"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// MostClocks bounds the clocks of a simulation. With more, a situation hardly ever comes again.
const MostClocks = 8

// A Layout says which times keep their distances. Its owners are the networks, and their queues: see [Queue].
type Layout struct {
	Networks int
	Clocks   int
	Longest  int64   // interval
	clocks   []uint8 // by owner
}

// Queue returns the owner of the times at which one side of a network is handed its messages.
func Queue(network, side int) int { return -1 - 2*network - side }

func (l *Layout) clockOf(owner int) uint8 { return l.clocks[2*l.Networks+owner] }

// Assign puts an owner with an interval on a clock.
func (l *Layout) Assign(owner, clock int, interval int64) {
	if l.clocks == nil {
		l.clocks = make([]uint8, 3*l.Networks)
	}
	l.clocks[2*l.Networks+owner], l.Clocks = uint8(clock), max(l.Clocks, clock+1)
	l.Longest = max(l.Longest, interval)
}

// A Moment is a time on the clock of an owner.
type Moment struct {
	Time  int64
	Owner int
}

// A Counter is a place in a position, after those of the clocks.
type Counter int

// None is the place that always holds 0.
const None Counter = MostClocks

// Events is the counter that a network's events are numbered from.
func Events(network int) Counter { return None + 1 + Counter(3*network) }

// Tosses is that of a network's tosses of a coin.
func Tosses(network int) Counter { return Events(network) + 1 }

// Outage is that of the events which a network has lost in a row.
func Outage(network int) Counter { return Events(network) + 2 }

// A State visits all that the future of a simulation depends on, at a moment when nothing is on the air.
// Every part has one function for that, which serves to describe it, to keep a copy, and to load it at another position.
type State struct {
	*Layout
	mode     mode
	position []int64
	started  [MostClocks]bool
	ended    []bool // by network
	now      *Moment
	past     []bool // for each time of a network that has ended: whether it is left out
	pasts    int    // how many have been visited

	key     []byte // the fixed values, part by part
	offsets []byte // of the times and numbers, from the position
	parts   []int  // where each ends in the key

	part int         // that is being visited
	made []*snapshot // by part; nil where none is wanted
	sums []*int64
}

// A snapshot puts back one part of a simulation. It serves all states in which that part has the same fixed values.
type snapshot struct{ restorers []func() }

type mode uint8

const (
	describing mode = iota
	keeping
	loading
)

// Loading reports whether the variables are being written.
func (s *State) Loading() bool { return s.mode == loading }

// EndPart follows each part that keeps variables of its own.
func (s *State) EndPart() {
	if s.part++; s.mode == describing {
		s.parts = append(s.parts, len(s.key))
	}
}

func (s *State) snapshot() *snapshot {
	if s.mode != keeping {
		return nil
	}
	return s.made[s.part]
}

// Keep must be given every variable that loading has to put back, apart from counters. It does nothing else with it.
func Keep[T any](s *State, variable *T) {
	if to := s.snapshot(); to != nil {
		value := *variable
		to.restorers = append(to.restorers, func() { *variable = value })
	}
}

// KeepAll is [Keep] for the elements of a slice.
func KeepAll[T any](s *State, list *[]T) {
	if to := s.snapshot(); to != nil {
		values := slices.Clone(*list)
		to.restorers = append(to.restorers, func() { *list = append((*list)[:0], values...) })
	}
}

// Fixed adds a value that does not depend on the position, and that its part keeps. Where
// another part does, it is a [State.Number] of the counter [None].
func (s *State) Fixed(value int64) {
	if s.mode == describing {
		s.key = binary.AppendVarint(s.key, value)
	}
}

// Flags is Fixed for truth values.
func (s *State) Flags(flags ...bool) {
	var bits uint64
	for _, flag := range flags {
		bits = bits<<1 | arith.Bit(flag)
	}
	s.Fixed(int64(bits))
}

// End says that a network will do nothing more. The times that others still hold of it are left out once they are long past.
func (s *State) End(network int) { s.ended[network] = true }

// longPast is more than any part looks back.
const longPast = 4 * tick.Second

// Time adds a time on an owner's clock. The first of each clock is where that clock stands.
func (s *State) Time(owner int, time *int64) {
	if owner >= 0 && s.ended[owner] {
		if s.mode == describing {
			s.past = append(s.past, *time < s.now.Time-longPast)
			s.Flags(s.past[s.pasts])
		}
		if s.pasts++; s.past[s.pasts-1] {
			return
		}
	}
	clock := s.clockOf(owner)
	if !s.started[clock] && s.mode != loading {
		s.position[clock], s.started[clock] = *time, true
	}
	s.Number(Counter(clock), time)
}

// Moment adds a time whose owner changes.
func (s *State) Moment(m *Moment) {
	s.Fixed(int64(m.Owner))
	s.Time(m.Owner, &m.Time)
}

// Counter adds the variable that says where a counter stands.
func (s *State) Counter(c Counter, count *int64) {
	if s.mode == loading {
		*count = s.position[c]
	} else {
		s.position[c] = *count
	}
}

// Number adds a variable that moves with a counter, which must have been added before.
func (s *State) Number(c Counter, number *int64) {
	switch s.mode {
	case describing:
		s.offsets = binary.AppendVarint(s.offsets, *number-s.position[c])
	case loading:
		offset, length := binary.Varint(s.offsets)
		*number, s.offsets = s.position[c]+offset, s.offsets[length:]
	}
}

// Sums adds counts on which nothing depends. They must be the same in every state, and not be kept.
func (s *State) Sums(sums ...*int64) {
	if s.mode == keeping {
		s.sums = append(s.sums, sums...)
	}
}
