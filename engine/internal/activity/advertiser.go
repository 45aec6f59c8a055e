package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// An advertiser sends the packets of each event in turn. A scanner that means to answer one says so as it ends;
// the advertiser then listens for the request, and responds if that arrives intact.
type advertiser struct {
	Setting
	details *model.Advertising
	packets []model.PDU
	rules   *radio.Advertising
	timer   *timer.Timer
	next    func(*advertiser) // what the timer does
	delays  radio.Delays

	radio    radio.Radio // nil where nothing shares it
	schedule *radio.Schedule
	periodic *periodic

	// Of the current event.
	event  tally.Event
	index  int // of its packet
	intact int64
	heard  bool
	turn   radio.Turn
	sender
	response model.PDU
	ear      medium.Listener
	askedBy  int64    // the end of the requests to this packet; 0 without any
	asker    *scanner // whose request arrived

	log    tally.Log
	record *record
	waited [waitKinds]int64 // the instants before these have their waits in the record
}

// The streams that an advertiser forks from its own. The other numbers belong to its events.
const (
	delayDraws = ^uint64(iota)
	channelDraws
	periodicDraws
)

// requestDraws is the number of the first request among the packets of an event.
const requestDraws = 128

func init() { Kinds[model.KindAdvertiser] = newAdvertiser }

func newAdvertiser(s Setting) Activity {
	a := &advertiser{Setting: s, details: s.Spec.Details.(*model.Advertising), rules: &radio.Controllers[s.Spec.Controllers[model.Central]].Advertising}
	a.signal.Network, a.signal.Content = s.Index, a
	a.delays = radio.Delays{Least: a.details.LeastDelay, Most: a.details.MostDelay, Random: s.Draws.Events.Fork(delayDraws)}
	a.timer = s.Clock.New(func() { a.next(a) })
	a.event.Number, a.event.Start = -1, s.Offset-s.Interval-a.details.MeanDelay()
	s.Audience.add(a)
	if a.details.Scannable || a.details.Connectable {
		a.ear = medium.Listener{Network: s.Index, Begins: a.isAsked, Ends: a.takeRequest}
	}
	if !s.Spec.Shared && a.details.PeriodicInterval == 0 {
		a.begin(0, s.Offset)
		return a
	}
	reserved := &a.packets[len(a.packets)-1]
	if a.rules.PacketByPacket {
		reserved = &a.packets[0]
	}
	a.radio, a.schedule = s.Radios.Of(s.Index, model.Central), &radio.Schedule{
		Activity: a, Network: s.Index, Anchor: s.Offset, Interval: s.Interval, Nominal: s.Draws.Nominal,
		Length: reserved.End() + a.roomToAnswer() + a.rules.Overhead, Delays: &a.delays, Starves: a.details.Connectable,
	}
	a.radio.Book(a.schedule)
	if a.details.PeriodicInterval > 0 {
		a.periodic = newPeriodic(a)
	}
	return a
}

// roomToAnswer returns the time of one exchange with a scanner.
func (a *advertiser) roomToAnswer() int64 {
	if !a.details.Scannable && !a.details.Connectable {
		return 0
	}
	request, response := a.details.Exchange(!a.details.Scannable)
	return 2*ble.IFS + request.AirTime + response.AirTime
}

func (a *advertiser) at(time int64, phase timer.Phase, next func(*advertiser)) {
	a.next = next
	a.timer.Set(time, phase)
}

// Start begins an event on a shared radio.
func (a *advertiser) Start(t radio.Turn) {
	a.turn = t
	a.Usage[model.Central].Hold(t.From, t.Until)
	a.Usage[model.Central].Open(a.Clock.Now)
	a.logBlocked(t.Event)
	a.begin(t.Event, t.From+a.rules.Lead)
}

func (a *advertiser) begin(k, start int64) {
	a.event = tally.Event{Number: k, Start: start, End: start, Channel: a.packets[0].PrimaryChannel}
	a.index, a.intact, a.heard = 0, 0, false
	a.at(start, timer.Enter, (*advertiser).advertise)
}

