package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/exact"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/suggest"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Run computes one trial of a scenario: counts over its duration, or else long-run rates.
// Its error is an [*InputError], a [*MethodError], that of a callback or of the context, or a fault in the options.
func Run(ctx context.Context, s Scenario, o Options) (*Result, error) {
	r, err := NewRunner(s, o)
	if err != nil {
		return nil, err
	}
	r.job.Meter = work.NewMeter(ctx, "computing", tally.Whole)
	result, err := r.Run(ctx, o.Trial)
	if err == nil {
		err = r.job.Meter.Finish()
	}
	if err != nil {
		return nil, err
	}
	own := *result // so that the runner's scratch space can be freed
	if own.Window.IsZero() {
		own.Hyperperiod = Hyperperiod{ticks: exact.Hyperperiod(&r.world)}
	}
	return &own, nil
}

// A Runner computes many trials of one scenario. It checks the scenario once and reuses its memory,
// so a small trial takes well under a microsecond. It reports no progress, and serves one goroutine.
type Runner struct {
	*compiled
	options Options
	window  Time     // not set for long-run rates
	notes   []string // those that hold in every trial

	parameters []Parameters
	world      model.World
	job        tally.Job
	order      []int // scratch for Options.Rank
	solvers    []exact.Solver
	hard       []bool // by target: too hard for the exact method
	result     Result
}

// NewRunner checks a scenario and the options, of which it ignores Trial. The scenario
// must not be changed while the runner is in use.
func NewRunner(s Scenario, o Options) (*Runner, error) {
	c, err := compile(&s)
	if err != nil {
		return nil, err
	}
	r := &Runner{compiled: c, options: o, window: c.window()}
	if err := r.checkOptions(); err != nil {
		return nil, err
	}
	r.parameters, r.world = c.blank()
	r.job = tally.Job{World: &r.world, Window: r.window.Ticks(), Cores: work.Jobs(o.Jobs)}
	if r.job.Targets, err = c.choose(o); err != nil {
		return nil, err
	}
	r.notes = r.standingNotes()
	r.result = Result{
		Window: r.window, DefaultWindow: s.Duration != r.window, Drawn: c.drawn, Seed: s.Seed,
		Networks: make([]NetworkResult, len(r.job.Targets)),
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
	r.draw(trial, r.parameters, &r.world)
	if r.options.Rank != 0 {
		r.job.Targets[0] = r.ranked(r.options.Rank)
	}
	result := &r.result
	result.Trial, result.Exact, result.EventsProcessed, result.Notes = trial, true, 0, r.notes
	for slot, i := range r.job.Targets {
		n := &result.Networks[slot]
		n.Name, n.Index, n.Exact = r.members[i].name, i, true
		n.Parameters = r.parameters[i]
	}
}

func (r *Runner) compute(ctx context.Context) error {
	if r.window.IsZero() {
		return r.longRun(ctx)
	}
	return r.countWindow(ctx)
}

func (r *Runner) checkOptions() error {
	o := &r.options
	if o.Method == "" {
		o.Method = Auto
	}
	switch {
	case !slices.Contains([]Method{Auto, Events, Skip, Exact, Sweep}, o.Method):
		return fmt.Errorf("%q is not a method: use auto, events, skip, exact or sweep", string(o.Method))
	case o.Jobs < 0:
		return fmt.Errorf("jobs must not be negative, but is %d", o.Jobs)
	case o.Effort < 0 || o.Effort > 1000:
		return fmt.Errorf("effort %d is outside 1..1000", o.Effort)
	case o.Fractions && !r.window.IsZero():
		return errors.New("fractions are for long-run rates, but this scenario is counted over a window, whose counts are exact fractions already")
	}
	o.Effort = max(o.Effort, 1)
	if reason := r.refusal(o.Method); reason != "" {
		return &MethodError{Method: o.Method, Reason: reason}
	}
	return nil
}

// choose returns the networks of interest. For a rank it leaves room for one, which each trial fills.
func (c *compiled) choose(o Options) ([]int, error) {
	switch n := len(c.members); {
	case o.Rank != 0 && o.Network != "":
		return nil, errors.New("choose the network of interest by name or by rank, not both")
	case o.Rank > n || o.Rank < -n:
		return nil, fmt.Errorf("rank %d is past the scenario's %d networks", o.Rank, n)
	case o.Rank != 0:
		return []int{0}, nil
	}
	var targets []int
	for i := range c.members {
		if m := &c.members[i]; o.Network == "" || m.name == o.Network || m.Name == o.Network {
			targets = append(targets, i)
		}
	}
	if targets == nil {
		names := make([]string, len(c.members))
		for i := range names {
			names[i] = c.members[i].name
		}
		nearest, _ := suggest.Nearest(o.Network, names)
		return nil, fmt.Errorf("there is no network %q; the nearest name is %q", o.Network, nearest)
	}
	return targets, nil
}

// ranked returns the network whose interval has the rank.
func (r *Runner) ranked(rank int) int {
	if rank == 1 {
		best, longest := 0, int64(0)
		for i := range r.parameters {
			if t := r.parameters[i].Interval.Ticks(); t > longest {
				best, longest = i, t
			}
		}
		return best
	}
	r.order = r.order[:0]
	for i := range r.parameters {
		r.order = append(r.order, i)
	}
	slices.SortStableFunc(r.order, func(a, b int) int { return r.parameters[b].Interval.Compare(r.parameters[a].Interval) })
	if rank < 0 {
		return r.order[len(r.order)+rank]
	}
	return r.order[rank-1]
}
