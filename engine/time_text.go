package engine

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

var timeUnits = map[string]int64{
	"ns": tick.Ns,
	"us": tick.Us, "µs": tick.Us, "μs": tick.Us, "usec": tick.Us,
	"ms": tick.Ms, "msec": tick.Ms,
	"s": tick.Second, "sec": tick.Second,
	"m": tick.Minute, "min": tick.Minute,
	"h": tick.Hour,
	"d": tick.Day,
}

var timePart = lazy.Regexp(`^((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(\pL*)\s*`)

// ParseTime reads a number with a unit, such as "7.5ms", "296 µs" or "1h30m".
// The units are ns, us or µs, ms, s, m or min, h and d. Decimals are read
// exactly and then rounded to the nearest tick.
func ParseTime(text string) (Time, error) {
	rest, negative := strings.CutPrefix(strings.TrimSpace(text), "-")
	if !negative {
		rest = strings.TrimPrefix(rest, "+")
	}
	if len(rest) > 200 {
		return Time{}, fmt.Errorf("%.20q… is too long to be a time: the limit is 200 bytes", text)
	}
	sum, previous := new(big.Rat), int64(math.MaxInt64)
	for first := true; first || rest != ""; first = false {
		part := timePart().FindStringSubmatch(rest)
		if part == nil {
			return Time{}, fmt.Errorf("%q is not a time: write a number and a unit, as in 7.5ms", text)
		}
		rest = rest[len(part[0]):]
		unit, known := timeUnits[strings.ToLower(part[2])]
		switch {
		case part[2] == "" && first && rest == "":
			return Time{}, fmt.Errorf("%q has no unit: write %[2]sus, %[2]sms or %[2]ss", text, strings.TrimSpace(text))
		case part[2] == "" || known && unit >= previous:
			return Time{}, fmt.Errorf("%q is not a time: write a number and a unit, as in 7.5ms", text)
		case !known:
			return Time{}, fmt.Errorf("%q has the unknown unit %q: use ns, us, ms, s, m, h or d", text, part[2])
		}
		number, _ := new(big.Rat).SetString(part[1]) // the pattern admits only decimals
		sum.Add(sum, number.Mul(number, big.NewRat(unit, 1)))
		previous = unit
	}
	ticks, err := strconv.ParseInt(sum.FloatString(0), 10, 64)
	switch {
	case err != nil || ticks > maxTicks:
		return Time{}, fmt.Errorf("%q is out of range: a time can be up to 834 days", text)
	case ticks == 0 && sum.Sign() != 0:
		return Time{}, fmt.Errorf("%q is shorter than the resolution of 1/64 ns", text)
	case negative:
		ticks = -ticks
	}
	return Ticks(ticks), nil
}

// String writes t exactly, in a form that [ParseTime] reads back: "7.5ms", "742us", "2h".
func (t Time) String() string {
	ticks := t.Ticks()
	size := max(ticks, -ticks)
	switch {
	case t.IsZero():
		return "not set"
	case !t.InRange():
		return "out of range"
	case ticks == 0:
		return "0s"
	case size%tick.Day == 0 && size > tick.Day:
		return decimal(ticks, tick.Day) + "d"
	case size%tick.Hour == 0:
		return decimal(ticks, tick.Hour) + "h"
	case size%tick.Minute == 0:
		return decimal(ticks, tick.Minute) + "m"
	case size >= tick.Second:
		return decimal(ticks, tick.Second) + "s"
	case size >= tick.Ms:
		return decimal(ticks, tick.Ms) + "ms"
	case size >= tick.Us:
		return decimal(ticks, tick.Us) + "us"
	}
	return decimal(ticks, tick.Ns) + "ns"
}

// decimal divides exactly: a tick is 15.625 ps, which takes 15 decimals of a second.
func decimal(ticks, unit int64) string {
	if ticks%unit == 0 {
		return strconv.FormatInt(ticks/unit, 10)
	}
	return strings.TrimRight(big.NewRat(ticks, unit).FloatString(15), "0")
}

// Approx writes t for a reader, rounded: "7.5 ms", "246.28 ms", "4.17 h".
func (t Time) Approx() string {
	if t.IsZero() || !t.InRange() {
		return t.String()
	}
	return approxSeconds(t.Seconds())
}

// approxSeconds also serves for spans that no Time can hold.
func approxSeconds(s float64) string {
	const day, year = 86400, 365.25 * 86400
	write := func(x float64, decimals int, unit string) string {
		scale := math.Pow10(decimals)
		return strconv.FormatFloat(math.Round(x*scale)/scale, 'f', -1, 64) + " " + unit
	}
	switch size := math.Abs(s); {
	case size == 0:
		return "0 s"
	case size < 1e-6:
		return write(s*1e9, 3, "ns")
	case size < 1e-3:
		return write(s*1e6, 2, "µs")
	case size < 0.1:
		return write(s*1e3, 3, "ms")
	case size < 1:
		return write(s*1e3, 2, "ms")
	case size < 11 && math.Abs(math.Remainder(s, 1.25e-3)) < 1e-12: // a BLE interval is written in full
		return write(s, 5, "s")
	case size < 60:
		return write(s, 2, "s")
	case size < 3600:
		return write(s/60, 1, "min")
	case size < 2*day:
		return write(s/3600, 2, "h")
	case size < 2*year:
		return write(s/day, 1, "days")
	case size < 1e4*year:
		return write(s/year, 1, "years")
	}
	return strconv.FormatFloat(s/year, 'e', 1, 64) + " years"
}

// MarshalText writes t as [Time.String] does, and a Time that is not set as nothing.
func (t Time) MarshalText() ([]byte, error) {
	switch {
	case t.IsZero():
		return nil, nil
	case !t.InRange():
		return nil, errors.New("the time is out of range")
	}
	return []byte(t.String()), nil
}

// UnmarshalText reads what [Time.MarshalText] writes.
func (t *Time) UnmarshalText(text []byte) (err error) {
	if *t = (Time{}); len(text) > 0 {
		*t, err = ParseTime(string(text))
	}
	return err
}
