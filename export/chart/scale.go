package chart

import (
	"fmt"
	"math"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine/table"
)

// A scale turns values into positions along an axis. To ECharts every axis is linear: its own
// log axis is blanked by one zero, and zooms unevenly. draw.js turns positions back into values.
//
// Show it all values with include, then settle it, and only then ask for positions.
type scale struct {
	Axis
	name     string   // for errors
	labels   []string // of the categories at 0, 1, 2 and so on
	tight    bool     // ends with the data rather than at round numbers
	fromZero bool
	whole    bool // has no ticks between whole numbers
	downward bool
	ruled    bool    // has grid lines although it has categories
	headroom float64 // the share of the range to keep free above the data

	least, most   float64
	leastPositive float64
	hasZero       bool
	hasFraction   bool

	low, high, step float64 // positions, once settled
}

func newScale(name string, a Axis) *scale {
	s := &scale{Axis: a, name: name, least: math.Inf(1), most: math.Inf(-1), leastPositive: math.Inf(1)}
	for _, m := range a.Marks {
		s.include(m.At)
	}
	return s
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (s *scale) include(values ...float64) {
	for _, v := range values {
		if !finite(v) {
			continue
		}
		s.least, s.most = min(s.least, v), max(s.most, v)
		s.hasZero, s.hasFraction = s.hasZero || v == 0, s.hasFraction || v != math.Trunc(v)
		if v > 0 {
			s.leastPositive = min(s.leastPositive, v)
		}
	}
}

func (s *scale) fixed() bool { return s.Min != 0 || s.Max != 0 }

// isShare reports whether 100% is as far as the values go. Any room beyond it has no ticks.
func (s *scale) isShare() bool { return s.Percent && s.most <= 1 && !s.fixed() }

// settle fixes the range and about that many ticks. It returns a note if the reader needs one.
func (s *scale) settle(ticks float64) (note string, err error) {
	switch {
	case s.labels != nil:
		s.Log, s.low, s.high, s.step = false, -0.5, float64(len(s.labels))-0.5, max(s.step, 1)
		return "", nil
	case s.fixed() && (!finite(s.Max-s.Min) || s.Min >= s.Max):
		return "", fmt.Errorf("the %s axis runs from %v to %v, but Min must be below Max", s.name, s.Min, s.Max)
	case s.Log && (s.least < 0 || s.Min < 0):
		return "", fmt.Errorf("the %s axis is logarithmic, so it cannot show %v", s.name, min(s.least, s.Min))
	case max(s.most, -s.least) > 1e300:
		return "", fmt.Errorf("the %s axis cannot show values as large as %v", s.name, max(s.most, -s.least))
	case s.Log && (s.most > 0 || s.fixed()):
		return s.settleLog(ticks), nil
	case s.Log && s.hasZero:
		note = "All values are 0, so the scale is not logarithmic."
	}
	s.Log = false
	s.settleLinear(ticks)
	return note, nil
}

func (s *scale) settleLinear(ticks float64) {
	low, high := s.least, s.most
	switch {
	case s.fixed():
		low, high = s.Min, s.Max
	case low > high, max(high, -low) < 1e-280: // nothing, or nothing but zeros
		low, high = 0, 1
		if s.Percent {
			high = 0.01
		}
	case s.fromZero:
		low, high = min(low, 0), max(high, 0)
	case high-low <= math.Abs(high)*1e-9:
		room := math.Abs(high) / 4
		if !s.hasFraction && !s.Percent {
			room = math.Ceil(room)
		}
		low, high, s.tight = low-room, high+room, false
	}
	if !s.fixed() {
		high += (high - low) * s.headroom
	}
	s.whole = s.whole || !s.hasFraction && !s.Percent && high-low >= 2
	if s.step = roundStep((high - low) / ticks); s.whole {
		s.step = max(s.step, 1)
	}
	if !s.fixed() && !s.tight {
		low, high = math.Floor(low/s.step+1e-9)*s.step, math.Ceil(high/s.step-1e-9)*s.step
		if s.isShare() {
			high = min(high, 1+s.headroom)
		}
	}
	s.low, s.high = low, high
}

// settleLog spans whole decades. Zeros get a tick of their own, one step below the least of them.
func (s *scale) settleLog(ticks float64) (note string) {
	if s.fixed() {
		s.most = s.Max
	}
	s.low = math.Floor(math.Log10(min(s.leastPositive, s.most)) + 1e-9)
	s.high = math.Log10(s.most)
	if !s.fixed() {
		s.high = max(math.Ceil(s.high+(s.high-s.low+1)*s.headroom-1e-9), s.low+1)
		if s.isShare() && s.low < 0 {
			s.high = min(s.high, (1-s.low)*s.headroom)
		}
	}
	if s.Min > 0 {
		s.low = math.Log10(s.Min)
	}
	s.step, s.whole = max(1, roundStep((s.high-s.low)/(ticks+2))), true
	switch s.hasZero = s.hasZero && s.Min == 0; {
	case s.hasZero:
		s.low = (math.Floor(s.low/s.step) - 1) * s.step
		return "The scale is logarithmic, with an extra step at its foot for zeros."
	case s.Min == 0 && (s.fromZero && s.at(s.leastPositive) < s.low+0.1 || s.low >= s.high):
		s.low-- // so that the shortest bar has a length
	}
	return ""
}

// roundStep returns 1, 2 or 5 times a power of ten, near x.
func roundStep(x float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(max(x, 1e-300)))))
	switch f := x / decade; {
	case f < 1.3:
		return decade
	case f < 2.8:
		return 2 * decade
	case f < 6.5:
		return 5 * decade
	}
	return 10 * decade
}

