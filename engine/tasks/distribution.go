package tasks

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Distribution sums up one figure over the trials of a study. Without any trial, its figures are NaN.
type Distribution struct {
	// Trials is how many had the figure.
	Trials int64
	// The true mean lies within Margin of Mean with 95% confidence, by Student's t. That
	// is too hopeful for a figure that is 0 in nearly all trials. One trial gives NaN.
	Mean, Margin float64
	Min, Max     float64
	// WorstTrial is the first that had Max.
	WorstTrial uint64

	squares float64 // of the distances from the mean
	buckets map[uint64]bucket
	rising  []bucket // once finished; each also counts those before it
}

// A bucket holds the values that share their exponent and the first ten bits after it.
type bucket struct {
	count   int64
	largest float64
}

const bucketShift = 52 - 10

// add takes a value of 0 or more, updating the mean as Welford (1962) does.
func (d *Distribution) add(x float64, trial uint64) {
	if d.Trials++; d.Trials == 1 {
		d.Min, d.Max, d.WorstTrial, d.buckets = x, x, trial, map[uint64]bucket{}
	}
	if d.Min = min(d.Min, x); x > d.Max {
		d.Max, d.WorstTrial = x, trial
	}
	step := x - d.Mean
	d.Mean += step / float64(d.Trials)
	d.squares += float64(step * (x - d.Mean)) // the conversion forbids a fused multiply-add, which only some processors have
	key := math.Float64bits(x) >> bucketShift
	b := d.buckets[key]
	d.buckets[key] = bucket{count: b.count + 1, largest: max(b.largest, x)}
}

func (d *Distribution) finish() {
	var below int64
	for _, key := range slices.Sorted(maps.Keys(d.buckets)) {
		below += d.buckets[key].count
		d.rising = append(d.rising, bucket{count: below, largest: d.buckets[key].largest})
	}
	d.buckets = nil
	switch n := float64(d.Trials); d.Trials {
	case 0:
		d.Mean, d.Margin, d.Min, d.Max = math.NaN(), math.NaN(), math.NaN(), math.NaN()
	case 1:
		d.Margin = math.NaN()
	default:
		d.Margin = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(d.squares/(n-1)/n)
	}
}

// Quantile returns a value that at least the share q of the trials do not exceed: one that a trial had, and
// no more than 0.1% above the least such. It is NaN unless q is from 0 to 1.
func (d Distribution) Quantile(q float64) float64 {
	switch {
	case !(q >= 0 && q <= 1), len(d.rising) == 0:
		return math.NaN()
	case q == 0:
		return d.Min
	}
	rank := int64(math.Ceil(q * float64(d.Trials) * (1 - 1e-15))) // 0.07·100 is a little above 7
	i, _ := slices.BinarySearchFunc(d.rising[:len(d.rising)-1], rank, func(b bucket, rank int64) int { return cmp.Compare(b.count, rank) })
	return d.rising[i].largest
}
