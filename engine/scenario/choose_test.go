package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestIntervalsFromListsStepsAndPlatforms(t *testing.T) {
	for keys, want := range map[string]string{
		"interval: [45ms, 15ms, 20ms, 15ms]":             "[15 20 45]",
		"interval: [30ms]":                               "[30]",
		"interval: 15ms..65ms step 15ms":                 "[15 30 45 60]",
		"interval: 20ms..50ms, platform: iOS":            "[30 45]",
		"interval: [20ms, 30ms, 60ms], platform: apple":  "[30 60]",
		"interval: [15ms, 21ms, 30ms]":                   "21ms is not legal in BLE",
		"interval: 20ms, platform: apple":                "multiples of 15ms",
		"interval: []":                                   "is empty",
		"interval: 15ms step 15ms":                       "no range",
		"interval: 60ms..15ms step 15ms":                 "run upwards",
		"interval: 15ms..60ms step 0ms":                  "must be positive",
		"interval: 15ms..4s step 1us":                    "too many",
		"interval: [15ms, 3s], supervision_timeout: 4s ": "too short",
	} {
		f, err := Parse("s.yaml", []byte("networks:\n  - {protocol: ble, "+keys+"}"), YAML)
		if err == nil {
			err = f.Scenario.Validate()
		}
		if err != nil {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", keys, err, want)
			}
			continue
		}
		seen := map[float64]bool{}
		for trial := range uint64(60) {
			drawn, err := f.Scenario.Draw(trial)
			if err != nil || drawn.Validate() != nil {
				t.Fatal(keys, err, drawn)
			}
			seen[drawn.Networks[0].Interval.Ms()] = true
		}
		if got := fmt.Sprint(slices.Sorted(maps.Keys(seen))); got != want {
			t.Errorf("%s draws %s, want %s", keys, got, want)
		}
	}
}
