package engine

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Relation is the way in which the events of two networks come to overlap.
type Relation string

// The relations.
const (
	Locked    Relation = "locked"    // the intervals are in a simple ratio, so the same events overlap for ever
	Drifting  Relation = "drifting"  // nearly so: long passes of overlaps alternate with quiet times
	Scattered Relation = "scattered" // overlaps are spread thinly and evenly
)

// simpleRatio is the most events that the slower link may have in a cycle that still counts as a lock.
const simpleRatio = 8

type relation struct {
	kind         Relation
	cycle        int64   // the link's events in one cycle of the two
	period, pass float64 // in seconds
	overlap      float64 // the share of the link's events that overlap in the long run
	first        Time    // the first overlap, if within the longest window
}

// relate classifies a pair, given their intervals before drift. The kind is the same whichever of the two is ours.
func relate(ours, theirs *model.Network, ourNominal, theirNominal int64) relation {
	reach := ours.Train.Length + theirs.Train.Length
	r := relation{kind: Scattered, overlap: min(1, float64(reach)/float64(theirs.Interval))}
	if c := phase.Start(ours, theirs, 0); c.K < ours.From(tick.LongestWindow) {
		r.first = Ticks(ours.Start(c.K))
	}
	// Look for a cycle of b of our events and a of theirs. Without one in the nominal intervals, try the γ step.
	ratio := arith.Reduce(ourNominal, theirNominal)
	a, b := ratio.A, ratio.B
	if min(a, b) > 1 && (min(a, b) > simpleRatio || reach >= ratio.G) { // in the second case they overlap at any offset
		a = max(1, (ours.Interval+theirs.Interval/2)/theirs.Interval)
		b = max(1, (theirs.Interval+ours.Interval/2)/ours.Interval)
	}
	cycle := b * ours.Interval
	slip := max(a*theirs.Interval-cycle, cycle-a*theirs.Interval)
	spacing := theirs.Interval / b // of the phases at which the two line up
	seconds := float64(cycle) / tick.Second
	switch {
	case slip == 0:
		r.kind, r.cycle, r.period = Locked, b, seconds
	case reach < spacing && 2*slip <= reach: // a pass lasts two cycles or more
		r.kind, r.cycle = Drifting, b
		r.period, r.pass = seconds*float64(spacing)/float64(slip), seconds*float64(reach)/float64(slip)
	}
	return r
}

func (r relation) words(link, other string) string {
	which := "every event of " + link
	if r.cycle > 1 {
		which = fmt.Sprintf("one event of %s in %d", link, r.cycle)
	}
	switch r.kind {
	case Locked:
		return fmt.Sprintf("%s and %s are locked together: their timing repeats every %s, so the same events overlap for ever.", link, other, approxSeconds(r.period))
	case Drifting:
		words := fmt.Sprintf("%s and %s drift through each other once every %s. A pass lasts %s, in which %s overlaps",
			link, other, approxSeconds(r.period), approxSeconds(r.pass), which)
		if !r.first.IsZero() {
			words += "; the first overlap is at " + r.first.Approx()
		}
		return words + "."
	}
	if r.overlap == 0 { // one of them has no interval
		return fmt.Sprintf("%s and %s meet at random times.", link, other)
	}
	return fmt.Sprintf("%s and %s meet at scattered times: about %s of the events of %s overlap one of the other's.", link, other, table.Percent(r.overlap), link)
}
