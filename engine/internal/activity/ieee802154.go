package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// IEEE802154 holds the parameters of an 802.15.4 link.
type IEEE802154 struct {
	FrameBytes      int
	TSCH, CSMA, Ack bool
	Retries         int
}

// Slot is the length of a TSCH slot.
const Slot = 10 * tick.Ms

const (
	byteTime      = 32 * tick.Us
	frameSync     = 5 * byteTime // preamble and delimiter
	frameOverhead = 6 * byteTime // with the length
	ackTime       = frameOverhead + 5*byteTime
	turnaround    = 192 * tick.Us
	ackWait       = 864 * tick.Us // from the end of a frame until its sender gives up

	checkTime                   = 128 * tick.Us
	backoffUnit                 = 320 * tick.Us
	leastExponent, mostExponent = 3, 5
	mostChecks                  = 5

	slotCheckAt, slotFrameAt, slotAckDelay = 1800 * tick.Us, 2120 * tick.Us, 1000 * tick.Us
)

func (p *IEEE802154) frameTime() int64 { return frameOverhead + int64(p.FrameBytes)*byteTime }

func (p *IEEE802154) ackDelay() int64 {
	if p.TSCH {
		return slotAckDelay
	}
	return turnaround
}

// Length returns the longest time from the start of an event to the end of a first try that finds the channel clear.
func (p *IEEE802154) Length() int64 {
	length := p.frameTime()
	if p.Ack {
		length += p.ackDelay() + ackTime
	}
	switch {
	case p.TSCH:
		length += slotFrameAt
	case p.CSMA:
		length += (1<<leastExponent-1)*backoffUnit + checkTime + turnaround
	}
	return length
}

// A frameLink is an 802.15.4 link, on which the central sends frames and the peripheral acknowledges them.
// On one channel each event has a new frame, and all its tries. Under TSCH each event is a slot with one try.
type frameLink struct {
	exchange
	*IEEE802154

	step   frameStep
	ready  int64 // when that step can begin, from the event's start
	checks int   // that found the channel busy, in this try
	draws  uint64

	tries    int // that have failed, of this frame
	received bool

	frames, lost, repeats int64
}

type frameStep uint8

const (
	checkChannel frameStep = iota
	sendFrame
	sendAck
	rest
)

// backoffDraws is where the draws of an event's backoffs begin. Those before are for background loss.
const backoffDraws = 1 << 32

var frameLoss = measure.Declare(measure.Measure{Name: "frame_loss_rate", Title: "Frames lost", Kind: measure.Rate})

func init() {
	Kinds["ieee802154"] = func(s Setting) Activity {
		l := &frameLink{IEEE802154: s.Spec.Details.(*IEEE802154)}
		l.start(s, l, frameSync, [2]radio.Role{radio.IEEE802154, radio.IEEE802154})
		return l
	}
}

func (l *frameLink) open(k int64) {
	l.event.Channel, l.draws = l.Hopping.Channel(k), backoffDraws
	l.beginTry(0)
}

func (l *frameLink) beginTry(at int64) {
	l.step, l.ready, l.checks = sendFrame, at, 0
	switch {
	case l.TSCH && l.CSMA:
		l.step, l.ready = checkChannel, slotCheckAt+checkTime
	case l.TSCH:
		l.ready = slotFrameAt
	case l.CSMA:
		l.backOff()
	}
}

func (l *frameLink) backOff() {
	l.draws++
	units := l.Draws.Events.Fork(uint64(l.event.Number)).Below(l.draws, 1<<min(leastExponent+l.checks, mostExponent))
	l.step, l.ready = checkChannel, l.ready+units*backoffUnit+checkTime
}

func (l *frameLink) plan() (transmission, bool) {
	t := transmission{at: l.ready, channel: l.event.Channel}
	switch l.step {
	case checkChannel:
		t.checkOnly = true
	case sendFrame:
		t.airTime = l.frameTime()
	case sendAck:
		t.at, t.sender, t.airTime = l.ready+l.ackDelay(), model.Peripheral, ackTime
	case rest:
		return t, false
	}
	return t, true
}

func (l *frameLink) learn(fate arrival) {
	switch {
	case l.step == checkChannel:
		l.learnChannel(fate)
	case l.step == sendAck:
		l.endTry(fate == intact)
	case fate == unsent:
		l.giveUpTry()
	default:
		l.repeats += int64(arith.Bit(l.tries > 0 && l.counts(l.event.Number)))
		l.ready, l.received = l.ready+l.frameTime(), l.received || fate == intact
		if l.step = sendAck; fate != intact || !l.Ack {
			l.endTry(!l.Ack)
		}
	}
}

func (l *frameLink) learnChannel(fate arrival) {
	if fate == intact {
		l.step, l.ready = sendFrame, l.ready+turnaround
		return
	}
	if l.checks++; fate == unsent || l.TSCH || l.checks == mostChecks {
		l.giveUpTry()
	} else {
		l.backOff()
	}
}

// giveUpTry ends a try that sent nothing. On one channel that is the end of the frame.
func (l *frameLink) giveUpTry() {
	if l.counts(l.event.Number) {
		l.log.Unsent, l.log.Undelivered = l.log.Unsent+1, l.log.Undelivered+1
	}
	l.endTry(!l.TSCH)
}

func (l *frameLink) endTry(last bool) {
	l.step = rest
	if l.tries++; !last && l.tries <= l.Retries {
		if !l.TSCH {
			l.beginTry(l.ready + ackWait)
		}
		return
	}
	if l.counts(l.event.Number) {
		l.frames, l.lost = l.frames+1, l.lost+int64(arith.Bit(!l.received))
	}
	l.tries, l.received = 0, false
}

// End allows for all backoffs and retries, which take less than a second.
func (l *frameLink) End() int64 { return l.Window + min(l.Interval, tick.Second) }

func (l *frameLink) Counts() tally.Counts {
	l.log.Figures.Set(frameLoss, float64(l.lost)/float64(l.frames))
	if l.Retries > 0 {
		l.log.Figures.Set(retransmissions, float64(l.repeats))
	}
	return l.log.Counts
}
