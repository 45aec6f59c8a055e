package study

import (
	"math"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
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

	sample *sample
}

// A sample is the part of a distribution that is worked out only when someone asks, since in a
// sweep of quick trials that would cost more than the trials.
type sample struct {
	*measure
	bounds
	once   sync.Once
	ranked []Bin   // in rising order
	below  []int64 // how many values are in each bin and those before it
}

// bounds say what the trials that were not run might hold.
type bounds struct {
	scale   float64 // of the moments
	ceiling float64 // no value is greater
	reach   float64 // nor is any trial's mean further than this from those seen
	certain bool    // nothing is drawn, so all trials are the same
}

func distributionOf(m *measure, b bounds) Distribution {
	if m == nil || m.count == 0 {
		return Distribution{Mean: math.NaN(), Min: math.NaN(), Max: math.NaN()}
	}
	d := Distribution{
		Count: int64(m.count), Min: math.Float64frombits(^m.least), Max: math.Float64frombits(m.worst),
		MaxTrial: m.worstTrial, MaxNetwork: m.worstName, sample: &sample{measure: m, bounds: b},
	}
	d.Mean = min(max(m.mean(b.scale), d.Min), d.Max)
	return d
}

// CI returns an interval that holds the true mean with at least 95% confidence.
//
// Rates have heavy tails: a rare lock can outweigh thousands of ordinary trials, and a study that has
// met none looks more certain than it is. So the upper end is worked out as if one more trial had given
// the worst possible value, and the lower end as if one had given the best. For values that are all
// 0 or 1 this is the interval of Clopper and Pearson; with many trials it approaches the usual
// Mean ± 1.96·StdErr; and n trials that all gave 0 leave room for a mean of 3.7/n.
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
	return d.sample.interval(d.Mean, d.sample.bounds, tail)
}

// StdErr returns the standard error of the mean as the trials show it, which knows nothing of rare
// events that they missed. It is NaN for fewer than two trials.
func (d Distribution) StdErr() float64 {
	if d.sample == nil || d.sample.trials < 2 {
		return math.NaN()
	}
	return math.Sqrt(d.sample.variance(d.sample.scale) / float64(d.sample.trials-1))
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
	i, _ := slices.BinarySearch(s.below, int64(math.Ceil(q*float64(d.Count)*(1-1e-15))))
	return s.ranked[i].Value
}

// ShareAbove returns the share of the values that exceed x. In a large study it can include those that fall
// short of x by less than [Distribution.Resolution]; [Summary.Above] is exact.
func (d Distribution) ShareAbove(x float64) float64 {
	if d.sample == nil || math.IsNaN(x) {
		return math.NaN()
	}
	s := d.sample.rank()
	i := sort.Search(len(s.ranked), func(i int) bool { return s.ranked[i].Value > x })
	if i == 0 {
		return 1
	}
	return float64(d.Count-s.below[i-1]) / float64(d.Count)
}

// Resolution returns the greatest relative error of a quantile. It is 0 in a study of up to 100,000
// values, which keeps them all. Larger ones keep a histogram, for 1/128, or with over 2,000 summaries
// 1/32, or with over 20,000 1/8.
func (d Distribution) Resolution() float64 {
	if d.sample == nil || d.sample.shift == 0 {
		return 0
	}
	return math.Ldexp(1, int(d.sample.shift)-52)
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
	return slices.Clone(d.sample.rank().ranked)
}

func (s *sample) rank() *sample {
	s.once.Do(func() {
		s.ranked = []Bin{{Count: int64(s.count)}} // zeros, until they prove to be something else
		for _, b := range s.bins {
			s.ranked = append(s.ranked, Bin{math.Float64frombits(b.top), int64(b.count)})
		}
		for _, x := range slices.Sorted(slices.Values(s.values)) {
			if last := &s.ranked[len(s.ranked)-1]; last.Value == x {
				last.Count++
			} else {
				s.ranked = append(s.ranked, Bin{x, 1})
			}
		}
		for _, b := range s.ranked[1:] {
			s.ranked[0].Count -= b.Count
		}
		if s.ranked[0].Count == 0 {
			s.ranked = s.ranked[1:]
		}
		var sum int64
		for _, b := range s.ranked {
			sum += b.Count
			s.below = append(s.below, sum)
		}
	})
	return s
}

