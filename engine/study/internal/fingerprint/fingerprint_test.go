package fingerprint

import (
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func textOf[Scenario any](t *testing.T, s Scenario) string {
	t.Helper()
	text, err := Append(nil, s)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// These types stand for those of a later version: they have new fields, and the old ones in another order.
type (
	Scenario struct {
		Controller string
		Seed       uint64
		Networks   []engine.Network
		Duration   engine.Time
		Radio      Radio
		Room       engine.Room
		Policy     engine.Policy
		Uplink     traffic
		Require    []string `json:"-"`
	}
	Radio struct {
		Noise                                *float64
		PathLossExponent                     float64
		CaptureDB                            *float64
		SummedInterference, AdjacentChannels bool
	}
	traffic struct {
		Every     engine.Time
		saturated bool
		first     engine.Time
	}
)

func TestNewFieldsCountOnlyWhenSet(t *testing.T) {
	networks := []engine.Network{{Name: "a", Interval: engine.Ms(7.5)}}
	stored := textOf(t, engine.Scenario{Networks: networks, Seed: 3, Controller: engine.NoController})
	later := Scenario{Controller: "none", Networks: networks, Seed: 3}
	if got := textOf(t, later); got != stored {
		t.Fatalf("fields that are not set changed the text:\n%s%s", got, stored)
	}
	seen := map[string]int{stored: -1}
	for i, change := range []func(*Scenario){
		func(s *Scenario) { s.Controller = "" },
		func(s *Scenario) { s.Controller = "zephyr" },
		func(s *Scenario) { s.Radio.Noise = new(0.0) },
		func(s *Scenario) { s.Require = []string{"drops == 0"} },
		func(s *Scenario) { s.Uplink.Every = engine.Ms(0) },
		func(s *Scenario) { s.Uplink.saturated = true },
		func(s *Scenario) { s.Uplink.first = engine.Ms(1) },
		func(s *Scenario) { s.Uplink.first = engine.Ms(2) },
	} {
		s := later
		change(&s)
		if other, same := seen[textOf(t, s)]; same {
			t.Errorf("change %d gives the text of change %d", i, other)
		}
		seen[textOf(t, s)] = i
	}
}
