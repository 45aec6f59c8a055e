package activity

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A connection is a link as real controllers run it: two ends that each get their own radio or not, acknowledge
// packets, and decide when to close an event. end.go has that exchange; this file sets it up and records each event.
type connection struct {
	conversation
	ends [2]end
	eventRecord
}

type eventRecord struct {
	event    tally.Event // the central's latest
	open     bool        // it is not yet in the log
	answered bool        // the central received something intact in it
	intact   int64       // packets
}

func newConnection(s Setting) Activity {
	c := new(connection)
	c.setUp(s)
	c.event.Number = math.MinInt64
	for side := range c.ends {
		e := &c.ends[side]
		*e = end{connection: c, talker: &c.talkers[side], peer: &c.ends[1-side], radio: s.Radios.Of(s.Index, side), usage: s.Usage[side]}
		e.schedule, e.mayLast = c.schedule(side, e), e.hasRadioUntil
		e.signal.Network, e.signal.Sender, e.signal.Sync = s.Index, side, e.schedule.Sync
		e.radio.Book(&e.schedule)
	}
	// These timers come after those of the radios, so that a peripheral whose radio starts at the anchor hears the central.
	for side := range c.ends {
		e := &c.ends[side]
		e.timer = s.Clock.New(func() { e.next(e) })
		if e.timer.Owner = s.Index; c.wakes(side) {
			e.wake = s.Clock.New(func() { e.radio.Book(&e.schedule) })
			e.wake.Owner = replay.Queue(s.Index, side)
		}
	}
	return c
}

func (c *connection) channel(event int64) uint8 {
	if event == c.event.Number {
		return c.event.Channel
	}
	return c.Hopping.Channel(event)
}

// Drop ends the connection for good, at both ends, and frees its radios.
func (c *connection) Drop(at int64) {
	if c.dropped {
		return
	}
	c.noteDrop(at)
	c.Clock.Watch.Once()
	for side := range c.ends {
		e := &c.ends[side]
		e.schedule.Cancel()
		if e.wake != nil {
			e.wake.Stop()
		}
	}
	for side := range c.ends {
		if e := &c.ends[side]; e.state != closed {
			e.Stop()
		}
	}
}

// openRecord begins the record of an event that the central has got its radio for.
func (c *connection) openRecord(k int64) {
	c.catchUp(k)
	c.event = tally.Event{Number: k, Start: c.Start(k), End: c.Start(k), Channel: c.Hopping.Channel(k), Grant: model.CentralBusy}
	c.open, c.answered, c.intact = true, false, 0
}

func (c *connection) notePacket(from *end, intact bool) {
	k := from.turn.Event
	if !c.open || k != c.event.Number || k < 0 || k >= c.until {
		return
	}
	c.event.End, c.event.Packets = c.Clock.Now, c.event.Packets+1
	c.event.Collided += int64(arith.Bit(from.signal.Collided))
	c.intact += int64(arith.Bit(intact))
	from.countPacket()
	if c.Trace.Packet != nil {
		c.tracePacket(&Packet{Signal: from.signal, Header: from.header, End: c.Clock.Now, Event: k, Number: from.place(0), Received: intact})
	}
}

// noteClose logs the central's event once both ends are done with it.
func (c *connection) noteClose(e *end) {
	if e.side == model.Central {
		c.answered = e.report.Intact
	}
	if e.turn.Event == c.event.Number && (e.peer.state == closed || e.peer.turn.Event != c.event.Number) {
		c.catchUp(c.event.Number + 1)
	}
}

// catchUp logs the events before k: the open one, and those that the central did not get its radio for.
func (c *connection) catchUp(k int64) {
	if c.open && c.event.Number < k {
		c.open = false
		if c.counted == c.event.Number && c.counted < c.until {
			c.logEvent(&c.event, c.answered, c.intact)
		}
	}
	c.logBlocked(k)
}

func (c *connection) Counts() tally.Counts {
	c.catchUp(c.until)
	return c.conversation.Counts()
}
