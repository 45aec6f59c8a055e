package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A sweptLink is a connection in a [Sweep]. It does what two [end]s would, but needs no timers: only one packet
// is under way at a time, and each end knows beforehand when its radio would cut it off.
type sweptLink struct {
	// Of the current event.
	due      timer.Instant // of the packet's start, or of its end once it is on the air
	from, to *sweptEnd     // its sender and its receiver
	onAir    bool
	running  bool
	coasting bool // see [radio.Seat.Coasting]
	wasCut   bool
	lossy    bool
	event    tally.Event
	intact   int64 // packets
	signal   medium.Signal

	coastLength, coastSilence int64
	lead, ifs                 int64
	lastEnd                   int64 // of the latest packet

	// For the memo, of an event in which it coasts.
	trail         trail
	lookAhead     int64    // how far past a packet a talker has looked for the event's limit
	retransmitted int64    // before the event
	emptied       [2]int64 // likewise

	ends [2]sweptEnd
	conversation
}

type sweptEnd struct {
	*talker
	open     bool
	listens  bool
	took     bool // it has the radio for the current event
	report   radio.Report
	cut      timer.Instant
	closedAt int64
	since    int64 // when the receiver goes on
	usage    *radio.Usage
	turn     *radio.Turn
	seat     radio.Seat
}

var uncut = timer.At(tick.Never, timer.Leave)

func newSweptLink(s Setting, rotas [2]*radio.Rota) *sweptLink {
	l := &sweptLink{ifs: s.Spec.Link.IFS, lossy: s.Spec.Loss > 0, lastEnd: -tick.Never}
	l.setUp(s)
	for side := range l.ends {
		e := &l.ends[side]
		e.talker, e.usage, e.seat.Schedule = &l.talkers[side], s.Usage[side], l.schedule(side, l)
		e.mayLast = func(until int64) bool {
			if l.lookAhead = max(l.lookAhead, e.mostNeeds()); e.link.NoExtension {
				l.stopCoasting()
			}
			return until <= e.seat.Limit(l.event.Number) && (!e.link.NoExtension || until <= e.turn.Until)
		}
		rotas[side].Book(&e.seat)
	}
	l.signal.Network, l.signal.Sync, l.event.Number = s.Index, l.ends[0].seat.Sync, l.ends[0].seat.Next-1
	return l
}

// prepareCoasting follows [radio.Rota.Fits].
func (l *sweptLink) prepareCoasting() {
	central, peripheral := &l.ends[model.Central], &l.ends[model.Peripheral]
	length, silence := central.seat.Coasting()
	otherLength, otherSilence := peripheral.seat.Coasting()
	l.coastLength, l.coastSilence, l.lead = min(length, otherLength)-l.timeout(0), min(silence, otherSilence), central.seat.Lead()
	if central.usage != nil || peripheral.usage != nil || l.coastLength <= 0 {
		l.coastSilence = -tick.Never
	}
}

// timeout returns when an end gives up that listens after a packet.
func (l *sweptLink) timeout(packetEnd int64) int64 {
	return packetEnd + l.ifs + l.signal.Sync + patience
}

// Start and Stop are never called by a rota.
func (l *sweptLink) Start(radio.Turn) {}
func (l *sweptLink) Stop()            {}

func (l *sweptLink) Drop(at int64) {
	if l.dropped {
		return
	}
	k, now := l.event.Number, l.Clock.Now
	l.noteDrop(at)
	l.require(now < l.event.Start+l.Interval && now >= l.event.Start)
	for side := range l.ends {
		e := &l.ends[side]
		l.require(e.usage == nil || e.seat.MayDrop(k))
		e.seat.Cancel()
	}
	for side := range l.ends {
		if e := &l.ends[side]; e.open {
			l.close(e, now)
		}
	}
}

// require hands the whole simulation back to the timers, unless the condition holds.
func (l *sweptLink) require(condition bool) {
	if !condition {
		l.Clock.Fail(radio.ErrUnusual)
	}
}

// begin opens event k, up to its first packet.
func (l *sweptLink) begin(k, anchor int64, channel uint8) {
	central, peripheral := &l.ends[model.Central], &l.ends[model.Peripheral]
	coasted := l.coasting
	if l.coasting = l.mayCoast(k); l.coasting {
		l.trail = trail{l.trail.packets[:0], l.trail.fates[:0], l.trail.deliveries[:0]}
		l.lookAhead, l.retransmitted, l.emptied = 0, l.retransmissions(), [2]int64{l.flows[0].emptied, l.flows[1].emptied}
	}
	l.event, l.signal.Channel = tally.Event{Number: k, Start: anchor}, channel
	l.running, l.wasCut, l.intact = true, false, 0
	central.reset(false)
	peripheral.reset(true)
	start := anchor - l.lead
	if !l.coasting {
		start = l.takeRadios(coasted)
		l.event.Grant = l.attendance(peripheral.open, peripheral.seat.Asleep(k))
	}
	central.prepareFirst(start)
	l.from, l.to = central, peripheral
	l.send(anchor)
}

