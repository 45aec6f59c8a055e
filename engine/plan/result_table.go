package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// mostRows is how many links a table shows.
const mostRows = 60

// String returns the table as text.
func (r *Result) String() string { return r.Table().String() }

// Table returns the verdict, then what to set and what that changes, and then the reasons and notes.
func (r *Result) Table() table.Table {
	t := table.Table{Lead: []string{r.Finding}, Title: "Before → after. A figure without an arrow has not changed by more than noise."}
	for _, o := range r.Overruns[min(1, len(r.Overruns)):] {
		t.Lead = append(t.Lead, o.Words)
	}
	t.Lead = append(t.Lead, r.requirementLines()...)
	if r.Unchanged {
		t.Title = ""
	}
	shown := r.shown()
	rows := len(shown)
	if len(r.Links) > 1 && r.Before.WorstLossRate+r.After.WorstLossRate > 0 {
		shown = append(shown, Link{Name: "worst of each draw", Before: r.Before, After: r.After, Changed: r.Changed})
	}
	t.Rows = make([][]string, len(shown))
	// A column that says nothing of any link is left out.
	column := func(name string, cell func(l *Link) string) {
		cells := make([]string, len(shown))
		for i := range shown {
			cells[i] = cell(&shown[i])
		}
		if !slices.ContainsFunc(cells, func(c string) bool { return c != "" && (c != "0" || name == "Latency") }) {
			return
		}
		t.Columns = append(t.Columns, table.Column{Name: name, Numeric: name != "Link"})
		for i, c := range cells {
			t.Rows[i] = append(t.Rows[i], c)
		}
	}
	column("Link", func(l *Link) string { return l.Name })
	for k := interval; k < parameters; k++ {
		column(titles[k+1], func(l *Link) string { return r.settingText(l, k) })
		if k == interval {
			column("Offset", func(l *Link) string { return unless(!l.Chosen.Offset, l.Offset.String()) })
		}
	}
	column("Chance of a drop", func(l *Link) string {
		return unless(math.IsNaN(l.After.DropChance), arrow(table.Percent(l.Before.DropChance), table.Percent(l.After.DropChance), l.Changed.DropChance))
	})
	column("Events lost", func(l *Link) string {
		return unless(l.noEvents && !l.Changed.Loss, arrow(table.Percent(l.Before.LossRate), table.Percent(l.After.LossRate), l.Changed.Loss))
	})
	if r.CheckAfter == nil {
		column("Longest outage (events)", func(l *Link) string {
			return arrow(table.Count(l.Before.LongestOutageEvents), table.Count(l.After.LongestOutageEvents), l.Changed.Outage)
		})
	}
	for _, name := range shownMeasures {
		if m, err := engine.MeasureNamed(name); err == nil && (r.CheckAfter == nil) != (name == "central_reserved_share") {
			column(m.Title(), func(l *Link) string { return r.figureText(l.Name, m) })
		}
	}
	t.Notes = slices.Concat(r.firmwareLines(), r.Reasons)
	if r.AsGood != nil {
		t.Notes = append(t.Notes, "Other choices did as well in the search, each with the rest unchanged. The "+strings.Join(r.AsGood[:min(6, len(r.AsGood))], ". The ")+".")
	}
	if hidden := len(r.Links) - rows; hidden > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s more links are left out of the table, but count for the verdict.", table.Count(int64(hidden))))
	}
	t.Notes = append(t.Notes, r.Notes...)
	return t
}

var titles = [1 + parameters]string{"Interval", "PHY", "Data length", "Event length", "Spacing", "Latency", "Timeout", "Window"}

func (r *Result) draws() string {
	if r.Trials == 1 {
		return "one run of " + r.Window.Approx()
	}
	return table.Count(int64(r.Trials)) + " fresh draws of " + r.Window.Approx()
}

func arrow(before, after string, changed bool) string {
	if changed && before != after {
		return before + " → " + after
	}
	return after
}

