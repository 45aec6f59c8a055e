package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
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
	start    int64 // of its packet
	end      timer.Instant
	from, to *sweptEnd // its sender and its receiver
	running  bool
	coasting bool // see [radio.Seat.Coasting]
	wasCut   bool
	lossy    bool
	event    tally.Event
	intact   int64 // packets
	firstDue int64 // what wakeAt was at its start

	coastLength, coastSilence int64
	wakeLead                  int64       // a message that comes less before an anchor may or may not wake the peripheral for it
	sleep                     radio.Sleep // while it coasts
	lead, ifs, sync           int64
	unheardEnd                int64 // of the latest packet that the peripheral sent after the central was cut off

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
	l := &sweptLink{ifs: s.Spec.Link.IFS, lossy: s.Spec.Loss > 0, unheardEnd: -tick.Never}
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
	l.sync, l.event.Number = l.ends[0].seat.Sync, l.ends[0].seat.Next-1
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
	if l.wakes(model.Peripheral) {
		l.wakeLead = l.Interval - otherLength
	}
}

// timeout returns when an end gives up that listens after a packet.
func (l *sweptLink) timeout(packetEnd int64) int64 {
	return packetEnd + l.ifs + l.sync + patience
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
func (l *sweptLink) begin(k, anchor int64) {
	central, peripheral := &l.ends[model.Central], &l.ends[model.Peripheral]
	coasted, waited := l.coasting, anchor-l.wakeAt()
	if l.coasting = (waited < 0 || waited >= l.wakeLead) && l.mayCoast(k, 0); l.coasting {
		l.trail = trail{l.trail.packets[:0], l.trail.fates[:0], l.trail.deliveries[:0]}
		l.lookAhead, l.retransmitted, l.emptied = 0, l.retransmissions(), [2]int64{l.flows[0].emptied, l.flows[1].emptied}
	}
	l.event = tally.Event{Number: k, Start: anchor}
	l.running, l.wasCut, l.intact = true, false, 0
	l.firstDue = l.wakeAt()
	central.reset(false)
	peripheral.reset(true)
	start := anchor - l.lead
	if !l.coasting {
		start = l.takeRadios(coasted)
		l.event.Grant = l.attendance(peripheral.open, peripheral.seat.Asleep(k))
	} else if l.sleep.Rests && l.sleep.Slept < int64(l.Latency) && waited < 0 {
		l.event.Grant, peripheral.open = model.Asleep, false
	}
	central.prepareFirst(start)
	l.from, l.to = central, peripheral
	l.send(anchor)
}

// wakeAt returns when a message ends the peripheral's sleep.
func (l *sweptLink) wakeAt() int64 {
	if l.wakeLead == 0 {
		return tick.Never
	}
	return l.talkers[model.Peripheral].queue.due
}

func (e *sweptEnd) reset(listens bool) {
	e.open, e.listens, e.report, e.cut = true, listens, radio.Report{}, uncut
	e.beginEvent()
}

// takeRadios asks both radios for the current event, and returns when the central starts it.
func (l *sweptLink) takeRadios(coasted bool) (start int64) {
	k := l.event.Number
	for side := range l.ends {
		e := &l.ends[side]
		if coasted {
			e.seat.StopCoasting(k, [2]radio.Sleep{model.Peripheral: l.sleep}[side], l.firstDue)
		}
		turn, at, ok := e.seat.Take(k)
		if e.turn, e.open = turn, ok && e.open; !ok {
			l.require(side == model.Peripheral)
			continue
		}
		e.cut, e.since = e.seat.Cut(), l.event.Start-turn.Widening
		l.require(e.cut.Time() > l.event.Start)
		e.usage.Hold(turn.From, turn.Until)
		if side == model.Central {
			start = at
			l.require(l.unheardEnd < at) // or that packet would not have been counted
		}
	}
	return start
}

// stopCoasting tells the radios of the current event after all.
func (l *sweptLink) stopCoasting() {
	if !l.coasting {
		return
	}
	l.coasting = false
	l.takeRadios(true)
	for side := range l.ends {
		if e := &l.ends[side]; !e.open && e.turn != nil {
			l.closeRadio(e)
		}
	}
}

// send plans the sender's packet, and settles the cuts that come before its end.
func (l *sweptLink) send(at int64) {
	from, to := l.from, l.to
	l.start, l.end = at, timer.At(at+from.airTime, timer.Leave)
	if l.coasting {
		if end := at + from.airTime - l.event.Start; end < l.coastLength {
			l.trail.packets = append(l.trail.packets, memoNode{start: end - from.airTime, end: end, reach: end + l.lookAhead, sender: from.side})
			return
		}
		l.stopCoasting()
	}
	start := timer.At(at, timer.Enter)
	l.require(from.cut != start && to.cut != start) // the order of the timers would decide
	if l.end = min(l.end, from.cut); from.cut < start {
		l.cutOff(from)
		l.giveUp(to, l.timeout(at-l.ifs))
		l.finish()
	} else if to.open && to.cut <= l.end {
		l.require(to.cut != from.cut)
		l.cutOff(to)
	}
}

// endPacket follows the end of the packet, which has met that fate on the air.
func (l *sweptLink) endPacket(collided, syncLost bool) {
	from, to, now := l.from, l.to, l.end.Time()
	cut, wholeAt := l.end == from.cut, l.start+from.airTime
	caught := to.open && !syncLost && (!cut || now >= l.start+min(l.sync, from.airTime))
	damaged := collided || l.lossy && l.drawsLoss(l.event.Number, from.place(0))
	intact := caught && !cut && !damaged
	if l.coasting {
		l.trail.fates = append(l.trail.fates, uint8(arith.Bit(damaged)+arith.Bit(syncLost)))
	}
	if uint64(l.event.Number) < uint64(l.until) {
		from.countPacket()
	}
	l.event.Packets, l.event.Collided, l.intact = l.event.Packets+1, l.event.Collided+int64(arith.Bit(collided)), l.intact+int64(arith.Bit(intact))
	from.usage.Send(l.start, now)
	if from.sent++; !to.open && to.side == model.Central {
		l.unheardEnd = now
	}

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
	if e.open, e.closedAt, e.report.Waiting = false, at, e.queue.holds(at); !l.coasting {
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
	if !e.report.Waiting && e.side == model.Peripheral {
		wakeAt = l.wakeAt()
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
		if l.sleep.Slept++; l.event.Grant != model.Asleep {
			l.sleep = radio.Sleep{Rests: peripheral.seat.Rests(peripheral.report)}
		}
	} else {
		l.require(!l.dropped || !l.wasCut) // a cut was settled ahead of its time
	}
	if k == l.counted && k < l.until {
		l.logEvent(&l.event, central.report.Intact, l.intact)
	}
}

// mayCoast reports whether event k, which is the next, can begin without the radios, and so many further ones even if nothing is heard.
func (l *sweptLink) mayCoast(k, further int64) bool {
	central, peripheral := &l.ends[model.Central].seat, &l.ends[model.Peripheral].seat
	if central.At(k+further)-min(central.IntactAt, peripheral.IntactAt) >= l.coastSilence {
		return false
	} else if l.coasting {
		return true
	}
	_, ready := central.StartCoasting(k)
	sleep, alsoReady := peripheral.StartCoasting(k)
	l.sleep = sleep
	return ready && alsoReady
}

// logPerfect logs the events before k that are not yet in the log as ones in which all arrived, without their packets.
func (l *sweptLink) logPerfect(k int64) {
	if k > l.counted {
		l.log.AddPerfect(k - l.counted)
		l.counted = k
	}
}

// reach returns how far past its anchor the course of an event in which it has coasted depends on messages and limits.
func (l *sweptLink) reach() int64 {
	end := l.trail.packets[len(l.trail.packets)-1].end
	if l.Latency > 0 { // a message that comes before the close keeps the peripheral awake
		return l.timeout(end) + l.lookAhead
	}
	return end + l.lookAhead
}
