package plan

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

var both = engine.Choice{Interval: true, Offset: true}

// quick plans with a fiftieth of the usual work and no limit that a slow machine could reach.
func quick(t *testing.T, s engine.Scenario, o Options) *Result {
	t.Helper()
	r, err := run(t.Context(), s, o, 0.02, time.Hour)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func hub(links int, protocol engine.Protocol) engine.Scenario {
	return engine.Scenario{Duration: engine.Seconds(5), Controller: engine.NoController, Networks: []engine.Network{{
		Name: "sensor", Count: links, Central: "hub", Protocol: protocol, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(20),
		Packets: []engine.Time{engine.Us(2120), engine.Us(80)}, Choose: both,
	}}}
}

// lost returns the events that the plain simulator loses in a trial.
func lost(t *testing.T, s engine.Scenario, trial uint64) (events int64) {
	t.Helper()
	r, err := engine.Run(t.Context(), s, engine.Options{Method: engine.Events, Trial: trial})
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range r.Networks {
		events += n.EventsLost
	}
	return events
}

func TestEightLinksFit(t *testing.T) {
	for _, c := range []struct {
		protocol   engine.Protocol
		guard, gap engine.Time
	}{{"", engine.Time{}, engine.Us(150)}, {"", engine.Us(150), engine.Us(150)}, {engine.BLE, engine.Us(100), engine.Us(149)}} {
		r := quick(t, hub(8, c.protocol), Options{Guard: c.guard})
		if !r.Fits || r.After.WorstLossRate != 0 || r.Before.LossRate < 0.5 || len(r.Schedules) != 1 || r.Schedules[0].Gap != c.gap {
			t.Fatalf("%+v:\n%v", c, r)
		}
		// Events that are longer by the gap still fit, and a microsecond more does not.
		for extra, fits := range map[engine.Time]bool{c.gap: true, c.gap.Add(engine.Us(1)): false} {
			for i := range r.Scenario.Networks {
				n := &r.Scenario.Networks[i]
				if n.Packets = []engine.Time{engine.Us(2350).Add(extra)}; c.protocol == engine.BLE {
					n.Drift = engine.PPM(-50)
				}
			}
			if got := lost(t, r.Scenario, 0); (got == 0) != fits {
				t.Errorf("%+v: events longer by %v lose %d", c, extra, got)
			}
		}
	}
}

func TestHundredsOfLinksFit(t *testing.T) {
	s := hub(300, engine.BLE)
	s.Networks[0].IntervalMax = engine.Seconds(4)
	if r, err := run(t.Context(), s, Options{Trials: 1}, 0.1, time.Hour); err != nil || !r.Fits || r.After.WorstLossRate != 0 {
		t.Error(err, r)
	}
}

func TestOverruns(t *testing.T) {
	misfit := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{
		{Name: "a", Central: "hub", Interval: engine.Ms(7.5), Packets: []engine.Time{engine.Ms(2)}, Choose: engine.Choice{Offset: true}},
		{Name: "b", Central: "hub", Interval: engine.Ms(10), Packets: []engine.Time{engine.Ms(2)}, Choose: engine.Choice{Offset: true}},
	}}
	jammed := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{
		{Name: "a", Channels: 1, Interval: engine.Ms(10), IntervalMax: engine.Ms(10), Offset: engine.Us(0), SupervisionTimeout: engine.Ms(100), Choose: both},
		{Name: "jammer", Channels: 1, Interval: engine.Ms(1), Packets: []engine.Time{engine.Ms(1)}},
	}}
	for _, c := range []struct {
		s     engine.Scenario
		guard engine.Time
		want  Overrun
	}{
		{hub(9, ""), engine.Time{}, Overrun{RadioTime, "hub", engine.Us(1150), "105.75%"}},
		{hub(8, ""), engine.Us(151), Overrun{RadioTime, "hub", engine.Us(8), "guard time of 151 µs"}},
		{hub(8, engine.BLE), engine.Us(150), Overrun{Turns, "hub", engine.Us(1), "no schedule"}}, // a fast clock leaves 19.999 ms
		{misfit, engine.Time{}, Overrun{Turns, "hub", engine.Us(750), "no common divisor above 2.5 ms"}},
		{jammed, engine.Time{}, Overrun{Timeout, "a", engine.Ms(910), "still drops in 100%"}},
	} {
		r := quick(t, c.s, Options{Guard: c.guard})
		if r.Fits || len(r.Overruns) != 1 {
			t.Fatalf("want one overrun like %+v:\n%v", c.want, r)
		}
		got := r.Overruns[0]
		if !strings.Contains(got.Words, c.want.Words) || got.Budget != c.want.Budget || got.Name != c.want.Name || got.By != c.want.By {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
		if err := r.Scenario.Validate(); err != nil || !strings.Contains(r.String(), "does not fit") {
			t.Errorf("%v\n%v", err, r)
		}
	}
}

