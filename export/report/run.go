package report

import (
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
	r.open(result.Brief(), result.Table(), result.Notes)
	r.findLosses(result, &worst)
	r.findDrops(result, &worst)
	bars, err := r.findMeasures(result)
	if err != nil {
		return nil, err
	}
	if result.Drawn {
		r.find("The scenario leaves values open, and this is only one draw of them (seed %d, trial %d). A study shows how much others differ.", result.Seed, result.Trial)
	}
	if r.Charts = bars; len(result.Networks) > 1 && slices.ContainsFunc(result.Networks, func(n engine.NetworkResult) bool { return n.LossRate > 0 }) {
		rates, err := chart.Rates(result)
		if err != nil {
			return nil, err
		}
		r.Charts = append([]*chart.Chart{rates}, bars...)
	}
	if math.IsNaN(worst.LossRate) { // no network has events to follow
		return r, nil
	}
	if err := r.addLink(ctx, s, result, result.Worst(), ""); err != nil {
		return nil, err
	}
	return r, nil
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
