package events

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/cycle"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// Bounds on skipping, in networks and in cycles.
const (
	mostNetworks = 128
	leastCycles  = 12      // in the window
	mostWatched  = 1 << 10 // the longest repetition that is looked for
	mostJumped   = 1 << 22 // at once, which bounds the time to a cancel
)

// A skipper looks at the simulation after every cycle, and jumps when it repeats. Package cycle says why that is exact.
//
// It finds repetitions as Brent's method does: it keeps one earlier state, and takes a new one after 2, 4, 8, … cycles.
type skipper struct {
	world      *model.World
	clock      *timer.Queue
	activities []activity.Repeater
	radios     []radio.Radio
	devices    []radio.Usage
	watch      cycle.Watch

	next, last       int64 // the times of the next look, and of the latest that a jump may reach
	earlier, present cycle.State
	cycles, patience int64 // since the earlier state, and until a new one is taken; both 0 without one
	skipped          int64 // events
}

// Cycle returns, for each network, its events in one cycle of a world whose cycles can be skipped. Otherwise it returns nil.
func Cycle(w *model.World, window int64) []int64 {
	if !w.Activities || len(w.Networks) > mostNetworks || w.Air != nil && w.Air.Moving {
		return nil
	}
	length, bare := int64(1), map[int32]bool{}
	for i := range w.Networks {
		n, nominal := &w.Networks[i], w.Draws[i].Nominal
		if !activity.Repeats(n) {
			return nil
		}
		for side, id := range n.Radio {
			if bare[id] {
				return nil
			}
			bare[id] = n.Spec.Controllers[side] == model.Bare
		}
		factor := nominal / arith.GCD(length, nominal)
		if length > window/leastCycles/factor {
			return nil
		}
		length *= factor
	}
	events := make([]int64, len(w.Networks))
	for i := range events {
		events[i] = length / w.Draws[i].Nominal
	}
	return events
}

// newSkipper returns nil for a world that has no cycles.
func newSkipper(w *model.World, window int64, clock *timer.Queue, all []activity.Activity, devices []radio.Usage) *skipper {
	events := Cycle(w, window)
	if events == nil {
		return nil
	}
	s := &skipper{world: w, clock: clock, devices: devices, watch: cycle.Watch{Events: events}}
	for i, a := range all {
		repeater := a.(activity.Repeater)
		s.activities = append(s.activities, repeater)
		for _, r := range repeater.OwnRadios() {
			if !slices.Contains(s.radios, r) {
				s.radios = append(s.radios, r)
			}
		}
		s.watch.Lengths = append(s.watch.Lengths, events[i]*w.Networks[i].Interval)
	}
	// Counting must have begun for all, and the clocks must not carry any of them past the window's end.
	s.next, s.last = 2*s.watch.Lengths[0], window-3*slices.Max(s.watch.Lengths)
	clock.Watch = &s.watch
	return s
}

// due returns the time of the next look.
func (s *skipper) due() int64 {
	if s == nil || s.next >= s.last {
		return math.MaxInt64
	}
	return s.next
}

// look is called at the end of a cycle, as soon as nothing is on the air.
func (s *skipper) look() {
	length := s.watch.Lengths[0]
	s.next += length
	s.save(&s.present)
	s.cycles++
	switch {
	case s.patience == 0:
		s.restart(2)
	case s.present.Repeats(&s.earlier, s.cycles, &s.watch) && s.fitsPatterns():
		// The last repetition is left to the simulator, so that it sees where gaps end up.
		if times := s.repetitions() - 1; times > 0 {
			s.jump(times)
			s.save(&s.present)
		}
		s.restart(max(2, s.cycles))
	case s.cycles >= s.patience:
		s.restart(min(2*s.patience, mostWatched))
	}
}

func (s *skipper) restart(patience int64) {
	s.earlier, s.present, s.cycles, s.patience = s.present, s.earlier, 0, patience
	s.watch.Reset()
}

func (s *skipper) save(state *cycle.State) {
	state.Reset()
	for _, a := range s.activities {
		a.Save(state)
	}
	for _, r := range s.radios {
		radio.Save(r, state)
	}
	for i := range s.devices {
		s.devices[i].Save(state)
	}
	s.clock.Save(state)
	s.watch.Save(state)
}

func (s *skipper) fitsPatterns() bool {
	return !slices.ContainsFunc(s.watch.Patterns, func(p cycle.Pattern) bool { return s.cycles*s.watch.Events[p.Network]%p.Every != 0 })
}

// repetitions returns how many more times the cycles since the earlier state would go the same way.
func (s *skipper) repetitions() int64 {
	times := min(s.watch.Room, mostJumped, (s.last-s.next)/slices.Max(s.watch.Lengths)) / s.cycles
	for _, pair := range s.watch.Overlaps {
		if s.world.Adjacent() {
			return 0
		}
		channel := func(p cycle.Sent, n int64) uint8 {
			return s.world.Networks[p.Network].Hopping.Channel(p.Event + n*s.cycles*s.watch.Events[p.Network])
		}
		for n := int64(0); n <= times; n++ {
			if channel(pair[0], n) == channel(pair[1], n) {
				times = n - 1
			}
		}
	}
	return times
}

func (s *skipper) jump(times int64) {
	s.present.Jump(&s.earlier, times)
	s.clock.Resume()
	for i, a := range s.activities {
		a.Resume()
		s.skipped += times * s.cycles * s.watch.Events[i]
	}
	s.next += times * s.cycles * s.watch.Lengths[0]
}
