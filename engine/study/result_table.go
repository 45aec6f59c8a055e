package study

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// mostDetailed is how many summaries get a row for each quantity. More get one row each.
const mostDetailed = 9

// Table returns the result as a reader should see it, notes included.
func (r *Result) Table() table.Table {
	t := table.Table{Lead: r.lead(), Title: r.title()}
	if len(r.Sweep) == 0 && len(r.Summaries) <= mostDetailed {
		r.detail(&t)
	} else {
		r.overview(&t, r.overviewRows, false)
	}
	t.Notes = append(t.Notes, r.worstCase()...)
	if r.any(func(s *Summary) bool { return s.WorstLink }) && len(r.Sweep) == 0 {
		t.Notes = append(t.Notes, "The worst link is whichever network fares worst in each trial.")
	}
	if len(r.Summaries) > 0 && r.Summaries[0].EventRate.Resolution() > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("Quantiles come from a histogram, and can be too high by 1/%.0f of their value.", 1/r.Summaries[0].EventRate.Resolution()))
	}
	t.Notes = append(t.Notes, r.closingNotes()...)
	return t
}

// worstCase returns a note that names the worst trial, if they differ.
func (r *Result) worstCase() (notes []string) {
	if worst := r.Worst(); worst != nil && worst.LossRate.Max > worst.LossRate.Min {
		where := ""
		if len(r.Sweep) > 0 {
			where = fmt.Sprintf(" of point %d (%s)", worst.Point.Index, worst.Point.describe(r.Sweep))
		}
		notes = append(notes, fmt.Sprintf("The worst case is trial %d%s, where %s lost %s of its events.",
			worst.LossRate.MaxTrial, where, worst.LossRate.MaxNetwork, table.Percent(worst.LossRate.Max)))
	}
	return notes
}

// String returns the table as text.
func (r *Result) String() string { return r.Table().String() }

func (r *Result) any(is func(*Summary) bool) bool {
	for i := range r.Summaries {
		if is(&r.Summaries[i]) {
			return true
		}
	}
	return false
}

func (r *Result) title() string {
	if len(r.Summaries) == 0 {
		return "No trials"
	}
	first := &r.Summaries[0]
	what := "Collisions over " + first.Window.Approx()
	switch {
	case r.any(func(s *Summary) bool { return s.Window != first.Window }):
		what = "Collisions"
	case first.Window.IsZero():
		what = "Long-run collision rates"
	}
	most := r.mostTrials()
	trials := say.Plural(most, "trial")
	if r.any(func(s *Summary) bool { return s.Trials != most }) {
		trials = "up to " + trials
	}
	if len(r.Sweep) > 0 {
		trials += " at each of " + say.Plural(int64(pointsIn(r.Sweep)), "point")
	}
	return fmt.Sprintf("%s in %s (seed %d, method %s)", what, trials, r.Seed, r.Method)
}

func (r *Result) mostTrials() (most int64) {
	for i := range r.Summaries {
		most = max(most, r.Summaries[i].Trials)
	}
	return most
}

func (s *Summary) label() string {
	if s.Copies > 1 && !s.WorstLink {
		return s.Network + " ×" + table.Count(int64(s.Copies))
	}
	return s.Network
}

// blocks reports whether a shared radio was ever busy.
func (s *Summary) blocks() bool { return s.BlockedRate.Max > 0 }

// losesUnseen reports whether events are lost that did not collide.
func (s *Summary) losesUnseen() bool { return s.LossRate.Mean > s.EventRate.Mean }

// silenced reports whether a packet was ever kept off the air.
func (s *Summary) silenced() bool { return s.UnsentRate.Max > 0 }

func (s *Summary) hasClosedForm() bool {
	_, holds := s.ClosedForm()
	return holds
}

func (s *Summary) closedFormText() string {
	if mean, holds := s.ClosedForm(); holds {
		return table.Percent(mean)
	}
	return ""
}

var secondsText = engine.MeasureTime.Text

// spreadText writes the mean of a distribution, its interval, the median, and the bad tail.
func spreadText(d Distribution, text func(float64) string) []string {
	worst, _, _ := d.Worst()
	return []string{text(d.Mean), intervalText(text, d.CI), text(d.Quantile(0.5)), text(d.unlucky(0.95)), text(d.unlucky(0.99)), text(worst)}
}

var spreadColumns = numeric("Mean", "95% confidence", "Median", "95th", "99th", "Worst")

const tailNote = "One link in 20 fares worse than the 95th, and one in 100 than the 99th."

