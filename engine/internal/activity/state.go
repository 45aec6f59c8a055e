package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
)

// This file has what links do so that their steps can be replayed. See package replay.

// A Repeater is an activity whose steps can be replayed.
type Repeater interface {
	// Save visits all that its future depends on, apart from its radios and timers.
	Save(*replay.State)
	// OwnRadios returns those that it uses. Either may be nil.
	OwnRadios() [2]radio.Radio
	// Counted returns how many of its events are over.
	Counted() int64
}

// Repeats reports whether a network's activity is a [Repeater].
func Repeats(n *model.Network) bool {
	return (isTrain(n) || n.Spec.Kind == model.KindConnection) && n.Hopping.Map.Band == medium.Narrow
}

// watchPacket tells the watch of a signal that has just begun.
func (s *Setting) watchPacket(signal *medium.Signal, event int64) {
	if w := s.Clock.Watch; w != nil {
		if s.Medium.Air != nil && s.Medium.Air.Adjacent && !w.Silent() { // then it matters how far apart the channels are
			w.Once()
		}
		w.Begin(replay.Packet{Network: s.Index, Event: event, SyncEnd: signal.Start + signal.Sync})
	}
}

// watchLoss tells the watch of a draw of background loss.
func (s *Setting) watchLoss(event int64, packet int) {
	s.Clock.Watch.Asks(replay.Question{
		Ask:      func(event, packet int64) bool { return s.drawsLoss(event, int(packet)) },
		Counters: [2]replay.Counter{replay.Events(s.Index), replay.None}, Numbers: [2]int64{event, int64(packet)}, Chance: min(s.Spec.Loss, 0.999),
	})
}

// saveAnchor visits the count of a network's events, and ties it to the network's clock.
func (s *Setting) saveAnchor(state *replay.State, count *int64) {
	state.Counter(replay.Events(s.Index), count)
	anchor := s.Start(*count)
	state.Time(s.Index, &anchor)
}

func (c *connection) Counted() int64 { return c.counted }

func (c *connection) OwnRadios() [2]radio.Radio {
	return [2]radio.Radio{c.ends[model.Central].radio, c.ends[model.Peripheral].radio}
}

func (c *connection) Save(s *replay.State) {
	c.log.SaveSums(s)
	for side := range c.flows {
		s.Sums(&c.flows[side].messages, &c.flows[side].retransmissions, &c.flows[side].emptiedLate)
	}
	if s.Flags(c.dropped, c.open, c.open && c.answered); c.dropped {
		s.End(c.Index)
		return
	}
	replay.Keep(s, &c.eventRecord)
	c.saveAnchor(s, &c.counted)
	c.log.Save(s, c.Index, c.Start(c.counted), c.Interval)
	if c.open {
		s.Number(replay.Events(c.Index), &c.event.Number)
		s.Time(c.Index, &c.event.Start)
		for _, count := range [...]int64{int64(c.event.Grant), c.event.Packets, c.event.Collided, c.intact} {
			s.Fixed(count)
		}
	}
	if s.Loading() {
		c.event.Channel = c.Hopping.Channel(c.event.Number)
	}
	for side := range c.ends {
		own := c.talkers[side].held()
		s.Flags(own.pending, own.arrived)
		s.Fixed(int64(own.payload))
		s.Fixed(int64(own.left))
		c.ends[side].save(s)
	}
}

func (e *end) save(s *replay.State) {
	replay.Keep(s, e)
	replay.Keep(s, e.talker)
	if e.queue.Every > 0 {
		s.Time(replay.Queue(e.Index, e.side), &e.queue.due)
	}
	if s.Fixed(int64(e.state)); e.state == closed {
		return
	}
	e.turn.Save(s, e.Index)
	s.Flags(e.again, e.header.More, e.peerMore, e.lastReply, e.report.Heard, e.report.Intact, e.garbled)
	s.Fixed(int64(e.sent))
	s.Fixed(int64(e.damaged))
	if s.Fixed(e.airTime); e.report.Intact {
		s.Time(e.Index, &e.report.IntactAt)
	}
	if e.state == listening || e.state == receiving {
		s.Time(e.Index, &e.since)
	}
}

// watchQueue keeps how many of the end's messages wait now, as far as a talker looks.
func (e *end) watchQueue() {
	if w, q := e.Clock.Watch, &e.queue; w != nil && q.Every > 0 {
		due := replay.Moment{Time: q.due, Owner: replay.Queue(e.Index, e.side)}
		for later := 0; later < 3 && !w.Before(w.Now, due); later++ {
			due.Time += q.Every
		}
	}
}

func (t *train) Counted() int64 { return t.event }

func (t *train) OwnRadios() (radios [2]radio.Radio) {
	for side, r := range t.link.Radios {
		if r != nil {
			radios[side] = r
		}
	}
	return radios
}

func (t *train) Save(s *replay.State) {
	replay.Keep(s, &t.progress)
	replay.KeepAll(s, &t.outcome.Hit)
	s.Sums(&t.packetsCollided, &t.eventsCollided)
	t.saveAnchor(s, &t.event)
	t.link.Save(s)
	if !s.Loading() {
		t.tally.Watch(t.Clock.Watch, t.Index, t.event)
	}
	t.tally.Save(s, t.Index, t.event)
	if s.Fixed(int64(t.outcome.Sent)); t.outcome.Sent == 0 {
		return
	}
	s.Fixed(int64(t.outcome.Grant))
	s.Fixed(t.collided)
	for _, hit := range t.outcome.Hit {
		s.Fixed(int64(hit))
	}
	t.signal.Channel = t.Hopping.Channel(t.event)
}
