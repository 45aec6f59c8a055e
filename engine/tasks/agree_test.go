package tasks

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

var policies = []Policy{FirstCome, Priority, Preemptive}

func mustRun(t testing.TB, s Set, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), s, o)
	if err != nil {
		t.Fatalf("%v in %+v", err, s)
	}
	return r
}

// smallSet has periods of a few ticks that divide 120, so that jobs often touch, tie and
// queue in chains. One in three fills the resource exactly, and some overload it.
func smallSet(rng *rand.Rand) Set {
	periods := []int64{4, 6, 8, 10, 12, 15, 20, 24, 30, 40, 60, 120}
	s := Set{Policy: policies[rng.IntN(3)]}
	ranked, heavy, free := rng.IntN(2) == 0, rng.Int64N(6)+2, int64(120)
	add := func(period, length int64) {
		t := Task{Period: engine.Ticks(period), Length: engine.Ticks(length), Offset: engine.Ticks(rng.Int64N(400) - 200)}
		if ranked {
			t.Priority = 1 + rng.IntN(3)
		}
		if rng.IntN(2) == 0 {
			t.Deadline = engine.Ticks(length + rng.Int64N(10))
		}
		s.Tasks, free = append(s.Tasks, t), free-120/period*length
	}
	for range 1 + rng.IntN(5) {
		period := periods[rng.IntN(len(periods))]
		add(period, 1+rng.Int64N(max(1, period/heavy)))
	}
	if free > 0 && rng.IntN(3) == 0 {
		add(120, free)
	}
	if rng.IntN(2) == 0 {
		s.Duration = engine.Ticks(1 + rng.Int64N(300))
	}
	return s
}

// byTicks is the rule at its plainest: it keeps every job, and gives out one tick at a time from
// five hyperperiods back. It returns the jobs of the window and who ran in each tick.
func byTicks(s Set, r *Result) (jobs []Job, ran map[int64]string) {
	type job struct {
		task                       int
		release, start, left, rank int64
	}
	var waiting []*job
	var running *job
	ran = map[int64]string{}
	releases := func(task int, at int64) bool {
		return (at-s.Tasks[task].Offset.Ticks())%s.Tasks[task].Period.Ticks() == 0
	}
	for now := int64(-600); now < 600; now++ {
		for i, t := range s.Tasks {
			if releases(i, now) && (!r.Overloaded || s.Policy == Preemptive) {
				j := &job{task: i, release: now, left: t.Length.Ticks()}
				if s.Policy != FirstCome {
					j.rank = cmp.Or(int64(t.Priority), t.Period.Ticks())
				}
				waiting = append(waiting, j)
			}
		}
		if len(waiting) == 0 {
			continue
		}
		if running == nil || s.Policy == Preemptive {
			running = slices.MinFunc(waiting, func(a, b *job) int { return cmp.Compare(a.rank, b.rank) })
		}
		j, t, name := running, s.Tasks[running.task], r.Tasks[running.task].Name
		if ran[now] = name; j.left == t.Length.Ticks() {
			j.start = now
		}
		if j.left--; j.left > 0 {
			continue
		}
		waiting, running = slices.DeleteFunc(waiting, func(o *job) bool { return o == j }), nil
		if j.release < 0 || j.release >= r.Window.Ticks() || r.Tasks[j.task].Unbounded {
			continue
		}
		overlaps := false
		for i, other := range s.Tasks {
			for at := j.release - other.Length.Ticks() + 1; at < j.release+t.Length.Ticks(); at++ {
				overlaps = overlaps || i != j.task && releases(i, at)
			}
		}
		jobs = append(jobs, Job{
			Task: name, Number: (j.release - t.Offset.Ticks()) / t.Period.Ticks(),
			Release: engine.Ticks(j.release), Start: engine.Ticks(j.start), Finish: engine.Ticks(now + 1),
			Delay:    engine.Ticks(now + 1 - j.release - t.Length.Ticks()),
			Overlaps: overlaps, Missed: now+1-j.release > cmp.Or(t.Deadline, t.Period).Ticks(),
		})
	}
	return jobs, ran
}

// checkTotals compares each task's figures with the jobs that they sum up.
func checkTotals(t *testing.T, r *Result, jobs []Job) {
	t.Helper()
	for _, got := range r.Tasks {
		if !got.HasDelays {
			continue
		}
		want, sum := got, int64(0)
		want.Jobs, want.JobsOverlapped, want.JobsWaited, want.JobsMissed = 0, 0, 0, 0
		want.WorstDelay, want.WorstDelayAt, want.DelayCounts = engine.Ticks(0), engine.Time{}, make([]int64, len(got.DelayCounts))
		for _, j := range jobs {
			if j.Task != got.Name {
				continue
			}
			want.Jobs, sum = want.Jobs+1, sum+j.Delay.Ticks()
			if j.Overlaps {
				want.JobsOverlapped++
			}
			if j.Missed {
				want.JobsMissed++
			}
			if j.Delay.Ticks() > 0 {
				want.JobsWaited++
				want.DelayCounts[(j.Delay.Ticks()-1)/got.DelayStep.Ticks()]++
			}
			if j.Delay.Compare(want.WorstDelay) > 0 {
				want.WorstDelay, want.WorstDelayAt = j.Delay, j.Release
			}
		}
		want.MeanDelay = engine.Ticks((2*sum + want.Jobs) / (2 * want.Jobs))
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got  %+v\nwant %+v", got, want)
		}
	}
}

