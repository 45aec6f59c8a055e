package store

import (
	"bufio"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// This file serves readers that learn a file's columns from the file.

// NewVectors returns an empty vector for each column, for rows that go to no file.
func NewVectors(columns []Column) []Vector { return newVectors(columns) }

// Find returns the place of a column among others, by the rule that [Reader.Groups] follows.
func Find(name string, names []string) (int, error) { return find(name, names) }

// Columns returns the columns that the file has, and why any others cannot be read.
// A CSV file is read once for this. Its column has the first kind that all of its cells fit.
func (r *Reader) Columns() (columns []Column, unreadable map[string]error, err error) {
	if r.IsCSV() {
		return r.csvColumns(), nil, nil
	}
	unreadable = map[string]error{}
	err = guarded(func() error {
		for _, top := range r.parquet.Root().Columns() {
			leaf := top
			for len(leaf.Columns()) == 1 {
				leaf = leaf.Columns()[0]
			}
			c := Column{Name: top.Name(), List: leaf.MaxRepetitionLevel() > 0}
			s, _ := newSource(top, c) // It finds the kind, even if that is not the one asked for.
			c.Kind = s.kind
			if _, err := newSource(top, c); err != nil {
				unreadable[c.Name] = err
			} else {
				columns = append(columns, c)
			}
		}
		return nil
	})
	return columns, unreadable, r.failure(err)
}

// HasDecimalComma reports whether a CSV file is of the kind whose numbers have a comma for their point.
func (r *Reader) HasDecimalComma() bool {
	_, comma := r.fromStart()
	return comma == ';'
}

// fromStart returns the text of a CSV file and its separator, without moving the place from which the rows are read.
func (r *Reader) fromStart() (text *bufio.Reader, comma rune) {
	text = bufio.NewReader(transform.NewReader(io.NewSectionReader(r.file, 0, math.MaxInt64), unicode.BOMOverride(transform.Nop)))
	start, _ := text.Peek(text.Size())
	return text, separator(start)
}

// csvColumns leaves all faults of the file for [Reader.Groups] to report.
func (r *Reader) csvColumns() []Column {
	text, comma := r.fromStart()
	in := csv.NewReader(&records{in: text, blank: string(comma) + " \t"})
	in.Comma = comma
	names, _ := in.Read()
	kinds := make([][]*Vector, len(names)) // of each column, those that fit so far
	for i, name := range names {
		for _, c := range []Column{{Kind: Int}, {Kind: Uint}, {Kind: Float}, {Kind: Bool}, {Kind: Instant}, {Kind: Float, List: true}, {Kind: Text}} {
			c.Name = restore(name)
			kinds[i] = append(kinds[i], &newVectors([]Column{c})[0])
		}
	}
	in.ReuseRecord = true
	for cells, err := in.Read(); err == nil; cells, err = in.Read() {
		for i, cell := range cells {
			kinds[i] = fitting(kinds[i], strings.TrimSpace(cell), comma == ';')
		}
	}
	columns := make([]Column, len(names))
	for i := range columns {
		columns[i] = kinds[i][0].Column
	}
	return columns
}

// leadingZero matches digits that are a name, such as a serial number.
var leadingZero = lazy.Regexp(`^0\d+$`)

// fitting returns those of the kinds that can hold a cell.
func fitting(kinds []*Vector, cell string, decimalComma bool) []*Vector {
	if cell == "" {
		return kinds
	}
	return slices.DeleteFunc(kinds, func(v *Vector) bool {
		switch {
		case v.Kind == Text:
			return false
		case v.Kind == Bool:
			return !strings.EqualFold(cell, "true") && !strings.EqualFold(cell, "false")
		case cell[0] == '0' && leadingZero().MatchString(cell):
			return true
		}
		v.reset()
		// A number whose point is in doubt is still a number, so that reading it gives the error.
		return v.parseCell(cell, decimalComma) != nil && v.parseCell(cell, false) != nil
	})
}
