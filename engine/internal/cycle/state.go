// Package cycle lets the simulator jump over cycles that repeat.
//
// Links whose intervals have a common multiple go through cycles. When one cycle ends in the state in which it began,
// the next one does the same again, and adds the same counts. That holds for as long as two things do:
//
//  1. Every comparison between times on different clocks comes out the same. Each clock gains a fixed amount in a
//     cycle, so one division says when a comparison will turn. This is the γ step of Kindt, Park and Chakraborty.
//  2. Packets that overlap in time stay on different channels.
//
// A [State] finds the repetition and makes the jump. A [Watch] follows a cycle, and finds how far the jump may go.
package cycle

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// A State lists the variables of a simulation with their values at one moment.
// Every part adds all that its future depends on, and always in the same order.
type State struct {
	variables []variable
}

type variable struct {
	at    *int64 // nil for a fixed value
	value int64
	class class
}

type class uint8

const (
	fixed class = iota
	instant
	pastInstant
	event
	count
)

func (s *State) add(c class, all []*int64) {
	for _, at := range all {
		s.variables = append(s.variables, variable{at, *at, c})
	}
}

// Fixed adds values that must be the same after a cycle.
func (s *State) Fixed(values ...int64) {
	for _, value := range values {
		s.variables = append(s.variables, variable{value: value})
	}
}

// Flags is Fixed for truth values.
func (s *State) Flags(flags ...bool) {
	var bits uint64
	for _, flag := range flags {
		bits = bits<<1 | arith.Bit(flag)
	}
	s.variables = append(s.variables, variable{value: int64(bits)})
}

// Times adds instants, which must move on by one cycle of some clock.
func (s *State) Times(times ...*int64) { s.add(instant, times) }

// PastTimes adds instants that may also stand still, since nothing depends on how long ago they were.
func (s *State) PastTimes(times ...*int64) { s.add(pastInstant, times) }

// Events adds numbers of events, which must move on by those that some network has in a cycle.
func (s *State) Events(events ...*int64) { s.add(event, events) }

// Counts adds sums, on which nothing depends.
func (s *State) Counts(counts ...*int64) { s.add(count, counts) }

// Reset empties the state, and keeps its memory.
func (s *State) Reset() { s.variables = s.variables[:0] }

// Repeats reports whether s is the earlier state after that many cycles.
func (s *State) Repeats(earlier *State, cycles int64, w *Watch) bool {
	if len(s.variables) != len(earlier.variables) {
		return false
	}
	for i, v := range s.variables {
		before := earlier.variables[i]
		change := v.value - before.value
		switch {
		case v.class != before.class:
			return false
		case v.class == count, change == 0 && (v.class == fixed || v.class == pastInstant):
		case v.class == fixed, change%cycles != 0:
			return false
		case v.class == event && !slices.Contains(w.Events, change/cycles), v.class != event && !slices.Contains(w.Lengths, change/cycles):
			return false
		}
	}
	return true
}

// Jump makes the change since the earlier state that many times more.
func (s *State) Jump(earlier *State, times int64) {
	for i, v := range s.variables {
		if v.at != nil {
			*v.at = v.value + times*(v.value-earlier.variables[i].value)
		}
	}
}
