package study

import (
	"math"
	"math/big"
	"math/bits"
	"slices"
)

// Everything here gives the same bits in whatever order trials are added and parts are merged: sums are of
// integers, and the rest are counts, minima and maxima. That is what frees workers and shards from any order.

// The units of the fixed-point sums.
const (
	perShare  = 1 << 62
	perSecond = 64e9 // the engine's ticks
)

// moments sum one number a trial: the mean over a group's copies, which are not independent of each other.
type moments struct {
	trials uint64
	sum    [2]uint64 // lowest word first
	square [3]uint64
	most   uint64
	least  uint64 // inverted, so that the zero value is "none yet"
}

func (m *moments) add(x, scale float64) {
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

func (m *moments) merge(other *moments) {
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

func (m *moments) mean(scale float64) float64 {
	sum := float64(float64(m.sum[1])*(1<<64)) + float64(m.sum[0])
	return min(max(sum/float64(m.trials), float64(^m.least)), float64(m.most)) / scale
}

// variance divides by the number of trials. It is taken in whole numbers, where nothing cancels.
func (m *moments) variance(scale float64) float64 {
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

// A bin counts the values that agree in their exponent and leading bits, and remembers the greatest.
// Values are never negative, so their bits are in the order of their size.
type bin struct {
	count, top uint64
}

// A measure gathers one quantity of one group. It keeps every value or a histogram of them.
type measure struct {
	moments
	count uint64
	least uint64 // the bits of the least value, inverted

	worst      uint64 // the bits of the greatest value
	worstTrial uint64
	worstName  string

	shift  uint8     // from a value's bits to its bin's key; 0 keeps the values
	base   uint64    // the key of bins[0], while the measure is open
	bins   []bin     // of values above 0: for every key while the measure is open, and without gaps once it is closed
	values []float64 // above 0: all of them, or while the measure is open the few that came before any bin
}

// see adds the value of one network, which must not be NaN.
func (m *measure) see(x float64, trial uint64, name *string) {
	b := math.Float64bits(x)
	if b >= m.worst && (b > m.worst || trial < m.worstTrial || m.count == 0) {
		m.worst, m.worstTrial, m.worstName = b, trial, *name
	}
	m.count, m.least = m.count+1, max(m.least, ^b)

	// Zeros come at random, so they are handled without a branch: they go to the first bin and count for nothing.
	one := (b | -b) >> 63
	if i := (b>>(m.shift&63) - m.base) & -one; i < uint64(len(m.bins)) {
		m.bins[i].count += one
		m.bins[i].top = max(m.bins[i].top, b)
	} else if b != 0 {
		m.place(x)
	}
}

// fewValues take less memory than their histogram would, which counts in a study of thousands of networks.
const fewValues = 256

// place keeps a value for which there is no bin yet.
func (m *measure) place(x float64) {
	if m.values = append(m.values, x); m.shift == 0 || len(m.bins) == 0 && len(m.values) <= fewValues {
		return
	}
	m.widen(math.Float64bits(slices.Min(m.values))>>m.shift, math.Float64bits(slices.Max(m.values))>>m.shift)
	for _, x := range m.values {
		b := math.Float64bits(x)
		in := &m.bins[b>>m.shift-m.base]
		in.count, in.top = in.count+1, max(in.top, b)
	}
	m.values = nil
}

// widen makes bins for the keys from first to last, and for the rest of their octaves.
func (m *measure) widen(first, last uint64) {
	octave := uint64(1) << (52 - m.shift)
	from, to := first&-octave, last&-octave+octave
	if len(m.bins) == 0 {
		m.base = from
	}
	from, to = min(from, m.base), max(to, m.base+uint64(len(m.bins)))
	wider := make([]bin, to-from)
	copy(wider[m.base-from:], m.bins)
	m.base, m.bins = from, wider
}

// close returns what the measure has gathered, and leaves it empty but for its memory.
func (m *measure) close() measure {
	closed := *m
	closed.base, closed.bins = 0, nil
	switch {
	case m.shift == 0 || m.worst == 0:
	case len(m.bins) == 0:
		closed.bins, closed.values = binsOf(m.values, m.shift), nil
	default:
		used := m.bins[:m.worst>>m.shift-m.base+1]
		n := 0
		for _, b := range used { // without a branch, which would be as random as the values
			used[n] = b
			n += int((b.count | -b.count) >> 63)
		}
		closed.bins = slices.Clone(used[:n])
		clear(used)
	}
	*m = measure{shift: m.shift, base: m.base, bins: m.bins}
	return closed
}

// binsOf sorts values, and returns their bins without gaps.
func binsOf(values []float64, shift uint8) []bin {
	slices.Sort(values)
	var bins []bin
	for _, x := range values {
		b := math.Float64bits(x)
		if len(bins) == 0 || bins[len(bins)-1].top>>shift != b>>shift {
			bins = append(bins, bin{})
		}
		last := &bins[len(bins)-1]
		last.count, last.top = last.count+1, b
	}
	return bins
}

// merge adds one closed measure to another.
func (m *measure) merge(other *measure) {
	if other.count == 0 {
		return
	}
	if m.count == 0 || other.worst > m.worst || other.worst == m.worst && other.worstTrial < m.worstTrial {
		m.worst, m.worstTrial, m.worstName = other.worst, other.worstTrial, other.worstName
	}
	m.moments.merge(&other.moments)
	m.count, m.least, m.values = m.count+other.count, max(m.least, other.least), append(m.values, other.values...)

	ours, theirs := m.bins, other.bins
	both := make([]bin, 0, max(len(ours), len(theirs)))
	for len(ours) > 0 && len(theirs) > 0 {
		switch a, b := ours[0], theirs[0]; {
		case a.top>>m.shift < b.top>>m.shift:
			both, ours = append(both, a), ours[1:]
		case a.top>>m.shift > b.top>>m.shift:
			both, theirs = append(both, b), theirs[1:]
		default:
			both, ours, theirs = append(both, bin{a.count + b.count, max(a.top, b.top)}), ours[1:], theirs[1:]
		}
	}
	m.bins = append(append(both, ours...), theirs...)
}

// odds gather how often something happens to the networks of a group.
type odds struct {
	moments
	hits, of uint64
}

func (o *odds) see(hits, of int) {
	if of > 0 {
		o.hits, o.of = o.hits+uint64(hits), o.of+uint64(of)
		o.add(float64(hits)/float64(of), perShare)
	}
}

func (o *odds) merge(other *odds) {
	o.hits, o.of = o.hits+other.hits, o.of+other.of
	o.moments.merge(&other.moments)
}

// settle adds trials of one network each, which were only counted.
func (o *odds) settle(hits, trials uint64) {
	if trials == 0 {
		return
	}
	counted := odds{hits: hits, of: trials, moments: moments{trials: trials, least: math.MaxUint64}}
	counted.sum = [2]uint64{hits << 62, hits >> 2}
	counted.square = [3]uint64{0, hits << 60, hits >> 4}
	if hits > 0 {
		counted.most = perShare
	}
	if hits == trials {
		counted.least = ^uint64(perShare)
	}
	o.merge(&counted)
}
