package scenario

import (
	"slices"
	"strings"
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
		if k := networkKeys.match(cell).key; k != nil {
			// Of rows with one key, "Name: my devices" is the title and "interval" the header.
			if score += scoreOfKey; k.name == "interval" || k.name == "profile" || k.name == "period" {
				score++
			}
		}
	}
	return score
}

// sharedKeys are the keys of the scenario that a column can give. A column "Room" is more likely the user's own.
var sharedKeys = newKeySet(slices.DeleteFunc(slices.Concat(topKeys.keys, radioKeys.keys), func(k *key) bool {
	return k.read == nil || k.name == "room"
})...)

// readTable reads a table with one network a row.
func (r *reader) readTable(text string) error {
	separator, header := findHeader(text)
	return r.readRows(text, r.networkRows(), separator, header)
}

func (r *reader) networkRows() subject {
	return subject{
		noun: "network", whole: "scenario", keys: networkKeys,
		sharedKey: func(heading string) match { return sharedKeys.match(strings.TrimPrefix(heading, "radio.")) },
		advise:    adviseForColumn,
		lacks: func(t *table) string {
			if t.has("interval") || t.has("profile") || t.has("period") {
				return ""
			}
			return `a table needs a header with a column "interval" (for ANT+, "profile" or "period")`
		},
		fits:      fitsNetwork,
		add:       r.addNetwork,
		setShared: func(e entry) error { return r.set(-1, e) },
		shared: func(k *key) string {
			if node := k.write(target{Scenario: &r.Scenario}); node != nil {
				return node.Value
			}
			return ""
		},
	}
}

func adviseForColumn(heading string) (advice string, near bool) {
	if advice, near = networkKeys.advise(heading); !near {
		if advice, near := sharedKeys.advise(heading); near {
			return advice, true
		}
	}
	return advice, near
}

func fitsNetwork(t *table, cells []string) bool {
	r := newReader("")
	scratch := &table{reader: r, rows: &rows{cells: cells}, subject: r.networkRows(), columns: slices.Clone(t.columns)}
	if r.format = CSV; scratch.readRow() != nil || !scratch.begun {
		return false
	}
	n := r.Scenario.Networks[0]
	return !n.Interval.IsZero() || n.Profile != "" || n.PeriodCounts != 0
}
