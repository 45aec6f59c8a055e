package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A resultColumn is shown when any network has something to say in it.
type resultColumn struct {
	name string
	show func(r *Result, n *NetworkResult) bool
	text func(n *NetworkResult) string
}

func always(*Result, *NetworkResult) bool          { return true }
func inWindow(r *Result, _ *NetworkResult) bool    { return !r.Window.IsZero() }
func supervised(r *Result, n *NetworkResult) bool  { return inWindow(r, n) && !n.Timeout.IsZero() }
func silenced(_ *Result, n *NetworkResult) bool    { return n.PacketsUnsent > 0 }
func inFractions(_ *Result, n *NetworkResult) bool { return n.EventFraction != nil }

// collides is false for a network that has other measures in place of collision rates, such as a scanner.
func collides(_ *Result, n *NetworkResult) bool {
	return !math.IsNaN(n.EventRate) || len(n.figures) == 0
}

var resultColumns = []resultColumn{
	{"Interval", always, func(n *NetworkResult) string {
		if n.Interval.IsZero() {
			return ""
		}
		return n.Interval.Approx()
	}},
	{"Events", inWindow, func(n *NetworkResult) string { return table.Count(n.Events) }},
	{"Events collided", collides, func(n *NetworkResult) string { return n.rateText(n.EventRate, n.EventMargin) }},
	{"Packets collided", collides, func(n *NetworkResult) string { return n.rateText(n.PacketRate, n.PacketMargin) }},
	{"Blocked", func(_ *Result, n *NetworkResult) bool { return n.EventsBlocked > 0 }, func(n *NetworkResult) string {
		return table.Percent(float64(n.EventsBlocked) / float64(n.Events))
	}},
	{"Unsent", silenced, func(n *NetworkResult) string { return table.Count(n.PacketsUnsent) }},
	{"Undelivered", silenced, func(n *NetworkResult) string { return table.Count(n.PacketsUndelivered) }},
	{"Longest outage", func(r *Result, n *NetworkResult) bool { return inWindow(r, n) && collides(r, n) }, func(n *NetworkResult) string {
		if !collides(nil, n) {
			return ""
		}
		if n.LongestOutageEvents == 0 {
			return "none"
		}
		return fmt.Sprintf("%s (%s)", n.LongestOutage.Approx(), say.Plural(n.LongestOutageEvents, "event"))
	}},
	{"Drops", supervised, func(n *NetworkResult) string {
		if n.Timeout.IsZero() {
			return ""
		}
		return table.Count(n.Drops)
	}},
	{"First drop", func(_ *Result, n *NetworkResult) bool { return n.Drops > 0 }, func(n *NetworkResult) string {
		if n.Drops == 0 {
			return ""
		}
		return n.FirstDrop.Approx()
	}},
	{"Exact event rate", inFractions, func(n *NetworkResult) string { return fractionText(n.EventFraction) }},
	{"Exact packet rate", inFractions, func(n *NetworkResult) string { return fractionText(n.PacketFraction) }},
}

func (n *NetworkResult) rateText(rate, margin float64) string {
	if !collides(nil, n) {
		return ""
	}
	if n.Exact {
		return table.Percent(rate)
	}
	return "≈ " + table.Percent(rate) + " ± " + table.Percent(margin)
}

// measureColumns returns one for each wanted measure of the result that resultColumns do not show.
func (r *Result) measureColumns(wanted func(Measure) bool) (columns []resultColumn) {
	for _, m := range slices.DeleteFunc(r.Measures(), func(m Measure) bool { return m.hasField() || !wanted(m) }) {
		columns = append(columns, resultColumn{m.Title(), always, func(n *NetworkResult) string {
			if x := m.Of(n); !math.IsNaN(x) {
				return m.Kind().Text(x)
			}
			return ""
		}})
	}
	return columns
}

// Table returns the result as a reader should see it: the verdict, every network in the scenario's order, and the notes.
func (r *Result) Table() table.Table {
	networks := make([]*NetworkResult, len(r.Networks))
	for i := range networks {
		networks[i] = &r.Networks[i]
	}
	return r.tableOf(networks, slices.Concat(resultColumns, r.measureColumns(func(m Measure) bool { return !m.isDetail() })))
}

func (r *Result) tableOf(networks []*NetworkResult, columns []resultColumn) table.Table {
	t := table.Table{Lead: r.lead(), Title: r.title(), Columns: []table.Column{{Name: "Network"}}, Rows: make([][]string, len(networks))}
	for i, n := range networks {
		t.Rows[i] = []string{n.Name}
	}
	for _, c := range columns {
		if !slices.ContainsFunc(networks, func(n *NetworkResult) bool { return c.show(r, n) }) {
			continue
		}
		t.Columns = append(t.Columns, table.Column{Name: c.name, Numeric: true})
		for i, n := range networks {
			t.Rows[i] = append(t.Rows[i], c.text(n))
		}
		if note, ok := columnNotes[c.name]; ok {
			t.Notes = append(t.Notes, note)
		}
	}
	t.Notes = append(t.Notes, say.Busiest(r.Devices, func(d DeviceResult) float64 { return d.ReservedShare })...)
	if r.Drawn {
		t.Notes = append(t.Notes, oneDraw(r.Seed, r.Trial))
	}
	t.Notes = append(t.Notes, r.Notes...)
	return t
}

var columnNotes = map[string]string{
	"Events collided": "An event is collided when any of its packets is.",
	"Blocked":         "Blocked events found a shared radio busy.",
	"Unsent":          "Unsent packets were kept off the air. Undelivered ones were unsent, collided or not listened to.",
}

func (r *Result) title() string {
	how := "exact"
	if !r.Exact {
		how = "partly estimated"
	}
	how += ", by method " + string(r.Method)
	if r.Method != Exact {
		how += ", " + say.Plural(r.EventsProcessed, "event") + " processed"
	}
	switch {
	case r.DefaultWindow:
		return fmt.Sprintf("Collisions over a default window of %s (%s)", r.Window.Approx(), how)
	case !r.Window.IsZero():
		return fmt.Sprintf("Collisions over %s (%s)", r.Window.Approx(), how)
	case r.Hyperperiod.IsZero():
		return fmt.Sprintf("Long-run collision rates (%s)", how)
	}
	return fmt.Sprintf("Long-run collision rates (%s); the pattern repeats every %v", how, r.Hyperperiod)
}

// String returns the table as text.
func (r *Result) String() string { return r.Table().String() }

func oneDraw(seed, trial uint64) string {
	return fmt.Sprintf("The scenario leaves values open. This is one draw of them (seed %d, trial %d), and others will differ.", seed, trial)
}
