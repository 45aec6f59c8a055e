package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/cycle"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// An end is the central or the peripheral of a connection.
//
// Its radio starts each event. The central then prepares a packet and sends it at the anchor, while the peripheral
// listens. When a packet has been sent, the other end receives it, and either prepares its own or closes the event.
// An end that listens in vain closes too, and so does one whose radio stops it.
type end struct {
	*connection
	side     int
	peer     *end
	rules    *radio.Controller
	radio    radio.Radio
	schedule radio.Schedule
	usage    *radio.Usage
	timer    *timer.Timer
	next     func(*end) // what the timer does
	wake     *timer.Timer

	// Of the current event.
	state     state
	turn      radio.Turn
	report    radio.Report
	since     int64 // when the receiver went on
	sent      int   // packets
	damaged   int   // packets received in a row
	peerMore  bool  // the last intact packet announced more data
	lastReply bool  // it closes once this packet is sent

	// The packet that is sent until it is acknowledged.
	header   Header
	pending  bool
	repeated bool
	airTime  int64
	signal   medium.Signal

	queue queue
	flow  flow
}

type state uint8

const (
	closed  state = iota
	turning       // about to send
	sending
	listening
	receiving
)

// patience is how long a receiver waits past the time by which it should have caught a sync.
const patience = 20 * tick.Us

func (e *end) at(time int64, phase timer.Phase, next func(*end)) {
	e.next = next
	e.timer.Set(time, phase)
}

// Start begins an event.
func (e *end) Start(t radio.Turn) {
	e.turn, e.report, e.sent, e.damaged, e.peerMore, e.lastReply = t, radio.Report{}, 0, 0, false, false
	e.usage.HoldFor(e.Index, t.From, t.Until, e.Clock.Watch)
	e.usage.Open(e.Clock.Now)
	anchor := e.schedule.At(t.Event)
	if e.side == model.Peripheral {
		e.listen(anchor-t.Widening, anchor+t.Widening)
		return
	}
	e.beginEvent(t.Event)
	e.prepare(anchor)
}

// listen waits for a packet that starts by a certain time.
func (e *end) listen(from, latest int64) {
	e.state, e.since = listening, from
	e.at(latest+e.signal.Sync+patience, timer.Leave, (*end).close)
}

// prepare chooses the next packet, and sends it at the given time.
func (e *end) prepare(at int64) {
	now := e.Clock.Now
	e.header.PayloadBytes, e.airTime = e.upcoming()
	e.repeated, e.pending = e.pending, true
	if e.link.HasTraffic() {
		e.header.More = e.queue.behind(e.header.PayloadBytes, now)
	} else {
		e.header.More = e.place(1) < e.Train.Packets()
	}
	if e.header.More && e.link.PHY != nil {
		e.header.More = now+e.rules.MoreNeeds(e.side, e.airTime, e.longest) < e.limit()
	}
	e.state = turning
	e.at(at, timer.Enter, (*end).send)
}

// place returns the place in the train of this end's next packet, or of a later one.
func (e *end) place(later int) int { return 2*(e.sent+later) + e.side }

// upcoming returns the payload and the air time of the next packet. The air time is 0 when there is none.
func (e *end) upcoming() (payload int, airTime int64) {
	switch p := e.place(0); {
	case e.link.HasTraffic() && e.pending:
		return e.header.PayloadBytes, e.airTime
	case e.link.HasTraffic():
		payload = e.queue.piece(e.Clock.Now)
	case p < len(e.link.Payloads):
		payload = e.link.Payloads[p]
	case p < e.Train.Packets():
		return 0, e.Train.End[p] - e.Train.Start[p]
	case e.link.PHY == nil:
		return 0, 0
	}
	return payload, e.link.PHY.AirTime(payload, e.link.Encrypted)
}

// limit returns the time by which the event has to be over.
func (e *end) limit() int64 {
	if e.link.NoExtension {
		return min(e.radio.Limit(&e.schedule), e.turn.Until)
	}
	return e.radio.Limit(&e.schedule)
}

func (e *end) send() {
	now, peer := e.Clock.Now, e.peer
	e.state, e.signal.Channel = sending, e.channel(e.turn.Event)
	e.Medium.Begin(&e.signal, now)
	e.Clock.Watch.Begin(cycle.Sent{Network: e.Index, Event: e.turn.Event}, now)
	heard := peer.state == listening && peer.turn.Event == e.turn.Event
	if heard {
		peer.state = receiving
		peer.timer.Stop()
	}
	if e.side == model.Central && e.sent == 0 {
		e.noteAttendance(heard)
	}
	e.at(now+e.airTime, timer.Leave, (*end).finishSending)
}

