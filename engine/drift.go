package engine

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
)

// A Drift is the error of a clock: the interval is multiplied by 1 + ppm/10⁶.
// The zero Drift is "not set", which differs from PPM(0).
type Drift struct {
	low, high float64
	set       bool
}

// PPM returns a drift of that many parts per million.
func PPM(ppm float64) Drift { return Drift{low: ppm, high: ppm, set: true} }

// PPMBetween returns a drift that is drawn from the whole numbers from low to high.
func PPMBetween(low, high float64) Drift { return Drift{low: low, high: high, set: true} }

// IsZero reports whether d is not set.
func (d Drift) IsZero() bool { return !d.set }

// RangePPM returns the bounds of d, which are equal unless it is drawn.
func (d Drift) RangePPM() (low, high float64) { return d.low, d.high }

// String writes d as in a scenario file: "20" or "-50..50".
func (d Drift) String() string {
	if !d.set {
		return "not set"
	}
	return compiled.Drift{Low: d.low, High: d.high}.String()
}

// MarshalText writes d as [Drift.String] does, and a Drift that is not set as nothing.
func (d Drift) MarshalText() ([]byte, error) {
	if d.IsZero() {
		return nil, nil
	}
	return []byte(d.String()), nil
}

// UnmarshalText reads what [Drift.MarshalText] writes.
func (d *Drift) UnmarshalText(text []byte) error {
	if *d = (Drift{}); len(text) == 0 {
		return nil
	}
	first, second, isRange := strings.Cut(string(text), "..")
	if !isRange {
		second = first
	}
	low, lowErr := strconv.ParseFloat(first, 64)
	high, highErr := strconv.ParseFloat(second, 64)
	if cmp.Or(lowErr, highErr) != nil {
		return fmt.Errorf("%q is not a drift: write ppm as in 20 or -50..50", text)
	}
	*d = PPMBetween(low, high)
	return nil
}
