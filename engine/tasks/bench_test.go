package tasks

import (
	"fmt"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// BenchmarkMethods sets skipping against plain simulation, from a nearly idle resource to a busy one.
func BenchmarkMethods(b *testing.B) {
	for _, count := range []int{3, 30} {
		for _, load := range []float64{0.001, 0.01, 0.1, 0.2, 0.8} {
			s := Set{Duration: engine.Minutes(10), Tasks: []Task{{
				Count: count, Period: engine.Ms(15), PeriodMax: engine.Ms(25), Drift: engine.PPMBetween(-500, 500), Length: engine.Ms(20 * load / float64(count)),
			}}}
			for _, method := range []engine.Method{engine.Events, engine.Skip, engine.Auto} {
				b.Run(fmt.Sprintf("tasks=%d/load=%v/%s", count, load, method), func(b *testing.B) {
					var jobs int64
					for b.Loop() {
						jobs += mustRun(b, s, Options{Method: method}).Jobs
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(jobs), "ns/job")
				})
			}
		}
	}
}
