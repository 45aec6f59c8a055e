package skip

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
)

const batchSize = 512

// A batch is a run of overlaps with one other network. Each stage of the work is a loop of its own
// over the batch.
type batch struct {
	n      int
	firstJ int64
	k, j   [batchSize + model.Batch]uint16 // from the block's base, and from firstJ

	ours, theirs [batchSize + model.Batch]uint8 // channels
	block        [block + model.Batch]uint8     // our channel in each event of the block, where that is worth knowing
	found        [batchSize + 4]uint16
}

// fill takes overlaps from the cursor until it reaches event end, or the batch is full.
// It copies our channel in each from the block's.
func (b *batch) fill(c *phase.Cursor, base, end int64) {
	const reach = 1 << 16 // of j
	b.firstJ = c.J
	if c.Dense() || max(c.Up.K, c.Down.K) > reach || uint64(c.Up.J|c.Down.J) > reach {
		for b.n = 0; b.n < batchSize && c.K < end && uint64(c.J-b.firstJ) < reach; b.n++ {
			b.k[b.n], b.j[b.n], b.ours[b.n] = uint16(c.K-base), uint16(c.J-b.firstJ), b.block[c.K-base]
			c.Next()
		}
		return
	}
	// The two event numbers share a word, each biased so that a bit of stop comes up at its limit.
	bias := (1<<30-(end-base))<<32 | (1<<30 - reach)
	w := walk{
		at: bias + (c.K-base)<<32, x: c.X, window: c.Window, rise: c.Up.X, fall: c.Down.X,
		up: c.Up.K<<32 | c.Up.J, down: c.Down.K<<32 | c.Down.J,
	}
	b.n = w.run(b, uint16(bias>>32))
	w.at -= bias
	c.K, c.J, c.X = base+w.at>>32, b.firstJ+int64(uint32(w.at)), w.x
}

// A walk is a cursor whose moves are short.
type walk struct {
	at, up, down          int64 // K in the high half, J in the low
	x, rise, fall, window int64
}

const stop = 1<<62 | 1<<30

// run is Cursor.Next in a loop, and is kept out of line so that all it needs stays in registers.
// The moves fall into short patterns, so the processor foresees its branches.
//
//go:noinline
func (w *walk) run(b *batch, kBias uint16) int {
	at, x, rise, fall, high, up, down := w.at, w.x, w.rise, w.fall, w.window-w.rise, w.up, w.down
	n := 0
	for ; n < batchSize && at&stop == 0; n++ {
		k := uint16(at>>32) - kBias
		b.k[n], b.j[n], b.ours[n] = k, uint16(at), b.block[k%block]
		if x >= high {
			if at, x = at+down, x+fall; x >= 0 {
				continue
			}
		}
		at, x = at+up, x+rise
	}
	w.at, w.x = at, x
	return n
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
