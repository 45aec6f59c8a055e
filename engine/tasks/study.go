package tasks

import (
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// StudyOptions say how to compute a study.
type StudyOptions struct {
	// Trials is how many draws to run, numbered from 0. The default is 1,000, or fewer
	// where they would take one core more than a second or two. It comes from counting jobs, not from a clock.
	Trials int
	// Method is as in [Options].
	Method engine.Method
	// Cores is how many to use. The default is all. No result depends on it.
	Cores int
	// OnTrial is called with each trial's result, in order and on the caller's goroutine.
	// An error or a panic in it ends the study with an error.
	OnTrial func(*Result) error
}

// A StudyResult says how the figures of a set vary with what it leaves open.
// [Run] replays any trial from its number.
type StudyResult struct {
	Policy Policy
	Seed   uint64
	Trials int64
	// Duration is the set's. When it is not set, each trial is over its steady state, unless a note says otherwise.
	Duration engine.Time
	// TrialsOverloaded had a utilisation above 1. They count for a task's delays only where it has any: see [TaskResult.HasDelays].
	TrialsOverloaded int64

	Utilisation Distribution
	Tasks       []TaskStudy // in the order of the set

	// Notes say what a reader must know to use the figures. Show them wherever the figures are shown.
	Notes []string
}

// A TaskStudy holds the distributions of one task's figures, which are those of [TaskResult].
type TaskStudy struct {
	Name                                string
	OverlapRate, WaitRate, MissRate     Distribution
	MeanDelaySeconds, WorstDelaySeconds Distribution
	// TrialsMissed counts the trials in which the task missed a deadline or its delay was unbounded.
	TrialsMissed int64
}

// Task returns the figures of the named task, or nil when there is none.
func (r *StudyResult) Task(name string) *TaskStudy {
	if i := slices.IndexFunc(r.Tasks, func(t TaskStudy) bool { return t.Name == name }); i >= 0 {
		return &r.Tasks[i]
	}
	return nil
}

// Study runs many trials of a set, in memory that does not grow with their number. Its errors are those of [Run].
func Study(ctx context.Context, s Set, o StudyOptions) (*StudyResult, error) {
	c, err := compile(s)
	if err != nil {
		return nil, err
	}
	if o.Trials < 0 || o.Cores < 0 {
		return nil, fmt.Errorf("a study cannot have %d trials on %d cores: neither may be negative", o.Trials, o.Cores)
	}
	trials, cores := o.Trials, work.Jobs(o.Cores)
	if trials == 0 {
		if trials, err = c.affordable(ctx); err != nil {
			return nil, err
		}
	}
	sum := summary{StudyResult: &StudyResult{Policy: c.Policy, Seed: c.Seed, Duration: c.Duration, Tasks: make([]TaskStudy, len(c.members))}}
	meter, quiet := work.NewMeter(ctx, "trials", int64(trials)), work.WithListener(ctx, nil)

	// Trials are computed a batch at a time in any order, but summed in their own, so rounding does not depend on the cores.
	batch := make([]*Result, max(cores, 8192/len(c.members)))
	for first := 0; first < trials; first += len(batch) {
		batch = batch[:min(len(batch), trials-first)]
		err := work.Each(quiet, cores, len(batch), func(ctx context.Context, _, i int) (err error) {
			if batch[i], err = c.run(ctx, Options{Method: o.Method, Trial: uint64(first + i)}, false); err != nil {
				return err
			}
			return meter.Add(1)
		})
		if err != nil {
			return nil, err
		}
		for _, r := range batch {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if sum.add(r); o.OnTrial == nil {
				continue
			}
			if err := work.Guard(func() error { return o.OnTrial(r) }); err != nil {
				return nil, err
			}
		}
	}
	sum.finish(c)
	if err := meter.Finish(); err != nil {
		return nil, err
	}
	return sum.StudyResult, nil
}

// affordable returns the default number of trials. It is the same for all methods, so that they give one answer.
func (c *compiled) affordable(ctx context.Context) (int, error) {
	const samples, budget, setUp = 8, 40e6, 50 // the last two in jobs; setUp is for each task
	var jobs float64
	for trial := range uint64(samples) {
		w, err := c.world(ctx, trial)
		if err != nil {
			return 0, err
		}
		window, _ := w.window(c.Duration)
		jobs += ((float64(window)+float64(w.warmUp))*w.rate + setUp*float64(len(w.tasks))) / samples
	}
	for _, trials := range []int{1000, 500, 200, 100, 50, 20, 10, 5} {
		if float64(trials)*jobs <= budget {
			return trials, nil
		}
	}
	return 2, nil
}

// A summary is a study under way.
type summary struct {
	*StudyResult
	inexact, defaultWindows, jobless int64 // trials
}

func (s *summary) add(r *Result) {
	count := func(n *int64, happened bool) {
		if happened {
			*n++
		}
	}
	s.Trials++
	count(&s.TrialsOverloaded, r.Overloaded)
	count(&s.inexact, !r.Exact)
	count(&s.defaultWindows, r.DefaultWindow)
	count(&s.jobless, slices.ContainsFunc(r.Tasks, func(t TaskResult) bool { return t.Jobs == 0 }))
	s.Utilisation.add(r.Utilisation, r.Trial)
	for i := range r.Tasks {
		t, into := &r.Tasks[i], &s.Tasks[i]
		count(&into.TrialsMissed, t.JobsMissed > 0 || t.Unbounded)
		if t.Jobs > 0 {
			into.OverlapRate.add(t.OverlapRate, r.Trial)
		}
		if t.HasDelays {
			into.WaitRate.add(t.WaitRate, r.Trial)
			into.MissRate.add(t.MissRate, r.Trial)
			into.MeanDelaySeconds.add(t.MeanDelay.Seconds(), r.Trial)
			into.WorstDelaySeconds.add(t.WorstDelay.Seconds(), r.Trial)
		}
	}
}

func (s *summary) finish(c *compiled) {
	s.Utilisation.finish()
	for i := range s.Tasks {
		t := &s.Tasks[i]
		t.Name = c.members[i].Name
		for _, d := range []*Distribution{&t.OverlapRate, &t.WaitRate, &t.MissRate, &t.MeanDelaySeconds, &t.WorstDelaySeconds} {
			d.finish()
		}
	}
	note := func(trials int64, what string) {
		if trials > 0 {
			s.Notes = append(s.Notes, fmt.Sprintf("In %s of %s trials %s", table.Count(trials), table.Count(s.Trials), what))
		}
	}
	note(s.TrialsOverloaded, fmt.Sprintf("the resource is overloaded, at worst by %s in trial %d. Delays then have no bound, so a task's delays are "+
		"given only over the trials in which it has a figure, and say nothing of the others.", table.Percent(s.Utilisation.Max-1), s.Utilisation.WorstTrial))
	note(s.inexact, "a busy stretch can last too long to trace back, so true delays may be longer.")
	note(s.defaultWindows, "the releases take too long to repeat, so the figures are for a default window. Set a duration to choose it.")
	note(s.jobless, "the window holds no release of some task, which has no figures there.")
	if c.Policy == FirstCome && slices.ContainsFunc(c.Tasks, func(t Task) bool { return t.Priority != 0 }) {
		s.Notes = append(s.Notes, prioritiesUnused)
	}
	if !c.drawn {
		s.Notes = append(s.Notes, "The set leaves nothing open, so all trials are the same.")
	}
}

// Table returns the study as a reader should see it, notes included.
func (r *StudyResult) Table() table.Table {
	trials := table.Count(r.Trials) + " trials"
	if r.Trials == 1 {
		trials = "1 trial"
	}
	if !r.Duration.IsZero() {
		trials += " of " + r.Duration.Approx()
	}
	t := table.Table{
		Title:   fmt.Sprintf("Delays over %s (%s, seed %d)", trials, r.Policy.words(), r.Seed),
		Columns: append([]table.Column{{Name: "Task"}}, columns("Figure", "Trials", "Mean", "± 95%", "Median", "95th pct.", "99th pct.", "Worst", "In trial")...),
		Notes:   slices.Clone(r.Notes),
	}
	seconds := func(s float64) string { return engine.Seconds(s).Approx() }
	row := func(task, figure string, d *Distribution, text func(float64) string) {
		cells := []string{task, figure, table.Count(d.Trials), "n/a"}
		if d.Trials > 0 {
			margin := "n/a"
			if d.Trials > 1 {
				margin = text(d.Margin)
			}
			cells = append(cells[:3], text(d.Mean), margin, text(d.Quantile(0.5)), text(d.Quantile(0.95)), text(d.Quantile(0.99)), text(d.Max), fmt.Sprint(d.WorstTrial))
		}
		t.Rows = append(t.Rows, cells)
	}
	row("", "utilisation", &r.Utilisation, table.Percent)
	for i := range r.Tasks {
		task := &r.Tasks[i]
		row(task.Name, "overlap", &task.OverlapRate, table.Percent)
		row("", "waited", &task.WaitRate, table.Percent)
		row("", "mean delay", &task.MeanDelaySeconds, seconds)
		row("", "worst delay", &task.WorstDelaySeconds, seconds)
		if task.TrialsMissed > 0 {
			row("", "missed", &task.MissRate, table.Percent)
			t.Notes = append(t.Notes, fmt.Sprintf("Task %s misses deadlines in %s of %s trials.", task.Name, table.Count(task.TrialsMissed), table.Count(r.Trials)))
		}
	}
	if !slices.ContainsFunc(r.Tasks, func(t TaskStudy) bool { return t.TrialsMissed > 0 }) && r.TrialsOverloaded == 0 {
		t.Notes = append(t.Notes, "No deadline was missed in any trial.")
	}
	t.Notes = append(t.Notes, definitions, "The worst of these trials is not the worst that can happen. Run a trial by its number to replay it.")
	return t
}

// String returns the table as text.
func (r *StudyResult) String() string { return r.Table().String() }
