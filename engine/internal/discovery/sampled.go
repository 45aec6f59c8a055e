package discovery

import (
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A walk follows only the phases of an advertiser's events, in rounds that each start from random ones.
type walk struct {
	scanners []scanner
	interval int64
	delays   radio.Delays
	loss     float64
	random   random.Stream

	phases      []int64 // by scanner
	events      int64   // in all rounds
	sent, heard int64
	waits       Waits
}

// Cost is about the most nanoseconds that [LongRun] takes.
const Cost = 15 * mostEvents

// The walk ends when the mean has the wanted standard error, or after the most events.
const (
	leastEvents, mostEvents = 1 << 18, 1 << 22
	wantedError             = 0.004
)

func (w *walk) sample(figures *measure.Values) {
	// Without a random delay a phase decides all, so many short rounds tell more than few long ones.
	length, patience := int64(1024), int64(2*mostEvents)
	if w.delays.Least == w.delays.Most {
		length, patience = 16, 1<<12
	}
	patience = min(patience, tick.LongestWindow/w.interval)
	w.phases = make([]int64, len(w.scanners))
	var rounds, lost int64
	for ; w.events < leastEvents || w.events < mostEvents && (lost > 0 || w.waits.relativeError() > wantedError); rounds++ {
		for i, s := range w.scanners {
			w.phases[i] = w.random.Fork(1).Fork(uint64(rounds)).Below(uint64(i), s.cycle)
		}
		if !w.round(length, patience) {
			lost++
		}
	}
	figures.Set(HeardRate, float64(w.heard)/float64(w.sent))
	figures.Set(NeverFound, float64(lost)/float64(rounds))
	figures.SetDistribution(Time, &w.waits.Times)
	if lost == 0 && w.waits.relativeError() > mostError { // as on a peak, where single waits are very long
		figures.Set(Uncertain, 1)
	}
}

// round gathers the waits from the instants of so many events, and reports whether all ended within the patience.
func (w *walk) round(length, patience int64) bool {
	var start, from int64
	end := length * (w.interval + (w.delays.Least+w.delays.Most)/2)
	for k := int64(0); from < end; k++ {
		if k > patience {
			return false
		}
		step := w.interval + w.delays.Of(w.events)
		if k == 0 { // the round begins at a random instant between two events
			step = w.random.Fork(2).Below(uint64(w.events), step)
		}
		start += step
		at := w.next(step)
		if k < length {
			w.sent++
			w.heard += min(at, 1)
		}
		if at > 0 {
			w.waits.Add(from, min(start+at, end), start+at)
			from = start + at
		}
	}
	return true
}

// next moves on by one event, and returns when within it the advertiser is first heard, or 0.
func (w *walk) next(step int64) (heardAt int64) {
	w.events++
	for i := range w.scanners {
		s := &w.scanners[i]
		phase := (w.phases[i] + step) % s.cycle
		w.phases[i] = phase
		for j, a := range s.arcs {
			within := phase - a.from
			if within += s.cycle & (within >> 63); within < a.length && (heardAt == 0 || a.heardAt < heardAt) && !w.lost(3*i+j) {
				heardAt = a.heardAt
			}
		}
	}
	return heardAt
}

func (w *walk) lost(packet int) bool {
	return w.loss > 0 && w.random.Fork(3).Fork(uint64(w.events)).Uniform(uint64(packet)) < w.loss
}
