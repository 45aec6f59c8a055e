package engine

import (
	"cmp"
	"math"
	"time"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A Time is an instant or a length of time, held exactly in ticks of 1/64 ns.
// Make one with [Ms], [Us], [Seconds] and their kin, or with [ParseTime]; a bare
// number does not compile. Times can be compared with ==.
//
// The zero Time is "not set". In a [Network] it stands for the default or for a
// drawn value, so it differs from Us(0); in arithmetic it counts as 0.
//
// A Time holds up to about 2.28 years either side of 0. Past that it does not
// wrap: it becomes out of range and stays so, and every function that is given
// it returns an error.
type Time struct {
	biased int64 // ticks with the sign bit flipped, so that 0 is free to mean "not set"
}

const maxTicks = 1<<62 - 1 // any two times can be added without overflow

var outOfRange = Time{biased: math.MaxInt64 ^ math.MinInt64}

// Ticks returns n/64 ns.
func Ticks(n int64) Time {
	if n < -maxTicks || n > maxTicks {
		return outOfRange
	}
	return Time{biased: n ^ math.MinInt64}
}

// Us returns x microseconds. Like its kin, it rounds to the nearest tick.
func Us(x float64) Time { return scaled(x, tick.Us) }

// Ms returns x milliseconds: BLE's shortest classic interval is Ms(7.5).
func Ms(x float64) Time { return scaled(x, tick.Ms) }

// Seconds returns x seconds.
func Seconds(x float64) Time { return scaled(x, tick.Second) }

// Minutes returns x minutes.
func Minutes(x float64) Time { return scaled(x, tick.Minute) }

// Hours returns x hours.
func Hours(x float64) Time { return scaled(x, tick.Hour) }

// ANTCounts returns n/32768 s, the unit of an ANT channel period.
func ANTCounts(n int) Time { return Ticks(tick.RTC).Mul(int64(n)) }

// FromDuration converts a [time.Duration].
func FromDuration(d time.Duration) Time { return Ticks(tick.Ns).Mul(int64(d)) }

// scaled multiplies the whole and the fractional part apart, since a float64
// cannot hold every number of ticks.
func scaled(x float64, unit int64) Time {
	if math.IsNaN(x) || math.Abs(x) > float64(maxTicks/unit) {
		return outOfRange
	}
	whole, fraction := math.Modf(x)
	return Ticks(int64(whole)*unit + int64(math.Round(fraction*float64(unit))))
}

// IsZero reports whether t is the zero Time, which means "not set".
func (t Time) IsZero() bool { return t.biased == 0 }

// InRange reports whether t came about without an overflow or a NaN.
func (t Time) InRange() bool { return t != outOfRange }

// Ticks returns t in ticks of 1/64 ns, or math.MaxInt64 when t is out of range.
func (t Time) Ticks() int64 {
	if t.IsZero() {
		return 0
	}
	return t.biased ^ math.MinInt64
}

// Us returns t in microseconds. Like its kin, it returns NaN when t is out of range.
func (t Time) Us() float64 { return t.in(tick.Us) }

// Ms returns t in milliseconds.
func (t Time) Ms() float64 { return t.in(tick.Ms) }

// Seconds returns t in seconds.
func (t Time) Seconds() float64 { return t.in(tick.Second) }

// Hours returns t in hours.
func (t Time) Hours() float64 { return t.in(tick.Hour) }

func (t Time) in(unit float64) float64 {
	if !t.InRange() {
		return math.NaN()
	}
	return float64(t.Ticks()) / unit
}

// Add returns t + u.
func (t Time) Add(u Time) Time {
	if !t.InRange() || !u.InRange() {
		return outOfRange
	}
	return Ticks(t.Ticks() + u.Ticks())
}

// Sub returns t − u.
func (t Time) Sub(u Time) Time { return t.Add(u.Mul(-1)) }

// Mul returns n times t.
func (t Time) Mul(n int64) Time {
	ticks := t.Ticks()
	if limit := maxTicks / max(ticks, -ticks, 1); !t.InRange() || n > limit || n < -limit {
		return outOfRange
	}
	return Ticks(ticks * n)
}

// Compare returns -1 when t is less than u, 0 when they are equal, and +1 otherwise.
func (t Time) Compare(u Time) int { return cmp.Compare(t.Ticks(), u.Ticks()) }

// or returns t, or the fallback when t is not set.
func (t Time) or(fallback Time) Time {
	if t.IsZero() {
		return fallback
	}
	return t
}
