package tasks

import (
	"context"
	"errors"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
)

// A Span is a stretch of time, [Start, End), in which one job either waits or runs.
type Span struct {
	Task       string
	Job        int64 // as [Job.Number]
	Start, End engine.Time
	Running    bool
}

const mostSpans = 100_000

// Timeline returns who waits and who runs between two instants of one trial, cut to these, with each job's
// spans in order. Where a run is exact, it costs no more late in a window than early. It refuses a range
// of more than 100,000 spans, and leaves out the tasks to which an overload leaves no delay figures.
func Timeline(ctx context.Context, s Set, trial uint64, from, to engine.Time) ([]Span, error) {
	c, err := compile(s)
	if err != nil {
		return nil, err
	}
	if from.Ticks() < -longestWindow || to.Ticks() > longestWindow || from.Compare(to) >= 0 {
		return nil, fmt.Errorf("a timeline must run forwards and lie within 732 days of 0, but is from %v to %v", engine.Ticks(from.Ticks()), engine.Ticks(to.Ticks()))
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	w, err := c.world(ctx, trial)
	if err != nil {
		return nil, err
	}
	sim := simulation{world: w, from: from.Ticks(), to: to.Ticks()}
	var spans []Span
	add := func(t *cycle, k, start, end int64, running bool) {
		if start, end = max(start, sim.from), min(end, sim.to); start >= end {
			return
		}
		span := Span{Task: t.drawn.Name, Job: t.number(k), Start: engine.Ticks(start), End: engine.Ticks(end), Running: running}
		if n := len(spans) - 1; n >= 0 && running && spans[n].Running && spans[n].Task == span.Task && spans[n].Job == span.Job {
			spans[n].End = span.End // a release that did not preempt the job
			return
		}
		spans = append(spans, span)
	}
	stopped := make([]int64, len(w.tasks))
	sim.onRun = func(i int, k, start, end int64) error {
		t, since := &w.tasks[i], stopped[i]
		if sim.backlogs[i].served == 0 {
			since = t.Start(k)
		}
		add(t, k, since, start, false)
		add(t, k, start, end, true)
		if stopped[i] = end; len(spans) > mostSpans {
			return errors.New("the timeline holds more than 100,000 spans: choose a shorter range")
		}
		return nil
	}
	begin := sim.from - w.warmUp
	if !w.exact {
		begin = min(sim.from, 0) - w.warmUp // the start then matters, so it is that of Run
	}
	if err := sim.run(ctx, begin); err != nil {
		return nil, err
	}
	return spans, nil
}
