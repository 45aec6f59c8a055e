package measure

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A Distribution gathers times, such as the delay of each message, in memory that does not grow with their number.
// Its mean and maximum are exact, and its quantiles are within 0.5%. The zero value is empty, and holds no memory.
type Distribution struct {
	bins        bins
	weight      float64
	twiceSum    [2]uint64 // of time·weight, high word first
	least, most int64
}

// Add records one time, in ticks, which must not be negative.
func (d *Distribution) Add(ticks int64) { d.AddN(ticks, 1) }

// AddN records a time n times, or with the weight n.
func (d *Distribution) AddN(ticks, n int64) {
	if n > 0 {
		high, low := bits.Mul64(2*uint64(ticks), uint64(n))
		d.add(keyOf(ticks), ticks, ticks, float64(n), high, low)
	}
}

// AddGaps records the wait from a random instant to the end of a gap, for n gaps of that length. Each
// tick of a gap has the weight 1, so a long gap is met more often than a short one.
func (d *Distribution) AddGaps(ticks, n int64) {
	if n > 0 && ticks > 0 {
		over, square := bits.Mul64(uint64(ticks), uint64(ticks))
		high, low := bits.Mul64(square, uint64(n))
		d.add(keyOf(ticks)+1, 0, ticks, float64(ticks)*float64(n), high+over*uint64(n), low)
	}
}

// AddEachGap is AddGaps for one gap of each length. All must be above 0.
func (d *Distribution) AddEachGap(gaps []int64) {
	if len(gaps) == 0 {
		return
	}
	keys, weights := d.bins.extend(len(gaps))
	keys, weights = keys[:len(gaps)], weights[:len(gaps)]
	weight, most, high, low := d.weight, d.most, d.twiceSum[0], d.twiceSum[1]
	for i, ticks := range gaps {
		keys[i], weights[i] = keyOf(ticks)+1, float64(ticks)
		over, square := bits.Mul64(uint64(ticks), uint64(ticks))
		sum, carry := bits.Add64(low, square, 0)
		high, _ = bits.Add64(high, over, carry)
		weight, most, low = weight+float64(ticks), max(most, ticks), sum
	}
	d.weight, d.least, d.most, d.twiceSum = weight, 0, most, [2]uint64{high, low}
}

func (d *Distribution) add(k key, least, most int64, weight float64, high, low uint64) {
	d.bins.add(k, weight)
	d.sum(least, most, weight, high, low)
}

func (d *Distribution) sum(least, most int64, weight float64, high, low uint64) {
	if d.weight == 0 {
		d.least = least
	}
	d.weight, d.least, d.most = d.weight+weight, min(d.least, least), max(d.most, most)
	low, carry := bits.Add64(d.twiceSum[1], low, 0)
	d.twiceSum[0], d.twiceSum[1] = d.twiceSum[0]+high+carry, low
}

// Merge records all that another distribution holds.
func (d *Distribution) Merge(other *Distribution) {
	if other.Empty() {
		return
	}
	other.bins.tidy()
	for i, k := range other.bins.keys {
		d.bins.add(k, other.bins.weights[i])
	}
	d.sum(other.least, other.most, other.weight, other.twiceSum[0], other.twiceSum[1])
}

// Empty reports whether nothing was recorded.
func (d *Distribution) Empty() bool { return d.weight == 0 }

// Mean returns the mean in ticks.
func (d *Distribution) Mean() float64 {
	return (math.Ldexp(float64(d.twiceSum[0]), 64) + float64(d.twiceSum[1])) / (2 * d.weight)
}

// Max returns the longest time in ticks.
func (d *Distribution) Max() int64 { return d.most }

// Quantile returns the least time, in ticks, that a share q of the weight does not exceed.
func (d *Distribution) Quantile(q float64) float64 {
	d.bins.tidy()
	// Going down from the longest time, the weight above grows by steps at single times, and evenly within gaps.
	room, at, slope := (1-q)*d.weight*(1+1e-12), math.Inf(1), 0.0
	for i, key := range slices.Backward(d.bins.keys) {
		middle := key.middle()
		if slope > 0 {
			if slope*(at-middle) > room {
				break
			}
			room -= slope * (at - middle)
		}
		if at = middle; key%2 == 1 {
			slope += d.bins.weights[i] / middle
		} else if room -= d.bins.weights[i]; room < 0 {
			break
		}
	}
	if slope > 0 && room > 0 {
		at -= room / slope
	}
	return min(max(at, float64(d.least)), float64(d.most))
}

// DistributionMeasures are the four figures that results give of a [Distribution].
type DistributionMeasures struct{ Mean, P95, P99, Max *Measure }

// DeclareDistribution declares name_mean_s, name_p95_s, name_p99_s and name_max_s, in which long times are bad.
func DeclareDistribution(name, title string) DistributionMeasures {
	declare := func(ending, words string, detail bool) *Measure {
		return Declare(Measure{Name: name + ending, Title: title + words, Kind: Time, Detail: detail})
	}
	return DistributionMeasures{declare("_mean_s", ", mean", false), declare("_p95_s", ", p95", false), declare("_p99_s", ", p99", true), declare("_max_s", ", max", false)}
}

// SetDistribution sets the four figures of a distribution, unless it is empty.
func (v *Values) SetDistribution(m DistributionMeasures, d *Distribution) {
	if !d.Empty() {
		v.Set(m.Mean, d.Mean()/tick.Second)
		v.Set(m.P95, d.Quantile(0.95)/tick.Second)
		v.Set(m.P99, d.Quantile(0.99)/tick.Second)
		v.Set(m.Max, float64(d.most)/tick.Second)
	}
}
