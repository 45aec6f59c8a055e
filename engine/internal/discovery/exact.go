package discovery

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Without a random delay, each event turns the phase by the same step. That is the problem of package phase, which finds
// the first event at which any phase of an arc is heard again. The phases that are heard then are split off, and the rest
// go on. By the three-gap theorem each arc has only a few parts. Every phase that is ever heard lies in exactly one of the
// gaps that begin in an arc, so these gaps give the whole distribution, and the phases that they leave out are never heard.

// A gap is the time from one hearing to the next, after each of some phases.
type gap struct{ ticks, phases float64 }

func (s *scanner) exact(step int64, figures *measure.Values) {
	arcs := s.disjointArcs()
	var gaps []gap
	var heard, found float64 // phases
	for open := slices.Clone(arcs); len(open) > 0; {
		part := open[len(open)-1]
		open = open[:len(open)-1]
		events, target := s.firstReturn(part, arcs, step)
		from := arith.Mod(part.from+arith.MulMod(events, step, s.cycle)-target.from+part.length-1, s.cycle) - part.length + 1 // within the target
		before, after := max(0, -from), max(0, from+part.length-target.length)
		phases := float64(part.length - before - after)
		if heard += phases; events <= tick.LongestWindow/step {
			gaps, found = append(gaps, gap{float64(events*step + target.heardAt - part.heardAt), phases}), found+float64(phases*float64(events))
		}
		open = appendArc(appendArc(open, arc{part.from, before, part.heardAt}), arc{part.from + part.length - after, after, part.heardAt})
	}
	figures.Set(HeardRate, heard/float64(s.cycle))
	figures.Set(NeverFound, 1-found/float64(s.cycle))
	if gaps != nil {
		reportGaps(gaps, figures)
	}
}

func appendArc(arcs []arc, a arc) []arc {
	if a.length > 0 {
		return append(arcs, a)
	}
	return arcs
}

// disjointArcs gives each phase to the first packet that is heard at it.
func (s *scanner) disjointArcs() (arcs []arc) {
	edges := []int64{0, s.cycle}
	for _, a := range s.arcs {
		edges = append(edges, a.from, (a.from+a.length)%s.cycle)
	}
	slices.Sort(edges)
	for i, from := range edges[:len(edges)-1] {
		if first := slices.IndexFunc(s.arcs, func(a arc) bool { return arith.Mod(from-a.from, s.cycle) < a.length }); first >= 0 {
			arcs = appendArc(arcs, arc{from, edges[i+1] - from, s.arcs[first].heardAt})
		}
	}
	return arcs
}

// firstReturn returns after how many events some phase of a part lies in an arc again, and that arc.
func (s *scanner) firstReturn(part arc, arcs []arc, step int64) (events int64, target arc) {
	train := func(length int64) *model.Train { return &model.Train{Outline: model.Outline{Length: length}} }
	ours := model.Network{Interval: step, Offset: part.from, Train: train(part.length)}
	events = phase.Never
	for _, a := range arcs {
		if k := phase.Start(&ours, &model.Network{Interval: s.cycle, Offset: a.from, Train: train(a.length)}, 1).K; k < events {
			events, target = k, a
		}
	}
	return events, target
}

// reportGaps sets the distribution of the wait from a random instant.
func reportGaps(gaps []gap, figures *measure.Values) {
	longer := func(wait float64) (instants float64) {
		for _, g := range gaps {
			instants += float64(g.phases * max(0, g.ticks-wait))
		}
		return instants
	}
	var squares, longest float64
	for _, g := range gaps {
		squares, longest = squares+float64(g.phases*g.ticks*g.ticks), max(longest, g.ticks)
	}
	all := longer(0)
	quantile := func(share float64) float64 {
		low, high := 0.0, longest
		for range 50 {
			if middle := (low + high) / 2; longer(middle) > (1-share)*all {
				low = middle
			} else {
				high = middle
			}
		}
		return high
	}
	figures.Set(Time.Mean, squares/(2*all)/tick.Second)
	figures.Set(Time.P95, quantile(0.95)/tick.Second)
	figures.Set(Time.P99, quantile(0.99)/tick.Second)
	figures.Set(Time.Max, longest/tick.Second)
}
