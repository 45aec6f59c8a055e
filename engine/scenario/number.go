package scenario

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// marks gathers how a file writes decimals. "1,250" and "1.250" are read as 1.25 for the time being,
// and once the whole file is known, its other numbers bear that out, or show that a table must be read
// again with that mark between its thousands, or else it is refused.
type marks struct {
	comma, point bool // seen where they can only be decimal marks
	european     bool // the cells are separated by semicolons, as they are where decimals have commas

	needsComma     error // the first value that is right only if the file has decimal commas
	needsPoint     error // likewise for points
	needsThousands error // the first whole number such as "1,250"
	notComma       error // the first that is right only if it has no decimal commas

	// Access addresses without 0x are settled in the same way.
	decimalAddress, hexAddress bool
	needsDecimalAddress        error
}

func (m *marks) settle() error {
	switch {
	case m.needsDecimalAddress != nil && (!m.decimalAddress || m.hexAddress):
		return m.needsDecimalAddress
	case m.needsThousands != nil:
		return m.needsThousands
	case m.needsComma != nil && (!m.comma || m.point):
		return m.needsComma
	case m.needsPoint != nil && (m.comma || m.european && !m.point):
		return m.needsPoint
	case m.comma:
		return m.notComma
	}
	return nil
}

// thousands returns the mark of a table's doubtful numbers, if its other numbers have the other for decimals.
func (m *marks) thousands() byte {
	switch {
	case m.needsComma != nil && m.point && !m.comma && !m.european:
		return ','
	case m.needsPoint != nil && m.comma && !m.point:
		return '.'
	}
	return 0
}

// doubtComma notes a list such as "80,5", which is one number or two.
func (v value) doubtComma(text string, commas commaRole) {
	doubt := &v.marks.needsComma
	if commas == separatingCommas {
		doubt = &v.marks.notComma
	} else if v.key.commas != decimalCommas {
		return // a place is split again at its commas
	}
	if *doubt == nil {
		*doubt = v.bad("%s could be one number or two: separate numbers with spaces, and write decimals with a point", quote(text))
	}
}

// hasDecimalPoint reports whether a point in the value can only be a decimal one, as in a number
// of JSON or of a workbook. In a workbook, decimals that end in 0 were typed as text.
func (v value) hasDecimalPoint(text string) bool {
	return v.format == JSON && v.node.Style == 0 || v.isWorkbook && strings.Contains(text, ".") && !strings.HasSuffix(text, "0")
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// cutUnit splits the letters off the end of a text, and lowers their case.
func cutUnit(text string) (number, unit string) {
	number = strings.TrimRightFunc(text, unicode.IsLetter)
	return strings.TrimSpace(number), strings.ToLower(text[len(number):])
}

var (
	numeral = lazy.Regexp(`^([-+]?)(\d+|\d*[.,]\d+|\d+\.)([eE][-+]?\d{1,3})?$`)
	// A number can be read in one way only if it has two marks between thousands, or one and a decimal mark.
	groupedByComma = lazy.Regexp(`^[-+]?[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)$`)
	groupedByPoint = lazy.Regexp(`^[-+]?[1-9]\d{0,2}((\.\d{3}){2,}|(\.\d{3})+,\d+)$`)
	groupedBySpace = lazy.Regexp(`^[-+]?[1-9]\d{0,2}([ '’_]\d{3})+([.,]\d+)?$`)
	ungroup        = strings.NewReplacer(" ", "", "'", "", "’", "", "_", "")
)

// numeral respells a number with a decimal point and nothing between its thousands. It returns "" for what is no number.
func (v value) numeral(text string) string {
	switch {
	case allDigits(text):
		return text
	case v.thousandsMark != 0 && strings.IndexByte(text, v.thousandsMark) > 0 && thousands().MatchString(text):
		digits := strings.Replace(text, string(v.thousandsMark), "", 1)
		v.assume("thousands", "%s is read as %s, since the table's other numbers have the other mark before their decimals", quote(text), digits)
		return digits
	case numeral().MatchString(text):
		v.weighMark(text)
		return strings.Replace(text, ",", ".", 1)
	case groupedByComma().MatchString(text):
		v.marks.point = true
		return strings.ReplaceAll(text, ",", "")
	case groupedByPoint().MatchString(text):
		v.marks.comma = true
		return strings.Replace(strings.ReplaceAll(text, ".", ""), ",", ".", 1)
	case groupedBySpace().MatchString(text):
		return v.numeral(ungroup.Replace(text))
	}
	return ""
}

// weighMark takes a number with one mark as evidence of how the file writes decimals, or as a doubt.
func (v value) weighMark(text string) {
	digits := strings.TrimLeft(text, "+-")
	at := strings.IndexAny(digits, ".,")
	if at < 0 {
		return
	}
	seen, doubt := &v.marks.point, &v.marks.needsPoint
	if digits[at] == ',' {
		seen, doubt = &v.marks.comma, &v.marks.needsComma
	}
	switch fraction := digits[at+1:]; {
	case v.key.commas == decimalCommas && digits[at] == ',' && v.node.Value == text && len(fraction) != 3:
		// It may be two packets, so it is no evidence.
	case at == 0 || at > 3 || digits[0] == '0' || len(fraction) != 3 || !allDigits(fraction):
		*seen = true
	case *doubt == nil && !v.hasDecimalPoint(text):
		*doubt = v.bad("%s could be %s or %s: write it without a mark between the thousands, or with more or fewer than three decimals",
			quote(text), digits[:at]+fraction, strings.TrimRight(strings.TrimRight(digits[:at]+"."+fraction, "0"), "."))
	}
}

// quantity returns a number that may be followed by its key's unit, as a numeral.
func (v value) quantity() (string, error) {
	text, err := v.text()
	if err != nil {
		return "", err
	}
	number, unit := cutUnit(text)
	units := v.key.units
	switch number = v.numeral(number); {
	case number == "":
		return "", v.bad("%s is not a number", quote(text))
	case unit != "" && len(units) == 0:
		return "", v.bad("%s must be a plain number", quote(text))
	case unit != "" && !slices.Contains(units, unit):
		return "", v.bad("%s must be in %s", quote(text), units[0])
	}
	if _, usual := v.key.cutUnit(v.key.name); unit == "" && v.unit == "" && usual != "" {
		v.assume("unit", "%s names no unit, so its numbers are taken to be in %s; name it %s to say so", quote(v.heading), usual, v.key.column())
	}
	return number, nil
}

func (v value) decimal() (float64, error) {
	number, err := v.quantity()
	if err != nil {
		return 0, err
	}
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, v.bad("%s is out of range", quote(v.node.Value))
	}
	return x, nil
}

