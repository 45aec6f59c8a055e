// Package table lays out results for people, as plain text in a terminal and
// as HTML in a notebook or a report. Cells are always treated as text.
package table

import (
	"html"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Table is a result that has been put into words and figures.
type Table struct {
	Lead    []string // sentences shown before all else: the verdict, then its cause and what to try next
	Title   string
	Columns []Column
	Rows    [][]string // a short row ends in empty cells
	Notes   []string   // sentences shown below the rows
}

// A Column heads one cell of every row.
type Column struct {
	Name    string
	Numeric bool // aligns the column to the right
}

// String returns the table as aligned plain text without a final line end.
// Control characters are spelled out, so no cell can steer a terminal.
func (t Table) String() string {
	var lines []string
	for _, sentence := range t.Lead {
		if strings.HasPrefix(sentence, "Next: ") { // a command, which has to stay in one piece
			lines = append(lines, printable(sentence))
		} else {
			lines = append(lines, wrap(printable(sentence))...)
		}
	}
	if lines != nil {
		lines = append(lines, "")
	}
	if t.Title != "" {
		lines = append(lines, printable(t.Title), "")
	}
	if len(t.Columns) > 0 {
		lines = append(append(lines, t.grid()...), "")
	}
	for _, note := range t.Notes {
		lines = append(lines, wrap(printable(note))...)
	}
	return strings.TrimRight(strings.Join(lines, "\n"), "\n")
}

// grid returns the header and the rows, padded to common widths.
func (t Table) grid() []string {
	cells := make([][]string, 1+len(t.Rows))
	for c, column := range t.Columns {
		cells[0] = append(cells[0], printable(column.Name))
		widest := width(cells[0][c])
		for r, row := range t.Rows {
			cells[r+1] = append(cells[r+1], printable(cell(row, c)))
			widest = max(widest, width(cells[r+1][c]))
		}
		for _, row := range cells {
			if pad := strings.Repeat(" ", widest-width(row[c])); column.Numeric {
				row[c] = pad + row[c]
			} else {
				row[c] += pad
			}
		}
	}
	lines := make([]string, len(cells))
	for r, row := range cells {
		lines[r] = strings.TrimRight(strings.Join(row, "  "), " ")
	}
	return lines
}

// HTML returns the table as a fragment of a page, with all text escaped.
func (t Table) HTML() string {
	var b strings.Builder
	element := func(tag, attributes, text string) {
		b.WriteString("<" + tag + attributes + ">" + html.EscapeString(printable(text)) + "</" + tag + ">")
	}
	row := func(tag string, text func(column int) string) {
		b.WriteString("<tr>")
		for c, column := range t.Columns {
			if column.Numeric {
				element(tag, ` style="text-align:right"`, text(c))
			} else {
				element(tag, ` style="text-align:left"`, text(c))
			}
		}
		b.WriteString("</tr>\n")
	}
	// The two "ignore" classes keep Jupyter from reading $…$ in a name as mathematics.
	b.WriteString(`<div class="hopskip-table tex2jax_ignore mathjax_ignore">`)
	for i, sentence := range t.Lead {
		if i == 0 {
			element("p", ` style="font-weight:bold;font-size:115%;margin:.3em 0"`, sentence)
		} else {
			element("p", ` style="margin:.3em 0"`, sentence)
		}
	}
	if t.Title != "" {
		element("p", ` style="font-weight:bold"`, t.Title)
	}
	if len(t.Columns) > 0 {
		b.WriteString("<table><thead>")
		row("th", func(c int) string { return t.Columns[c].Name })
		b.WriteString("</thead><tbody>\n")
		for _, cells := range t.Rows {
			row("td", func(c int) string { return cell(cells, c) })
		}
		b.WriteString("</tbody></table>")
	}
	for _, note := range t.Notes {
		element("p", ` style="font-size:90%;opacity:.75;margin:.3em 0"`, note)
	}
	b.WriteString("</div>")
	return b.String()
}

func cell(row []string, column int) string {
	if column < len(row) {
		return row[column]
	}
	return ""
}

func steers(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, r)
}

func printable(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, steers) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if steers(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// width estimates how many terminal cells s fills.
func width(s string) int {
	n := 0
	for _, r := range s {
		switch {
		case r <= unicode.MaxASCII:
			n++
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana), r >= 0x1F300 && r <= 0x1FAFF:
			n += 2
		default:
			n++
		}
	}
	return n
}

// wrap breaks a note between words; further lines of one note are indented.
func wrap(note string) []string {
	const limit = 100
	var lines []string
	for _, word := range strings.Fields(note) {
		switch last := len(lines) - 1; {
		case last < 0:
			lines = append(lines, word)
		case width(lines[last])+1+width(word) > limit:
			lines = append(lines, "  "+word)
		default:
			lines[last] += " " + word
		}
	}
	return lines
}
