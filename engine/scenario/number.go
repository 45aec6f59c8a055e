package scenario

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine"
)

// marks gathers how a file writes decimals. "1,250" and "1.250" are read as 1.25 for the time being,
// and once the whole file is known, its other numbers either bear that out or it is refused.
type marks struct {
	comma, point bool // seen where they can only be decimal marks
	european     bool // the cells are separated by semicolons, as they are where decimals have commas

	needsComma error // the first value that is right only if the file has decimal commas
	needsPoint error // likewise for points
	notComma   error // the first that is right only if it has no decimal commas

	// Access addresses without 0x are settled in the same way.
	decimalAddress, hexAddress bool
	needsDecimalAddress        error
}

func (m *marks) settle() error {
	switch {
	case m.needsDecimalAddress != nil && (!m.decimalAddress || m.hexAddress):
		return m.needsDecimalAddress
	case m.needsComma != nil && (!m.comma || m.point):
		return m.needsComma
	case m.needsPoint != nil && (m.comma || m.european && !m.point):
		return m.needsPoint
	case m.comma:
		return m.notComma
	}
	return nil
}

// doubtComma notes a list such as "80,5", which is one number or two.
func (v value) doubtComma(text string, commas commaRole) {
	doubt := &v.marks.needsComma
	if commas == separatingCommas {
		doubt = &v.marks.notComma
	} else if v.key.name != "packets" {
		return // a place is split again at its commas
	}
	if *doubt == nil {
		*doubt = v.bad("%s could be one number or two: separate numbers with spaces, and write decimals with a point", quote(text))
	}
}

// isJSONNumber reports whether the value is one whose point can only be a decimal one.
func (v value) isJSONNumber() bool { return v.format == JSON && v.node.Style == 0 }

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

// cutUnit splits the letters off the end of a text, and lowers their case.
func cutUnit(text string) (number, unit string) {
	number = strings.TrimRightFunc(text, unicode.IsLetter)
	return strings.TrimSpace(number), strings.ToLower(text[len(number):])
}

var (
	numeral = regexp.MustCompile(`^([-+]?)(\d+|\d*[.,]\d+|\d+\.)([eE][-+]?\d{1,3})?$`)
	// A number can be read in one way only if it has two marks between thousands, or one and a decimal mark.
	groupedByComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+)$`)
	groupedByPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3}){2,}|(\.\d{3})+,\d+)$`)
	groupedBySpace = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '’_]\d{3})+([.,]\d+)?$`)
	ungroup        = strings.NewReplacer(" ", "", "'", "", "’", "", "_", "")
)

// numeral respells a number with a decimal point and nothing between its thousands. It returns "" for what is no number.
func (v value) numeral(text string) string {
	switch {
	case allDigits(text):
		return text
	case numeral.MatchString(text):
		v.weighMark(text)
		return strings.Replace(text, ",", ".", 1)
	case groupedByComma.MatchString(text):
		v.marks.point = true
		return strings.ReplaceAll(text, ",", "")
	case groupedByPoint.MatchString(text):
		v.marks.comma = true
		return strings.Replace(strings.ReplaceAll(text, ".", ""), ",", ".", 1)
	case groupedBySpace.MatchString(text):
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
	case v.key.name == "packets" && digits[at] == ',' && v.node.Value == text && len(fraction) != 3:
		// It may be two packets, so it is no evidence.
	case at == 0 || at > 3 || digits[0] == '0' || len(fraction) != 3 || !allDigits(fraction):
		*seen = true
	case *doubt == nil && !v.isJSONNumber():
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
	case unit == "" && v.unit == "" && v.key.stem() != v.key.bare():
		return "", v.bad("%s has no unit: name the key %s", quote(text), v.key.bare())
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

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)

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
	if len(text) > 4 && thousands.MatchString(text) && !v.isJSONNumber() {
		return 0, v.bad("%s could have decimals or thousands: write a whole number with digits alone", quote(text))
	}
	switch x, err := v.decimal(); {
	case err != nil:
		return 0, err
	case math.Abs(x) > math.MaxInt32:
		return 0, v.bad("%s is too large%s", quote(text), map[string]string{"count": ": the limit is 100,000 networks"}[v.key.name])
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
	number, unit := cutUnit(text)
	if number = v.numeral(number); number != "" {
		if unit == "" {
			unit = v.unit
		}
		if unit == "" && strings.Trim(number, "0.") == "" {
			unit = "s"
		}
		if short, spelled := spelledUnits[unit]; spelled {
			unit = short
		}
		text = number + unit
	}
	t, known := v.times[text]
	if known {
		return t, nil
	}
	switch t, err = engine.ParseTime(text); {
	case err != nil && number != "" && unit == "" && v.format == CSV:
		return t, v.bad("%v, or put the unit in the header, as in \"%s (ms)\"", err, v.key.bare())
	case err != nil:
		return t, v.bad("%v", err)
	}
	if len(v.times) < 1<<16 {
		v.times[text] = t
	}
	return t, nil
}