// at returns the position of a value, or NaN when it has none.
func (s *scale) at(v float64) float64 {
	switch {
	case !finite(v):
		return math.NaN()
	case !s.Log:
		return v
	case v > 0:
		return math.Round(math.Log10(v)*1e9) / 1e9 // the last bits differ between processors
	case s.hasZero:
		return s.low
	}
	return s.low - s.step // off the plot
}

// foot returns the position at which bars start.
func (s *scale) foot() float64 {
	if s.Log {
		return s.low
	}
	return 0
}

// share returns how far along the axis a position is, from 0 to 1.
func (s *scale) share(position float64) float64 { return (position - s.low) / (s.high - s.low) }

// minorTicks returns the positions of 2, 3 … 9 in each decade of a short log axis.
func (s *scale) minorTicks() (positions []float64) {
	if !s.Log || s.high-s.low > 6 {
		return nil
	}
	first := math.Floor(s.low)
	if s.hasZero {
		first++
	}
	for decade := first; decade < s.high; decade++ {
		for k := 2.0; k < 10; k++ {
			positions = append(positions, decade+s.at(k))
		}
	}
	return positions
}

// text writes a value for a label or a tooltip.
func (a Axis) text(v float64) string {
	switch {
	case !finite(v):
		return "n/a"
	case a.Percent:
		return table.Percent(v)
	case math.Abs(v) >= 1e4 && math.Abs(v) < 1e15:
		return table.Count(int64(math.Round(v)))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 4, 64), 64)
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

// reading is text with the unit.
func (a Axis) reading(v float64) string {
	if a.Unit == "" || !finite(v) {
		return a.text(v)
	}
	return a.text(v) + " " + a.Unit
}

// labelWidth estimates the widest tick label in pixels.
func (s *scale) labelWidth() float64 {
	if s.labels != nil {
		return widest(s.labels, labelSize)
	}
	if s.Log {
		return 52
	}
	factor, sign := 1.0, ""
	if s.Percent {
		factor, sign = 100, "%"
	}
	decimals := max(0, -int(math.Floor(math.Log10(s.step*factor)+1e-9)))
	longest := strconv.FormatFloat(max(s.high, -s.low)*factor, 'f', decimals, 64)
	// Round numbers that are very large or small are written with a power of ten.
	if digits := math.Log10(max(s.high, -s.low) / s.step); len(longest) > 8 && digits < 3 {
		longest = "0.0×10-00"
	}
	return textWidth("-"+longest+sign, labelSize) + 4
}

// tickText writes a round position as the value that it stands for.
func (s *scale) tickText(position float64) string {
	value := position
	if value == 0 {
		value = 0 // and not −0
	}
	if s.Log {
		if value = math.Pow(10, position); s.hasZero && position == s.low {
			value = 0
		}
	}
	if s.Percent {
		return Axis{}.text(100*value) + "%"
	}
	return strconv.FormatFloat(value, 'g', 9, 64)
}
