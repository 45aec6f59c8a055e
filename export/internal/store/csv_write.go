package store

import (
	"bufio"
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// In CSV a NULL is an empty cell, and a list is a JSON array.
type csvEncoder struct {
	out        *bufio.Writer
	line, list []byte
}

func newCSVEncoder(out *bufio.Writer, columns []Column) *csvEncoder {
	e := &csvEncoder{out: out}
	for _, c := range columns {
		e.line = append(appendQuoted(e.line, defuse(c.Name)), ',')
	}
	e.endLine()
	return e
}

func (e *csvEncoder) endLine() {
	if e.line = e.line[:len(e.line)-1]; len(bytes.TrimLeft(e.line, ",")) == 0 {
		e.line = append(e.line, `""`...) // readers skip a line with nothing in it
	}
	_, _ = e.out.Write(append(e.line, '\n')) // see encoder
	e.line = e.line[:0]
}

func (e *csvEncoder) group(vectors []Vector, rows int) error {
	for range rows {
		for i := range vectors {
			if v := &vectors[i]; v.List {
				e.appendList(v)
			} else if word, ok := v.NextUint(); ok && v.Kind == Text {
				e.line = appendQuoted(e.line, defuse(v.texts[word]))
			} else if ok {
				e.line = v.Kind.appendValue(e.line, word)
			}
			e.line = append(e.line, ',')
		}
		e.endLine()
	}
	return nil
}

func (e *csvEncoder) appendList(v *Vector) {
	n, ok := v.NextList()
	if !ok {
		return
	}
	e.list = append(e.list[:0], '[')
	for i := range n {
		if i > 0 {
			e.list = append(e.list, ',')
		}
		switch word, ok := v.NextUint(); {
		case !ok:
			e.list = append(e.list, "null"...)
		case v.Kind == Text:
			text, _ := json.Marshal(v.texts[word]) // a string always has a JSON form
			e.list = append(e.list, text...)
		case v.Kind == Instant || v.Kind == Float && math.IsInf(math.Float64frombits(word), 0):
			e.list = append(v.Kind.appendValue(append(e.list, '"'), word), '"')
		default:
			e.list = v.Kind.appendValue(e.list, word)
		}
	}
	e.line = appendQuoted(e.line, string(e.list)+"]")
}

func (*csvEncoder) finish([]Pair) error { return nil }

func (k Kind) appendValue(b []byte, word uint64) []byte {
	switch x := math.Float64frombits(word); {
	case k == Int:
		return strconv.AppendInt(b, int64(word), 10)
	case k == Uint:
		return strconv.AppendUint(b, word, 10)
	case k == Bool:
		return strconv.AppendBool(b, word != 0)
	case k == Instant:
		return time.Unix(0, int64(word)).UTC().AppendFormat(b, time.RFC3339Nano)
	case math.IsInf(x, 1):
		return append(b, "Inf"...)
	case x == 0 || math.Abs(x) >= 1e-6 && math.Abs(x) < 1e15:
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	default:
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
}

// formula reports whether a spreadsheet would compute the text, were it not for apostrophes at its start.
func formula(text string) bool {
	text = strings.TrimLeft(text, "'")
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, unicode.IsSpace))
	return strings.ContainsRune("=+-@＝＋－＠", first) || strings.HasPrefix(text, "\t") || strings.HasPrefix(text, "\r")
}

// defuse puts an apostrophe before a formula, which keeps it text. restore takes it off again.
func defuse(text string) string {
	if formula(text) {
		return "'" + text
	}
	return text
}

func restore(text string) string {
	if formula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// appendQuoted also quotes semicolons and tabs, at which some spreadsheets start a new cell.
func appendQuoted(b []byte, text string) []byte {
	if strings.TrimSpace(text) != "" && !strings.ContainsAny(text, "\",;\t\r\n") {
		return append(b, text...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}