// A Chance is how often something happened to a link. When it cannot happen, Of is 0 and Share is NaN.
type Chance struct {
	// Share gives every trial the same weight.
	Share float64
	// It happened to Count of the Of networks in all trials together.
	Count, Of int64

	odds    *odds
	certain bool
}

func chanceOf(o *odds, certain bool) Chance {
	if o == nil || o.of == 0 {
		return Chance{Share: math.NaN()}
	}
	return Chance{Share: o.mean(perShare), Count: int64(o.hits), Of: int64(o.of), odds: o, certain: certain}
}

// CI returns an interval that holds the true chance with at least 95% confidence: that of Clopper
// and Pearson for one network, and its extension in [Distribution.CI] for copies.
func (c Chance) CI() (low, high float64) { return c.interval(usualTail) }

func (c Chance) interval(tail float64) (low, high float64) {
	if c.odds == nil {
		return math.NaN(), math.NaN()
	}
	return c.odds.interval(c.Share, bounds{scale: perShare, ceiling: 1, reach: 1, certain: c.certain}, tail)
}

// interval follows Gaffke's bound for the mean of a bounded variable: a quantile of the mean of the observations and
// one extreme value, under weights from a flat Dirichlet distribution. A beta distribution with the
// same mean and variance stands in for that of the weighted mean, which is exact for observations of 0 and 1.
func (m *moments) interval(mean float64, b bounds, tail float64) (low, high float64) {
	if b.certain {
		return mean, mean
	}
	n, variance, least, most := float64(m.trials), m.variance(b.scale), float64(^m.least)/b.scale, float64(m.most)/b.scale
	b.ceiling = max(b.ceiling, most)
	floor, ceiling := max(0, least-b.reach), min(b.ceiling, most+b.reach)
	width := ceiling - floor
	end := func(extreme, p float64) float64 {
		centre := (n*(mean-floor)/width + extreme) / (n + 1)
		gap := extreme - (mean-floor)/width
		spread := n / (n + 1) * (variance/(width*width) + gap*gap/(n+1)) / (n + 2)
		if centre <= 0 || centre >= 1 || spread <= 0 {
			return floor + width*extreme
		}
		size := centre*(1-centre)/spread - 1
		return floor + width*betaQuantile(centre*size, (1-centre)*size, p)
	}
	low, high = end(0, tail), end(1, 1-tail)
	if floor > 0 || ceiling < b.ceiling { // the extremes rest on the observations, of which a few can lie close together by luck
		if m.trials < 2 {
			return 0, b.ceiling
		}
		margin := distuv.StudentsT{Sigma: 1, Nu: min(n-1, 1e4)}.Quantile(1-tail) * math.Sqrt(variance/(n-1))
		low, high = min(low, mean-margin), max(high, mean+margin)
	}
	return max(0, min(low, mean)), min(b.ceiling, max(high, mean))
}

// betaQuantile uses limiting forms where the parameters are too large for the continued fraction to converge.
func betaQuantile(a, b, p float64) float64 {
	switch {
	case a > b:
		return 1 - betaQuantile(b, a, 1-p)
	case a > 1e4: // normal, with the first correction for skew
		sum, z := a+b, mathext.NormalQuantile(p)
		skew := 2 * (b - a) * math.Sqrt(sum+1) / ((sum + 2) * math.Sqrt(a*b))
		return a/sum + math.Sqrt(a*b/(sum+1))/sum*(z+skew*(z*z-1)/6)
	case b > 1e5*max(a, 1): // gamma
		g := mathext.GammaIncRegInv(a, p)
		return g / (g + b)
	}
	return mathext.InvRegIncBeta(a, b, p)
}
