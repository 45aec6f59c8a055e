// Package events is the next-event simulator: one loop over the timers of the radios and the activities.
// Left to itself it takes no short cuts, serves every scenario, and is the judge of the other methods.
package events

import (
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// lookEvery is the effort between two looks at the context.
const lookEvery = 1 << 14

// Options say how to simulate.
type Options struct {
	Trace      activity.Trace // hears of the job's targets
	SkipCycles bool
	SweepCrowd bool // see [activity.IsCrowd]
}

// A Result is what a simulation found.
type Result struct {
	Counts  []tally.Counts
	Devices []radio.Usage // the named ones, where the world has activities
	Skipped int64         // events
}

// Run simulates the job on the calling goroutine.
func Run(ctx context.Context, job *tally.Job, o Options) (r Result, err error) {
	w := job.World
	clock, air := timer.NewQueue(), &medium.Medium{Air: w.Air}
	if w.Activities {
		r.Devices = slices.Repeat([]radio.Usage{{Window: job.Window}}, w.Devices)
	}
	radios, all, end := radio.NewSet(w, clock), make([]activity.Activity, len(w.Networks)), job.Window
	audience := new(activity.Audience)
	for i, slot := range job.Slots() {
		s := activity.Setting{Network: &w.Networks[i], Index: i, Window: job.Window, Clock: clock, Medium: air, Radios: radios, Usage: usageOf(w, i, r.Devices)}
		if s.Audience = audience; w.Activities {
			s.Draws = &w.Draws[i]
		}
		if slot >= 0 {
			s.Trace = o.Trace
		}
		all[i] = activity.New(s)
		if slot >= 0 || r.Devices != nil { // a device's time depends on all its activities
			end = max(end, all[i].End())
		}
	}
	if o.SweepCrowd {
		audience.Sweep(end)
	}
	var skip *skipper
	if o.SkipCycles {
		skip = newSkipper(w, job.Window, clock, all, r.Devices)
	}

	traced := o.Trace.Packet != nil || o.Trace.Event != nil // a caller's function may take any time
	for reported, planned := int64(0), end; clock.Step(end) || audience.RunsOn(&end); air.Effort++ {
		if skip != nil && clock.Now >= skip.due() && skip.watch.Silent() {
			skip.look()
			air.Effort += 16 * len(all)
		}
		if air.Effort > lookEvery || traced {
			now := min(max(clock.Now, 0), planned)
			clock.Fail(job.Step(ctx, float64(now-reported)/float64(planned)))
			air.Effort, reported = 0, now
		}
	}
	if clock.Err != nil {
		return Result{}, clock.Err
	}

	r.Counts = make([]tally.Counts, len(job.Targets))
	for slot, i := range job.Targets {
		r.Counts[slot] = all[i].Counts()
		reportDevices(usageOf(w, i, r.Devices), &r.Counts[slot].Figures)
	}
	if skip != nil {
		r.Skipped = skip.skipped
	}
	return r, clock.Err
}
