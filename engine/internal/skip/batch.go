package skip

import (
	"encoding/binary"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
)

const batchSize = 512

// A batch is a run of overlaps with one other network. Each stage of the work is a loop of its own
// over the batch, with no branch that depends on the data.
type batch struct {
	n      int
	firstJ int64
	k, j   [batchSize + model.Batch]uint16 // from the block's base, and from firstJ

	ours, theirs [batchSize + model.Batch]uint8 // channels
	found        [batchSize]uint16
}

// fill takes overlaps from the cursor until it reaches event end, or the batch is full.
func (b *batch) fill(c *phase.Cursor, base, end int64) {
	const reach = 1 << 16 // of j
	b.firstJ = c.J
	if c.Dense() || max(c.Up.K, c.Down.K) > reach || uint64(c.Up.J|c.Down.J) > reach {
		for b.n = 0; b.n < batchSize && c.K < end && uint64(c.J-b.firstJ) < reach; b.n++ {
			b.k[b.n], b.j[b.n] = uint16(c.K-base), uint16(c.J-b.firstJ)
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

// run is Cursor.Next in a loop. It is kept out of line, and its choices are in a form that needs no branch.
//
//go:noinline
func (w *walk) run(b *batch, kBias uint16) int {
	at, x, rise, fall, high := w.at, w.x, w.rise, w.fall, w.window-w.rise
	n := 0
	for ; n < batchSize && at&stop == 0; n++ {
		b.k[n], b.j[n] = uint16(at>>32)-kBias, uint16(at)
		next, step := x+fall, w.down
		both, bothStep := next+rise, step+w.up
		if next < 0 {
			step = bothStep
		}
		if next < 0 {
			next = both
		}
		up, upStep := x+rise, w.up
		if x < high {
			step = upStep
		}
		if x < high {
			next = up
		}
		at, x = at+step, next
	}
	w.at, w.x = at, x
	return n
}

// meetings returns the overlaps that are on one channel, or all of them.
func (b *batch) meetings(all bool) []uint16 {
	found := b.found[:0]
	if all {
		for i := range b.n {
			found = append(found, uint16(i))
		}
		return found
	}
	for i := 0; i < b.n; i += 64 {
		var equal uint64 // a bit for each of 64 overlaps
		for word := i; word < min(i+64, b.n); word += 8 {
			const low = 0x7F7F7F7F7F7F7F7F
			d := binary.LittleEndian.Uint64(b.ours[word:]) ^ binary.LittleEndian.Uint64(b.theirs[word:])
			zero := ^(d&low + low | d | low) // the top bit of each byte that is 0
			equal |= zero >> 7 * 0x0102040810204080 >> 56 << (word & 63)
		}
		if b.n-i < 64 {
			equal &= 1<<(b.n-i) - 1
		}
		for ; equal != 0; equal &= equal - 1 {
			found = append(found, uint16(i+bits.TrailingZeros64(equal)))
		}
	}
	return found
}
