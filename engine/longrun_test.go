package engine

import (
	"math"
	"reflect"
	"strings"
	"testing"
)

// hard is a crowd on two channels, whose intervals share many primes.
func hard(n int) Scenario {
	return Scenario{Networks: []Network{{Name: "n", Count: n, Interval: Ms(7.5), IntervalMax: Seconds(4), Channels: 2}}}
}

// Intervals that divide one highly composite number give a short hyperperiod, but a formula
// that is large enough for the cache, and for rare digits to share bits.
func TestLargeFormulas(t *testing.T) {
	seeds(t, 4, func(t *testing.T, g generator) {
		const period = 2 * 2 * 2 * 3 * 3 * 5 * 7 * 11 * 13
		s := Scenario{Seed: g.Uint64(), Networks: []Network{{Name: "link", Interval: Ms(1.25), Channels: 2, Packets: []Time{Us(100), Us(200), Us(50)}}}}
		for len(s.Networks) < 500 {
			if steps := int64(g.span(200, 6000)); period%steps == 0 {
				s.Networks = append(s.Networks, Network{Interval: Ms(1.25).Mul(steps), Channels: 2})
			}
		}
		got, want := mustRun(t, s, Options{Network: "link"}).Networks[0], mustRun(t, s, Options{Network: "link", Method: Sweep}).Networks[0]
		if !got.Exact || math.Abs(got.EventRate-want.EventRate) > 1e-13 || math.Abs(got.PacketRate-want.PacketRate) > 1e-13 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	})
}

// Intervals with no common grid give moduli and event numbers beyond 32 bits.
func TestLargeModuli(t *testing.T) {
	seeds(t, 30, func(t *testing.T, g generator) {
		s := Scenario{Seed: g.Uint64()}
		for i := range 3 {
			n := Network{Interval: Ticks(1<<34 + 12345), Offset: Ticks(g.Int64N(1 << 34)), Channels: 3, Hop: Int(1), IFS: Ticks(3), Packets: []Time{Ticks(20), Ticks(30)}}
			if i == 0 {
				n.Interval = Ticks(int64(g.span(53, 200)))
			}
			s.Networks = append(s.Networks, n)
		}
		s.Networks[2].Offset, s.Networks[2].FirstChannel = s.Networks[1].Offset.Add(Ticks(int64(g.IntN(99)))), Int(0)
		s.Networks[1].FirstChannel, s.Networks[1].ChannelMap = Int(0), pick(g, nil, []int{0, 2})
		got := mustRun(t, s, Options{Rank: -1, Fractions: true}).Networks[0]
		want := mustRun(t, s, Options{Rank: -1, Fractions: true, Method: Skip}).Networks[0]
		if got.EventFraction.Cmp(want.EventFraction) != 0 || got.PacketFraction.Cmp(want.PacketFraction) != 0 {
			t.Errorf("got %v and %v, want %v and %v", got.EventFraction, got.PacketFraction, want.EventFraction, want.PacketFraction)
		}
	})
}

func TestHardCaseGetsAMarkedEstimate(t *testing.T) {
	t.Parallel()
	// One tick apart, these two have a hundred million ways to overlap.
	s := Scenario{Networks: []Network{{Name: "a", Interval: Seconds(1), Channels: 1}, {Name: "b", Interval: Ms(10).Add(Ticks(1)), Channels: 1}}}
	r := mustRun(t, s, Options{Network: "a", Jobs: 1})
	n := r.Networks[0]
	if r.Exact || n.Exact || math.Abs(n.EventRate-0.1484) > n.EventMargin || n.EventMargin > 0.05 || !strings.Contains(r.String(), "≈") {
		t.Errorf("got %v", r)
	}
	if again := mustRun(t, s, Options{Network: "a", Jobs: 3}); !reflect.DeepEqual(again.Networks, r.Networks) {
		t.Errorf("with more jobs: %v", again)
	}
}
