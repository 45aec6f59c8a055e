package frame_test

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/frame"
)

func Example() {
	type measurement struct {
		Phone    string
		Interval engine.Time
		LossRate float64
	}
	bench, err := frame.Of([]measurement{
		{"old", engine.Ms(30), 0.04}, {"old", engine.Ms(30), 0.1}, {"new", engine.Ms(30), 0.02}, {"new", engine.Seconds(1), 0},
	})
	if err != nil {
		panic(err)
	}
	byPhone := bench.Where("interval_ms < 0.5s").GroupBy("phone")
	fmt.Println(byPhone.Summarise(frame.Count(), frame.Mean("loss_rate"), frame.Share("loss_rate > 5%")).Sort("loss_rate_mean"))
	// Output:
	// phone  count  loss_rate_mean  loss_rate > 5%
	// new        1           2.00%              0%
	// old        2           7.00%           50.0%
}