func (r *Result) figureText(link string, m engine.Measure) string {
	for _, f := range r.Figures {
		if f.Link == link && f.Measure == m.Name() {
			return arrow(m.Kind().Text(f.Before), m.Kind().Text(f.After), f.Changed)
		}
	}
	return ""
}

// settingText gives a chosen value, and in brackets the number that firmware takes.
func (r *Result) settingText(l *Link, k parameter) string {
	at := slices.IndexFunc(r.Settings, func(s Setting) bool { return s.Link == l.Name && s.Key == k.key() })
	switch {
	case at < 0 && k == interval && !l.Interval.IsZero():
		return "fixed, " + l.Interval.Approx()
	case at < 0:
		return ""
	}
	switch s := r.Settings[at]; s.Unit {
	case "", "1us":
		return s.Value
	case "1/32768s":
		return fmt.Sprintf("%d counts (%s)", s.Number, l.Interval.Approx())
	default:
		return fmt.Sprintf("%s (%d × %s)", s.Value, s.Number, s.Unit)
	}
}

// firmwareLines give the controllers' own settings.
func (r *Result) firmwareLines() (lines []string) {
	var firsts []Setting
	values := map[Setting][]string{}
	for _, s := range r.Settings {
		option := Setting{Device: cmp.Or(s.Device, "the central of "+s.Link), Option: s.Option}
		if number := strconv.FormatInt(s.Number, 10); s.Option != "" && !slices.Contains(values[option], number) {
			if values[option] = append(values[option], number); len(values[option]) == 1 {
				firsts = append(firsts, option)
			}
		}
	}
	for _, s := range firsts {
		if all := values[s]; len(all) == 1 {
			lines = append(lines, fmt.Sprintf("In the controller of %s, set %s=%s.", s.Device, s.Option, all[0]))
		} else {
			lines = append(lines, fmt.Sprintf("The links of %s get different event lengths, so its host must set each before it connects, in place of %s.", s.Device, s.Option))
		}
	}
	return lines[:min(len(lines), 8)]
}

// requirementLines say for each requirement what the worst link reaches, and how often it holds.
func (r *Result) requirementLines() (lines []string) {
	if r.CheckBefore == nil || r.CheckAfter == nil {
		return nil
	}
	for i := range r.CheckBefore.Requirements {
		was := &r.CheckBefore.Requirements[i]
		var is *study.RequirementResult // of its copies, the one that does worst
		for j := range r.CheckAfter.Requirements {
			one := &r.CheckAfter.Requirements[j]
			ofCopy := strings.HasPrefix(one.Network, was.Network+"-") && r.Scenario.Network(was.Network) == nil
			if one.Requirement == was.Requirement && (one.Network == was.Network || ofCopy) && (is == nil || one.Broken.Count > is.Broken.Count) {
				is = one
			}
		}
		m, err := engine.MeasureNamed(was.Limit.Measure)
		if is == nil || err != nil {
			continue
		}
		changed := change(brokenSeries(was), brokenSeries(is), r.CheckBefore.Drawn || r.CheckAfter.Drawn) != 0
		line := fmt.Sprintf("%s for %s holds in %s of the draws", was.Requirement, cmp.Or(was.Network, "all"),
			arrow(table.Percent(1-was.Broken.Share), table.Percent(1-is.Broken.Share), changed))
		if m.Kind() != engine.MeasureCount && !math.IsNaN(is.Figure()) {
			line += ", and reaches " + arrow(m.Kind().Text(was.Figure()), m.Kind().Text(is.Figure()), changed)
		}
		lines = append(lines, line+".")
	}
	if most := 12; len(lines) > most {
		lines = append(lines[:most], "And "+say.Plural(int64(len(lines)-most), "more requirement")+".")
	}
	return lines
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
	order = order[:min(len(order), chosen+10, mostRows)]
	slices.Sort(order)
	for _, i := range order {
		links = append(links, r.Links[i])
	}
	return links
}
