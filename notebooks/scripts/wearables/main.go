// Wearables studies a crowd that no scenario file can describe: each person in
// a carriage carries each kind of device with some chance. A Build function
// draws the crowd anew for every trial.
//
//	hopskip script notebooks/scripts/wearables/main.go -trials 500
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

type device struct {
	chance   float64 // that a person carries one; these figures are assumptions
	interval engine.Time
	payload  []int
}

var devices = []device{
	{0.4, engine.Ms(20), []int{120, 0}},   // earbuds
	{0.3, engine.Ms(48.75), []int{0, 20}}, // watch
	{0.1, engine.Ms(500), []int{0, 8}},    // tag
}

// carriage returns a Build function that adds the devices of some people. It
// runs on several cores at once, so it changes only s and draws only from t.
func carriage(people int) func(s *engine.Scenario, t study.Trial) error {
	return func(s *engine.Scenario, t study.Trial) error {
		for range people {
			for _, d := range devices {
				if t.Rand.Float64() < d.chance {
					s.Networks = append(s.Networks, engine.Network{Protocol: engine.BLE, Interval: d.interval, PayloadBytes: d.payload})
				}
			}
		}
		return nil
	}
}

func main() {
	log.SetFlags(0)
	trials := flag.Int64("trials", 500, "how many crowds to draw of each size")
	flag.Parse()

	alone := engine.Scenario{Duration: engine.Seconds(30), Networks: []engine.Network{
		{Name: "hearing aid", Protocol: engine.BLE, Interval: engine.Ms(20), PayloadBytes: []int{160, 0}},
	}}
	fmt.Println("People  Events lost  In the unluckiest 1%")
	for _, people := range []int{5, 20, 80} {
		result, err := study.Run(context.Background(), alone, study.Options{Trials: *trials, Network: "hearing aid", Build: carriage(people)})
		if err != nil {
			log.Fatal(err)
		}
		lost := result.Summaries[0].LossRate
		fmt.Printf("%6d  %11s  %20s\n", people, table.Percent(lost.Mean), table.Percent(lost.Quantile(0.99)))
	}
}
