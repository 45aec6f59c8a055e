package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A train is the link of Kindt, Park and Chakraborty, on bare radios: the same packets at every event.
// One timer takes it through startEvent, then startPacket and endPacket for each packet, then endEvent.
type train struct {
	Setting
	timer *timer.Timer // nil in a [Sweep], which calls admit, notePacket and noteEvent itself
	link  *radio.BareLink
	tally tally.Tally

	event  int64
	signal medium.Signal // the current packet
	progress

	// The outcome marks packets that are lost anyway as well, so those that really collided are counted here.
	packetsCollided, eventsCollided int64
}

// progress says how far an event has come.
type progress struct {
	next     func(*train) // what the timer does
	outcome  model.Outcome
	collided int64 // packets
}

func newTrain(s Setting) Activity {
	t := idleTrain(s)
	t.timer = s.Clock.New(func() { t.next(t) })
	t.timer.Owner = s.Index
	t.at(0, timer.Enter, (*train).startEvent)
	return t
}

func idleTrain(s Setting) *train {
	t := &train{Setting: s, link: &s.Radios.Links[s.Index], event: -1, tally: tally.New(s.Network, tally.Span{To: s.Window})}
	t.signal.Network, t.signal.Sync = s.Index, s.Sync
	t.outcome.Hit = make([]uint64, s.Train.Words())
	return t
}

// at sets the timer to a time within the current event.
func (t *train) at(time int64, phase timer.Phase, next func(*train)) {
	t.next = next
	t.timer.Set(t.Start(t.event)+time, phase)
}

func (t *train) startEvent() {
	if t.signal.Channel = t.Hopping.Channel(t.event); t.admit() {
		t.startPacket()
	} else {
		t.endEvent()
	}
}

func (t *train) startPacket() {
	t.signal.Sender = t.outcome.Sent & 1
	t.Medium.Begin(&t.signal, t.Clock.Now)
	t.watchPacket(&t.signal, t.event)
	t.at(t.Train.End[t.outcome.Sent], timer.Leave, (*train).endPacket)
}

func (t *train) endPacket() {
	t.Medium.End(&t.signal)
	t.Clock.Watch.End(t.Index, t.event)
	if t.notePacket(t.Clock.Now) {
		t.at(t.Train.Start[t.outcome.Sent], timer.Enter, (*train).startPacket)
	} else {
		t.endEvent()
	}
}

func (t *train) endEvent() {
	w := t.Clock.Watch
	inLongest := w != nil && t.tally.InLongest(t.event)
	if t.noteEvent(); w != nil {
		if t.tally.Watch(w, t.Index, t.event); inLongest && !t.tally.InLongest(t.event) {
			w.Once()
		}
	}
	t.at(0, timer.Enter, (*train).startEvent)
}

// admit asks for the event's radios, and reports whether it sends anything.
func (t *train) admit() bool {
	start := t.Start(t.event)
	t.outcome.Grant, t.collided = t.link.Admit(start), 0
	clear(t.outcome.Hit)
	for side, usage := range t.Usage {
		if t.outcome.Grant == model.Granted || side == model.Central && t.outcome.Grant != model.CentralBusy {
			usage.HoldFor(t.Index, start, start+t.Holds(), t.Clock.Watch)
			t.traceHold(side, start, start+t.Holds())
		}
	}
	return t.outcome.Grant != model.CentralBusy
}

// notePacket records the signal that has ended, and reports whether a further one follows.
func (t *train) notePacket(now int64) bool {
	packet := t.outcome.Sent
	t.outcome.Sent++
	lost, listened := t.signal.Collided || t.lostAnyway(t.event, packet), t.outcome.Grant == model.Granted
	t.outcome.Hit[packet/64] |= arith.Bit(lost) << (packet % 64)
	t.collided += int64(arith.Bit(t.signal.Collided))
	t.Usage[t.signal.Sender].Send(t.signal.Start, now)
	if listened {
		t.Usage[1-t.signal.Sender].Listen(t.signal.Start, now)
	}
	if t.Trace.Packet != nil && t.counted() {
		t.tracePacket(&Packet{Signal: t.signal, End: now, Event: t.event, Number: packet})
	}
	unheard := t.signal.Sender == model.Central && t.signal.SyncLost
	return !unheard && t.outcome.Sent < t.outcome.Grant.Allows(t.Train)
}

// noteEvent records the event, and goes on to the next.
func (t *train) noteEvent() {
	t.link.Learn(&t.outcome)
	t.tally.Add(t.event, &t.outcome)
	if t.counted() {
		t.packetsCollided, t.eventsCollided = t.packetsCollided+t.collided, t.eventsCollided+min(t.collided, 1)
		start := t.Start(t.event)
		t.traceEvent(&tally.Event{
			Number: t.event, Start: start, End: start + t.Train.Length, Channel: t.signal.Channel,
			Grant: t.outcome.Grant, Packets: int64(t.outcome.Sent), Collided: t.collided,
		})
	}
	t.event, t.outcome.Sent = t.event+1, 0
}

func (t *train) counted() bool { return t.event >= 0 && t.event < t.tally.End }

func (t *train) End() int64 { return t.Window + t.Train.Length }

func (t *train) Counts() tally.Counts {
	t.tally.Finish()
	counts := t.tally.Counts()
	counts.PacketsCollided, counts.Collided = t.packetsCollided, t.eventsCollided
	return counts
}
