package skip

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
)

const batchSize, mostOfStrand = 1024, 256

// A batch is a run of overlaps with one other network. Each stage of the work is a loop of its own
// over the batch.
type batch struct {
	n         int
	firstJ    int64
	k, j      [batchSize + model.Batch]uint16 // from the block's base, and from firstJ
	byStrands bool                            // j gives only the channels

	ours, theirs [batchSize + model.Batch]uint8 // channels
	block        [1 << 16]uint8                 // our channel in each event of the block, where that is worth knowing
	later        [batchSize]int64
	found        [batchSize + 4]uint16
}

// fill takes overlaps from the cursor until it reaches event end, or the batch is full.
func (b *batch) fill(c *phase.Cursor, base, end int64) {
	const reach = 1 << 16 // of j
	b.firstJ = c.J
	for b.n, b.byStrands = 0, false; b.n < batchSize && c.K < end && uint64(c.J-b.firstJ) < reach; b.n++ {
		b.k[b.n], b.j[b.n] = uint16(c.K-base), uint16(c.J-b.firstJ)
		c.Next()
	}
}

// addStrand appends n overlaps whose numbers grow evenly.
func (b *batch) addStrand(n int, k, kStep, j, jStep uint16) {
	model.Ramp(b.k[b.n:][:n], k, kStep)
	model.Ramp(b.j[b.n:][:n], j, jStep)
	b.n += n
}

// lookUpOurs copies our channel in each overlap from the block's.
func (b *batch) lookUpOurs() {
	for i := 0; i < b.n && i < batchSize; i += 4 {
		b.ours[i], b.ours[i+1], b.ours[i+2], b.ours[i+3] = b.block[b.k[i]], b.block[b.k[i+1]], b.block[b.k[i+2]], b.block[b.k[i+3]]
	}
}

// meetings returns the overlaps that are on one channel, or all of them.
func (b *batch) meetings(all bool) []uint16 {
	if all {
		for i := range b.n {
			b.found[i] = uint16(i)
		}
		return b.found[:b.n]
	}
	n := 0
	for i := 0; i < b.n; i += 64 {
		equal := model.Equal64((*[64]uint8)(b.ours[i:]), (*[64]uint8)(b.theirs[i:]))
		if b.n-i < 64 {
			equal &= 1<<(b.n-i) - 1
		}
		// Four at a time, whether there are that many or not: a branch on each would be a guess.
		for at, end := n, n+bits.OnesCount64(equal); ; at += 4 {
			out := (*[4]uint16)(b.found[at:])
			out[0], equal = uint16(i+bits.TrailingZeros64(equal)), equal&(equal-1)
			out[1], equal = uint16(i+bits.TrailingZeros64(equal)), equal&(equal-1)
			out[2], equal = uint16(i+bits.TrailingZeros64(equal)), equal&(equal-1)
			out[3], equal = uint16(i+bits.TrailingZeros64(equal)), equal&(equal-1)
			if n = end; equal == 0 {
				break
			}
		}
	}
	return b.found[:n]
}

// deltas returns, for some of the overlaps, how much later their event starts than ours.
func (b *batch) deltas(some []uint16, ours, theirs *model.Network, base int64) []int64 {
	deltas, first, interval := b.later[:len(some)], theirs.Start(b.firstJ)-ours.Start(base), theirs.Interval
	if !b.byStrands {
		for n, i := range some {
			deltas[n] = first + int64(b.j[i])*interval - int64(b.k[i])*ours.Interval
		}
		return deltas
	}
	// Only one of their events can overlap ours: the first that has not ended by its start.
	lead := theirs.Train.Length - 1
	for n, i := range some {
		deltas[n] = arith.Mod(first+lead-int64(b.k[i])*ours.Interval, interval) - lead
	}
	return deltas
}
