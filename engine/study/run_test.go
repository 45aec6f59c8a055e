package study

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/forewarn"
)

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	t.Parallel()
	wide := func(name string) Axis {
		return Axis{Name: name, Values: make([]float64, 10_000), Set: func(*engine.Scenario, float64) error { return nil }}
	}
	for want, o := range map[string]Options{
		"between 1 and 10¹², not -1":         {Trials: -1},
		"precision is a share":               {Precision: math.NaN()},
		"threshold is a loss rate":           {Threshold: 5},
		"jobs must not be negative":          {Jobs: -1},
		"there is no shard 4/4":              {Shard: Shard{4, 4}},
		"a shard cannot stop at a precision": {Precision: 0.1, Shard: Shard{0, 2}},
		"count is swept twice":               {Sweep: []Axis{Count("", 1), Count("", 2)}},
		"count has no values":                {Sweep: []Axis{Count("", Ints(5, 2, 1)...)}},
		"x has no Set function":              {Sweep: []Axis{{Name: "x", Values: []float64{1}}}},
		"not a finite number":                {Sweep: []Axis{Interval("", engine.Ms(math.Inf(1)))}},
		`no network "m"; the nearest name`:   {Sweep: []Axis{Count("m", 1)}},
		"at count = 0: a count must be":      {Sweep: []Axis{Count("", 1, 0)}},
		"at count = 2: rank 3 is past":       {Rank: 3, Sweep: []Axis{Count("", 3, 2)}},
		"more than 100,000 points":           {Sweep: []Axis{wide("a"), wide("b"), wide("c")}}, // 10¹²
		"the sweep has more than 100,000":    {Sweep: []Axis{Count("", Ints(1, math.MaxInt, 1)...)}},
	} {
		o.OnRows = func([]Row) error { return errors.New("a trial ran") }
		_, err := Run(t.Context(), crowd(3, 2, 7.5, 10), o)
		wantError(t, err, want)
	}
	_, err := Run(t.Context(), crowd(3, 2, 7.5, 10), Options{Sweep: []Axis{Payload("", 20, 300)}})
	if input := (*engine.InputError)(nil); !errors.As(err, &input) || !strings.HasPrefix(err.Error(), "at payload_bytes = 300: ") {
		t.Errorf("a payload of 300 bytes gives %v", err)
	}
}

func TestAxesSetWhatTheyName(t *testing.T) {
	t.Parallel()
	s := engine.Scenario{Networks: []engine.Network{
		{Name: "a", Interval: engine.Ms(10), IntervalMax: engine.Ms(20), PayloadBytes: []int{9, 0}},
		{Name: "b", Interval: engine.Ms(10), Protocol: engine.BLE},
	}}
	before := s.Clone()
	p, err := newPlan(s, Options{Sweep: []Axis{
		Interval("a", engine.Ms(5), engine.Ms(7.3)), IntervalMax("b", engine.Ms(30)), Count("b", 2, 3, 4), Payload("", 50), Channels("", 3),
	}})
	if err != nil {
		t.Fatal(err)
	}
	got, err := p.scenarioAt(4)
	want := []engine.Network{
		{Name: "a", Interval: engine.Ms(7.3), PayloadBytes: []int{50, 0}, Channels: 3},
		{Name: "b", Interval: engine.Ms(10), IntervalMax: engine.Ms(30), Protocol: engine.BLE, Count: 3, PayloadBytes: []int{50, 50}, ChannelMap: []int{0, 1, 2}},
	}
	if err != nil || !reflect.DeepEqual(got.Networks, want) || !reflect.DeepEqual(s, before) {
		t.Errorf("point 4 is %+v, %v, and left the scenario as %+v", got.Networks, err, s)
	}
	if got := Points(p.Sweep)[4].describe(p.Sweep); got != "a_interval_ms = 7.3, b_interval_max_ms = 30, b_count = 3, payload_bytes = 50, channels = 3" {
		t.Errorf("point 4 reads %q", got)
	}
}

