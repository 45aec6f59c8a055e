package study

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/study/internal/stats"
)

// A Distribution describes one quantity over the trials, and over the copies of a network.
// When it holds no value, Count is 0 and every figure is NaN.
type Distribution struct {
	// Count is how many values there are: one for each trial and copy in which the quantity exists.
	Count int64
	// Mean gives every trial the same weight.
	Mean, Min, Max float64
	// MaxTrial is the first trial that gave Max, and MaxNetwork the network that had it there.
	MaxTrial   uint64
	MaxNetwork string
	// MinTrial and MinNetwork are the same for Min.
	MinTrial   uint64
	MinNetwork string

	sample *sample
}

// A sample is the part of a distribution that is worked out only when someone asks, since in a
// sweep of quick trials that would cost more than the trials.
type sample struct {
	*series
	bounds stats.Bounds
	once   sync.Once
	values []float64 // distinct, in rising order
	upTo   []int64   // how many do not exceed each
}

var noDistribution = Distribution{Mean: math.NaN(), Min: math.NaN(), Max: math.NaN()}

func distributionOf(s *series, b stats.Bounds) Distribution {
	d := Distribution{MaxTrial: s.MaxTrial, MaxNetwork: s.MaxName, MinTrial: s.MinTrial, MinNetwork: s.MinName, sample: &sample{series: s, bounds: b}}
	d.Count, d.Min, d.Max = s.Range()
	d.Mean = min(max(s.Mean(b.Scale), d.Min), d.Max)
	return d
}

func (d Distribution) lowIsBad() bool { return d.sample != nil && d.sample.measure.LowIsBad() }

// Worst returns Max with its trial and network, or Min with its own where low values are the bad ones.
func (d Distribution) Worst() (value float64, trial uint64, network string) {
	if d.lowIsBad() {
		return d.Min, d.MinTrial, d.MinNetwork
	}
	return d.Max, d.MaxTrial, d.MaxNetwork
}

// unlucky returns the value that a share q of the values are no worse than: Quantile(q), or Quantile(1 − q) where low values are bad.
func (d Distribution) unlucky(q float64) float64 {
	if d.lowIsBad() {
		q = math.Round((1-q)*1e15) / 1e15
	}
	return d.Quantile(q)
}

// CI returns an interval that holds the true mean with at least 95% confidence.
//
// Rates have heavy tails: a rare lock can outweigh thousands of ordinary trials, and a study that has
// met none looks more certain than it is. So the upper end is worked out as if one more trial had given
// the worst possible value, and the lower end as if one had given the best. For values that are all
// 0 or 1 this is the interval of Clopper and Pearson; with many trials it approaches the usual
// Mean ± 1.96·StdErr; and n trials that all gave 0 leave room for a mean of 3.7/n.
//
// Outages and drops cannot lie beyond the window. Other times, counts and throughputs have no known greatest
// value, so twice the greatest that was seen stands in for it, and the confidence rests on that.
//
// Networks of one trial are not independent, so the copies of a network count as one observation,
// their mean. One coincidence moves the mean of many copies but little, and the interval allows for no more.
func (d Distribution) CI() (low, high float64) { return d.interval(usualTail) }

// usualTail is the chance that the truth lies beyond one given end of a confidence interval.
const usualTail = 0.025

func (d Distribution) interval(tail float64) (low, high float64) {
	if d.sample == nil {
		return math.NaN(), math.NaN()
	}
	return d.sample.Interval(d.Mean, d.sample.bounds, tail)
}

// StdErr returns the standard error of the mean as the trials show it, which knows nothing of rare
// events that they missed. It is NaN for fewer than two trials.
func (d Distribution) StdErr() float64 {
	if d.sample == nil {
		return math.NaN()
	}
	return d.sample.StdErr(d.sample.bounds.Scale)
}

// Quantile returns the least value that a share q of the values do not exceed: q = 0.5 gives the median.
// It is always a value that occurred. In a large study it can be too high by [Distribution.Resolution].
func (d Distribution) Quantile(q float64) float64 {
	switch {
	case d.sample == nil || !(q >= 0 && q <= 1):
		return math.NaN()
	case q == 0:
		return d.Min
	}
	s := d.sample.rank()
	// The nudge keeps 0.07·100, which is 7.000000000000001, from becoming rank 8.
	i, _ := slices.BinarySearch(s.upTo, int64(math.Ceil(q*float64(d.Count)*(1-1e-15))))
	return s.values[i]
}

// ShareAbove returns the share of the values that exceed x. In a large study it can include those that fall
// short of x by less than [Distribution.Resolution]; [Summary.Above] is exact.
func (d Distribution) ShareAbove(x float64) float64 {
	if d.sample == nil || math.IsNaN(x) {
		return math.NaN()
	}
	s := d.sample.rank()
	i := sort.Search(len(s.values), func(i int) bool { return s.values[i] > x })
	if i == 0 {
		return 1
	}
	return float64(d.Count-s.upTo[i-1]) / float64(d.Count)
}

// Resolution returns the greatest relative error of a quantile. It is 0 in a study of up to 100,000
// values, which keeps them all. Larger ones keep a histogram, for 1/128, or with over 2,000 summaries
// 1/32, or with over 20,000 1/8.
func (d Distribution) Resolution() float64 {
	if d.sample == nil {
		return 0
	}
	return d.sample.Resolution()
}

// A Bin counts the values that equal Value, or fall short of it by less than [Distribution.Resolution].
type Bin struct {
	Value float64
	Count int64
}

// Bins returns all the values in rising order, for a histogram or a cumulative curve.
func (d Distribution) Bins() []Bin {
	if d.sample == nil {
		return nil
	}
	s, before := d.sample.rank(), int64(0)
	bins := make([]Bin, len(s.values))
	for i, value := range s.values {
		bins[i], before = Bin{value, s.upTo[i] - before}, s.upTo[i]
	}
	return bins
}

func (s *sample) rank() *sample {
	s.once.Do(func() { s.values, s.upTo = s.Ranked() })
	return s
}

// A Chance is how often something happened to a link. When it cannot happen, Of is 0 and Share is NaN.
type Chance struct {
	// Share gives every trial the same weight.
	Share float64
	// It happened to Count of the Of networks in all trials together.
	Count, Of int64

	proportion *stats.Proportion
	certain    bool
}

func chanceOf(o *stats.Proportion, certain bool) Chance {
	if o.Of == 0 {
		return Chance{Share: math.NaN()}
	}
	return Chance{Share: o.Mean(measure.Rate.Scale()), Count: int64(o.Hits), Of: int64(o.Of), proportion: o, certain: certain}
}

// CI returns an interval that holds the true chance with at least 95% confidence: that of Clopper
// and Pearson for one network, and its extension in [Distribution.CI] for copies.
func (c Chance) CI() (low, high float64) { return c.interval(usualTail) }

func (c Chance) interval(tail float64) (low, high float64) {
	if c.proportion == nil {
		return math.NaN(), math.NaN()
	}
	return c.proportion.Interval(c.Share, stats.Bounds{Scale: measure.Rate.Scale(), Ceiling: 1, Reach: 1, Certain: c.certain}, tail)
}
