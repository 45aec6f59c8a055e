package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
)

// A talker decides what one end of a connection sends, and whether it goes on. It has no clock and no radio:
// [end] takes it through each event with timers, and [sweptLink] without.
type talker struct {
	*etiquette
	peer *talker

	// The packet that is sent until it is acknowledged.
	header  Header
	airTime int64
	pending bool
	again   bool // it has been sent before

	// Of the current event.
	peerMore  bool // the last intact packet announced more data
	lastReply bool // it closes once this packet is sent
	sent      int  // packets
	damaged   int  // packets received in a row

	queue   queue
	flow    *flow
	mayLast func(until int64) bool // whether the event can go on so long
}

// An etiquette holds the rules of one side of a link.
type etiquette struct {
	side    int
	traffic bool // it sends messages, and not a train
	retries bool // see [radio.Controller.Retries]
	window  int64
	link    *model.Link
	train   *model.Train
	rules   *radio.Controller
	longest int64 // the air time of a full packet
}

func (t *talker) beginEvent() { t.sent, t.damaged, t.peerMore, t.lastReply = 0, 0, false, false }

// place returns the place in the train of this end's next packet, or of a later one.
func (t *talker) place(later int) int { return 2*(t.sent+later) + t.side }

// upcoming returns the payload and the air time of the next packet. The air time is 0 when there is none.
func (t *talker) upcoming(now int64) (payload int, airTime int64) {
	switch p := t.place(0); {
	case t.traffic && t.pending:
		return t.header.PayloadBytes, t.airTime
	case t.traffic && t.queue.holds(now):
		payload = min(t.link.DataLength, t.queue.left)
	case t.traffic:
	case p < len(t.link.Payloads):
		payload = t.link.Payloads[p]
	case p < t.train.Packets():
		return 0, t.train.End[p] - t.train.Start[p]
	case t.link.PHY == nil:
		return 0, 0
	}
	return payload, t.link.PHY.AirTime(payload, t.link.Encrypted)
}

// prepare makes the upcoming packet the one to send.
func (t *talker) prepare(payload int, airTime, now int64) {
	t.header.PayloadBytes, t.airTime, t.again, t.pending = payload, airTime, t.pending, true
	if t.traffic {
		t.header.More = t.queue.behind(payload, now)
	} else {
		t.header.More = t.place(1) < t.train.Packets()
	}
	if t.header.More && t.link.PHY != nil {
		t.header.More = t.mayLast(now + t.rules.MoreNeeds(t.side, airTime, t.longest) + 1)
	}
}

// prepareFirst chooses the packet with which a central opens an event.
func (t *talker) prepareFirst(now int64) {
	payload, airTime := t.upcoming(now)
	t.prepare(payload, airTime, now)
}

// receive takes the peer's packet intact: it may acknowledge this end's last, and it may be new.
// It reports whether that completes a message.
func (t *talker) receive(now int64) (delivered bool) {
	h := &t.peer.header
	t.damaged, t.peerMore = 0, h.More
	if t.pending && h.NESN != t.header.SN {
		t.header.SN, t.pending = h.NESN, false
		if t.header.PayloadBytes > 0 && t.traffic {
			t.acknowledge(now)
		}
	}
	if h.SN == t.header.NESN {
		t.header.NESN = !h.SN
		delivered = h.PayloadBytes == t.peer.queue.left && t.traffic
	}
	if delivered && now >= 0 && now < t.window {
		t.peer.flow.count(now-t.peer.queue.due, t.peer.queue.Every > 0)
	}
	return delivered
}

// acknowledge takes the last piece that was sent off the queue.
func (t *talker) acknowledge(now int64) {
	if t.queue.take(t.header.PayloadBytes) && !t.queue.holds(now) {
		t.flow.emptied++
		t.flow.emptiedLate += int64(arith.Bit(now >= t.window/2 && now < t.window))
	}
}

// answers prepares the next packet after one that was caught. It reports false when the event is to be closed instead.
func (t *talker) answers(now int64) bool {
	if t.side == model.Central && t.damaged == 0 && !t.header.More && !t.peerMore && !t.pending {
		return false
	}
	payload, airTime := t.upcoming(now)
	retry := t.retries && t.traffic && payload > 0
	goOn := airTime > 0 && (t.damaged < 2 || t.side == model.Peripheral && t.retries)
	if goOn && t.side == model.Central {
		wanted := t.header.More || t.peerMore || t.damaged > 0 || retry && t.pending
		goOn = wanted && t.sent != t.link.MostPairs && t.fits(airTime, now)
	}
	if goOn {
		t.prepare(payload, airTime, now)
		t.lastReply = t.side == model.Peripheral && (t.damaged == 2 || !t.header.More && !t.peerMore && t.damaged == 0 && !retry)
	}
	return goOn
}

// fits reports whether the central has the time for a further pair of packets.
func (t *talker) fits(airTime, now int64) bool {
	needs := t.rules.PairNeeds(airTime, t.longest)
	if t.link.NoExtension {
		needs = max(needs, 2*t.link.IFS+airTime+t.longest)
	}
	return t.link.PHY == nil || t.mayLast(now+needs)
}

// mostNeeds returns a bound on how far ahead this end looks for the event's limit.
func (t *talker) mostNeeds() int64 {
	packet := t.longest
	if !t.traffic {
		packet = max(packet, t.train.Length)
	}
	return max(t.rules.PairNeeds(packet, t.longest), t.rules.MoreNeeds(t.side, packet, t.longest))
}

// held is what a talker takes from one event into the next.
type held struct {
	pending, arrived bool // it has a packet that is not acknowledged, and the peer has that already
	payload, left    int
	airTime          int64
}

func (t *talker) held() held {
	h := held{pending: t.pending, arrived: t.header.SN != t.peer.header.NESN, left: t.queue.left}
	if t.pending {
		h.payload, h.airTime = t.header.PayloadBytes, t.airTime
	}
	return h
}

// hold is the reverse of held. Only the difference between two sequence numbers matters.
func (t *talker) hold(h held) {
	t.pending, t.header.SN, t.peer.header.NESN, t.queue.left = h.pending, false, h.arrived, h.left
	t.header.PayloadBytes, t.airTime = h.payload, h.airTime
}
