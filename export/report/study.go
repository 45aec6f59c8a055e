package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// Study reports on a study, be it just run or read from its stored trials. It runs nothing:
// to learn which networks do the harm, go on with [Report.AddWorstTrial].
func Study(result *study.Result) (*Report, error) {
	if result == nil || len(result.Summaries) == 0 {
		return nil, errNoResult
	}
	r, err := newReport("Collision study", result.Scenario)
	if err != nil {
		return nil, err
	}
	r.open(result.Brief(), result.Table(), result.Notes)
	if v := result.Verdict(); v != nil {
		t := v.Table()
		t.Lead, t.Title = nil, "Requirements"
		r.Tables = append(r.Tables, t)
	}
	for _, axis := range result.Sweep {
		r.Scenario += sweepComment(axis)
	}
	if n := len(result.MissingShards); n > 0 {
		r.find("The study is incomplete: it lacks %s of %d, so it rests on fewer trials than planned.", phrase.Count(int64(n), "shard"), result.MissingShards[0].Count)
	}
	if result.Shard.Count > 1 {
		r.find("This is only shard %v of the study.", result.Shard)
	}
	var links []*study.Summary
	for i := range result.Summaries {
		if s := &result.Summaries[i]; !s.WorstLink && s.LossRate.Count > 0 {
			links = append(links, s)
		}
	}
	others := otherMeasures(result.Measures())
	if links != nil {
		r.findRates(result, links)
		r.findRisks(result, links)
		r.Charts, err = studyCharts(result, links)
	} else if others == nil {
		r.find("No trial has an event within its window, so there are no rates.")
	}
	for _, m := range others {
		err = cmp.Or(err, r.addMeasure(result, m))
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// sweepComment lists an axis's values, which a scenario does not hold.
func sweepComment(axis study.Axis) string {
	var values []string
	for i := range axis.Values {
		values = append(values, axis.Label(i))
	}
	if n := len(values); n > 12 {
		values = append(values[:3], "…", fmt.Sprintf("%s (%d values)", values[n-1], n))
	}
	return "# swept " + strings.Join(strings.Fields(axis.Name+": "+strings.Join(values, ", ")), " ") + "\n"
}

// AddWorstTrial runs the worst trial of a study again, and adds which networks harm its worst link, with its
// timeline, the floor plan and the charts of that link over time. The trial is the one that the result's lead names.
// A trial that cannot be replayed gets a caveat instead.
func (r *Report) AddWorstTrial(ctx context.Context, result *study.Result) error {
	if result == nil {
		return errNoResult
	}
	worst, number, network := private.Of(result).Focus(result)
	if network == "" {
		return nil
	}
	s, err := result.Replay(worst.Point.Index, number)
	if err != nil {
		r.Caveats = append(r.Caveats, fmt.Sprintf("The worst trial is not examined here, since %v.", err))
		return nil
	}
	o := engine.Options{Network: network}
	if n := s.Networks[0]; n.CentralAt != nil || n.CentralPath != nil || n.DeviceAt != nil || n.DevicePath != nil {
		o.Network = "" // the floor plan colours every link
	}
	run, err := engine.Run(ctx, s, o)
	if err != nil {
		return err
	}
	link, trial, drops := run.Network(network), trialName(result, worst, number), ""
	if link.Drops > 0 {
		drops = ", and first drops at " + link.FirstDrop.Approx()
	}
	r.find("The timeline and the last charts look closer at %s, in which %s loses %s of its events%s.", trial, link.Name, table.Percent(link.LossRate), drops)
	return r.addLink(ctx, s, run, link, trial)
}

func trialName(result *study.Result, s *study.Summary, trial uint64) string {
	if len(result.Sweep) == 0 {
		return fmt.Sprint("trial ", trial)
	}
	return fmt.Sprintf("trial %d of point %d (%s)", trial, s.Point.Index, phrase.Point(result.Sweep, s.Point))
}

// place names a summary's point at the start of a sentence.
func place(result *study.Result, s *study.Summary) string {
	if len(result.Sweep) == 0 {
		return ""
	}
	return "with " + phrase.Point(result.Sweep, s.Point) + ", "
}

// subject names a summary's networks in a sentence.
func subject(s *study.Summary) string {
	switch {
	case s.Copies > 1:
		return fmt.Sprintf("each of the %s copies of %s", table.Count(int64(s.Copies)), s.Network)
	case strings.HasPrefix(s.Network, "rank "):
		return "the network of " + s.Network + " by interval"
	}
	return "the network " + s.Network
}

func withInterval(share float64, ci func() (low, high float64)) string {
	low, high := ci()
	return fmt.Sprintf("%s (95%% confidence: %s to %s)", table.Percent(share), table.Percent(low), table.Percent(high))
}

// sentence adds a finding that starts with a point's swept values, if there are any.
func (r *Report) sentence(result *study.Result, s *study.Summary, format string, args ...any) {
	r.find("%s", phrase.Capital(place(result, s)+fmt.Sprintf(format, args...)))
}

func (r *Report) findRates(result *study.Result, links []*study.Summary) {
	byMean := func(a, b *study.Summary) int { return cmp.Compare(a.LossRate.Mean, b.LossRate.Mean) }
	best, worst := slices.MinFunc(links, byMean), slices.MaxFunc(links, byMean)
	most := ""
	if best.LossRate.Mean < worst.LossRate.Mean {
		most = " That is the highest mean of the study."
	}
	r.sentence(result, worst, "%s loses on average %s of its events%s%s%s", subject(worst), withInterval(worst.LossRate.Mean, worst.LossRate.CI),
		estimated(worst.EstimatedTrials > 0), causes(worst.PacketRate.Mean, worst.BlockedRate.Mean), most)
	if mean, holds := worst.ClosedForm(); holds {
		r.find("The closed form gives %s for that mean.", table.Percent(mean))
	}
	if d := worst.LossRate; d.Max > d.Min {
		r.find("Luck matters: the median such link loses %s, and the unluckiest in 100 loses %s or more.", table.Percent(d.Quantile(0.5)), table.Percent(d.Quantile(0.99)))
	}
	if most != "" {
		r.sentence(result, best, "%s loses %s. That is the lowest mean.", subject(best), withInterval(best.LossRate.Mean, best.LossRate.CI))
	}
	if s := result.Worst(); s.LossRate.Max > s.LossRate.Min {
		r.find("The worst case is %s, in which %s loses %s of its events.", trialName(result, s, s.LossRate.MaxTrial), s.LossRate.MaxNetwork, table.Percent(s.LossRate.Max))
	}
}

func (r *Report) findRisks(result *study.Result, links []*study.Summary) {
	// highest returns nil when the figure is NaN for all.
	highest := func(figure func(*study.Summary) float64) *study.Summary {
		s := slices.MaxFunc(links, func(a, b *study.Summary) int { return cmp.Compare(figure(a), figure(b)) })
		if math.IsNaN(figure(s)) {
			return nil
		}
		return s
	}
	if s := highest(func(s *study.Summary) float64 { return s.Above.Share }); s != nil && result.Threshold > 0 {
		r.sentence(result, s, "%s has a chance of %s to lose over %s of its events.", subject(s), withInterval(s.Above.Share, s.Above.CI), table.Percent(result.Threshold))
	}
	if s := highest(func(s *study.Summary) float64 { return s.LongestOutageSeconds.Max }); s != nil && s.LongestOutageSeconds.Max > 0 {
		d := s.LongestOutageSeconds
		r.sentence(result, s, "the longest outage of all lasts %s (%s, in trial %d).", engine.Seconds(d.Max).Approx(), d.MaxNetwork, d.MaxTrial)
	}
	switch s := highest(func(s *study.Summary) float64 { return s.Drop.Share }); {
	case s == nil:
	case s.Drop.Count == 0:
		_, high := s.Drop.CI()
		r.find("No link drops in any trial.")
		r.sentence(result, s, "that puts the chance of a drop within %s at %s or less for %s, with 95%% confidence.", s.Window.Approx(), table.Percent(high), subject(s))
	default:
		r.sentence(result, s, "%s has a chance of %s to drop within %s. Of the links that drop, half do so by %s.",
			subject(s), withInterval(s.Drop.Share, s.Drop.CI), s.Window.Approx(), engine.Seconds(s.FirstDropSeconds.Quantile(0.5)).Approx())
		for _, all := range result.Summaries {
			if all.WorstLink && all.Point.Index == s.Point.Index {
				r.sentence(result, s, "the chance that some link drops is %s.", withInterval(all.Drop.Share, all.Drop.CI))
			}
		}
	}
}

func studyCharts(result *study.Result, links []*study.Summary) ([]*chart.Chart, error) {
	some := func(holds func(*study.Summary) bool) bool { return slices.ContainsFunc(links, holds) }
	drops := some(func(s *study.Summary) bool { return s.Drop.Count > 0 })
	var d drawing
	if !some(func(s *study.Summary) bool { return s.LossRate.Max > 0 }) {
		return nil, nil
	}
	if drops && len(result.Sweep) == 0 && len(links) > 1 {
		d.add(dropBars(links))
	}
	if len(result.Sweep) > 0 {
		d.add(chart.Sweep(result))
		d.add(chart.Sweep(result, chart.Quantile(0.99), chart.Title("The unlucky link")))
		if drops {
			d.add(chart.Sweep(result, chart.DropChance))
		}
		if result.Threshold > 0 {
			d.add(chart.Sweep(result, chart.AboveChance))
		}
	}
	if len(result.Sweep) > 1 {
		d.add(chart.HeatMap(result))
	}
	if some(func(s *study.Summary) bool { return s.LossRate.Max > s.LossRate.Min }) {
		d.add(chart.Histogram(result))
		d.add(chart.CDF(result))
	}
	if some(func(s *study.Summary) bool { return s.LongestOutageSeconds.Max > s.LongestOutageSeconds.Min }) {
		d.add(chart.CDF(result, chart.LongestOutage, chart.LogX()))
	}
	if some(func(s *study.Summary) bool { return s.FirstDropSeconds.Max > s.FirstDropSeconds.Min }) {
		d.add(chart.CDF(result, chart.FirstDrop, chart.LogX()))
	}
	return d.charts, d.err
}

// dropBars draws the chance of a drop of the networks that are most likely to.
func dropBars(links []*study.Summary) (*chart.Chart, error) {
	const most = 20
	links = slices.DeleteFunc(slices.Clone(links), func(s *study.Summary) bool { return s.Drop.Of == 0 })
	slices.SortStableFunc(links, func(a, b *study.Summary) int { return cmp.Compare(b.Drop.Share, a.Drop.Share) })
	var names []string
	var bars chart.Series
	for _, s := range links[:min(len(links), most)] {
		low, high := s.Drop.CI()
		names, bars.Y, bars.Low, bars.High = append(names, s.Network), append(bars.Y, s.Drop.Share), append(bars.Low, low), append(bars.High, high)
	}
	return chart.Bars(chart.Plot{
		Title: "Chance of a drop by network", Subtitle: "Within " + links[0].Window.Approx() + ", with its 95% confidence interval",
		Y: chart.Axis{Title: "Chance of a drop", Percent: true},
	}, names, bars)
}