func collect(t *testing.T, s Set) (r *Result, jobs []Job) {
	t.Helper()
	r = mustRun(t, s, Options{OnJob: func(j Job) error {
		jobs = append(jobs, j)
		return nil
	}})
	return r, jobs
}

func checkSkip(t *testing.T, s Set, plain *Result) *Result {
	t.Helper()
	skip := mustRun(t, s, Options{Method: engine.Skip})
	if fmt.Sprint(skip.Tasks) != fmt.Sprint(plain.Tasks) || plain.JobsProcessed != plain.Jobs || skip.JobsProcessed > plain.Jobs {
		t.Fatalf("%+v\n%v\n%v", s, plain, skip)
	}
	return skip
}

func TestBothMethodsAndTheTimelineFollowTheRule(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var full, overloaded, skipped int
	for range 3000 {
		s := smallSet(rng)
		r, jobs := collect(t, s)
		want, ran := byTicks(s, r)
		if !slices.Equal(jobs, want) || !r.Exact {
			t.Fatalf("%+v\ngot  %v\nwant %v", s, jobs, want)
		}
		checkTotals(t, r, want)
		if checkSkip(t, s, r).JobsProcessed < r.Jobs {
			skipped++
		}
		if r.Utilisation == 1 {
			full++
		}
		if r.Overloaded {
			overloaded++
			continue
		}

		from := rng.Int64N(200) - 50
		spans, err := Timeline(t.Context(), s, 0, engine.Ticks(from), engine.Ticks(from+200))
		if err != nil {
			t.Fatal(err)
		}
		drawn, waited := map[int64]string{}, map[string]int64{}
		for _, span := range spans {
			for at := span.Start.Ticks(); at < span.End.Ticks() && span.Running; at++ {
				drawn[at] += span.Task
			}
			if !span.Running {
				waited[fmt.Sprint(span.Task, "/", span.Job)] += span.End.Sub(span.Start).Ticks()
			}
		}
		for at := from; at < from+200; at++ {
			if drawn[at] != ran[at] {
				t.Fatalf("%+v: the timeline has %q at %d, want %q", s, drawn[at], at, ran[at])
			}
		}
		for _, j := range want {
			if got := waited[fmt.Sprint(j.Task, "/", j.Number)]; j.Release.Ticks() >= from && j.Finish.Ticks() <= from+200 && got != j.Delay.Ticks() {
				t.Fatalf("%+v: the timeline has %+v wait for %d", s, j, got)
			}
		}
	}
	if min(full, overloaded, skipped) < 100 {
		t.Errorf("too few of some kind: %d full, %d overloaded, %d with skips", full, overloaded, skipped)
	}
}

// wideSet has drawn periods, offsets and drifts on any scale, from nearly idle to overloaded.
func wideSet(rng *rand.Rand) Set {
	unit := []int64{1, 1000, millisecond, 1000 * second}[rng.IntN(4)]
	s := Set{Policy: policies[rng.IntN(3)], Seed: rng.Uint64(), Duration: engine.Ticks(unit * (1 + rng.Int64N(50_000)))}
	light := int64(2) << rng.IntN(8)
	for range 1 + rng.IntN(5) {
		period := unit * (20 + rng.Int64N(500))
		t := Task{Count: 1 + rng.IntN(2), Period: engine.Ticks(period), Length: engine.Ticks(1 + rng.Int64N(max(1, period/light)))}
		switch rng.IntN(3) {
		case 0:
			t.PeriodMax = t.Period.Mul(2)
		case 1:
			t.Drift = engine.PPMBetween(-500, 500)
		}
		s.Tasks = append(s.Tasks, t)
	}
	return s
}

func TestSkippingMatchesPlainSimulation(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var all, processed int64
	for range 1000 {
		s := wideSet(rng)
		r, jobs := collect(t, s)
		if s.Duration.Hours() < 24 { // else the test's own sum could overflow
			checkTotals(t, r, jobs)
		}
		all, processed = all+r.Jobs, processed+checkSkip(t, s, r).JobsProcessed
	}
	if processed > all/2 {
		t.Errorf("skipping processed %d of %d jobs", processed, all)
	}
}

func TestOverlapsAreTheEnginesCollisionsOnOneChannel(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range 400 {
		set := wideSet(rng)
		if i%2 == 0 {
			set = smallSet(rng)
		}
		s, err := set.Draw(0)
		if err != nil {
			t.Fatal(err)
		}
		radio := engine.Scenario{Duration: s.Duration}
		for _, task := range s.Tasks {
			radio.Networks = append(radio.Networks, engine.Network{
				Interval: task.Period, Offset: task.Offset, Drift: task.Drift, Packets: []engine.Time{task.Length}, Channels: 1,
			})
		}
		want, err := engine.Run(t.Context(), radio, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for j, got := range mustRun(t, set, Options{}).Tasks {
			if rate := want.Networks[j].EventRate; fmt.Sprintf("%.10f", got.OverlapRate) != fmt.Sprintf("%.10f", rate) {
				t.Fatalf("%+v: %s has an overlap rate of %v, but an event rate of %v", s, got.Name, got.OverlapRate, rate)
			}
		}
	}
}
