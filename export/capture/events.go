package capture

import (
	"cmp"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/grid"
	"github.com/hopskip-sim/hopskip/export/capture/internal/hop"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A span is a stretch of a connection whose anchors lie on one line.
type span struct {
	grid.Line
	hopping hop.Follower
	isFirst bool
	rough   bool // its times were made from event counters, so they tell nothing of the clock
}

// spans are those of one connection.
type spans struct {
	current   *span
	longest   []*span              // for each interval
	intervals tally[time.Duration] // for how many nanoseconds each was held

	failures int // how many parts in a row showed no interval
	pause    int // how many are not searched after that, since searches are dear
}

// flush finds the events of the waiting packets, and passes the packets on.
func (c *connection) flush() {
	packets := c.waiting
	c.waiting = nil
	if len(packets) == 0 {
		return
	}
	c.inferPHYs(packets)
	moveToStarts(packets)
	runs, rough := c.runsOf(packets)
	next := 0
	passOn := func(to int) {
		for ; next < to; next++ {
			c.place(&packets[next])
		}
	}
	for _, run := range runs {
		for i, m := range run.Marks {
			passOn(int(m.Packet))
			switch s := c.current; {
			case s == nil || s.Interval != run.Interval:
				if !run.Leads(run.Marks[i:], max(1, min(len(run.Marks)/8, 4))) {
					continue
				}
				c.beginSpan(run.Grid, m)
			case s.Add(run.Marks[i:]):
			case s.GoesOn(run.Marks[i:]):
				continue
			default:
				c.beginSpan(run.Grid, m)
			}
			c.current.rough = c.current.rough || rough
			if m.Channel >= 0 {
				c.current.hopping.Add(c.current.Event, int(m.Channel))
			}
		}
	}
	passOn(len(packets))
}

// isIFS reports whether a gap is that between the packets of an event, as exactly as sniffers tell.
func isIFS(gap time.Duration) bool { return (gap - ble.IFS).Abs() <= 8*time.Microsecond }

// inferPHYs gives a PHY to packets whose file does not. The time to the next packet tells 2M from 1M,
// and where there is none the PHY stays as it was.
func (c *connection) inferPHYs(packets []packet) {
	phy := cmp.Or(c.phys.value, ble.PHY1M)
	for i := len(packets) - 1; i >= 0; i-- {
		p := &packets[i]
		for _, tried := range []ble.PHY{ble.PHY1M, ble.PHY2M} {
			if p.phy == ble.UnknownPHY && i+1 < len(packets) && isIFS(packets[i+1].at-p.at-tried.AirTime(int(p.length))) {
				p.phy = tried
			}
		}
		phy = cmp.Or(p.phy, phy)
	}
	for i := range packets {
		phy = cmp.Or(packets[i].phy, phy)
		packets[i].phy = phy
	}
}

// moveToStarts corrects the times of a sniffer that notes when packets end.
func moveToStarts(packets []packet) {
	votes := 0
	for i := 1; i < len(packets); i++ {
		before, p := &packets[i-1], &packets[i]
		if isIFS(p.at - before.end()) {
			votes--
		}
		if isIFS(p.at - before.at - (p.end() - p.at)) {
			votes++
		}
	}
	if votes < 3 {
		return
	}
	for i := range packets {
		packets[i].at -= packets[i].end() - packets[i].at
	}
}

// runsOf divides the packets by interval. If their times are too rough for that, it replaces them.
func (c *connection) runsOf(packets []packet) (runs []grid.Run, rough bool) {
	if c.pause--; c.pause >= 0 {
		return nil, false
	}
	defer func() {
		if c.failures++; runs != nil {
			c.failures = 0
		}
		c.pause = c.failures * c.failures / 4
	}()
	hints := grid.Hints{Announced: c.announced, Complete: c.startSeen && !c.encrypted}
	if c.current != nil {
		hints.Current = c.current.Grid
	}
	// A new channel shows that an event has begun. Without channels only a silence does, of a length that must be tried.
	silences := []time.Duration{7 * time.Millisecond}
	if packets[0].channel < 0 {
		silences = []time.Duration{5 * time.Millisecond, time.Millisecond, ble.IFS + 40*time.Microsecond}
	}
	var share, most float64
	for _, silence := range silences {
		if found, fitting, evidence := grid.Split(marksOf(packets, silence), hints); runs == nil || evidence > most {
			runs, share, most = found, fitting, evidence
		}
	}
	if share >= 0.4 {
		return runs, false
	}
	marks := marksOf(packets, silences[0])
	interval, events := grid.Rough(marks, hints)
	if interval == 0 {
		return runs, false
	}
	retime(packets, marks, events, interval)
	return []grid.Run{{Grid: grid.Grid{Interval: interval, Period: float64(interval), Measured: float64(time.Hour)}, Marks: marks}}, true
}

// marksOf picks the packets that may be anchors. In a file of replies alone, each is taken to answer an empty packet.
func marksOf(packets []packet, silence time.Duration) []grid.Mark {
	var anchors, replies []grid.Mark
	for i := range packets {
		p := &packets[i]
		if i > 0 && p.channel == packets[i-1].channel && p.at-packets[i-1].end() < silence && !nextCounter(&packets[i-1], p) {
			continue
		}
		m := grid.Mark{At: p.at, Counter: p.counter, Channel: p.channel, Packet: int32(i)}
		if swapped(packets[i:]) {
			m.Counter = -1
			anchors = append(anchors, m)
			continue
		}
		if p.sender != ble.Peripheral {
			anchors = append(anchors, m)
			continue
		}
		m.At -= p.phy.AirTime(0) + ble.IFS
		replies = append(replies, m)
	}
	if 4*len(anchors) < len(replies) {
		return replies
	}
	return anchors
}

// swapped reports whether an event of two packets starts with the peripheral's. The nRF Sniffer can get the sides wrong so for minutes.
func swapped(from []packet) bool {
	return len(from) > 1 && from[0].sender == ble.Peripheral && from[1].sender == ble.Central && isIFS(from[1].at-from[0].end()) &&
		(from[0].header|from[1].header)&ble.MD == 0
}

func nextCounter(before, p *packet) bool {
	return p.sender == ble.Central && p.counter == before.counter+1
}

// retime puts each mark on its event's anchor, with the packets that follow it close behind.
func retime(packets []packet, marks []grid.Mark, events []int64, interval time.Duration) {
	origin, next := marks[0].At, 0
	for i := int(marks[0].Packet); i < len(packets); i++ {
		p := &packets[i]
		if next == len(marks) || i != int(marks[next].Packet) {
			p.at = packets[i-1].end() + ble.IFS
			continue
		}
		m := &marks[next]
		anchor := origin + time.Duration(events[next])*interval
		p.at, m.At, next = anchor+p.at-m.At, anchor, next+1
	}
}

func (c *connection) beginSpan(g grid.Grid, m grid.Mark) {
	before := c.current
	c.endSpan()
	c.current = &span{Line: grid.NewLine(g, m.At), isFirst: before == nil}
	c.current.hopping.Expected = c.expectedHopping(m)
	unannounced := !slices.Contains(c.announced, g.Interval) || c.encrypted && m.At > c.encryptedAt && c.timings.value.interval != g.Interval
	if unannounced && (before == nil || before.Interval != g.Interval) {
		c.change(m.At, noInstant, "interval", timeText(g.Interval))
	}
}

// expectedHopping returns the sequence from a span's first mark on, as far as the start and the event counter give it.
func (c *connection) expectedHopping(m grid.Mark) hop.Sequence {
	s, counter := c.hopping, int(m.Counter)
	s.Address = c.key.address
	if since := m.At - c.firstWindow; counter < 0 && c.current.isFirst && len(c.announced) == 1 && since < 500*c.current.Interval {
		counter = int(max(0, since+ble.IntervalStep/2) / c.current.Interval)
	}
	switch {
	case !c.startSeen || s.Phase < 0 || counter < 0:
		s.Phase = -1
	case s.Algorithm == engine.Algorithm2:
		s.Phase = counter
	default:
		s.Phase = (counter + 1) * s.Hop % ble.DataChannels
	}
	return s
}

func (c *connection) endSpan() {
	s := c.current
	if s == nil {
		return
	}
	c.endEvent()
	c.eventsSpanned += s.Event + 1
	c.anchorsSeen += s.Anchors
	c.timeSpanned += time.Duration(s.Event+1) * s.Interval
	c.lastAnswered = -1
	c.intervals.add(s.Interval, int64(s.Last-s.First))
	switch i := slices.IndexFunc(c.longest, func(l *span) bool { return l.Interval == s.Interval }); {
	case i < 0:
		c.longest = append(c.longest, s)
	case s.Event > c.longest[i].Event:
		c.longest[i] = s
	}
	const mostKept = 8
	if len(c.longest) > mostKept {
		ranked := c.intervals.ranked()[:mostKept]
		c.longest = slices.DeleteFunc(c.longest, func(l *span) bool { return !slices.Contains(ranked, l.Interval) })
	}
}

// longestSpan ends the last span, and returns the longest one with the interval that was held longest, or nil.
func (c *connection) longestSpan() *span {
	c.flush()
	c.endSpan()
	for _, interval := range c.intervals.ranked() {
		if i := slices.IndexFunc(c.longest, func(l *span) bool { return l.Interval == interval }); i >= 0 {
			return c.longest[i]
		}
	}
	return nil
}
