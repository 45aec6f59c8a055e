package engine_test

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
)

func ExampleScenario_Clone() {
	desk := engine.Scenario{Networks: []engine.Network{{Name: "mouse", Interval: engine.Ms(7.5)}, {Interval: engine.Ms(30)}}}
	slower := desk.Clone()
	slower.Network("mouse").Interval = engine.Ms(15)
	fmt.Println(desk.Network("mouse").Interval, slower.Network("mouse").Interval)
	fmt.Println(desk.Network("net2").Interval, desk.Network("watch") == nil)
	// Output:
	// 7.5ms 15ms
	// 30ms true
}
