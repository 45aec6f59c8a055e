// Package table lays out results for people, as plain text in a terminal and
// as HTML in a notebook or a report. Cells are always treated as text.
package table

import (
	"bytes"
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
	header, widths := make([]string, len(t.Columns)), make([]int, len(t.Columns))
	for c, column := range t.Columns {
		header[c] = column.Name
	}
	rows := append([][]string{header}, t.Rows...)
	for _, row := range rows {
		for c := range widths {
			widths[c] = max(widths[c], width(printable(cell(row, c))))
		}
	}
	lines := make([]string, len(rows))
	var line []byte
	for r, row := range rows {
		line = line[:0]
		for c, column := range t.Columns {
			text := printable(cell(row, c))
			if pad := strings.Repeat(" ", widths[c]-width(text)); column.Numeric {
				line = append(append(line, pad...), text...)
			} else {
				line = append(append(line, text...), pad...)
			}
			line = append(line, "  "...)
		}
		lines[r] = string(bytes.TrimRight(line, " "))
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
