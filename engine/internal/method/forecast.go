package method

import (
	"cmp"
	"context"
	"errors"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// The allowances of a forecast. A short cut can still be learning when a glance ends, so that
// comes out far too high. Work that seems long is therefore worth a second look.
const (
	Glance     = 8e6
	SecondLook = 2e8
)

// Forecast returns about how many nanoseconds one trial takes on one core. Unlike [Budget] it is not cautious, and it knows
// which method serves the trial and what a short cut saves. No formula foretells that, so it begins the trial, and stops when that
// has cost the allowance. It counts what was done and never looks at the clock, so it repeats.
func Forecast(ctx context.Context, c *compiled.Scenario, targets []int, method string, trial uint64, allowance float64) (float64, error) {
	t := c.NewTrial()
	c.Draw(trial, &t)
	solver := Solver{Job: tally.Job{World: &t.World, Targets: targets, Window: c.Window, Cores: 1, Allowance: allowance}, Method: cmp.Or(method, Auto)}
	if c.Window == 0 || c.Undisturbed || !t.Activities && solver.Method != Auto {
		return Budget(c, solver.Job, method), nil
	}
	if used, cost := cheapest(&solver.Job, true); used == Skip && !t.Activities && t.Pairwise() {
		const overlap = 4 // of two events; the costs that choose a method allow more for it
		return min(cost, overlap*loadOf(&solver.Job).overlaps+1000), nil
	}
	if _, err := solver.Count(ctx); err != nil && !errors.As(err, new(*TooLong)) {
		return 0, err
	}
	return solver.Work, nil
}
