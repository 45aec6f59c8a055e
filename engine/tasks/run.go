package tasks

import (
	"context"
	"math"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Options say how to compute a run. The zero value computes trial 0.
type Options struct {
	// Method is [engine.Events], [engine.Skip] or by default [engine.Auto], which guesses the quicker.
	Method engine.Method
	// Trial numbers the draw of the values that the set leaves open.
	Trial uint64
	// OnJob is called as each job of the window finishes, on the caller's goroutine. It needs the method
	// Events, which Auto then picks. An error or a panic in it ends the run with an error. It hears
	// nothing of the tasks to which an overload leaves no delay figures.
	OnJob func(Job) error
}

// A Job is what became of one release of a task.
type Job struct {
	Task                   string
	Number                 int64 // k: the job is released at Offset + k·Period
	Release, Start, Finish engine.Time
	Delay                  engine.Time // Finish − Release − Length
	Overlaps               bool        // its slot overlaps another job's
	Missed                 bool        // it finished after its deadline
}

// A Result is the answer for one trial of a set.
type Result struct {
	// Method is the one that ran, never Auto.
	Method engine.Method
	Policy Policy

	// Window is the time from 0 in which the counted jobs were released.
	Window engine.Time
	// SteadyState says that the window is the hyperperiod, so the figures hold for ever. DefaultWindow says
	// that the set has neither a duration nor a hyperperiod short enough, so they hold for the window only.
	SteadyState, DefaultWindow bool
	// Exact is false when the backlog at time 0 could not be traced to its start, which takes a utilisation
	// at or very near 1 and a long hyperperiod. True delays may then be longer.
	Exact bool

	// Utilisation is the sum of length ÷ period. Overloaded says that it is above 1, decided without rounding.
	Utilisation float64
	Overloaded  bool
	// BacklogGrowth is the seconds of unfinished work that each second adds: Utilisation − 1, or 0 without overload.
	BacklogGrowth float64

	// Drawn says that the set left values open, which Seed and Trial have filled.
	Drawn       bool
	Seed, Trial uint64

	// Jobs is how many the window holds, and JobsProcessed how many of these the method looked at.
	Jobs, JobsProcessed int64

	Tasks []TaskResult // in the order of the set

	// Notes say what a reader must know to use the figures. Show them wherever the figures are shown.
	Notes []string
}

// A TaskResult is the answer for one task. A rate that does not exist is NaN, and such a time is not set.
// That is so of all when the window holds no job, and of those about waiting when HasDelays is false.
type TaskResult struct {
	Name string

	// The values that the task had in this trial. Period is without the drift, and Priority is 0 under [FirstCome].
	Period, Length, Offset, Deadline engine.Time
	DriftPPM                         float64
	Priority                         int
	Utilisation                      float64

	Jobs           int64
	JobsOverlapped int64   // their slot overlaps another job's
	OverlapRate    float64 // JobsOverlapped ÷ Jobs

	// Unbounded says that an overload makes the task's delay grow for ever.
	Unbounded bool
	// HasDelays says that the fields below hold figures. In an overload they do only under
	// [Preemptive], for the tasks that are not Unbounded.
	HasDelays bool

	JobsWaited, JobsMissed int64
	WaitRate, MissRate     float64
	MeanDelay              engine.Time // over all jobs, also those that did not wait
	WorstDelay             engine.Time
	WorstDelayAt           engine.Time // the release of the first job with that delay; not set when none waited

	// DelayCounts[i] is how many jobs had a delay above i·DelayStep and up to (i+1)·DelayStep. A study leaves them out.
	DelayCounts []int64
	DelayStep   engine.Time
}

// Task returns the result of the named task, or nil when there is none.
func (r *Result) Task(name string) *TaskResult {
	for i := range r.Tasks {
		if r.Tasks[i].Name == name {
			return &r.Tasks[i]
		}
	}
	return nil
}

// Run computes one trial of a set. Its error is an [*InputError], an [*engine.MethodError], that of the
// callback or of the context, or a fault in the options. An overload is an answer, not an error.
func Run(ctx context.Context, s Set, o Options) (*Result, error) {
	c, err := compile(s)
	if err != nil {
		return nil, err
	}
	return c.run(ctx, o, true)
}

func (c *compiled) run(ctx context.Context, o Options, histograms bool) (*Result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	w, err := c.world(ctx, o.Trial)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Policy: c.Policy, Exact: w.exact, Drawn: c.drawn, Seed: c.Seed, Trial: o.Trial,
		Utilisation: w.utilisation, Overloaded: w.excess > 0, BacklogGrowth: max(w.excess, 0),
	}
	window, isDefault := w.window(c.Duration)
	r.DefaultWindow, r.SteadyState = isDefault, c.Duration.IsZero() && !isDefault
	if float64(window)*w.rate > 1<<61 {
		return nil, badSet("duration", "holds more jobs than can be counted")
	}
	if r.Method, err = w.method(o.Method, window, o.OnJob != nil); err != nil {
		return nil, err
	}

	s := simulation{world: w, to: window, skip: r.Method == engine.Skip, histograms: histograms}
	if o.OnJob != nil {
		s.onFinish = func(i int, k, start, finish int64) error {
			if err := ctx.Err(); err != nil { // the callback may be slow
				return err
			}
			return o.OnJob(w.job(i, k, start, finish))
		}
	}
	if err := work.Guard(func() error { return s.run(ctx, -w.warmUp) }); err != nil {
		return nil, err
	}

	r.Window, r.JobsProcessed, r.Tasks = engine.Ticks(window), s.processed, make([]TaskResult, len(w.tasks))
	for i := range w.tasks {
		r.Tasks[i] = w.tasks[i].result(window, &s.tallies[i])
		r.Jobs += r.Tasks[i].Jobs
	}
	r.Notes = r.notes(w)
	return r, nil
}

