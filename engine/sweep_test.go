package engine

import "testing"

// onGrid returns a network whose times are whole units, or a tick beside them, so that they fall on the edges of cells and tables.
func (g generator) onGrid(unit Time, channels, mostPackets, shortest, longest int) Network {
	n := Network{Channels: channels, IFS: unit.Mul(int64(g.span(0, 3))), Interval: unit.Mul(int64(g.span(shortest, longest)))}
	for range g.span(1, mostPackets) {
		n.Packets = append(n.Packets, unit.Mul(int64(g.span(1, 5))))
	}
	if g.one(2) {
		n.SupervisionTimeout = n.Interval.Mul(int64(g.span(3, 40))).Add(Ticks(int64(g.span(-1, 1))))
	}
	return n
}

func (g generator) copiesOnGrid(unit Time, n Network, count int) (copies []Network) {
	for range count {
		n.Interval = n.Interval.Add(Ticks(int64(g.span(0, 1))))
		n.Offset = unit.Mul(int64(g.IntN(200))).Add(Ticks(int64(g.span(-1, 1))))
		copies = append(copies, n)
	}
	return copies
}

func wantSweepEqualsEvents(t *testing.T, g generator, s Scenario) {
	t.Helper()
	want := countsOf(mustRun(t, s, Options{Method: Events}))
	wantCounts(t, "sweep", countsOf(mustRun(t, s, Options{Method: Sweep, Jobs: g.span(1, 3)})), want)
}

// In a dense crowd, the sweep settles most events on a grid of cells. The crowds here are just dense enough
// for that, so that many packets still get through.
func TestSweepEqualsEventsInDenseCrowds(t *testing.T) {
	seeds(t, 60, func(t *testing.T, g generator) {
		unit, channels := pick(g, Ticks(3), Ticks(1024), Us(37)), g.span(1, 3)
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(pick[int64](g, 3000, 3000, 60_000))}
		for underWay, want := 0.0, float64(channels)*(2+2*g.Float64()); underWay < want; {
			n := g.onGrid(unit, channels, pick(g, 2, 4, 10), 90, 200)
			length := n.IFS.Mul(int64(len(n.Packets) - 1))
			for _, packet := range n.Packets {
				length = length.Add(packet)
			}
			s.Networks = append(s.Networks, g.copiesOnGrid(unit, n, 8)...)
			underWay += 8 * float64(length.Ticks()) / float64(n.Interval.Ticks())
		}
		wantSweepEqualsEvents(t, g, s)
	})
}

// Where a few trains meet often, the sweep looks their losses up in a table for each pair.
func TestSweepEqualsEventsOnMixedTrains(t *testing.T) {
	seeds(t, 6, func(t *testing.T, g generator) {
		unit, channels := pick(g, Ticks(1), Ticks(1024), Us(37)), g.span(1, 3)
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(4_000_000)}
		for range 2 {
			s.Networks = append(s.Networks, g.copiesOnGrid(unit, g.onGrid(unit, channels, 5, 40, 60), 2)...)
		}
		wantSweepEqualsEvents(t, g, s)
	})
}

// With lost sync, a reply can depend on a chain of earlier ones, which may cross the slices and begin before time 0.
func TestSweepEqualsEventsWithLostSync(t *testing.T) {
	seeds(t, 150, func(t *testing.T, g generator) {
		unit, channels := pick(g, Ticks(1), Ticks(1024), Us(37)), g.span(1, 2)
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(pick[int64](g, 100, 100, 1000, 1000, 150_000))}
		for range g.span(1, 4) {
			n := g.onGrid(unit, channels, 2, 14, 60)
			if !g.one(5) {
				n.Sync = pick(g, Ticks(1), unit, n.Packets[0])
			}
			s.Networks = append(s.Networks, g.copiesOnGrid(unit, n, g.span(1, 4))...)
		}
		wantSweepEqualsEvents(t, g, s)
	})
}
