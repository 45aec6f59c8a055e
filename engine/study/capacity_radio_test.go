package study

import (
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestCapacityOfOneController(t *testing.T) {
	s := engine.Scenario{Duration: engine.Seconds(1), Controller: engine.Nordic, Networks: []engine.Network{
		{Protocol: engine.BLE, Central: "hub", Interval: engine.Ms(20), EventLength: engine.Ms(2.5), SupervisionTimeout: engine.Seconds(4)},
	}}
	r, err := Capacity(t.Context(), s, CapacityOptions{MaxLoss: 0.01, Trials: 16})
	if err != nil || r.Copies != 8 || strings.Contains(r.String(), "taking turns") {
		t.Errorf("got %v, %v", r, err)
	}
	// Links that take turns do not drop, so that limit alone must not pass for an answer.
	r, err = Capacity(t.Context(), s, CapacityOptions{MaxDropChance: 0.2, Trials: 16})
	if err != nil || !r.Capped || r.Copies != mostOnOneRadio || !strings.Contains(strings.Join(r.Notes, " "), "of their events are blocked") {
		t.Errorf("got %v, %v", r, err)
	}
}
