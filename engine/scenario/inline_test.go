package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/scenario"
)

func ExampleLoadText() {
	desk, err := scenario.LoadText(`
		duration: 1m
		networks:
		  - {name: mouse, interval: 7.5ms}
		  - name: watch
		    interval: 30ms
	`)
	fmt.Println(desk.Duration, desk.Network("watch").Interval, err)
	// Output: 1m 30ms <nil>
}

func ExampleParseSweep() {
	sweep, err := scenario.ParseSweep(`
		watch.interval: 20ms..25ms step 2.5ms
		count: [2, 3]
	`)
	fmt.Println(sweep[0].Values, sweep[1].Name, sweep[1].Values, err)
	// Output: [20 22.5 25] count [2 3] <nil>
}

func TestFaultsInInlineText(t *testing.T) {
	for text, want := range map[string]string{
		" \n":                        "the sweep is empty",
		"count=2,3":                  "the text:1: sweep: must map keys to their values",
		"count: [2]\nintervl: [5ms]": `the text:2: sweep: unknown key "intervl": did you mean "interval"?`,
		"sweep:\n  count: [two]":     "the text:2: sweep: count",
	} {
		if _, err := scenario.ParseSweep(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
	_, err := scenario.LoadText("\n\tnetworks:\n\t  - {interval: 10ms}\n\t  - {interval: 10ms, channels: 999}")
	if err == nil || !strings.HasPrefix(err.Error(), "the text:4: ") {
		t.Errorf("too many channels in line 4 give %v", err)
	}
}
