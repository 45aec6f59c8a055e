package study

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// Quantity returns the words for what is compared, and the kind of its figures.
func (d Difference) Quantity() (title string, kind engine.MeasureKind) {
	if d.Measure == drops {
		return "Chance of a drop", engine.MeasureRate
	}
	return d.Measure.Title(), d.Measure.Kind()
}

func (d Difference) isClear() bool { return d.Change == Better || d.Change == Worse }

// weightiest orders the differences: the clear ones first, then drops, then by how large the change is.
func (c *Comparison) weightiest() []Difference {
	size := func(d Difference) float64 {
		if d.Measure.Kind() == engine.MeasureRate {
			return math.Abs(d.B - d.A)
		}
		if inner.Engine.HasField(d.Measure) { // an outage, which says less than the losses behind it
			return 0
		}
		return math.Abs(d.B-d.A) / max(d.A, d.B)
	}
	return slices.SortedStableFunc(slices.Values(c.Differences), func(a, b Difference) int {
		return cmp.Or(count(b.isClear())-count(a.isClear()), count(b.Measure == drops)-count(a.Measure == drops), cmp.Compare(size(b), size(a)))
	})
}

// findings returns the verdict, with the weightiest gain and loss, and those on the requirements.
func (c *Comparison) findings() []string {
	order := c.weightiest()
	first := func(change Change, lead string) string {
		i := slices.IndexFunc(order, func(d Difference) bool { return d.Change == change })
		if i < 0 {
			return ""
		}
		title, kind := order[i].Quantity()
		return fmt.Sprintf("%s: %s of %s, from %s to %s.", lead, say.Lower(title), order[i].Network, kind.Text(order[i].A), kind.Text(order[i].B))
	}
	gain, loss := first(Better, "Main gain"), first(Worse, "Main loss")
	verdict := "A and B give the same figures."
	switch {
	case gain != "" && loss != "":
		verdict = "B is better than A in some figures, and worse in others."
	case gain != "":
		verdict = "B is better than A."
	case loss != "":
		verdict = "B is worse than A."
	case first(WithinNoise, "") != "":
		verdict = "No difference between A and B stands out from the noise of " + say.Plural(c.A.Trials, "draw") + "."
	}
	findings := say.Sentences(verdict, gain, loss)
	for side, r := range [2]*Result{c.A, c.B} {
		if v := r.Verdict(); v != nil {
			findings = append(findings, fmt.Sprintf("Requirements of %c: %s", 'A'+side, v.Finding()))
		}
	}
	return findings
}

// Table returns the verdict above every difference, the weightiest first.
func (c *Comparison) Table() table.Table { return c.tableOf(c.weightiest()) }

// Brief is [Comparison.Table] for the weightiest differences.
func (c *Comparison) Brief() table.Table {
	order := slices.DeleteFunc(c.weightiest(), func(d Difference) bool { return d.A == 0 && d.B == 0 })
	order = order[:min(len(order), 2*say.BriefRows)]
	if len(order) == 0 || len(order) == len(c.Differences) {
		return c.Table()
	}
	t := c.tableOf(order)
	t.Notes = slices.Insert(t.Notes, 0, fmt.Sprintf("These are the weightiest %d of %d figures. For all, add --all, or call Table in Go.", len(order), len(c.Differences)))
	return t
}

func (c *Comparison) tableOf(differences []Difference) table.Table {
	t := table.Table{
		Lead: c.findings(), Title: fmt.Sprintf("Means over the same %s (seed %d)", say.Plural(c.A.Trials, "draw"), c.A.Seed), Notes: slices.Clone(c.Notes),
		Columns: slices.Concat([]table.Column{{Name: "Network"}, {Name: "Quantity"}}, numeric("A", "B", "B − A"), []table.Column{{Name: "B is"}}),
	}
	for _, d := range differences {
		title, kind := d.Quantity()
		by := ""
		if d.isClear() {
			if by = []string{"−", "+"}[count(d.B > d.A)] + kind.Text(math.Abs(d.B-d.A)); d.Margin > 0 {
				by += " ± " + kind.Text(d.Margin)
			}
		}
		t.Rows = append(t.Rows, []string{d.Network, say.Lower(title), kind.Text(d.A), kind.Text(d.B), by, strings.ReplaceAll(string(d.Change), "_", " ")})
	}
	return say.WithoutEmptyColumns(t)
}

// String returns the table as text.
func (c *Comparison) String() string { return c.Table().String() }

// MarshalJSON writes the comparison as `hopskip compare --json` prints it.
func (c Comparison) MarshalJSON() ([]byte, error) {
	// These fields are a promise: add, but never rename or remove.
	type difference struct {
		Network string  `json:"network"`
		Measure string  `json:"measure"`
		A       float64 `json:"a"`
		B       float64 `json:"b"`
		Margin  float64 `json:"margin"`
		Change  Change  `json:"change"`
	}
	var list []difference
	for _, d := range c.Differences {
		list = append(list, difference{d.Network, d.Measure.Name(), d.A, d.B, d.Margin, d.Change})
	}
	return json.Marshal(struct {
		Findings    []string     `json:"findings"`
		Trials      int64        `json:"trials"`
		Seed        uint64       `json:"seed"`
		Differences []difference `json:"differences"`
		Notes       []string     `json:"notes,omitempty"`
		A           *Result      `json:"a"`
		B           *Result      `json:"b"`
	}{c.findings(), c.A.Trials, c.A.Seed, list, c.Notes, c.A, c.B})
}
