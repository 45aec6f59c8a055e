package stats

import (
	"math"
	"slices"
)

// A bin counts the values that agree in their exponent and leading bits, and remembers the greatest.
// Values are never negative, so their bits are in the order of their size.
type bin struct {
	count, top uint64
}

// A Sample gathers one quantity of one group. It keeps every value or a histogram of them.
type Sample struct {
	Moments
	count     uint64
	high, low uint64 // the bits of the greatest value, and those of the least, inverted

	// The first trial that gave each extreme, and the network that had it there.
	MinTrial, MaxTrial uint64
	MinName, MaxName   string

	shift  uint8     // from a value's bits to its bin's key; 0 keeps the values
	base   uint64    // the key of bins[0], while the sample is open
	bins   []bin     // of values above 0: for every key while the sample is open, and without gaps once it is closed
	values []float64 // above 0: all of them, or while the sample is open the few that came before any bin
}

// NewSample returns a sample that keeps so many bits of each value's mantissa, or with 0 all values.
func NewSample(resolution int) Sample {
	if resolution == 0 {
		return Sample{}
	}
	return Sample{shift: uint8(52 - resolution)}
}

// Range returns how many values there are, the least and the greatest.
func (m *Sample) Range() (count int64, least, most float64) {
	return int64(m.count), math.Float64frombits(^m.low), math.Float64frombits(m.high)
}

// Resolution returns the greatest relative error of a value of [Sample.Ranked].
func (m *Sample) Resolution() float64 {
	if m.shift == 0 {
		return 0
	}
	return math.Ldexp(1, int(m.shift)-52)
}

// See adds the value of one network, which must not be NaN. Trials must come in rising order.
func (m *Sample) See(x float64, trial uint64, name *string) {
	b := math.Float64bits(x)
	if b > m.high || m.count == 0 {
		m.high, m.MaxTrial, m.MaxName = b, trial, *name
	}
	if m.count++; ^b > m.low {
		m.low, m.MinTrial, m.MinName = ^b, trial, *name
	}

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
func (m *Sample) place(x float64) {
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
func (m *Sample) widen(first, last uint64) {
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

// Close returns what the sample has gathered, and leaves it empty but for its memory.
func (m *Sample) Close() Sample {
	closed := *m
	closed.base, closed.bins = 0, nil
	switch {
	case m.shift == 0 || m.high == 0:
	case len(m.bins) == 0:
		closed.bins, closed.values = binsOf(m.values, m.shift), nil
	default:
		used := m.bins[:m.high>>m.shift-m.base+1]
		n := 0
		for _, b := range used { // without a branch, which would be as random as the values
			used[n] = b
			n += int((b.count | -b.count) >> 63)
		}
		closed.bins = slices.Clone(used[:n])
		clear(used)
	}
	*m = Sample{shift: m.shift, base: m.base, bins: m.bins}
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

// Merge adds one closed sample to another.
func (m *Sample) Merge(other *Sample) {
	if other.count == 0 {
		return
	}
	if m.count == 0 || other.high > m.high || other.high == m.high && other.MaxTrial < m.MaxTrial {
		m.high, m.MaxTrial, m.MaxName = other.high, other.MaxTrial, other.MaxName
	}
	if other.low > m.low || other.low == m.low && other.MinTrial < m.MinTrial {
		m.low, m.MinTrial, m.MinName = other.low, other.MinTrial, other.MinName
	}
	m.Moments.Merge(&other.Moments)
	m.count, m.values = m.count+other.count, append(m.values, other.values...)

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

// Ranked returns the distinct values of a closed sample in rising order, and for each how many do not exceed it.
func (m *Sample) Ranked() (values []float64, upTo []int64) {
	bins, sum := m.bins, int64(m.count)
	if m.shift == 0 {
		bins = binsOf(slices.Clone(m.values), 0)
	}
	for _, b := range bins {
		sum -= int64(b.count)
	}
	if sum > 0 { // the zeros
		values, upTo = []float64{0}, []int64{sum}
	}
	for _, b := range bins {
		sum += int64(b.count)
		values, upTo = append(values, math.Float64frombits(b.top)), append(upTo, sum)
	}
	return values, upTo
}
