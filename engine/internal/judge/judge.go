// Package judge works out the fate of an event from its neighbours, in the cases that masks of
// pairs cannot serve: lost sync, summed interference, motion and very long trains.
//
// With lost sync, whether a packet is sent depends on whether an earlier one was hit, which
// depends on whether the packet that overlaps it was sent. The judge follows that chain
// backwards as far as it must: the backtracking that Kindt, Park and Chakraborty propose.
// Every link of the chain starts earlier than the last, and first packets are always sent, so it ends.
package judge

import (
	"errors"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// An Event is one event with what is known of it so far.
type Event struct {
	Network  int
	K, Start int64
	Channel  uint8
	Grant    model.Grant

	// Near lists the events that overlap this one on a channel that matters. When
	// Unexplored is set, the judge has them looked up at its first need.
	Near       []*Event
	Unexplored bool

	sure, limit int // the packets before sure are sent, and those from limit on are not
}

// Reset makes e event k of a network, with no neighbours yet.
func (e *Event) Reset(w *model.World, network int, k int64, channel uint8, grant model.Grant) {
	n := &w.Networks[network]
	*e = Event{Network: network, K: k, Start: n.Start(k), Channel: channel, Grant: grant, Near: e.Near[:0]}
	e.limit = grant.Allows(n.Train)
	if e.sure = e.limit; n.Sync > 0 {
		e.sure = min(e.limit, 1)
	}
}

// ErrChain ends a backtracking that would exhaust the stack.
var ErrChain = errors.New("lost sync forms a chain of more than 100,000 packets to trace back")

const deepest = 100_000

// A Judge decides on the events of one world.
type Judge struct {
	World *model.World
	// Explore fills e.Near.
	Explore func(e *Event) error

	// Err is the first failure. After it, the judge's answers mean nothing.
	Err error
	// Effort counts the pairs of events examined.
	Effort int

	depth   int
	outcome model.Outcome
	loads   []load // a stack: each call of hit uses the top
}

// A load is another packet's share of what the victim can bear, over [from, to).
type load struct {
	from, to int64
	share    float64
}

// Outcome returns the fate of e. It is valid until the next call.
func (j *Judge) Outcome(e *Event) *model.Outcome {
	train := j.World.Networks[e.Network].Train
	o := &j.outcome
	o.Grant, o.Sent = e.Grant, j.Sent(e)
	o.Hit = append(o.Hit[:0], make([]uint64, train.Words())...)
	for p := 0; p < o.Sent && (e.Unexplored || len(e.Near) > 0); p++ {
		if j.hit(e, p, train.End[p]-train.Start[p]) {
			o.Hit[p/64] |= 1 << (p % 64)
		}
	}
	return o
}

// Sent returns how many packets of e are sent.
func (j *Judge) Sent(e *Event) int {
	j.sends(e, e.limit)
	return e.sure
}

// sends reports whether packet p of e is sent.
func (j *Judge) sends(e *Event, p int) bool {
	for e.sure <= p && e.sure < e.limit {
		if last := e.sure - 1; last&1 == model.Central && j.hit(e, last, j.World.Networks[e.Network].Sync) {
			e.limit = e.sure
		} else {
			e.sure++
		}
	}
	return p < e.sure
}

// hit reports whether packet p of e is destroyed within the given time from its start.
func (j *Judge) hit(e *Event, p int, within int64) bool {
	if j.Err == nil && j.depth == deepest {
		j.Err = ErrChain
	}
	if j.Err == nil && e.Unexplored {
		e.Unexplored, j.Err = false, j.Explore(e)
	}
	if j.Err != nil {
		return false
	}
	j.depth++
	base := len(j.loads)
	hit := j.gather(e, p, within) || overloaded(j.loads[base:])
	j.loads = j.loads[:base]
	j.depth--
	return hit
}

// gather pushes the loads on packet p, and stops with true at one that is enough alone.
func (j *Judge) gather(e *Event, p int, within int64) bool {
	from := e.Start + j.World.Networks[e.Network].Train.Start[p]
	to := from + within
	victim := medium.Source{Network: e.Network, Sender: p & 1, Channel: e.Channel}
	for _, o := range e.Near {
		j.Effort++
		train := j.World.Networks[o.Network].Train
		for q := train.EndingAfter(from - o.Start); q < o.limit && o.Start+train.Start[q] < to; q++ {
			share := j.World.Air.Share(victim, medium.Source{Network: o.Network, Sender: q & 1, Channel: o.Channel}, from)
			if share == 0 || !j.sends(o, q) {
				continue
			}
			if share > 1 {
				return true
			}
			j.loads = append(j.loads, load{o.Start + train.Start[q], o.Start + train.End[q], share})
		}
	}
	return false
}

// overloaded reports whether the loads add up to more than 1 at some instant. The sum peaks where
// a load starts. One that starts before the victim does still lasts into it, so that counts too.
func overloaded(loads []load) bool {
	total := 0.0
	for _, l := range loads {
		total += l.share
	}
	for i := 0; i < len(loads) && total > 1; i++ {
		sum := 0.0
		for _, l := range loads {
			if l.from <= loads[i].from && loads[i].from < l.to {
				sum += l.share
			}
		}
		if sum > 1 {
			return true
		}
	}
	return false
}