var thousands = lazy.Regexp(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)

// mayHaveThousands reports whether it is still open what the mark in a whole number such as "1,250" means.
func (v value) mayHaveThousands(text string) bool {
	return len(text) > 4 && v.thousandsMark == 0 && thousands().MatchString(text) && !v.hasDecimalPoint(text)
}

func (v value) doubtThousands(text string) error {
	return v.bad("%s could have decimals or thousands: write a whole number with digits alone", quote(text))
}

// whole also takes "7.0" and "1e3", as programs write whole numbers, and hexadecimal after 0x.
func (v value) whole() (int, error) {
	text, err := v.text()
	if err != nil {
		return 0, err
	}
	if digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x"); isHex {
		if n, err := strconv.ParseUint(digits, 16, 31); err == nil {
			return int(n), nil
		}
	}
	if v.mayHaveThousands(text) {
		if v.format != CSV {
			return 0, v.doubtThousands(text)
		}
		v.marks.needsThousands = cmp.Or(v.marks.needsThousands, v.doubtThousands(text))
		v.weighMark(text)
		return 1, nil // for the time being
	}
	switch x, err := v.decimal(); {
	case err != nil:
		return 0, err
	case math.Abs(x) > math.MaxInt32:
		return 0, v.bad("%s is too large: the limit is %s", quote(text), cmp.Or(v.key.limit, "2,147,483,647 for any whole number"))
	case x != math.Trunc(x):
		return 0, v.bad("%s is not a whole number", quote(text))
	default:
		return int(x), nil
	}
}

var spelledUnits = map[string]string{
	"nanoseconds": "ns", "microseconds": "us", "milliseconds": "ms", "second": "s", "seconds": "s", "secs": "s",
	"minute": "m", "minutes": "m", "mins": "m", "hour": "h", "hours": "h", "day": "d", "days": "d",
}

// time takes the unit from the value, or else from the heading. Only 0 needs none.
func (v value) time() (engine.Time, error) {
	text, err := v.text()
	if err != nil {
		return engine.Time{}, err
	}
	if strings.ContainsAny(text, "(xX×*") {
		if t, is, err := v.expression(text); is {
			return t, err
		}
	}
	number, unit := cutUnit(text)
	if number = v.numeral(number); number != "" {
		switch unit = cmp.Or(unit, v.unit); {
		case unit == "" && strings.Trim(number, "0.") == "":
			unit = "s"
		case unit == "" || unit == firmwareUnits:
			return v.counted(number, unit != "")
		case hertz[unit] > 0 && slices.Contains(v.key.units, unit):
			return v.periodOf(number, unit)
		}
		if !v.scale.IsZero() && strings.Trim(number, "0.") != "" {
			v.assume("own unit", "%s has its own unit, which holds in place of that of %s", quote(text), quote(v.heading))
		}
		text = number + cmp.Or(spelledUnits[unit], unit)
	}
	t, known := v.times[text]
	if known {
		return t, nil
	}
	if t, err = engine.ParseTime(text); err != nil {
		return t, v.bad("%v", err)
	}
	if len(v.times) < 1<<16 {
		v.times[text] = t
	}
	return t, nil
}
