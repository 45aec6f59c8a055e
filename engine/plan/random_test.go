package plan

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

func pick[T any](random *rand.Rand, values ...T) T { return values[random.IntN(len(values))] }

func randomScenario(random *rand.Rand) engine.Scenario {
	s := engine.Scenario{Seed: random.Uint64(), Duration: pick(random, engine.Ticks(1), engine.Ms(300), engine.Seconds(2)), Policy: pick(random, "", engine.LeastRecent)}
	if random.IntN(4) == 0 {
		s.Room = engine.Room{Width: 10, Depth: 10}
	}
	for range 1 + random.IntN(4) {
		n := engine.Network{
			Count: random.IntN(4), Interval: engine.Ms(pick(random, 7.5, 10, 30)), Protocol: pick(random, "", engine.BLE),
			Central: pick(random, "", "hub", "hub", "phone"), Peripheral: pick(random, "", "", "tag", "phone"), Latency: random.IntN(5) / 4,
			Offset: pick(random, engine.Time{}, engine.Time{}, engine.Us(0), engine.Ms(-3), engine.Hours(1)), Drift: pick(random, engine.Drift{}, engine.Drift{}, engine.PPM(20)),
			PayloadBytes: []int{random.IntN(252), random.IntN(252)}, SupervisionTimeout: pick(random, engine.Time{}, engine.Ms(200)),
			Choose: engine.Choice{Interval: random.IntN(3) > 0, Offset: random.IntN(3) > 0},
		}
		n.IntervalMax = pick(random, engine.Time{}, n.Interval.Mul(2), n.Interval.Mul(5))
		if random.IntN(8) == 0 {
			n = engine.Network{Count: 2, Protocol: engine.ANT, Interval: engine.ANTCounts(8070), IntervalMax: engine.ANTCounts(8192), Choose: n.Choose}
		}
		s.Networks = append(s.Networks, n)
	}
	return s
}

// Whatever the mix, a plan is valid, keeps to its ranges, and its schedules hold in the plain simulator.
func TestRandomPlansKeepTheirWord(t *testing.T) {
	random, schedules := rand.New(rand.NewPCG(5, 5)), 0
	for round := range 150 {
		s, guard := randomScenario(random), engine.Us(pick(random, 0., 200))
		if _, err := newProblem(t.Context(), s, Options{}); err != nil {
			continue
		}
		r, err := run(t.Context(), s, Options{Guard: guard, Trials: 2}, 0.002, time.Hour)
		if err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		if _, err := json.Marshal(r); err != nil || r.String() == "" {
			t.Fatalf("round %d: %v", round, err)
		}
		links := r.Links
		for _, n := range s.Networks {
			for copyNumber, l := range links[:max(n.Count, 1)] { // a central puts the later copies behind an offset
				if l.Chosen.Interval && (l.Interval.Compare(n.Interval) < 0 || l.Interval.Compare(n.IntervalMax) > 0) || !n.Choose.Offset && copyNumber == 0 && l.Offset != n.Offset {
					t.Fatalf("round %d: %+v does not keep to %+v", round, l, n)
				}
			}
			links = links[max(n.Count, 1):]
		}
		drawn, err := r.Scenario.Draw(9)
		if err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		for _, schedule := range r.Schedules {
			alone := drawn
			alone.Duration, alone.Networks = engine.Seconds(2), slices.DeleteFunc(slices.Clone(drawn.Networks), func(n engine.Network) bool { return !slices.Contains(schedule.Links, n.Name) })
			plain, err := engine.Run(t.Context(), alone, engine.Options{Method: engine.Events})
			if schedules++; err != nil || schedule.Gap.Compare(guard) < 0 || slices.ContainsFunc(plain.Networks, func(n engine.NetworkResult) bool { return n.EventsBlocked > 0 }) {
				t.Fatalf("round %d: %v\n%v\n%v", round, err, r, plain)
			}
		}
	}
	if schedules < 20 {
		t.Errorf("only %d schedules were tried", schedules)
	}
}
