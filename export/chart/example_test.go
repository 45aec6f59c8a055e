package chart_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/chart"
)

func ExampleSweep() {
	s := engine.Scenario{Networks: []engine.Network{{Count: 3, Interval: engine.Ms(7.5), Channels: 2}}}
	upper := study.IntervalMax("", engine.Ms(7.5), engine.Ms(30), engine.Ms(100))
	result, err := study.Run(context.Background(), s, study.Options{Trials: 100, Sweep: []study.Axis{upper}})
	if err != nil {
		log.Fatal(err)
	}
	c, err := chart.Sweep(result, chart.PacketRate, chart.LogY())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(c) // c.Save("sweep.html") or c.Save("sweep.svg") writes it
	// Output: Chart: Packets collided against upper interval
}

func ExampleLines() {
	c, err := chart.Lines(
		chart.Plot{X: chart.Axis{Title: "distance", Unit: "m"}, Y: chart.Axis{Title: "Events lost", Percent: true}},
		chart.Series{Name: "measured", X: []float64{1, 2, 4}, Y: []float64{0.01, 0.04, 0.12}, Style: chart.Dots},
		chart.Series{Name: "simulated", X: []float64{1, 2, 4}, Y: []float64{0.01, 0.03, 0.13}},
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Title())
	// Output: Events lost against distance
}
