package engine

import (
	"fmt"
	"math"
	"math/big"
)

// A Hyperperiod is the time after which all starts and channels repeat. It is often far
// longer than a [Time] can hold. The zero Hyperperiod is "not known".
type Hyperperiod struct {
	ticks *big.Int
}

// IsZero reports whether h is not known.
func (h Hyperperiod) IsZero() bool { return h.ticks == nil }

// Seconds returns h exactly, or nil when it is not known.
func (h Hyperperiod) Seconds() *big.Rat {
	if h.IsZero() {
		return nil
	}
	return new(big.Rat).SetFrac(h.ticks, big.NewInt(ticksPerSecond))
}

// Time returns h as a Time, and whether it fits in one.
func (h Hyperperiod) Time() (Time, bool) {
	if h.IsZero() || !h.ticks.IsInt64() || h.ticks.Int64() > maxTicks {
		return Time{}, false
	}
	return Ticks(h.ticks.Int64()), true
}

// String writes h for a reader, rounded.
func (h Hyperperiod) String() string {
	if h.IsZero() {
		return "not known"
	}
	if s, _ := h.Seconds().Float64(); !math.IsInf(s, 0) {
		return approxSeconds(s)
	}
	years := new(big.Float).SetInt(h.ticks)
	return fmt.Sprintf("%.1e years", years.Quo(years, big.NewFloat(365.25*ticksPerDay)))
}
