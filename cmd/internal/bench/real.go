//go:build linux || darwin

package main

import (
	"github.com/hopskip-sim/hopskip/engine"
)

// The workloads of this file are scenarios as people write them: BLE with supervision timeouts, controllers and traffic.
// The baseline knows none of that, so it runs as many plain events in a crowd of the same size.

var month, day, minute = engine.Hours(30 * 24), engine.Hours(24), engine.Minutes(1)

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

// relayOf returns two idle links that share a radio, on different clocks, both changed as the function says.
func relayOf(name string, target float64, window engine.Time, change func(*engine.Network)) workload {
	return besideBaseline(name, target, window,
		links("up", 1, func(n *engine.Network) { idle(n); n.Peripheral, n.Drift = "node", engine.PPM(20); change(n) }),
		links("down", 1, func(n *engine.Network) { idle(n); n.Central, n.Drift = "node", engine.PPM(-13); change(n) }))
}

func hubOf(name string, target float64, window engine.Time, change func(*engine.Network)) workload {
	return besideBaseline(name, target, window, links("n", 16, func(n *engine.Network) { idle(n); n.Central = "hub"; change(n) }))
}

func unchanged(*engine.Network) {}

// sending gives a link a message every 200 ms.
func sending(bytes int) func(*engine.Network) {
	return func(n *engine.Network) { n.PayloadBytes, n.Uplink = nil, engine.Messages(bytes, engine.Ms(200)) }
}

func saturated(n *engine.Network) { n.PayloadBytes, n.Uplink = nil, engine.Saturated() }

func dataCrowd(count int, window engine.Time) workload {
	return besideBaseline("crowd-data", 3, window, links("n", count, sending(20)))
}

// oneLink returns a month of a link that nothing disturbs.
func oneLink(change func(*engine.Network)) job {
	j := besideBaseline("", 0, month, links("n", 1, func(n *engine.Network) { idle(n); change(n) })).job
	j.Scenario.Controller = engine.Zephyr
	return j
}

// twoRooms returns two crowds with data that have no channel in common.
func twoRooms() job {
	room := func(name string, channels ...int) engine.Network {
		return links(name, 50, func(n *engine.Network) { sending(20)(n); n.ChannelMap = channels })
	}
	j := besideBaseline("", 0, engine.Hours(2), room("a", 0, 1, 2, 3, 4, 5), room("b", 10, 11, 12, 13, 14, 15)).job
	j.Scenario.Controller = engine.Zephyr
	return j
}

var relay = relayOf("relay", 50, month, unchanged)

var realWorkloads = []workload{
	relay,
	hubOf("hub", 1000, month, unchanged),
	besideBaseline("crowd-mixed", 12, minute,
		links("a", 334, unchanged),
		links("b", 333, func(n *engine.Network) { n.PHY, n.PayloadBytes = engine.PHY2M, []int{0, 244} }),
		links("c", 333, func(n *engine.Network) { n.PayloadBytes = []int{27, 0, 27, 0} })),
	besideBaseline("crowd-sync", 5, minute, links("n", 1000, func(n *engine.Network) { n.Sync = engine.Us(40) })),
	besideBaseline("crowd-dense", 20, engine.Seconds(10), links("n", 10_000, unchanged)),
	dataCrowd(300, minute),
	beacons(),
}

// harderWorkloads have no targets. They show where the short cuts end.
var harderWorkloads = []workload{
	relayOf("relay, unequal intervals", 0, month, func(n *engine.Network) {
		if n.Name == "down" {
			n.Interval = engine.Ms(63.75)
		}
	}),
	relayOf("relay, idealised radios", 0, month, func(n *engine.Network) {
		n.CentralController, n.PeripheralController = engine.NoController, engine.NoController
	}),
	relayOf("relay, messages", 0, month, sending(20)),
	relayOf("relay, 1% loss", 0, day, func(n *engine.Network) { n.BackgroundLoss = engine.Chance(0.01) }),
	relayOf("relay, saturated", 0, engine.Minutes(20), saturated),
	hubOf("hub, messages", 0, day.Mul(3), sending(20)),
	hubOf("hub, 1% loss", 0, hour, func(n *engine.Network) { n.BackgroundLoss = engine.Chance(0.01) }),
	hubOf("hub, drawn intervals", 0, engine.Minutes(20), func(n *engine.Network) { n.IntervalMax = engine.Ms(200) }),
	besideBaseline("crowd-data, 100 bytes", 0, minute, links("n", 300, sending(100))),
	besideBaseline("crowd-data, latency 4", 0, minute, links("n", 300, func(n *engine.Network) { sending(20)(n); n.Latency = 4 })),
}

// beacons gives the baseline the advertisers' mean interval, which is 5 ms longer for their random delay.
func beacons() workload {
	w := besideBaseline("beacons", 5, engine.Minutes(10),
		engine.Network{Name: "tag", Kind: engine.Advertiser, Count: 1000, Interval: engine.Seconds(1)},
		engine.Network{Name: "gateway", Kind: engine.Scanner, Interval: engine.Ms(100), Window: engine.Ms(100)})
	w.baseline.Scenario.Networks[0].Interval = engine.Ms(1005)
	return w
}