// TableOf is [Result.Table] for one measure. Without a sweep, the network that fares worst comes first.
func (r *Result) TableOf(m engine.Measure) table.Table {
	t := table.Table{Title: m.Title() + ". " + r.title(), Columns: slices.Concat(r.leadingColumns(), spreadColumns), Notes: append([]string{tailNote}, r.Notes...)}
	shown := r
	if len(r.Sweep) == 0 {
		shown = &Result{Summaries: r.Ranked(m)}
	}
	for s := range shown.all() {
		if !s.WorstLink && s.Of(m).Count > 0 {
			t.Rows = append(t.Rows, slices.Concat(s.Point.Labels, []string{s.label()}, spreadText(s.Of(m), m.Kind().Text)))
		}
	}
	return t
}

// furtherMeasures returns those that get a row or a column beside the ones with fields.
func (r *Result) furtherMeasures() []engine.Measure {
	return slices.DeleteFunc(r.Measures(), func(m engine.Measure) bool { return inner.Engine.HasField(m) || inner.Engine.IsDetail(m) })
}

// leadingColumns name the point and the network of a row.
func (r *Result) leadingColumns() (columns []table.Column) {
	for _, axis := range r.Sweep {
		columns = append(columns, numeric(axis.Name)...)
	}
	return append(columns, table.Column{Name: "Network"})
}

func intervalText(text func(float64) string, ci func() (low, high float64)) string {
	low, high := ci()
	if math.IsNaN(low) {
		return ""
	}
	return text(low) + " to " + text(high)
}

func numeric(names ...string) []table.Column {
	columns := make([]table.Column, len(names))
	for i, name := range names {
		columns[i] = table.Column{Name: name, Numeric: true}
	}
	return columns
}

func (r *Result) aboveText() string { return "loss above " + table.Percent(r.Threshold) }

// detail gives each summary a row for each quantity.
func (r *Result) detail(t *table.Table) {
	t.Columns = append([]table.Column{{Name: "Network"}, {Name: "Quantity"}}, spreadColumns...)
	others := r.furtherMeasures()
	closed := r.any((*Summary).hasClosedForm)
	if closed {
		t.Columns = append(t.Columns, numeric("Closed form")...)
	}
	for i := range r.Summaries {
		s, first := &r.Summaries[i], len(t.Rows)
		spread := func(name string, d Distribution, text func(float64) string) {
			if d.Count > 0 || s.EmptyTrials > 0 {
				t.Rows = append(t.Rows, append([]string{"", name}, spreadText(d, text)...))
			}
		}
		// pair shows two quantities of one kind, in one row where they are the same.
		pair := func(kind, first string, a Distribution, second string, b Distribution) {
			if a.Mean == b.Mean && a.Max == b.Max {
				spread(kind+" "+first+" = "+second, a, table.Percent)
				return
			}
			spread(kind+" "+first, a, table.Percent)
			spread(kind+" "+second, b, table.Percent)
		}
		chance := func(name string, c Chance) {
			if c.Of > 0 {
				t.Rows = append(t.Rows, []string{"", name, table.Percent(c.Share), intervalText(table.Percent, c.CI)})
			}
		}
		spread("events collided", s.EventRate, table.Percent)
		if closed && len(t.Rows) > first {
			t.Rows[first] = append(t.Rows[first], s.closedFormText())
		}
		spread("packets collided", s.PacketRate, table.Percent)
		if s.blocks() || s.losesUnseen() {
			pair("events", "blocked", s.BlockedRate, "lost", s.LossRate)
		}
		if s.silenced() {
			pair("packets", "unsent", s.UnsentRate, "undelivered", s.UndeliveredRate)
		}
		if s.LongestOutageSeconds.Count > 0 {
			spread("longest outage", s.LongestOutageSeconds, secondsText)
			t.Rows[len(t.Rows)-1][3] = "" // one outage as long as the window cannot be ruled out, so the interval says little
		}
		if r.Threshold > 0 {
			chance(r.aboveText(), s.Above)
		}
		if chance("chance of a drop", s.Drop); s.FirstDropSeconds.Count > 0 {
			spread("first drop, if any", s.FirstDropSeconds, secondsText)
			t.Rows[len(t.Rows)-1][3] = ""
		}
		for _, m := range others {
			if d := s.Of(m); d.Count > 0 {
				spread(say.Lower(m.Title()), d, m.Kind().Text)
			}
		}
		if len(t.Rows) > first {
			t.Rows[first][0] = s.label()
		}
	}
	t.Notes = append(t.Notes, "The confidence interval is that of the mean, and allows for a rare bad case that no trial met. More trials narrow it.",
		tailNote)
}

