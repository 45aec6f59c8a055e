package activity

import (
	"cmp"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A connection is a link as real controllers run it: two ends that each get their own radio or not, acknowledge
// packets, and decide when to close an event. end.go has that exchange; this file sets it up and keeps the counts.
type connection struct {
	Setting
	link    *model.Link
	longest int64 // the air time of a full packet
	ends    [2]end
	dropped bool

	log      tally.Log
	counted  int64       // the events before this one are in the log
	until    int64       // and those from this one on will not be
	event    tally.Event // the central's latest
	open     bool        // it is not yet in the log
	answered bool        // the central received something intact in it
	intact   int64       // packets
}

// warmUp is how many events before time 0 a connection starts, so that it has settled by then.
const warmUp = 8

func newConnection(s Setting) Activity {
	c := &connection{Setting: s, link: &s.Spec.Link, until: s.From(s.Window)}
	c.event.Number = math.MinInt64
	sync, first := s.Sync, int64(-warmUp)
	if phy := c.link.PHY; phy != nil {
		c.longest, sync = phy.AirTime(c.link.DataLength, c.link.Encrypted), cmp.Or(sync, phy.Sync)
	}
	if s.Latency > 0 { // the peripheral is awake at the last event before time 0
		first = -1
	}
	for side := range c.ends {
		e := &c.ends[side]
		*e = end{connection: c, side: side, peer: &c.ends[1-side], rules: radio.Controllers[s.Spec.Controllers[side]], radio: s.Radios.Of(s.Index, side), usage: s.Usage[side]}
		e.signal.Network, e.signal.Sender, e.signal.Sync = s.Index, side, sync
		e.queue = queue{Traffic: c.link.Traffic[side], first: s.Draws.First[side], dataLength: c.link.DataLength}
		e.schedule = radio.Schedule{
			Activity: e, Role: radio.Role(side), Network: s.Index, Anchor: s.Offset, Interval: s.Interval, Next: first,
			Length: arith.Drifted(min(s.Spec.Reserved[side], s.Draws.Nominal), s.Draws.DriftPPM), Nominal: s.Draws.Nominal, Timeout: s.Timeout,
			Latency: int64(s.Latency), AccessAddress: s.Draws.AccessAddress, Sync: sync,
		}
		e.radio.Book(&e.schedule)
	}
	// These timers come after those of the radios, so that a peripheral whose radio starts at the anchor hears the central.
	for side := range c.ends {
		e := &c.ends[side]
		e.timer = s.Clock.New(func() { e.next(e) })
		if side == model.Peripheral && s.Latency > 0 && e.rules.Wakes && e.queue.Every > 0 {
			e.wake = s.Clock.New(func() { e.radio.Book(&e.schedule) })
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
	c.dropped = true
	if at < c.Window {
		c.until, c.log.Drops, c.log.DropTimes = c.From(at), 1, []int64{at}
	}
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

// beginEvent opens the record of an event that the central has got its radio for.
func (c *connection) beginEvent(k int64) {
	c.catchUp(k)
	c.event = tally.Event{Number: k, Start: c.Start(k), End: c.Start(k), Channel: c.Hopping.Channel(k), Grant: model.CentralBusy}
	c.open, c.answered, c.intact = true, false, 0
}

// noteAttendance records whether the peripheral listens to the central's first packet. A central cannot tell a
// peripheral with latency that is busy from one that sleeps, so that event is lost but does not count as blocked.
func (c *connection) noteAttendance(listens bool) {
	switch {
	case !listens && c.ends[model.Peripheral].schedule.Asleep(c.event.Number):
		c.event.Grant = model.Asleep
	case !listens && c.Latency == 0:
		c.event.Grant = model.PeripheralBusy
	default:
		c.event.Grant = model.Granted
	}
}

func (c *connection) notePacket(from *end, intact bool) {
	k := from.turn.Event
	if !c.open || k != c.event.Number || k < 0 || k >= c.until {
		return
	}
	c.event.End, c.event.Packets = c.Clock.Now, c.event.Packets+1
	c.event.Collided += int64(arith.Bit(from.signal.Collided))
	c.intact += int64(arith.Bit(intact))
	if from.repeated && from.header.PayloadBytes > 0 {
		from.flow.retransmissions++
	}
	c.tracePacket(&Packet{Signal: from.signal, Header: from.header, End: c.Clock.Now, Event: k, Number: from.place(0), Received: intact})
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
	for ; c.counted < min(k, c.until); c.counted++ {
		if c.open && c.counted == c.event.Number {
			c.logEvent(&c.event, c.answered, c.intact)
		} else {
			start := c.Start(c.counted)
			c.logEvent(&tally.Event{Number: c.counted, Start: start, End: start + c.Train.Length, Channel: c.Hopping.Channel(c.counted), Grant: model.CentralBusy}, false, 0)
		}
	}
	c.open = c.open && k <= c.event.Number
}

func (c *connection) logEvent(e *tally.Event, answered bool, intact int64) {
	c.log.Add(e, !answered && e.Grant != model.Asleep, c.Interval)
	if e.Grant != model.Asleep {
		unsent := int64(0)
		if !c.link.HasTraffic() {
			unsent = max(0, int64(c.Train.Packets())-e.Packets)
		}
		c.log.Unsent += unsent
		c.log.Undelivered += unsent + e.Packets - intact
	}
	c.traceEvent(e)
}

// End allows for an event that runs on through its interval. No BLE interval is longer than 4 s.
func (c *connection) End() int64 { return c.Window + min(c.Interval, 4*tick.Second) + c.Train.Length }

func (c *connection) Counts() tally.Counts {
	c.catchUp(c.until)
	if c.link.HasTraffic() {
		c.reportTraffic(&c.log.Figures)
	}
	return c.log.Counts
}
