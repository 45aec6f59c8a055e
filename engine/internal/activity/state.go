package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/cycle"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
)

// A Repeater is an activity whose cycles can be skipped. See package cycle.
type Repeater interface {
	// Save adds all that its future depends on, at a moment when nothing is on the air.
	Save(*cycle.State)
	// Resume follows a jump.
	Resume()
	// OwnRadios returns those that it uses.
	OwnRadios() [2]radio.Radio
}

// Repeats reports whether a network's activity is a [Repeater] that does nothing at random or on a clock of its own.
func Repeats(n *model.Network) bool {
	return n.Spec != nil && n.Spec.Kind == model.KindConnection && n.Spec.Loss == 0 && n.Spec.Link.Traffic[0].Every == 0 && n.Spec.Link.Traffic[1].Every == 0
}

func (c *connection) OwnRadios() [2]radio.Radio {
	return [2]radio.Radio{c.ends[model.Central].radio, c.ends[model.Peripheral].radio}
}

func (c *connection) Save(s *cycle.State) {
	// Only the differences between sequence numbers matter.
	central, peripheral := &c.talkers[model.Central].header, &c.talkers[model.Peripheral].header
	s.Flags(c.dropped, c.open, c.answered, central.SN != peripheral.NESN, peripheral.SN != central.NESN)
	if c.dropped {
		return
	}
	c.log.Save(s)
	s.Events(&c.counted)
	if c.open {
		s.Events(&c.event.Number)
		s.Times(&c.event.Start, &c.event.End)
		s.Fixed(int64(c.event.Grant), c.event.Packets, c.event.Collided, c.intact)
	}
	for side := range c.ends {
		c.ends[side].save(s)
	}
}

func (e *end) save(s *cycle.State) {
	s.Flags(e.pending, e.again, e.header.More)
	s.Fixed(int64(e.state), int64(e.header.PayloadBytes), e.airTime, int64(e.queue.left))
	s.Counts(&e.flow.messages, &e.flow.retransmissions)
	if e.state == closed {
		return
	}
	e.turn.Save(s)
	s.Flags(e.peerMore, e.lastReply, e.report.Heard, e.report.Intact)
	s.Fixed(int64(e.sent), int64(e.damaged))
	s.PastTimes(&e.report.IntactAt, &e.since)
}

func (c *connection) Resume() { c.event.Channel = c.Hopping.Channel(c.event.Number) }
