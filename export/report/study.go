package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// Study reports on a study, be it just run or read from its stored trials.
func Study(result *study.Result) (*Report, error) {
	if result == nil || len(result.Summaries) == 0 {
		return nil, errNoResult
	}
	r, err := newReport("Collision study", result.Scenario)
	if err != nil {
		return nil, err
	}
	r.Tables = []table.Table{result.Table()}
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
	if links == nil {
		r.find("No trial has an event within its window, so there are no rates.")
		return r, nil
	}
	r.findRates(result, links)
	r.findRisks(result, links)
	if r.Charts, err = studyCharts(result, links); err != nil {
		return nil, err
	}
	return r, nil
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
	r.sentence(result, worst, "%s loses on average %s of its events, and %s of its packets collide.%s",
		subject(worst), withInterval(worst.LossRate.Mean, worst.LossRate.CI), table.Percent(worst.PacketRate.Mean), most)
	if mean, holds := worst.ClosedForm(); holds {
		r.find("The closed form gives %s for that mean.", table.Percent(mean))
	}
	if d := worst.LossRate; d.Max > d.Min {
		r.find("Luck matters: half of such links lose at most %s, and 99 in 100 at most %s.", table.Percent(d.Quantile(0.5)), table.Percent(d.Quantile(0.99)))
	}
	if most != "" {
		r.sentence(result, best, "%s has the lowest mean: %s.", subject(best), withInterval(best.LossRate.Mean, best.LossRate.CI))
	}
	if s := result.Worst(); s.LossRate.Max > s.LossRate.Min {
		point := ""
		if len(result.Sweep) > 0 {
			point = fmt.Sprintf(" of point %d (%s)", s.Point.Index, phrase.Point(result.Sweep, s.Point))
		}
		r.find("The worst case is trial %d%s, in which %s loses %s of its events.", s.LossRate.MaxTrial, point, s.LossRate.MaxNetwork, table.Percent(s.LossRate.Max))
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
		r.find("No link drops in any trial. For %s that puts the chance of a drop within %s at %s or less, with 95%% confidence.", subject(s), s.Window.Approx(), table.Percent(high))
	default:
		r.sentence(result, s, "%s has a chance of %s to drop within %s. Of the links that drop, half do so by %s.",
			subject(s), withInterval(s.Drop.Share, s.Drop.CI), s.Window.Approx(), engine.Seconds(s.FirstDropSeconds.Quantile(0.5)).Approx())
	}
}

func studyCharts(result *study.Result, links []*study.Summary) ([]*chart.Chart, error) {
	some := func(holds func(*study.Summary) bool) bool { return slices.ContainsFunc(links, holds) }
	drops := some(func(s *study.Summary) bool { return s.Drop.Count > 0 })
	var d drawing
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
	d.add(chart.Histogram(result))
	d.add(chart.CDF(result))
	if some(func(s *study.Summary) bool { return s.LongestOutageSeconds.Max > 0 }) {
		d.add(chart.CDF(result, chart.LongestOutage))
	}
	if drops {
		d.add(chart.CDF(result, chart.FirstDrop))
	}
	return d.charts, d.err
}
