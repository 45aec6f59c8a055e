package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// The header is looked for in this much of a table.
const headerBytes, headerRows = 1 << 18, 200

// A column of a table. Its key is nil when it is passed over.
type column struct {
	match
	shared bool   // it holds a key of the whole file, which all rows must agree on
	first  string // that value
}

// A subject is what each row of a table gives: a network or a task.
type subject struct {
	noun, whole string  // for a row and for the file, in messages
	keys        *keySet // of a row
	sharedKey   func(heading string) match
	// advise says what to write in place of an unknown heading, and whether it is a near miss.
	advise func(heading string) (advice string, near bool)
	// lacks says what the header must have, if it has not.
	lacks func(t *table) string
	// fits reports whether a row above the header could be read as one below it.
	fits func(t *table, cells []string) bool

	add       func(line int, entries []entry) error
	setShared func(entry) error
	file      target // what setShared reads into
	restart   func() // forgets all that was read
}

// A table is a reader within the rows of a CSV file.
type table struct {
	*reader
	*rows
	subject
	columns []column

	added    int   // rows
	overlong error // the first row that may have been split at a decimal comma
	regular  bool  // some row is no longer than the header, so a longer one stands out
}

// readRows reads a table whose header is in the given row, or with 0 was not found.
func (r *reader) readRows(text string, of subject, separator byte, header int) error {
	if header == 0 {
		separator, header = likelyHeader(text)
	}
	notices, noticed := r.Notices, maps.Clone(r.noticed)
	err := r.readRowsOnce(text, of, separator, header)
	if mark := r.marks.thousands(); err == nil && mark != 0 && !r.isWorkbook {
		of.restart()
		clear(r.named)
		r.thousandsMark, r.marks, r.Notices, r.noticed, r.unreported, r.listed = mark, marks{}, notices, noticed, 0, 0
		err = r.readRowsOnce(text, of, separator, header)
	}
	return err
}

func (r *reader) readRowsOnce(text string, of subject, separator byte, header int) error {
	t := &table{reader: r, rows: newRows(text, separator), subject: of}
	r.marks.european = separator == ';'
	var above []*rows
	for {
		more, err := t.next()
		switch r.row = t.rows.row; {
		case err != nil:
			return r.fail(t.line, "%v", err)
		case !more && t.regular:
			return t.overlong
		case !more:
			return nil
		case !slices.ContainsFunc(t.cells, func(cell string) bool { return cell != "" }):
		case r.row < header:
			above = append(above, &rows{line: t.line, row: r.row, cells: slices.Clone(t.cells)})
		case r.row == header:
			err = t.readHeader(above)
		default:
			err = t.readRow()
		}
		if err != nil {
			return err
		}
	}
}

// likelyHeader picks the row to complain of in a table that has no key: the first with the most separators.
func likelyHeader(text string) (separator byte, row int) {
	most := 0
	separator, row = ',', 1
	for _, candidate := range []byte{',', ';', '\t', '|'} {
		rows := newRows(text[:min(len(text), headerBytes)], candidate)
		for more, _ := rows.next(); more && rows.row <= headerRows; more, _ = rows.next() {
			if filled := len(rows.filled()); filled > most {
				most, separator, row = filled, candidate, rows.row
			}
		}
	}
	return separator, row
}

func (t *table) readHeader(above []*rows) error {
	t.narrowToLinks()
	matches := make([]match, len(t.cells))
	for i, heading := range t.cells {
		matches[i] = t.keys.match(heading)
	}
	for _, m := range matches {
		c := column{match: m.besides(matches)}
		if shared := t.sharedKey(m.heading); c.key == nil && shared.key != nil {
			c.match, c.shared = shared, true
		}
		// Two names of a key may be columns side by side, for different rows.
		same := func(other column) bool {
			return c.key != nil && other.key == c.key && (c.shared || other.term == c.term && other.end == c.end)
		}
		if earlier := slices.IndexFunc(t.columns, same); earlier >= 0 {
			return t.fail(t.line, "the columns %s and %s both give %s", quote(t.columns[earlier].heading), quote(c.heading), c.key.name)
		}
		t.columns = append(t.columns, c)
	}
	var own []string
	for _, c := range t.columns {
		if c.key != nil || c.heading == "" {
			continue
		}
		if advice, near := t.nearMiss(c.heading); near {
			return t.fail(t.line, "unknown column %s: %s %s", quote(c.heading), advice, keepOwnColumn)
		}
		own = append(own, c.heading)
	}
	if need := t.lacks(t); need != "" {
		if t.rest != "" && strings.Count(t.rest, "\n") >= headerRows-t.rows.row {
			need += " within the limit of its first 200 rows and 256 KB"
		}
		return t.fail(t.line, "%s, but this has %s", need, quote(strings.Join(t.filled(), ", ")))
	}
	if err := t.passOverTitle(above); err != nil {
		return err
	}
	if t.own != nil {
		*t.own = ownColumns{headings: own}
	}
	for _, heading := range own {
		t.notice(t.line, "the column %s is passed over", quote(heading))
	}
	return nil
}

