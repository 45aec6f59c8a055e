package capture

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

const (
	defaultDataLength = 27
	maxMTUBytes       = 517
	mostInTrain       = 128 // a longer train is not told from others
)

// trains sum up what a connection's events carried.
type trains struct {
	event    event
	previous packet

	common       tally[string] // the payloads of the events that were seen from their anchor on, without a hole
	gaps         tally[time.Duration]
	answerEvery  tally[int64] // how many events pass from one reply to the next, weighted by that number
	lastAnswered int64        // the event of the last reply in this span, if there has been one
	anyAnswered  bool

	events, wholeEvents, empty int64
	eventsSpanned, anchorsSeen int64
	timeSpanned                time.Duration
	sides                      [ble.Peripheral + 1]flow
}

// An event is the one whose packets are coming.
type event struct {
	begun, whole, answered bool
	swapped                bool // the sniffer has mixed up the sides
	number                 int64
	payloads               []byte
	more                   [ble.Peripheral + 1]bool // each side's last MD
}

// A flow is the data of one direction.
type flow struct {
	messages, bytes int64 // bytes count the headers of L2CAP and ATT
	longest         int   // payload
	backlogs        int64 // events that ended with more data waiting
	last            packet
	lastEvent       int64 // counted over all spans
}

// place takes the next packet, once the line of its event has been followed up to it.
func (c *connection) place(p *packet) {
	if !p.damaged && (p.sender != ble.Peripheral || !c.phys.isSet) {
		if hidden := c.encrypted && p.at > c.encryptedAt && p.phy != c.announcedPHY; c.phys.isSet && c.announcedPHY != ble.UnknownPHY && !hidden {
			c.phys.set(p.phy, p.at) // the change is listed with its announcement
		} else {
			c.setPHY(p.phy, p.at)
		}
	}
	if c.current == nil {
		return
	}
	e := &c.event
	number, isAnchor := c.current.Place(p.at)
	if !e.begun || number != e.number {
		c.endEvent()
		*e = event{begun: true, number: number, whole: isAnchor, swapped: isAnchor && p.sender == ble.Peripheral, payloads: e.payloads[:0]}
	}
	p.sender = c.senderOf(p, isAnchor)
	e.answered = e.answered || p.sender == ble.Peripheral
	e.whole = e.whole && !p.damaged && len(e.payloads) < mostInTrain
	if len(e.payloads) < mostInTrain {
		e.payloads = append(e.payloads, min(p.payload, ble.MaxPayloadBytes))
	}
	if c.previous = *p; p.damaged {
		return
	}
	if e.more[p.sender] = p.header&ble.MD != 0; p.length == 0 {
		c.empty++
	}
	c.sides[p.sender].add(p, c.eventsSpanned+number)
}

// senderOf says who sent a packet, and notes whether it follows the one before without a hole.
func (c *connection) senderOf(p *packet, isAnchor bool) ble.Side {
	const shortestHole = 2*ble.IFS + 44*time.Microsecond
	e, sender := &c.event, p.sender
	if e.swapped {
		sender = sender.Other()
	}
	gap := p.at - c.previous.end()
	switch {
	case len(e.payloads) == 0 && isAnchor:
		return ble.Central
	case len(e.payloads) > 0 && (gap < shortestHole-10*time.Microsecond || sender == c.previous.sender.Other() && gap < 500*time.Microsecond):
		c.gaps.add(gap.Round(10*time.Microsecond), 1)
		return c.previous.sender.Other()
	}
	e.whole = false
	switch {
	case sender != ble.UnknownSide:
		return sender
	case len(e.payloads) > 0 && (p.header&ble.SN != 0) == (p.header&ble.NESN != 0): // as the central's are, while nothing is lost
		return ble.Central
	}
	return ble.Peripheral
}

func (c *connection) endEvent() {
	e := &c.event
	if !e.begun {
		return
	}
	e.begun = false
	c.events++
	if e.whole && (len(e.payloads) > 1 || !c.anyAnswered) {
		c.wholeEvents++
		c.common.add(string(e.payloads), 1)
	}
	for side, more := range e.more {
		if more {
			c.sides[side].backlogs++
		}
	}
	if !e.answered {
		return
	}
	if !c.anyAnswered { // the lone packets so far were those of events that the peripheral slept through
		c.common, c.wholeEvents = nil, 0
	} else if every := e.number - c.lastAnswered; c.lastAnswered >= 0 && every > 0 {
		c.answerEvery.add(every, every)
	}
	c.anyAnswered, c.lastAnswered = true, e.number
}

