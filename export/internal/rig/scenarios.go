package rig

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// Markup is a name that a careless page would run.
const Markup = "</script><b>x"

// Must returns a value that a test cannot do without.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Sprint("setting up a test: ", err))
	}
	return value
}

// Refused checks that an error says all of some words.
func Refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one that says %q", err, word)
		}
	}
}

// Run runs trial 0 of a valid scenario.
func Run(s engine.Scenario) *engine.Result {
	return Must(engine.Run(context.Background(), s, engine.Options{}))
}

// Study runs a valid study.
func Study(s engine.Scenario, o study.Options) *study.Result {
	return Must(study.Run(context.Background(), s, o))
}

// Paper has three networks on two channels at 7.5 ms, which lose 18.8% of their events.
func Paper() engine.Scenario {
	return engine.Scenario{Seed: 1, Networks: []engine.Network{{Name: "link", Count: 3, Interval: engine.Ms(7.5), Channels: 2}}}
}

// Alone has one network, which loses nothing.
func Alone(name string) engine.Scenario {
	return engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{{
		Name: name, Interval: engine.Ms(30), SupervisionTimeout: engine.Ms(200), CentralAt: engine.At(0, 0), PeripheralAt: engine.At(1, 0),
	}}}
}

// Ward has some of everything: places, a path, lost sync, latency, both algorithms, ANT+, and a hub.
// The hub's links overlap for 0.3 s in every 4 s, so the one with the given name drops.
func Ward(name string) engine.Scenario {
	return engine.Scenario{
		Duration: engine.Seconds(10), Seed: 7, Room: engine.Room{Width: 8, Depth: 6},
		Networks: []engine.Network{
			{Name: "monitor", Central: "hub", Interval: engine.Ms(10), Offset: engine.Ms(0), CentralAt: engine.At(4, 3), PeripheralAt: engine.At(1, 1), Channels: 4},
			{
				Name: name, Central: "hub", Interval: engine.Us(10025), Offset: engine.Ms(8), CentralAt: engine.At(4, 3), PeripheralAt: engine.At(7, 5),
				Channels: 4, SupervisionTimeout: engine.Ms(200),
			},
			{
				Name: "trolley", Interval: engine.Ms(7.5), IntervalMax: engine.Ms(20), Channels: 4, Sync: engine.Us(40), CentralAt: engine.At(6, 1),
				PeripheralPath: []engine.Waypoint{{Time: engine.Seconds(0), At: engine.Point{X: 2, Y: 5}}, {Time: engine.Seconds(10), At: engine.Point{X: 7, Y: 2}}},
			},
			{Name: "watch", Protocol: engine.BLE, Interval: engine.Ms(30), Latency: 2, SupervisionTimeout: engine.Seconds(1), PeripheralWithin: 1},
			{Name: "strap", Protocol: engine.ANT, Profile: engine.HeartRate, PeripheralWithin: 1},
		},
	}
}

// Gym has copies of one network whose clocks drift, so that some drop in some trials.
func Gym(name string) engine.Scenario {
	return engine.Scenario{Duration: engine.Seconds(5), Seed: 3, Networks: []engine.Network{{
		Name: name, Count: 4, Interval: engine.Ms(30), Drift: engine.PPMBetween(-500, 500), Channels: 1, SupervisionTimeout: engine.Ms(300), Sync: engine.Us(40),
	}}}
}
