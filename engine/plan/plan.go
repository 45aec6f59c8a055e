package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Options say how to plan. The zero value suits most scenarios.
type Options struct {
	// Guard is the least idle time between two events of a schedule. The default is none.
	// Either way, the events are spread as far apart as they will go.
	Guard engine.Time

	// Trials is how many fresh draws measure the scenario before and after. The default
	// is up to 1,000, and fewer where they would take more than a few seconds.
	Trials int

	// Effort multiplies the work of the search, which by default takes a few seconds at most. The limit is 1000.
	Effort int
	// TimeLimit bounds the time on the clock. A short one scales the work down, and if that
	// is not enough the plan is the best so far: see [Result.CutShort]. The default is a minute for each unit of Effort.
	TimeLimit engine.Time

	// Jobs is how many cores to use. The default is all. No result depends on it.
	Jobs int
}

const mostTrials = 1_000_000

func (o Options) check() error {
	switch {
	case o.Guard.Ticks() < 0 || o.Guard.Compare(engine.Hours(24)) > 0:
		return fmt.Errorf("the guard time must lie between 0 and a day, not %v", o.Guard)
	case o.Trials < 0 || o.Trials > mostTrials:
		return fmt.Errorf("trials %d is outside 1..1,000,000", o.Trials)
	case o.Effort < 0 || o.Effort > 1000:
		return fmt.Errorf("effort %d is outside 1..1000", o.Effort)
	case !o.TimeLimit.IsZero() && (o.TimeLimit.Ticks() <= 0 || !o.TimeLimit.InRange()):
		return fmt.Errorf("the time limit must be positive, not %v", o.TimeLimit)
	case o.Jobs < 0:
		return fmt.Errorf("jobs must not be negative, but is %d", o.Jobs)
	}
	return nil
}

// Run plans a scenario. One that does not fit is no error: see [Result.Fits].
// Run returns the context's error within 100 ms of a cancel.
func Run(ctx context.Context, s engine.Scenario, o Options) (*Result, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	effort := float64(max(o.Effort, 1))
	limitSeconds := cmp.Or(o.TimeLimit.Seconds(), 60*effort)
	return run(ctx, s, o, min(effort, limitSeconds/20), time.Duration(limitSeconds*float64(time.Second)))
}

// What each stage may cost at an Effort of 1, in estimated nanoseconds on one core.
const (
	scheduleWork = 1e9
	proposeWork  = 1e9
	searchWork   = 2e9
	measureWork  = 1.5e9 // before, and again after
)

// run plans with the work of each stage multiplied by scale.
func run(ctx context.Context, s engine.Scenario, o Options, scale float64, limit time.Duration) (*Result, error) {
	start, meter := time.Now(), work.NewMeter(ctx, "planning", int64(scale*(searchWork+2*measureWork)))
	ctx = work.WithListener(ctx, nil)
	p, err := newProblem(ctx, s, o)
	if err != nil {
		return nil, err
	}
	p.scale, p.meter = scale, meter

	searching, stop := context.WithDeadline(ctx, start.Add(limit*3/5))
	defer stop()
	found, err := p.search(searching)
	if err = cmp.Or(ctx.Err(), unlessLate(err)); err != nil {
		return nil, err
	}
	r := &Result{Scenario: p.fill(found.best.settings), Exhaustive: found.exhaustive, Simulated: found.simulated}
	r.Overruns = p.radioOverruns(searching)
	r.CutShort = searching.Err() != nil

	measuring, stop := context.WithDeadline(ctx, start.Add(limit))
	defer stop()
	before, after, err := p.compare(measuring, r, found.best.settings, o.Trials)
	if err = cmp.Or(ctx.Err(), unlessLate(err)); err != nil {
		return nil, err
	}
	if after.draws == 0 {
		return nil, fmt.Errorf("the time limit of %v ran out before one draw could be measured: allow more time, or shorten the duration", limit)
	}
	r.CutShort = r.CutShort || measuring.Err() != nil
	if p.describe(ctx, r, found.best, before, after); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r, meter.Finish()
}

// unlessLate drops the error of a stage's own deadline.
func unlessLate(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	return err
}