// add counts a packet's data, unless it repeats the one before.
func (f *flow) add(p *packet, event int64) {
	repeat := event-f.lastEvent <= 1 && (p.header^f.last.header)&ble.SN == 0 && p.length == f.last.length && p.digest == f.last.digest
	f.last, f.lastEvent = *p, event
	if llid := p.header.LLID(); !repeat && (llid == ble.Start || llid == ble.Continuation) {
		f.bytes, f.longest = f.bytes+int64(p.payload), max(f.longest, int(p.payload))
		if llid == ble.Start {
			f.messages++
		}
	}
}

// traffic returns nil if there was none.
func (f *flow) traffic(over time.Duration) *Traffic {
	if f.messages == 0 || over <= 0 {
		return nil
	}
	size := max(1, float64(f.bytes)/float64(f.messages)-ble.L2CAPHeaderBytes-ble.ATTHeaderBytes)
	every := over.Seconds() / float64(f.messages)
	return &Traffic{
		Messages: f.messages, Bytes: int(min(math.Round(size), math.MaxUint16)),
		Every: engine.Seconds(significant(max(every, 1e-4), 3)), KbitS: significant(8*size/every/1000, 4),
	}
}

// significant rounds x to that many digits.
func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it reads what it wrote
	return rounded
}

// filtered reports whether the file seems to keep only the packets that have data, and not just one channel.
func (c *connection) filtered(s *span) bool {
	return c.empty == 0 && !c.periodic && 2*c.anchorsSeen < c.eventsSpanned && s.hopping.Seen().Len() != 1
}

// describeTraffic gives a link its train, and its traffic where the train varies.
func (c *connection) describeTraffic(l *Link, s *span) {
	train, count := c.common.top()
	over := c.timeSpanned
	if c.filtered(s) {
		train, count = "\x00\x00", 0
		l.Notes = append(l.Notes, "The file has none of its empty packets, so it seems to be filtered. Events that it lacks are taken to be empty.")
	} else if share := float64(c.anchorsSeen) / float64(c.eventsSpanned); share < 0.95 {
		over = time.Duration(float64(over) * share)
		l.Notes = append(l.Notes, fmt.Sprintf("The sniffer saw %s of its anchors. The other events are taken to be like those.", table.Percent(share)))
	}
	if train == "" {
		train = "\x00\x00"
	}
	hasData := false
	for _, length := range []byte(train) {
		l.PayloadBytes, hasData = append(l.PayloadBytes, int(length)), hasData || length > 0
	}
	if gap, _ := c.gaps.top(); gap > 0 && (gap-ble.IFS).Abs() > 20*time.Microsecond && !s.rough {
		l.IFS = engine.FromDuration(gap)
	}
	if len(train) == 1 && !c.periodic {
		l.Notes = append(l.Notes, "No reply of its peripheral was seen.")
	}
	saturated := func(side ble.Side) bool { return 10*c.sides[side].backlogs >= 8*c.events && c.events >= 8 }
	if hasData && 3*count >= 2*c.wholeEvents && !saturated(ble.Central) && !saturated(ble.Peripheral) {
		return
	}
	l.MTUBytes = c.mtu.agreed()
	for side, into := range [...]**Traffic{ble.Central: &l.Downlink, ble.Peripheral: &l.Uplink} {
		t := c.sides[side].traffic(over)
		if into == nil || t == nil {
			continue
		}
		*into, l.DataLengthBytes = t, max(l.DataLengthBytes, defaultDataLength, min(c.sides[side].longest, ble.MaxPayloadBytes))
		if t.Saturated = saturated(ble.Side(side)); t.Saturated {
			l.MTUBytes = max(23, min(t.Bytes+ble.ATTHeaderBytes, maxMTUBytes))
		}
	}
}

// seenLatency returns how many events the peripheral mostly slept through, if the file can show that.
func (c *connection) seenLatency(s *span) (int, bool) {
	const leastReplies = 4
	every, events := c.answerEvery.top()
	if c.filtered(s) || 2*c.anchorsSeen < c.eventsSpanned || every == 0 || every > 500 || events < leastReplies*every {
		return 0, false
	}
	// Replies that the sniffer missed look like sleep, but are of all multiples of the true step.
	for _, other := range c.answerEvery {
		if other.value < every && every%other.value == 0 && other.weight/other.value >= events/every {
			every, events = other.value, other.weight
		}
	}
	return int(every - 1), true
}
