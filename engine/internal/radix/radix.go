// Package radix sorts times that are spread over a known range, in a few passes with almost no branch to mispredict.
//
// The range is cut into about 32 cells for each time. Two passes sort by the two digits of the cell's number.
// Few times then share a cell, and insertion puts those in order.
package radix

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	lowBits, mostHighBits = 9, 13
	few                   = 16 // times, for which insertion alone is faster
)

// A Sorter holds the result of its last sort, and reuses its memory. The zero value is ready.
type Sorter struct {
	Times []int64 // in rising order
	Order []int32 // where each was in the list. Equal times keep their order

	counts []uint32
}

// Sort sorts times that lie in [from, to].
func (s *Sorter) Sort(times []int64, from, to int64) {
	if s.resize(len(times)); len(times) > few {
		s.byCell(times, from, to)
	} else {
		for i := range s.Order {
			s.Order[i] = int32(i)
		}
	}
	if !insert(s.Times, s.Order, times) {
		slices.SortFunc(s.Order, func(a, b int32) int { return cmp.Or(cmp.Compare(times[a], times[b]), cmp.Compare(a, b)) })
		insert(s.Times, s.Order, times)
	}
}

// SortLike is faster than Sort where the order is nearly a given one. Equal times may come in any order.
func (s *Sorter) SortLike(order []int32, times []int64, from, to int64) {
	s.resize(len(times))
	if copy(s.Order, order); !insert(s.Times, s.Order, times) {
		s.Sort(times, from, to)
	}
}

func (s *Sorter) resize(n int) {
	if room := n + n/16 + 1; n >= cap(s.Times) || n > cap(s.Order) {
		s.Times, s.Order = make([]int64, room), make([]int32, room)
	}
	s.Times, s.Order = s.Times[:n], s.Order[:n]
}

func (s *Sorter) byCell(times []int64, from, to int64) {
	highBits := min(mostHighBits, bits.Len(uint(len(times)))+5-lowBits)
	shift := uint(max(0, bits.Len64(uint64(to-from))-highBits-lowBits))
	s.counts = append(s.counts[:0], make([]uint32, 1<<lowBits+1<<highBits)...)
	lows, highs := (*[1 << lowBits]uint32)(s.counts), s.counts[1<<lowBits:]
	count(times, from, shift, lows, highs)
	sumUp(lows[:])
	sumUp(highs)
	byLowDigit(s.Times, times, from, shift, lows)
	byHighDigit(s.Order, s.Times, highs)
}

func sumUp(counts []uint32) {
	var sum uint32
	for digit, n := range counts {
		counts[digit], sum = sum, sum+n
	}
}

// The loops are kept out of line, where each has all the registers to itself.

//go:noinline
func count(times []int64, from int64, shift uint, lows *[1 << lowBits]uint32, highs []uint32) {
	_ = lows[0]
	for _, time := range times {
		cell := uint64(time-from) >> (shift & 63)
		lows[cell%(1<<lowBits)]++
		highs[cell>>lowBits]++
	}
}

// byLowDigit writes each time's cell, with its place in the list below that.
//
//go:noinline
func byLowDigit(to, times []int64, from int64, shift uint, next *[1 << lowBits]uint32) {
	_ = next[0]
	for i, time := range times {
		cell := uint64(time-from) >> (shift & 63)
		at := next[cell%(1<<lowBits)]
		next[cell%(1<<lowBits)], to[at] = at+1, int64(cell<<32)+int64(i)
	}
}

//go:noinline
func byHighDigit(order []int32, from []int64, next []uint32) {
	for _, x := range from {
		at := next[x>>(32+lowBits)]
		next[x>>(32+lowBits)], order[at] = at+1, int32(x)
	}
}

// insert finishes an order that is nearly right, and writes the times in it. It gives up where that takes many moves.
//
//go:noinline
func insert(sorted []int64, order []int32, times []int64) bool {
	moves, latest := 0, int64(math.MinInt64)
	sorted = sorted[:len(order)]
	for i, index := range order {
		time := times[index]
		if time >= latest {
			sorted[i], latest = time, time
			continue
		}
		at := i
		for ; at > 0 && sorted[at-1] > time; at-- {
			sorted[at], order[at] = sorted[at-1], order[at-1]
		}
		sorted[at], order[at] = time, index
		if moves += i - at; moves > i+256+len(order)/16 {
			return false
		}
	}
	return true
}
