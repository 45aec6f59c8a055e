package main

import "testing"

func TestEveryRecordingIsMatched(t *testing.T) {
	all, err := compareAll(t.Context())
	if err != nil || len(all) < 96 {
		t.Fatalf("%d cases, %v", len(all), err)
	}
	for _, c := range all {
		if c.values == 0 || c.misses != nil {
			t.Errorf("%s %s: of %d values, these differ: %v", c.controller, c.name, c.values, c.misses)
		}
	}
}
