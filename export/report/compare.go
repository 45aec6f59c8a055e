package report

import (
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/plan"
	"github.com/hopskip-sim/hopskip/engine/private"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// Compare reports on a comparison: the figures that differ, and the timeline of each scenario where it fares worst.
func Compare(ctx context.Context, c *study.Comparison) (*Report, error) {
	if c == nil || c.A == nil || c.B == nil {
		return nil, errNoResult
	}
	r, err := newReport("B against A", c.B.Scenario)
	if err != nil {
		return nil, err
	}
	r.open(c.Brief(), c.Table(), c.Notes)
	return r, r.drawSides(ctx, c, [2]string{"A", "B"})
}

// Plan reports on a plan that was made for a scenario, with the figures and the timelines before and after it.
func Plan(ctx context.Context, before engine.Scenario, result *plan.Result) (*Report, error) {
	if result == nil {
		return nil, errNoResult
	}
	r, err := newReport("Plan", result.Scenario)
	if err != nil {
		return nil, err
	}
	t := result.Table()
	r.open(t, t, nil)
	// Another seed keeps these draws apart from any that the plan was chosen on.
	after := result.Scenario
	before.Seed++
	after.Seed = before.Seed
	runner, err := engine.NewRunner(before, engine.Options{})
	if err != nil {
		return nil, err
	}
	if before.Duration = inner.Engine.Preview(runner, 0).Window; !before.Duration.IsZero() {
		after.Duration = before.Duration
	}
	c, err := study.Compare(ctx, before, after, study.Options{})
	if err != nil {
		return nil, err
	}
	t = c.Table()
	t.Lead, t.Title = nil, "Before (A) and after (B). "+t.Title
	r.Details = append(r.Details, t)
	return r, r.drawSides(ctx, c, [2]string{"Before", "After"})
}

// drawSides adds the timeline of each side, and bars for each measure in which the two differ beyond noise.
func (r *Report) drawSides(ctx context.Context, c *study.Comparison, names [2]string) error {
	var d drawing
	for side, result := range [2]*study.Result{c.A, c.B} {
		_, trial, network := private.Of(result).Focus(result)
		d.add(chart.Timeline(ctx, result.Scenario, engine.Options{Network: network, Trial: trial}, engine.Time{}, engine.Time{},
			chart.Option(func(p *chart.Plot) { p.Title = names[side] + ". " + p.Title })))
	}
	var changed []engine.Measure
	for _, one := range c.Differences {
		if (one.Change == study.Better || one.Change == study.Worse) && !slices.Contains(changed, one.Measure) {
			changed = append(changed, one.Measure)
		}
	}
	for _, m := range changed {
		const mostNetworks = 20
		var networks []string
		var title string
		var kind engine.MeasureKind
		series := []chart.Series{{Name: names[0]}, {Name: names[1]}}
		for _, one := range c.Differences {
			if one.Measure == m && (one.Change == study.Better || one.Change == study.Worse) && len(networks) < mostNetworks {
				title, kind = one.Quantity()
				networks, series[0].Y, series[1].Y = append(networks, one.Network), append(series[0].Y, one.A), append(series[1].Y, one.B)
			}
		}
		unit := map[engine.MeasureKind]string{engine.MeasureTime: "s", engine.MeasureThroughput: "kbit/s"}[kind]
		d.add(chart.Bars(chart.Plot{
			Title: title, Subtitle: "Means over the same " + phrase.Count(c.A.Trials, "draw") + ", where they differ beyond noise",
			Y: chart.Axis{Title: title, Unit: unit, Percent: kind == engine.MeasureRate},
		}, networks, series...))
	}
	r.Charts = d.charts
	return d.err
}
