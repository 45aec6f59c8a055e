package chart

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

var (
	errNoTaskResult = errors.New("there is no result of tasks to draw")
	errNoDelays     = errors.New("no task has delays to draw: the resource is overloaded, or the window holds no job")
)

// TaskTimeline shows when the jobs of periodic tasks wait and when they run, in one trial from one time to another.
func TaskTimeline(ctx context.Context, s tasks.Set, trial uint64, from, to engine.Time, options ...Option) (*Chart, error) {
	spans, err := tasks.Timeline(ctx, s, trial, from, to)
	if err != nil {
		return nil, err
	}
	s.Duration = engine.Ticks(1) // enough to learn the tasks' names and their load
	glance, err := tasks.Run(ctx, s, tasks.Options{Trial: trial})
	if err != nil {
		return nil, err
	}
	shown := slices.DeleteFunc(slices.Clone(glance.Tasks), func(t tasks.TaskResult) bool { return t.Unbounded })
	if len(shown) == 0 || glance.Overloaded && glance.Policy != tasks.Preemptive {
		return nil, fmt.Errorf("there is no timeline to draw: the tasks need %s of the resource, so the backlog grows for ever", table.Percent(glance.Utilisation))
	}
	// Far from 0, times along the axis would differ only in their last digits.
	origin, unit, title := engine.Ticks(0), unitFor(to.Sub(from)), "Time"
	if max(from.Seconds(), -from.Seconds()) > 1000*to.Sub(from).Seconds() {
		origin, title = from, "Time after "+from.String()
	}
	p := Plot{
		Title: "Waiting and running", Subtitle: to.Sub(from).Approx() + " from " + engine.Ticks(from.Ticks()).Approx() + taskDraw(glance),
		X: Axis{Title: title, Unit: unit.name, Min: unit.of(from.Sub(origin)), Max: unit.of(to.Sub(origin))},
	}
	f := newFigure(p.with(options))
	row := map[string]float64{}
	for i, t := range shown {
		row[t.Name], f.y.labels = float64(i), append(f.y.labels, shorten(t.Name, labelSize, 160))
	}
	f.x.Log, f.x.hasFraction, f.y.downward, f.y.ruled = false, true, true, true
	f.plotHeight = min(max(40*float64(len(shown)), 90), 640)
	if err := f.settle(); err != nil {
		return nil, err
	}
	all := len(spans)
	spans = joinSpans(spans, to.Sub(from))
	for _, running := range []bool{true, false} {
		// Waiting has a lane of its own, since one job of a task can wait while the one before it runs.
		name, colour, top, bottom := "Waiting", orange, -0.36, -0.14
		if running {
			name, colour, top, bottom = "Running", blue, -0.14, 0.3
		}
		data, tips := rows{}, []string{}
		for _, span := range spans {
			if y := row[span.Task]; span.Running == running {
				data = append(data, []float64{unit.of(span.Start.Sub(origin)), y + bottom, unit.of(span.End.Sub(origin)), y + top})
				tips = append(tips, tip(span.Task, fmt.Sprintf("%s at %v for %v", name, span.Start, span.End.Sub(span.Start)), fmt.Sprint("Job ", span.Job)))
			}
		}
		l := shapes(boxes, f.enter(name), colour, data)
		l.Own.Tips, l.Own.Least, l.ItemStyle.BorderColor, l.ItemStyle.BorderWidth = tips, 2, white, 0.5
		f.add(l)
	}
	if len(spans) < all {
		f.note("Thinned from %s bars by joining close ones, so a bar can stand for several jobs and the gaps between. Draw a shorter time to see all.", table.Count(int64(all)))
	}
	if left := len(glance.Tasks) - len(shown); left > 0 {
		f.note("The resource is overloaded. Not drawn, for a delay without bound: %s.", phrase.Count(int64(left), "task"))
	}
	if !glance.Exact {
		f.note("The backlog at time 0 could not be traced to its start, so true delays may be longer.")
	}
	return f.finish()
}

func taskDraw(r *tasks.Result) string {
	if !r.Drawn {
		return ""
	}
	return fmt.Sprintf(" · one draw (seed %d, trial %d)", r.Seed, r.Trial)
}

// joinSpans joins those of one lane across ever wider gaps, until they are few enough or each lane has one.
func joinSpans(spans []tasks.Span, length engine.Time) []tasks.Span {
	const most = 3000
	type lane struct {
		task    string
		running bool
	}
	for gap := max(length.Ticks()/4096, 1); len(spans) > most && gap/2 <= length.Ticks(); gap *= 2 {
		kept, last := spans[:0], map[lane]int{}
		for _, span := range spans {
			if i, begun := last[lane{span.Task, span.Running}]; begun && span.Start.Sub(kept[i].End).Ticks() <= gap {
				kept[i].Start, kept[i].End = engine.Ticks(min(kept[i].Start.Ticks(), span.Start.Ticks())), engine.Ticks(max(kept[i].End.Ticks(), span.End.Ticks()))
				continue
			}
			last[lane{span.Task, span.Running}], kept = len(kept), append(kept, span)
		}
		spans = kept
	}
	return spans
}

