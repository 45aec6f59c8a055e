package engine

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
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
	return new(big.Rat).SetFrac(h.ticks, big.NewInt(tick.Second))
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
	return fmt.Sprintf("%.1e years", years.Quo(years, big.NewFloat(365.25*tick.Day)))
}

// MarshalText writes h exactly, as a decimal number of seconds, and one that is not known as nothing.
func (h Hyperperiod) MarshalText() ([]byte, error) {
	s := h.Seconds()
	if s == nil {
		return nil, nil
	}
	digits, _ := s.FloatPrec()
	return []byte(s.FloatString(digits)), nil
}

// UnmarshalText reads what [Hyperperiod.MarshalText] writes.
func (h *Hyperperiod) UnmarshalText(text []byte) error {
	if *h = (Hyperperiod{}); len(text) == 0 {
		return nil
	}
	s := new(big.Rat)
	if len(text) <= 20_000 && strings.Trim(string(text), "0123456789.") == "" {
		if _, ok := s.SetString(string(text)); ok && s.Mul(s, big.NewRat(tick.Second, 1)).IsInt() && s.Sign() > 0 {
			h.ticks = s.Num()
			return nil
		}
	}
	return fmt.Errorf("%.30q is not a hyperperiod in seconds", text)
}
