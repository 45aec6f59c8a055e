package scenario

import (
	"slices"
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
				if m := taskKeys.match(cell); m.key != nil && !m.ifFree() {
					named = append(named, m.key.name)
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

func hasTaskHeader(text string) bool {
	_, _, complete := findTaskHeader(text)
	return complete
}

// readTaskTable reads a table with one task a row.
func (r *taskReader) readTaskTable(text string) error {
	separator, header, _ := findTaskHeader(text)
	return r.readRows(text, subject{
		noun: "task", whole: "set", keys: taskKeys,
		sharedKey: func(heading string) match {
			if m := setKeys.match(heading); m.key != nil && m.key.name != "format" && m.key.name != "tasks" {
				return m
			}
			return match{}
		},
		advise: func(heading string) (string, bool) { return adviseForTasks(taskKeys, heading) },
		lacks: func(t *table) string {
			if t.has("period") && t.has("length") {
				return ""
			}
			return `a table of tasks needs a header with the columns "period" and "length"`
		},
		fits:      fitsTask,
		add:       r.addTask,
		setShared: r.setOfAll,
		file:      target{set: &r.file.Set},
		restart:   func() { *r.file = TaskFile{Name: r.Name} },
	}, separator, header)
}

// fitsTask reports whether cells hold numbers enough for a period and a length.
func fitsTask(_ *table, cells []string) bool {
	quantities := 0
	for _, cell := range cells {
		if number, _ := cutUnit(cell); numeral().MatchString(number) {
			quantities++
		}
	}
	return quantities > 1
}