func (e *sweptEnd) reset(listens bool) {
	e.open, e.listens, e.took, e.report, e.cut = true, listens, true, radio.Report{}, uncut
	e.beginEvent()
}

// takeRadios asks both radios for the current event, and returns when the central starts it.
func (l *sweptLink) takeRadios(coasted bool) (start int64) {
	k := l.event.Number
	for side := range l.ends {
		e := &l.ends[side]
		if coasted {
			e.seat.StopCoasting(k)
		}
		turn, at, ok := e.seat.Take(k)
		if e.turn, e.took, e.open = turn, ok, ok && e.open; !ok {
			l.require(side == model.Peripheral)
			continue
		}
		e.cut, e.since = e.seat.Cut(), l.event.Start-turn.Widening
		l.require(e.cut.Time() > l.event.Start)
		e.usage.Hold(turn.From, turn.Until)
		if side == model.Central {
			start = at
			l.require(l.lastEnd < at || l.lastEnd == at && at == l.event.Start) // or that packet would not have been counted
		}
	}
	return start
}

// stopCoasting tells the radios of the current event after all.
func (l *sweptLink) stopCoasting() {
	if !l.coasting {
		return
	}
	lastEnd := l.lastEnd
	l.coasting, l.lastEnd = false, -tick.Never
	l.takeRadios(true)
	l.lastEnd = lastEnd
	for side := range l.ends {
		if e := &l.ends[side]; !e.open {
			l.closeRadio(e)
		}
	}
}

// send plans the sender's packet, and settles the cuts that come before its end.
func (l *sweptLink) send(at int64) {
	from, to := l.from, l.to
	l.due = timer.At(at, timer.Enter)
	if l.coasting {
		if end := at + from.airTime - l.event.Start; end < l.coastLength {
			l.trail.packets = append(l.trail.packets, memoNode{start: end - from.airTime, end: end, reach: end + l.lookAhead, sender: from.side})
			return
		}
		l.stopCoasting()
	}
	l.require(from.cut != l.due && to.cut != l.due) // the order of the timers would decide
	if from.cut < l.due {
		l.cutOff(from)
		l.giveUp(to, l.timeout(at-l.ifs))
		l.finish()
	} else if to.open && to.cut <= min(timer.At(at+from.airTime, timer.Leave), from.cut) {
		l.require(to.cut != from.cut)
		l.cutOff(to)
	}
}

// step takes the event on. Before the instant clear, nothing else is on its channel.
func (l *sweptLink) step(clear timer.Instant) {
	if l.onAir {
		l.onAir = false
		l.Medium.End(&l.signal)
		l.require(!l.due.Enters())
		l.endPacket()
	} else if !l.beginPacket(clear) {
		return
	}
	for l.running && l.due < clear && l.beginPacket(clear) { // each turn is a whole packet
	}
}

// replay takes a whole packet whose fate is known.
func (l *sweptLink) replay(collided, syncLost bool) {
	l.signal.Start, l.signal.Collided, l.signal.SyncLost = l.due.Time(), collided, syncLost
	l.due = timer.At(l.signal.Start+l.from.airTime, timer.Leave)
	l.endPacket()
}

// beginPacket reports whether the packet met nothing, and so has ended already.
func (l *sweptLink) beginPacket(clear timer.Instant) (ended bool) {
	start := l.due.Time()
	if l.due = min(timer.At(start+l.from.airTime, timer.Leave), l.from.cut); l.due < clear {
		l.signal.Start, l.signal.Collided, l.signal.SyncLost = start, false, false
		l.endPacket()
		return true
	}
	l.onAir, l.signal.Sender = true, l.from.side
	l.Medium.Begin(&l.signal, start)
	return false
}

