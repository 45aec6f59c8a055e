package scenario

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// ownColumns are those of a table that are no keys, such as a comment.
type ownColumns struct {
	headings []string
	rows     [][]string // one for each network
}

// marshalTable writes a column for each key that is set anywhere, and then the user's own.
func marshalTable(s *engine.Scenario, separator rune, own ownColumns) ([]byte, error) {
	if s.Room != (engine.Room{}) {
		return nil, errors.New("a table has no place for a room: write YAML or JSON")
	}
	if s.Require != nil {
		return nil, errors.New("a table has requirements only for single networks: write YAML or JSON")
	}
	rows := make([][]string, 1+len(s.Networks))
	for _, k := range slices.Concat(networkKeys.all, columnKeys.keys) {
		if k.write == nil {
			continue
		}
		cells := make([]string, len(rows))
		for i := range s.Networks {
			if i == 0 || isNetworkKey(k) {
				cells[1+i] = cellOf(k.write(target{Scenario: s, Network: &s.Networks[i]}))
				if k.name == "interval" && s.Networks[i].Intervals != nil && !strings.Contains(cells[1+i], "step") {
					cells[1+i] = "[" + cells[1+i] + "]"
				}
			}
			if k.isName && isFormula(cells[1+i]) {
				return nil, fmt.Errorf("a spreadsheet would take the name %s for a formula: write YAML or JSON", quote(cells[1+i]))
			}
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			cells[0] = k.column()
			for i := range rows {
				rows[i] = append(rows[i], cells[i])
			}
		}
	}
	for i, cells := range append([][]string{own.headings}, own.rows...) {
		for _, cell := range cells {
			if isFormula(cell) {
				cell = "'" + cell
			}
			rows[i] = append(rows[i], cell)
		}
	}
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	w.Comma = separator
	if err := w.WriteAll(rows); err != nil {
		return nil, err
	}
	data := out.Bytes()
	if !readsBackAs(s, data, CSV) {
		return nil, errors.New("a table would not read back as this scenario: write YAML or JSON")
	}
	if utf8.RuneCount(data) < len(data) { // without the mark, Excel does not take it for UTF-8
		data = append([]byte("\uFEFF"), data...)
	}
	return data, nil
}

// cellOf writes a value flat, with spaces between the items of a list.
func cellOf(n *yaml.Node) string {
	if n == nil {
		return ""
	}
	if n.Kind == yaml.ScalarNode {
		return n.Value
	}
	var items []string
	for i, child := range n.Content {
		if n.Kind != yaml.MappingNode || i%2 == 1 {
			items = append(items, cellOf(resolve(child)))
		}
	}
	if strings.Contains(strings.Join(items, ""), "=") { // limits have spaces of their own
		return strings.Join(items, "; ")
	}
	return strings.Join(items, " ")
}

func isFormula(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return strings.IndexAny(cell, "=+-@") == 0 && len(cell) > 1 && err != nil
}

// readsBackAs reports whether data holds exactly the scenario.
func readsBackAs(s *engine.Scenario, data []byte, format Format) bool {
	back, err := Parse("", data, format)
	return err == nil && bytes.Equal(marshalDocument(&back.Scenario, YAML, ownColumns{}), marshalDocument(s, YAML, ownColumns{}))
}

// ownColumnsFor returns the user's own columns of a table, with a row for each network of the changed scenario.
func (f *File) ownColumnsFor(changed *engine.Scenario) ownColumns {
	r := newReader(f.Name)
	r.format, r.isWorkbook, r.own = CSV, f.isWorkbook, new(ownColumns)
	if f.format != CSV || r.readTable(f.text) != nil { // afresh, since callers may change f.Scenario
		return ownColumns{}
	}
	own := ownColumns{headings: r.own.headings}
	for i, row := range r.own.rows {
		for range copiesOf(&r.Scenario, i, changed, len(own.rows)) {
			own.rows = append(own.rows, row)
		}
	}
	for len(own.rows) < len(changed.Networks) {
		own.rows = append(own.rows, make([]string, len(own.headings)))
	}
	return own
}

// comment returns the cells of a network as the end of a line of YAML.
func (own ownColumns) comment(network int) string {
	var parts []string
	for i := 0; network < len(own.rows) && i < len(own.headings); i++ {
		if cell := own.rows[network][i]; cell != "" {
			parts = append(parts, own.headings[i]+": "+cell)
		}
	}
	if parts == nil {
		return ""
	}
	return " # " + strings.Map(func(c rune) rune {
		if !unicode.IsPrint(c) {
			return ' '
		}
		return c
	}, strings.Join(parts, "; "))
}
