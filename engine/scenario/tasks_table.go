package scenario

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// findTaskHeader returns the separator and the first row that name the most keys of a task, or row 0
// when none names two. The header is complete when it has both the period and the length.
func findTaskHeader(text string) (separator byte, row int, complete bool) {
	most := 1
	for _, candidate := range []byte{',', ';', '\t', '|'} {
		rows := newRows(text[:min(len(text), headerBytes)], candidate)
		for more, _ := rows.next(); more && rows.row <= headerRows; more, _ = rows.next() {
			var named []string
			for _, cell := range rows.cells[:min(len(rows.cells), 200)] {
				if k := taskKeys.match(cell).key; k != nil {
					named = append(named, k.name)
				}
			}
			if len(named) > most {
				most, separator, row = len(named), candidate, rows.row
				complete = slices.Contains(named, "period") && slices.Contains(named, "length")
			}
			if len(named) > 1 {
				break // so that no earlier table is taken for a title
			}
		}
	}
	return separator, row, complete
}

// readTaskTable reads a table with one task a row.
func (r *taskReader) readTaskTable(text string) error {
	separator, header, _ := findTaskHeader(text)
	if header == 0 {
		separator, header = likelyHeader(text)
	}
	t := &table{reader: r.reader, rows: newRows(text, separator)}
	r.marks.european = separator == ';'
	for {
		more, err := t.next()
		switch r.row = t.rows.row; {
		case err != nil:
			return r.fail(t.line, "%v", err)
		case !more && t.regular:
			return t.overlong
		case !more:
			return nil
		case t.filled() == nil, r.row == 1 && strings.HasPrefix(strings.ToLower(t.cells[0]), "sep="):
		case r.row < header:
			err = r.passOverTaskTitle(t)
		case r.row == header:
			err = r.readTaskHeader(t)
		default:
			err = r.readTaskRow(t)
		}
		if err != nil {
			return err
		}
	}
}

// passOverTaskTitle makes sure that a row above the header is no task, as it is after a sort of the whole sheet.
func (r *taskReader) passOverTaskTitle(t *table) error {
	quantities := 0
	for _, cell := range t.filled() {
		if number, _ := cutUnit(cell); numeral.MatchString(number) {
			quantities++
		}
	}
	if quantities > 1 {
		return r.fail(t.line, "this looks like a task, but stands above the header")
	}
	r.notice(t.line, "%s stands above the header and is passed over", quote(strings.Join(t.filled(), " ")))
	return nil
}

func (r *taskReader) readTaskHeader(t *table) error {
	for _, heading := range t.cells {
		c := column{match: taskKeys.match(heading), heading: heading}
		if m := setKeys.match(heading); m.key != nil && m.key.name != "format" && m.key.name != "tasks" {
			c.match, c.shared = m, true
		}
		if earlier := t.columnOf(c.key); earlier >= 0 {
			return r.fail(t.line, "the columns %s and %s both give %s", quote(t.columns[earlier].heading), quote(heading), c.key.name)
		}
		t.columns = append(t.columns, c)
	}
	for i, c := range t.columns {
		if name := taskKeys.match("name"); squash(c.heading) == "task" && t.columnOf(name.key) < 0 {
			t.columns[i].match = name
			continue
		}
		if c.key != nil || c.heading == "" {
			continue
		}
		advice, near := adviseForTasks(taskKeys, c.heading)
		// "Relative deadline" is meant as the deadline, unless another column is. Without its name, a task is still right.
		within := taskKeys.within(c.heading)
		near = near || within != nil && within.name != "name" && t.columnOf(within) < 0
		if near && !isPersonal(c.heading) && !slices.Contains(everyday, squash(c.heading)) {
			return r.fail(t.line, "unknown column %s: %s (To keep a column of your own, begin its heading with x-.)", quote(c.heading), advice)
		}
		r.notice(t.line, "the column %s is passed over", quote(c.heading))
	}
	if t.columnOf(taskKeys.match("period").key) < 0 || t.columnOf(taskKeys.match("length").key) < 0 {
		return r.fail(t.line, `a table of tasks needs a header with the columns "period" and "length", but this has %s`, quote(strings.Join(t.filled(), ", ")))
	}
	return nil
}

func (r *taskReader) readTaskRow(t *table) error {
	if first := t.cells[0]; strings.HasPrefix(first, "# ") && t.columns[0].heading != "#" || strings.HasPrefix(first, "#") && len(t.filled()) == 1 {
		r.notice(t.line, "the comment %s is passed over", quote(first))
		return nil
	}
	if t.repeatsHeader() || len(r.file.tasks) == 0 && t.readUnits() {
		return nil
	}
	err := t.checkLength()
	var entries []entry
	for i, cell := range t.cells[:min(len(t.cells), len(t.columns))] {
		c := &t.columns[i]
		e := entry{match: c.match, line: t.line, node: &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Line: t.line, Value: cell}}
		switch {
		case cell == "", err != nil:
		case c.heading == "":
			r.notice(t.line, "column %s has no heading and is passed over", columnName(i))
		case c.key == nil:
		case c.key.name == "name" && slices.Contains([]string{"total", "totals", "sum", "subtotal", "grandtotal", "average"}, squash(cell)):
			err = r.fail(t.line, "%s looks like a sum of other rows: remove the row, or give the task another name", quote(cell))
		case !c.shared:
			entries = append(entries, e)
		case c.first == "":
			c.first, err = cell, r.setOfAll(e)
		case c.first != cell:
			was := r.file.Set
			err = r.setOfAll(e)
			if now := r.file.Set; err == nil && (now.Policy != was.Policy || now.Duration != was.Duration || now.Seed != was.Seed) {
				err = r.fail(t.line, "%s holds for the whole set, but is %s here and %s above", c.key.name, quote(cell), quote(c.first))
			}
		}
	}
	if err != nil || entries == nil {
		return err
	}
	return r.addTask(t.line, entries)
}
