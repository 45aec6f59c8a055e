package store

import (
	"bufio"
	"encoding/csv"
	"io"
	"math"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Has returns those of the names that the file has a column for. It leaves all faults of the file for [Reader.Groups] to report.
func (r *Reader) Has(wanted []string) map[string]bool {
	var names []string
	if r.IsCSV() {
		text := bufio.NewReader(transform.NewReader(io.NewSectionReader(r.file, 0, math.MaxInt64), unicode.BOMOverride(transform.Nop)))
		start, _ := text.Peek(text.Size())
		comma := separator(start)
		in := csv.NewReader(&records{in: text, blank: string(comma) + " \t"})
		in.Comma = comma
		names, _ = in.Read()
	} else {
		for _, c := range r.parquet.Root().Columns() {
			names = append(names, c.Name())
		}
	}
	has := map[string]bool{}
	for _, want := range wanted {
		for _, name := range names {
			if _, err := find(want, []string{name}); err == nil {
				has[want] = true
			}
		}
	}
	return has
}
