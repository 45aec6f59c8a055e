// Package discovery says how long it takes until an advertiser is heard. waits.go gathers the waits of a
// simulation. exact.go and sampled.go give those of the long run, over all phases, for an advertiser that nothing disturbs.
package discovery

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/measure"
)

// The measures of discovery.
var (
	HeardRate  = measure.Declare(measure.Measure{Name: "heard_rate", Title: "Events heard", Kind: measure.Rate, LowIsBad: true})
	Time       = measure.DeclareDistribution("discovery", "Discovery")
	NeverFound = measure.Declare(measure.Measure{
		Name: "never_found_share", Title: "Never found", Kind: measure.Rate,
		Warning: "The discovery times of %s are too low, since some waits do not end: see never_found_share.",
	})
	Uncertain = measure.Declare(measure.Measure{
		Name: "discovery_uncertain", Title: "Discovery times are uncertain", Kind: measure.Count, Detail: true,
		Warning: "The discovery times of %s rest on few waits, and may be off by a quarter or more. A longer duration gives better ones.",
	})
)

// Waits gathers the waits for something that happens again and again, from every instant of a window.
// The zero value is empty.
type Waits struct {
	Times measure.Distribution

	instants, cut float64 // in ticks: all, and those whose wait did not end
	powers        powers
}

// Add records that the waits from the instants in [from, upTo) end at a time.
func (w *Waits) Add(from, upTo, at int64) {
	w.Times.AddSpan(at-upTo, at-from)
	w.instants, w.powers = w.instants+float64(upTo-from), w.powers.with(float64(at-from))
}

// AddGaps is Add for a row of gaps between hearings, whose waits each end with their gap.
func (w *Waits) AddGaps(gaps []int64) {
	w.Times.AddEachGap(gaps)
	instants, powers := w.instants, w.powers
	for _, gap := range gaps {
		instants, powers = instants+float64(gap), powers.with(float64(gap))
	}
	w.instants, w.powers = instants, powers
}

// Powers are the sums of the gaps' powers.
type powers struct{ first, second, third, fourth float64 }

func (p powers) plus(q powers) powers {
	return powers{p.first + q.first, p.second + q.second, p.third + q.third, p.fourth + q.fourth}
}

func (p powers) with(gap float64) powers {
	square := float64(gap * gap)
	cube := float64(square * gap)
	return p.plus(powers{gap, square, cube, float64(cube * gap)})
}

// Merge records all the waits of another.
func (w *Waits) Merge(other *Waits) {
	w.Times.Merge(&other.Times)
	w.instants, w.cut, w.powers = w.instants+other.instants, w.cut+other.cut, w.powers.plus(other.powers)
}

// Cut is Add for waits that have not ended by that time.
func (w *Waits) Cut(from, upTo, at int64) {
	w.Add(from, upTo, at)
	w.cut += float64(upTo - from)
}

// CutShare returns the share of the waits that did not end.
func (w *Waits) CutShare() float64 { return w.cut / w.instants }

// relativeError returns the standard error of the mean wait as a share of it, taking the gaps as independent.
// Where a few gaps hold most of the weight, their spread says little, and it is at least the share of one.
func (w *Waits) relativeError() float64 {
	p := &w.powers
	ratio := p.second / p.first
	return max(math.Sqrt(max(0, p.fourth-float64(2*ratio*p.third)+float64(ratio*ratio*p.second)))/p.second, p.fourth/p.second/p.second)
}

// With a larger standard error, the times are uncertain.
const mostError = 0.125

// Report sets the measures of discovery, other than the rate of events heard.
func (w *Waits) Report(figures *measure.Values) {
	figures.SetDistribution(Time, &w.Times)
	figures.Set(NeverFound, w.CutShare())
	figures.Set(Uncertain, 0)
	if w.cut == 0 && w.relativeError() > mostError {
		figures.Set(Uncertain, 1)
	}
}