func (t *table) columnOf(k *key) int {
	return slices.IndexFunc(t.columns, func(c column) bool { return k != nil && c.key == k })
}

// has reports whether some column gives the named key.
func (t *table) has(name string) bool { return t.columnOf(t.keys.match(name).key) >= 0 }

const keepOwnColumn = "(To keep a column of your own, begin its heading with x-.)"

// nearMiss reports whether an unknown column was probably meant as a key.
func (t *table) nearMiss(heading string) (advice string, near bool) {
	if isPersonal(heading) {
		return "", false
	}
	if advice, near = t.advise(heading); near {
		return advice, true
	}
	// "Central location" is likely meant as some key, unless another column gives the central. Without its name, a row is still right.
	within := t.keys.within(heading)
	return "no key has this name", within != nil && within.name != "name" && t.columnOf(within) < 0
}

// passOverTitle makes sure that nothing above the header belongs below it, as it is after a sort of the whole sheet.
func (t *table) passOverTitle(above []*rows) error {
	defer func(row int) { t.reader.row = row }(t.reader.row)
	for _, title := range above {
		t.reader.row = title.row
		filled := title.filled()
		if len(filled) == 0 || title.row == 1 && strings.HasPrefix(strings.ToLower(filled[0]), "sep=") {
			continue
		}
		if len(filled) > 1 && t.fits(t, title.cells) {
			return t.fail(title.line, "this looks like a %s, but stands above the header", t.noun)
		}
		if !strings.HasPrefix(filled[0], "#") {
			t.notice(title.line, "%s stands above the header and is passed over", quote(strings.Join(filled, " ")))
		}
	}
	return nil
}

func (t *table) readRow() error {
	if first := t.cells[0]; strings.HasPrefix(first, "# ") && t.columns[0].heading != "#" || strings.HasPrefix(first, "#") && len(t.filled()) == 1 {
		t.notice(t.line, "the comment %s is passed over", quote(first))
		return nil
	}
	if t.repeatsHeader() || t.added == 0 && t.readUnits() {
		return nil
	}
	if err := t.checkLength(); err != nil {
		return err
	}
	var entries []entry
	var unread error
	shared := false
	for i, cell := range t.cells[:min(len(t.cells), len(t.columns))] {
		c := &t.columns[i]
		if cell == "" {
			continue
		}
		if c.key == nil {
			unread = cmp.Or(unread, t.passOver(i))
			continue
		}
		e := entry{match: c.match, line: t.line, node: &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Line: t.line, Value: cell}}
		switch {
		case c.key.name == "name" && slices.Contains([]string{"total", "totals", "sum", "subtotal", "grandtotal", "average"}, strings.ToLower(strings.Trim(strings.ReplaceAll(cell, " ", ""), ":"))):
			return t.fail(t.line, "%s looks like a sum of other rows: remove the row, or give the %s another name", quote(cell), t.noun)
		case !c.shared:
			entries = append(entries, e)
		case c.first != cell:
			was := cellOf(c.key.node(t.file))
			if err := t.setShared(e); err != nil {
				return err
			}
			if c.first == "" {
				c.first, shared = cell, true
			} else if cellOf(c.key.node(t.file)) != was {
				return t.fail(t.line, "%s holds for the whole %s, but is %s here and %s above", c.key.name, t.whole, quote(cell), quote(c.first))
			}
		}
	}
	if entries != nil {
		if unread != nil {
			return unread
		}
		t.keepOwnCells()
		t.added++
		return t.add(t.line, entries)
	}
	if !shared {
		t.notice(t.line, "the row gives no key of a %s and is passed over", t.noun)
	}
	return nil
}

