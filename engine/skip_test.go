package engine

import "testing"

// Over a long window, skip takes the overlaps with each other network in strands. Times on a grid put
// phases on the edges of the window, and a drift of a few ticks makes them enter and leave it.
func TestSkipEqualsSweepInStrands(t *testing.T) {
	seeds(t, 150, func(t *testing.T, g generator) {
		unit, channels, random := pick(g, Ticks(1), Ticks(16), Us(37)), pick(g, 1, 2, 5, 37, 200), g.one(3)
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(pick[int64](g, 20_000, 200_000, 3_000_000))}
		for range g.span(2, 4) {
			n := g.onGrid(unit, channels, pick(g, 2, 2, 4), 30, pick(g, 40, 120))
			if n.Drift = PPM(pick(g, 0., 0, 7, 300, 20_000)); random {
				n.Channels, n.Algorithm, n.ChannelMap = 37, Algorithm2, pick(g, nil, []int{3, 4, 30})
			}
			s.Networks = append(s.Networks, g.copiesOnGrid(unit, n, pick(g, 1, 1, 3))...)
		}
		want := countsOf(mustRun(t, s, Options{Method: Sweep}))
		wantCounts(t, "skip", countsOf(mustRun(t, s, Options{Method: Skip, Jobs: g.span(1, 3)})), want)
	})
}

// Each core's span has a lead, which ends in the middle of a word of masks. A silence across that end must not be cut there.
func TestSkipFindsDropsAcrossSpans(t *testing.T) {
	seeds(t, 20, func(t *testing.T, g generator) {
		n := Network{Channels: 1, Packets: []Time{Us(150)}, Interval: Ms(1), Drift: PPM(0), SupervisionTimeout: Ms(25)}
		s := Scenario{Seed: g.Uint64(), Duration: Seconds(1000), Networks: []Network{n}}
		s.Networks[0].Name = "ours"
		for _, us := range []float64{1012.1, 613.3, 1370.7} { // long silences, and single losses between them
			n.Interval = Us(us)
			s.Networks = append(s.Networks, n)
		}
		want := countsOf(mustRun(t, s, Options{Method: Sweep, Jobs: 1, Network: "ours"}))
		wantCounts(t, "skip", countsOf(mustRun(t, s, Options{Method: Skip, Jobs: 4, Network: "ours"})), want)
	})
}
