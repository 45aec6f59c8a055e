package measure

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

var (
	share = Declare(Measure{Name: "test_share", Title: "Share", Kind: Rate})
	delay = DeclareDistribution("test_delay", "Delay")
)

func TestValues(t *testing.T) {
	var v Values
	var d Distribution
	if v.SetDistribution(delay, &d); v != nil {
		t.Fatalf("an empty distribution gave %v", v)
	}
	d.AddN(64e6, 3)
	v.SetDistribution(delay, &d)
	v.Set(share, 0.5)
	v.Set(share, 1+1e-15)
	v.Set(delay.P99, math.NaN())
	if want := (Values{{share, 1}, {delay.Mean, 1e-3}, {delay.P95, 1e-3}, {delay.Max, 1e-3}}); !slices.Equal(v, want) || !math.IsNaN(v.Get(delay.P99)) {
		t.Errorf("got %v, want %v", v, want)
	}
	defer func() {
		if recover() == nil {
			t.Error("an infinite time was accepted")
		}
	}()
	v.Set(delay.Max, math.Inf(1))
}

func TestDistributionAgainstSortedTimes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var d Distribution
		var times []int64
		var sum float64
		for range 1 + random.IntN(300) {
			ticks, n := random.Int64N(1<<random.IntN(44)), 1+random.Int64N(3)
			d.AddN(ticks, n)
			times, sum = append(times, slices.Repeat([]int64{ticks}, int(n))...), sum+float64(ticks*n)
		}
		slices.Sort(times)
		if d.Mean() != sum/float64(len(times)) || d.Max() != times[len(times)-1] {
			t.Fatalf("mean %v and maximum %v of %v", d.Mean(), d.Max(), times)
		}
		for _, percent := range []int{1, 50, 95, 99, 100} {
			want := float64(times[(percent*len(times)+99)/100-1])
			if got := d.Quantile(float64(percent) / 100); math.Abs(got-want) > 0.005*want {
				t.Fatalf("percentile %d is %v, want %v", percent, got, want)
			}
		}
	}
}

func TestWaitFromARandomInstant(t *testing.T) {
	// Of 10 s, 6 are in gaps of 1 s and 4 in one gap. The share of waits up to t > 1 s is (6 + t)/10, and below that 7t/10.
	var d Distribution
	d.AddGaps(tick.Second, 6)
	d.AddGaps(4*tick.Second, 1)
	if d.Mean() != 1.1*tick.Second || d.Max() != 4*tick.Second {
		t.Errorf("mean %v and maximum %v", d.Mean(), d.Max())
	}
	for q, want := range map[float64]float64{0.35: 0.5, 0.7: 1, 0.95: 3.5, 1: 4} {
		if got := d.Quantile(q) / tick.Second; math.Abs(got-want) > 0.005*want {
			t.Errorf("quantile %v is %v s, want %v s", q, got, want)
		}
	}
}
