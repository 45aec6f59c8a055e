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

// withSync gives most networks a sync that no packet of their central is shorter than.
func (g generator) withSync(unit Time, n Network) Network {
	if !g.one(5) {
		n.Sync = pick(g, Ticks(1), unit, unit)
		if len(n.Packets) <= 2 && g.one(2) {
			n.Sync = n.Packets[0]
		}
	}
	return n
}

// In a dense crowd, the sweep settles most events on a grid of cells. The crowds here are just dense enough
// for that, so that many packets still get through. Some trains are long, and have several pieces.
func TestSweepEqualsEventsInDenseCrowds(t *testing.T) {
	seeds(t, 120, func(t *testing.T, g generator) {
		unit, channels, sync := pick(g, Ticks(3), Ticks(1024), Us(37)), g.span(1, 3), g.one(3)
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(pick[int64](g, 3000, 3000, 3000, 60_000))}
		for underWay, want := 0.0, float64(channels)*(2+4*g.Float64()); underWay < want; {
			n := g.onGrid(unit, channels, pick(g, 2, 4, 8, 10), 90, 200)
			if sync {
				n = g.withSync(unit, n)
			}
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

// Where a few trains meet often, the sweep looks up in a table what they do to each other.
func TestSweepEqualsEventsOnMixedTrains(t *testing.T) {
	seeds(t, 40, func(t *testing.T, g generator) {
		unit, channels, packets := pick(g, Ticks(1), Ticks(1024), Us(37)), g.span(1, 3), pick(g, 2, 5, 8, 12)
		s, sync := Scenario{Seed: g.Uint64(), Duration: unit.Mul(pick[int64](g, 400_000, 400_000, 400_000, 400_000, 4_000_000))}, packets <= 8 && g.one(3)
		for range g.span(2, 3) {
			n := g.onGrid(unit, channels, packets, 100, 130)
			if sync {
				n = g.withSync(unit, n)
			}
			s.Networks = append(s.Networks, g.copiesOnGrid(unit, n, 4)...)
		}
		if !sync && g.one(3) {
			g.place(&s)
		}
		wantSweepEqualsEvents(t, g, s)
	})
}

// With lost sync, a packet can depend on a chain of earlier ones, which may cross the slices and begin before time 0.
func TestSweepEqualsEventsWithLostSync(t *testing.T) {
	seeds(t, 200, func(t *testing.T, g generator) {
		unit, channels, packets := pick(g, Ticks(1), Ticks(1024), Us(37)), g.span(1, 2), pick(g, 2, 2, 4, 8)
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(pick[int64](g, 100, 100, 1000, 1000, 150_000))}
		for range g.span(1, 4) {
			n := g.withSync(unit, g.onGrid(unit, channels, packets, 8*packets, 30*packets))
			s.Networks = append(s.Networks, g.copiesOnGrid(unit, n, g.span(1, 4))...)
		}
		wantSweepEqualsEvents(t, g, s)
	})
}

// A great crowd is paired a channel at a time. It may have more trains than a table, or than a ref can tell apart.
func TestSweepEqualsEventsInGreatCrowds(t *testing.T) {
	seeds(t, 9, func(t *testing.T, g generator) {
		unit, trains, sync := Us(37), pick(g, 2, 50, 300), g.one(3)
		s, packets := Scenario{Seed: g.Uint64(), Duration: unit.Mul(60_000)}, pick(g, 2, 4)
		for range trains {
			n := g.onGrid(unit, 37, packets, 1000, 1400)
			if n.Count, n.Packets[0] = 3000/trains, n.Packets[0].Add(Us(float64(g.IntN(37)))); sync {
				n = g.withSync(unit, n)
			}
			s.Networks = append(s.Networks, n)
		}
		if !sync && g.one(3) {
			s.Room = Room{Width: 30, Depth: 20}
		}
		wantSweepEqualsEvents(t, g, s)
	})
}
