package study

import (
	"encoding/json"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A CapacityResult says how many copies of a network fit.
type CapacityResult struct {
	// Scenario is the one that was given, and Network the one in it that was copied.
	Scenario engine.Scenario
	Network  string
	// Quantity says in words what the steps measure, and Kind gives its unit. It must not pass the Limit, or with AtLeast not fall below it.
	Quantity string
	Kind     engine.MeasureKind
	Limit    float64
	AtLeast  bool

	// Copies is the most that stayed within the limit. The true number lies from Low to High with 95% confidence.
	Copies, Low, High int
	// Capped says that High is only where the search ended, so that more may fit.
	Capped bool

	// Steps are the counts that were studied, in rising order. Those well below the answer have fewer trials.
	Steps []CapacityStep
	// Notes say what a reader must know to use the figures. Show them wherever the figures are shown.
	Notes []string

	options       CapacityOptions
	closedForm    int
	hasClosedForm bool
}

// A CapacityStep is what a study of one count found.
type CapacityStep struct {
	Copies int   `json:"copies"`
	Trials int64 `json:"trials"`
	// Network is the watched one that fared worst.
	Network string `json:"network"`
	// Value is its [CapacityResult.Quantity]. The true value of the worst lies from Low to High with 95% confidence.
	Value float64 `json:"value"`
	Low   float64 `json:"ci_low"`
	High  float64 `json:"ci_high"`
}

// ClosedForm returns the capacity by the formula of [Summary.ClosedForm], and whether that holds. It is
// then the true one. The formula serves only a limit on the mean loss rate.
func (r *CapacityResult) ClosedForm() (copies int, holds bool) { return r.closedForm, r.hasClosedForm }

func (o *CapacityOptions) quantity(window engine.Time) string {
	m, side := measureNamed(o.linkLimit().Measure), " over "
	if o.Limit.AtLeast {
		side = " under "
	}
	switch broken := say.Lower(m.Title()) + side + m.Kind().Text(o.Limit.Value); {
	case o.mixedShares:
		return "Share of draws that break a requirement (scaled to the strictest)"
	case o.share > 0:
		return "Share of draws that break a requirement"
	case o.Limit.Measure != "" && o.Quantile > 0 && o.WorstLink:
		return "Chance of any link with " + broken
	case o.Limit.Measure != "" && o.Quantile > 0:
		return "Share of links with " + broken
	case o.Limit.Measure != "" && o.WorstLink:
		return m.Title() + " of the worst link (mean)"
	case o.Limit.Measure != "":
		return m.Title() + " (mean)"
	case o.MaxDropChance > 0 && o.WorstLink:
		return "Chance that any link drops within " + window.Approx()
	case o.MaxDropChance > 0:
		return "Chance of a drop within " + window.Approx()
	case o.Quantile > 0 && o.WorstLink:
		return "Chance that any link loses over " + table.Percent(o.MaxLoss) + " of its events"
	case o.Quantile > 0:
		return "Share of links that lose over " + table.Percent(o.MaxLoss) + " of their events"
	case o.WorstLink:
		return "Mean loss rate of the worst link"
	}
	return "Mean loss rate"
}

func copiesText(n int) string {
	if n == 1 {
		return "1 copy"
	}
	return table.Count(int64(n)) + " copies"
}

// Finding returns the answer in a sentence or two.
func (r *CapacityResult) Finding() string {
	what := "the limit"
	if r.Quantity != "" {
		what = "the " + say.Lower(r.Quantity)
	}
	if r.options.Watch != "" {
		what += ", for " + r.options.Watch + ","
	}
	verb := " passes "
	if r.AtLeast {
		verb = " falls below "
	}
	what += verb + r.Kind.Text(r.Limit)
	fit := " fit"
	if r.Copies == 1 {
		fit = " fits"
	}
	answer := fmt.Sprintf("%s of %s%s before %s.", copiesText(r.Copies), r.Network, fit, what)
	switch {
	case r.Copies == 0:
		answer = fmt.Sprintf("No copy of %s fits: with just one, %s.", r.Network, what)
	case r.Capped && r.Copies == r.High:
		answer = fmt.Sprintf("At least %s The search ended there.", answer)
	}
	low, high := table.Count(int64(r.Low)), table.Count(int64(r.High))
	switch {
	case r.Capped:
		return fmt.Sprintf("%s With 95%% confidence the number is %s or more.", answer, low)
	case r.Low == r.High:
		return answer + " That holds with 95% confidence."
	}
	return fmt.Sprintf("%s With 95%% confidence the number is from %s to %s.", answer, low, high)
}

// annotate sets the notes, given those of the study at the limit.
func (r *CapacityResult) annotate(inherited []string) {
	if list := r.requirements(); list != nil {
		r.Notes = append(r.Notes, fmt.Sprintf("The requirements are %q.", list))
	}
	if r.hasClosedForm {
		r.Notes = append(r.Notes, fmt.Sprintf("The closed form holds here, and gives %s.", copiesText(r.closedForm)))
	}
	if len(r.Steps) > 1 && r.Steps[0].Trials < r.Steps[len(r.Steps)-1].Trials {
		r.Notes = append(r.Notes, "Counts far below the limit had few trials. Fewer copies cannot fare worse, so their upper bound may be that of a later row.")
	}
	if l := r.options.Limit; l.Measure != "" && l.AtLeast != measureNamed(l.Measure).LowIsBad() {
		r.Notes = append(r.Notes, "The limit is on the good side of "+l.Measure+". The search takes it that more copies never help to keep it.")
	}
	if r.High-r.Low > max(1, r.Copies/10) {
		r.Notes = append(r.Notes, "More trials would narrow the range.")
	}
	if entry, _ := find(&r.Scenario, r.Network); !r.Scenario.Networks[entry].Offset.IsZero() {
		r.Notes = append(r.Notes, r.Network+" has a fixed offset, so all its copies start at the same instant. Leave it out to have each draw its own.")
	}
	r.Notes = append(r.Notes, inherited...)
}

// Table returns the answer above the counts that were studied, notes included.
func (r *CapacityResult) Table() table.Table {
	t := table.Table{Title: r.Finding(), Notes: r.Notes}
	t.Columns = append(numeric("Copies", "Trials", r.Quantity, "95% confidence"), table.Column{Name: "Fits"})
	several := len(r.Scenario.Networks) > 1 && r.options.Watch == "" && !r.options.WorstLink
	if several {
		t.Columns = append(t.Columns, table.Column{Name: "Worst off"})
	}
	for _, s := range r.Steps {
		row := []string{
			table.Count(int64(s.Copies)), table.Count(s.Trials), r.Kind.Text(s.Value),
			r.Kind.Text(s.Low) + " to " + r.Kind.Text(s.High), r.options.mirrored(s).verdict(r.options.mirrored(CapacityStep{Value: r.Limit}).Value),
		}
		if several {
			row = append(row, s.Network)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (s CapacityStep) verdict(limit float64) string {
	switch {
	case s.High <= limit:
		return "yes"
	case s.Value <= limit:
		return "probably"
	case s.Low <= limit:
		return "probably not"
	}
	return "no"
}

// String returns the table as text.
func (r *CapacityResult) String() string { return r.Table().String() }

// MarshalJSON writes the result as `hopskip capacity --json` prints it.
func (r CapacityResult) MarshalJSON() ([]byte, error) {
	// These fields are a promise: add, but never rename or remove.
	out := struct {
		Network       string               `json:"network"`
		Copies        int                  `json:"copies"`
		Low           int                  `json:"ci_low"`
		High          int                  `json:"ci_high"`
		Capped        bool                 `json:"capped"`
		ClosedForm    *int                 `json:"copies_closed_form,omitempty"`
		Quantity      string               `json:"quantity"`
		Limit         float64              `json:"limit"`
		Measure       string               `json:"measure,omitempty"`
		MeasureLimit  *float64             `json:"measure_limit,omitempty"`
		AtLeast       bool                 `json:"at_least,omitempty"`
		MaxLoss       float64              `json:"max_loss,omitempty"`
		Quantile      float64              `json:"quantile,omitempty"`
		MaxDropChance float64              `json:"max_drop_chance,omitempty"`
		Watch         string               `json:"watch,omitempty"`
		WorstLink     bool                 `json:"worst_link,omitempty"`
		Require       []engine.Requirement `json:"require,omitempty"`
		Seed          uint64               `json:"seed"`
		Notes         []string             `json:"notes,omitempty"`
		Steps         []CapacityStep       `json:"steps"`
	}{
		Network: r.Network, Copies: r.Copies, Low: r.Low, High: r.High, Capped: r.Capped, Quantity: r.Quantity, Limit: r.Limit,
		MaxLoss: r.options.MaxLoss, Quantile: r.options.Quantile, MaxDropChance: r.options.MaxDropChance,
		Watch: r.options.Watch, WorstLink: r.options.WorstLink, Require: r.requirements(), Seed: r.Scenario.Seed, Notes: r.Notes, Steps: r.Steps,
	}
	if l := r.options.Limit; l.Measure != "" {
		out.Measure, out.MeasureLimit, out.AtLeast = l.Measure, &l.Value, l.AtLeast
	}
	if r.hasClosedForm {
		out.ClosedForm = &r.closedForm
	}
	return json.Marshal(out)
}
