package engine

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

func (e *Explanation) explained() []LinkExplanation {
	return slices.DeleteFunc(slices.Clone(e.Links), func(l LinkExplanation) bool { return l.Unexplained })
}

// worstFirst orders the links by their drops, by the drops that a later pass brings, and by their harm.
func (e *Explanation) worstFirst() []LinkExplanation {
	threatened := func(l LinkExplanation) int { return bit(l.mainCulprit().PassDrops) }
	return slices.SortedStableFunc(slices.Values(e.explained()), func(a, b LinkExplanation) int {
		return cmp.Or(cmp.Compare(b.Drops, a.Drops), threatened(b)-threatened(a), cmp.Compare(b.harm, a.harm))
	})
}

// Worst returns the link that the explanation opens with.
func (e *Explanation) Worst() LinkExplanation { return append(e.worstFirst(), LinkExplanation{})[0] }

// mainCulprit returns the culprit that matters most: one that drops the link in a later pass, or else the first. Without any, its Name is empty.
func (l LinkExplanation) mainCulprit() Culprit {
	if i := slices.IndexFunc(l.Culprits, func(c Culprit) bool { return c.PassDrops }); i >= 0 && l.Drops == 0 {
		return l.Culprits[i]
	}
	return append(slices.Clip(l.Culprits), Culprit{})[0]
}

// findings says what happens to the link, and why.
func (l LinkExplanation) findings() []string {
	what := "No other network harms " + l.Name + "."
	switch {
	case l.Drops > 0:
		what = fmt.Sprintf("%s drops at %s, and loses %s of its events.", l.Name, l.firstDrop.Approx(), table.Percent(l.LossRate))
	case l.mainCulprit().PassDrops:
		what = fmt.Sprintf("%s holds within the window, but drops later, when %s passes it.", l.Name, l.mainCulprit().Name)
	case l.LossRate > 0:
		what = fmt.Sprintf("%s loses %s of its events.", l.Name, table.Percent(l.LossRate))
	case len(l.Culprits) > 0 || l.harm > 0:
		what = l.Name + " loses no event within the window."
	}
	for i, f := range l.Together {
		if with, alone := f.Measure.Kind().Text(f.Value), f.Measure.Kind().Text(l.Alone[i].Value); with != alone {
			what += fmt.Sprintf(" %s: %s, against %s alone.", f.Measure.Title(), with, alone)
		}
	}
	var cause, timing string
	switch {
	case len(l.Culprits) > 0:
		c := l.mainCulprit()
		cause = fmt.Sprintf("Most harm comes from %s, through %s.", c.Name, c.through())
		if l.Drops > 0 && c.Drops == 0 {
			cause += " No network drops it alone: it takes several together."
		}
		timing = c.Words
	case l.harm > 0:
		cause = "No network harms it alone: it takes several together."
	}
	if l.harm < 0.2 && l.Drops == 0 && l.Alone != nil { // the others matter less than its own settings
		return say.Sentences(what, l.OwnCause, cause, timing)
	}
	return say.Sentences(what, cause, timing, l.OwnCause)
}

func (c *Culprit) through() string {
	if c.SharesRadio {
		return "a shared radio"
	}
	return "the air"
}

// costs returns the cost in each of [costMeasures], in its unit.
func (c *Culprit) costs() [4]float64 {
	return [4]float64{c.UplinkCostKbitS, c.DownlinkCostKbitS, c.UplinkDelayCost.Seconds(), c.DownlinkDelayCost.Seconds()}
}

// figureOf returns the value of the named measure, or NaN.
func figureOf(figures []Figure, name string) float64 {
	if i := slices.IndexFunc(figures, func(f Figure) bool { return f.Measure.Name() == name }); i >= 0 {
		return figures[i].Value
	}
	return math.NaN()
}

// Table returns the explanation as a reader should see it.
func (e *Explanation) Table() table.Table { return e.tableOf(e.explained()) }

// Brief is [Explanation.Table] for the three links that fare worst.
func (e *Explanation) Brief() table.Table {
	const most = 3
	if len(e.Links) <= most {
		return e.Table()
	}
	t := e.tableOf(e.worstFirst()[:most])
	t.Notes = slices.DeleteFunc(t.Notes, func(note string) bool { return e.Unexplained > 0 && note == e.Notes[0] })
	t.Notes = append(t.Notes, fmt.Sprintf("These are the %d of %s networks that fare worst. Name another with --network, or add --all for more.", most, table.Count(int64(len(e.Links)))))
	return t
}

