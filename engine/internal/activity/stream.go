package activity

import (
	"cmp"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A streamGroup is a group of connected LE Audio streams (a CIG). In each subevent the central sends and the
// peripheral answers. A frame is sent until it is acknowledged or flushed, and a stream rests once all are through.
type streamGroup struct {
	exchange
	*Audio
	streams []connectedStream
	current int   // the subevent, among those of all streams
	sender  int   // of its next packet
	airTime int64 // of its last one
	repeats int64
}

type connectedStream struct {
	hopping  model.Hopping
	channels model.Subevents
	ways     [2]way // by sender
}

// A way is one direction of a stream. Frame p comes up in event ⌊p/BN⌋.
type way struct {
	frame          int64 // the oldest that is neither acknowledged nor flushed
	sent, received bool
	playback       playback
}

func init() { Kinds["stream"] = newStreamGroup }

func newStreamGroup(s Setting) Activity {
	g := &streamGroup{Audio: s.Spec.Details.(*Audio)}
	g.streams = make([]connectedStream, g.Streams)
	for i := range g.streams {
		address := s.Draws.AccessAddress
		if i > 0 { // the central picks one at random for each
			address = uint32(random.Stream(address).Bits(uint64(i)))
		}
		first := way{frame: int64(-g.BN)}
		g.streams[i] = connectedStream{hopping: hoppingAt(s.Hopping, address), ways: [2]way{first, first}}
	}
	g.start(s, g, g.PHY.Sync, [2]radio.Role{radio.Central, radio.Peripheral})
	return g
}

func (g *streamGroup) open(k int64) {
	g.current, g.sender = 0, model.Central
	for i := range g.streams {
		g.streams[i].channels = g.streams[i].hopping.Subevents(k)
	}
	g.event.Channel = g.streams[0].channels.Channel
}

// due returns the first frame that has not come up yet.
func (g *streamGroup) due() int64 { return (g.event.Number + 1) * int64(g.BN) }

func (g *streamGroup) hasFrame(s *connectedStream, sender int) bool {
	return g.AirTime[sender] > 0 && s.ways[sender].frame < g.due()
}

// goesOn reports whether the central has a frame to send, or waits for one.
func (g *streamGroup) goesOn(s *connectedStream) bool {
	up := &s.ways[model.Peripheral]
	return g.hasFrame(s, model.Central) || g.AirTime[model.Peripheral] > 0 && up.frame+int64(arith.Bit(up.received)) < g.due()
}

func (g *streamGroup) plan() (transmission, bool) {
	for g.current < g.Streams*g.NSE {
		stream, _ := g.subevent(g.current)
		s := &g.streams[stream]
		if g.sender == model.Central && !g.goesOn(s) {
			g.endSubevent()
			continue
		}
		t := transmission{at: int64(g.current) * g.Subevent, airTime: g.PHY.Empty, sender: g.sender, channel: s.channels.Channel}
		if g.sender == model.Peripheral {
			t.at += g.airTime + ble.IFS
		}
		if g.hasFrame(s, g.sender) {
			t.airTime = g.AirTime[g.sender]
		}
		g.airTime = t.airTime
		return t, true
	}
	return transmission{}, false
}

func (g *streamGroup) learn(fate arrival) {
	stream, _ := g.subevent(g.current)
	s := &g.streams[stream]
	if own := &s.ways[g.sender]; fate != unsent && g.hasFrame(s, g.sender) {
		g.repeats += int64(arith.Bit(own.sent && g.counts(g.event.Number)))
		own.sent, own.received = true, own.received || fate == intact
	}
	if other := &s.ways[1-g.sender]; fate == intact && other.received { // the packet acknowledges that
		g.settle(other)
	}
	if g.sender == model.Central && fate >= damaged {
		g.sender = model.Peripheral
	} else {
		g.endSubevent()
	}
}

// endSubevent flushes the frames whose time is up.
func (g *streamGroup) endSubevent() {
	stream, number := g.subevent(g.current)
	s := &g.streams[stream]
	for sender := range s.ways {
		for w := &s.ways[sender]; g.AirTime[sender] > 0 && g.flushes(w.frame, number+1); {
			g.settle(w)
		}
	}
	s.channels.Next()
	g.current, g.sender = g.current+1, model.Central
}

// flushes reports whether a frame is given up once so many subevents of this event are over.
func (g *streamGroup) flushes(frame int64, subevents int) bool {
	event, place := arith.FloorDiv(frame, int64(g.BN)), int(arith.Mod(frame, int64(g.BN)))
	return cmp.Or(cmp.Compare(g.event.Number, event+int64(g.FT)-1), cmp.Compare(subevents, g.NSE-g.NSE/g.BN*(g.BN-1-place))) >= 0
}

// settle counts a way's oldest frame, and goes on to the next.
func (g *streamGroup) settle(w *way) {
	if g.counts(arith.FloorDiv(w.frame, int64(g.BN))) {
		w.playback.add(w.received)
	}
	w.frame, w.sent, w.received = w.frame+1, false, false
}

func (g *streamGroup) End() int64 { return g.Window + int64(g.FT-1)*g.Interval + g.Train.Length }

func (g *streamGroup) Counts() tally.Counts {
	var all, up playback
	for i := range g.streams {
		all.join(&g.streams[i].ways[model.Central].playback)
		up.join(&g.streams[i].ways[model.Peripheral].playback)
	}
	all.join(&up)
	g.report(&all, &g.log.Figures)
	g.log.Figures.Set(uplinkSDULoss, up.lossRate())
	g.log.Figures.Set(retransmissions, float64(g.repeats))
	return g.log.Counts
}
