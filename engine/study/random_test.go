package study

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// seeds runs check for each of n seeds, or HOPSKIP_TEST_SCALE times as many.
func seeds(t *testing.T, n int, check func(g generator)) {
	t.Helper()
	scale, _ := strconv.Atoi(os.Getenv("HOPSKIP_TEST_SCALE"))
	for seed := range n * max(scale, 1) {
		if check(generator{rand.New(rand.NewPCG(uint64(seed), 3))}); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

// A generator makes studies that are small, crowded and full of edge cases.
type generator struct{ *rand.Rand }

func (g generator) one(in int) bool { return g.IntN(in) == 0 }

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

// periodic returns a scenario whose hyperperiod is short enough to simulate.
func (g generator) periodic() engine.Scenario {
	s, channels := engine.Scenario{Seed: g.Uint64()}, pick(g, 1, 2, 3)
	for i := range 1 + g.IntN(3) {
		n := engine.Network{Name: fmt.Sprint("n", i), Count: pick(g, 0, 1, 2, 3), Channels: channels, Interval: engine.Ms(pick(g, 2.5, 3.75, 5))}
		if g.one(2) {
			n.IntervalMax = engine.Ms(pick(g, 5, 7.5))
		}
		if g.one(5) {
			n.Offset = engine.Us(float64(g.IntN(2000)))
		}
		if g.one(3) {
			n.Packets = pick(g, []engine.Time{engine.Us(400)}, []engine.Time{engine.Us(80), engine.Us(500), engine.Us(80)})
		}
		s.Networks = append(s.Networks, n)
	}
	if g.one(4) {
		s.Room = engine.Room{Width: 6, Depth: 4}
	}
	return s
}

// scenario returns one for the long run, or one with a window and any mixture of a real radio's features.
func (g generator) scenario() engine.Scenario {
	s := g.periodic()
	if g.one(3) {
		return s
	}
	s.Duration = engine.Ms(pick(g, 3.0, 40, 90)) // in the shortest, some networks have no event
	drift, sync, shared, latency := g.one(3), g.one(3), g.one(3), g.one(6)
	for i := range s.Networks {
		n := &s.Networks[i]
		if drift {
			n.Drift = engine.PPMBetween(-5000, 5000)
		}
		if sync && len(n.Packets) < 3 {
			n.Sync = engine.Us(40)
		}
		if shared {
			n.Central = pick(g, "", "hub", "hub")
		}
		if latency {
			n.Latency = g.IntN(2)
		}
		if !g.one(3) {
			n.SupervisionTimeout = engine.Ms(16).Mul(int64(1 + n.Latency))
		}
	}
	return s
}

func (g generator) options(s engine.Scenario) Options {
	o := Options{Trials: pick[int64](g, 1, 2, 7, 25), Threshold: pick(g, 0, 0.25, 0.5), Jobs: pick(g, 1, 2, 5)}
	switch g.IntN(5) {
	case 0:
		o.Rank = pick(g, 1, -1)
	case 1:
		o.Network = pick(g, s.Networks...).Name
	}
	if g.one(3) {
		o.Sweep = append(o.Sweep, Count("n0", 1, 3))
	}
	if g.one(3) {
		o.Sweep = append(o.Sweep, Channels("", 2, 1))
	}
	if g.one(5) {
		o.Build = func(s *engine.Scenario, t Trial) error {
			s.Networks[0].Count, s.Networks[0].Offset = 1+t.Rand.IntN(3), engine.Time{}
			if t.Rand.IntN(2) == 0 {
				s.Networks = append(s.Networks, engine.Network{Name: "visitor", Channels: s.Networks[0].Channels, Interval: engine.Ms(5)})
			}
			return nil
		}
	}
	return o
}

func mustRun(t *testing.T, s engine.Scenario, o Options) *Result {
	t.Helper()
	r, err := Run(context.Background(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// runKeepingRows returns a study's result and all its rows.
func runKeepingRows(t *testing.T, s engine.Scenario, o Options) (r *Result, rows []Row) {
	t.Helper()
	o.OnRows = func(more []Row) error {
		for _, row := range more {
			row.DropTimes = slices.Clone(row.DropTimes)
			rows = append(rows, row)
		}
		return nil
	}
	return mustRun(t, s, o), rows
}

// everything returns all that a result says, to the last bit.
func everything(t *testing.T, r *Result) string {
	t.Helper()
	text, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	for i := range r.Summaries {
		text = fmt.Append(text, r.Summaries[i].LossRate.Bins(), r.Summaries[i].LongestOutageSeconds.Bins())
	}
	return string(text) + r.String()
}

// crowd returns copies of one network.
func crowd(copies, channels int, shortestMs, longestMs float64) engine.Scenario {
	return engine.Scenario{Seed: 1, Networks: []engine.Network{
		{Name: "n", Count: copies, Channels: channels, Interval: engine.Ms(shortestMs), IntervalMax: engine.Ms(longestMs)},
	}}
}