func (e *end) finishSending() {
	intact := e.endPacket(false)
	switch {
	case e.state == closed: // the peer has dropped the link
	case e.link.PHY == nil && e.Train.Packets() == 1: // nothing is sent back, so nothing is missed
		e.report.Intact, e.report.IntactAt = intact, e.Clock.Now
		e.close()
	case e.lastReply:
		e.close()
	default:
		e.listen(e.Clock.Now+e.link.IFS, e.Clock.Now+e.link.IFS)
	}
}

// endPacket takes the packet off the air, whole or cut off, and reports whether the peer received it intact.
func (e *end) endPacket(cut bool) (intact bool) {
	now, peer := e.Clock.Now, e.peer
	e.Medium.End(&e.signal)
	e.Clock.Watch.End(cycle.Sent{Network: e.Index, Event: e.turn.Event}, now)
	e.usage.Send(e.signal.Start, now)
	caught := peer.state == receiving && !e.signal.SyncLost && now >= e.signal.Start+min(e.signal.Sync, e.airTime)
	intact = caught && !cut && !e.signal.Collided && !e.lostAnyway(e.turn.Event, e.place(0))
	e.notePacket(e, intact)
	e.sent, e.state = e.sent+1, turning
	switch {
	case intact:
		peer.receive(e.header)
	case caught: // the receiver goes by the length in the header
		peer.at(e.signal.Start+e.airTime, timer.Leave, (*end).receiveDamaged)
	case peer.state == receiving:
		peer.at(now, timer.Leave, (*end).close)
	}
	return intact
}

// receive takes an intact packet: it may acknowledge this end's last, and it may be new.
func (e *end) receive(h Header) {
	now := e.Clock.Now
	e.report.Heard, e.report.Intact, e.report.IntactAt = true, true, now
	e.damaged, e.peerMore = 0, h.More
	if e.pending && h.NESN != e.header.SN {
		e.header.SN, e.pending = h.NESN, false
		e.queue.acknowledge(e.header.PayloadBytes, now)
	}
	if h.SN == e.header.NESN {
		e.header.NESN = !h.SN
		e.peer.deliver(h.PayloadBytes)
	}
	e.answer()
}

func (e *end) receiveDamaged() {
	e.report.Heard = true
	e.damaged++
	e.answer()
}

// answer sends the next packet after one that was caught, or closes the event.
func (e *end) answer() {
	now := e.Clock.Now
	e.usage.Listen(e.since, now)
	e.state = turning
	payload, airTime := e.upcoming()
	retry := e.rules.Retries && e.link.HasTraffic() && payload > 0
	goOn := airTime > 0 && (e.damaged < 2 || e.side == model.Peripheral && e.rules.Retries)
	if goOn && e.side == model.Central {
		wanted := e.header.More || e.peerMore || e.damaged > 0 || retry && e.pending
		goOn = wanted && e.sent != e.link.MostPairs && e.fits(airTime)
	}
	if !goOn {
		e.close()
		return
	}
	e.prepare(now + e.link.IFS)
	e.lastReply = e.side == model.Peripheral && (e.damaged == 2 || !e.header.More && !e.peerMore && e.damaged == 0 && !retry)
}

// fits reports whether the central has the time for a further pair of packets.
func (e *end) fits(airTime int64) bool {
	needs := e.rules.PairNeeds(airTime, e.longest)
	if e.link.NoExtension {
		needs = max(needs, 2*e.link.IFS+airTime+e.longest)
	}
	return e.link.PHY == nil || e.Clock.Now+needs <= e.limit()
}

// Stop cuts off the event.
func (e *end) Stop() {
	if e.state == sending {
		e.endPacket(true)
	}
	e.report.Stopped = true
	e.close()
}

func (e *end) close() {
	now := e.Clock.Now
	if e.state == listening || e.state == receiving {
		e.usage.Listen(e.since, now)
	}
	e.usage.Close(now)
	e.traceHold(e.side, e.turn.From, max(now, e.turn.Until))
	if now > e.turn.Until {
		e.usage.HoldFor(e.Index, e.turn.From, now, e.Clock.Watch)
	}
	e.state = closed
	e.timer.Stop()
	e.noteClose(e)
	e.report.Waiting = e.queue.holds(e.queue.oldest, now)
	if e.wake != nil && !e.report.Waiting && !e.dropped {
		e.wake.Set(e.queue.handedOver(e.queue.oldest), timer.Enter)
	}
	e.radio.Close(&e.schedule, e.report)
}
