package scenario

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// The header is looked for in this much of a table.
const headerBytes, headerRows = 1 << 18, 200

// A column of a table. Its key is nil when it is passed over.
type column struct {
	match
	heading string
	shared  bool   // it holds a key of the whole file, which all rows must agree on
	first   string // that value
}

// A subject is what each row of a table gives: a network or a task.
type subject struct {
	noun, whole string  // for a row and for the file, in messages
	keys        *keySet // of a row
	sharedKey   func(heading string) match
	// adopt can give a key to a column whose heading is none.
	adopt func(t *table, c *column)
	// advise says what to write in place of an unknown heading, and whether it is a near miss.
	advise func(heading string) (advice string, near bool)
	// lacks says what the header must have, if it has not.
	lacks func(t *table) string
	// fits reports whether a row above the header could be read as one below it.
	fits func(t *table, cells []string) bool

	add       func(line int, entries []entry) error
	setShared func(entry) error
	// shared returns the present value of a shared key, in one spelling.
	shared func(*key) string
}

// A table is a reader within the rows of a CSV file.
type table struct {
	*reader
	*rows
	subject
	columns []column

	begun    bool  // some row has been added
	overlong error // the first row that may have been split at a decimal comma
	regular  bool  // some row is no longer than the header, so a longer one stands out
}

// readRows reads a table whose header is in the given row, or with 0 was not found.
func (r *reader) readRows(text string, of subject, separator byte, header int) error {
	if header == 0 {
		separator, header = likelyHeader(text)
	}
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
	for _, heading := range t.cells {
		c := column{match: t.keys.match(heading), heading: heading}
		if m := t.sharedKey(heading); c.key == nil && m.key != nil {
			c.match, c.shared = m, true
		}
		if earlier := t.columnOf(c.key); earlier >= 0 {
			return t.fail(t.line, "the columns %s and %s both give %s", quote(t.columns[earlier].heading), quote(heading), c.key.name)
		}
		t.columns = append(t.columns, c)
	}
	var own []string
	for i := range t.columns {
		c := &t.columns[i]
		if c.key == nil && t.adopt != nil {
			t.adopt(t, c)
		}
		if c.key != nil || c.heading == "" {
			continue
		}
		if advice, near := t.nearMiss(c.heading); near {
			return t.fail(t.line, "unknown column %s: %s (To keep a column of your own, begin its heading with x-.)", quote(c.heading), advice)
		}
		own = append(own, c.heading)
	}
	if need := t.lacks(t); need != "" {
		return t.fail(t.line, "%s, but this has %s", need, quote(strings.Join(t.filled(), ", ")))
	}
	if err := t.passOverTitle(above); err != nil {
		return err
	}
	if t.own != nil {
		t.own.headings = own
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

// everyday are headings of device lists that happen to be spelled much like a key.
var everyday = []string{"country", "county", "account", "shop", "top", "game", "same", "id", "ids", "control", "center", "centre", "speed", "feed", "need", "window"}

// nearMiss reports whether an unknown column was probably meant as a key.
func (t *table) nearMiss(heading string) (advice string, near bool) {
	if isPersonal(heading) || slices.Contains(everyday, squash(heading)) {
		return "", false
	}
	advice, near = t.advise(heading)
	// "Connection interval" is meant as the interval, unless another column is. Without its name, a row is still right.
	within := t.keys.within(heading)
	return advice, near || within != nil && within.name != "name" && t.columnOf(within) < 0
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
	if t.repeatsHeader() || !t.begun && t.readUnits() {
		return nil
	}
	if err := t.checkLength(); err != nil {
		return err
	}
	var entries []entry
	shared := false
	for i, cell := range t.cells[:min(len(t.cells), len(t.columns))] {
		c := &t.columns[i]
		if cell == "" || c.key == nil {
			if cell != "" && c.heading == "" {
				t.notice(t.line, "column %s has no heading and is passed over", columnName(i))
			}
			continue
		}
		e := entry{match: c.match, line: t.line, node: &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Line: t.line, Value: cell}}
		switch {
		case c.key.name == "name" && slices.Contains([]string{"total", "totals", "sum", "subtotal", "grandtotal", "average"}, strings.ToLower(strings.Trim(strings.ReplaceAll(cell, " ", ""), ":"))):
			return t.fail(t.line, "%s looks like a sum of other rows: remove the row, or give the %s another name", quote(cell), t.noun)
		case !c.shared:
			entries = append(entries, e)
		case c.first != cell:
			was := t.shared(c.key)
			if err := t.setShared(e); err != nil {
				return err
			}
			if c.first == "" {
				c.first, shared = cell, true
			} else if t.shared(c.key) != was {
				return t.fail(t.line, "%s holds for the whole %s, but is %s here and %s above", c.key.name, t.whole, quote(cell), quote(c.first))
			}
		}
	}
	if entries != nil {
		t.keepOwnCells()
		t.begun = true
		return t.add(t.line, entries)
	}
	if !shared {
		t.notice(t.line, "the row gives no key of a %s and is passed over", t.noun)
	}
	return nil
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
		case slices.Contains(c.key.units, unit) && (c.unit == "" || c.unit == unit):
			c.unit = unit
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

// checkLength refuses a row whose cells may have slipped to the right, as a comma within a value makes them.
func (t *table) checkLength() error {
	const advice = "a value that holds the separator, such as a decimal comma or a list, must be in quotes"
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
