package script_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/script"
)

func execute(t testing.TB, s *script.Session, code string) script.Result {
	t.Helper()
	result, err := s.Execute(t.Context(), script.Cell{Code: code})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func BenchmarkStart(b *testing.B) {
	for b.Loop() {
		s := script.New()
		execute(b, s, "1 + 1")
		s.Close()
	}
}

func BenchmarkTrivialCell(b *testing.B) {
	for _, earlier := range []int{0, 500, 5000} {
		b.Run(fmt.Sprint("after=", earlier), func(b *testing.B) {
			s := newSession(b)
			for i := range earlier {
				execute(b, s, fmt.Sprintf("v%d := %[1]d; func f%[1]d() int { return v%[1]d }", i))
			}
			for b.Loop() {
				execute(b, s, "x := 1; x + 1")
			}
		})
	}
}

func BenchmarkInterpreted(b *testing.B) {
	for _, c := range [][2]string{
		{"loop", "for i := range 10_000 { n += i * i % 7 }"},
		{"call", "for i := range 10_000 { n = add(n, i) }"},
		{"append", "var s []int; for i := range 10_000 { s = append(s, i) }"},
		{"map", "m := map[int]int{}; for i := range 10_000 { m[i%64]++ }"},
		{"sort", "s := make([]int, 10_000); for i := range s { s[i] = i * 7919 % 10007 }; slices.Sort(s)"},
	} {
		b.Run(c[0], func(b *testing.B) {
			s := newSession(b)
			execute(b, s, "n := 0; func add(a, b int) int { return a + b }")
			for b.Loop() {
				execute(b, s, c[1])
			}
		})
	}
}

func BenchmarkStudy(b *testing.B) {
	b.Run("compiled", func(b *testing.B) {
		s := engine.Scenario{Networks: []engine.Network{{Count: 5, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)}}}
		for b.Loop() {
			// The cell shows its result, and the command prints it.
			if result, err := study.Run(b.Context(), s, study.Options{Trials: 2000}); err != nil || result.String() == "" {
				b.Fatal(err)
			}
		}
	})
	b.Run("cell", func(b *testing.B) {
		s := newSession(b)
		execute(b, s, "s := engine.Scenario{Networks: []engine.Network{{Count: 5, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)}}}")
		for b.Loop() {
			execute(b, s, "study.Run(ctx, s, study.Options{Trials: 2000})")
		}
	})
}

// BenchmarkInterrupt reports the longest time from an interrupt to the end of the cell.
func BenchmarkInterrupt(b *testing.B) {
	for _, c := range [][2]string{
		{"loop", "for {}"},
		{"sleep", "time.Sleep(time.Hour)"},
		{"channel", "<-make(chan int)"},
		{"study", "study.Run(ctx, engine.Scenario{Networks: []engine.Network{{Count: 50, Protocol: engine.BLE, Interval: engine.Ms(7.5)}}}, study.Options{Trials: 1e9})"},
	} {
		b.Run(c[0], func(b *testing.B) {
			s := newSession(b)
			var worst time.Duration
			for b.Loop() {
				ctx, cancel := context.WithTimeout(b.Context(), 50*time.Millisecond)
				if _, err := s.Execute(ctx, script.Cell{Code: c[1]}); kindOf(err) != script.Interrupted {
					b.Fatal(err)
				}
				deadline, _ := ctx.Deadline()
				worst = max(worst, time.Since(deadline))
				cancel()
			}
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
		})
	}
}
