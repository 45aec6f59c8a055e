// Package events is the next-event simulator of Kindt, Park and Chakraborty: a priority queue
// of callbacks, and a list of what is on the air on each channel. It takes no short cuts,
// serves every scenario, and is the judge of the other methods.
package events

import (
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// Hooks hear of the counted events of the targets. Either may be nil.
type Hooks struct {
	Packet func(network int, k int64, p int, channel uint8, collided bool) error
	Event  func(network int, k int64, channel uint8, o *model.Outcome) error
}

// A link is a network and the state of its current event.
type link struct {
	*model.Network
	tally *tally.Tally // nil unless it is a target

	k       int64
	outcome model.Outcome
	signal  model.Signal // of the current packet
	packet  int
	since   int64 // the start of the current packet
	deaf    bool  // the peripheral lost sync
}

type simulator struct {
	world    *model.World
	hooks    Hooks
	arbiter  *model.Arbiter
	channels [256][]*link // what is on the air
	now      int64
	effort   int // since the last look at the context
	err      error
}

// Run simulates the job on the calling goroutine.
func Run(ctx context.Context, job *tally.Job, hooks Hooks) ([]tally.Tally, error) {
	return job.Divide(ctx, 1, func(ctx context.Context, _ tally.Span, tallies []tally.Tally) error {
		w := job.World
		s := &simulator{world: w, hooks: hooks, arbiter: model.NewArbiter(w)}
		links, q := make([]link, len(w.Networks)), make(queue, len(w.Networks))
		for i := range links {
			n := &w.Networks[i]
			links[i] = link{Network: n, k: -1, signal: model.Signal{Network: i}}
			links[i].outcome.Hit = make([]uint64, n.Train.Words())
			q[i] = links[i].at(n.Start(-1), deltaEnter, (*simulator).startEvent)
		}
		end := job.Window
		for slot, i := range job.Targets {
			links[i].tally = &tallies[slot]
			end = max(end, job.Window+links[i].Train.Length)
		}
		q.init()
		for reported := int64(0); q[0].time < end && s.err == nil; {
			s.now = q[0].time
			q.replace(0, q[0].callback(s, &links[q[0].sequence]))
			if s.effort++; s.effort > lookEvery && s.err == nil {
				s.effort, s.err = 0, job.Step(ctx, float64(max(s.now, 0)-reported)/float64(end))
				reported = max(s.now, 0)
			}
		}
		return s.err
	})
}

// lookEvery is the effort between two looks at the context. A caller's hook may take any time, so it uses all of it.
const lookEvery = 1 << 14

func (l *link) at(time int64, delta int32, callback func(*simulator, *link) entry) entry {
	return entry{time: time, delta: delta, sequence: int32(l.signal.Network), callback: callback}
}

func (l *link) counted() bool { return l.tally != nil && l.k >= 0 && l.k < l.tally.End }

func (s *simulator) startEvent(l *link) entry {
	l.outcome.Grant, l.outcome.Sent = s.arbiter.Admit(l.signal.Network, s.now), 0
	clear(l.outcome.Hit)
	l.signal.Channel, l.packet, l.deaf = l.Hopping.Channel(l.k), 0, false
	if l.outcome.Grant == model.CentralBusy {
		return s.endEvent(l)
	}
	return s.startPacket(l)
}

func (s *simulator) startPacket(l *link) entry {
	l.signal.Sender, l.since = l.packet&1, s.now
	l.outcome.Sent++
	air := s.channel(l)
	*air = append(*air, l)
	// Interference only rises when a packet starts, so this is the one moment to check.
	for _, victim := range *air {
		others := *air
		if victim != l && (s.world.Air == nil || !s.world.Air.Summed) {
			others = others[len(others)-1:] // it has outlived the others one by one
		}
		s.expose(victim, others)
	}
	return l.at(l.Start(l.k)+l.Train.End[l.packet], deltaLeave, (*simulator).endPacket)
}

// expose marks the victim's packet if the others, which are on the air now, destroy it.
func (s *simulator) expose(victim *link, others []*link) {
	burden := 0.0
	for _, other := range others {
		if s.effort++; other != victim {
			burden += s.world.Air.Share(victim.signal, other.signal, victim.since)
		}
		if burden > 1 {
			victim.outcome.Hit[victim.packet/64] |= 1 << (victim.packet % 64)
			victim.deaf = victim.deaf || victim.signal.Sender == model.Central && s.now < victim.since+victim.Sync
			return
		}
	}
}

func (s *simulator) endPacket(l *link) entry {
	air := s.channel(l)
	i := slices.Index(*air, l)
	*air = slices.Delete(*air, i, i+1)
	if s.hooks.Packet != nil && l.counted() {
		s.effort, s.err = lookEvery, s.hooks.Packet(l.signal.Network, l.k, l.packet, l.signal.Channel, l.outcome.Collided(l.packet))
	}
	if l.packet++; l.deaf || l.packet == l.outcome.Grant.Allows(l.Train) {
		return s.endEvent(l)
	}
	return l.at(l.Start(l.k)+l.Train.Start[l.packet], deltaEnter, (*simulator).startPacket)
}

func (s *simulator) endEvent(l *link) entry {
	s.arbiter.Learn(l.signal.Network, &l.outcome)
	if l.counted() {
		l.tally.Add(l.k, &l.outcome)
		if s.hooks.Event != nil && s.err == nil {
			s.effort, s.err = lookEvery, s.hooks.Event(l.signal.Network, l.k, l.signal.Channel, &l.outcome)
		}
	}
	l.k++
	return l.at(l.Start(l.k), deltaEnter, (*simulator).startEvent)
}

// channel returns the list that holds l's packets. Where channels leak into each other, all share one.
func (s *simulator) channel(l *link) *[]*link {
	if s.world.Adjacent() {
		return &s.channels[0]
	}
	return &s.channels[l.signal.Channel]
}
