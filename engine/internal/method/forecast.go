package method

import (
	"cmp"
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/events"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

const (
	sweptShare = 0.3 // what a sweep of activities takes of the time that [Budget] allows
	watching   = 250 // the nanoseconds that the search for cycles adds to an event
)

// Forecast returns about how many nanoseconds one trial takes on one core. Unlike [Budget] it is not cautious, and it knows
// which method serves the trial and what skipping saves. No formula foretells that, so it computes ever longer beginnings of the
// trial, until one has cost the allowance. It counts the events that they took and never looks at the clock, so it repeats.
func Forecast(ctx context.Context, c *compiled.Scenario, targets []int, method string, trial uint64, allowance float64) (float64, error) {
	t := c.NewTrial()
	c.Draw(trial, &t)
	solver := Solver{Job: tally.Job{World: &t.World, Targets: targets, Window: c.Window, Cores: 1}, Method: cmp.Or(method, Auto)}
	whole := Budget(c, solver.Job, method)
	switch {
	case !t.Activities && c.Window > 0 && solver.Method == Auto:
		_, cost := cheapest(&solver.Job, true)
		return cost, nil
	case !t.Activities || c.Undisturbed || method == Events:
		return whole, nil
	}
	all := float64(max(t.Events(c.Window), 1))
	perEvent, setUp := whole/all+watching, 10_000*float64(len(t.Networks))
	hasCycles := method != Sweep && events.Cycle(&t.World, c.Window) != nil
	var before, windowBefore float64
	for window := max(float64(c.Window)*allowance/whole/8, 1); ; window *= 4 {
		solver.Window = int64(min(window, float64(c.Window)))
		if _, err := solver.Count(ctx); err != nil {
			return 0, err
		}
		switch {
		case hasCycles:
		case solver.Used == Sweep:
			return max(setUp, sweptShare*whole), nil
		default:
			return whole, nil
		}
		// A beginning can be too short for its cycles to show.
		spent := perEvent * float64(solver.Processed)
		if skipped := solver.Processed < t.Events(solver.Window); solver.Window == c.Window || spent > allowance && skipped || spent > 4*allowance {
			rest := max(spent-before, 0) * float64(c.Window-solver.Window) / (float64(solver.Window) - windowBefore)
			return setUp + min(spent+rest, perEvent*all), nil
		}
		before, windowBefore = spent, float64(solver.Window)
	}
}
