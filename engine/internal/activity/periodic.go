package activity

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A periodic is the periodic advertising of an advertiser: one packet in each interval, with no delay and
// no reply. It shares the radio with the advertising events, which tell scanners where to find it.
type periodic struct {
	owner    *advertiser
	schedule radio.Schedule
	timer    *timer.Timer
	packet   model.PDU
	turn     radio.Turn
	sender

	announcedAt  int64 // when a scanner last heard an advertising event
	due          int64 // events within the window
	sent, intact int64
	collided     int64
}

var periodicLoss = measure.Declare(measure.Measure{Name: "periodic_loss_rate", Title: "Periodic packets lost", Kind: measure.Rate})

func newPeriodic(a *advertiser) *periodic {
	interval := arith.Drifted(a.details.PeriodicInterval, a.Draws.DriftPPM)
	p := &periodic{owner: a, packet: a.details.Periodic(), announcedAt: math.MinInt64}
	p.signal.Network = a.Index
	p.schedule = radio.Schedule{
		Activity: p, Network: a.Index, Anchor: tick.Ns * a.Draws.Events.Below(periodicDraws, interval/tick.Ns), Interval: interval,
		Nominal: a.details.PeriodicInterval, Length: p.packet.AirTime + radio.Controllers[a.Spec.Controllers[model.Central]].Overhead,
	}
	p.due = max(0, arith.CeilDiv(a.Window-p.schedule.Anchor, interval))
	a.radio.Book(&p.schedule)
	p.timer = a.Clock.New(p.step)
	return p
}

// Start begins an event.
func (p *periodic) Start(t radio.Turn) {
	p.turn = t
	p.owner.Usage[model.Central].Hold(t.From, t.Until)
	p.owner.traceHold(model.Central, t.From, t.Until)
	p.timer.Set(p.schedule.At(t.Event), timer.Enter)
}

func (p *periodic) step() {
	if a := p.owner; p.onAir {
		p.close()
	} else {
		p.timer.Set(p.send(&a.Setting, &p.packet, a.Hopping.Channel(p.turn.Event)), timer.Leave)
	}
}

// Stop cuts the event short.
func (p *periodic) Stop() {
	p.cut = true
	p.timer.Stop()
	p.close()
}

// Drop never happens.
func (p *periodic) Drop(int64) {}

func (p *periodic) close() {
	a, k := p.owner, p.turn.Event
	if p.onAir {
		p.end(&a.Setting)
		intact := !p.cut && !p.signal.Collided && a.Draws.Events.Fork(periodicDraws).Uniform(uint64(k)) >= a.Spec.Loss
		if intact {
			a.finishWait(toSync, p.announcedAt, a.Clock.Now)
		}
		if k < p.due {
			p.sent, p.intact, p.collided = p.sent+1, p.intact+int64(arith.Bit(intact)), p.collided+int64(arith.Bit(p.signal.Collided))
			a.tracePacket(p.traced(a.Clock.Now, k, 0))
		}
	}
	a.radio.Close(&p.schedule, radio.Report{})
}

// report adds the packets to those of the advertiser.
func (p *periodic) report() {
	log := &p.owner.log
	log.Packets, log.PacketsCollided = log.Packets+p.sent, log.PacketsCollided+p.collided
	log.Unsent, log.Undelivered = log.Unsent+p.due-p.sent, log.Undelivered+p.due-p.intact
	log.Figures.Set(periodicLoss, float64(p.due-p.intact)/float64(p.due))
}