// mixed has two hubs, a link that shares a peripheral with one of them, and a crowd that cannot be planned.
func mixed() engine.Scenario {
	ble := func(n engine.Network) engine.Network {
		n.Protocol, n.Interval, n.IntervalMax, n.SupervisionTimeout = engine.BLE, engine.Ms(30), engine.Ms(60), engine.Seconds(1)
		return n
	}
	return engine.Scenario{Seed: 7, Duration: engine.Seconds(4), Networks: []engine.Network{
		ble(engine.Network{Count: 3, Central: "left", Choose: both}),
		ble(engine.Network{Name: "watch", Central: "right", Peripheral: "watch", Choose: both}),
		ble(engine.Network{Name: "ring", Central: "right", Choose: both}),
		ble(engine.Network{Name: "phone", Peripheral: "watch", Choose: engine.Choice{Interval: true}}),
		ble(engine.Network{Count: 3}),
	}}
}

func TestFiguresAreThoseOfFreshDraws(t *testing.T) {
	s := mixed()
	r := quick(t, s, Options{Trials: 25})
	if !reflect.DeepEqual(s, mixed()) {
		t.Error("the scenario was changed")
	}
	for _, side := range []struct {
		s     engine.Scenario
		worst Risk
		of    func(Link) Risk
	}{{s, r.Before, func(l Link) Risk { return l.Before }}, {r.Scenario, r.After, func(l Link) Risk { return l.After }}} {
		want, worst := make([]Risk, len(r.Links)), 0.0
		for trial := range uint64(25) {
			plain, err := engine.Run(t.Context(), side.s, engine.Options{Method: engine.Events, Trial: trial})
			if err != nil {
				t.Fatal(err)
			}
			highest := 0.0
			for i, n := range plain.Networks {
				if n.Name != r.Links[i].Name {
					t.Fatalf("link %d is %s, but %s in the scenario", i, r.Links[i].Name, n.Name)
				}
				want[i].DropChance += float64(min(n.Drops, 1)) / 25
				want[i].LossRate += n.LossRate / 25
				want[i].LongestOutageEvents, highest = max(want[i].LongestOutageEvents, n.LongestOutageEvents), max(highest, n.LossRate)
			}
			worst += highest / 25
		}
		for i, l := range r.Links {
			if got := side.of(l); math.Abs(got.DropChance-want[i].DropChance)+math.Abs(got.LossRate-want[i].LossRate) > 1e-12 || got.LongestOutageEvents != want[i].LongestOutageEvents {
				t.Errorf("%s: got %+v, want %+v", l.Name, got, want[i])
			}
		}
		if math.Abs(side.worst.LossRate-worst) > 1e-12 || worst == 0 {
			t.Errorf("the worst link loses %v, want %v", side.worst.LossRate, worst)
		}
	}
	if len(r.Scenario.Networks) != 7 || r.Scenario.Networks[6].Count != 3 || !r.Links[5].Offset.IsZero() || r.Links[5].Interval.IsZero() {
		t.Errorf("only what was marked may be filled in: %+v", r.Scenario.Networks)
	}
}

func TestPlanDependsOnlyOnTheSeed(t *testing.T) {
	text := func(jobs int) string {
		out, err := json.Marshal(quick(t, mixed(), Options{Jobs: jobs, Trials: 5}))
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	if one, three := text(1), text(3); one != three {
		t.Errorf("one core:\n%s\nthree:\n%s", one, three)
	}
}

func TestRangeIsNarrowedToLegalIntervals(t *testing.T) {
	s := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{{
		Protocol: engine.BLE, Interval: engine.Ms(1), IntervalMax: engine.Seconds(10), SupervisionTimeout: engine.Ms(100),
		Packets: []engine.Time{engine.Ms(9)}, Choose: engine.Choice{Interval: true},
	}}}
	r := quick(t, s, Options{})
	if r.Links[0].Interval != engine.Ms(48.75) || !strings.Contains(r.Notes[0], "only 10ms..48.75ms is legal") {
		t.Error(r)
	}
}

