package engine

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
)

// A Platform is an operating system that has rules for the connection parameters that it accepts.
type Platform string

// Apple stands for iOS and macOS, which take intervals that are multiples of 15 ms, up to 2 s.
const Apple Platform = "apple"

func init() {
	controllerNotes = append(controllerNotes, entryNote{func(_ *compiled.Scenario, e *compiled.Entry) bool {
		p := e.Platform
		return p != nil && (!p.AllowsSleep(e.Longest, e.Latency) || e.Timeout > 0 && !p.AllowsTimeout(e.Longest, e.Latency, e.Timeout))
	}, "Apple devices may refuse the latency or the timeout of %s. They ask for a latency of 30 at most, a timeout of 6 to 18 s, " +
		"and (1 + latency)·interval below a third of the timeout."})
}

// intervalList checks a list of intervals. Its ends then stand in Interval and IntervalMax, for the checks that follow.
func (c *check) intervalList() error {
	switch {
	case c.Intervals == nil:
		return nil
	case !c.Interval.IsZero() || !c.IntervalMax.IsZero():
		return c.bad("interval", "give a list of intervals or a range, not both")
	case len(c.Intervals) == 0 || len(c.Intervals) > compiled.MaxIntervals:
		return c.bad("interval", "a list needs 1 to 65,536 intervals, not %d", len(c.Intervals))
	}
	list := make([]int64, len(c.Intervals))
	for i, t := range c.Intervals {
		list[i] = t.Ticks()
	}
	slices.Sort(list)
	c.entry.List, c.Interval, c.IntervalMax = slices.Compact(list), Ticks(list[0]), Ticks(slices.Max(list))
	return nil
}

// narrowIntervals leaves an entry the intervals that its list and its platform allow.
func (c *check) narrowIntervals() error {
	e := c.entry
	switch {
	case c.Platform == "":
	case c.Platform != Apple:
		return c.bad("platform", "%q is not a platform: use apple, or leave it out", string(c.Platform))
	case c.Protocol != BLE:
		return c.bad("platform", "needs protocol ble")
	default:
		e.Platform = ble.Apple
		step, longest := e.Platform.IntervalStep, e.Platform.LongestInterval/e.Platform.IntervalStep*e.Platform.IntervalStep
		var allowed []int64
		for t := step; t <= longest; t += step {
			if t >= c.Interval.Ticks() && t <= max(c.Interval.Ticks(), c.IntervalMax.Ticks()) && (e.List == nil || slices.Contains(e.List, t)) {
				allowed = append(allowed, t)
			}
		}
		if e.List = allowed; allowed == nil {
			return c.bad("interval", "Apple devices take only multiples of %v, up to 2s; the nearest is %v", Ticks(step), Ticks(nearestStep(c.Interval.Ticks(), step, step, longest)))
		}
	}
	if e.List != nil {
		e.Shortest, e.Longest, e.Intervals, e.Step = e.List[0], e.List[len(e.List)-1], int64(len(e.List)), e.List[0]
		for _, t := range e.List {
			e.Step = arith.GCD(e.Step, t)
		}
	}
	return nil
}
