package scenario

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// A sheetLayout holds what the meaning of a sheet's values depends on. excelize gives that only
// for a sheet that it holds whole, which can take thousands of times the size of the file.
type sheetLayout struct {
	formats    map[cellAt]numberFormat // of the cells that hold no text, where it is not the plain one
	mergedTo   map[cellAt]int          // the last row of the cells that are merged downwards from here
	uncomputed string                  // the first cell whose formula has no stored value

	merging []mergedCell // at the present row
}

type cellAt struct{ column, row int } // from 1

type mergedCell struct {
	column, lastRow int
	text            string
}

// readLayout also finds broken XML, at which excelize's rows just end.
func (b *workbook) readLayout(source []byte) (*sheetLayout, error) {
	l := &sheetLayout{formats: map[cellAt]numberFormat{}, mergedTo: map[cellAt]int{}}
	var at cellAt
	var cellType, element string
	var hasFormula, hasValue bool
	for decoder := xml.NewDecoder(bytes.NewReader(source)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return l, nil
		} else if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch element = t.Name.Local; element {
			case "row":
				row, _ := strconv.Atoi(attribute(t, "r")) // without one, it is the next
				at = cellAt{0, cmp.Or(row, at.row+1)}
			case "c":
				column, _, _ := excelize.CellNameToCoordinates(attribute(t, "r")) // likewise
				if at.column = max(column, at.column+1); at.column > mostColumns {
					return nil, errors.New("a row has more cells than the limit of 16,384")
				}
				cellType, hasFormula, hasValue = attribute(t, "t"), false, false
				style, _ := strconv.Atoi(attribute(t, "s")) // without one, it is 0
				if cellType == "b" {
					l.formats[at] = numberFormat{shows: aSwitch}
				} else if format := b.numberFormat(style); format != (numberFormat{}) && (cellType == "" || cellType == "n") {
					l.formats[at] = format
				}
			case "f":
				hasFormula = true
			case "v":
				hasValue = cellType == "str" // a formula can give an empty text
			case "mergeCell":
				first, last, _ := strings.Cut(attribute(t, "ref"), ":")
				column, row, _ := excelize.CellNameToCoordinates(first) // a faulty range merges nothing
				_, l.mergedTo[cellAt{column, row}], _ = excelize.CellNameToCoordinates(last)
			}
		case xml.CharData:
			hasValue = hasValue || element == "v" || element == "t"
		case xml.EndElement:
			if element = ""; t.Name.Local == "c" && hasFormula && !hasValue && l.uncomputed == "" {
				l.uncomputed = columnName(at.column-1) + strconv.Itoa(at.row)
			}
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// complete turns the raw values of the next row into what they mean. A value that is
// merged over several rows holds for each of them, unless it is a heading.
func (l *sheetLayout) complete(row int, cells []string) []string {
	if len(cells) == 0 {
		return nil
	}
	l.merging = slices.DeleteFunc(l.merging, func(m mergedCell) bool { return m.lastRow < row })
	for i := range cells {
		at := cellAt{i + 1, row}
		cells[i] = l.formats[at].text(cells[i])
		if last := l.mergedTo[at]; last > row && networkKeys.match(cells[i]).key == nil && taskKeys.match(cells[i]).key == nil {
			l.merging = append(l.merging, mergedCell{at.column, last, cells[i]})
		}
	}
	for _, m := range l.merging {
		cells = append(cells, make([]string, max(0, m.column-len(cells)))...)
		cells[m.column-1] = m.text
	}
	return cells
}

// A numberFormat is what a cell's format adds to the meaning of its number. How it rounds does not count.
type numberFormat struct {
	shows shownAs
	unit  string // as in the format 0.0 "ms"
}

type shownAs uint8

const (
	aNumber shownAs = iota
	aSwitch
	aPercentage
	aDate
	aTime
)

var (
	formatText      = lazy.Regexp(`"[^"]*"|\\.`)
	formatDirective = lazy.Regexp(`(?i)\[[^\]hms][^\]]*\]|\[magenta\]|[_*].|general`) // colours, locales and padding
)

func (b *workbook) numberFormat(styleID int) numberFormat {
	format, known := b.formats[styleID]
	if known {
		return format
	}
	switch style, err := b.GetStyle(styleID); {
	case err != nil:
	case style.CustomNumFmt != nil:
		format = customFormat(*style.CustomNumFmt)
	// The numbers of the built-in formats are those of ECMA-376, part 1, 18.8.30.
	case style.NumFmt == 9 || style.NumFmt == 10:
		format.shows = aPercentage
	case style.NumFmt >= 18 && style.NumFmt <= 21 || style.NumFmt >= 45 && style.NumFmt <= 47:
		format.shows = aTime
	case style.NumFmt >= 14 && style.NumFmt <= 36 || style.NumFmt >= 50 && style.NumFmt <= 58:
		format.shows = aDate
	}
	b.formats[styleID] = format
	return format
}

func customFormat(code string) numberFormat {
	code, _, _ = strings.Cut(code, ";") // the form of positive numbers
	switch letters := strings.ToLower(formatDirective().ReplaceAllString(formatText().ReplaceAllString(code, ""), "")); {
	case strings.Contains(letters, "%"):
		return numberFormat{shows: aPercentage}
	case strings.ContainsAny(letters, "hs") && !strings.ContainsAny(letters, "dy"):
		return numberFormat{shows: aTime}
	case strings.ContainsAny(letters, "dmy"):
		return numberFormat{shows: aDate}
	}
	if unit := squash(strings.NewReplacer(`"`, "", `\`, "").Replace(strings.Join(formatText().FindAllString(code, -1), ""))); isUnit(unit) {
		return numberFormat{unit: unit}
	}
	return numberFormat{}
}

// text writes a raw value so that it means what the sheet shows. A date is no
// value of any key, so it cannot pass for the number of days as which it is stored.
func (f numberFormat) text(raw string) string {
	if f == (numberFormat{}) && (len(raw) <= 16 || !strings.Contains(raw, ".")) {
		return raw
	}
	x, err := strconv.ParseFloat(raw, 64)
	if err != nil {
		return raw
	}
	// A spreadsheet keeps 15 digits, and 0.1 + 0.2 is 0.3 in it.
	digits := func(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }
	switch f.shows {
	case aSwitch:
		return strconv.FormatBool(x != 0)
	case aPercentage:
		return digits(100*x) + "%"
	case aTime:
		return digits(math.Round(x*86400e6)/1e6) + " s"
	case aDate:
		day, _ := excelize.ExcelDateToTime(x, false) // any date will do for one that is out of range
		return day.Format("2006/01/02")              // with dashes, it would look like a range
	}
	return strings.TrimSpace(digits(x) + " " + f.unit)
}