func (l *sweptLink) endPacket() {
	from, to, s, now := l.from, l.to, &l.signal, l.due.Time()
	cut, wholeAt := l.due == from.cut, s.Start+from.airTime
	caught := to.open && !s.SyncLost && (!cut || now >= s.Start+min(s.Sync, from.airTime))
	damaged := s.Collided || l.lossy && l.lostAnyway(l.event.Number, from.place(0))
	intact := caught && !cut && !damaged
	if l.coasting {
		l.trail.fates = append(l.trail.fates, uint8(arith.Bit(damaged)+arith.Bit(s.SyncLost)))
	}
	if uint64(l.event.Number) < uint64(l.until) {
		from.countPacket()
	}
	l.event.Packets, l.event.Collided, l.intact = l.event.Packets+1, l.event.Collided+int64(arith.Bit(s.Collided)), l.intact+int64(arith.Bit(intact))
	from.usage.Send(s.Start, now)
	from.sent, l.lastEnd = from.sent+1, now

	answers := false
	if intact {
		to.report.Heard, to.report.Intact, to.report.IntactAt = true, true, now
		if to.receive(now) && l.coasting {
			l.trail.deliveries = append(l.trail.deliveries, delivery{from.side, now - l.event.Start, from.queue.due})
		}
		answers = l.answer(to, now)
	}
	switch {
	case !from.open: // the peer has dropped the link
	case cut:
		l.cutOff(from)
	case from.lastReply:
		l.close(from, now)
	default:
		from.listens, from.since = true, now+l.ifs
	}
	switch {
	case intact || !to.open:
	case !caught:
		l.close(to, now)
	case to.cut <= timer.At(wholeAt, timer.Leave):
		l.cutOff(to)
	default: // the receiver goes by the length in the header
		to.report.Heard, to.damaged = true, to.damaged+1
		answers = l.answer(to, wholeAt)
	}
	if answers && to.open {
		l.from, l.to = to, from
		l.send(wholeAt + l.ifs)
		return
	}
	l.giveUp(from, l.timeout(now))
	l.finish()
}

// answer reports whether an end that has caught a packet sends one in turn. If not, it closes.
func (l *sweptLink) answer(e *sweptEnd, now int64) bool {
	e.usage.Listen(e.since, now)
	e.listens = false
	if e.answers(now) {
		return true
	}
	l.close(e, now)
	return false
}

// giveUp closes an end that listens in vain.
func (l *sweptLink) giveUp(e *sweptEnd, at int64) {
	switch {
	case !e.open:
	case e.cut <= timer.At(at, timer.Leave):
		l.cutOff(e)
	default:
		l.close(e, at)
	}
}

func (l *sweptLink) cutOff(e *sweptEnd) {
	e.report.Stopped, l.wasCut = true, true
	l.close(e, e.cut.Time())
}

func (l *sweptLink) close(e *sweptEnd, at int64) {
	if e.open, e.closedAt = false, at; !l.coasting {
		l.closeRadio(e)
	}
}

func (l *sweptLink) closeRadio(e *sweptEnd) {
	now, wakeAt := e.closedAt, int64(tick.Never)
	if e.listens {
		e.usage.Listen(e.since, now)
	}
	if now > e.turn.Until {
		e.usage.Hold(e.turn.From, now)
	}
	if e.report.Waiting = e.queue.holds(now); !e.report.Waiting && l.wakes(e.side) {
		wakeAt = e.queue.due
	}
	l.require(l.Latency == 0 || now < l.event.Start+l.Interval)
	l.Clock.Now = now
	e.seat.Close(e.report, wakeAt)
}

// finish follows the close of both ends.
func (l *sweptLink) finish() {
	central, peripheral, k := &l.ends[model.Central], &l.ends[model.Peripheral], l.event.Number
	l.running = false
	if l.coasting {
		central.seat.Learn(k, central.report)
		peripheral.seat.Learn(k, peripheral.report)
	} else {
		l.require(!l.dropped || !l.wasCut) // a cut was settled ahead of its time
	}
	if k == l.counted && k < l.until {
		l.logEvent(&l.event, central.report.Intact, l.intact)
	}
}

// mayCoast reports whether event k, which is the next, can begin without the radios.
func (l *sweptLink) mayCoast(k int64) bool {
	central, peripheral := &l.ends[model.Central].seat, &l.ends[model.Peripheral].seat
	return central.At(k)-min(central.IntactAt, peripheral.IntactAt) < l.coastSilence && (l.coasting || central.IsOnTime(k) && peripheral.IsOnTime(k))
}

// logPerfect logs the events before k that are not yet in the log as ones in which all arrived, without their packets.
func (l *sweptLink) logPerfect(k int64) {
	if k > l.counted {
		l.log.AddPerfect(k - l.counted)
		l.counted = k
	}
}
