// Intervals studies which connection interval serves a new sensor best among
// ten other BLE links. It stores every trial in intervals.parquet, and draws
// intervals.html.
//
//	hopskip script notebooks/scripts/intervals/main.go -trials 2000
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/chart"
)

func main() {
	log.SetFlags(0)
	trials := flag.Int64("trials", 2000, "how many rooms to draw for each interval")
	flag.Parse()

	// The neighbours use the round intervals that most products do.
	room := engine.Scenario{Duration: engine.Minutes(1), Networks: []engine.Network{
		{Name: "sensor", Protocol: engine.BLE, Interval: engine.Ms(30)},
		{Name: "mouse", Count: 4, Protocol: engine.BLE, Interval: engine.Ms(7.5)},
		{Name: "phone", Count: 6, Protocol: engine.BLE, Interval: engine.Ms(30)},
	}}
	result, err := export.Trials(context.Background(), "intervals.parquet", room, study.Options{
		Trials:  *trials,
		Network: "sensor",
		Sweep:   []study.Axis{study.Interval("sensor", study.Times(engine.Ms(25), engine.Ms(35), engine.Ms(1.25))...)},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result)

	// The mean hardly depends on the interval. The unlucky room does.
	plot, err := chart.Sweep(result, chart.Band(0.01, 0.99), chart.Title("Events that the sensor loses"))
	if err != nil {
		log.Fatal(err)
	}
	if err := plot.Save("intervals.html"); err != nil {
		log.Fatal(err)
	}
	fmt.Println("Wrote intervals.parquet and intervals.html.")
}
