// Package report writes a run or a study as one page for people: the verdict, the networks
// that fare worst, the charts, the findings in words, and the scenario. The page works offline.
package report

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/page"
	"github.com/hopskip-sim/hopskip/export/internal/whole"
)

// A Report is the content of a page. Change it at will before it is saved; all its strings are plain text.
type Report struct {
	Title string
	// Verdict is what the page opens with: the answer, its cause, and what to try next.
	Verdict []string
	// Findings are the further results, a sentence or two each.
	Findings []string
	// Caveats say what a reader must know to use them. The page does not repeat them under its tables.
	Caveats []string
	// The first of the Tables comes before the charts. Details are tables that a reader opens on request.
	Tables, Details []table.Table
	Charts          []*chart.Chart
	// Scenario is the text of a scenario file.
	Scenario string
}

var errNoResult = errors.New("there is no result to report")

func newReport(title string, s engine.Scenario) (*Report, error) {
	if len(s.Networks) == 0 {
		return &Report{Title: title}, nil
	}
	text, err := scenario.Marshal(s, scenario.YAML)
	return &Report{Title: title, Scenario: string(text)}, err
}

// open starts the page with a result's verdict and its brief table, and keeps the whole one for those who ask.
func (r *Report) open(brief, whole table.Table, caveats []string) {
	r.Verdict, r.Caveats = brief.Lead, slices.Clone(caveats)
	brief.Lead, whole.Lead = nil, nil
	if len(brief.Rows) != len(whole.Rows) || len(brief.Columns) != len(whole.Columns) {
		brief.Notes = slices.DeleteFunc(slices.Clone(brief.Notes), func(note string) bool { return strings.Contains(note, "add --all") })
		brief.Notes = append(brief.Notes, "These are the main figures, the worst first. The end of the page has all.")
		r.Details = []table.Table{whole}
	}
	r.Tables = []table.Table{brief}
}

func (r *Report) find(format string, args ...any) {
	r.Findings = append(r.Findings, fmt.Sprintf(format, args...))
}

// drawing collects charts, and keeps the first error.
type drawing struct {
	charts []*chart.Chart
	err    error
}

func (d *drawing) add(c *chart.Chart, err error) {
	if d.err == nil {
		d.charts, d.err = append(d.charts, c), err
	}
}

const (
	rowsInView = 31   // at the height that the style sheet allows a table
	mostRows   = 2000 // as many as anyone scrolls through
)

// HTML returns the whole page.
func (r *Report) HTML() string {
	p := page.Page{Title: r.Title, Library: chart.ECharts(), Script: chart.Script()}
	p.Text("h1", r.Title)
	p.Text("p", "Computed by hopskip "+engine.Version)
	if len(r.Verdict) > 0 {
		p.Verdict(r.Verdict)
	}
	first := min(len(r.Tables), 1)
	r.addTables(&p, r.Tables[:first])
	if len(r.Caveats) > 0 {
		p.Text("h2", "Assumptions and caveats")
		p.List(r.Caveats)
	}
	charts := slices.DeleteFunc(slices.Clone(r.Charts), func(c *chart.Chart) bool { return c == nil || c.JSON() == "" })
	if len(charts) > 0 {
		p.Text("h2", "Charts")
		p.Text("p", "Point at a chart for its values. To zoom, hold Ctrl and turn the wheel, or use the tools in its corner.")
	}
	for _, c := range charts {
		p.Chart(c.Title(), c.JSON())
	}
	if len(r.Findings) > 0 {
		p.Text("h2", "Findings")
		p.List(r.Findings)
	}
	if r.addTables(&p, r.Tables[first:]); len(r.Details) > 0 {
		p.Folded("All figures", func() { r.addTables(&p, r.Details) })
	}
	if r.Scenario != "" {
		p.Text("h2", "Scenario")
		p.Text("pre", r.Scenario)
	}
	return p.String()
}

func (r *Report) addTables(p *page.Page, tables []table.Table) {
	for _, t := range tables {
		t.Notes = slices.DeleteFunc(slices.Clone(t.Notes), func(note string) bool { return slices.Contains(r.Caveats, note) || slices.Contains(r.Findings, note) })
		switch rows := table.Count(int64(len(t.Rows))); {
		case len(t.Rows) > mostRows:
			note := fmt.Sprintf("These are the first %s of %s rows. Store the result as Parquet or CSV for all.", table.Count(mostRows), rows)
			t.Rows, t.Notes = t.Rows[:mostRows], slices.Insert(t.Notes, 0, note)
		case len(t.Rows) > rowsInView:
			t.Notes = slices.Insert(t.Notes, 0, "The table has "+rows+" rows: scroll within it.")
		}
		p.Table(t)
	}
}

// Save writes the page to a file that ends in .html. The file appears whole or not at all.
func (r *Report) Save(path string) error {
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".html" && ext != ".htm" {
		return fmt.Errorf("cannot write %s: a report's file must end in .html", path)
	}
	return whole.WriteFile(path, []byte(r.HTML()))
}

// Table returns the verdict, the findings and the caveats, for where a page cannot be shown.
func (r *Report) Table() table.Table {
	return table.Table{Lead: r.Verdict, Title: r.Title, Notes: slices.Concat(r.Findings, r.Caveats)}
}

// String returns the table as text.
func (r *Report) String() string { return r.Table().String() }
