package phase

import "github.com/hopskip-sim/hopskip/engine/internal/model"

// Going on with Euclid's algorithm gives moves that take many events, but hardly change the phase. Such a stride leads from an
// overlap to another many times in a row, until the phase leaves the window. So the overlaps fall into strands, in which both
// event numbers grow evenly, and no step needs a decision. A strand begins at each overlap from which a stride cannot be
// taken back: because that leads before our first event, or because the phase has only just entered the window.

// Stride returns the move that gives the longest strands within so many of our events, and their mean length.
func (c *Cursor) Stride(events int64) (best Move, length float64) {
	for long, short := c.Up, c.Down; !c.Dense(); {
		if max(long.X, -long.X) < max(short.X, -short.X) {
			long, short = short, long
		}
		change := max(short.X, -short.X)
		if short.K > events {
			break
		}
		if l := 1 / (float64(short.K)/float64(events) + float64(change)/float64(c.Window)); l > length {
			best, length = short, l
		}
		if change == 0 || max(long.X, -long.X)/change > events {
			break
		}
		long.add(short, max(long.X, -long.X)/change)
	}
	return best, length
}

// Strands takes the cursor to our event end, and gives the first overlap and the length of each strand on the way.
func (c *Cursor) Strands(ours, theirs *model.Network, stride Move, end int64, take func(first Move, n int64)) {
	follow := func(first Move) {
		n := (end-1-first.K)/stride.K + 1
		if stride.X > 0 {
			n = min(n, (c.Window-1-first.X)/stride.X+1)
		} else if stride.X < 0 {
			n = min(n, first.X/-stride.X+1)
		}
		take(first, n)
	}
	later := min(c.K+stride.K, end)
	for ; c.K < later; c.Next() {
		follow(c.Move)
	}
	if stride.X != 0 {
		edge := (c.Window + stride.X) & (stride.X >> 63) // of the part of the window that strands enter by
		for e := start(ours, theirs, later, theirs.Train.Length-1-edge, max(stride.X, -stride.X)); e.K < end; e.Next() {
			follow(Move{e.K, e.J, e.X + edge})
		}
	}
	*c = Start(ours, theirs, end)
}
