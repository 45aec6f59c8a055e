package store

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// records prepares a file for encoding/csv, which takes no CR for a line end, turns CR LF within
// a cell into LF, and would make a row of the bare commas that spreadsheets leave under a table.
type records struct {
	in    *bufio.Reader
	blank string // what a row with nothing in it consists of
	next  bytes.Buffer
}

func (r *records) Read(p []byte) (int, error) {
	if r.next.Len() == 0 {
		if err := r.fill(); err != nil && (r.next.Len() == 0 || !errors.Is(err, io.EOF)) {
			return 0, err
		}
	}
	return r.next.Read(p)
}

func (r *records) fill() error {
	for quoted := false; ; {
		c, err := r.in.ReadByte()
		if err == nil && c == '\r' {
			if after, _ := r.in.Peek(1); string(after) == "\n" && quoted {
				r.next.WriteByte(c) // doubled, so that one is left
			} else if string(after) == "\n" {
				continue
			}
		}
		if quoted = quoted != (c == '"'); err == nil && (quoted || c != '\r' && c != '\n') {
			r.next.WriteByte(c)
			continue
		}
		if len(bytes.Trim(r.next.Bytes(), r.blank)) == 0 {
			r.next.Reset()
		}
		if err == nil {
			r.next.WriteByte('\n')
		}
		return err
	}
}

// separator returns the first comma, semicolon or tab of the header that is not in quotes.
func separator(start []byte) rune {
	quoted := false
	for _, c := range string(bytes.TrimLeft(start, "\r\n")) {
		switch quoted = quoted != (c == '"'); {
		case quoted:
		case c == ';', c == '\t':
			return c
		case c == ',', c == '\r', c == '\n':
			return ','
		}
	}
	return ','
}

// Where semicolons separate cells, the comma is the decimal mark, and a point may set off thousands.
var thousands = lazy.Regexp(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)

func (r *Reader) csvGroups(vectors []Vector) (func() (int, error), error) {
	text := bufio.NewReader(transform.NewReader(r.file, unicode.BOMOverride(transform.Nop)))
	start, _ := text.Peek(text.Size()) // an error comes again with the first row
	if bytes.IndexByte(start[:min(len(start), 2)], 0) >= 0 || bytes.HasPrefix(start, []byte("PAR1"+"\x15")) {
		return nil, errors.New(`it is not CSV in UTF-8; save the file as "CSV UTF-8"`)
	}
	comma := separator(start)
	in := csv.NewReader(&records{in: text, blank: string(comma) + " \t"})
	in.Comma = comma
	names, err := in.Read()
	if errors.Is(err, io.EOF) {
		return nil, errors.New("it is empty")
	}
	if err != nil {
		return nil, err
	}
	for i := range names {
		names[i] = restore(names[i])
	}
	places := make([]int, len(vectors))
	for i := range vectors {
		if places[i], err = find(vectors[i].Name, names); err != nil {
			return nil, err
		}
	}
	return func() (rows int, err error) {
		for ; rows < 4096; rows++ {
			cells, err := in.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			if errors.Is(err, csv.ErrFieldCount) {
				line, _ := in.FieldPos(0)
				err = fmt.Errorf("line %d has %d cells, but the header has %d", line, len(cells), len(names))
			}
			if err != nil {
				return 0, err
			}
			for i := range vectors {
				if err := vectors[i].parseCell(cells[places[i]], comma == ';'); err != nil {
					line, _ := in.FieldPos(places[i])
					return 0, fmt.Errorf("line %d, column %s: %w", line, vectors[i].Name, err)
				}
			}
		}
		return rows, nil
	}, nil
}

func (v *Vector) parseCell(cell string, decimalComma bool) error {
	if v.Kind != Text || v.List {
		cell = strings.TrimSpace(cell)
	}
	switch {
	case cell == "":
		v.Null()
		return nil
	case !v.List && decimalComma && v.Kind <= Float:
		if thousands().MatchString(cell) {
			return fmt.Errorf("the point in %s could set off decimals or thousands; write it with a decimal comma, or with no mark", cell)
		}
		return v.parse(strings.Replace(cell, ",", ".", 1))
	case !v.List:
		return v.parse(restore(cell))
	}
	var elements []json.RawMessage
	if json.Unmarshal([]byte(cell), &elements) != nil {
		return fmt.Errorf("%.40q is not a list such as [1,2]", cell)
	}
	v.BeginList()
	defer v.EndList()
	for _, raw := range elements {
		text := string(raw)
		if text == "null" {
			v.Null()
			continue
		}
		_ = json.Unmarshal(raw, &text) // takes the quotes off a string, and leaves all else
		if err := v.parse(text); err != nil {
			return err
		}
	}
	return nil
}

func (v *Vector) parse(text string) error {
	switch v.Kind {
	case Text:
		if !utf8.ValidString(text) {
			return fmt.Errorf("%.40q is not UTF-8; save the file as \"CSV UTF-8\"", text)
		}
		v.Text(text)
		return nil
	case Bool:
		if x, err := strconv.ParseBool(text); err == nil {
			v.Bool(x)
			return nil
		}
	case Instant:
		if t, err := time.Parse(time.RFC3339Nano, text); err == nil && time.Unix(0, t.UnixNano()).Equal(t) {
			v.Int(t.UnixNano())
			return nil
		}
	default:
		if x, err := strconv.ParseInt(text, 10, 64); err == nil && text != "-0" {
			return v.convert(Int, uint64(x))
		}
		if x, err := strconv.ParseUint(text, 10, 64); err == nil {
			return v.convert(Uint, x)
		}
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			return v.convert(Float, math.Float64bits(x))
		}
	}
	return fmt.Errorf("%.40q is not %v", text, v.Kind)
}
