package chart

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/record"
)

// Losses shows the share of a link's events that were collided or blocked, over the time of one
// trial, with its drops. The link is the network of interest, or of several the one that fares worst.
// It steps through every event, which for a crowd takes far longer than a run.
func Losses(ctx context.Context, s engine.Scenario, o engine.Options, options ...Option) (*Chart, error) {
	h, err := historyOf(ctx, s, o)
	if err != nil {
		return nil, err
	}
	f := h.figure("Lost events of ", Axis{Title: "Events lost", Percent: true}, options)
	f.note("Each bar covers %s.", h.SlotLength.Approx())
	return h.draw(f, func(b *record.Slot) (from, to engine.Time, value float64, text string) {
		value = float64(b.Lost) / float64(b.Events)
		return b.Start, b.Start.Add(h.SlotLength), value, tip("From "+b.Start.Approx(), table.Count(b.Lost)+" of "+table.Count(b.Events)+" events lost ("+table.Percent(value)+")")
	})
}

// Outages is like [Losses], but shows how long each run of lost events was, against the supervision timeout.
func Outages(ctx context.Context, s engine.Scenario, o engine.Options, options ...Option) (*Chart, error) {
	h, err := historyOf(ctx, s, o)
	if err != nil {
		return nil, err
	}
	longest, unit := h.Link.LongestOutage, unitFor(engine.Seconds(max(h.Link.LongestOutage.Seconds(), h.Link.Timeout.Seconds(), 0.003)))
	y := Axis{Title: "Length of outage", Unit: unit.name}
	if !h.Link.Timeout.IsZero() {
		y.Marks = []Mark{{unit.of(h.Link.Timeout), "Supervision timeout"}}
	}
	f := h.figure("Outages of ", y, options)
	if h.Link.Outages > 0 {
		f.note("Outages: %s, the longest %s. Of those that start within one stretch of %s, the longest is drawn.", table.Count(h.Link.Outages), longest.Approx(), h.SlotLength.Approx())
	}
	interval := h.Link.Interval.Seconds() * (1 + h.Link.DriftPPM/1e6)
	return h.draw(f, func(b *record.Slot) (from, to engine.Time, value float64, text string) {
		length := engine.Seconds(interval * float64(b.Outage))
		return b.OutageAt, b.OutageAt.Add(length), unit.of(length), tip("At "+b.OutageAt.Approx(), "Outage: "+length.Approx(), "Events lost in a row: "+table.Count(b.Outage))
	})
}

// A history is a recorded link, ready to be drawn.
type history struct{ *record.History }

func historyOf(ctx context.Context, s engine.Scenario, o engine.Options) (history, error) {
	h, err := record.Link(ctx, s, o, func(interval engine.Time) engine.Time {
		return engine.Seconds(min(roundStep(2000*interval.Seconds()), 365*86400))
	})
	return history{h}, err
}

func (h history) figure(title string, y Axis, options []Option) *figure {
	unit := unitFor(h.Result.Window)
	return newFigure(Plot{
		Title: title + h.Link.Name, Subtitle: scope(h.Result), Notes: h.Result.Notes,
		X: Axis{Title: "Time", Unit: unit.name, Max: unit.of(h.Result.Window)}, Y: y,
	}.with(options))
}

// draw makes a bar of each stretch whose value is above 0, and marks the drops along the top.
func (h history) draw(f *figure, bar func(*record.Slot) (from, to engine.Time, value float64, text string)) (*Chart, error) {
	unit := unitFor(h.Result.Window)
	var data rows
	var tips []string
	for i := range h.Slots {
		if from, to, value, text := bar(&h.Slots[i]); value > 0 {
			f.y.include(value)
			data, tips = append(data, []float64{unit.of(from), 0, unit.of(to), value}), append(tips, text)
		}
	}
	f.x.Log, f.x.hasFraction, f.y.fromZero = false, true, true
	if h.Link.Drops > 0 || f.Y.Marks != nil {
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
	if h.Link.Drops > 0 {
		var drops rows
		tips = nil
		for _, t := range h.Link.DropTimes {
			drops, tips = append(drops, []float64{unit.of(t), f.y.high - 0.025*(f.y.high-f.y.low)}), append(tips, "Dropped at "+t.Approx())
		}
		marks := dots(f.enter("Link dropped"), vermilion, "path://M0,0L10,0L5,9Z", 10, drops)
		marks.Own.Tips = tips
		if f.add(marks); h.Link.Drops > int64(len(drops)) {
			f.note("Only the first %d of %s drops are marked.", len(drops), table.Count(h.Link.Drops))
		}
	}
	return f.finish()
}
