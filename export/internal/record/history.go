// Package record runs one trial again, to gather what charts and reports show of it over time.
package record

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// Preview returns the window of a trial and its networks of interest, without computing it.
func Preview(s engine.Scenario, o engine.Options) (*engine.Result, error) {
	runner, err := engine.NewRunner(s, engine.Options{Network: o.Network, Rank: o.Rank})
	if err != nil {
		return nil, err
	}
	return inner.Engine.Preview(runner, o.Trial), nil
}

// WorstFirst orders networks by their drops, and then by their losses.
func WorstFirst(networks []engine.NetworkResult) []engine.NetworkResult {
	return slices.SortedStableFunc(slices.Values(networks), func(a, b engine.NetworkResult) int {
		return cmp.Or(cmp.Compare(b.Drops, a.Drops), cmp.Compare(b.LossRate, a.LossRate))
	})
}

// A History is what became of one link's events, in slots of equal time.
type History struct {
	Result     *engine.Result
	Link       *engine.NetworkResult
	SlotLength engine.Time
	Slots      []Slot
}

// A Slot is one stretch of a [History].
type Slot struct {
	Start        engine.Time
	Events, Lost int64
	Outage       int64 // events in the longest outage that starts here
	OutageAt     engine.Time
}

const (
	mostSlots   = 300
	leastEvents = 10 // in a slot, so that a share means something
)

// Link steps through one trial, and records the network of interest, or of several the one that fares worst.
// For a scenario without a window, longRun says how much to record.
func Link(ctx context.Context, s engine.Scenario, o engine.Options, longRun func(interval engine.Time) engine.Time) (*History, error) {
	o = engine.Options{Network: o.Network, Rank: o.Rank, Trial: o.Trial, Jobs: o.Jobs}
	first, err := Preview(s, o)
	if err == nil && len(first.Networks) > 1 {
		first, err = engine.Run(ctx, s, o)
	}
	if err != nil {
		return nil, err
	}
	periodic := slices.DeleteFunc(slices.Clone(first.Networks), func(n engine.NetworkResult) bool { return n.Interval.IsZero() })
	if len(periodic) == 0 {
		return nil, fmt.Errorf("network %q has no periodic events to follow: choose one that has an interval", first.Networks[0].Name)
	}
	link := WorstFirst(periodic)[0]
	if s.Duration = first.Window; s.Duration.IsZero() {
		s.Duration = longRun(link.Interval)
	}
	// A slot is a whole number of intervals, or steady losses would show a beat.
	events := s.Duration.Seconds() / link.Interval.Seconds()
	h := &History{SlotLength: link.Interval.Mul(int64(max(math.Ceil(events/mostSlots), min(leastEvents, math.Ceil(events/50)))))}
	h.Slots = make([]Slot, s.Duration.Ticks()/h.SlotLength.Ticks()+1)
	for i := range h.Slots {
		h.Slots[i].Start = h.SlotLength.Mul(int64(i))
	}
	var run int64
	var began engine.Time
	h.Result, err = engine.Run(ctx, s, engine.Options{Network: link.Name, Trial: o.Trial, OnEvent: func(e engine.Event) error {
		b := h.slotAt(e.Start)
		if b.Events++; e.PacketsCollided == 0 && !e.Blocked {
			run = 0
			return nil
		}
		if run++; run == 1 {
			began = e.Start
		}
		if b.Lost++; run > h.slotAt(began).Outage {
			h.slotAt(began).Outage, h.slotAt(began).OutageAt = run, began
		}
		return nil
	}})
	if err != nil {
		return nil, err
	}
	h.Link = &h.Result.Networks[0]
	return h, nil
}

func (h *History) slotAt(t engine.Time) *Slot { return &h.Slots[t.Ticks()/h.SlotLength.Ticks()] }
