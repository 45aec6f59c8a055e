// Package phase lists the events of two periodic networks that overlap in time, without
// looking at those that do not.
//
// Let our events start every T and last d, and theirs start every U and last e. Their event j
// overlaps our event k when it starts less than e before it and less than d after it, that is when
//
//	x = start(j) − start(k) + e − 1   lies in the window [0, W),  W = d + e − 1.
//
// From one k to the next, x turns by −T on a circle of length U. That is the γ step of Kindt, Park
// and Chakraborty: the phase shrinks or grows by a constant, so one division tells how many events
// can be skipped until it reaches the window or wraps. They stop at each wrap. But the phases
// just after the wraps move by a constant too, on a smaller circle, so the same step applies again.
//
// Each level has two moves: up by A, which takes p of our events, and down by B, which takes q.
// On the circle [0, A+B) a phase below B moves up and any other moves down. Replacing the longer
// move with the two in a row shrinks the circle, as in Euclid's algorithm, and the phase is
// brought along with one division. Once both moves are shorter than W, the phase is in the window
// after one more move at most: the first overlap has taken O(log U) steps.
//
// The last two moves also give all later overlaps. From x the next is x + A if that is in the
// window, else x − B if that is, else x + A − B. So overlaps are only ever p, q or p + q events
// apart, which is the three-gap theorem (Slater, 1967), and each costs O(1).
package phase

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// Never is the K of a cursor whose networks have no further overlap.
const Never = math.MaxInt64

// A Move takes a cursor K of our events and J of theirs ahead, and changes the phase by X.
// J wraps only where K reaches past any window.
type Move struct {
	K, J, X int64
}

func (m *Move) add(o Move, times int64) {
	m.K, m.J, m.X = m.K+o.K*times, m.J+o.J*times, m.X+o.X*times
}

// A Cursor stands on an overlap: of our event K and their event J, at phase X.
type Cursor struct {
	Move
	Up, Down Move
	Window   int64
}

// Start returns a cursor on the first overlap of one of our events from k on.
func Start(ours, theirs *model.Network, k int64) Cursor {
	return start(ours, theirs, k, theirs.Train.Length-1, ours.Train.Length+theirs.Train.Length-1)
}

// start is Start for any window, which begins with their events that start lead before ours.
func start(ours, theirs *model.Network, k, lead, window int64) Cursor {
	t, u := ours.Interval, theirs.Interval
	c := Cursor{Window: window}
	c.K, c.J = k, theirs.From(ours.Start(k)-lead)
	c.X = theirs.Start(c.J) - ours.Start(k) + lead
	if c.Window > u {
		// Every event of ours overlaps, and some overlap several. Up steps through these; Down starts on our next.
		c.Up, c.Down = Move{J: 1, X: u}, Move{K: 1, X: -t}
		return c
	}
	whole := arith.CeilDiv(t, u)
	c.Up = Move{K: 1, J: whole, X: whole*u - t}
	c.Down = Move{K: 1, J: whole - 1, X: c.Up.X - u}
	c.descend()
	return c
}

// descend shrinks the two moves below the window, and takes the cursor into it.
func (c *Cursor) descend() {
	for w := c.Window; ; {
		a, b := c.Up.X, -c.Down.X
		switch {
		case a == 0: // the phase is constant
			if c.X >= w {
				c.K = Never
			}
			return
		case a < w && b < w:
			if c.X >= w {
				c.add(c.Down, 1)
			}
			return
		case a >= b:
			n := min(a/b, (a-w)/b+1)
			c.Up.add(c.Down, n)
			if circle := max(c.Up.X+b, w); c.X >= circle {
				c.add(c.Down, (c.X-circle)/b+1)
			}
		default:
			n := min((b-1)/a, (b-w)/a+1)
			// The phase goes up until a move down is possible, and then stays below a.
			if c.X >= max(a+b-n*a, w) {
				c.add(c.Up, max(0, arith.CeilDiv(b-c.X, a)))
				c.add(c.Down, 1)
			}
			c.Down.add(c.Up, n)
		}
	}
}

// Dense reports whether one event of ours can overlap several of theirs.
func (c *Cursor) Dense() bool { return c.Up.K == 0 }

// Next moves to the next overlap.
func (c *Cursor) Next() {
	up, down := c.X+c.Up.X < c.Window, c.X+c.Down.X >= 0
	switch {
	case up:
		c.add(c.Up, 1)
	case c.Dense():
		c.add(c.Down, 1)
		c.add(c.Up, -arith.FloorDiv(c.X, c.Up.X))
	case down:
		c.add(c.Down, 1)
	default:
		c.add(c.Up, 1)
		c.add(c.Down, 1)
	}
}

// Gaps returns, in rising order, the distances in our events at which overlaps follow one another.
func (c *Cursor) Gaps() (gaps []int64) {
	if c.Dense() {
		return []int64{1}
	}
	// The phase takes just the values that differ from X by a multiple of this.
	step := arith.GCD(c.Up.X, -c.Down.X)
	within := func(from, to, gap int64) {
		if from+arith.Mod(c.X-from, step) < to {
			gaps = append(gaps, gap)
		}
	}
	within(0, c.Window-c.Up.X, c.Up.K)
	within(c.Window-c.Up.X, min(-c.Down.X, c.Window), c.Up.K+c.Down.K)
	within(-c.Down.X, c.Window, c.Down.K)
	slices.Sort(gaps)
	return slices.Compact(gaps)
}
