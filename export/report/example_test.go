package report_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/report"
)

func ExampleRun() {
	ctx := context.Background()
	s := engine.Scenario{Networks: []engine.Network{
		{Name: "watch", Interval: engine.Ms(30), Offset: engine.Ms(0), Channels: 1},
		{Name: "mouse", Interval: engine.Ms(7.5), Offset: engine.Us(500), Channels: 1},
	}}
	result, err := engine.Run(ctx, s, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	page, err := report.Run(ctx, s, result)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(page.Findings[1]) // page.Save("report.html") writes it all
	// Output: Faring worst, watch loses 100% of its events, and 50.0% of its packets collide.
}
