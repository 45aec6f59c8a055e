package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// While a link coasts, its radios play no part in an event. What happens then follows from three things: what the two
// ends hold from the last event, how many messages wait, and the fate of each packet. Links that are set up alike
// meet the same few cases again and again, so the sweep remembers each case that a [sweptLink] has worked out.
//
// For each state and number of messages, the memo has a tree. A node is a packet, and its branches are that packet's
// fates. A leaf says what the event did. The way along which all packets arrive is also kept as a single step.

// A memo holds the events of links that are set up alike.
type memo struct {
	states   map[carried]*memoState
	outcomes []*outcome // by number, from 1
	size     *int       // the nodes and states of all memos together
}

// Bounds on memos: their size, and the packets of an event.
const mostNodes, mostPackets = 1 << 17, 64

// From manyWaiting messages on, their number does not matter, since the memo has no event that comes near the last of them.
const manyWaiting = 15

// alike holds all of a link's set-up that its talkers go by.
type alike struct {
	controllers      [2]model.Controller
	phy              *ble.PHY
	train            *model.Train // nil with traffic
	bytes            [2]int
	saturated        [2]bool
	ifs, sync        int64
	length, pairs    int
	latency          int32
	encrypted, fixed bool
}

func (l *sweptLink) alike() alike {
	link := &l.Spec.Link
	a := alike{
		controllers: l.Spec.Controllers, phy: link.PHY, ifs: link.IFS, sync: l.sync, latency: l.Latency,
		length: link.DataLength, pairs: link.MostPairs, encrypted: link.Encrypted, fixed: link.NoExtension,
	}
	if !link.HasTraffic() {
		a.train = l.Train
	}
	for side, t := range link.Traffic {
		a.bytes[side], a.saturated[side] = t.Bytes, t.Every == 0
	}
	return a
}

// carried is what a link takes from one event into the next.
type carried struct {
	talkers [2]held
	sleep   radio.Sleep
}

type memoState struct {
	roots []memoRoot // by the messages that wait: see [standIn.waiting]
	carried
}

type memoRoot struct {
	perfect *outcome // unknown until it has happened once
	first   *memoNode
}

// A memoNode is a packet, or a leaf. Its times count from the anchor.
type memoNode struct {
	start, end int64
	reach      int64 // it holds only if no message comes, and the link can coast, until then
	sender     int
	next       [fates]*memoNode
	leaf       *outcome
}

// The fates of a packet.
const (
	arrives = iota
	isDamaged
	isMissed // its sync is lost
	fates
)

// An outcome is what a whole event did. Its times count from the anchor, and its pairs are by side.
type outcome struct {
	reach, length int64
	next          *memoState
	acknowledged  [2]int64 // messages
	sums
	number     int32
	delivers   uint32 // 1 if there are deliveries
	deliveries []delivery

	perfect bool  // no packet was damaged
	contact bool  // both ends received something intact
	intact  int64 // packets
	reports [2]radio.Report
}

// sums are the counts of a perfect event, or of many.
type sums struct {
	packets, unsent, asleep, retransmissions int64
	emptied                                  uint8 // a bit for each side whose queue ran empty
}

// A delivery is a message that has got through.
type delivery struct {
	side    int
	at      int64
	message int64 // counted from the oldest at the start of the event
}

var (
	unknown = &outcome{reach: tick.Never}
	noState = new(memoState)
)

// state returns [noState] for a new one when the memos are full.
func (m *memo) state(c carried) *memoState {
	s := m.states[c]
	switch {
	case s != nil:
	case *m.size > mostNodes:
		s = noState
	default:
		s = &memoState{carried: c}
		m.states[c] = s
		*m.size++
	}
	return s
}

// A trail is an event as a link has worked it out.
type trail struct {
	packets    []memoNode
	fates      []uint8
	deliveries []delivery
}

// learn adds an event that began in a state, with certain messages waiting.
func (m *memo) learn(from *memoState, waiting int, t *trail, o *outcome) {
	if *m.size > mostNodes || len(t.packets) >= mostPackets || max(o.acknowledged[0], o.acknowledged[1])+2 > manyWaiting {
		return
	}
	*m.size += len(t.packets) + 1
	for len(from.roots) <= waiting {
		from.roots = append(from.roots, memoRoot{perfect: unknown})
	}
	o.number, m.outcomes = int32(len(m.outcomes)), append(m.outcomes, o)
	root := &from.roots[waiting]
	at := &root.first
	for i, packet := range t.packets {
		if *at == nil {
			*at = new(packet)
		}
		at = &(*at).next[t.fates[i]]
	}
	if *at = (&memoNode{reach: o.reach, leaf: o}); o.perfect {
		root.perfect = o
	}
}
