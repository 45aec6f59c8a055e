package say

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// BriefRows is how many networks a brief table shows.
const BriefRows = 10

// ShortRows is how many rows a table may have, and yet be shown whole.
const ShortRows = BriefRows + 2

// IsShort reports whether a table can be taken in at a glance.
func IsShort(t table.Table) bool {
	const widest = 116
	heading, _, _ := strings.Cut(table.Table{Columns: t.Columns, Rows: t.Rows[:min(len(t.Rows), ShortRows)]}.String(), "\n")
	return len(t.Rows) <= ShortRows && utf8.RuneCountInString(heading) <= widest
}

// RestOnRequest is the note under a brief table that shows some of all networks.
func RestOnRequest(shown, all int) string {
	which := "The networks that fare worst come first."
	if shown < all {
		which = fmt.Sprintf("These are the %d of %s networks that fare worst.", shown, table.Count(int64(all)))
	}
	return which + " For every figure, add --all, or call Table in Go."
}

// Cause says why a network loses events, given the shares of them that were blocked, collided and lost. It is "" if it loses none.
func Cause(network string, blocked, collided, lost float64) string {
	switch {
	case blocked > 0 && blocked >= collided:
		return fmt.Sprintf("Cause: %s shares a radio, which is busy for %s of its events.", network, table.Percent(blocked))
	case collided > 0 && 2*collided >= lost:
		return fmt.Sprintf("Cause: other networks collide with %s of the events of %s on the air.", table.Percent(collided), network)
	case lost > 0:
		return fmt.Sprintf("Cause: %s gets no answer in %s of its events, mostly without a collision: from background loss, or a peripheral that is busy.", network, table.Percent(lost))
	}
	return ""
}

var plainWord = lazy.Regexp(`^[\pL\d_./-]+$`)

// Explain returns the sentence that gives the command to explain a network. FILE stands for the scenario's file.
func Explain(network string, trial uint64) string {
	if !plainWord().MatchString(network) {
		network = "'" + strings.ReplaceAll(network, "'", `'\''`) + "'"
	}
	if trial > 0 {
		network += fmt.Sprint(" --trial ", trial)
	}
	return "Next: hopskip explain FILE --network " + network
}

// Sentences returns those that are not empty.
func Sentences(all ...string) []string {
	return slices.DeleteFunc(all, func(s string) bool { return s == "" })
}

// WithoutEmptyColumns removes the columns that no row fills, and the cells past the last column. It reuses the rows' memory.
func WithoutEmptyColumns(t table.Table) table.Table {
	var filled []int
	columns := t.Columns
	t.Columns = nil
	for c, column := range columns {
		if slices.ContainsFunc(t.Rows, func(row []string) bool { return c < len(row) && row[c] != "" }) {
			filled, t.Columns = append(filled, c), append(t.Columns, column)
		}
	}
	for i, row := range t.Rows {
		t.Rows[i] = row[:0]
		for _, c := range filled {
			if c < len(row) {
				t.Rows[i] = append(t.Rows[i], row[c])
			}
		}
	}
	return t
}
