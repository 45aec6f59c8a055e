package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
	"github.com/hopskip-sim/hopskip/export/internal/record"
)

// Run reports on the result of running a scenario. For the link that fares worst it runs
// the same trial again, to say which networks harm it and to draw what happens to it.
func Run(ctx context.Context, s engine.Scenario, result *engine.Result) (*Report, error) {
	if result == nil || len(result.Networks) == 0 {
		return nil, errNoResult
	}
	s.Seed = result.Seed
	r, err := newReport("Collision report", s)
	if err != nil {
		return nil, err
	}
	worst := record.WorstFirst(result.Networks)[0]
	r.Tables, r.Caveats = []table.Table{result.Table()}, slices.Clone(result.Notes)
	r.findLosses(result, &worst)
	r.findDrops(result, &worst)
	bars, err := r.findMeasures(result)
	if err != nil {
		return nil, err
	}
	if result.Drawn {
		r.find("The scenario leaves values open, and this is only one draw of them (seed %d, trial %d). A study shows how much others differ.", result.Seed, result.Trial)
	}
	rates, err := chart.Rates(result)
	if err != nil {
		return nil, err
	}
	if r.Charts = append([]*chart.Chart{rates}, bars...); math.IsNaN(worst.LossRate) && otherMeasures(result.Measures()) != nil { // no network has events to follow
		r.Charts = bars
		return r, nil
	}
	if err := r.addLink(ctx, s, result, &worst, ""); err != nil {
		return nil, err
	}
	return r, nil
}

// addLink adds who harms one link of a result, and the charts of it. If the result is one trial of many, trial says which.
func (r *Report) addLink(ctx context.Context, s engine.Scenario, result *engine.Result, link *engine.NetworkResult, trial string) error {
	o := engine.Options{Network: link.Name, Trial: result.Trial}
	var options []chart.Option
	lead := ""
	if trial != "" {
		lead, options = "in that trial, ", []chart.Option{func(p *chart.Plot) { p.Subtitle += ", in " + trial }}
	}
	if link.LossRate > 0 {
		explanation, err := engine.Explain(ctx, s, o)
		if err != nil {
			return err
		}
		r.findCulprits(lead, explanation.Links[0])
		t := explanation.Table()
		if trial != "" {
			t.Title += ", in " + trial
		}
		r.Tables = append(r.Tables, t)
	}
	d := drawing{charts: r.Charts}
	if link.Placed {
		d.add(chart.FloorPlan(s, result, options...))
	}
	if err := drawLink(ctx, &d, s, o, result.Window, link, options); err != nil || d.err != nil {
		return cmp.Or(err, d.err)
	}
	r.Charts = d.charts
	return nil
}

func (r *Report) findLosses(result *engine.Result, worst *engine.NetworkResult) {
	when := "In the long run"
	if !result.Window.IsZero() {
		when = "Over " + result.Window.Approx()
	}
	var rates []float64
	for _, n := range result.Networks {
		if !math.IsNaN(n.LossRate) {
			rates = append(rates, n.LossRate)
		}
	}
	slices.Sort(rates)
	switch {
	case rates == nil && otherMeasures(result.Measures()) != nil:
		return
	case rates == nil:
		r.find("%s there is no event to count.", when)
		return
	case rates[len(rates)-1] == 0 && result.Exact:
		r.find("%s no event is lost.", when)
		return
	case len(rates) > 1 && rates[0] == rates[len(rates)-1]:
		r.find("%s all %s lose the same share of their events%s.", when, phrase.Count(int64(len(rates)), "network"), estimated(!result.Exact))
		when = "Of these"
	case len(rates) > 1:
		r.find("%s the %s lose from %s to %s of their events%s.", when, phrase.Count(int64(len(rates)), "network"),
			table.Percent(rates[0]), table.Percent(rates[len(rates)-1]), estimated(!result.Exact))
		when = "Faring worst"
	}
	rate := table.Percent(worst.LossRate)
	if !worst.Exact {
		rate = "an estimated " + rate + " ± " + table.Percent(worst.EventMargin)
	}
	r.find("%s, %s loses %s of its events%s", when, worst.Name, rate, causes(worst.PacketRate, float64(worst.EventsBlocked)/float64(worst.Events)))
}

func estimated(is bool) string {
	if is {
		return ", by estimate"
	}
	return ""
}