func TestOwnOffsetsAreNeverMadeWorse(t *testing.T) {
	for seed := range uint64(10) {
		s := engine.Scenario{Seed: seed, Duration: engine.Seconds(1), Networks: []engine.Network{
			{Count: 5, Channels: 2, Interval: engine.Ms(2.5), IntervalMax: engine.Ms(7.5), Choose: engine.Choice{Offset: true}},
		}}
		s, err := s.Draw(0)
		if err != nil {
			t.Fatal(err)
		}
		if r := quick(t, s, Options{}); r.After.LongestOutageEvents > r.Before.LongestOutageEvents {
			t.Errorf("seed %d:\n%v", seed, r)
		}
	}
}

func TestBadInput(t *testing.T) {
	change := func(f func(*engine.Network)) engine.Scenario {
		s := hub(2, "")
		f(&s.Networks[0])
		return s
	}
	for want, c := range map[string]struct {
		s engine.Scenario
		o Options
	}{
		"nothing to plan":   {s: change(func(n *engine.Network) { n.Choose = engine.Choice{} })},
		"1,000 at most":     {s: change(func(n *engine.Network) { n.Count = 1001 })},
		"65,536 at most":    {s: change(func(n *engine.Network) { n.IntervalMax = engine.Hours(1) })},
		"longer than its":   {s: change(func(n *engine.Network) { n.Packets = []engine.Time{engine.Ms(21)} })},
		"runs backwards":    {s: change(func(n *engine.Network) { n.Interval = engine.Ms(30) })},
		"out of range":      {s: change(func(n *engine.Network) { n.IntervalMax = engine.Hours(math.Inf(1)) })},
		"guard time":        {hub(2, ""), Options{Guard: engine.Us(-1)}},
		"time limit must":   {hub(2, ""), Options{TimeLimit: engine.Us(0)}},
		"allow more time":   {hub(2, ""), Options{TimeLimit: engine.Ticks(1)}},
		"effort 1001":       {hub(2, ""), Options{Effort: 1001}},
		"trials -1":         {hub(2, ""), Options{Trials: -1}},
		"jobs must not":     {hub(2, ""), Options{Jobs: -1}},
		"scenario has no n": {},
	} {
		if _, err := Run(t.Context(), c.s, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCancelStopsWorkOfHours(t *testing.T) {
	s := mixed()
	s.Duration, s.Networks[0].Count = engine.Hours(240), 200
	for _, after := range []time.Duration{0, 20 * time.Millisecond, 200 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), after)
		if _, err := Run(ctx, s, Options{Effort: 1000, Trials: 100_000}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("after %v: %v", after, err)
		}
		cancel()
	}
}

func TestTimeLimitKeepsTheBestSoFar(t *testing.T) {
	s := hub(3, "")
	s.Duration = engine.Seconds(2)
	r, err := run(t.Context(), s, Options{Trials: mostTrials}, 0.002, 3*time.Second)
	if err != nil {
		t.Fatal(err)
	}
	if !r.CutShort || r.Trials >= mostTrials || r.After.WorstLossRate != 0 || !strings.Contains(r.String(), "time limit") {
		t.Error(r)
	}
}

func BenchmarkFiftyLinks(b *testing.B) {
	for name, n := range map[string]engine.Network{
		"hub":           {Central: "hub", Choose: both},
		"hub-intervals": {Central: "hub", Choose: engine.Choice{Interval: true}},
		"crowd":         {Choose: engine.Choice{Interval: true}},
	} {
		n.Count, n.Protocol, n.Interval, n.IntervalMax, n.SupervisionTimeout = 50, engine.BLE, engine.Ms(30), engine.Ms(200), engine.Seconds(2)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Run(b.Context(), engine.Scenario{Networks: []engine.Network{n}}, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
