package frame

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/label"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A frame of more than mostShown rows shows only its first and its last few.
const (
	mostShown = 60
	shownEnd  = 5
)

// Table returns the frame as a reader should see it: with shares in per cent, and numbers
// rounded. Of more than 60 rows it has only the first and the last five.
func (f *Frame) Table() table.Table {
	var t table.Table
	var shown []*column
	var empty []string
	for _, c := range f.columns {
		if len(f.rows) > 0 && !slices.ContainsFunc(f.rows, func(row int32) bool { _, present := c.word(row); return present }) {
			empty = append(empty, c.Name)
			continue
		}
		shown, t.Columns = append(shown, c), append(t.Columns, table.Column{Name: c.heading(), Numeric: c.Kind <= store.Float && !c.List})
	}
	add := func(rows []int32) {
		for _, row := range rows {
			cells := make([]string, len(shown))
			for i, c := range shown {
				cells[i] = c.reading(row)
			}
			t.Rows = append(t.Rows, cells)
		}
	}
	switch {
	case len(f.rows) == 0:
		t.Notes = []string{"There are no rows."}
	case len(f.rows) <= mostShown:
		add(f.rows)
	default:
		add(f.rows[:shownEnd])
		t.Rows = append(t.Rows, slices.Repeat([]string{"…"}, len(shown)))
		add(f.rows[len(f.rows)-shownEnd:])
		t.Notes = []string{fmt.Sprintf("The first and the last %d of %s rows.", shownEnd, table.Count(int64(len(f.rows))))}
	}
	if len(empty) > 0 {
		t.Notes = append(t.Notes, "Columns without a value: "+strings.Join(empty, ", ")+".")
	}
	t.Notes = append(t.Notes, f.notes...)
	return t
}

// String returns the table as text.
func (f *Frame) String() string { return f.Table().String() }

// Table returns the row with a line for each value that it has.
func (r Row) Table() table.Table {
	t := table.Table{Columns: []table.Column{{Name: "Column"}, {Name: "Value"}}, Notes: r.frame.notes}
	for _, c := range r.frame.columns {
		if _, present := c.word(r.cell); present {
			t.Rows = append(t.Rows, []string{c.heading(), c.reading(r.cell)})
		}
	}
	return t
}

// Table returns the groups with the number of rows in each.
func (g Groups) Table() table.Table { return g.Summarise(Count().As("rows in the group")).Table() }

// reading returns a cell as a reader should see it.
func (c *column) reading(row int32) string {
	switch _, present := c.word(row); {
	case !present:
		return "n/a"
	case c.unit == percent:
		return table.Percent(c.number(row))
	case c.Kind == store.Float && !c.List:
		return label.Number(c.number(row))
	}
	return c.text(row)
}

// heading returns the column's name, and its unit if neither the name nor the cells show it.
func (c *column) heading() string {
	if c.unit == "" || c.unit == percent || c.unit == label.Unit(c.Name) {
		return c.Name
	}
	return c.Name + " (" + c.unit + ")"
}
