// Package grid finds a connection's interval in the times of its events.
//
// Anchors lie on a grid whose period is the interval, by the sniffer's clock. A sniffer misses any number of them, and
// takes a later packet for the anchor when it misses the first. So the time from one mark to the next is mostly a whole
// number of periods. Each such step is evidence for a period, and the more so the less likely it is to fit by chance:
// log(period ÷ tolerance). Half the true period fits every step too, but with less evidence. [Split] picks the sequence
// of periods with the most evidence, where each change has a price. A [Line] then follows one grid and measures it.
package grid

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A Mark is a packet that may be the first of its event.
type Mark struct {
	At      time.Duration
	Counter int32 // the event counter, or -1
	Channel int8  // or -1
	Packet  int32 // for the caller
}

// A Grid is an interval as a sniffer measures it.
type Grid struct {
	Interval time.Duration // the legal value
	Period   float64       // in nanoseconds of the sniffer's clock
	Measured float64       // over how many nanoseconds
}

const (
	jitter     = float64(45 * time.Microsecond) // a sleep clock's tick, and the sniffer's own error
	wander     = 30e-6                          // how far the rate of a clock may move
	clockError = 700e-6                         // the 500 ppm that a central may be off, and 200 for the sniffer
)

// tolerance is how far from the grid an anchor may be, that many nanoseconds after another.
func (g Grid) tolerance(after float64) float64 {
	return jitter + math.Abs(after)*(wander+jitter/g.Measured)
}

// steps returns the nearest number of periods in d, what is left over, and whether that is within the tolerance.
func (g Grid) steps(d time.Duration) (n int64, rest float64, fits bool) {
	periods := math.Round(float64(d) / g.Period)
	rest = float64(d) - periods*g.Period
	return int64(periods), rest, math.Abs(rest) <= g.tolerance(float64(d))
}

// A step leads from one mark to the next.
type step struct {
	time   time.Duration
	events uint16 // by the event counter, or 0
}

func stepsOf(marks []Mark) []step {
	steps := make([]step, max(0, len(marks)-1))
	for i := range steps {
		a, b := marks[i], marks[i+1]
		steps[i].time = b.At - a.At
		if a.Counter >= 0 && b.Counter >= 0 {
			steps[i].events = uint16(b.Counter - a.Counter)
		}
	}
	return steps
}

// count returns how many periods the step takes, or 0 if it does not fit.
func (g Grid) count(s step) int64 {
	n, _, fits := g.steps(s.time)
	if !fits || n < 0 || s.events != 0 && s.events != uint16(n) {
		return 0
	}
	return n
}

func (g Grid) evidence(s step) float64 {
	if g.count(s) == 0 {
		return 0
	}
	return max(0, math.Log(g.Period/(2*g.tolerance(float64(s.time)))))
}

// Hints are what is known besides the marks.
type Hints struct {
	Current   Grid            // the grid before the first mark, if any
	Announced []time.Duration // the intervals that the link's own packets named
	Complete  bool            // no other interval can have been announced unseen
}

// legal returns the interval that a period stands for, or 0. The period may be off by slack nanoseconds.
func (h *Hints) legal(period, slack float64, short bool) time.Duration {
	near := func(interval time.Duration) bool {
		return math.Abs(period-float64(interval)) <= period*clockError+slack
	}
	if i := slices.IndexFunc(h.Announced, near); i >= 0 {
		return h.Announced[i]
	}
	if i := time.Duration(period).Round(ble.IntervalStep); near(i) && i >= ble.MinInterval && i <= ble.MaxInterval {
		return i
	}
	if i := time.Duration(period).Round(ble.ShortIntervalStep); short && near(i) && i >= ble.MinShortInterval && i <= ble.MaxInterval {
		return i
	}
	return 0
}

