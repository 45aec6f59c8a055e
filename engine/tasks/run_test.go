package tasks

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// ms returns a task with nothing left open.
func ms(period, length, offset float64) Task {
	return Task{Period: engine.Ms(period), Length: engine.Ms(length), Offset: engine.Ms(offset)}
}

func TestCasesWorkedOnPaper(t *testing.T) {
	for _, c := range []struct {
		name string
		set  Set
		want string // for each task: the overlap rate, the mean delay and the worst in ms
	}{
		{"touching jobs", Set{Tasks: []Task{ms(10, 4, 0), ms(10, 6, 4)}}, "0 0 0, 0 0 0"},
		{"one alone at full load", Set{Tasks: []Task{ms(10, 10, 3)}}, "0 0 0"},
		{"ties go by the order of the set", Set{Tasks: []Task{ms(10, 1, 0), ms(10, 2, 0), ms(10, 3, 0)}}, "1 0 0, 1 1 1, 1 3 3"},
		{"a wait without an overlap", Set{Tasks: []Task{ms(10, 2, 0), ms(10, 2, 1), ms(10, 1, 3)}}, "1 0 0, 1 1 1, 0 1 1"},
		{"a job from before time 0", Set{Duration: engine.Ms(1), Tasks: []Task{ms(10, 1, 0), ms(10, 5, 8)}}, "1 3 3, NaN 0 0"},
		{"a job longer than a period of another", Set{Tasks: []Task{ms(2, 1, 1), ms(20, 5, 0)}}, "0.2 1 4, 1 0 0"},
		{"the same, preempted", Set{Policy: Preemptive, Tasks: []Task{ms(2, 1, 1), ms(20, 5, 0)}}, "0.2 0 0, 1 4 4"},
		{"priority reorders the queue", Set{Policy: Priority, Tasks: []Task{ms(40, 4, 0), ms(40, 2, 1), ms(20, 1, 2)}}, "1 0 0, 1 4 4, 0.5 1 2"},
	} {
		for _, method := range []engine.Method{engine.Events, engine.Skip} {
			var got []string
			for _, task := range mustRun(t, c.set, Options{Method: method}).Tasks {
				got = append(got, fmt.Sprint(task.OverlapRate, task.MeanDelay.Ms(), task.WorstDelay.Ms()))
			}
			if strings.Join(got, ", ") != c.want {
				t.Errorf("%s by %s: got %q, want %s", c.name, method, got, c.want)
			}
		}
	}
}

// Response-time analysis gives the worst delay of tasks that start together.
func TestWorstDelayIsThatOfResponseTimeAnalysis(t *testing.T) {
	rng, checked := rand.New(rand.NewPCG(7, 8)), 0
	for range 200 {
		s := Set{Policy: Preemptive, Duration: engine.Ms(500)}
		for i := range 4 {
			s.Tasks = append(s.Tasks, ms(float64(10+20*i+rng.IntN(20)), float64(1+rng.IntN(5+2*i)), 0))
		}
		r := mustRun(t, s, Options{})
		for i, task := range s.Tasks {
			response, before := task.Length.Ms(), 0.0
			for response != before && response <= task.Period.Ms() {
				before, response = response, task.Length.Ms()
				for _, urgent := range s.Tasks[:i] {
					response += math.Ceil(before/urgent.Period.Ms()) * urgent.Length.Ms()
				}
			}
			if response > task.Period.Ms() {
				break
			}
			if checked++; r.Tasks[i].WorstDelay != engine.Ms(response).Sub(task.Length) {
				t.Fatalf("task %d should respond within %v ms:\n%v", i+1, response, r)
			}
		}
	}
	if checked < 600 {
		t.Errorf("only %d tasks were checked", checked)
	}
}

func TestAWindowOfWholeHyperperiodsGivesTheSteadyState(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 500 {
		s := smallSet(rng)
		s.Duration = engine.Time{}
		steady := mustRun(t, s, Options{})
		s.Duration = steady.Window.Mul(7)
		for i, got := range mustRun(t, s, Options{Method: engine.Skip}).Tasks {
			figures := func(t TaskResult) string {
				return fmt.Sprint(t.OverlapRate, t.WaitRate, t.MissRate, t.MeanDelay, t.WorstDelay, t.WorstDelayAt)
			}
			if want := steady.Tasks[i]; !steady.SteadyState || got.Jobs != 7*want.Jobs || figures(got) != figures(want) {
				t.Fatalf("%+v\ngot  %+v\nwant %+v", s, got, want)
			}
		}
	}
}

func TestSkippingMatchesPlainSimulationNearFullLoad(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	for range 60 {
		s := Set{Policy: policies[rng.IntN(3)], Seed: rng.Uint64(), Duration: engine.Seconds(5)}
		count, load := 2+rng.IntN(4), []float64{0.9, 0.99, 0.999, 1.001}[rng.IntN(4)]
		for range count {
			period := float64(5 + rng.IntN(3)*rng.IntN(20))
			s.Tasks = append(s.Tasks, Task{Period: engine.Ms(period), Length: engine.Ms(period * load / float64(count)), Drift: engine.PPMBetween(-50, 50)})
		}
		r, jobs := collect(t, s)
		checkTotals(t, r, jobs)
		if checkSkip(t, s, r); r.Overloaded != (load > 1) || !r.Exact {
			t.Fatalf("at a load of %v:\n%v", load, r)
		}
	}
}

