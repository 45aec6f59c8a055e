package chart

import (
	"context"
	"fmt"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
	"github.com/hopskip-sim/hopskip/export/internal/record"
)

// Timeline shows how the radios of a link spend their time in one trial: a lane for each activity, with its reserved, used,
// blocked and collided time. Networks that hit the link on the air get a lane too. The link is the network of interest, or of
// several the one that fares worst. Leave from and to unset to zoom to where it goes wrong.
func Timeline(ctx context.Context, s engine.Scenario, o engine.Options, from, to engine.Time, options ...Option) (*Chart, error) {
	zoom := from.IsZero() && to.IsZero()
	if !zoom && (!from.InRange() || !to.InRange() || from.Ticks() < 0 || to.Compare(from) <= 0) {
		return nil, fmt.Errorf("a timeline cannot be drawn from %v to %v: the start must be 0 or later, and the end after it", from, to)
	}
	result, err := record.Preview(s, o)
	if err == nil && (zoom || len(result.Networks) > 1) {
		result, err = engine.Run(ctx, s, engine.Options{Network: o.Network, Rank: o.Rank, Trial: o.Trial, Jobs: o.Jobs})
	}
	if err != nil {
		return nil, err
	}
	link, where := result.Worst(), ""
	if zoom {
		at, found, err := record.Trouble(ctx, s, o.Trial, link)
		if err != nil {
			return nil, err
		}
		if from, to = record.Around(link, at); found {
			where = ", where " + link.Name + " loses events"
		}
	}
	t, err := record.Lanes(ctx, s, o.Trial, link.Name, from, to)
	if err != nil {
		return nil, err
	}
	title := "Timeline of " + link.Name
	if t.Devices != nil {
		title = "The radio of " + strings.Join(t.Devices, " and of ")
	}
	// Times along the axis count from a round one, or they would differ only in their last digits.
	unit, step := unitFor(to.Sub(from)), engine.Seconds(roundStep(to.Sub(from).Seconds()/8))
	origin, axis := step.Mul(from.Ticks()/max(step.Ticks(), 1)), "Time"
	if origin.Ticks() > 0 {
		axis = "Time after " + origin.String()
	}
	f := newFigure(Plot{
		Title: title + where, Subtitle: to.Sub(from).Approx() + " from " + engine.Ticks(from.Ticks()).Approx() + oneDraw(result),
		X: Axis{Title: axis, Unit: unit.name, Min: unit.of(from.Sub(origin)), Max: unit.of(to.Sub(origin))},
	}.with(options))
	return f.lanes(t, func(at engine.Time) float64 { return unit.of(at.Sub(origin)) })
}

// The layers of a timeline, from the back.
const (
	reservedTime = iota
	usedTime
	collidedTime
	blockedTime
)

var timelineLayers = [...]struct {
	name, colour string
	half         float64 // of its height in a lane
}{{"Reserved", "#c4dff0", 0.36}, {"Used", blue, 0.2}, {"Collided", vermilion, 0.3}, {"Blocked", orange, 0.3}}

func (f *figure) lanes(t *record.Timeline, place func(engine.Time) float64) (*Chart, error) {
	const mostBoxes = 6000 // in one layer
	var data [len(timelineLayers)]rows
	var tips [len(timelineLayers)][]string
	var drops rows
	for i, l := range t.Lanes {
		label := l.Network
		switch {
		case len(t.Devices) > 1 && l.Device != "":
			label = l.Device + ": " + label
		case t.Devices != nil && l.Device == "":
			label += " (on the air)"
		}
		f.y.labels = append(f.y.labels, shorten(label, labelSize, 180))
		put := func(layer int, start, end engine.Time, what string) {
			y, half := float64(i), timelineLayers[layer].half
			data[layer] = append(data[layer], []float64{place(start), y + half, place(end), y - half})
			tips[layer] = append(tips[layer], tip(l.Network, what, fmt.Sprintf("At %v for %s", start, end.Sub(start).Approx())))
		}
		for _, r := range l.Reserved {
			put(reservedTime, r.Start, r.End, "Reserved")
		}
		for _, p := range l.Packets {
			if what := fmt.Sprintf("Event %d, packet %d", p.Event, p.Number); p.Collided {
				put(collidedTime, p.Start, p.End, what+": collided")
			} else {
				put(usedTime, p.Start, p.End, what)
			}
		}
		for _, e := range l.Blocked {
			put(blockedTime, e.Start, e.End, fmt.Sprintf("Event %d is blocked: a shared radio is busy", e.Number))
		}
		for _, at := range l.Drops {
			drops = append(drops, []float64{place(at), float64(i)})
		}
	}
	f.x.Log, f.x.hasFraction, f.y.downward, f.y.ruled = false, true, true, true
	f.plotHeight = max(32*float64(len(t.Lanes)), 90)
	if err := f.settle(); err != nil {
		return nil, err
	}
	for layer, style := range timelineLayers {
		if len(data[layer]) > mostBoxes {
			return nil, fmt.Errorf("the timeline would have more than %s of one kind: draw a shorter time", phrase.Count(mostBoxes, "bar"))
		}
		if data[layer] != nil {
			l := shapes(boxes, f.enter(style.name), style.colour, data[layer])
			if l.Own.Tips, l.Own.Least = tips[layer], 1; layer >= collidedTime {
				l.Own.Least = 3
			}
			f.add(l)
		}
	}
	if drops != nil {
		f.add(dots(f.enter("Link dropped"), nearBlack, cross, 12, drops))
	}
	if data[blockedTime] != nil {
		f.note("A blocked event is drawn where it was due. The radio was reserved for another lane then.")
	}
	if t.Omitted > 0 {
		f.note("Not drawn: %s.", phrase.Count(int64(t.Omitted), "more lane"))
	}
	return f.finish()
}
