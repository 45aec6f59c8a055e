package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// TaskRun reports on the result of running a set of periodic tasks, with a timeline around the longest wait.
func TaskRun(ctx context.Context, s tasks.Set, result *tasks.Result) (*Report, error) {
	if result == nil || len(result.Tasks) == 0 {
		return nil, errNoResult
	}
	s.Seed = result.Seed
	r := &Report{Title: "Periodic tasks", Caveats: slices.Clone(result.Notes), Tables: []table.Table{result.Table()}, Scenario: string(scenario.MarshalTasks(s))}
	served := slices.DeleteFunc(slices.Clone(result.Tasks), func(t tasks.TaskResult) bool { return !t.HasDelays })
	if result.Overloaded {
		r.find("The resource is overloaded by %s, so the backlog grows for ever.", table.Percent(result.BacklogGrowth))
	} else {
		r.find("The tasks need %s of the resource.", table.Percent(result.Utilisation))
	}
	if len(served) == 0 {
		return r, nil
	}
	r.findWaits(result, served)
	if result.Drawn {
		r.find("The set leaves values open, and this is only one draw of them (seed %d, trial %d). A study shows how much others differ.", result.Seed, result.Trial)
	}
	delays, err := chart.TaskDelays(result)
	if err != nil {
		return nil, err
	}
	worst := longestWait(served)
	title := "Waiting and running at the start"
	if worst.JobsWaited > 0 {
		title = "The longest wait of " + worst.Name
	}
	if err := r.drawWait(ctx, s, result, &worst, title); err != nil {
		return nil, err
	}
	r.Charts = append(r.Charts, delays)
	return r, nil
}

func longestWait(of []tasks.TaskResult) tasks.TaskResult {
	return slices.MaxFunc(of, func(a, b tasks.TaskResult) int { return a.WorstDelay.Compare(b.WorstDelay) })
}

func (r *Report) findWaits(result *tasks.Result, served []tasks.TaskResult) {
	when := "Over " + result.Window.Approx()
	if result.SteadyState {
		when = "In the steady state"
	}
	if len(served) < len(result.Tasks) {
		when += ", among the tasks that have figures"
	}
	worst := longestWait(served)
	if worst.JobsWaited == 0 {
		r.find("%s, no job waits.", when)
		return
	}
	r.find("%s, %s waits longest: %s, for the job released at %s. Its mean delay is %s, and %s of its jobs overlap another.",
		when, worst.Name, worst.WorstDelay.Approx(), worst.WorstDelayAt.Approx(), worst.MeanDelay.Approx(), table.Percent(worst.OverlapRate))
	late := slices.DeleteFunc(slices.Clone(served), func(t tasks.TaskResult) bool { return t.JobsMissed == 0 })
	if len(late) == 0 {
		r.find("%s, no deadline is missed.", when)
		return
	}
	most := slices.MaxFunc(late, func(a, b tasks.TaskResult) int { return cmp.Compare(a.MissRate, b.MissRate) })
	others := "No other task misses any."
	if len(late) > 1 {
		others = fmt.Sprintf("In all, %s miss some.", phrase.Count(int64(len(late)), "task"))
	}
	r.find("Deadlines are missed most often by %s: in %s of its jobs. %s", most.Name, table.Percent(most.MissRate), others)
}

// drawWait adds a timeline around the worst delay of a task.
func (r *Report) drawWait(ctx context.Context, s tasks.Set, result *tasks.Result, t *tasks.TaskResult, title string) error {
	perSecond := 0.0
	for _, other := range result.Tasks {
		perSecond += 1 / other.Period.Seconds()
	}
	// The job with room on both sides and some others for scale, but no more jobs than can be told apart.
	response := t.WorstDelay.Add(t.Length).Seconds()
	span := max(engine.Seconds(min(max(3*response, min(12/perSecond, 30*response)), 1000/perSecond, 30*86400)).Ticks(), 4)
	from := min(max(t.WorstDelayAt.Ticks()-span/3, 0), engine.Hours(732*24).Ticks()-span)
	c, err := chart.TaskTimeline(ctx, s, result.Trial, engine.Ticks(from), engine.Ticks(from+span), chart.Title(title))
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil: // a backlog can be too long to draw, and the figures still stand
		r.find("There is no chart of the longest wait, since %v.", err)
	default:
		r.Charts = append(r.Charts, c)
	}
	return nil
}

// TaskStudy reports on a study of a set of periodic tasks. It runs the worst trial again, to draw the longest wait.
func TaskStudy(ctx context.Context, s tasks.Set, result *tasks.StudyResult) (*Report, error) {
	if result == nil || len(result.Tasks) == 0 {
		return nil, errNoResult
	}
	s.Seed, s.Duration = result.Seed, result.Duration
	r := &Report{Title: "Study of periodic tasks", Caveats: slices.Clone(result.Notes), Tables: []table.Table{result.Table()}, Scenario: string(scenario.MarshalTasks(s))}
	trials := phrase.Count(result.Trials, "trial")
	if result.TrialsOverloaded > 0 {
		r.find("The resource is overloaded in %s of %s. Delays then grow without bound, which the figures below leave out.", table.Count(result.TrialsOverloaded), trials)
	}
	if late := slices.MaxFunc(result.Tasks, func(a, b tasks.TaskStudy) int { return cmp.Compare(a.TrialsMissed, b.TrialsMissed) }); late.TrialsMissed > 0 {
		r.find("Deadlines are missed most often by %s: in %s of %s.", late.Name, table.Count(late.TrialsMissed), trials)
	} else {
		r.find("No deadline is missed in %s.", trials)
	}
	worst := slices.MaxFunc(result.Tasks, func(a, b tasks.TaskStudy) int { return cmp.Compare(a.WorstDelaySeconds.Max, b.WorstDelaySeconds.Max) })
	delays := worst.WorstDelaySeconds
	if delays.Trials == 0 {
		return r, nil
	}
	var d drawing
	d.add(chart.TaskWorstDelays(result))
	d.add(chart.TaskMeanDelays(result))
	if r.Charts = d.charts; d.err != nil {
		return nil, d.err
	}
	if delays.Max == 0 {
		r.find("No job waits in any trial that has figures.")
		return r, nil
	}
	r.find("The longest wait is that of %s: %s, in trial %d. In half of the trials it never waits more than %s.",
		worst.Name, engine.Seconds(delays.Max).Approx(), delays.WorstTrial, engine.Seconds(delays.Quantile(0.5)).Approx())
	replay, err := tasks.Run(ctx, s, tasks.Options{Trial: delays.WorstTrial})
	if err != nil {
		return nil, err
	}
	task := replay.Task(worst.Name)
	if task == nil {
		return nil, fmt.Errorf("the study is not of this set, which has no task %q", worst.Name)
	}
	if err := r.drawWait(ctx, s, replay, task, "The longest wait of "+worst.Name); err != nil {
		return nil, err
	}
	return r, nil
}