// Two tasks of one period, 10 ppm apart, drift once through each other in 100,000 periods.
func TestDriftSweepsEveryPhase(t *testing.T) {
	s := Set{Tasks: []Task{ms(10, 1, 0), ms(10, 2, 5)}}
	s.Tasks[1].Drift = engine.PPM(10)
	r := mustRun(t, s, Options{})
	// The first overlaps in (1 + 2)/10 of its jobs, and waits in 2/10 of them, for 1 ms on average.
	if first := r.Tasks[0]; !r.SteadyState || math.Abs(first.OverlapRate-0.3) > 1e-4 || math.Abs(first.MeanDelay.Ms()-0.2) > 1e-4 || math.Abs(first.WorstDelay.Ms()-2) > 2e-4 {
		t.Error(r)
	}
}

func TestOverloadIsDecidedToTheTick(t *testing.T) {
	// A third each, and one tick in 30 days more: too little for a float to see.
	s := Set{Duration: engine.Hours(24 * 60), Tasks: []Task{{Count: 2, Period: engine.Ticks(longestPeriod), Length: engine.Ticks(longestPeriod / 3)}, {}}}
	for extra := int64(-1); extra <= 1; extra++ {
		s.Tasks[1] = Task{Period: engine.Ticks(longestPeriod), Length: engine.Ticks(longestPeriod/3 + extra)}
		r := mustRun(t, s, Options{})
		if r.Overloaded != (extra > 0) || r.Tasks[0].HasDelays == r.Overloaded || strings.HasPrefix(r.String(), "Overload: the tasks need 100% + ") != r.Overloaded {
			t.Errorf("with %d ticks more:\n%v", extra, r)
		}
	}
}

func TestOverloadSaysWhoIsHit(t *testing.T) {
	for policy, want := range map[Policy]string{
		FirstCome:  "the delay of each task has no bound",
		Priority:   "The delay of task1 stays bounded",
		Preemptive: "Preemption shields task1",
	} {
		r := mustRun(t, Set{Policy: policy, Tasks: []Task{ms(10, 5, 0), ms(20, 15, 0)}}, Options{})
		notes := strings.Join(r.Notes, " ")
		if !strings.Contains(notes, want) || !strings.Contains(notes, "250 ms of work every second") || !strings.Contains(notes, "shrink by 20.0%") {
			t.Errorf("%s: %s", policy, notes)
		}
		if text, err := json.Marshal(r.Tasks[1]); err != nil || !strings.Contains(string(text), `"unbounded":true`) || !strings.Contains(string(text), `"mean_delay_us":null`) {
			t.Errorf("%s: %s, %v", policy, text, err)
		}
	}
	// Stepping through one length of this task would take days.
	r := mustRun(t, Set{Duration: engine.Ms(1), Tasks: []Task{{Period: engine.Us(1), Length: engine.Ticks(longestPeriod)}}}, Options{})
	if !r.Tasks[0].Unbounded || r.Tasks[0].OverlapRate != 1 {
		t.Error(r)
	}
}

func TestNothingOverflows(t *testing.T) {
	// The delays of the short task add up to more than 64 bits hold.
	s := Set{Duration: engine.Ticks(longestWindow), Tasks: []Task{
		{Period: engine.Ticks(longestPeriod), Length: engine.Ticks(longestPeriod / 2), Offset: engine.Ticks(-longestWindow)},
		{Period: engine.Hours(1), Length: engine.Minutes(20), Offset: engine.Ticks(longestWindow)},
	}}
	r, jobs := collect(t, s)
	sum := new(big.Int)
	for _, j := range jobs {
		if j.Task == "task2" {
			sum.Add(sum, big.NewInt(j.Delay.Ticks()))
		}
	}
	bits := sum.BitLen()
	if off := sum.Div(sum, big.NewInt(r.Tasks[1].Jobs)).Int64() - r.Tasks[1].MeanDelay.Ticks(); bits <= 64 || off < -1 || off > 0 || r.Tasks[1].WorstDelay != engine.Hours(15*24) {
		t.Errorf("the sum has %d bits, and the mean is off by %d:\n%v", bits, off, r)
	}
	checkSkip(t, s, r)

	// Over 10¹⁷ jobs that never meet.
	tiny := Task{Period: engine.Ticks(64), Length: engine.Ticks(32), Offset: engine.Ticks(0)}
	s.Tasks = []Task{tiny, tiny}
	s.Tasks[1].Offset = engine.Ticks(32)
	if r = mustRun(t, s, Options{Method: engine.Skip}); r.Jobs != longestWindow/32 || r.JobsProcessed > 2 || r.Tasks[0].JobsOverlapped != 0 {
		t.Error(r)
	}
}

