//go:build linux || darwin

package main

import (
	"github.com/hopskip-sim/hopskip/engine"
)

// The workloads of this file are scenarios as people write them: BLE with supervision timeouts, controllers and traffic.
// The baseline knows none of that, so it runs as many plain events in a crowd of the same size.

var month, minute = engine.Hours(30 * 24), engine.Minutes(1)

// links returns BLE links with intervals of 7.5 to 100 ms, changed as the function says.
func links(name string, count int, change func(*engine.Network)) engine.Network {
	n := networks(count, 0, engine.BLE, engine.Time{}).Networks[0]
	n.Name, n.SupervisionTimeout = name, engine.Seconds(4)
	change(&n)
	return n
}

func idle(n *engine.Network) {
	n.Interval, n.IntervalMax, n.PayloadBytes = engine.Ms(60), engine.Time{}, []int{0, 0}
}

func besideBaseline(name string, target float64, window engine.Time, all ...engine.Network) workload {
	plain := engine.Network{Name: "n", Channels: 37, Interval: all[0].Interval, IntervalMax: all[0].IntervalMax}
	for _, n := range all {
		plain.Count += n.Count
	}
	scenario := func(networks ...engine.Network) job {
		return job{Scenario: engine.Scenario{Seed: 1, Duration: window, Networks: networks}}
	}
	return workload{name, scenario(all...), scenario(plain), target}
}

var relay = besideBaseline("relay", 50, month,
	links("up", 1, func(n *engine.Network) { idle(n); n.Peripheral, n.Drift = "node", engine.PPM(20) }),
	links("down", 1, func(n *engine.Network) { idle(n); n.Central, n.Drift = "node", engine.PPM(-13) }))

var realWorkloads = []workload{
	relay,
	besideBaseline("hub", 1000, month, links("n", 16, func(n *engine.Network) { idle(n); n.Central = "hub" })),
	besideBaseline("crowd-mixed", 12, minute,
		links("a", 334, func(*engine.Network) {}),
		links("b", 333, func(n *engine.Network) { n.PHY, n.PayloadBytes = engine.PHY2M, []int{0, 244} }),
		links("c", 333, func(n *engine.Network) { n.PayloadBytes = []int{27, 0, 27, 0} })),
	besideBaseline("crowd-sync", 5, minute, links("n", 1000, func(n *engine.Network) { n.Sync = engine.Us(40) })),
	besideBaseline("crowd-dense", 20, engine.Seconds(10), links("n", 10_000, func(*engine.Network) {})),
	besideBaseline("crowd-data", 3, minute, links("n", 300, func(n *engine.Network) { n.Uplink = engine.Messages(20, engine.Ms(200)) })),
	beacons(),
}

// beacons gives the baseline the advertisers' mean interval, which is 5 ms longer for their random delay.
func beacons() workload {
	w := besideBaseline("beacons", 5, engine.Minutes(10),
		engine.Network{Name: "tag", Kind: engine.Advertiser, Count: 1000, Interval: engine.Seconds(1)},
		engine.Network{Name: "gateway", Kind: engine.Scanner, Interval: engine.Ms(100), Window: engine.Ms(100)})
	w.baseline.Scenario.Networks[0].Interval = engine.Ms(1005)
	return w
}
