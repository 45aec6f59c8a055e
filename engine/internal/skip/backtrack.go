package skip

import (
	"cmp"
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/judge"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A backtracker has a judge decide on the target's events that meet another, and digs up
// the skipped events that the judge asks about.
type backtracker struct {
	ctx      context.Context
	world    *model.World
	target   int
	judge    judge.Judge
	meetings []meeting

	known map[eventID]*judge.Event
	spare []*judge.Event
	limit int // on known
}

type eventID struct {
	network int
	k       int64
}

// A meeting is an overlap of the target's event k with another.
type meeting struct {
	k     int64
	other eventID
}

const remembered = 1 << 10

func newBacktracker(ctx context.Context, w *model.World, target int) *backtracker {
	b := &backtracker{ctx: ctx, world: w, target: target, known: map[eventID]*judge.Event{}, limit: remembered}
	b.judge = judge.Judge{World: w, Explore: b.explore}
	return b
}

// meet notes that the other network's event j overlaps the target's event k.
func (b *backtracker) meet(k int64, other int, j int64) {
	b.meetings = append(b.meetings, meeting{k, eventID{other, j}})
}

// settle tallies the events that were met.
func (b *backtracker) settle(t *tally.Tally) error {
	slices.SortFunc(b.meetings, func(m, n meeting) int { return cmp.Compare(m.k, n.k) })
	for rest := b.meetings; len(rest) > 0 && b.judge.Err == nil; {
		e := b.event(eventID{b.target, rest[0].k})
		e.Near, e.Unexplored = e.Near[:0], false
		for ; len(rest) > 0 && rest[0].k == e.K; rest = rest[1:] {
			e.Near = append(e.Near, b.event(rest[0].other))
		}
		t.Add(e.K, b.judge.Outcome(e))
		if len(b.known) > b.limit {
			b.forget(e.Start - 2*b.world.LongestEvent)
		}
		if err := b.ctx.Err(); err != nil {
			return err
		}
	}
	b.meetings = b.meetings[:0]
	return b.judge.Err
}

func (b *backtracker) event(id eventID) *judge.Event {
	e := b.known[id]
	if e == nil {
		if last := len(b.spare) - 1; last >= 0 {
			e, b.spare = b.spare[last], b.spare[:last]
		} else {
			e = new(judge.Event)
		}
		e.Reset(b.world, id.network, id.k, b.world.Networks[id.network].Hopping.Channel(id.k), model.Granted)
		e.Unexplored = true
		b.known[id] = e
	}
	return e
}

// explore finds the neighbours of an event that was skipped.
func (b *backtracker) explore(e *judge.Event) error {
	end := e.Start + b.world.Networks[e.Network].Train.Length
	for i := range b.world.Networks {
		n := &b.world.Networks[i]
		for k := max(n.From(e.Start-n.Train.Length+1), -1); i != e.Network && n.Start(k) < end; k++ {
			if b.world.Adjacent() || n.Hopping.Channel(k) == e.Channel {
				e.Near = append(e.Near, b.event(eventID{i, k}))
			}
		}
	}
	return b.ctx.Err()
}

// forget drops the events that start before t. The others keep their verdicts, which cut later chains short.
func (b *backtracker) forget(t int64) {
	for id, e := range b.known {
		e.Near, e.Unexplored = e.Near[:0], true
		if e.Start < t {
			delete(b.known, id)
			b.spare = append(b.spare, e)
		}
	}
	b.limit = remembered + 2*len(b.known)
}
