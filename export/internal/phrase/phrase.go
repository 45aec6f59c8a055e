// Package phrase puts the parts of a study into the words that charts and reports share.
package phrase

import (
	"slices"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

var units = map[string]string{"ns": "ns", "us": "µs", "ms": "ms", "s": "s", "h": "h", "m": "m", "db": "dB", "dbm": "dBm", "ppm": "ppm", "bytes": "bytes"}

// The keys of a network that read badly as they are. An axis for one network has that name before the key.
var keys = []struct{ key, words string }{
	{"interval_max", "upper interval"}, {"count", "number of networks"}, {"tx_power", "transmit power"},
	{"phy", "PHY"}, {"ifs", "gap between packets"}, {"interval", "interval"}, {"payload", "payload"}, {"channels", "channels"},
}

// Axis returns the name of a swept axis in words, and its unit: "interval_max_ms" gives "upper interval" and "ms".
func Axis(a study.Axis) (words, unit string) {
	name := a.Name
	if cut := strings.LastIndexByte(name, '_'); cut > 0 && units[name[cut+1:]] != "" {
		name, unit = name[:cut], units[name[cut+1:]]
	}
	for _, k := range keys {
		switch network, ok := strings.CutSuffix(name, "_"+k.key); {
		case name == k.key:
			return k.words, unit
		case ok && k.key == "count":
			return "copies of " + network, unit
		case ok:
			return k.words + " of " + network, unit
		}
	}
	return strings.ReplaceAll(name, "_", " "), unit
}

var nouns = map[string]string{"count": "network", "channels": "channel"}

// Point returns the swept values of a point, as in "2 channels, payload 27 bytes", but for those of some axes.
func Point(sweep []study.Axis, p study.Point, except ...int) string {
	var parts []string
	for i, a := range sweep {
		switch words, unit := Axis(a); {
		case slices.Contains(except, i):
		case nouns[a.Name] != "" && a.Labels == nil:
			parts = append(parts, Count(int64(p.Values[i]), nouns[a.Name]))
		case strings.HasPrefix(words, "copies of ") && p.Labels[i] != "1":
			parts = append(parts, p.Labels[i]+" "+words)
		case strings.HasPrefix(words, "copies of "):
			parts = append(parts, "1 copy"+strings.TrimPrefix(words, "copies"))
		default:
			parts = append(parts, strings.TrimSpace(words+" "+p.Labels[i]+" "+unit))
		}
	}
	return strings.Join(parts, ", ")
}

// Capital returns the text with a capital at its start.
func Capital(text string) string {
	for _, first := range text {
		return string(unicode.ToUpper(first)) + strings.TrimPrefix(text, string(first))
	}
	return text
}

// Count returns a number and a noun, as in "1 trial" and "1,000 trials".
func Count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return table.Count(n) + " " + noun
}
