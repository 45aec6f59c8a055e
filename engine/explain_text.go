package engine

import (
	"encoding/json"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// Table returns the explanation as a reader should see it.
func (e *Explanation) Table() table.Table {
	t := table.Table{
		Title:   "What each other network alone would do to a link",
		Columns: []table.Column{{Name: "Link"}, {Name: "Harmed by"}, {Name: "Through"}, {Name: "Timing"}, {Name: "Events lost", Numeric: true}},
	}
	if !e.Window.IsZero() {
		t.Title += " over " + e.Window.Approx()
		t.Columns = append(t.Columns, table.Column{Name: "Longest outage", Numeric: true}, table.Column{Name: "Drops", Numeric: true})
	}
	said := map[[2]string]bool{}
	for _, link := range e.Links {
		for _, c := range link.Culprits {
			through := "the air"
			if c.SharesRadio {
				through = "a shared radio"
			}
			t.Rows = append(t.Rows, []string{link.Name, c.Name, through, string(c.Relation), table.Percent(c.LossRate), c.LongestOutage.Approx(), table.Count(c.Drops)}[:len(t.Columns)])
			if c.Relation != Scattered && !said[[2]string{c.Name, link.Name}] {
				said[[2]string{link.Name, c.Name}] = true
				t.Notes = append(t.Notes, c.Words)
			}
		}
		switch {
		case link.Culprits == nil:
			t.Rows = append(t.Rows, []string{link.Name, "none alone"})
		case link.Others > 0:
			t.Rows = append(t.Rows, []string{link.Name, fmt.Sprintf("and %d more", link.Others)})
		}
		t.Rows = append(t.Rows, []string{link.Name, "all together", "", "", table.Percent(link.LossRate), link.LongestOutage.Approx(), table.Count(link.Drops)}[:len(t.Columns)])
	}
	t.Notes = append(t.Notes, "The harms need not add up: two networks can hit the same event, and one can block another before it does harm.")
	if e.Drawn {
		t.Notes = append(t.Notes, oneDraw(e.Seed, e.Trial))
	}
	t.Notes = append(t.Notes, e.Notes...)
	return t
}

// String returns the table as text.
func (e *Explanation) String() string { return e.Table().String() }

// MarshalJSON writes the explanation as `hopskip explain --json` prints it.
func (e Explanation) MarshalJSON() ([]byte, error) {
	type culprit struct {
		Name           string   `json:"name"`
		SharesRadio    bool     `json:"shares_radio"`
		LossRate       *float64 `json:"loss_rate"`
		LongestOutageS *float64 `json:"longest_outage_s,omitempty"`
		Drops          int64    `json:"drops"`
		Relation       Relation `json:"relation"`
		PeriodS        float64  `json:"period_s,omitempty"`
		PassS          float64  `json:"pass_s,omitempty"`
		Words          string   `json:"words"`
	}
	type link struct {
		Name     string    `json:"name"`
		Culprits []culprit `json:"culprits"`
		Others   int       `json:"other_culprits"`

		LossRate       *float64 `json:"loss_rate"`
		LongestOutageS *float64 `json:"longest_outage_s,omitempty"`
		Drops          int64    `json:"drops"`
	}
	links := make([]link, len(e.Links))
	for i, l := range e.Links {
		links[i] = link{l.Name, []culprit{}, l.Others, say.OrNull(l.LossRate), secondsOrNull(l.LongestOutage), l.Drops}
		for _, c := range l.Culprits {
			links[i].Culprits = append(links[i].Culprits, culprit{
				c.Name, c.SharesRadio, say.OrNull(c.LossRate), secondsOrNull(c.LongestOutage), c.Drops, c.Relation, c.PeriodSeconds, c.PassSeconds, c.Words,
			})
		}
	}
	var seed, trial *uint64
	if e.Drawn {
		seed, trial = &e.Seed, &e.Trial
	}
	return json.Marshal(struct {
		WindowS  *float64 `json:"window_s,omitempty"`
		Seed     *uint64  `json:"seed,omitempty"`
		Trial    *uint64  `json:"trial,omitempty"`
		Notes    []string `json:"notes,omitempty"`
		Networks []link   `json:"networks"`
	}{secondsOrNull(e.Window), seed, trial, e.Notes, links})
}
