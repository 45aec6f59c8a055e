package chart

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/record"
)

const mostRateBars = 40 // so that the chart fits on a page

var errNoResult = errors.New("there is no result to draw")

// Rates shows each network's share of collided events and packets. Where a shared radio or lost sync keeps packets
// off the air, it adds the blocked events or the unsent packets, and the undelivered ones. Of a crowd it shows the networks that lose most.
func Rates(r *engine.Result, options ...Option) (*Chart, error) {
	if r == nil || len(r.Networks) == 0 {
		return nil, errNoResult
	}
	title, kinds := "Collision rates by network", len(rateSeries(r.Networks, r.Exact))
	if kinds > 2 {
		title = "Losses by network"
	}
	f := newFigure(Plot{
		Title: title, Subtitle: scope(r), Notes: r.Notes,
		Y: Axis{Title: "Share of the network's events or packets", Percent: true},
	}.with(options))
	shown := r.Networks
	if most := mostRateBars / kinds; len(shown) > most {
		shown = record.WorstFirst(shown)[:most]
		f.note("These are the %d that fare worst, of %s networks.", most, table.Count(int64(len(r.Networks))))
	}
	if !r.Exact {
		f.note("Whiskers are the 95%% confidence intervals of estimates.")
	}
	names := make([]string, len(shown))
	for i, n := range shown {
		names[i] = n.Name
	}
	return f.bars(names, rateSeries(shown, r.Exact), true)
}

// Ranking shows one measure of each network that has it, with the one that fares worst first.
func Ranking(r *engine.Result, q Quantity, options ...Option) (*Chart, error) {
	if r == nil {
		return nil, errNoResult
	}
	m, err := q.measure()
	if err != nil {
		return nil, err
	}
	ranked := r.Ranked(m)
	if len(ranked) == 0 || q == DropChance || q == AboveChance {
		return nil, fmt.Errorf("no network of the result has %s, only %v", q, r.Measures())
	}
	f := newFigure(Plot{Title: m.Title() + " by network", Subtitle: scope(r), Notes: r.Notes, Y: measureAxis(m)}.with(options))
	if len(ranked) > mostRateBars/2 {
		f.note("These are the %d that fare worst, of %s networks.", mostRateBars/2, table.Count(int64(len(ranked))))
		ranked = ranked[:mostRateBars/2]
	}
	names, figures := make([]string, len(ranked)), make([]float64, len(ranked))
	for i := range ranked {
		names[i], figures[i] = ranked[i].Name, m.Of(&ranked[i])
	}
	return f.bars(names, []Series{{Y: figures}}, true)
}

func rateSeries(networks []engine.NetworkResult, exact bool) []Series {
	events, packets, blocked := Series{Name: "Events collided"}, Series{Name: "Packets collided"}, Series{Name: "Events blocked"}
	unsent, undelivered := Series{Name: "Packets unsent"}, Series{Name: "Packets undelivered"}
	for _, n := range networks {
		due := float64(n.Packets + n.PacketsUnsent)
		events.Y, packets.Y = append(events.Y, n.EventRate), append(packets.Y, n.PacketRate)
		blocked.Y = append(blocked.Y, float64(n.EventsBlocked)/float64(n.Events))
		unsent.Y, undelivered.Y = append(unsent.Y, float64(n.PacketsUnsent)/due), append(undelivered.Y, float64(n.PacketsUndelivered)/due)
		if !exact {
			events.addMargin(n.EventRate, n.EventMargin)
			packets.addMargin(n.PacketRate, n.PacketMargin)
		}
	}
	switch positive := func(share float64) bool { return share > 0 }; {
	case slices.ContainsFunc(blocked.Y, positive):
		return []Series{events, packets, blocked, undelivered}
	case slices.ContainsFunc(unsent.Y, positive):
		return []Series{events, packets, unsent, undelivered}
	}
	return []Series{events, packets}
}

func (s *Series) addMargin(rate, margin float64) {
	s.Low, s.High = append(s.Low, max(rate-margin, 0)), append(s.High, min(rate+margin, 1))
}

// scope says what a result's figures are for, since a chart may travel without its table.
func scope(r *engine.Result) string {
	if r.Window.IsZero() {
		return "In the long run" + oneDraw(r)
	}
	return "Over " + r.Window.Approx() + oneDraw(r)
}

func oneDraw(r *engine.Result) string {
	if !r.Drawn {
		return ""
	}
	return fmt.Sprintf(", in one draw of the open values (seed %d, trial %d)", r.Seed, r.Trial)
}

// A timeUnit is the one in which an axis of times reads best.
type timeUnit struct {
	name    string
	seconds float64
}

func unitFor(longest engine.Time) timeUnit {
	for _, u := range []timeUnit{{"h", 3600}, {"min", 60}, {"s", 1}, {"ms", 1e-3}} {
		if longest.Seconds() >= 3*u.seconds {
			return u
		}
	}
	return timeUnit{"µs", 1e-6}
}

func (u timeUnit) of(t engine.Time) float64 { return t.Seconds() / u.seconds }