// passOver passes over a cell that gives no key, unless the answer may depend on it.
func (t *table) passOver(i int) error {
	heading := t.columns[i].heading
	if heading == "" {
		t.notice(t.line, "column %s has no heading and is passed over", columnName(i))
		return nil
	}
	what := measured(heading, t.cells[i], t.added+1)
	if what == "" {
		return nil
	}
	advice := "give it the name of a key"
	if what == "a count" {
		advice = fmt.Sprintf(`if it says how many such %ss there are, name it "count"`, t.noun)
	}
	return t.fail(t.line, "the column %s is no key, but with %s it looks like %s, so it is not passed over: %s %s", quote(heading), quote(t.cells[i]), what, advice, keepOwnColumn)
}

func (t *table) keepOwnCells() {
	if t.own == nil {
		return
	}
	var row []string
	for i, c := range t.columns {
		if c.key == nil && c.heading != "" {
			if row = append(row, ""); i < len(t.cells) {
				row[len(row)-1] = t.cells[i]
			}
		}
	}
	t.own.rows = append(t.own.rows, row)
}

// repeatsHeader reports whether the row is the header again, as on each page of a report.
func (t *table) repeatsHeader() bool {
	return slices.EqualFunc(t.cells, t.columns, func(cell string, c column) bool { return cell == c.heading })
}

// readUnits takes a row that holds nothing but units for the second line of the header.
func (t *table) readUnits() bool {
	columns, units := slices.Clone(t.columns), 0
	for i, cell := range t.cells[:min(len(t.cells), len(columns))] {
		c, unit := &columns[i], squash(cell)
		switch {
		case c.key == nil || cell == "":
		case unit == "" && strings.ContainsAny(cell, "-–—"): // the column has no unit
			units++
		case c.key.takesUnit(unit) && (c.unit == "" || c.unit == unit) && (c.scale.IsZero() || unit == firmwareUnits):
			c.setUnit(unit, c.scale)
			units++
		case isScale(cell) && c.unit == "" && slices.Contains(c.key.units, "ms"):
			_, scale := cutScale("unit " + cell)
			c.setUnit("", scale)
			units++
		default:
			return false
		}
	}
	if units > 0 {
		t.columns = columns
	}
	return units > 0
}

// isScale tells the unit "x 1.25 ms" or "(1.25 ms)" from the value "1.25 ms".
func isScale(cell string) bool {
	_, scale := cutScale("unit " + cell)
	return !scale.IsZero() && (!isDigit(cell[0]) || strings.Contains(strings.ToLower(cell), "unit"))
}

// setUnit gives a unit to every meaning of a heading.
func (m *match) setUnit(unit string, scale engine.Time) {
	if m.unit, m.scale = unit, scale; m.next != nil {
		m.next = new(*m.next)
		m.next.setUnit(unit, scale)
	}
}

// checkLength refuses a row whose cells may have slipped to the right, as a comma within a value makes them.
func (t *table) checkLength() error {
	const advice = "a value that holds the separator, such as a decimal comma or a list, must be in quotes"
	if t.isWorkbook { // whose cells cannot slip
		t.columns = append(t.columns, make([]column, max(0, len(t.cells)-len(t.columns)))...)
		return nil
	}
	named := len(t.columns)
	for named > 0 && t.columns[named-1].heading == "" {
		named--
	}
	for i := named; i < len(t.cells); i++ {
		if t.cells[i] != "" && (i >= len(t.columns) || t.mayBeSplit()) {
			return t.fail(t.line, "%s stands in column %s, which has no heading: %s", quote(t.cells[i]), columnName(i), advice)
		}
	}
	if len(t.cells) <= len(t.columns) {
		t.regular = true
	} else if t.overlong == nil && t.mayBeSplit() {
		t.overlong = t.fail(t.line, "the row has %d cells, but the header has %d: %s", len(t.cells), len(t.columns), advice)
	}
	return nil
}

// mayBeSplit reports whether a comma between two of the row's cells could be one within a number.
func (t *table) mayBeSplit() bool {
	for i := 1; i < len(t.cells) && t.separator == ','; i++ {
		if t.cells[i-1] != "" && t.cells[i] != "" && isDigit(lastByte(t.cells[i-1])) && isDigit(t.cells[i][0]) {
			return true
		}
	}
	return false
}

// columnName returns a spreadsheet's letter for a column, or its number past Z.
func columnName(i int) string {
	if i < 26 {
		return string(rune('A' + i))
	}
	return strconv.Itoa(i + 1)
}