func TestAutoSkipsAQuietSetOnly(t *testing.T) {
	for length, want := range map[float64]engine.Method{0.01: engine.Skip, 4: engine.Events} {
		if r := mustRun(t, Set{Duration: engine.Minutes(1), Tasks: []Task{ms(10, length, 0), ms(10.1, length, 1)}}, Options{}); r.Method != want {
			t.Error(r)
		}
	}
}

func TestALongHyperperiodIsOwnedUpTo(t *testing.T) {
	s := Set{Tasks: []Task{ms(10.000001, 1, 0), ms(17.000003, 1, 0), ms(23.000007, 1, 0)}}
	if r := mustRun(t, s, Options{}); r.SteadyState || !r.DefaultWindow || r.Window != engine.Minutes(10) || !strings.Contains(r.Notes[0], "Other times can be worse") {
		t.Error(r)
	}
}

// countdown is a context that is cancelled after it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

// Each of these would run for hours, so it returns only if it keeps asking.
func TestCancel(t *testing.T) {
	years := engine.Ticks(longestWindow)
	busy := Set{Duration: years, Tasks: []Task{ms(1, 0.4, 0), ms(1.001, 0.4, 0)}}
	crowd := Set{Duration: years, Tasks: []Task{{Count: 300, Period: engine.Ms(100), PeriodMax: engine.Ms(200), Length: engine.Us(1)}}}
	for name, call := range map[string]func(context.Context) error{
		"events":   func(ctx context.Context) error { return errOf(Run(ctx, busy, Options{Method: engine.Events})) },
		"skip":     func(ctx context.Context) error { return errOf(Run(ctx, busy, Options{Method: engine.Skip})) },
		"pairs":    func(ctx context.Context) error { return errOf(Run(ctx, crowd, Options{Method: engine.Skip})) },
		"study":    func(ctx context.Context) error { return errOf(Study(ctx, busy, StudyOptions{Cores: 1})) },
		"timeline": func(ctx context.Context) error { return errOf(Timeline(ctx, busy, 0, engine.Ms(0), years)) },
	} {
		if err := call(&countdown{t.Context(), 20}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func errOf[T any](_ T, err error) error { return err }

func TestCallbacksCanEndARun(t *testing.T) {
	s, stop := Set{Tasks: []Task{ms(10, 1, 0)}}, errors.New("stop")
	if _, err := Run(t.Context(), s, Options{OnJob: func(Job) error { return stop }}); !errors.Is(err, stop) {
		t.Error(err)
	}
	if _, err := Study(t.Context(), s, StudyOptions{OnTrial: func(*Result) error { panic(stop) }}); !errors.Is(err, stop) {
		t.Error(err)
	}
	var refused *engine.MethodError
	if _, err := Run(t.Context(), s, Options{Method: engine.Skip, OnJob: func(Job) error { return nil }}); !errors.As(err, &refused) {
		t.Error(err)
	}
}

func TestBadInputNamesItsCause(t *testing.T) {
	for want, spoil := range map[string]func(*Set){
		"tasks: there are no tasks":                func(s *Set) { s.Tasks = nil },
		`policy: "edf" is not a policy`:            func(s *Set) { s.Policy = "edf" },
		"duration: must be positive":               func(s *Set) { s.Duration = engine.Ms(0) },
		"duration: is out of range":                func(s *Set) { s.Duration = engine.Hours(1e9) },
		`task "task2": period: is required`:        func(s *Set) { s.Tasks[1].Period = engine.Time{} },
		`task "task2": length: must be positive`:   func(s *Set) { s.Tasks[1].Length = engine.Ms(-1) },
		`task "task2": period: is out of range`:    func(s *Set) { s.Tasks[1].Period = engine.Hours(1e9) },
		`task "task2": period: the range`:          func(s *Set) { s.Tasks[1].PeriodMax = engine.Ms(1) },
		`task "task2": period_step: needs a range`: func(s *Set) { s.Tasks[1].PeriodStep = engine.Ms(1) },
		`task "task2": offset: is out of range`:    func(s *Set) { s.Tasks[1].Offset = engine.Ms(math.NaN()) },
		`task "task2": drift_ppm: `:                func(s *Set) { s.Tasks[1].Drift = engine.PPM(math.NaN()) },
		`task "task2": deadline: 500us is less`:    func(s *Set) { s.Tasks[1].Deadline = engine.Us(500) },
		`task "task2": priority: only some`:        func(s *Set) { s.Policy, s.Tasks[1].Priority = Priority, 1 },
		`task "task2": count: makes more than`:     func(s *Set) { s.Tasks[1].Count = MaxTasks },
		`task "task1": name: duplicate name`:       func(s *Set) { s.Tasks[1].Name = "task1" },
	} {
		s := Set{Tasks: []Task{ms(10, 1, 0), ms(10, 1, 0)}}
		spoil(&s)
		var input *InputError
		if err := s.Validate(); !errors.As(err, &input) || !strings.HasPrefix(strings.ReplaceAll(err.Error(), "µ", "u"), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
