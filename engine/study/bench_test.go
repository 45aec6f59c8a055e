package study

import (
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// BenchmarkTrial gives the time of one trial in the engine alone, and in a study on one core, with rows, and on two.
func BenchmarkTrial(b *testing.B) {
	windowed := crowd(5, 37, 7.5, 100)
	windowed.Duration = engine.Seconds(1)
	for _, c := range []struct {
		name string
		s    engine.Scenario
		rank int
	}{
		{"paper-2", crowd(2, 37, 7.5, 312.5), 1},
		{"paper-5", crowd(5, 2, 7.5, 100), 1},
		{"paper-5-all", crowd(5, 2, 7.5, 100), 0},
		{"window", windowed, 0},
	} {
		b.Run(c.name+"/engine", func(b *testing.B) {
			runner, err := engine.NewRunner(c.s, engine.Options{Rank: c.rank, Jobs: 1})
			for trial := uint64(0); err == nil && b.Loop(); trial++ {
				_, err = runner.Run(b.Context(), trial)
			}
			if err != nil {
				b.Fatal(err)
			}
		})
		study := func(name string, o Options) {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				o.Trials, o.Rank = int64(b.N), c.rank
				if _, err := Run(b.Context(), c.s, o); err != nil {
					b.Fatal(err)
				}
			})
		}
		study("study", Options{Jobs: 1})
		study("rows", Options{Jobs: 1, OnRows: func([]Row) error { return nil }})
		study("two-cores", Options{Jobs: 2})
	}
}

// BenchmarkPaperSweep is the paper's first experiment, in which setting up each point counts too.
func BenchmarkPaperSweep(b *testing.B) {
	o := Options{Trials: 1000, Rank: 1, Sweep: []Axis{IntervalMax("", Times(engine.Ms(7.5), engine.Ms(625), engine.Ms(1.25))...)}}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Run(b.Context(), crowd(2, 37, 7.5, 7.5), o); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*1000*len(o.Sweep[0].Values)), "ns/trial")
}
