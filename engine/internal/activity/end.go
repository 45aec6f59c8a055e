package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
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
	*talker
	peer     *end
	radio    radio.Radio
	schedule radio.Schedule
	usage    *radio.Usage
	timer    *timer.Timer
	next     func(*end) // what the timer does
	wake     *timer.Timer

	// Of the current event.
	state   state
	turn    radio.Turn
	report  radio.Report
	since   int64 // when the receiver went on
	garbled bool  // it receives a packet that is damaged
	signal  medium.Signal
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
	e.turn, e.report = t, radio.Report{}
	e.beginEvent()
	e.usage.HoldFor(e.Index, t.From, t.Until, e.Clock.Watch)
	e.usage.Open(e.Clock.Now)
	anchor := e.schedule.At(t.Event)
	if e.side == model.Peripheral {
		e.listen(anchor-t.Widening, anchor+t.Widening)
		return
	}
	e.openRecord(t.Event)
	e.watchQueue()
	e.prepareFirst(e.Clock.Now)
	e.state = turning
	e.at(anchor, timer.Enter, (*end).send)
}

// listen waits for a packet that starts by a certain time.
func (e *end) listen(from, latest int64) {
	e.state, e.since = listening, from
	e.at(latest+e.signal.Sync+patience, timer.Leave, (*end).close)
}

// hasRadioUntil reports whether the event may go on until a time.
func (e *end) hasRadioUntil(time int64) bool {
	w := e.Clock.Watch
	return !w.Before(e.radio.Limit(&e.schedule), w.At(time)) && (!e.link.NoExtension || !w.Before(replay.Moment{Time: e.turn.Until, Owner: e.Index}, w.At(time)))
}

func (e *end) send() {
	now, peer := e.Clock.Now, e.peer
	e.state, e.signal.Channel = sending, e.channel(e.turn.Event)
	e.Medium.Begin(&e.signal, now)
	e.watchPacket(&e.signal, e.turn.Event)
	heard := peer.state == listening && peer.turn.Event == e.turn.Event
	if heard {
		peer.state = receiving
		peer.timer.Stop()
	}
	if e.side == model.Central && e.sent == 0 {
		e.event.Grant = e.attendance(heard, peer.schedule.Asleep(e.event.Number))
	}
	e.at(now+e.airTime, timer.Leave, (*end).finishSending)
}

func (e *end) finishSending() {
	intact := e.endPacket(false)
	switch {
	case e.state == closed: // the peer has dropped the link
	case e.link.PHY == nil && e.train.Packets() == 1: // nothing is sent back, so nothing is missed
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
	e.Clock.Watch.End(e.Index, e.turn.Event)
	e.usage.Send(e.signal.Start, now)
	caught := peer.state == receiving && !e.signal.SyncLost && now >= e.signal.Start+min(e.signal.Sync, e.airTime)
	intact = caught && !cut && !e.signal.Collided && !e.lostAnyway(e.turn.Event, e.place(0))
	e.notePacket(e, intact)
	e.sent, e.state = e.sent+1, turning
	switch {
	case intact:
		peer.receiveIntact()
	case caught: // the receiver goes by the length in the header
		peer.garbled = true
		peer.at(e.signal.Start+e.airTime, timer.Leave, (*end).receiveDamaged)
	case peer.state == receiving:
		peer.at(now, timer.Leave, (*end).close)
	}
	return intact
}

func (e *end) receiveIntact() {
	e.report.Heard, e.report.Intact, e.report.IntactAt = true, true, e.Clock.Now
	e.watchQueue()
	if w, from := e.Clock.Watch, e.peer; e.receive(e.Clock.Now) && from.queue.Every > 0 && w != nil {
		w.Passes(&from.flow.delays, replay.Moment{Time: from.queue.due, Owner: replay.Queue(e.Index, from.side)}, w.Now)
	}
	e.answer()
}

func (e *end) receiveDamaged() {
	e.report.Heard, e.garbled = true, false
	e.damaged++
	e.watchQueue()
	e.answer()
}

// answer sends the next packet after one that was caught, or closes the event.
func (e *end) answer() {
	now := e.Clock.Now
	e.usage.Listen(e.since, now)
	e.state = turning
	if e.answers(now) {
		e.at(now+e.link.IFS, timer.Enter, (*end).send)
	} else {
		e.close()
	}
}

// Stop cuts off the event.
func (e *end) Stop() {
	e.Clock.Watch.Takes(e.Index)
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
	e.state, e.garbled = closed, false
	e.timer.Stop()
	e.noteClose(e)
	e.watchQueue()
	e.report.Waiting = e.queue.holds(now)
	if e.wake != nil && !e.report.Waiting && !e.dropped {
		e.wake.Set(e.queue.due, timer.Enter)
	}
	e.radio.Close(&e.schedule, e.report)
}