// TaskDelays shows, for each task of a run, what share of its jobs wait longer than each time.
func TaskDelays(r *tasks.Result, options ...Option) (*Chart, error) {
	if r == nil {
		return nil, errNoTaskResult
	}
	worst := make([]float64, len(r.Tasks))
	for i, t := range r.Tasks {
		if worst[i] = -1; t.HasDelays {
			worst[i] = t.WorstDelay.Seconds()
		}
		if t.JobsWaited > 0 && t.DelayCounts == nil {
			return nil, errors.New("a trial of a study keeps no delays to draw: replay it with tasks.Run")
		}
	}
	chosen, unit, note := mostDelayed(worst)
	if chosen == nil {
		return nil, errNoDelays
	}
	series, step := make([]Series, len(chosen)), engine.Ticks(0)
	for i, index := range chosen {
		t := &r.Tasks[index]
		longer := t.JobsWaited
		s := Series{Name: t.Name, X: []float64{0}, Y: []float64{t.WaitRate}}
		for bin, count := range t.DelayCounts {
			if longer -= count; count > 0 {
				s.X = append(s.X, min(unit.of(t.DelayStep.Mul(int64(bin+1))), unit.of(t.WorstDelay)))
				s.Y = append(s.Y, float64(longer)/float64(t.Jobs))
			}
		}
		series[i], step = s, engine.Ticks(max(step.Ticks(), t.DelayStep.Ticks()))
	}
	over := "Over " + r.Window.Approx()
	if r.SteadyState {
		over = "In the steady state"
	}
	p := Plot{
		Title: "How long jobs wait", Subtitle: over + taskDraw(r), Notes: r.Notes,
		X: Axis{Title: "Delay", Unit: unit.name}, Y: Axis{Title: "Jobs that wait longer", Percent: true},
	}
	f := newFigure(p.with(options))
	if f.note("%s", note); step.Ticks() > 0 {
		f.note("Each line ends at the task's worst delay. Other delays are rounded up, by less than %s.", step.Approx())
	} else {
		f.note("No job waits.")
	}
	return f.points(Steps, series)
}

// TaskWorstDelays shows, for each task of a study, in what share of the trials its worst delay is within each time.
func TaskWorstDelays(r *tasks.StudyResult, options ...Option) (*Chart, error) {
	return taskTrials(r, "Worst delay", func(t *tasks.TaskStudy) *tasks.Distribution { return &t.WorstDelaySeconds }, options)
}

// TaskMeanDelays is [TaskWorstDelays] for the mean delay.
func TaskMeanDelays(r *tasks.StudyResult, options ...Option) (*Chart, error) {
	return taskTrials(r, "Mean delay", func(t *tasks.TaskStudy) *tasks.Distribution { return &t.MeanDelaySeconds }, options)
}

func taskTrials(r *tasks.StudyResult, figure string, of func(*tasks.TaskStudy) *tasks.Distribution, options []Option) (*Chart, error) {
	if r == nil {
		return nil, errNoTaskResult
	}
	worst := make([]float64, len(r.Tasks))
	for i := range r.Tasks {
		if worst[i] = -1; of(&r.Tasks[i]).Trials > 0 {
			worst[i] = of(&r.Tasks[i]).Max
		}
	}
	chosen, unit, note := mostDelayed(worst)
	if chosen == nil {
		return nil, errNoDelays
	}
	tallies := make([]tally, len(chosen))
	for i, index := range chosen {
		d := of(&r.Tasks[index])
		tallies[i].name = r.Tasks[index].Name
		for k, steps := int64(1), min(d.Trials, 2000); k <= steps; k++ {
			tallies[i].add(d.Quantile(float64(k)/float64(steps))/unit.seconds, 1)
		}
	}
	p := Plot{
		Title: figure + " over the trials", Subtitle: fmt.Sprintf("%s · seed %d", phrase.Count(r.Trials, "trial"), r.Seed), Notes: r.Notes,
		X: Axis{Title: figure, Unit: unit.name}, Y: Axis{Title: "Trials at or below", Percent: true},
	}
	f := newFigure(p.with(options))
	f.note("%s", note)
	return f.cdf(tallies)
}

// mostDelayed picks as many tasks as there are colours, by their delays in seconds, and
// returns them in the order of the set. A task without a figure has a negative one.
func mostDelayed(delays []float64) (chosen []int, unit timeUnit, note string) {
	for i, delay := range delays {
		if delay >= 0 {
			chosen = append(chosen, i)
		}
	}
	if len(chosen) > len(palette) {
		note = fmt.Sprintf("These are the %d of %s tasks that wait longest.", len(palette), table.Count(int64(len(chosen))))
		slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Compare(delays[b], delays[a]) })
		chosen = slices.Sorted(slices.Values(chosen[:len(palette)]))
	}
	return chosen, unitFor(engine.Seconds(slices.Max(append(delays, 0)))), note
}
