package plan

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func problemOf(t *testing.T, s engine.Scenario, o Options) *problem {
	t.Helper()
	p, err := newProblem(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	p.scale = 1
	return p
}

// takeTurns tries every interval and offset, in whole slots, and marks each radio's slots over a common period.
func takeTurns(networks []engine.Network, guardSlots int, busy map[string]*[840]bool) bool {
	if len(networks) == 0 {
		return true
	}
	n := networks[0]
	for interval := int(n.Interval.Ticks() / slot); interval <= int(n.IntervalMax.Ticks()/slot); interval++ {
		for offset := range interval {
			if !n.Choose.Offset && offset != int(n.Offset.Ticks()/slot)%interval {
				continue
			}
			next, free := map[string]*[840]bool{}, true
			for device, slots := range busy {
				next[device] = new(*slots)
			}
			for _, device := range []string{n.Central, n.Peripheral} {
				for at := 0; device != "" && at < 840; at++ {
					if (at+interval-offset)%interval < int(n.Packets[0].Ticks()/slot)+guardSlots {
						free, next[device][at] = free && !next[device][at], true
					}
				}
			}
			if free && takeTurns(networks[1:], guardSlots, next) {
				return true
			}
		}
	}
	return false
}

func TestScheduleIsFoundWheneverThereIsOne(t *testing.T) {
	random, outcomes := rand.New(rand.NewPCG(1, 1)), map[bool]int{}
	for round := range 300 {
		s, guard := engine.Scenario{Duration: engine.Ticks(840 * slot)}, random.IntN(5)/4
		var copies []engine.Network
		for range 2 + random.IntN(2) {
			shortest := 3 + random.Int64N(6)
			n := engine.Network{
				Central: "hub", Count: 1 + random.IntN(4)/3, Choose: both, Packets: []engine.Time{engine.Ticks(slot * (1 + random.Int64N(4)/3))},
				Interval: engine.Ticks(shortest * slot), IntervalMax: engine.Ticks(min(8, shortest+random.Int64N(4)) * slot),
			}
			if random.IntN(4) == 0 {
				n.Offset, n.Choose.Offset = engine.Ticks(random.Int64N(20)*slot), false
			}
			if len(s.Networks) == 0 {
				n.Peripheral, n.Choose.Offset = "tag", true
			} else if random.IntN(4) == 0 {
				n.Central, n.Peripheral = "phone", "tag"
			}
			s.Networks, copies = append(s.Networks, n), append(copies, slices.Repeat([]engine.Network{n}, n.Count)...)
		}
		want := takeTurns(copies, guard, map[string]*[840]bool{"hub": {}, "phone": {}, "tag": {}})
		outcomes[want]++

		p := problemOf(t, s, Options{Guard: engine.Ticks(int64(guard) * slot)})
		g := p.connect(p.findGroups()[0].members, false)[0]
		settings, outcome := p.solve(t.Context(), g, p.guard, math.MaxInt32)
		if outcome == undecided || (outcome == found) != want {
			t.Fatalf("round %d: the outcome is %d, but exhaustive search says %v: %+v", round, outcome, want, s.Networks)
		}
		if !want {
			continue
		}
		plan := p.start()
		for m, i := range g.members {
			plan[i].interval, plan[i].offset = settings[m].interval, settings[m].offset
		}
		r, err := engine.Run(t.Context(), p.fill(plan), engine.Options{Method: engine.Events})
		if err != nil || slices.ContainsFunc(r.Networks, func(n engine.NetworkResult) bool { return n.EventsBlocked > 0 }) || p.scheduleOf(g, plan).Gap.Ticks() < p.guard {
			t.Fatalf("round %d: %v\n%v", round, err, r)
		}
	}
	if min(outcomes[true], outcomes[false]) < 50 {
		t.Errorf("the cases are one-sided: %v", outcomes)
	}
}

// Schedules of uneven links hold at every drift that their clock can have.
func TestSchedulesSurviveDrift(t *testing.T) {
	random, schedules := rand.New(rand.NewPCG(2, 2)), 0
	for round := range 40 {
		s := engine.Scenario{Duration: engine.Seconds(3)}
		for range 2 + random.IntN(8) {
			shortest := 7.5 * float64(1+random.IntN(8))
			s.Networks = append(s.Networks, engine.Network{
				Central: "hub", Drift: engine.PPMBetween(-500, 300), Interval: engine.Ms(shortest), IntervalMax: engine.Ms(shortest * (1 + random.Float64())),
				PayloadBytes: []int{random.IntN(252), random.IntN(252)}, Choose: both,
			})
		}
		p := problemOf(t, s, Options{})
		g := p.findGroups()[0]
		p.survey(t.Context(), g, 1e7)
		for _, option := range g.options[:min(3, len(g.options))] {
			plan := p.start()
			for m, i := range g.members {
				plan[i].interval, plan[i].offset = option[m].interval, option[m].offset
			}
			for _, ppm := range []float64{-500, 0, 300} {
				planned := p.fill(plan)
				for i := range planned.Networks {
					planned.Networks[i].Drift = engine.PPM(ppm)
				}
				if schedules++; lost(t, planned, 0) > 0 {
					t.Fatalf("round %d loses events at %v ppm: %v", round, ppm, plan)
				}
			}
		}
	}
	if schedules < 100 {
		t.Errorf("only %d schedules were tried", schedules)
	}
}

func smallProblem(random *rand.Rand) engine.Scenario {
	s := engine.Scenario{Seed: random.Uint64(), Duration: engine.Ms(400)}
	for i := range 3 {
		shortest := 7.5 + 1.25*float64(random.IntN(6))
		n := engine.Network{
			Interval: engine.Ms(shortest), IntervalMax: engine.Ms(shortest + 1.25*float64(1+random.IntN(3))), Channels: 1 + random.IntN(2),
			Packets: []engine.Time{engine.Us(float64(300 + random.IntN(2000)))}, SupervisionTimeout: engine.Ms(float64(50 + random.IntN(50))),
			Central: []string{"", "hub"}[random.IntN(2)], Choose: engine.Choice{Interval: i == 0 || random.IntN(4) > 0, Offset: random.IntN(4) == 0},
		}
		s.Networks = append(s.Networks, n)
	}
	return s
}

// Both ways of searching end at the least risk of all, though neither simulates every plan.
func TestSearchEqualsExhaustiveSearch(t *testing.T) {
	random, all, simulated := rand.New(rand.NewPCG(3, 3)), 0, 0
	for round := range 60 {
		p := problemOf(t, smallProblem(random), Options{})
		p.groups = p.findGroups()
		p.eachGroup(func(g *group) { p.survey(t.Context(), g, scheduleWork) })
		newSearcher := func() *searcher {
			r := p.newSearcher(t.Context(), 0)
			r.draws = 20
			return r
		}
		plain, best := newSearcher(), score{math.Inf(1)}
		for _, plan := range p.combinations() {
			if d := plain.draft(t.Context(), plan, new(float64)); d != nil {
				s, err := plain.judge(t.Context(), d, score{math.Inf(1)})
				if err != nil {
					t.Fatal(err)
				}
				if all++; s.compare(best) < 0 {
					best = s
				}
			}
		}
		bounded := newSearcher()
		if complete, err := bounded.enter(t.Context(), p.combinations(), 1); !complete || err != nil || bounded.score != best {
			t.Errorf("round %d: the bounded search has %v (%v, %v), want %v", round, bounded.score, complete, err, best)
		}
		simulated += bounded.simulated
		local := newSearcher()
		if err := local.explore(t.Context()); err != nil || !local.score.ties(best) {
			t.Errorf("round %d: the descents have %v (%v), want %v", round, local.score, err, best)
		}
	}
	if simulated*3 > all*2 {
		t.Errorf("the floors ruled out little: %d of %d plans were simulated", simulated, all)
	}
}

// Here the judge owes nothing to the planner: it simulates every pair of intervals at every offset.
func TestPlanEqualsBruteForce(t *testing.T) {
	link := engine.Network{
		Central: "hub", Interval: engine.Ms(7.5), IntervalMax: engine.Ms(15), Packets: []engine.Time{engine.Ms(2)},
		SupervisionTimeout: engine.Ms(60), Choose: engine.Choice{Interval: true},
	}
	s := engine.Scenario{Duration: engine.Seconds(3), Networks: []engine.Network{link, link}}
	worst := func(a, b engine.Time) (risk [3]float64) {
		fixed := engine.Scenario{Duration: engine.Ticks(a.Ticks() / slot * b.Ticks() * 2), Networks: []engine.Network{link, link}}
		for offset := int64(1); offset < b.Ticks(); offset += slot / 5 {
			n := fixed.Networks
			n[0].Interval, n[0].IntervalMax, n[0].Offset, n[1].Interval, n[1].IntervalMax, n[1].Offset = a, a, engine.Us(0), b, b, engine.Ticks(offset)
			r, err := engine.Run(t.Context(), fixed, engine.Options{Method: engine.Events})
			if err != nil {
				t.Fatal(err)
			}
			for _, n := range r.Networks {
				risk = [3]float64{max(risk[0], float64(min(1, n.Drops))), max(risk[1], float64(n.LongestOutageEvents)), max(risk[2], float64(n.EventsBlocked)/float64(n.Events))}
			}
		}
		return risk
	}
	best := [3]float64{math.Inf(1)}
	for a := int64(6); a <= 12; a++ {
		for b := a; b <= 12; b++ {
			if risk := worst(engine.Ticks(a*slot), engine.Ticks(b*slot)); slices.Compare(risk[:], best[:]) < 0 {
				best = risk
			}
		}
	}
	r, err := Run(t.Context(), s, Options{Trials: 10, TimeLimit: engine.Hours(1)})
	if err != nil {
		t.Fatal(err)
	}
	if got := worst(r.Links[0].Interval, r.Links[1].Interval); got != best || !r.Exhaustive {
		t.Errorf("the plan's drop, outage and loss are %v, want %v:\n%v", got, best, r)
	}
}

// Links share a clock only if they drift alike, and BLE links only if they have one central.
func TestClocksMatchTheDraws(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		var s engine.Scenario
		for range 4 {
			s.Networks = append(s.Networks, engine.Network{
				Interval: engine.Ms(10), Count: random.IntN(3), Protocol: []engine.Protocol{"", engine.BLE}[random.IntN(2)], Choose: engine.Choice{Offset: true},
				Central: []string{"", "a", "b"}[random.IntN(3)], Drift: []engine.Drift{{}, {}, {}, engine.PPM(20), engine.PPMBetween(100, 200)}[random.IntN(5)],
			})
		}
		if s.Validate() != nil {
			continue
		}
		links := problemOf(t, s, Options{}).links
		drifts := make([][8]float64, len(links))
		for trial := range 8 {
			drawn, _ := s.Draw(uint64(trial))
			for i, n := range drawn.Networks {
				if drifts[i][trial], _ = n.Drift.RangePPM(); drifts[i][trial] < links[i].clock.lowPPM || drifts[i][trial] > links[i].clock.highPPM {
					t.Fatalf("link %d has %v, outside %+v", i, n.Drift, links[i].clock)
				}
			}
		}
		for i := range links {
			for j := range i {
				oneCentral := links[i].central() != "" && links[i].central() == links[j].central()
				if shared := links[i].clock == links[j].clock; shared && drifts[i] != drifts[j] || oneCentral && !shared || shared && !oneCentral && links[i].IsBLE() {
					t.Fatalf("clocks %+v and %+v drew %v and %v", links[i].clock, links[j].clock, drifts[i], drifts[j])
				}
			}
		}
	}
}