func (w *world) job(i int, k, start, finish int64) Job {
	t := &w.tasks[i]
	release := t.Start(k)
	return Job{
		Task: t.drawn.Name, Number: t.number(k),
		Release: engine.Ticks(release), Start: engine.Ticks(start), Finish: engine.Ticks(finish), Delay: engine.Ticks(finish - release - t.length),
		Overlaps: w.overlaps(i, k), Missed: finish-release > t.deadline,
	}
}

func (t *cycle) result(window int64, sum *tally) TaskResult {
	jobs := t.From(window)
	r := TaskResult{
		Name: t.drawn.Name, Period: t.drawn.Period, Length: t.drawn.Length, Offset: t.drawn.Offset, Deadline: engine.Ticks(t.deadline),
		Priority: t.level, Utilisation: float64(t.length) / float64(t.Interval),
		Jobs: jobs, JobsOverlapped: sum.overlapped, OverlapRate: float64(sum.overlapped) / float64(jobs),
		Unbounded: t.unbounded, HasDelays: t.served && jobs > 0, WaitRate: math.NaN(), MissRate: math.NaN(),
	}
	r.DriftPPM, _ = t.drawn.Drift.RangePPM()
	if !r.HasDelays {
		return r
	}
	r.JobsWaited, r.WaitRate = sum.waited, float64(sum.waited)/float64(jobs)
	r.JobsMissed, r.MissRate = sum.missed, float64(sum.missed)/float64(jobs)
	r.MeanDelay, r.WorstDelay = engine.Ticks(sum.mean(jobs)), engine.Ticks(sum.worst)
	if sum.waited > 0 {
		r.WorstDelayAt = engine.Ticks(sum.worstAt)
	}
	if sum.bins != nil {
		r.DelayCounts, r.DelayStep = sum.bins[:(sum.worst-1)/sum.binWidth+1], engine.Ticks(sum.binWidth)
	}
	return r
}
