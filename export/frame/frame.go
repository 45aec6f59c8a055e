// Package frame analyses tables of results: a study's trials, any Parquet or CSV file, or a slice of structs.
// A [Frame] can be filtered, grouped, summarised, sorted, shown, stored and charted, all in compiled code.
//
//	trials, err := frame.Read("trials.parquet")
//	loss := trials.GroupBy("interval_ms").Summarise(frame.Mean("loss_rate"), frame.Quantile("loss_rate", 0.99))
//	picture, err := loss.Plot("interval_ms").Lines()
//
// A missing value, which is NULL in a file and NaN in Go, meets no condition, is left out of
// every statistic, and is sorted last.
//
// Calls are meant to be chained, so a mistake in one panics, as a wrong index does: the name of no column, a
// condition that cannot be read, or text where a number is needed. The panic's value is an error that says
// what to write. A fault in a file is returned as an error, and [Read] can be told which columns must be there.
package frame

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/label"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A Frame is a table with named columns. It never changes: each method returns a new one, which shares its data.
type Frame struct {
	columns []*column
	rows    []int32  // the cells of the columns that are in the frame, in its order
	keys    []string // of the groups that it summarises
	notes   []string // what a reader must know to use the figures
}

func fail(format string, args ...any) { panic(fmt.Errorf(format, args...)) }

// firstRows returns 0, 1, 2 and so on.
func firstRows(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

func (f *Frame) withRows(rows []int32) *Frame { return &Frame{f.columns, rows, f.keys, f.notes} }

func (f *Frame) withColumns(columns []*column) *Frame {
	out := &Frame{columns, f.rows, f.keys, f.notes}
	names := out.Columns()
	for i, name := range names {
		if slices.ContainsFunc(names[:i], func(other string) bool { return strings.EqualFold(other, name) }) {
			fail("two columns would be named %q", name)
		}
	}
	return out
}

// Len returns the number of rows.
func (f *Frame) Len() int { return len(f.rows) }

// Columns returns the names of the columns.
func (f *Frame) Columns() []string {
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = c.Name
	}
	return names
}

func (f *Frame) column(name string) *column {
	for _, c := range f.columns {
		if c.Name == name {
			return c
		}
	}
	i, err := find(name, f.Columns())
	if err != nil {
		panic(err)
	}
	return f.columns[i]
}

// find returns the place of a column's name. Case does not matter, and an underscore stands for a space.
func find(name string, names []string) (int, error) {
	if i, err := store.Find(name, names); err == nil {
		return i, nil
	}
	if nearest := label.Nearest(name, names); nearest != "" {
		return 0, fmt.Errorf("there is no column %q: did you mean %q?", name, nearest)
	}
	return 0, fmt.Errorf("there is no column %q, only %.40q", name, names)
}

func (f *Frame) named(names []string) []*column {
	columns := make([]*column, len(names))
	for i, name := range names {
		columns[i] = f.column(name)
	}
	return columns
}

// Numbers returns the values of a column. True is 1, false is 0, and a missing value is NaN.
func (f *Frame) Numbers(column string) []float64 {
	c, values := f.column(column).numeric(), make([]float64, len(f.rows))
	for i, row := range f.rows {
		values[i] = c.number(row)
	}
	return values
}

// Texts returns the values of a column as text, with all their digits. A missing value is "".
func (f *Frame) Texts(column string) []string {
	c, values := f.column(column), make([]string, len(f.rows))
	for i, row := range f.rows {
		values[i] = c.text(row)
	}
	return values
}

// Select keeps the named columns, in that order.
func (f *Frame) Select(columns ...string) *Frame { return f.withColumns(f.named(columns)) }

// Head keeps the first n rows, or all if there are fewer.
func (f *Frame) Head(n int) *Frame { return f.withRows(f.rows[:min(max(n, 0), len(f.rows))]) }

// Sort orders the rows by columns, the first of which counts most. A minus sign before a
// name, as in "-loss_rate", puts the greatest first. Rows that are equal keep their order.
func (f *Frame) Sort(columns ...string) *Frame {
	keys, signs := make([]*column, len(columns)), make([]int, len(columns))
	for i, name := range columns {
		signs[i] = 1
		if rest, falling := strings.CutPrefix(name, "-"); falling && !slices.Contains(f.Columns(), name) {
			name, signs[i] = rest, -1
		}
		keys[i] = f.column(name).single()
	}
	order := firstRows(len(f.rows))
	slices.SortFunc(order, func(a, b int32) int {
		for i, c := range keys {
			if order := c.compareRows(f.rows[a], f.rows[b], signs[i]); order != 0 {
				return order
			}
		}
		return cmp.Compare(a, b)
	})
	for i, place := range order {
		order[i] = f.rows[place]
	}
	return f.withRows(order)
}

// A Row is one row of a frame.
type Row struct {
	frame *Frame
	cell  int32
}

// Row returns the row at an index from 0.
func (f *Frame) Row(index int) Row {
	if index < 0 || index >= len(f.rows) {
		fail("there is no row %d in a frame of %d rows", index, len(f.rows))
	}
	return Row{f, f.rows[index]}
}

// Number returns the row's value in a column, as [Frame.Numbers] does.
func (r Row) Number(column string) float64 { return r.frame.column(column).numeric().number(r.cell) }

// Text returns the row's value in a column, as [Frame.Texts] does.
func (r Row) Text(column string) string { return r.frame.column(column).text(r.cell) }

// Filter keeps the rows for which a function returns true. In a cell, [Frame.Where] is much faster.
func (f *Frame) Filter(keep func(Row) bool) *Frame {
	return f.withRows(slices.DeleteFunc(slices.Clone(f.rows), func(row int32) bool { return !keep(Row{f, row}) }))
}

// With adds a column of numbers that a function works out for each row, or replaces the column of that name.
func (f *Frame) With(name string, value func(Row) float64) *Frame {
	added := &column{Column: store.Column{Name: name, Kind: store.Float}}
	for _, row := range f.rows {
		added.setNumber(int(row), value(Row{f, row}))
	}
	added.findUnit()
	columns := slices.Clone(f.columns)
	if i := slices.IndexFunc(columns, func(c *column) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		columns[i] = added
	} else {
		columns = append(columns, added)
	}
	return f.withColumns(columns)
}
