package measure

import (
	"math"
	"math/bits"
	"sync"
)

// A key names a bin of times: it is twice the bin's number, plus 1 for gaps. An octave has 128 bins.
type key uint16

const allKeys = 65 * 128 * 2

// keyOf keeps the exponent of a time and the 7 leading bits of its mantissa.
func keyOf(ticks int64) key {
	return 2 * key(max(int64(math.Float64bits(float64(ticks))>>45)-1022<<7, 0))
}

// middle returns the time in the middle of the bin.
func (k key) middle() float64 {
	if k == 0 {
		return 0
	}
	return math.Float64frombits((uint64(k/2)+1022<<7)<<45 | 1<<44)
}

// Bins hold a weight for each key in use. A search for each new weight would be slow,
// so it goes to the end of the list, and the list is tidied whenever it is full.
type bins struct {
	keys    []key
	weights []float64
	tidied  int // how many there were after that
}

func (b *bins) add(k key, weight float64) {
	if len(b.keys) == cap(b.keys) {
		b.makeRoom(1)
	}
	b.keys, b.weights = append(b.keys, k), append(b.weights, weight)
}

// extend returns the places for n more weights, which must all be filled.
func (b *bins) extend(n int) ([]key, []float64) {
	if len(b.keys)+n > cap(b.keys) {
		b.makeRoom(n)
	}
	at := len(b.keys)
	b.keys, b.weights = b.keys[:at+n], b.weights[:at+n]
	return b.keys[at:], b.weights[at:]
}

// reserve makes room for just n more weights.
func (b *bins) reserve(n int) {
	size := len(b.keys) + n
	b.keys, b.weights = append(make([]key, 0, size), b.keys...), append(make([]float64, 0, size), b.weights...)
}

func (b *bins) makeRoom(n int) {
	const least = 128
	if b.tidy(); 3*len(b.keys)/2+n > cap(b.keys) {
		b.reserve(max(least-len(b.keys), len(b.keys)+2*n))
	}
}

// A sheet has a place for every key. It is all zeros between two uses.
type sheet struct {
	weights [allKeys]float64
	used    [allKeys / 64]uint64
}

var sheets = sync.Pool{New: func() any { return new(sheet) }}

// tidy leaves each key once, in rising order. The weights of a key are summed in the order in which they came.
func (b *bins) tidy() {
	if b.tidied == len(b.keys) {
		return
	}
	s := sheets.Get().(*sheet)
	keys, weights := b.keys, b.weights[:len(b.keys)]
	low, high := uint(allKeys), uint(0)
	for i := range keys {
		k := uint(keys[i])
		s.weights[k] += weights[i]
		s.used[k/64] |= 1 << (k % 64)
		low, high = min(low, k), max(high, k)
	}
	n := 0
	for word := low / 64; word <= high/64; word++ {
		for used := s.used[word]; used != 0; used &= used - 1 {
			k := 64*word + uint(bits.TrailingZeros64(used))
			keys[n], weights[n], s.weights[k] = key(k), s.weights[k], 0
			n++
		}
		s.used[word] = 0
	}
	b.keys, b.weights, b.tidied = keys[:n], weights[:n], n
	sheets.Put(s)
}
