package plan_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/plan"
)

// Three sensors and a mouse take turns on one hub.
func ExampleRun() {
	both := engine.Choice{Interval: true, Offset: true}
	s := engine.Scenario{Duration: engine.Seconds(10), Networks: []engine.Network{
		{Name: "mouse", Central: "hub", Interval: engine.Ms(7.5), Choose: engine.Choice{Offset: true}},
		{Name: "sensor", Count: 3, Central: "hub", Interval: engine.Ms(20), IntervalMax: engine.Ms(50), Choose: both},
	}}
	result, err := plan.Run(context.Background(), s, plan.Options{Guard: engine.Us(300), Trials: 20})
	if err != nil {
		log.Fatal(err)
	}
	for _, link := range result.Links {
		fmt.Println(link.Name, link.Interval, link.Offset)
	}
	fmt.Println("fits:", result.Fits, "- events lost:", result.After.WorstLossRate)
	// Output:
	// mouse 7.5ms 0s
	// sensor-1 50ms 1.25ms
	// sensor-2 50ms 3.75ms
	// sensor-3 50ms 6.25ms
	// fits: true - events lost: 0
}
