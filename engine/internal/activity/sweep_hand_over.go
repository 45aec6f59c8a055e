package activity

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// This file passes a link's events from its stand-in to the link and back. The memo learns on the way back.

// handOver has the link work out the event, from its start and with the fates so far. It reports whether that is still under way.
func (m *standIn) handOver() bool {
	l := m.link
	if m.node = nil; m.from != noState {
		m.update(m.event, m.from)
	}
	l.begin(m.event, m.anchor)
	for packet := range m.packet {
		l.endPacket(m.collided>>packet&1 != 0, m.missed>>packet&1 != 0)
	}
	return m.followLink()
}

// update tells the link of the events before k, which have left it in a state.
func (m *standIn) update(k int64, state *memoState) {
	l := m.link
	l.sleep = state.sleep
	m.updateContact()
	l.logPerfect(k)
	l.log.Packets, l.log.Unsent, l.log.Undelivered = l.log.Packets+m.packets, l.log.Unsent+m.unsent, l.log.Undelivered+m.unsent
	l.log.Asleep, l.flows[model.Central].retransmissions = l.log.Asleep+m.asleep, l.flows[model.Central].retransmissions+m.retransmissions
	for side := range l.talkers {
		l.talkers[side].hold(state.talkers[side])
		q := &l.talkers[side].queue
		if l.ends[side].seat.Contact = m.contact[side]; q.Every > 0 {
			q.due = m.due[side]
		}
		l.flows[side].emptiedLate += int64(m.emptied >> side & 1)
	}
	m.sums = sums{}
}

// retire leaves event k and the following to the link.
func (m *standIn) retire(k int64) {
	if m.link != nil && m.state != noState {
		m.update(k, m.state)
		m.state = noState
	}
}

// takeOver follows an event that the link has worked out. It learns that event, and stands in from now on if it can.
func (m *standIn) takeOver() {
	l := m.link
	if !l.mayCoast(m.event+1, int64(l.Latency)) || m.event < -1 || m.event+1 >= l.until || l.dropped {
		return
	}
	m.state = m.memo.state(carried{[2]held{l.talkers[0].held(), l.talkers[1].held()}, l.sleep})
	if m.state == noState {
		return
	}
	if m.from != noState && l.coasting && m.anchor+l.reach() < m.horizon {
		m.memo.learn(m.from, int(m.root), &l.trail, m.outcome())
	}
	l.coasting = true
	for side := range l.talkers {
		m.contact[side] = l.ends[side].seat.Contact
		if q := &l.talkers[side].queue; q.Every > 0 {
			m.due[side] = q.due
		}
	}
}

// outcome describes the event that the link has just worked out.
func (m *standIn) outcome() *outcome {
	l := m.link
	last := &l.trail.packets[len(l.trail.packets)-1]
	o := &outcome{
		reach: l.reach(), length: last.end, next: m.state, intact: l.intact,
		perfect: slices.Max(l.trail.fates) == arrives, contact: l.ends[model.Central].report.Intact && l.ends[model.Peripheral].report.Intact,
		sums:       sums{packets: l.event.Packets, unsent: l.unsent(l.event.Packets), retransmissions: l.retransmissions() - l.retransmitted},
		deliveries: slices.Clone(l.trail.deliveries), delivers: uint32(min(len(l.trail.deliveries), 1)),
	}
	if l.event.Grant == model.Asleep {
		o.asleep, o.unsent = 1, 0
	}
	for side := range l.ends {
		e := &l.ends[side]
		o.reports[side] = e.report
		o.reports[side].IntactAt -= m.anchor
		o.emptied |= uint8(arith.Bit(e.flow.emptied > l.emptied[side])) << side
		if e.queue.Every > 0 {
			o.acknowledged[side] = (e.queue.due - m.due[side]) / e.queue.Every
		}
	}
	for i := range o.deliveries {
		if d := &o.deliveries[i]; m.every[d.side] > 0 {
			d.message = (d.message - m.due[d.side]) / m.every[d.side]
		}
	}
	return o
}
