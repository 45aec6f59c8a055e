package scenario

import (
	"errors"
	"strings"
)

const mostColumns = 16_384 // as many as a spreadsheet has

// rows splits a table. Unlike encoding/csv it counts empty rows as a spreadsheet does, and takes
// spaces around quotes and quotes within a cell without also taking a quote that is never closed.
type rows struct {
	rest      string
	separator byte

	line, row int      // where the current row begins
	cells     []string // trimmed; valid until the next row
	nextLine  int
}

func newRows(text string, separator byte) *rows {
	return &rows{rest: text, separator: separator, nextLine: 1}
}

// next reads a row, and reports whether there was one.
func (r *rows) next() (bool, error) {
	if r.rest == "" {
		return false, nil
	}
	r.line, r.row, r.cells = r.nextLine, r.row+1, r.cells[:0]
	for {
		cell, length, err := r.cell()
		if err != nil {
			return false, err
		}
		if r.cells = append(r.cells, strings.TrimFunc(cell, isBlank)); len(r.cells) > mostColumns {
			return false, errors.New("the row has more cells than the limit of 16,384")
		}
		last := length == len(r.rest) || r.rest[length] == '\n'
		if r.rest = r.rest[min(length+1, len(r.rest)):]; last {
			r.nextLine++
			return true, nil
		}
	}
}

// cell returns the next cell, and how much text it takes before the separator or the line end.
func (r *rows) cell() (cell string, length int, err error) {
	end := func(from int) int {
		for from < len(r.rest) && r.rest[from] != r.separator && r.rest[from] != '\n' {
			from++
		}
		return from
	}
	length = end(0)
	cell = r.rest[:length]
	// ="007" is how a table keeps a spreadsheet from taking text for a number.
	if !strings.HasPrefix(strings.TrimPrefix(strings.TrimLeftFunc(cell, isBlank), "="), `"`) {
		return cell, length, nil
	}
	open := strings.IndexByte(cell, '"') + 1
	for i := open; i < len(r.rest); i++ {
		switch {
		case r.rest[i] != '"':
		case strings.HasPrefix(r.rest[i:], `""`):
			i++
		case strings.TrimFunc(r.rest[i+1:end(i)], isBlank) == "":
			r.nextLine += strings.Count(r.rest[open:i], "\n")
			return strings.ReplaceAll(r.rest[open:i], `""`, `"`), end(i), nil
		case i < length: // as in: "big" watch
			return cell, length, nil
		default:
			i = len(r.rest)
		}
	}
	return "", 0, errors.New("a quote opens here but is not closed at the end of a cell")
}

// filled returns the cells that are not empty.
func (r *rows) filled() []string {
	var cells []string
	for _, cell := range r.cells {
		if cell != "" {
			cells = append(cells, cell)
		}
	}
	return cells
}
