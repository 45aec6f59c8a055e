package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// An exchange runs the periodic events of two devices that send one packet at a time. It books their radios, puts
// the packets on the air and keeps the counts. Its protocol says what to send: LE Audio and 802.15.4 each have one.
type exchange struct {
	Setting
	protocol protocol
	sides    [2]party
	timer    *timer.Timer
	next     func(*exchange) // what the timer does

	event   tally.Event // the current one
	planned transmission
	signal  medium.Signal
	onAir   bool
	intact  int64 // packets of this event

	log   tally.Log
	until int64 // the first event that is not counted
}

// A protocol decides on the packets of an [exchange].
type protocol interface {
	// open begins the event k.
	open(k int64)
	// plan returns the next packet of the event, or false when there is none.
	plan() (transmission, bool)
	// learn tells what became of that packet.
	learn(arrival)
}

// A transmission is a packet that a protocol wants to send.
type transmission struct {
	at, airTime int64 // at counts from the event's start
	sender      int
	channel     uint8
	checkOnly   bool // the sender only checks the channel. If it is clear, that counts as intact
}

// An arrival is how much of a packet reached the other side.
type arrival uint8

const (
	unsent  arrival = iota // the sender did not have its radio
	missed                 // the receiver did not listen, or lost the sync
	damaged                // it was caught, but not intact
	intact
)

// A party is one side of an exchange, as its radio sees it.
type party struct {
	*exchange
	side     int
	radio    radio.Radio
	schedule radio.Schedule
	turn     radio.Turn
	holding  bool
	report   radio.Report
}

// start books the radios, each in its role, and waits for the last event before time 0.
func (x *exchange) start(s Setting, p protocol, sync int64, roles [2]radio.Role) {
	x.Setting, x.protocol, x.until = s, p, s.From(s.Window)
	x.signal = medium.Signal{Source: medium.Source{Network: s.Index, Band: s.Hopping.Map.Band}, Sync: sync}
	for side := range x.sides {
		p := &x.sides[side]
		*p = party{exchange: x, side: side, radio: s.Radios.Of(s.Index, side)}
		p.schedule = radio.Schedule{
			Activity: p, Role: roles[side], Network: s.Index, Anchor: s.Offset, Interval: s.Interval, Next: -1,
			Length: min(max(s.Spec.Reserved[side], s.Train.Length), s.Interval), Nominal: s.Draws.Nominal, AccessAddress: s.Draws.AccessAddress, Sync: sync,
		}
		p.radio.Book(&p.schedule)
	}
	// This timer comes after those of the radios, so that it finds the turns that start at the anchor.
	x.timer, x.event.Number = s.Clock.New(func() { x.next(x) }), -1
	x.at(s.Start(-1), timer.Enter, (*exchange).openEvent)
}

func (x *exchange) at(time int64, phase timer.Phase, next func(*exchange)) {
	x.next = next
	x.timer.Set(time, phase)
}

func (x *exchange) holds(side int) bool {
	return x.sides[side].holding && x.sides[side].turn.Event == x.event.Number
}

func (x *exchange) counts(event int64) bool { return event >= 0 && event < x.until }

func (x *exchange) openEvent() {
	k, now := x.event.Number, x.Clock.Now
	x.event, x.intact = tally.Event{Number: k, Start: now, End: now + x.Train.Length}, 0
	if !x.holds(model.Central) {
		x.event.Grant = model.CentralBusy
	} else if !x.holds(model.Peripheral) {
		x.event.Grant = model.PeripheralBusy
	}
	x.protocol.open(k)
	x.proceed()
}

// proceed waits for the next packet that ends within the interval, or closes the event.
func (x *exchange) proceed() {
	var more bool
	for x.planned, more = x.protocol.plan(); more; x.planned, more = x.protocol.plan() {
		if t := &x.planned; x.holds(t.sender) && t.at+t.airTime <= x.Interval {
			x.at(x.event.Start+t.at, timer.Enter, (*exchange).send)
			return
		}
		x.protocol.learn(unsent)
	}
	x.closeEvent()
}

func (x *exchange) send() {
	t, now := &x.planned, x.Clock.Now
	x.signal.Sender, x.signal.Channel = t.sender, t.channel
	switch {
	case !x.holds(t.sender):
		x.protocol.learn(unsent)
	case t.checkOnly && x.Medium.Busy(x.signal.Source, now):
		x.protocol.learn(damaged)
	case t.checkOnly:
		x.protocol.learn(intact)
	default:
		x.onAir = true
		x.Medium.Begin(&x.signal, now)
		x.at(now+t.airTime, timer.Leave, (*exchange).finishSending)
		return
	}
	x.proceed()
}

func (x *exchange) finishSending() {
	x.endPacket()
	x.proceed()
}

// endPacket takes the packet off the air, whole or cut off.
func (x *exchange) endPacket() {
	s, e, now := &x.signal, &x.event, x.Clock.Now
	x.Medium.End(s)
	x.onAir = false
	receiver, fate := 1-s.Sender, intact
	switch {
	case !x.holds(receiver) || s.SyncLost:
		fate = missed
	case s.Collided || now < s.Start+x.planned.airTime || x.lostAnyway(e.Number, int(e.Packets)):
		fate = damaged
	}
	x.Usage[s.Sender].Send(s.Start, now)
	if report := &x.sides[receiver].report; x.holds(receiver) {
		x.Usage[receiver].Listen(s.Start, now)
		report.Heard = report.Heard || fate >= damaged
		if fate == intact {
			report.Intact, report.IntactAt = true, now
		}
	}
	if x.Trace.Packet != nil && x.counts(e.Number) {
		x.tracePacket(&Packet{Signal: *s, End: now, Event: e.Number, Number: int(e.Packets), Received: fate == intact})
	}
	e.End, e.Packets, e.Collided = now, e.Packets+1, e.Collided+int64(arith.Bit(s.Collided))
	x.intact += int64(arith.Bit(fate == intact))
	x.protocol.learn(fate)
}

func (x *exchange) closeEvent() {
	e := &x.event
	if x.counts(e.Number) {
		x.log.Add(e, x.intact == 0, x.Interval)
		x.log.Undelivered += e.Packets - x.intact
		x.traceEvent(e)
	}
	for side := range x.sides {
		if x.holds(side) {
			x.sides[side].release()
		}
	}
	e.Number++
	x.at(x.Start(e.Number), timer.Enter, (*exchange).openEvent)
}

// Start is part of [radio.Activity].
func (p *party) Start(t radio.Turn) {
	p.turn, p.holding, p.report = t, true, radio.Report{}
	p.Usage[p.side].Hold(t.From, t.Until)
	p.Usage[p.side].Open(p.Clock.Now)
}

// Stop is part of [radio.Activity].
func (p *party) Stop() {
	if p.onAir && p.signal.Sender == p.side && p.holds(p.side) {
		p.endPacket()
		p.at(p.Clock.Now, timer.Leave, (*exchange).proceed)
	}
	p.report.Stopped = true
	p.release()
}

// Drop is never called, since nothing is supervised.
func (p *party) Drop(int64) {}

func (p *party) release() {
	p.Usage[p.side].Hold(p.turn.From, p.Clock.Now)
	p.Usage[p.side].Close(p.Clock.Now)
	p.traceHold(p.side, p.turn.From, max(p.Clock.Now, p.turn.Until))
	p.holding = false
	p.radio.Close(&p.schedule, p.report)
}