// find returns the grid with the most evidence in a few marks, if that is enough.
func (h *Hints) find(marks []Mark) (best Grid, found bool) {
	const (
		seeds, mostEvents, mostShortEvents = 6, 600, 2
		priceOfShort                       = 4
	)
	steps := stepsOf(marks)
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(a.time, b.time) })
	// A sniffer that stays on one channel meets algorithm #1 at every 37th event.
	oneChannel := marks[0].Channel >= 0 && len(marks) > 4 &&
		!slices.ContainsFunc(marks, func(m Mark) bool { return m.Channel != marks[0].Channel })
	most := 0.0
	try := func(seed step, events int) {
		period, short := float64(seed.time)/float64(events), marks[0].Channel >= 0 && events <= mostShortEvents
		if h.legal(period, jitter/float64(events), short) == 0 {
			return
		}
		g := Grid{Period: period, Measured: float64(seed.time)}.refined(steps)
		g.Interval = h.legal(g.Period, jitter*g.Period/g.Measured, short)
		evidence, enough := h.weigh(g, steps)
		if g.Interval%ble.IntervalStep != 0 || g.Interval < ble.MinInterval {
			// Such intervals are so many and so fine that only a link that was followed closely can show one.
			evidence, enough = evidence-priceOfShort, enough && 3*g.fitting(steps) >= 2*max(len(steps), window/2)
		}
		if oneChannel && g.commonFactor(steps)%ble.DataChannels == 0 {
			evidence += float64(len(steps)) * math.Log(ble.DataChannels+1)
		}
		if g.Interval != 0 && enough && evidence > most {
			best, most, found = g, evidence, true
		}
	}
	for i := range min(seeds, len(steps)) {
		seed := steps[max(i, i*len(steps)/(seeds+2))] // spread over all but the longest
		try(seed, max(1, int(seed.events)))
		for events := 1; events <= mostEvents && seed.time > time.Duration(events)*(ble.MinShortInterval-time.Duration(jitter)); events++ {
			try(seed, events)
		}
	}
	return h.announcedPart(best), found
}

// refined measures the period over all steps that fit. They are ascending, so each makes the next surer.
func (g Grid) refined(steps []step) Grid {
	var sum, periods float64
	for _, s := range steps {
		if n := g.count(s); n > 0 && g.tolerance(float64(s.time)) < g.Period/4 {
			sum, periods = sum+float64(s.time), periods+float64(n)
			if sum >= g.Measured {
				g.Period, g.Measured = sum/periods, sum
			}
		}
	}
	return g
}

// beyondChance is about twice the mean evidence that a step of random length can give any grid, which is 1/e.
const beyondChance = 0.7

// weigh returns the evidence for a grid, and whether chance is ruled out.
func (h *Hints) weigh(g Grid, steps []step) (evidence float64, enough bool) {
	const leastSteps, leastEvidence = 3, 10
	fitting, confirmed := 0, slices.Contains(h.Announced, g.Interval)
	for _, s := range steps {
		if e := g.evidence(s); e > 0 {
			evidence, fitting, confirmed = evidence+e, fitting+1, confirmed || s.events != 0
		}
	}
	return evidence, 4*fitting >= len(steps) && (confirmed || fitting >= leastSteps && evidence >= leastEvidence+beyondChance*float64(len(steps)))
}

// commonFactor returns the greatest common divisor of the steps that fit, in periods.
func (g Grid) commonFactor(steps []step) (factor int64) {
	for _, s := range steps {
		for n := g.count(s); n != 0; {
			factor, n = n, factor%n
		}
	}
	return factor
}

// announcedPart corrects a grid that is a multiple of the true one, as when a file keeps only every fifth event.
func (h *Hints) announcedPart(g Grid) Grid {
	if !h.Complete || g.Interval == 0 || slices.Contains(h.Announced, g.Interval) {
		return g
	}
	for _, interval := range slices.Backward(h.Announced) {
		if g.Interval%interval == 0 {
			return Grid{interval, g.Period / float64(g.Interval/interval), g.Measured}
		}
	}
	return g
}
