package chart

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
)

const mostNetworks = 24 // that a chart lists by name

var errNoResult = errors.New("there is no result to draw")

// Rates shows each network's share of collided events and packets, and of blocked events if there
// are any. Of a crowd it shows the networks that lose most.
func Rates(r *engine.Result, options ...Option) (*Chart, error) {
	if r == nil || len(r.Networks) == 0 {
		return nil, errNoResult
	}
	f := newFigure(Plot{
		Title: "Collision rates by network", Subtitle: scope(r), Notes: r.Notes,
		Y: Axis{Title: "Share of the network's events or packets", Percent: true},
	}.with(options))
	shown := r.Networks
	if len(shown) > mostNetworks {
		shown = worstFirst(shown)[:mostNetworks]
		f.note("These are the %d that lose most, of %s networks.", mostNetworks, table.Count(int64(len(r.Networks))))
	}
	events, packets, blocked := Series{Name: "Events collided"}, Series{Name: "Packets collided"}, Series{Name: "Events blocked"}
	var names []string
	for _, n := range shown {
		names = append(names, n.Name)
		events.Y, packets.Y = append(events.Y, n.EventRate), append(packets.Y, n.PacketRate)
		blocked.Y = append(blocked.Y, float64(n.EventsBlocked)/float64(n.Events))
		if !r.Exact {
			events.addMargin(n.EventRate, n.EventMargin)
			packets.addMargin(n.PacketRate, n.PacketMargin)
			f.note("Whiskers are the 95%% confidence intervals of estimates.")
		}
	}
	series := []Series{events, packets}
	if slices.ContainsFunc(shown, func(n engine.NetworkResult) bool { return n.EventsBlocked > 0 }) {
		series = append(series, blocked)
	}
	return f.bars(names, series, true)
}

func (s *Series) addMargin(rate, margin float64) {
	s.Low, s.High = append(s.Low, max(rate-margin, 0)), append(s.High, min(rate+margin, 1))
}

// worstFirst orders networks by their drops, and then by their losses.
func worstFirst(networks []engine.NetworkResult) []engine.NetworkResult {
	return slices.SortedStableFunc(slices.Values(networks), func(a, b engine.NetworkResult) int {
		return cmp.Or(cmp.Compare(b.Drops, a.Drops), cmp.Compare(b.LossRate, a.LossRate))
	})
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