func TestCallersFaultsComeBackAsErrors(t *testing.T) {
	t.Parallel()
	fault := errors.New("out of luck")
	for _, jobs := range []int{1, 3} {
		for name, fail := range map[string]func() error{"error": func() error { return fault }, "panic": func() error { panic(fault) }} {
			for where, o := range map[string]Options{
				"trial 37: ": {Build: func(_ *engine.Scenario, t Trial) error {
					if t.Number == 37 {
						return fail()
					}
					return nil
				}},
				"at x = 1: ": {Sweep: []Axis{{Name: "x", Values: []float64{1}, Set: func(*engine.Scenario, float64) error { return fail() }}}},
				"":           {OnRows: func([]Row) error { return fail() }},
			} {
				o.Jobs, o.Trials = jobs, 1e9
				if _, err := Run(t.Context(), crowd(2, 2, 7.5, 10), o); !errors.Is(err, fault) || !strings.HasPrefix(err.Error(), where) {
					t.Errorf("%s with %d jobs: got %v, want it at %q", name, jobs, err, where)
				}
			}
		}
	}
	_, err := Run(t.Context(), crowd(2, 2, 7.5, 10), Options{Trials: 9, Build: func(s *engine.Scenario, t Trial) error {
		if t.Number == 5 {
			s.Networks = nil
		}
		return nil
	}})
	wantError(t, err, "trial 5: networks: the scenario has no networks")
}