// channelOf returns the channel of one of the current event's packets.
func (a *advertiser) channelOf(index int) uint8 {
	if channel := a.packets[index].PrimaryChannel; channel != 0 {
		return channel
	}
	used := a.Hopping.Map.Used
	return used[a.Draws.Events.Fork(channelDraws).Fork(uint64(a.event.Number)).Below(uint64(index), int64(len(used)))]
}

func (a *advertiser) advertise() {
	a.askedBy, a.asker = 0, nil
	a.at(a.send(&a.Setting, &a.packets[a.index], a.channelOf(a.index)), timer.Leave, (*advertiser).finishAdvertising)
}

func (a *advertiser) finishAdvertising() {
	a.endPacket()
	if a.askedBy > 0 {
		a.Medium.Tune(&a.ear, a.signal.Channel)
		a.Usage[model.Central].Listen(a.Clock.Now, a.askedBy)
		a.at(a.askedBy, timer.Retune, (*advertiser).answer)
	} else if next := a.index + 1; next < len(a.packets) {
		a.goOn(a.packets[next].Start - a.packets[a.index].End())
	} else {
		a.close()
	}
}

// endPacket takes the packet off the air, which tells the scanners that followed it.
func (a *advertiser) endPacket() {
	a.end(&a.Setting)
	a.intact += int64(arith.Bit(!a.signal.Collided && !a.cut && !a.lostAt(0)))
	if a.Trace.Packet != nil && a.counted() {
		a.tracePacket(a.traced(a.Clock.Now, a.event.Number, a.event.Packets))
	}
	a.event.End, a.event.Packets = a.Clock.Now, a.event.Packets+1
	a.event.Collided += int64(arith.Bit(a.signal.Collided))
}

// lostAt reports whether background loss takes the packet on the air. Each scanner has its own draws.
func (a *advertiser) lostAt(scanner int) bool {
	return a.lostAnyway(a.event.Number, packetAt(scanner, int(a.event.Packets)))
}

// packetAt numbers a packet of an event for the draws of one scanner.
func packetAt(scanner, packet int) int { return scanner<<8 | packet }

// goOn sends the next packet after a gap, if there is one and time for it.
func (a *advertiser) goOn(gap int64) {
	a.index++
	start := a.Clock.Now + gap
	if a.index == len(a.packets) || a.radio != nil && a.rules.PacketByPacket && start+a.packets[a.index].AirTime > a.radio.Limit(a.schedule).Time {
		a.close()
		return
	}
	a.at(start, timer.Enter, (*advertiser).advertise)
}

func (a *advertiser) isAsked(signal *medium.Signal) bool {
	s, ok := signal.Content.(*scanner)
	return ok && s.peer == a
}

func (a *advertiser) takeRequest(signal *medium.Signal, fate medium.Fate) {
	s := signal.Content.(*scanner)
	if s.requestCollided = fate.Collided; !fate.Collided && !s.cut && !a.lostAnyway(a.event.Number, packetAt(s.number, requestDraws+a.index)) {
		a.asker = s
	}
}

func (a *advertiser) answer() {
	a.Medium.Leave(&a.ear)
	if a.asker == nil {
		a.goOn(ble.IFS)
		return
	}
	if _, a.response = a.details.Exchange(a.asker.connects); a.response.AirTime > 0 {
		a.at(a.Clock.Now+ble.IFS, timer.Enter, (*advertiser).respond)
		return
	}
	a.finishWait(toConnect, a.asker.heardAt, a.Clock.Now+a.details.ConnectDelay())
	a.close()
}

func (a *advertiser) respond() {
	a.at(a.send(&a.Setting, &a.response, a.signal.Channel), timer.Leave, func(a *advertiser) {
		a.endPacket()
		a.goOn(ble.IFS)
	})
}

// hear records that a scanner has the whole advertisement. An event counts once.
func (a *advertiser) hear() {
	if now := a.Clock.Now; !a.heard {
		a.heard = true
		a.finishWait(toDiscover, now, now)
		if a.periodic != nil {
			a.periodic.announcedAt = now
		}
	}
}

