package say

import (
	"fmt"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// LongWork is the nanoseconds from which work is worth a warning beforehand.
const LongWork = 4e9

// Work writes an estimate in nanoseconds as in "roughly 20 seconds on one core", and claims no more than one digit.
func Work(nanoseconds float64) string {
	amount, unit := max(nanoseconds/1e9, 1), "second"
	for _, next := range []struct {
		size float64
		name string
	}{{60, "minute"}, {60, "hour"}, {24, "day"}} {
		if amount < next.size {
			break
		}
		amount, unit = amount/next.size, next.name
	}
	step := math.Pow(10, math.Floor(math.Log10(amount)))
	return "roughly " + Plural(int64(math.Round(amount/step)*step), unit) + " on one core"
}

// ShorterWindow names a round duration that has at most a share of a window's work, or returns "" if none does.
func ShorterWindow(window int64, share float64) string {
	for _, d := range []struct {
		ticks int64
		text  string
	}{{tick.Day, "1d"}, {6 * tick.Hour, "6h"}, {tick.Hour, "1h"}, {10 * tick.Minute, "10m"}, {tick.Minute, "1m"}, {10 * tick.Second, "10s"}, {tick.Second, "1s"}} {
		if float64(d.ticks) <= share*float64(window) {
			return fmt.Sprintf(" For a quick look at a shorter time, add --duration %s.", d.text)
		}
	}
	return ""
}