// TestCancel cancels from the first report of progress, which must come for every kind of study.
func TestCancel(t *testing.T) {
	t.Parallel()
	slow := crowd(2000, 37, 7.5, 100)
	slow.Duration = engine.Hours(5000)
	study := func(s engine.Scenario, o Options) func(context.Context) error {
		return func(ctx context.Context) error { _, err := Run(ctx, s, o); return err }
	}
	for name, run := range map[string]func(context.Context) error{
		"quick trials": study(crowd(2, 2, 7.5, 10), Options{Trials: 1e12, OnRows: func([]Row) error { return nil }}),
		"slow trials":  study(slow, Options{Trials: 2}),
		"precision":    study(crowd(2, 2, 7.5, 10), Options{Trials: 1e12, Precision: 1e-9}),
		"capacity": func(ctx context.Context) error {
			_, err := Capacity(ctx, crowd(2, 2, 7.5, 10), CapacityOptions{MaxLoss: 0.1, Trials: 1e12})
			return err
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		err := run(engine.WithProgress(ctx, func(p engine.Progress) {
			if cancel(); p.Done >= p.Total || p.Done < 0 {
				t.Errorf("%s: the progress is %+v", name, p)
			}
		}))
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTrialsDoNotAllocate(t *testing.T) {
	const trials = 5000
	allocations := func(s engine.Scenario) float64 {
		return testing.AllocsPerRun(1, func() { mustRun(t, s, Options{Trials: trials, Jobs: 1, OnRows: func([]Row) error { return nil }}) })
	}
	s := crowd(3, 2, 7.5, 100)
	if n := allocations(s); n >= trials {
		t.Errorf("%v allocations in %d trials of the long run", n, trials)
	}
}

// TestDrawsNeverChange holds the rules by which stored studies are replayed.
func TestDrawsNeverChange(t *testing.T) {
	t.Parallel()
	s, err := Replay(engine.Scenario{Seed: 7}, Options{Build: func(s *engine.Scenario, t Trial) error {
		s.Networks = []engine.Network{{Interval: engine.Us(float64(1000 + t.Rand.IntN(1e6)))}}
		return nil
	}}, 0, 12)
	if err != nil {
		t.Fatal(err)
	}
	if got := s.Networks[0].Interval.String() + " " + s.Networks[0].Offset.String(); got != "78.959ms 23.205273ms" {
		t.Errorf("the interval and the offset are %s", got)
	}
}

func TestNotesAreThoseOfAllTrials(t *testing.T) {
	t.Parallel()
	s := engine.Scenario{Duration: engine.Ms(100), Networks: []engine.Network{{Count: 2, Protocol: engine.ANT, Profile: engine.Power}}}
	r := mustRun(t, s, Options{Trials: 50})
	if len(r.Notes) != 2 || !strings.Contains(r.Notes[0], "had no event within the window") || !strings.HasPrefix(r.Notes[1], "ANT+ periods are fixed") {
		t.Errorf("the notes are %q", r.Notes)
	}
	if !slices.Contains(mustRun(t, crowd(2, 2, 7.5, 10), Options{Trials: 4, Shard: Shard{1, 2}}).Notes, "This is shard 1/2 alone, not the whole study.") {
		t.Error("a shard does not say that it is one")
	}
}

func TestTooFewDefaultTrialsGetANote(t *testing.T) {
	t.Parallel()
	s := crowd(2, 37, 7.5, 10)
	s.Duration = engine.Hours(48)
	const want = "The default of 10 trials is too few to show rare cases. With --trials 100 it takes roughly 3 seconds on one core."
	if r := mustRun(t, s, Options{}); !slices.Contains(r.Notes, want) {
		t.Errorf("%d trials have the notes %q", r.Trials, r.Notes)
	}
	if r := mustRun(t, s, Options{Trials: 10}); slices.Contains(r.Notes, want) {
		t.Errorf("the trials that were asked for have the notes %q", r.Notes)
	}
}

func monthOfLinks(change func(*engine.Network)) engine.Scenario {
	n := engine.Network{Name: "n", Count: 4, Protocol: engine.BLE, Central: "hub", Interval: engine.Ms(60)}
	change(&n)
	return engine.Scenario{Duration: engine.Hours(30 * 24), Controller: engine.Zephyr, Networks: []engine.Network{n}}
}

func TestDefaultTrialsAllowForReplaying(t *testing.T) {
	t.Parallel()
	trials := func(o Options) int64 {
		p, err := newPlan(monthOfLinks(func(*engine.Network) {}), o)
		if err = cmp.Or(err, p.survey(t.Context())); err != nil {
			t.Fatal(err)
		}
		return p.Trials
	}
	sweep := []Axis{Interval("", engine.Ms(30), engine.Ms(60))}
	if one, many, swept, simulated := trials(Options{Jobs: 1}), trials(Options{Jobs: 3}), trials(Options{Sweep: sweep}), trials(Options{Method: engine.Events}); one < 500 || many != one || swept < 200 || simulated != 2 {
		t.Errorf("one job gets %d trials, three get %d, a sweep %d, and the method events %d", one, many, swept, simulated)
	}
}

func TestLongWorkIsAnnounced(t *testing.T) {
	t.Parallel()
	s := monthOfLinks(func(n *engine.Network) { n.IntervalMax, n.Uplink = engine.Ms(100), engine.Messages(20, engine.Ms(33)) })
	for name, run := range map[string]func(context.Context) error{
		"study": func(ctx context.Context) error { _, err := Run(ctx, s, Options{}); return err },
		"run":   func(ctx context.Context) error { _, err := engine.Run(ctx, s, engine.Options{}); return err },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		heard := ""
		err := run(forewarn.With(ctx, func(warning string) { heard = warning; cancel() }))
		if cancel(); !errors.Is(err, context.Canceled) || !strings.HasPrefix(heard, "this takes roughly ") || !strings.Contains(heard, "add --duration ") {
			t.Errorf("the %s ends with %v, after the warning %q", name, err, heard)
		}
	}
}

func TestLeadNamesTheLinkThatGetsLessThanItOffers(t *testing.T) {
	t.Parallel()
	for want, second := range map[string]engine.Traffic{
		"at worst (busy), among the links that offer more than they get.": engine.Messages(240, engine.Ms(5)),
		"(busy), among the links":                                    engine.Saturated(),
		"Uplink: 0.16 kbit/s to 1.6 kbit/s, and none is overloaded.": engine.Messages(20, engine.Ms(100)),
	} {
		s := engine.Scenario{Duration: engine.Seconds(1000), Networks: []engine.Network{
			{Name: "quiet", Protocol: engine.BLE, Interval: engine.Ms(50), Uplink: engine.Messages(20, engine.Seconds(1))},
			{Name: "busy", Protocol: engine.BLE, Interval: engine.Ms(50), Uplink: second, MaxPacketsPerEvent: 2},
		}}
		one, err := engine.Run(t.Context(), s, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, lead := range [][]string{one.Table().Lead, mustRun(t, s, Options{Trials: 2}).Table().Lead} {
			if !strings.Contains(strings.Join(lead, " "), want) {
				t.Errorf("%q lacks %q", lead, want)
			}
		}
	}
}