// Stop cuts the event short.
func (a *advertiser) Stop() {
	if a.cut = a.onAir; a.onAir {
		a.endPacket()
	}
	a.Medium.Leave(&a.ear)
	a.timer.Stop()
	a.close()
}

// Drop never happens.
func (a *advertiser) Drop(int64) {}

func (a *advertiser) counted() bool { return a.event.Start < a.Window }

func (a *advertiser) close() {
	if a.event.Packets == 0 {
		a.event.Grant = model.CentralBusy
	}
	if a.counted() {
		a.logEvent(&a.event, a.intact)
		a.record.sent += min(a.event.Packets, 1)
		a.record.heard += int64(arith.Bit(a.heard))
	}
	from, until := a.event.Start, a.Clock.Now
	if a.radio != nil {
		from, until = a.turn.From, max(until, a.turn.Until)
	}
	a.Usage[model.Central].Close(a.Clock.Now)
	a.Usage[model.Central].Hold(from, until)
	a.traceHold(model.Central, from, until)
	if k := a.event.Number + 1; a.radio == nil {
		a.begin(k, max(a.Clock.Now, a.event.Start+a.Interval+a.delays.Of(k)))
	} else {
		a.radio.Close(a.schedule, radio.Report{})
	}
}

// logEvent counts an event as failed when it could not have reached a scanner on any channel.
func (a *advertiser) logEvent(e *tally.Event, intact int64) {
	unsent := max(0, int64(len(a.packets))-e.Packets)
	if a.asker != nil && a.asker.connects && e == &a.event {
		unsent = 0
	}
	a.log.Add(e, intact == 0 || a.details.Extended && intact < e.Packets+unsent && !a.heard, a.Interval+a.details.MeanDelay())
	a.log.Unsent += unsent
	a.log.Undelivered += unsent + e.Packets - intact
	a.traceEvent(e)
}

// logBlocked counts the events before k that did not get the radio. They have no start, so they get their mean one.
func (a *advertiser) logBlocked(k int64) {
	blocked := tally.Event{Number: a.event.Number, Start: a.event.Start, Channel: a.packets[0].PrimaryChannel, Grant: model.CentralBusy}
	for {
		blocked.Number, blocked.Start = blocked.Number+1, blocked.Start+a.Interval+a.details.MeanDelay()
		if blocked.End = blocked.Start; blocked.Number >= k || blocked.Start >= a.Window {
			return
		}
		a.logEvent(&blocked, 0)
	}
}

// End allows for the exchanges within an event.
func (a *advertiser) End() int64 { return a.Window + a.Train.Length + 50*tick.Ms }

func (a *advertiser) Counts() tally.Counts {
	if a.radio != nil {
		a.logBlocked(a.schedule.Next)
	}
	if a.periodic != nil {
		a.periodic.report()
	}
	a.Audience.report(a, &a.log.Figures)
	return a.log.Counts
}

// A sender puts the packets of advertising and scanning on the air, one at a time.
type sender struct {
	signal     medium.Signal
	pdu        *model.PDU
	onAir, cut bool
}

// send begins a packet, and returns when it ends.
func (t *sender) send(s *Setting, pdu *model.PDU, channel uint8) int64 {
	t.pdu, t.onAir, t.cut, t.signal.Channel, t.signal.Sync = pdu, true, false, channel, pdu.Sync
	s.Medium.Begin(&t.signal, s.Clock.Now)
	return s.Clock.Now + pdu.AirTime
}

func (t *sender) end(s *Setting) {
	t.onAir = false
	s.Usage[model.Central].Send(t.signal.Start, s.Clock.Now)
	s.Medium.End(&t.signal)
}

func (t *sender) traced(end, event, number int64) *Packet {
	return &Packet{Signal: t.signal, Header: Header{PayloadBytes: t.pdu.Bytes, More: t.pdu.Chained}, PDU: t.pdu.Name, End: end, Event: event, Number: int(number)}
}
