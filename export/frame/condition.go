package frame

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// Where keeps the rows that meet all conditions. Each is a column, one of == != < <= > >=, and a value:
//
//	f.Where("network == watch", "loss_rate > 5%", "longest_outage_s >= 500ms")
//
// A share can be given in per cent, and a time in any unit. Text may stand in double quotes.
func (f *Frame) Where(conditions ...string) *Frame {
	rows := slices.Clone(f.rows)
	for _, text := range conditions {
		c := f.condition(text)
		rows = slices.DeleteFunc(rows, func(row int32) bool {
			word, present := c.column.word(row)
			return !present || !c.holds(word)
		})
	}
	return f.withRows(rows)
}

type condition struct {
	column *column
	holds  func(word uint64) bool
}

var conditionPattern = lazy.Regexp(`(?s)^\s*(.+?)\s*(==|!=|<=|>=|<|>|=)\s*(\S.*?)\s*$`)

// operators say whether a condition holds for a cell that is less than its value, equal to it, and greater.
var operators = map[string][3]bool{
	"==": {false, true, false}, "=": {false, true, false}, "!=": {true, false, true},
	"<": {true, false, false}, "<=": {true, true, false}, ">": {false, false, true}, ">=": {false, true, true},
}

// joined matches a value that goes on into a second condition.
var joined = lazy.Regexp(`(?i)^[^"].*(&&|\|\||\s(and|or)\s.*[=<>])`)

func (f *Frame) condition(text string) condition {
	parts := conditionPattern().FindStringSubmatch(text)
	if parts == nil || strings.ContainsAny(parts[3][:1], "=<>") {
		fail("%q is not a condition: write a column, one of == != < <= > >=, and a value, as in \"loss_rate > 5%%\"", text)
	}
	c, holds, value := f.column(parts[1]).single(), operators[parts[2]], parts[3]
	if joined().MatchString(value) {
		fail("%q is more than one condition: give each as an argument of its own, or use Filter", text)
	}
	order := c.orderAgainst(value)
	if order == nil {
		fail("in the condition %q, %s is not %v%s", text, value, kindOfValue(c), unitHint(c))
	}
	return condition{c, func(word uint64) bool { return holds[order(word)+1] }}
}

func kindOfValue(c *column) store.Kind {
	if c.Kind < store.Float {
		return store.Float
	}
	return c.Kind
}

func unitHint(c *column) string {
	if c.unit == "" || c.unit == percent {
		return ""
	}
	return " in " + c.unit
}

// orderAgainst returns a function that compares a cell with a value, or nil if the column cannot hold the value.
func (c *column) orderAgainst(value string) func(word uint64) int {
	against := func(other uint64) func(uint64) int { return func(word uint64) int { return c.compare(word, other) } }
	switch c.Kind {
	case store.Text:
		if unquoted, err := strconv.Unquote(value); err == nil {
			value = unquoted
		} else if len(value) > 1 && value[0] == '\'' && value[len(value)-1] == '\'' {
			value = value[1 : len(value)-1]
		} else if value[0] == '"' {
			return nil
		}
		return func(word uint64) int { return strings.Compare(c.texts[word], value) }
	case store.Bool:
		if word := slices.Index([]string{"false", "true"}, strings.ToLower(value)); word >= 0 {
			return against(uint64(word))
		}
		return nil
	case store.Instant:
		for _, layout := range []string{time.RFC3339Nano, time.DateTime, time.DateOnly} {
			if t, err := time.Parse(layout, value); err == nil {
				return func(word uint64) int { return time.Unix(0, int64(word)).Compare(t) }
			}
		}
		return nil
	case store.Int: // A float would lose the last digits of a seed.
		if x, err := strconv.ParseInt(value, 10, 64); err == nil {
			return against(uint64(x))
		}
	case store.Uint:
		if x, err := strconv.ParseUint(value, 10, 64); err == nil {
			return against(x)
		}
	}
	switch x := numberIn(value, c.unit); {
	case math.IsNaN(x):
		return nil
	case c.Kind == store.Int:
		return func(word uint64) int { return cmp.Compare(float64(int64(word)), x) }
	case c.Kind == store.Uint:
		return func(word uint64) int { return cmp.Compare(float64(word), x) }
	default:
		return against(math.Float64bits(x))
	}
}

var timeUnits = map[string]engine.Time{
	"ns": engine.Us(0.001), "µs": engine.Us(1), "ms": engine.Ms(1), "s": engine.Seconds(1), "h": engine.Hours(1),
}

// numberIn reads a number and gives it in a column's unit, or gives NaN.
func numberIn(text, unit string) float64 {
	number, hasUnit := strings.CutSuffix(text, unit)
	if number = strings.TrimSpace(number); hasUnit && unit == percent {
		number += "e-2" // Dividing would round twice, and 2.9% would not equal 0.029.
	}
	if x, err := strconv.ParseFloat(number, 64); err == nil {
		return x
	}
	if t, err := engine.ParseTime(text); err == nil && !timeUnits[unit].IsZero() {
		x, _ := big.NewRat(t.Ticks(), timeUnits[unit].Ticks()).Float64()
		return x
	}
	return math.NaN()
}
