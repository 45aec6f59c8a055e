package record

import (
	"math"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// Over a whole window, the lanes of a hub must add up to what a run says of it.
func TestLanesAgreeWithTheRun(t *testing.T) {
	s := engine.Scenario{Duration: engine.Seconds(1), Controller: engine.NimBLE, Networks: []engine.Network{
		{Name: "sensor", Count: 8, Protocol: engine.BLE, Central: "hub", Interval: engine.Ms(30), Uplink: engine.Messages(20, engine.Ms(100))},
	}}
	result, err := engine.Run(t.Context(), s, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	timeline, err := Lanes(t.Context(), s, 0, "sensor-3", engine.Ms(0), s.Duration)
	if err != nil || len(timeline.Lanes) != 8 || timeline.Lanes[0].Network != "sensor-3" {
		t.Fatalf("got %+v, %v", timeline, err)
	}
	var reserved float64
	for _, l := range timeline.Lanes {
		if want := result.Network(l.Network).EventsBlocked; int64(len(l.Blocked)) != want {
			t.Errorf("%s has %d blocked events, want %d", l.Network, len(l.Blocked), want)
		}
		for _, r := range l.Reserved {
			reserved += min(r.End.Seconds(), 1) - max(r.Start.Seconds(), 0)
		}
	}
	if want := result.Devices[0].ReservedShare; math.Abs(reserved-want) > 0.002 || want < 0.5 {
		t.Errorf("the lanes reserve %v of the time, want %v", reserved, want)
	}
}
