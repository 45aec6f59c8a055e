package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
	"github.com/hopskip-sim/hopskip/export/internal/record"
)

// Explain reports on an explanation of a scenario, with the timeline and the other charts of the link that fares worst.
func Explain(ctx context.Context, s engine.Scenario, e *engine.Explanation) (*Report, error) {
	if e == nil || len(e.Links) == 0 {
		return nil, errNoResult
	}
	s.Seed = e.Seed
	worst := e.Worst()
	r, err := newReport("What harms "+worst.Name, s)
	if err != nil {
		return nil, err
	}
	r.open(e.Brief(), e.Table(), e.Notes)
	result, err := engine.Run(ctx, s, engine.Options{Network: worst.Name, Trial: e.Trial})
	if err != nil {
		return nil, err
	}
	return r, r.drawLink(ctx, s, result, &result.Networks[0], inner.Engine.MainCulprit(worst), nil)
}

// addLink adds who harms one link of a result, and the charts of it. If the result is one trial of many, trial says which.
func (r *Report) addLink(ctx context.Context, s engine.Scenario, result *engine.Result, link *engine.NetworkResult, trial string) error {
	var options []chart.Option
	lead := ""
	if trial != "" {
		lead, options = "in that trial, ", []chart.Option{func(p *chart.Plot) { p.Subtitle += ", in " + trial }}
	}
	explanation, err := engine.Explain(ctx, s, engine.Options{Network: link.Name, Trial: result.Trial})
	if err != nil {
		return err
	}
	l := explanation.Links[0]
	if l.OwnCause != "" {
		r.find("%s", l.OwnCause)
	}
	if len(l.Culprits) > 0 {
		c, t := l.Culprits[0], explanation.Table()
		r.find("%s to %s comes from %s, which alone would cost it %s of its events.", phrase.Capital(lead+"the most harm"), l.Name, c.Name, table.Percent(c.LossRate))
		if c.Relation != engine.Scattered {
			r.find("%s", c.Words)
		}
		if t.Lead = nil; trial != "" {
			t.Title += ", in " + trial
		}
		r.Tables = append(r.Tables, t)
	}
	if link.Placed {
		plan, err := chart.FloorPlan(s, result, options...)
		if err != nil {
			return err
		}
		r.Charts = append(r.Charts, plan)
	}
	return r.drawLink(ctx, s, result, link, inner.Engine.MainCulprit(l), options)
}

// drawLink puts the timeline of a link before the other charts. It adds those over time that would show something.
func (r *Report) drawLink(ctx context.Context, s engine.Scenario, result *engine.Result, link *engine.NetworkResult, top engine.Culprit, options []chart.Option) error {
	o := engine.Options{Network: link.Name, Trial: result.Trial}
	at, found, err := record.Trouble(ctx, s, o.Trial, link)
	if err != nil {
		return err
	}
	where := ""
	if found {
		where = ", where " + link.Name + " loses events"
	}
	if top.PassDrops && link.Drops == 0 {
		middle := top.FirstOverlap.Add(link.Interval.Mul(int64(top.PassSeconds / 2 / link.Interval.Seconds())))
		if record.Reaches(s, o.Trial, middle) {
			at, where = middle, ", as "+top.Name+" passes"
		}
	}
	from, to := record.Around(link, at)
	timeline, err := chart.Timeline(ctx, s, o, from, to, append(slices.Clip(options), func(p *chart.Plot) { p.Title += where })...)
	if err != nil && ctx.Err() != nil {
		return err
	}
	d := drawing{charts: r.Charts}
	if err == nil {
		d.charts = slices.Insert(d.charts, 0, timeline)
	} else {
		r.Caveats = append(r.Caveats, fmt.Sprintf("There is no timeline, since %v.", err))
	}
	if link.LossRate > 0 && !link.Interval.IsZero() {
		steady := top.Relation == engine.Locked && link.Drops == 0 // so a chart over time would be one flat block
		if err := drawOverTime(ctx, &d, s, o, result.Window, link, steady, options); err != nil {
			return err
		}
	}
	r.Charts = d.charts
	return d.err
}

// drawOverTime adds the losses of a link, its outages, and the packets around the longest.
func drawOverTime(ctx context.Context, d *drawing, s engine.Scenario, o engine.Options, window engine.Time, link *engine.NetworkResult, steady bool, options []chart.Option) error {
	affordable, perSecond, err := record.Affordable(s, o.Trial)
	if err != nil {
		return err
	}
	overTime := slices.Clip(options)
	switch s.Duration = window; {
	case window.IsZero():
		s.Duration = engine.Seconds(record.RoundDown(min(2000*link.Interval.Seconds(), affordable.Seconds())))
	case window.Compare(affordable) > 0:
		s.Duration = affordable
		note := fmt.Sprintf("This is only the start of the %s, since stepping through all its events would take long.", window.Approx())
		overTime = append(overTime, func(p *chart.Plot) { p.Notes = append(slices.Clip(p.Notes), note) })
	}
	shown, err := engine.Run(ctx, s, o)
	if err != nil {
		return err
	}
	n := &shown.Networks[0]
	// A link that drops for good at the very start leaves next to nothing to draw.
	lasts := float64(n.Events)*n.Interval.Seconds() > 0.05*s.Duration.Seconds()
	if n.EventsLost > 0 && n.LossRate < 0.95 && !steady && lasts {
		d.add(chart.Losses(ctx, s, o, overTime...))
	}
	if n.Outages > 1 && (n.LongestOutageEvents > 2 || n.Drops > 0) && !steady && lasts {
		d.add(chart.Outages(ctx, s, o, overTime...))
	}
	if n.EventsCollided == 0 || n.EventsCollided < n.EventsBlocked { // the channels do not matter
		return nil
	}
	// A few intervals, but no more events than can be told apart.
	span := engine.Seconds(record.RoundDown(max(min(8*n.Interval.Seconds(), 300/perSecond), 3*n.EventLength.Seconds())))
	at, _, err := record.Trouble(ctx, s, o.Trial, n)
	from := engine.Ticks(max(at.Ticks()-span.Ticks()/4, 0))
	if len(s.Networks) <= 6 && !slices.ContainsFunc(s.Networks, func(n engine.Network) bool { return n.Count > 1 }) {
		o.Network = ""
	}
	d.add(chart.Packets(ctx, s, o, from, from.Add(span), append(slices.Clip(options), chart.Title("Packets as an outage of "+n.Name+" begins"))...))
	return cmp.Or(err, d.err)
}
