package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/exact"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/private/forewarn"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
)

// Run computes one trial of a scenario: counts over its duration, or else long-run rates.
// Its error is an [*InputError], a [*MethodError], that of a callback or of the context, or a fault in the options.
func Run(ctx context.Context, s Scenario, o Options) (*Result, error) {
	r, err := NewRunner(s, o)
	if err != nil {
		return nil, err
	}
	defer r.warnOfLongWork(ctx, o.Trial)()
	r.solver.Meter = work.NewMeter(ctx, "computing", tally.Whole)
	result, err := r.Run(ctx, o.Trial)
	if err == nil && o.OnPacket == nil && o.OnEvent == nil {
		var note string
		if note, err = r.otherControllers(ctx, o.Trial, 1); note != "" {
			r.note("%s", note)
		}
	}
	if err == nil {
		err = r.solver.Meter.Finish()
	}
	if err != nil {
		return nil, err
	}
	own := *result // so that the runner's scratch space can be freed
	if own.verdict = r.judge(&own); own.Window.IsZero() {
		own.Hyperperiod = r.hyperperiod()
	}
	return &own, nil
}

// warnOfLongWork tells the command when a trial takes far longer than the second that it promises. The forecast
// costs as much as many a whole trial, so it waits until this one has run for a while. The function returned ends it.
func (r *Runner) warnOfLongWork(ctx context.Context, trial uint64) (stop func()) {
	hear, job := forewarn.Listener(ctx), r.solver.Job
	if hear == nil || job.Window == 0 {
		return func() {}
	}
	ctx, cancel := context.WithCancel(ctx)
	targets := slices.Clone(job.Targets)
	var waiting sync.WaitGroup
	waiting.Go(func() {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second / 2):
		}
		// An error here is also that of the trial itself.
		if cost, err := method.Forecast(ctx, r.scenario, targets, r.solver.Method, trial, method.SecondLook); err == nil && cost >= say.LongWork {
			hear("this takes " + say.Work(cost) + "." + say.ShorterWindow(job.Window, 1e9/cost))
		}
	})
	return func() {
		cancel()
		waiting.Wait()
	}
}

// A Runner computes many trials of one scenario. It checks the scenario once and reuses its memory,
// so a small trial takes well under a microsecond. It reports no progress, and serves one goroutine.
type Runner struct {
	internalsPart
	holder
	scenario *compiled.Scenario
	source   Scenario
	network  string // of interest, or else
	rank     int
	notes    []string // those that hold in every trial

	trial  compiled.Trial
	solver method.Solver
	order  []int // scratch for the rank
	result Result
}

// A holder lets the packages study and plan ask a runner for its compiled scenario.
type holder = compiled.Holder

// NewRunner checks a scenario and the options, of which it ignores Trial. The scenario
// must not be changed while the runner is in use.
func NewRunner(s Scenario, o Options) (*Runner, error) {
	c, err := compile(&s)
	if err == nil {
		err = o.check(c)
	}
	if err != nil {
		return nil, err
	}
	r := &Runner{holder: compiled.Hold(c), scenario: c, source: s, network: o.Network, rank: o.Rank, notes: standingNotes(&s, c), trial: c.NewTrial()}
	r.solver = method.Solver{
		Job:    tally.Job{World: &r.trial.World, Window: c.Window, Cores: work.Jobs(o.Jobs)},
		Method: string(cmp.Or(o.Method, Auto)), Effort: max(o.Effort, 1), Fractions: o.Fractions, Trace: r.trace(&o),
	}
	if err := r.solver.Check(c); err != nil {
		return nil, r.publicError(err)
	}
	if r.solver.Targets, err = o.targets(c); err != nil {
		return nil, err
	}
	r.result = Result{
		Window: timeOrUnset(c.Window), DefaultWindow: c.Window != c.Duration, Drawn: c.Drawn, Seed: s.Seed,
		Networks: make([]NetworkResult, len(r.solver.Targets)), Controller: s.Controller, ControllerAssumed: c.Assumed,
	}
	if c.Assumed {
		r.result.Controller = controllerOf(compiled.Usual)
	}
	return r, nil
}