// causes ends a sentence on a link's lost events.
func causes(packetsCollided, eventsBlocked float64) string {
	switch {
	case !(eventsBlocked > 0):
		return fmt.Sprintf(", and %s of its packets collide.", table.Percent(packetsCollided))
	case !(packetsCollided > 0):
		return ", all because a shared radio is busy."
	}
	return fmt.Sprintf(". A shared radio is busy for %s of its events, and %s of the packets that it sends collide.", table.Percent(eventsBlocked), table.Percent(packetsCollided))
}

func (r *Report) findDrops(result *engine.Result, worst *engine.NetworkResult) {
	longest := slices.MaxFunc(result.Networks, func(a, b engine.NetworkResult) int { return a.LongestOutage.Compare(b.LongestOutage) })
	if longest.LongestOutageEvents > 0 {
		r.find("The longest outage is that of %s: %s, or %s, starting at %s.",
			longest.Name, longest.LongestOutage.Approx(), phrase.Count(longest.LongestOutageEvents, "event"), longest.LongestOutageAt.Approx())
	}
	var supervised, dropped int64
	for _, n := range result.Networks {
		if !n.Timeout.IsZero() {
			supervised++
		}
		dropped += min(n.Drops, 1)
	}
	switch {
	case dropped > 0:
		times := phrase.Count(worst.Drops, "time") + ", first"
		if worst.Drops == 1 {
			times = "once,"
		}
		r.find("Links that drop: %s of the %s with a supervision timeout. %s drops %s at %s.",
			table.Count(dropped), table.Count(supervised), worst.Name, times, worst.FirstDrop.Approx())
	case supervised > 0 && !result.Window.IsZero():
		r.find("No link with a supervision timeout drops within the %s.", result.Window.Approx())
	}
}

func (r *Report) findCulprits(lead string, link engine.LinkExplanation) {
	if len(link.Culprits) == 0 {
		return
	}
	c := link.Culprits[0]
	r.find("%s to %s comes from %s, which alone would cost it %s of its events.", phrase.Capital(lead+"the most harm"), link.Name, c.Name, table.Percent(c.LossRate))
	if c.Relation != engine.Scattered {
		r.find("%s", c.Words)
	}
}

// affordableEvents bounds the simulations behind the charts over time, which step through every event.
const affordableEvents = 4e6

// drawLink adds the charts of one link over time: its losses, its outages, and the packets around the longest.
func drawLink(ctx context.Context, d *drawing, s engine.Scenario, o engine.Options, window engine.Time, link *engine.NetworkResult, options []chart.Option) error {
	all, err := record.Preview(s, engine.Options{Trial: o.Trial})
	if err != nil {
		return err
	}
	perSecond := 0.0
	for _, n := range all.Networks {
		perSecond += 1 / n.Interval.Seconds()
	}
	overTime := slices.Clip(options)
	affordable := engine.Seconds(roundDown(min(affordableEvents/perSecond, 365*86400)))
	switch s.Duration = window; {
	case window.IsZero():
		s.Duration = engine.Seconds(roundDown(min(2000*link.Interval.Seconds(), affordable.Seconds())))
	case window.Seconds()*perSecond > affordableEvents:
		s.Duration = affordable
		note := fmt.Sprintf("This is only the start of the %s, since stepping through all its events would take long.", window.Approx())
		overTime = append(overTime, func(p *chart.Plot) { p.Notes = append(slices.Clip(p.Notes), note) })
	}
	shown, err := engine.Run(ctx, s, o)
	if err != nil {
		return err
	}
	n := &shown.Networks[0]
	if n.EventsLost > 0 {
		d.add(chart.Losses(ctx, s, o, overTime...))
	}
	if n.LongestOutageEvents > 1 || n.Drops > 0 {
		d.add(chart.Outages(ctx, s, o, overTime...))
	}
	// A few intervals, but no more events than can be told apart.
	span := engine.Seconds(roundDown(max(min(8*n.Interval.Seconds(), 300/perSecond), 3*n.EventLength.Seconds())))
	from := engine.Ticks(max(n.LongestOutageAt.Ticks()-span.Ticks()/4, 0))
	if len(all.Networks) <= 6 {
		o.Network = ""
	}
	title := "Packets at the start"
	if n.EventsLost > 0 {
		title = "Packets as an outage of " + n.Name + " begins"
	}
	d.add(chart.Packets(ctx, s, o, from, from.Add(span), append(options, chart.Title(title))...))
	return nil
}

// roundDown keeps the first digit of a positive number.
func roundDown(x float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(x))))
	return max(math.Floor(x/decade+1e-9), 1) * decade
}