func (e *Explanation) tableOf(links []LinkExplanation) table.Table {
	t := table.Table{
		Title:   "What each other network alone would do to a link",
		Columns: []table.Column{{Name: "Link"}, {Name: "Harmed by"}, {Name: "Through"}, {Name: "Timing"}, {Name: "Events lost", Numeric: true}},
	}
	if !e.Window.IsZero() {
		t.Title += " over " + e.Window.Approx()
		t.Columns = append(t.Columns, table.Column{Name: "Longest outage", Numeric: true}, table.Column{Name: "Drops", Numeric: true})
	}
	if len(links) > 0 {
		t.Lead = e.Worst().findings()
	}
	said := map[[2]string]bool{}
	note := func(text string) {
		if text != "" && !strings.Contains(strings.Join(t.Lead, " "), text) {
			t.Notes = append(t.Notes, text)
		}
	}
	for _, link := range links {
		for _, c := range link.Culprits {
			row := []string{link.Name, c.Name, c.through(), string(c.Relation), table.Percent(c.LossRate), c.LongestOutage.Approx(), table.Count(c.Drops)}
			if c.PassDrops {
				row[6] = "later"
			}
			for i, cost := range c.costs() {
				m, _ := findMeasure(costMeasures[i])
				if row = append(row, ""); cost > 0 {
					row[7+i] = []string{"+", "−"}[bit(m.LowIsBad())] + m.Kind().Text(cost)
				}
			}
			if t.Rows = append(t.Rows, row); c.Relation != Scattered && !said[[2]string{c.Name, link.Name}] {
				said[[2]string{link.Name, c.Name}] = true
				note(c.Words)
			}
		}
		for _, c := range link.LaterPasses {
			note(c.Words)
		}
		switch {
		case link.Culprits == nil:
			t.Rows = append(t.Rows, []string{link.Name, "none alone"})
		case link.Others > 0:
			t.Rows = append(t.Rows, []string{link.Name, fmt.Sprintf("and %d more", link.Others)})
		}
		t.Rows = append(t.Rows, withFigures([]string{link.Name, "all together", "", "", table.Percent(link.LossRate), link.LongestOutage.Approx(), table.Count(link.Drops)}, link.Together))
		if note(link.OwnCause); link.Alone != nil {
			t.Rows = append(t.Rows, withFigures([]string{link.Name, "no other", "", "", "", "", ""}, link.Alone))
		}
	}
	for i := 0; i < len(costMeasures) && !e.Window.IsZero(); i++ {
		m, _ := findMeasure(costMeasures[i])
		t.Columns = append(t.Columns, table.Column{Name: m.Title(), Numeric: true})
	}
	t = say.WithoutEmptyColumns(t)
	t.Notes = append(t.Notes, "The harms need not add up: two networks can hit the same event, and one can block another before it does harm.")
	if e.Drawn {
		t.Notes = append(t.Notes, oneDraw(e.Seed, e.Trial))
	}
	t.Notes = append(t.Notes, e.Notes...)
	return t
}

// withFigures adds a cell for each of [costMeasures] to a row.
func withFigures(row []string, figures []Figure) []string {
	for _, name := range costMeasures {
		m, _ := findMeasure(name)
		row = append(row, strings.TrimSuffix(m.Kind().Text(figureOf(figures, name)), "n/a"))
	}
	return row
}

func figuresJSON(figures []Figure) map[string]*float64 {
	out := map[string]*float64{}
	for _, f := range figures {
		out[f.Measure.Name()] = say.OrNull(f.Value)
	}
	return out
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

		FirstOverlapS *float64           `json:"first_overlap_s,omitempty"`
		PassLossRate  float64            `json:"pass_loss_rate,omitempty"`
		PassDrops     bool               `json:"pass_drops,omitempty"`
		Costs         map[string]float64 `json:"costs,omitempty"`
	}
	type link struct {
		Name     string    `json:"name"`
		Culprits []culprit `json:"culprits"`
		Others   int       `json:"other_culprits"`

		LossRate       *float64 `json:"loss_rate"`
		LongestOutageS *float64 `json:"longest_outage_s,omitempty"`
		Drops          int64    `json:"drops"`

		Alone       map[string]*float64 `json:"alone,omitempty"`
		Together    map[string]*float64 `json:"together,omitempty"`
		OwnCause    string              `json:"own_cause,omitempty"`
		LaterPasses []culprit           `json:"later_passes,omitempty"`
		Unexplained bool                `json:"unexplained,omitempty"`
	}
	links := make([]link, len(e.Links))
	for i, l := range e.Links {
		listOf := func(culprits []Culprit) []culprit {
			list := []culprit{}
			for _, c := range culprits {
				costs := map[string]float64{}
				for k, cost := range c.costs() {
					if !math.IsNaN(figureOf(l.Alone, costMeasures[k])) {
						costs[costMeasures[k]] = cost
					}
				}
				list = append(list, culprit{
					c.Name, c.SharesRadio, say.OrNull(c.LossRate), secondsOrNull(c.LongestOutage), c.Drops, c.Relation, c.PeriodSeconds, c.PassSeconds, c.Words,
					secondsOrNull(c.FirstOverlap), c.PassLossRate, c.PassDrops, costs,
				})
			}
			return list
		}
		links[i] = link{
			l.Name, listOf(l.Culprits), l.Others, say.OrNull(l.LossRate), secondsOrNull(l.LongestOutage), l.Drops,
			figuresJSON(l.Alone), figuresJSON(l.Together), l.OwnCause, listOf(l.LaterPasses), l.Unexplained,
		}
	}
	var seed, trial *uint64
	if e.Drawn {
		seed, trial = &e.Seed, &e.Trial
	}
	return json.Marshal(struct {
		WindowS     *float64 `json:"window_s,omitempty"`
		Seed        *uint64  `json:"seed,omitempty"`
		Trial       *uint64  `json:"trial,omitempty"`
		Notes       []string `json:"notes,omitempty"`
		Networks    []link   `json:"networks"`
		Unexplained int      `json:"unexplained,omitempty"`
	}{secondsOrNull(e.Window), seed, trial, e.Notes, links, e.Unexplained})
}