// Run computes one trial. The result is valid until the next call.
func (r *Runner) Run(ctx context.Context, trial uint64) (*Result, error) {
	r.start(trial)
	if err := r.compute(ctx); err != nil {
		return nil, err
	}
	return &r.result, nil
}

// start draws a trial, and fills in all of the result that needs no computing.
func (r *Runner) start(trial uint64) {
	r.scenario.Draw(trial, &r.trial)
	if r.rank != 0 {
		r.solver.Targets[0] = r.ranked()
	}
	result := &r.result
	result.Trial, result.Exact, result.Notes = trial, true, r.notes
	for slot, i := range r.solver.Targets {
		n := &result.Networks[slot]
		n.Name, n.Index, n.Exact = r.scenario.Networks[i].Name, i, true
		n.set(r.scenario, &r.trial, i)
	}
}

func (r *Runner) hyperperiod() Hyperperiod {
	return Hyperperiod{ticks: exact.Hyperperiod(r.solver.World)}
}

func (o *Options) check(c *compiled.Scenario) error {
	n := 0 // of the networks that a rank can name
	for i := range c.Entries {
		if e := &c.Entries[i]; !e.NoInterval {
			n += e.Copies
		}
	}
	switch {
	case !slices.Contains([]Method{"", Auto, Events, Skip, Exact, Sweep}, o.Method):
		return fmt.Errorf("%q is not a method: use auto, events, skip, exact or sweep", string(o.Method))
	case o.Jobs < 0:
		return fmt.Errorf("jobs must not be negative, but is %d", o.Jobs)
	case o.Effort < 0 || o.Effort > 1000:
		return fmt.Errorf("effort %d is outside 1..1000", o.Effort)
	case o.Fractions && c.Window != 0:
		return errors.New("fractions are for long-run rates, but this scenario is counted over a window, whose counts are exact fractions already")
	case o.Rank != 0 && o.Network != "":
		return errors.New("choose the network of interest by name or by rank, not both")
	case o.Rank > n || o.Rank < -n:
		return fmt.Errorf("rank %d is past the scenario's %d networks", o.Rank, n)
	}
	return nil
}

// targets returns the networks of interest. For a rank it leaves room for one, which each trial fills.
func (o *Options) targets(c *compiled.Scenario) ([]int, error) {
	if o.Rank != 0 {
		return []int{0}, nil
	}
	var targets []int
	for i := range c.Networks {
		if n := &c.Networks[i]; o.Network == "" || n.Name == o.Network || n.Entry.Name == o.Network {
			targets = append(targets, i)
		}
	}
	if targets == nil {
		names := make([]string, len(c.Networks))
		for i := range names {
			names[i] = c.Networks[i].Name
		}
		nearest, _ := suggest.Nearest(o.Network, names)
		return nil, fmt.Errorf("there is no network %q; the nearest name is %q", o.Network, nearest)
	}
	return targets, nil
}

// ranked returns the network whose interval has the rank.
func (r *Runner) ranked() int {
	values := r.trial.Values
	if r.rank == 1 {
		best, longest := 0, int64(0)
		for i := range values {
			if t := values[i].Interval; t > longest && !r.scenario.Networks[i].NoInterval {
				best, longest = i, t
			}
		}
		return best
	}
	r.order = r.order[:0]
	for i := range values {
		if !r.scenario.Networks[i].NoInterval {
			r.order = append(r.order, i)
		}
	}
	slices.SortStableFunc(r.order, func(a, b int) int { return cmp.Compare(values[b].Interval, values[a].Interval) })
	if r.rank < 0 {
		return r.order[len(r.order)+r.rank]
	}
	return r.order[r.rank-1]
}
