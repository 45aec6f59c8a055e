package activity

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A standIn takes the events of a link or a train through a [Sweep]. It troubles that only with those that the memo does not know.
//
// Its first fields are all that a perfect event touches, so that a crowd stays in the cache.
type standIn struct {
	state      *memoState // noState while an event is under way, or the memo does not apply
	due, every [2]int64   // as in a queue, by side. Nothing is ever due unless messages are periodic
	wakeLead   int64      // as in a [sweptLink]
	room, lead int64      // see [radio.Seat.Coasting] and [radio.Seat.Lead]
	event      int64      // the latest that has begun
	sums                  // that the link has not been told
	lastEvent  int64      // the latest in which both ends heard each other
	last       int32      // its outcome, unless contact has that
	index      int32
	lossy      bool

	// Of an event that is under way.
	packet           uint8
	root             int32
	end              timer.Instant // of the packet in signal
	node             *memoNode     // nil when the link or the train takes the steps
	collided, missed uint64        // a bit for each packet
	anchor           int64
	horizon          int64 // see [standIn.waiting]
	from             *memoState
	signal           medium.Signal

	contact          [2]radio.Contact // by side
	offset, interval int64
	silence          int64 // see [radio.Seat.Coasting]

	link    *sweptLink
	train   *train
	memo    *memo
	setting *Setting
	listed  int64 // the events before this one
}

// setUp makes the link or the train, and books a link's seats.
func (m *standIn) setUp(s *Setting, rotas map[int32]*radio.Rota) Activity {
	*m = standIn{
		setting: s, index: int32(s.Index), offset: s.Offset, interval: s.Interval, lossy: s.Spec != nil && s.Spec.Loss > 0,
		state: noState, due: [2]int64{tick.Never, tick.Never}, event: -2, listed: -1,
	}
	m.signal.Network, m.signal.Sync = s.Index, s.Sync
	if isTrain(s.Network) {
		m.train = idleTrain(*s)
		if s.Latency == 0 && s.Usage == [2]*radio.Usage{} { // then a perfect event leaves no trace
			m.state, m.room = new(memoState), s.Train.Length+1
			m.state.roots = []memoRoot{{perfect: &outcome{reach: s.Train.Length, length: s.Train.Length, next: m.state, sums: sums{packets: int64(s.Train.Packets())}}}}
		}
		return m.train
	}
	var own [2]*radio.Rota
	for side, id := range s.Radio {
		if rotas[id] == nil {
			rotas[id] = radio.NewRota(s.Spec.Controllers[side], s.Clock)
		}
		own[side], m.every[side] = rotas[id], s.Spec.Link.Traffic[side].Every
	}
	m.link = newSweptLink(*s, own)
	m.event, m.listed, m.signal.Sync = m.link.event.Number, m.link.event.Number+1, m.link.sync
	return m.link
}

// join gives a link the memo of those that are alike. It follows [radio.Rota.Fits].
func (m *standIn) join(memos map[alike]*memo, size *int) {
	m.link.prepareCoasting()
	like := m.link.alike()
	if memos[like] == nil {
		memos[like] = &memo{states: map[carried]*memoState{}, outcomes: []*outcome{unknown}, size: size}
	}
	m.memo, m.room, m.lead, m.silence = memos[like], m.link.coastLength, m.link.lead, m.link.coastSilence-int64(m.setting.Latency)*m.interval
	m.wakeLead = m.link.wakeLead
}

// waiting returns a number that stands for the messages which wait at an anchor, and the time until which that number holds.
func (m *standIn) waiting(anchor int64) (root int, horizon int64) {
	if uint64(anchor-m.due[model.Peripheral]) < uint64(m.wakeLead) {
		return 0, anchor
	}
	down, up := int64(arith.Bit(m.due[model.Central] <= anchor)), int64(arith.Bit(m.due[model.Peripheral] <= anchor))
	horizon = min(m.due[model.Central]+down*m.every[model.Central], m.due[model.Peripheral]+up*m.every[model.Peripheral])
	if horizon <= anchor {
		return m.severalWaiting(anchor)
	}
	// A central chooses its first packet ahead of the anchor.
	early := int64(arith.Bit(m.due[model.Central] <= anchor-m.lead))
	return rootOf(down, up, early), min(horizon, anchor+m.room)
}

func (m *standIn) severalWaiting(anchor int64) (root int, horizon int64) {
	count := func(side int, at int64) int64 {
		if m.due[side] > at {
			return 0
		}
		return (at-m.due[side])/m.every[side] + 1
	}
	down, up, early := count(model.Central, anchor), count(model.Peripheral, anchor), min(count(model.Central, anchor-m.lead), 2)
	horizon = anchor + m.room
	for side, waiting := range [2]int64{model.Central: down, model.Peripheral: up} {
		if waiting < manyWaiting {
			horizon = min(horizon, m.due[side]+waiting*m.every[side])
		}
	}
	return rootOf(min(down, manyWaiting), min(up, manyWaiting), early), horizon
}

