package engine

import (
	"fmt"
	"strconv"
	"strings"
)

// A Limit bounds a measure from above, or from below.
type Limit struct {
	Measure string // its name
	AtLeast bool
	Value   float64 // in the measure's unit
}

// ParseLimit reads a limit such as "loss_rate <= 5%", "uplink_delay_p95 <= 40ms", "uplink_kbit_s >= 100" or "drops == 0".
func ParseLimit(text string) (Limit, error) {
	at := strings.IndexAny(text, "<>=")
	if at < 0 || !strings.HasPrefix(text[at+1:], "=") {
		return Limit{}, fmt.Errorf("%q is not a limit: write a measure, <= or >=, and a value, as in \"loss_rate <= 5%%\"", text)
	}
	name, number := strings.TrimSpace(text[:at]), strings.TrimSpace(text[at+2:])
	m, err := MeasureNamed(name)
	if err != nil {
		return Limit{}, err
	}
	digits := number
	if percent, ok := strings.CutSuffix(number, "%"); ok && m.Kind() == MeasureRate {
		digits = strings.TrimSpace(percent) + "e-2" // so that 0.7% is the same number as 0.007
	}
	x, err := strconv.ParseFloat(digits, 64)
	if m.Kind() == MeasureTime && (err != nil || name != m.Name() && x != 0) { // a bare number is seconds only after a name that says so
		var t Time
		if t, err = ParseTime(number); err != nil {
			return Limit{}, fmt.Errorf("the limit on %s: %w", name, err)
		}
		x = t.Seconds()
	}
	switch {
	case err != nil || !m.declared.Kind.Holds(x):
		return Limit{}, fmt.Errorf("the limit on %s: %q is not a %s", name, number, strings.Replace(string(m.Kind()), "rate", "share from 0 to 1, or a percentage", 1))
	case text[at] == '=' && x != 0:
		return Limit{}, fmt.Errorf("the limit on %s: == goes only with 0; use <= or >=", name)
	}
	return Limit{Measure: m.Name(), AtLeast: text[at] == '>', Value: x}, nil
}

// brokenBy reports whether a figure is on the wrong side of the limit. NaN is not.
func (l Limit) brokenBy(x float64) bool { return l.AtLeast && x < l.Value || !l.AtLeast && x > l.Value }
