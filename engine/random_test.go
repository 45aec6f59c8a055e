package engine

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
)

// seeds runs check for each of n seeds, or HOPSKIP_TEST_SCALE times as many.
func seeds(t *testing.T, n int, check func(t *testing.T, g generator)) {
	t.Parallel()
	scale, _ := strconv.Atoi(os.Getenv("HOPSKIP_TEST_SCALE"))
	for seed := range n * max(scale, 1) {
		if check(t, generator{rand.New(rand.NewPCG(uint64(seed), 1))}); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

// A generator makes scenarios that are small, crowded and full of edge cases.
type generator struct{ *rand.Rand }

func (g generator) one(in int) bool        { return g.IntN(in) == 0 }
func (g generator) span(low, high int) int { return low + g.IntN(high-low+1) }

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

// periodic returns networks with a short hyperperiod. Times lie on a coarse grid, so that packets often touch.
func (g generator) periodic() Scenario {
	unit := pick(g, Us(50), Us(50), Ticks(1), Ticks(7), ANTCounts(3))
	channels, s := pick(g, 1, 1, 2, 2, 3, 4, 6, 37), Scenario{Seed: g.Uint64()}
	for i := range g.span(1, 5) {
		n := Network{Name: fmt.Sprint("n", i), Channels: channels, IFS: unit.Mul(int64(g.span(0, 3)))}
		length := g.train(&n, unit)
		steps := pick(g, 12, 16, 18, 20, 24, 24, 30, 36, 45, 48, 60, 72)
		for steps < length {
			steps *= 2
		}
		if g.one(6) && length <= 12 { // an event as long as the interval, or nearly
			steps = length + g.IntN(2)
		}
		n.Interval, n.Offset = unit.Mul(int64(steps)), unit.Mul(int64(g.span(-3*steps, 3*steps)))
		if g.one(3) {
			n.Offset = n.Offset.Add(Ticks(int64(g.span(-1, 1))))
		}
		g.hopping(&n)
		s.Networks = append(s.Networks, n)
	}
	if g.one(3) {
		g.place(&s)
	}
	return s
}

// train gives n its packets, and returns their length in units.
func (g generator) train(n *Network, unit Time) int {
	length := int64(0)
	packets := pick(g, 1, 2, 2, 2, 2, 2, 3, 4, 6, 9)
	if g.one(40) {
		packets = pick(g, 64, 65, 130)
	}
	for range packets {
		n.Packets = append(n.Packets, unit.Mul(int64(g.span(1, 4))))
		length += n.Packets[len(n.Packets)-1].Add(n.IFS).Ticks()
	}
	return int((length - n.IFS.Ticks()) / unit.Ticks())
}

func (g generator) hopping(n *Network) {
	if g.one(8) && n.Channels < 37 {
		n.Channels = g.span(1, 6)
	}
	n.Hop = Int(g.span(0, 40))
	if g.one(4) || n.Channels == 37 && g.one(2) {
		n.ChannelMap = g.Perm(min(n.Channels, 8))[:g.span(1, min(n.Channels, 4))]
	}
}

// place gives positions on a grid, where distances often tie.
func (g generator) place(s *Scenario) {
	s.Room = Room{Width: 6, Depth: 4}
	s.Radio = Radio{PathLossExponent: pick(g, 0, 2, 2.4, 4), CaptureDB: pick(g, nil, DB(0), DB(3), DB(-4), DB(21))}
	s.Radio.AdjacentChannels = g.one(2)
	for i := range s.Networks {
		n := &s.Networks[i]
		n.TxPowerDBm = pick(g, 0.0, 0, 4, -8, -40)
		if n.Central == "" && n.Peripheral == "" && g.one(2) {
			n.CentralAt, n.PeripheralAt = At(float64(g.IntN(3)), 1), At(float64(g.IntN(3)), float64(g.IntN(3)))
		} else if n.Peripheral == "" && g.one(2) {
			n.PeripheralWithin = 1.5
		}
		s.Radio.AdjacentChannels = s.Radio.AdjacentChannels && (n.Channels == 37 || n.Protocol == ANT)
	}
}

// windowed returns a scenario with a duration and any mixture of features.
func (g generator) windowed(events int) Scenario {
	s := g.periodic()
	s.Room, s.Radio = Room{}, Radio{}
	drift, random, sync, shared, latency, timeout := g.one(2), g.one(4), g.one(3), g.one(4), g.one(6), g.one(2)
	shortest, central := s.Networks[0].Interval, map[string]Drift{}
	for i := range s.Networks {
		n := &s.Networks[i]
		n.CentralAt, n.PeripheralAt, n.PeripheralWithin, n.TxPowerDBm = nil, nil, 0, 0
		if drift {
			n.Drift = PPM(pick(g, 0, 1, 0.5, 300, 2500, float64(g.IntN(100_000))))
		}
		if random {
			n.Channels, n.Hop, n.Algorithm, n.ChannelMap = 37, nil, Algorithm2, pick(g, nil, []int{25, 26}, []int{0, 1, 26})
		}
		if sync && !g.one(4) {
			n.Sync = Ticks(1)
			if len(n.Packets) <= 2 {
				n.Sync = pick(g, Ticks(1), n.Packets[0], Ticks((n.Packets[0].Ticks()+1)/2))
			}
		}
		if shared {
			n.Central, n.Peripheral = pick(g, "", "hub", "hub", "relay"), pick(g, "", "tag", "relay")
			if n.Central == n.Peripheral {
				n.Peripheral = ""
			}
			if d, ok := central[n.Central]; ok && n.Central != "" {
				n.Drift = d
			}
			central[n.Central] = n.Drift
		}
		if latency {
			n.Latency = g.IntN(4)
		}
		if timeout {
			n.SupervisionTimeout = n.Interval.Mul(int64((1 + n.Latency) * g.span(2, 4)))
		}
		if n.Interval.Compare(shortest) < 0 {
			shortest = n.Interval
		}
	}
	if s.Policy = pick(g, FirstCome, LeastRecent); timeout && g.one(3) {
		s.Policy = NearestTimeout
	}
	s.Duration = shortest.Mul(int64(g.span(1, events))).Sub(Ticks(int64(g.IntN(2))))
	if s.Duration.Ticks() == 0 {
		s.Duration = Ticks(1)
	}
	if random && g.one(2) && shortest.Compare(Us(144)) > 0 {
		s.Networks = append(s.Networks, Network{Name: "ant", Protocol: ANT, PeriodCounts: g.span(20, 90)})
	}
	if g.one(2) {
		g.place(&s)
		s.Radio.SummedInterference = g.one(3)
		if n := &s.Networks[0]; n.Peripheral == "" && g.one(3) {
			n.PeripheralAt, n.PeripheralWithin = nil, 0
			n.PeripheralPath = []Waypoint{{Ticks(0), Point{}}, {Ticks(s.Duration.Ticks()/2 + 1), Point{X: 8, Y: 3, Z: 1}}}
		}
	}
	return s
}
