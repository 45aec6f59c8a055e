// Package label reads what the name of a column or a field says, and writes its numbers.
package label

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// units are the words by which a name gives its unit.
var units = map[string]string{
	"ns": "ns", "us": "µs", "ms": "ms", "s": "s", "seconds": "s", "h": "h", "hours": "h", "m": "m", "metres": "m",
	"db": "dB", "dbm": "dBm", "ppm": "ppm", "hz": "Hz", "khz": "kHz", "mhz": "MHz", "kbits": "kbit/s", "bytes": "bytes",
	"rate": "%", "share": "%", "chance": "%", "margin": "%", "utilisation": "%",
}

var (
	wordInName    = lazy.Regexp(`\p{Lu}?\p{Ll}+\d*|\p{Lu}+\d*`)
	unitSpellings = strings.NewReplacer(
		"DBm", "_dbm", "KHz", "_khz", "MHz", "_mhz", "kbit_s", "kbits", "KbitS", "_kbits", "KbitPerSecond", "_kbits")
)

// Unit returns the unit that the name of a column or a field gives: "ms" for interval_ms, and "dBm" for
// TxPowerDBm. For a share from 0 to 1, such as loss_rate, it is "%". Without one it is "".
func Unit(name string) string {
	words := wordInName().FindAllString(unitSpellings.Replace(name), -1)
	for i, word := range slices.Backward(words) {
		word = strings.ToLower(word)
		switch unit := units[word]; {
		case word == "trial" || word == "trials" || word == "count":
			return "" // as in loss_rate_max_trial
		case unit != "" && (i > 0 || len(word) > 1):
			return unit
		}
	}
	return ""
}

// Number writes x with four significant digits, but with all of those before the point, and in
// full if it has at most three decimals, as an interval of 1001.25 has. NaN reads as "n/a".
func Number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "n/a"
	case size < 1e6 && x != math.Trunc(x) && x == math.Round(1000*x)/1000:
		return strconv.FormatFloat(x, 'f', -1, 64)
	case size >= 999.95 && size < 1e15:
		return table.Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// Nearest returns the name that someone who wrote another one probably meant, or "" if none is near:
// one with a slip of the keyboard, or else the shortest that contains it or that it starts with.
func Nearest(written string, choices []string) string {
	nearest, near := suggest.Nearest(written, choices)
	if near {
		return nearest
	}
	nearest, written = "", strings.ToLower(written)
	for _, name := range choices {
		lower := strings.ToLower(name)
		related := len(written) > 2 && strings.Contains(lower, written) || len(lower) > 2 && strings.HasPrefix(written, lower)
		if related && (nearest == "" || len(name) < len(nearest)) {
			nearest = name
		}
	}
	return nearest
}
