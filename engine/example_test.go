package engine_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
)

// Three links on two channels, and the exact share of their events that collide in the long run.
func Example() {
	s := engine.Scenario{Networks: []engine.Network{
		{Name: "mouse", Interval: engine.Ms(7.5), Channels: 2},
		{Name: "watch", Interval: engine.Ms(28.75), Channels: 2},
		{Name: "phone", Interval: engine.Ms(50), Channels: 2},
	}}
	result, err := engine.Run(context.Background(), s, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result)
	// Output:
	// phone fares worst, and loses 18.1% of its events.
	// Cause: other networks collide with 18.1% of the events of phone on the air.
	// Next: hopskip explain FILE --network phone
	//
	// Long-run collision rates (exact, by method exact); the pattern repeats every 6.9 s
	//
	// Network  Interval  Events collided  Packets collided
	// mouse      7.5 ms            4.67%             3.42%
	// watch    28.75 ms            9.58%             8.96%
	// phone       50 ms            18.1%             9.42%
	//
	// An event is collided when any of its packets is.
	// The scenario leaves values open. This is one draw of them (seed 0, trial 0), and others will differ.
	// Networks without a protocol have perfect clocks here, so two that overlap can do so for ever, and
	//   two that miss each other never meet. Real clocks drift: write protocol: ble, or give drift_ppm.
}

// With a duration, the result holds counts. Here two links want one radio.
func ExampleRun_window() {
	link := engine.Network{Protocol: engine.BLE, Peripheral: "node", Interval: engine.Ms(75), SupervisionTimeout: engine.Ms(1125)}
	up, down := link, link
	up.Name, up.Offset, up.Drift = "up", engine.Ms(0), engine.PPM(5)
	down.Name, down.Offset, down.Drift = "down", engine.Ms(3), engine.PPM(0)

	s := engine.Scenario{Duration: engine.Hours(1), Controller: engine.Zephyr, Networks: []engine.Network{up, down}}
	result, err := engine.Run(context.Background(), s, engine.Options{Network: "down"})
	if err != nil {
		log.Fatal(err)
	}
	n := result.Networks[0]
	fmt.Println(n.EventsBlocked, "of", n.Events, "events blocked, and", n.Drops, "drops")
	// Output:
	// 2878 of 48000 events blocked, and 0 drops
}

func ExampleRun_fractions() {
	s := engine.Scenario{Networks: []engine.Network{
		{Interval: engine.Ms(12.5), Offset: engine.Us(2133), Channels: 1},
		{Interval: engine.Ms(28.75), Offset: engine.Us(27343), Channels: 1},
	}}
	result, err := engine.Run(context.Background(), s, engine.Options{Fractions: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Networks[0].EventFraction, "of the events in every", result.Hyperperiod)
	// Output:
	// 1/23 of the events in every 287.5 ms
}

func ExampleRun_packets() {
	s := engine.Scenario{Duration: engine.Ms(10), Networks: []engine.Network{
		{Name: "a", Interval: engine.Ms(10), Offset: engine.Us(0), Channels: 1},
		{Name: "b", Interval: engine.Ms(10), Offset: engine.Us(500), Channels: 1},
	}}
	_, err := engine.Run(context.Background(), s, engine.Options{OnPacket: func(p engine.Packet) error {
		fmt.Println(p.Network, p.Start, p.End, p.Collided)
		return nil
	}})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// a 0s 296us false
	// a 446us 742us true
	// b 500us 796us true
	// b 946us 1.242ms false
}

func ExamplePredict() {
	p, err := engine.Predict(
		engine.Network{Interval: engine.Ms(100), Offset: engine.Ms(0)},
		engine.Network{Interval: engine.Ms(33.75), Offset: engine.Ms(10.6)},
		engine.Seconds(0))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p)
	// Output:
	// Mode           γ  Next overlap                                  Events between overlaps
	// growing  1.25 ms  event 18 at 1.8 s, with the other's event 53  [1 26]
}

func ExampleExplain() {
	s := engine.Scenario{Networks: []engine.Network{
		{Name: "strap", Protocol: engine.ANT, Profile: engine.HeartRate, Offset: engine.Ms(0)},
		{Name: "pedal", Protocol: engine.ANT, PeriodCounts: 8072, Offset: engine.Ms(100)},
	}}
	e, err := engine.Explain(context.Background(), s, engine.Options{Network: "strap"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Links[0].Culprits[0].Words)
	// Output:
	// strap and pedal drift through each other once every 16.6 min. A pass lasts 1.16 s, in which every event of strap overlaps; the first overlap is at 9.8 min.
}
