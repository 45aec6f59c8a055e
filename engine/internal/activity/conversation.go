package activity

import (
	"cmp"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A conversation is the part of a connection that needs no timers: its two talkers, and the counts of its events.
type conversation struct {
	dropped bool
	until   int64 // the events from this one on will not be in the log
	counted int64 // and those before this one are
	log     tally.Log
	flows   [2]flow
	talkers [2]talker

	etiquettes [2]etiquette
	Setting
}

// warmUp is how many events before time 0 a connection starts, so that it has settled by then.
const warmUp = 8

func (c *conversation) setUp(s Setting) {
	c.Setting, c.until = s, s.From(s.Window)
	link := &s.Spec.Link
	for side := range c.talkers {
		rules := radio.Controllers[s.Spec.Controllers[side]]
		c.etiquettes[side] = etiquette{side: side, traffic: link.HasTraffic(), retries: rules.Retries, window: s.Window, link: link, train: s.Train, rules: rules}
		if link.PHY != nil {
			c.etiquettes[side].longest = link.PHY.AirTime(link.DataLength, link.Encrypted)
		}
		c.talkers[side] = talker{etiquette: &c.etiquettes[side], peer: &c.talkers[1-side], flow: &c.flows[side], queue: newQueue(link.Traffic[side], s.Draws.First[side])}
	}
}

// schedule returns what one side asks of its radio.
func (c *conversation) schedule(side int, a radio.Activity) radio.Schedule {
	sync, first := c.Sync, int64(-warmUp)
	if phy := c.Spec.Link.PHY; phy != nil {
		sync = cmp.Or(sync, phy.Sync)
	}
	if c.Latency > 0 { // the peripheral is awake at the last event before time 0
		first = -1
	}
	return radio.Schedule{
		Activity: a, Role: radio.Role(side), Network: c.Index, Anchor: c.Offset, Interval: c.Interval, Next: first,
		Length: min(arith.Drifted(min(c.Spec.Reserved[side], c.Draws.Nominal), c.Draws.DriftPPM), c.Interval), Nominal: c.Draws.Nominal, Timeout: c.Timeout,
		Latency: int64(c.Latency), AccessAddress: c.Draws.AccessAddress, Sync: sync,
	}
}

// wakes reports whether a side cuts its latency short when a message is handed over.
func (c *conversation) wakes(side int) bool {
	t := &c.talkers[side]
	return side == model.Peripheral && c.Latency > 0 && t.rules.Wakes && t.queue.Every > 0
}

// attendance returns the grant of an event in which the central sends. A central cannot tell a peripheral
// with latency that is busy from one that sleeps, so that event is lost but does not count as blocked.
func (c *conversation) attendance(listens, asleep bool) model.Grant {
	switch {
	case !listens && asleep:
		return model.Asleep
	case !listens && c.Latency == 0:
		return model.PeripheralBusy
	}
	return model.Granted
}

func (c *conversation) noteDrop(at int64) {
	c.dropped = true
	if at < c.Window {
		c.until, c.log.Drops, c.log.DropTimes = c.From(at), 1, []int64{at}
	}
}

// logBlocked logs the events before k that are not yet in the log, as ones that the central did not get its radio for.
func (c *conversation) logBlocked(k int64) {
	for c.counted < min(k, c.until) {
		start := c.Start(c.counted)
		c.logEvent(&tally.Event{Number: c.counted, Start: start, End: start + c.Train.Length, Channel: c.Hopping.Channel(c.counted), Grant: model.CentralBusy}, false, 0)
	}
}

// logEvent logs the next event, given whether the central received anything intact, and how many packets arrived so.
func (c *conversation) logEvent(e *tally.Event, answered bool, intact int64) {
	if c.counted++; c.log.InLongest() && (answered || e.Grant == model.Asleep) {
		c.Clock.Watch.Once()
	}
	c.log.Add(e, !answered && e.Grant != model.Asleep, c.Interval)
	if e.Grant != model.Asleep {
		unsent := c.unsent(e.Packets)
		c.log.Unsent += unsent
		c.log.Undelivered += unsent + e.Packets - intact
	}
	c.traceEvent(e)
}

// unsent returns how much of its train is missing from an event of that many packets.
func (c *conversation) unsent(packets int64) int64 {
	if c.etiquettes[0].traffic {
		return 0
	}
	return max(0, int64(c.Train.Packets())-packets)
}

// End allows for an event that runs on through its interval. No BLE interval is longer than 4 s.
func (c *conversation) End() int64 { return c.Window + min(c.Interval, 4*tick.Second) + c.Train.Length }

func (c *conversation) Counts() tally.Counts {
	c.logBlocked(c.until)
	if c.Spec.Link.HasTraffic() {
		c.reportTraffic(&c.log.Figures)
	}
	return c.log.Counts
}
