// Package say holds what the engine's packages share in naming things and writing results.
package say

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/table"
)

// NetworkName returns the name of network number index of a scenario: the given one, or else "net1" and so on.
func NetworkName(given string, index int) string {
	if given != "" {
		return given
	}
	return "net" + strconv.Itoa(index+1)
}

// Plural writes a count with its noun, as in "1 trial" and "2,000 trials".
func Plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return table.Count(n) + " " + noun
}

// List writes names in a sentence. Of more than most, which is at least three, it gives three and counts the rest.
func List(names []string, most int) string {
	switch n := len(names); {
	case n == 1:
		return names[0]
	case n <= most:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:3], ", "), len(names)-3)
}

// OrNull returns x for JSON, in which a NaN must be null.
func OrNull(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}

// Busiest returns a sentence for each of the two devices whose radios are reserved most.
func Busiest[Device fmt.Stringer](devices []Device, reserved func(Device) float64) (sentences []string) {
	devices = slices.SortedStableFunc(slices.Values(devices), func(a, b Device) int { return cmp.Compare(reserved(b), reserved(a)) })
	for _, d := range devices[:min(2, len(devices))] {
		sentences = append(sentences, d.String())
	}
	return sentences
}
