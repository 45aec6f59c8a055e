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
	x      [batchSize]int64

	ours, theirs [batchSize + model.Batch]uint8 // channels
	found        [batchSize]uint16
}

// fill takes overlaps from the cursor until it reaches event end, or the batch is full.
func (b *batch) fill(c *phase.Cursor, base, end int64) {
	const reach = 1 << 16 // of j
	b.firstJ = c.J
	if c.Dense() || max(c.Up.K, c.Down.K) > reach || uint64(c.Up.J|c.Down.J) > reach {
		for b.n = 0; b.n < batchSize && c.K < end && uint64(c.J-b.firstJ) < reach; b.n++ {
			b.k[b.n], b.j[b.n], b.x[b.n] = uint16(c.K-base), uint16(c.J-b.firstJ), c.X
			c.Next()
		}
		return
	}
	// This is Cursor.Next with k and j packed in one word. They are biased so that a bit
	// of stop comes up when either reaches its limit.
	const stop = 1<<62 | 1<<30
	bias := (1<<30-(end-base))<<32 | (1<<30 - reach)
	at, x := bias+(c.K-base)<<32, c.X
	up, down := c.Up.K<<32|c.Up.J, c.Down.K<<32|c.Down.J
	rise, fall, high := c.Up.X, c.Down.X, c.Window-c.Up.X
	n := 0
	for ; n < batchSize && at&stop == 0; n++ {
		b.k[n], b.j[n], b.x[n] = uint16((at-bias)>>32), uint16(at), x
		onlyUp, notDown := (x-high)>>63, (x+fall)>>63
		x += rise&(onlyUp|notDown) + fall&^onlyUp
		at += up&(onlyUp|notDown) + down&^onlyUp
	}
	at -= bias
	b.n, c.K, c.J, c.X = n, base+at>>32, b.firstJ+int64(uint32(at)), x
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
