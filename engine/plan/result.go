package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Result is a plan, and what it changes.
type Result struct {
	// Scenario has the choices filled in, and nothing left to choose. A network with a Count
	// that had choices gives way to its copies. When the plan does not fit, this is the best that was found.
	Scenario engine.Scenario

	// Fits is false when there are Overruns.
	Fits     bool
	Overruns []Overrun
	// Reasons say in words why the plan is what it is.
	Reasons []string

	// Before and After take from each draw the worst value of any link, so their DropChance is that of some link
	// dropping. Before is the scenario as given, in which a range of intervals is drawn from.
	Before, After Risk
	Links         []Link // all of them, with counts expanded
	Schedules     []Schedule

	// The risks are over Window, in trials 0 to Trials−1 of the scenario's seed. The search saw none of those.
	Window engine.Time
	Trials int

	// Simulated is how many plans the search simulated. Exhaustive says that every other choice of intervals was ruled out.
	Simulated  int
	Exhaustive bool
	// CutShort says that the time limit ended the search or the measuring, so that another run may differ.
	CutShort bool

	// Notes say what a reader must know to use the figures.
	Notes []string
}

// A Link is one network in a plan.
type Link struct {
	Name   string
	Chosen engine.Choice
	// Interval and Offset are not set where they are still drawn.
	Interval, Offset engine.Time
	Before, After    Risk
}

// A Risk is what became of a link over all trials.
type Risk struct {
	// DropChance is the share of trials with a drop. It is NaN without a supervision timeout.
	DropChance float64
	// The longest run of lost events in any trial, and the longest in time.
	LongestOutageEvents int64
	LongestOutage       engine.Time
	// LossRate is the mean share of events that were collided or blocked, and WorstLossRate the highest of any trial.
	LossRate, WorstLossRate float64
}

// A Schedule is a set of links that take turns, so that their events never overlap.
type Schedule struct {
	Links []string
	// Gap is the least idle time between two of their events, at any drift of their clock.
	Gap engine.Time
}

// An Overrun is something that the plan could not keep within its budget.
type Overrun struct {
	Budget Budget
	Name   string      // of the device or the link
	By     engine.Time // see Budget
	Words  string
}

// A Budget is a kind of limit.
type Budget string

// The budgets, each with the meaning of [Overrun.By].
const (
	RadioTime Budget = "radio_time" // a device's links need more than all of its time: by this much in each of their longest intervals
	Turns     Budget = "turns"      // there is time enough but no schedule, unless events or guard were this much shorter; not set when unknown
	Timeout   Budget = "timeout"    // a link still drops: its longest silence passes its supervision timeout by this much
)

func (r *record) risk(draws int, supervised bool) Risk {
	risk := Risk{math.NaN(), r.worst.outageEvents, r.worst.outage, r.loss / float64(draws), r.worst.loss}
	if supervised {
		risk.DropChance = float64(r.drops) / float64(draws)
	}
	return risk
}

func (s *sample) worstLink(supervised bool) Risk {
	var worst record
	for _, f := range s.worst {
		worst.add(f)
	}
	return worst.risk(s.draws, supervised)
}

// describe fills in a result's figures and words.
func (p *problem) describe(ctx context.Context, r *Result, d *draft, before, after *sample) {
	supervised := false
	for i := range p.links {
		l := &p.links[i]
		link := Link{
			Name: l.name, Chosen: engine.Choice{Interval: l.chooseInterval, Offset: l.chooseOffset},
			Before: before.links[i].risk(before.draws, l.timeout > 0), After: after.links[i].risk(after.draws, l.timeout > 0),
		}
		if t := d.settings[i].interval; t > 0 {
			link.Interval = engine.Ticks(t)
		}
		if l.chooseOffset || l.offsetGiven {
			link.Offset = engine.Ticks(d.settings[i].offset)
		}
		r.Links, supervised = append(r.Links, link), supervised || l.timeout > 0
	}
	r.Trials, r.Before, r.After = after.draws, before.worstLink(supervised), after.worstLink(supervised)
	r.Overruns = append(r.Overruns, p.dropOverruns(r)...)
	r.Fits = r.Overruns == nil
	p.giveReasons(ctx, r, d)
	r.Notes = slices.Concat(p.notes, p.methodNotes(r), after.notes)
}

// mostRows is how many links a table shows.
const mostRows = 60

// Table returns the plan as a reader should see it, with its reasons and notes.
func (r *Result) Table() table.Table {
	draws := table.Count(int64(r.Trials)) + " fresh draws"
	if r.Trials == 1 {
		draws = "one run"
	}
	verdict := "The plan fits"
	if !r.Fits {
		verdict = "The plan does not fit"
	}
	t := table.Table{
		Title:   fmt.Sprintf("%s. Before → after, in %s of %s", verdict, draws, r.Window.Approx()),
		Columns: []table.Column{{Name: "Link"}},
	}
	supervised := !math.IsNaN(r.After.DropChance)
	for _, name := range []string{"Interval", "Offset", "Chance of a drop", "Longest outage (events)", "Lost events (mean)", "Lost events (worst)"} {
		if supervised || name != "Chance of a drop" {
			t.Columns = append(t.Columns, table.Column{Name: name, Numeric: true})
		}
	}
	row := func(before, after Risk, cells ...string) {
		if math.IsNaN(after.DropChance) && supervised {
			cells = append(cells, "")
		} else if supervised {
			cells = append(cells, table.Percent(before.DropChance)+" → "+table.Percent(after.DropChance))
		}
		t.Rows = append(t.Rows, append(cells, table.Count(before.LongestOutageEvents)+" → "+table.Count(after.LongestOutageEvents),
			table.Percent(before.LossRate)+" → "+table.Percent(after.LossRate), table.Percent(before.WorstLossRate)+" → "+table.Percent(after.WorstLossRate)))
	}
	shown := r.shown()
	for _, l := range shown {
		row(l.Before, l.After, l.Name, settingText(l.Interval, l.Chosen.Interval), settingText(l.Offset, l.Chosen.Offset))
	}
	if len(r.Links) > 1 {
		row(r.Before, r.After, "worst link of each draw", "", "")
	}
	for _, o := range r.Overruns {
		t.Notes = append(t.Notes, o.Words)
	}
	t.Notes = append(t.Notes, r.Reasons...)
	if hidden := len(r.Links) - len(shown); hidden > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s more links are left out of the table, but count for its last row.", table.Count(int64(hidden))))
	}
	t.Notes = append(t.Notes, r.Notes...)
	return t
}

// shown returns the chosen links and the worst few of the others, in the scenario's order.
func (r *Result) shown() (links []Link) {
	order, chosen := make([]int, len(r.Links)), 0
	fixed := func(i int) int {
		if r.Links[i].Chosen == (engine.Choice{}) {
			return 1
		}
		return 0
	}
	for i := range order {
		order[i], chosen = i, chosen+1-fixed(i)
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := &r.Links[i].After, &r.Links[j].After
		return cmp.Or(fixed(i)-fixed(j), cmp.Compare(b.DropChance, a.DropChance), cmp.Compare(b.LongestOutageEvents, a.LongestOutageEvents))
	})
	order = order[:min(len(order), chosen+8, mostRows)]
	slices.Sort(order)
	for _, i := range order {
		links = append(links, r.Links[i])
	}
	return links
}

func settingText(t engine.Time, chosen bool) string {
	switch {
	case t.IsZero():
		return "drawn"
	case chosen:
		return t.String()
	}
	return "(" + t.Approx() + ")"
}

// String returns the table as text.
func (r *Result) String() string { return r.Table().String() }
