package engine

import (
	"slices"
	"testing"
)

func TestGamma(t *testing.T) {
	for _, c := range []struct {
		a, b, gamma float64
		mode        Mode
	}{{30, 10, 0, Constant}, {10, 32, 2, Shrinking}, {38, 10, 2, Growing}, {15, 10, 5, Growing}} {
		p, err := Predict(Network{Interval: Ms(c.a), Offset: Ms(0)}, Network{Interval: Ms(c.b), Offset: Ms(3)}, Ms(0))
		if err != nil || p.Mode != c.mode || p.Gamma != Ms(c.gamma) || p.Overlaps {
			t.Errorf("%+v: got %+v, %v", c, p, err)
		}
	}
	if _, err := Predict(Network{Interval: Ms(10)}, Network{Interval: Ms(10)}, Ms(0)); err == nil {
		t.Error("a drawn offset was accepted")
	}
}

func TestPredictFindsEveryOverlap(t *testing.T) {
	seeds(t, 300, func(t *testing.T, g generator) {
		unit := pick(g, int64(1), 1, 1_000_003, 1<<30)
		network := func() Network {
			interval := unit*int64(g.span(1, 400)) + pick(g, 0, g.Int64N(unit))
			return Network{Interval: Ticks(interval), Offset: Ticks(g.Int64N(9*interval) - 4*interval), Packets: []Time{Ticks(1 + g.Int64N(max(1, interval/pick(g, int64(1), 10, 100))))}}
		}
		a, b := network(), network()
		start := func(n Network, k int64) int64 { return n.Offset.Ticks() + k*n.Interval.Ticks() }
		var p Prediction
		j, last := int64(-10_000), int64(0)
		for k, fresh := int64(-5), true; k < 500; k++ {
			if fresh {
				next, err := Predict(a, b, Ticks(start(a, k)))
				if err != nil {
					t.Fatal(err)
				}
				if p.Overlaps && next.Overlaps && !slices.Contains(p.Gaps, next.Event-last) {
					t.Errorf("a gap of %d is not among %v", next.Event-last, p.Gaps)
				}
				p, fresh = next, false
			}
			for start(b, j)+b.Packets[0].Ticks() <= start(a, k) {
				j++
			}
			if overlaps := start(b, j) < start(a, k)+a.Packets[0].Ticks(); overlaps != (p.Overlaps && p.Event == k) || overlaps && p.OtherEvent != j {
				t.Fatalf("event %d overlaps: %v (with %d), but predicted %+v", k, overlaps, j, p)
			} else if overlaps {
				fresh, last = true, k
			}
		}
	})
}
