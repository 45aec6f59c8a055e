package chart

import (
	"context"
	"math"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// Losses shows the share of a link's events that were collided or blocked, over the time of one
// trial, with its drops. The link is the network of interest, or of several the one that fares worst.
// It steps through every event, which for a crowd takes far longer than a run.
func Losses(ctx context.Context, s engine.Scenario, o engine.Options, options ...Option) (*Chart, error) {
	h, err := follow(ctx, s, o)
	if err != nil {
		return nil, err
	}
	f := h.figure("Lost events of ", Axis{Title: "Events lost", Percent: true}, options)
	f.note("Each bar covers %s.", h.slot.Approx())
	return h.draw(f, func(b *stretch) (from, to engine.Time, value float64, text string) {
		value = float64(b.lost) / float64(b.events)
		return b.start, b.start.Add(h.slot), value, tip("From "+b.start.Approx(), table.Count(b.lost)+" of "+table.Count(b.events)+" events lost ("+table.Percent(value)+")")
	})
}

// Outages is like [Losses], but shows how long each run of lost events was, against the supervision timeout.
func Outages(ctx context.Context, s engine.Scenario, o engine.Options, options ...Option) (*Chart, error) {
	h, err := follow(ctx, s, o)
	if err != nil {
		return nil, err
	}
	longest, unit := h.link.LongestOutage, unitFor(engine.Seconds(max(h.link.LongestOutage.Seconds(), h.link.Timeout.Seconds(), 0.003)))
	y := Axis{Title: "Length of outage", Unit: unit.name}
	if !h.link.Timeout.IsZero() {
		y.Marks = []Mark{{unit.of(h.link.Timeout), "Supervision timeout"}}
	}
	f := h.figure("Outages of ", y, options)
	if h.link.Outages > 0 {
		f.note("Outages: %s, the longest %s. Of those that start within one stretch of %s, the longest is drawn.", table.Count(h.link.Outages), longest.Approx(), h.slot.Approx())
	}
	interval := h.link.Interval.Seconds() * (1 + h.link.DriftPPM/1e6)
	return h.draw(f, func(b *stretch) (from, to engine.Time, value float64, text string) {
		length := engine.Seconds(interval * float64(b.outage))
		return b.outageAt, b.outageAt.Add(length), unit.of(length), tip("At "+b.outageAt.Approx(), "Outage: "+length.Approx(), "Events lost in a row: "+table.Count(b.outage))
	})
}

// A history is what became of one link's events, in stretches of equal time.
type history struct {
	result    *engine.Result
	link      *engine.NetworkResult
	slot      engine.Time
	stretches []stretch
}

type stretch struct {
	start        engine.Time
	events, lost int64
	outage       int64 // events in the longest outage that starts here
	outageAt     engine.Time
}

const (
	mostStretches = 300
	leastEvents   = 10 // in a stretch, so that a share means something
)

func follow(ctx context.Context, s engine.Scenario, o engine.Options) (*history, error) {
	first, err := engine.Run(ctx, s, engine.Options{Network: o.Network, Rank: o.Rank, Trial: o.Trial, Jobs: o.Jobs})
	if err != nil {
		return nil, err
	}
	link := worstFirst(first.Networks)[0]
	if s.Duration = first.Window; s.Duration.IsZero() {
		s.Duration = engine.Seconds(min(roundStep(2000*link.Interval.Seconds()), 365*86400))
	}
	// A stretch is a whole number of intervals, or steady losses would show a beat.
	events := s.Duration.Seconds() / link.Interval.Seconds()
	h := &history{slot: link.Interval.Mul(int64(max(math.Ceil(events/mostStretches), min(leastEvents, math.Ceil(events/50)))))}
	h.stretches = make([]stretch, s.Duration.Ticks()/h.slot.Ticks()+1)
	for i := range h.stretches {
		h.stretches[i].start = h.slot.Mul(int64(i))
	}
	var run int64
	var began engine.Time
	h.result, err = engine.Run(ctx, s, engine.Options{Network: link.Name, Trial: o.Trial, OnEvent: func(e engine.Event) error {
		b := h.stretchAt(e.Start)
		if b.events++; e.PacketsCollided == 0 && !e.Blocked {
			run = 0
			return nil
		}
		if run++; run == 1 {
			began = e.Start
		}
		if b.lost++; run > h.stretchAt(began).outage {
			h.stretchAt(began).outage, h.stretchAt(began).outageAt = run, began
		}
		return nil
	}})
	if err != nil {
		return nil, err
	}
	h.link = &h.result.Networks[0]
	return h, nil
}

func (h *history) stretchAt(t engine.Time) *stretch { return &h.stretches[t.Ticks()/h.slot.Ticks()] }

func (h *history) figure(title string, y Axis, options []Option) *figure {
	unit := unitFor(h.result.Window)
	return newFigure(Plot{
		Title: title + h.link.Name, Subtitle: scope(h.result), Notes: h.result.Notes,
		X: Axis{Title: "Time", Unit: unit.name, Max: unit.of(h.result.Window)}, Y: y,
	}.with(options))
}

// draw makes a bar of each stretch whose value is above 0, and marks the drops along the top.
func (h *history) draw(f *figure, bar func(*stretch) (from, to engine.Time, value float64, text string)) (*Chart, error) {
	unit := unitFor(h.result.Window)
	var data rows
	var tips []string
	for i := range h.stretches {
		if from, to, value, text := bar(&h.stretches[i]); value > 0 {
			f.y.include(value)
			data, tips = append(data, []float64{unit.of(from), 0, unit.of(to), value}), append(tips, text)
		}
	}
	f.x.Log, f.x.hasFraction, f.y.fromZero = false, true, true
	if h.link.Drops > 0 || f.Y.Marks != nil {
		f.y.headroom = 0.08
	}
	if err := f.settle(); err != nil {
		return nil, err
	}
	for _, row := range data {
		row[1], row[3] = f.y.foot(), f.y.at(row[3])
	}
	l := shapes(boxes, "", blue, data)
	l.Own.Tips, l.Own.Least, l.Own.Seamless = tips, 2, true
	if f.add(l); data == nil {
		f.note("No event was lost.")
	}
	if h.link.Drops > 0 {
		var drops rows
		tips = nil
		for _, t := range h.link.DropTimes {
			drops, tips = append(drops, []float64{unit.of(t), f.y.high - 0.025*(f.y.high-f.y.low)}), append(tips, "Dropped at "+t.Approx())
		}
		marks := dots(f.enter("Link dropped"), vermilion, "path://M0,0L10,0L5,9Z", 10, drops)
		marks.Own.Tips = tips
		if f.add(marks); h.link.Drops > int64(len(drops)) {
			f.note("Only the first %d of %s drops are marked.", len(drops), table.Count(h.link.Drops))
		}
	}
	return f.finish()
}
