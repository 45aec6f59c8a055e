package extension

import (
	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// This file is all that the new activity needs. A pinger sends one packet at each event that its radio grants.
type pinger struct {
	activity.Setting
	radio    radio.Radio
	schedule radio.Schedule
	timer    *timer.Timer
	signal   medium.Signal
	event    tally.Event
	log      tally.Log
	onAir    bool
}

var pingAirTime = measure.Declare(measure.Measure{Name: "ping_air_time_s", Title: "Air time of pings", Kind: measure.Time})

func init() {
	activity.Kinds["pinger"] = func(s activity.Setting) activity.Activity {
		p := &pinger{Setting: s, radio: s.Radios.Of(s.Index, model.Central)}
		p.schedule = radio.Schedule{Activity: p, Network: s.Index, Anchor: s.Offset, Interval: s.Interval, Nominal: s.Interval, Length: s.Holds()}
		p.radio.Book(&p.schedule)
		p.timer = s.Clock.New(p.step)
		return p
	}
}

func (p *pinger) Start(t radio.Turn) {
	p.event = tally.Event{Number: t.Event, Start: p.schedule.At(t.Event), Channel: p.Hopping.Channel(t.Event), Packets: 1}
	p.timer.Set(p.event.Start, timer.Enter)
}

func (p *pinger) step() {
	if p.onAir {
		p.Stop()
		return
	}
	p.onAir, p.signal.Source = true, medium.Source{Network: p.Index, Channel: p.event.Channel}
	p.Medium.Begin(&p.signal, p.Clock.Now)
	p.timer.Set(p.Clock.Now+p.Train.End[0], timer.Leave)
}

func (p *pinger) Stop() {
	p.timer.Stop()
	if p.onAir {
		p.Medium.End(&p.signal)
	}
	if p.signal.Collided {
		p.event.Collided = 1
	}
	if p.onAir && p.event.Start < p.Window {
		p.log.Add(&p.event, p.signal.Collided, p.Interval)
	}
	p.onAir = false
	p.radio.Close(&p.schedule, radio.Report{})
}

func (p *pinger) Drop(int64) {}
func (p *pinger) End() int64 { return p.Window + p.Train.Length }

func (p *pinger) Counts() tally.Counts {
	p.log.Figures.Set(pingAirTime, float64(p.log.Packets*p.Train.End[0])/tick.Second)
	return p.log.Counts
}