func rootOf(down, up, early int64) int { return int(up + (manyWaiting+1)*(3*down+early)) }

// losesAny reports whether background loss takes one of the first packets of the event.
func (m *standIn) losesAny(packets int64) bool {
	draws, loss := m.setting.Draws.Events.Fork(uint64(m.event)), m.setting.Spec.Loss
	for packet := range uint64(packets) {
		if draws.Uniform(packet) < loss {
			return true
		}
	}
	return false
}

// begin starts an event that may meet others, and reports whether it is under way.
func (m *standIn) begin(anchor int64, channel uint8, root int, horizon int64) bool {
	k := m.event
	switch {
	case m.train != nil:
		m.train.event, m.from, m.state, m.signal.Channel = k, m.state, noState, channel
		return m.followTrain(m.train.admit())
	case m.state == noState && (m.node != nil || m.link.running):
		m.link.require(false)
		return false
	case m.state == noState && m.link.dropped:
		return false
	}
	m.anchor, m.root, m.horizon, m.from, m.state = anchor, int32(root), horizon, m.state, noState
	m.signal.Channel, m.packet, m.collided, m.missed = channel, 0, 0, 0
	if root < len(m.from.roots) {
		if first := m.from.roots[root].first; first != nil && anchor+first.reach < horizon {
			m.follow(first)
			return true
		}
	}
	return m.handOver()
}

// updateContact takes in the last outcome.
func (m *standIn) updateContact() {
	if m.last == 0 {
		return
	}
	m.learnContact(m.lastEvent, m.memo.outcomes[m.last])
	m.last = 0
}

func (m *standIn) learnContact(k int64, o *outcome) {
	anchor := m.offset + k*m.interval
	m.contact[model.Central].LearnAt(k, anchor, &o.reports[model.Central])
	m.contact[model.Peripheral].LearnAt(k, anchor, &o.reports[model.Peripheral])
}

// step follows the end of a packet, and reports whether the event has a further one.
func (m *standIn) step(s *Sweep) bool {
	switch {
	case m.node != nil:
	case m.train != nil:
		m.train.signal = m.signal
		return m.followTrain(m.train.notePacket(m.end.Time()))
	default:
		m.link.endPacket(m.signal.Collided, m.signal.SyncLost)
		return m.followLink()
	}
	collided, missed := arith.Bit(m.signal.Collided), arith.Bit(m.signal.SyncLost)
	m.collided, m.missed = m.collided|collided<<(m.packet&63), m.missed|missed<<(m.packet&63)
	fate := collided + missed
	if m.lossy && fate == arrives && m.setting.drawsLoss(m.event, int(m.packet)) {
		fate = isDamaged
	}
	next := m.node.next[fate]
	switch m.packet++; {
	case next == nil || m.anchor+next.reach >= m.horizon:
		return m.handOver()
	case next.leaf != nil:
		m.finish(s, next.leaf)
		return false
	}
	m.follow(next)
	return true
}

// send puts the next packet into the lane.
func (m *standIn) send(sender int, start int64, end timer.Instant) {
	m.signal.Sender, m.signal.Start, m.signal.Collided, m.signal.SyncLost, m.end = sender, start, false, false, end
}

func (m *standIn) follow(packet *memoNode) {
	m.node = packet
	m.send(packet.sender, m.anchor+packet.start, timer.At(m.anchor+packet.end, timer.Leave))
}

func (m *standIn) followLink() bool {
	l := m.link
	if !l.running {
		m.takeOver()
		return false
	}
	m.send(l.from.side, l.start, l.end)
	return true
}

func (m *standIn) followTrain(goesOn bool) bool {
	t := m.train
	if !goesOn {
		t.noteEvent()
		m.state = m.from
		return false
	}
	packet, anchor := t.outcome.Sent, t.Start(t.event)
	m.send(packet&1, anchor+t.Train.Start[packet], timer.At(anchor+t.Train.End[packet], timer.Leave))
	return true
}

// finish counts an event that has reached a leaf.
func (m *standIn) finish(s *Sweep, o *outcome) {
	m.node = nil
	if s.pass(m, m.anchor, o); o.perfect {
		return
	}
	l, k, awake := m.link, m.event, 1-o.asleep
	l.logPerfect(k)
	l.counted, l.log.Undelivered = k+1, l.log.Undelivered+awake*(o.packets-o.intact)
	l.log.Add(&tally.Event{Start: m.anchor, Collided: int64(bits.OnesCount64(m.collided))}, awake == 1 && !o.reports[model.Central].Intact, m.interval)
	if o.contact {
		return
	}
	m.updateContact()
	m.learnContact(k, o)
	if m.anchor+m.interval-min(m.contact[model.Central].IntactAt, m.contact[model.Peripheral].IntactAt) >= m.silence {
		m.retire(k + 1)
	}
}
