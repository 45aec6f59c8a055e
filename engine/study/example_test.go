package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// Three networks on two channels collide in almost a fifth of their events. That is the
// mean: most links lose nothing, and the unlucky ones lose everything.
func ExampleRun() {
	s := engine.Scenario{Seed: 1, Networks: []engine.Network{{Name: "link", Count: 3, Channels: 2, Interval: engine.Ms(7.5)}}}
	result, err := study.Run(context.Background(), s, study.Options{Trials: 10_000})
	if err != nil {
		log.Fatal(err)
	}
	rate := result.Summaries[0].EventRate
	low, high := rate.CI()
	fmt.Printf("mean %.3f (%.3f to %.3f), median %v, 95th percentile %v\n", rate.Mean, low, high, rate.Quantile(0.5), rate.Quantile(0.95))
	// Output:
	// mean 0.186 (0.180 to 0.192), median 0, 95th percentile 1
}

func ExampleAxis() {
	s := engine.Scenario{Networks: []engine.Network{{Channels: 2, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)}}}
	result, err := study.Run(context.Background(), s, study.Options{Trials: 5000, Rank: 1, Sweep: []study.Axis{study.Count("", 2, 3, 5)}})
	if err != nil {
		log.Fatal(err)
	}
	for _, summary := range result.Summaries {
		formula, _ := summary.ClosedForm()
		fmt.Printf("%s networks: %.3f, by the formula %.3f\n", summary.Point.Labels[0], summary.EventRate.Mean, formula)
	}
	// Output:
	// 2 networks: 0.029, by the formula 0.030
	// 3 networks: 0.051, by the formula 0.052
	// 5 networks: 0.092, by the formula 0.094
}

// Build draws what a scenario cannot: here, how many phones there are.
func ExampleTrial() {
	s := engine.Scenario{Networks: []engine.Network{{Name: "watch", Interval: engine.Ms(30)}}}
	result, err := study.Run(context.Background(), s, study.Options{
		Trials: 1000, Network: "watch",
		Build: func(s *engine.Scenario, t study.Trial) error {
			s.Networks = append(s.Networks, engine.Network{Name: "phone", Count: 1 + t.Rand.IntN(10), Interval: engine.Ms(11.25)})
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.Summaries[0].LossRate.Mean)
	// Output:
	// 0.020
}

func ExampleResult_Replay() {
	s := engine.Scenario{Networks: []engine.Network{{Name: "link", Count: 4, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)}}}
	result, err := study.Run(context.Background(), s, study.Options{Trials: 100})
	if err != nil {
		log.Fatal(err)
	}
	worst := result.Worst()
	fixed, err := result.Replay(worst.Point.Index, worst.LossRate.MaxTrial)
	if err != nil {
		log.Fatal(err)
	}
	again, err := engine.Run(context.Background(), fixed, engine.Options{Network: worst.LossRate.MaxNetwork})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f in the study, %.4f alone\n", worst.LossRate.Max, again.Networks[0].LossRate)
	// Output:
	// 0.0274 in the study, 0.0274 alone
}

func ExampleCapacity() {
	s := engine.Scenario{Networks: []engine.Network{{Name: "sensor", Channels: 3, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)}}}
	result, err := study.Capacity(context.Background(), s, study.CapacityOptions{MaxLoss: 0.1, Trials: 2000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Finding())
	// Output:
	// 8 copies of sensor fit before the mean loss rate passes 10.0%. That holds with 95% confidence.
}
