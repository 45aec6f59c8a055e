package scenario

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
)

// findHeader returns the separator and the row that make the most keys, or row 0 when none names any. The first
// row with two keys wins over later ones, so that no earlier table is taken for a title.
func findHeader(text string) (separator byte, row int) {
	best := 0
	for _, candidate := range []byte{',', ';', '\t', '|'} {
		rows := newRows(text[:min(len(text), headerBytes)], candidate)
		for more, _ := rows.next(); more && rows.row <= headerRows; more, _ = rows.next() {
			score := headerScore(rows.filled())
			if score > best {
				best, separator, row = score, candidate, rows.row
			}
			if score >= 2*scoreOfKey {
				break
			}
		}
	}
	return separator, row
}

const scoreOfKey = 4

func headerScore(cells []string) (score int) {
	for _, cell := range cells[:min(len(cells), 200)] {
		if m := networkKeys.match(cell); m.key != nil && !m.ifFree() {
			// Of rows with one key, "Name: my devices" is the title and "interval" the header.
			if score += scoreOfKey; m.key.timing {
				score++
			}
		}
	}
	return score
}

// hasNetworkHeader reports whether a table has a column that gives networks their timing.
func hasNetworkHeader(text string) bool {
	separator, row := findHeader(text)
	rows := newRows(text, separator)
	for range row {
		_, _ = rows.next() // findHeader has read them
	}
	return slices.ContainsFunc(rows.cells, func(cell string) bool {
		k := networkKeys.match(cell).key
		return k != nil && k.timing
	})
}

// matchOfScenario finds a key of the whole scenario by the name that it has in a table or a sweep.
func matchOfScenario(heading string) match {
	if m := radioKeys.match(heading); m.key != nil {
		return m
	}
	return topKeys.match(heading)
}

func (k *key) canBeColumn() bool { return k.read != nil && !k.noColumn }

// readTable reads a table with one network a row.
func (r *reader) readTable(text string) error {
	separator, header := findHeader(text)
	return r.readRows(text, r.networkRows(), separator, header)
}

func (r *reader) networkRows() subject {
	return subject{
		noun: "network", whole: "scenario", keys: networkKeys,
		sharedKey: func(heading string) match {
			if m := matchOfScenario(heading); m.key != nil && m.key.canBeColumn() {
				return m
			}
			return match{}
		},
		advise: adviseForColumn,
		lacks: func(t *table) string {
			if slices.ContainsFunc(t.columns, func(c column) bool { return c.key != nil && c.key.timing }) {
				return ""
			}
			return `a table needs a header with a column "interval" (for ANT+, "profile" or "period")`
		},
		fits:      fitsNetwork,
		add:       r.addNetwork,
		setShared: r.setOfScenario,
		file:      target{Scenario: &r.Scenario},
		restart:   func() { r.Scenario, r.top, r.networks = engine.Scenario{}, places{}, nil },
	}
}

// columnKeys are the keys of the scenario that a column can give.
var columnKeys = newKeySet(radioKeysPrefix, slices.DeleteFunc(slices.Clone(topKeys.all), func(k *key) bool { return !k.canBeColumn() })...)

func adviseForColumn(heading string) (advice string, near bool) {
	return advise(heading, networkKeys, columnKeys)
}

func fitsNetwork(t *table, cells []string) bool {
	r := newReader("")
	scratch := &table{reader: r, rows: &rows{cells: cells}, subject: r.networkRows(), columns: slices.Clone(t.columns)}
	if r.format = CSV; scratch.readRow() != nil || scratch.added == 0 {
		return false
	}
	read := target{Scenario: &r.Scenario, Network: &r.Scenario.Networks[0]}
	return slices.ContainsFunc(networkKeys.keys, func(k *key) bool { return k.timing && k.node(read) != nil })
}