// overviewRows yields the summaries. In a sweep it leaves out the worst links, which would double the rows.
func (r *Result) overviewRows(yield func(*Summary) bool) {
	for s := range r.all() {
		if (!s.WorstLink || len(r.Sweep) == 0) && !yield(s) {
			return
		}
	}
}

// overview gives each summary one row. A brief one has only the main figures.
func (r *Result) overview(t *table.Table, rows iter.Seq[*Summary], brief bool) {
	type column struct {
		name string
		show bool
		text func(*Summary) string
	}
	blocks, drops := r.any((*Summary).blocks), r.any(func(s *Summary) bool { return s.Drop.Of > 0 })
	lost := "Events collided"
	if blocks || r.any((*Summary).losesUnseen) {
		lost = "Events lost"
	}
	// Beside throughput, delay or discovery, a brief table keeps only the mean of the losses.
	spread := !brief || !slices.ContainsFunc(r.furtherMeasures(), func(m engine.Measure) bool { return say.IsHeadline(m.Name()) })
	loses := spread || r.any(func(s *Summary) bool { return s.LossRate.Max > 0 })
	columns := slices.DeleteFunc([]column{
		{"Verdict", len(r.Sweep) > 0 && r.Verdicts != nil, func(s *Summary) string { return r.Verdicts[s.Point.Index].Outcome.word() }},
		{"Trials", r.Precision > 0, func(s *Summary) string { return table.Count(s.Trials) }},
		{lost, loses, func(s *Summary) string { return table.Percent(s.LossRate.Mean) }},
		{"95% confidence", spread, func(s *Summary) string { return intervalText(table.Percent, s.LossRate.CI) }},
		{"Closed form", !blocks && r.any((*Summary).hasClosedForm), (*Summary).closedFormText},
		{"99th", spread, func(s *Summary) string { return table.Percent(s.LossRate.Quantile(0.99)) }},
		{"Worst", !brief, func(s *Summary) string { return table.Percent(s.LossRate.Max) }},
		{"Packets collided", !brief || len(r.Sweep) > 0 && spread, func(s *Summary) string { return table.Percent(s.PacketRate.Mean) }},
		{"Undelivered", !brief && r.any((*Summary).silenced), func(s *Summary) string { return table.Percent(s.UndeliveredRate.Mean) }},
		{"Longest outage", loses && r.any(func(s *Summary) bool { return s.LongestOutageSeconds.Count > 0 }), func(s *Summary) string {
			return secondsText(s.LongestOutageSeconds.Max)
		}},
		{"Above " + table.Percent(r.Threshold), r.Threshold > 0, func(s *Summary) string { return table.Percent(s.Above.Share) }},
		{"Chance of a drop", drops, func(s *Summary) string {
			switch {
			case s.Drop.Of == 0:
				return ""
			case !spread:
				return table.Percent(s.Drop.Share)
			}
			return table.Percent(s.Drop.Share) + " (" + intervalText(table.Percent, s.Drop.CI) + ")"
		}},
	}, func(c column) bool { return !c.show })

	for _, m := range r.furtherMeasures() {
		if !brief || say.IsHeadline(m.Name()) && (m.LowIsBad() || r.any(func(s *Summary) bool { return s.Of(m).Max > 0 })) {
			columns = append(columns, column{m.Title(), true, func(s *Summary) string { return m.Kind().Text(s.Of(m).Mean) }})
		}
	}

	t.Columns = r.leadingColumns()
	for _, c := range columns {
		t.Columns = append(t.Columns, numeric(c.name)...)
	}
	for s := range rows {
		row := append(append(make([]string, 0, len(t.Columns)), s.Point.Labels...), s.label())
		for _, c := range columns {
			row = append(row, strings.TrimSuffix(c.text(s), "n/a"))
		}
		if !brief || strings.Join(row[len(r.Sweep)+1:], "") != "" { // Wi-Fi, for one, has no such figure
			t.Rows = append(t.Rows, row)
		}
	}
	*t = say.WithoutEmptyColumns(*t)
	t.Notes = append(t.Notes, "Figures are means over the trials."+strings.Repeat(" One link in 100 loses more of its events than the 99th.", count(spread)))
	if loses && r.any(func(s *Summary) bool { return s.LongestOutageSeconds.Count > 0 }) {
		t.Notes = append(t.Notes, "The longest outage is that of all trials.")
	}
}
