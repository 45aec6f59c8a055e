package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A broadcast is a group of LE Audio broadcast streams (a BIG), and one listener. Every subevent is sent,
// nothing is answered, and a frame is lost only when all its copies are.
type broadcast struct {
	exchange
	*Audio
	streams []broadcastStream
	sent    int // subevents of this event
}

type broadcastStream struct {
	hopping  model.Hopping
	channels model.Subevents
	received []bool // by frame, in a ring that reaches from this event to the farthest pre-transmission
	playback playback
}

func init() { Kinds["broadcast"] = newBroadcast }

func newBroadcast(s Setting) Activity {
	b := &broadcast{Audio: s.Spec.Details.(*Audio)}
	b.streams = make([]broadcastStream, b.Streams)
	for i := range b.streams {
		b.streams[i].hopping = hoppingAt(s.Hopping, broadcastAddress(s.Draws.AccessAddress, i+1))
		b.streams[i].received = make([]bool, (b.Lead()+1)*b.BN)
	}
	b.start(s, b, b.PHY.Sync, [2]radio.Role{radio.Broadcaster, radio.Peripheral})
	return b
}

// broadcastAddress returns the access address of stream n, counted from 1.
func broadcastAddress(seed uint32, n int) uint32 {
	d := uint32(35*n+42) % 128
	bit := func(i int) uint32 { return d >> i & 1 }
	return seed ^ (bit(0)*0b111111<<26 | bit(1)<<25 | bit(6)<<24 | bit(1)<<23 | bit(5)<<21 | bit(4)<<20 | bit(3)<<18 | bit(2)<<17)
}

// Lead returns how many events before its own a broadcast sends the first copy of a frame.
func (a *Audio) Lead() int { return a.PTO * (a.NSE/a.BN - a.IRC) }

func (b *broadcast) open(k int64) {
	b.sent = 0
	for i := range b.streams {
		b.streams[i].channels = b.streams[i].hopping.Subevents(k)
	}
	b.event.Channel = b.streams[0].channels.Channel
}

func (b *broadcast) plan() (transmission, bool) {
	if b.sent == b.Streams*b.NSE {
		b.play()
		return transmission{}, false
	}
	stream, _ := b.subevent(b.sent)
	return transmission{at: int64(b.sent) * b.Subevent, airTime: b.AirTime[model.Central], channel: b.streams[stream].channels.Channel}, true
}

func (b *broadcast) learn(fate arrival) {
	stream, number := b.subevent(b.sent)
	s, ahead := &b.streams[stream], b.PTO*max(0, number/b.BN-b.IRC+1)
	if fate == intact {
		b.framesOf(s, b.event.Number+int64(ahead))[number%b.BN] = true
	}
	s.channels.Next()
	b.sent++
}

func (b *broadcast) framesOf(s *broadcastStream, event int64) []bool {
	return s.received[int(arith.Mod(event, int64(b.Lead()+1)))*b.BN:][:b.BN]
}

// play settles the frames of the event that is over. A frame counts when its first copy was sent within the window.
func (b *broadcast) play() {
	for i := range b.streams {
		s := &b.streams[i]
		frames := b.framesOf(s, b.event.Number)
		if b.counts(b.event.Number - int64(b.Lead())) {
			for _, received := range frames {
				s.playback.add(received)
			}
		}
		clear(frames)
	}
}

func (b *broadcast) End() int64 { return b.Window + int64(b.Lead())*b.Interval + b.Train.Length }

func (b *broadcast) Counts() tally.Counts {
	var all playback
	for i := range b.streams {
		all.join(&b.streams[i].playback)
	}
	b.report(&all, &b.log.Figures)
	b.log.Unsent = b.log.Events*int64(b.Streams*b.NSE) - b.log.Packets
	b.log.Undelivered += b.log.Unsent
	return b.log.Counts
}
