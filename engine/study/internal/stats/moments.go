// Package stats gathers the values of a study's trials, and gives confidence intervals of their means.
//
// Everything here gives the same bits in whatever order trials are added and parts are merged: sums are of
// integers, and the rest are counts, minima and maxima. That is what frees workers and shards from any order.
package stats

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// perShare is the scale of the sums of a share.
const perShare = 1 << 62

// Moments sum one number a trial: the mean over a group's copies, which are not independent of each other.
type Moments struct {
	trials uint64
	sum    [2]uint64 // lowest word first
	square [3]uint64
	most   uint64
	least  uint64 // inverted, so that the zero value is "none yet"
}

// Add takes in one trial. The scale is how many steps of the sums a unit has.
func (m *Moments) Add(x, scale float64) {
	q := uint64(int64(float64(x*scale) + 0.5))
	high, low := bits.Mul64(q, q)
	var carry uint64
	m.sum[0], carry = bits.Add64(m.sum[0], q, 0)
	m.sum[1] += carry
	m.square[0], carry = bits.Add64(m.square[0], low, 0)
	m.square[1], carry = bits.Add64(m.square[1], high, carry)
	m.square[2] += carry
	m.trials, m.most, m.least = m.trials+1, max(m.most, q), max(m.least, ^q)
}

// Merge adds other trials.
func (m *Moments) Merge(other *Moments) {
	addWords(m.sum[:], other.sum[:])
	addWords(m.square[:], other.square[:])
	m.trials, m.most, m.least = m.trials+other.trials, max(m.most, other.most), max(m.least, other.least)
}

func addWords(to, from []uint64) {
	var carry uint64
	for i := range to {
		to[i], carry = bits.Add64(to[i], from[i], carry)
	}
}

// Mean gives every trial the same weight.
func (m *Moments) Mean(scale float64) float64 {
	sum := float64(float64(m.sum[1])*(1<<64)) + float64(m.sum[0])
	return min(max(sum/float64(m.trials), float64(^m.least)), float64(m.most)) / scale
}

// variance divides by the number of trials. It is taken in whole numbers, where nothing cancels.
func (m *Moments) variance(scale float64) float64 {
	whole := func(words []uint64) *big.Int {
		n := new(big.Int)
		for _, word := range slices.Backward(words) {
			n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(word))
		}
		return n
	}
	sum, spread := whole(m.sum[:]), whole(m.square[:])
	spread.Mul(spread, new(big.Int).SetUint64(m.trials)).Sub(spread, sum.Mul(sum, sum))
	f, _ := spread.Float64()
	unit := scale * float64(m.trials)
	return f / (unit * unit)
}

// StdErr returns the standard error of the mean, which is NaN for fewer than two trials.
func (m *Moments) StdErr(scale float64) float64 {
	if m.trials < 2 {
		return math.NaN()
	}
	return math.Sqrt(m.variance(scale) / float64(m.trials-1))
}

// A Proportion gathers how often something happens to the networks of a group.
type Proportion struct {
	Moments
	Hits, Of uint64
}

// See takes in one trial.
func (o *Proportion) See(hits, of int) {
	if of > 0 {
		o.Hits, o.Of = o.Hits+uint64(hits), o.Of+uint64(of)
		o.Add(float64(hits)/float64(of), perShare)
	}
}

// Merge adds other trials.
func (o *Proportion) Merge(other *Proportion) {
	o.Hits, o.Of = o.Hits+other.Hits, o.Of+other.Of
	o.Moments.Merge(&other.Moments)
}

// AddSingles adds trials of one network each, which were only counted.
func (o *Proportion) AddSingles(hits, trials uint64) {
	if trials == 0 {
		return
	}
	counted := Proportion{Hits: hits, Of: trials, Moments: Moments{trials: trials, least: math.MaxUint64}}
	counted.sum = [2]uint64{hits << 62, hits >> 2}
	counted.square = [3]uint64{0, hits << 60, hits >> 4}
	if hits > 0 {
		counted.most = perShare
	}
	if hits == trials {
		counted.least = ^uint64(perShare)
	}
	o.Merge(&counted)
}
