package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A train is the link of Kindt, Park and Chakraborty, on bare radios: the same packets at every event.
// One timer takes it through startEvent, then startPacket and endPacket for each packet, then endEvent.
type train struct {
	Setting
	timer *timer.Timer
	next  func(*train) // what the timer does
	tally tally.Tally

	event   int64
	outcome model.Outcome
	signal  medium.Signal // the current packet
}

func newTrain(s Setting) *train {
	t := &train{Setting: s, event: -1, tally: tally.New(s.Network, tally.Span{To: s.Window})}
	t.signal.Network, t.signal.Sync = s.Index, s.Sync
	t.outcome.Hit = make([]uint64, s.Train.Words())
	t.timer = s.Clock.New(func() { t.next(t) })
	t.at(0, timer.Enter, (*train).startEvent)
	return t
}

// at sets the timer to a time within the current event.
func (t *train) at(time int64, phase timer.Phase, next func(*train)) {
	t.next = next
	t.timer.Set(t.Start(t.event)+time, phase)
}

func (t *train) startEvent() {
	t.outcome.Grant, t.outcome.Sent = t.Radios.Admit(t.Clock.Now), 0
	clear(t.outcome.Hit)
	t.signal.Channel = t.Hopping.Channel(t.event)
	if t.outcome.Grant == model.CentralBusy {
		t.endEvent()
	} else {
		t.startPacket()
	}
}

func (t *train) startPacket() {
	t.signal.Sender = t.outcome.Sent & 1
	t.Medium.Begin(&t.signal, t.Clock.Now)
	t.at(t.Train.End[t.outcome.Sent], timer.Leave, (*train).endPacket)
}

func (t *train) endPacket() {
	t.Medium.End(&t.signal)
	packet := t.outcome.Sent
	t.outcome.Sent++
	if t.signal.Collided {
		t.outcome.Hit[packet/64] |= 1 << (packet % 64)
	}
	if t.Trace.Packet != nil && t.counted() {
		t.Clock.Fail(t.Trace.Packet(Packet{Signal: t.signal, End: t.Clock.Now, Event: t.event, Number: packet}))
	}
	unheard := t.signal.Sender == model.Central && t.signal.SyncLost
	if unheard || t.outcome.Sent == t.outcome.Grant.Allows(t.Train) {
		t.endEvent()
	} else {
		t.at(t.Train.Start[t.outcome.Sent], timer.Enter, (*train).startPacket)
	}
}

func (t *train) endEvent() {
	t.Radios.Learn(&t.outcome)
	t.tally.Add(t.event, &t.outcome)
	if t.Trace.Event != nil && t.counted() && t.Clock.Err == nil {
		start := t.Start(t.event)
		t.Clock.Fail(t.Trace.Event(t.Index, tally.Event{
			Number: t.event, Start: start, End: start + t.Train.Length, Channel: t.signal.Channel,
			Grant: t.outcome.Grant, Packets: int64(t.outcome.Sent), Collided: t.outcome.Hits(),
		}))
	}
	t.event++
	t.at(0, timer.Enter, (*train).startEvent)
}

func (t *train) counted() bool { return t.event >= 0 && t.event < t.tally.End }

func (t *train) End() int64 { return t.Window + t.Train.Length }

func (t *train) Counts() tally.Counts {
	t.tally.Finish()
	return t.tally.Counts()
}
