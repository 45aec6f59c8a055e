package measure

import (
	"math/rand/v2"
	"testing"
)

func TestARecorderEqualsADistribution(t *testing.T) {
	for seed := range uint64(40) {
		g := rand.New(rand.NewPCG(seed, 2))
		var r Recorder
		var want Distribution
		usual, spread := g.Int64N(1<<g.IntN(62)), int64(1)<<g.IntN(40)
		for range []int{5, 100, 200_000}[seed%3] {
			time := usual + g.Int64N(spread)
			if g.IntN(50) == 0 {
				time = g.Int64N(1 << g.IntN(62))
			}
			r.Add(time)
			want.Add(time)
		}
		got := r.Distribution()
		if got.Mean() != want.Mean() || got.Max() != want.Max() {
			t.Errorf("seed %d: mean %v and maximum %d, want %v and %d", seed, got.Mean(), got.Max(), want.Mean(), want.Max())
		}
		for _, q := range []float64{0, 0.01, 0.5, 0.95, 0.999} {
			if got.Quantile(q) != want.Quantile(q) {
				t.Errorf("seed %d: quantile %v is %v, want %v", seed, q, got.Quantile(q), want.Quantile(q))
			}
		}
	}
}
