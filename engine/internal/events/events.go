// Package events is the next-event simulator: one loop over the timers of the medium's users, the radios and
// the activities. It takes no short cuts, serves every scenario, and is the judge of the other methods.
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

// Run simulates the job on the calling goroutine. The trace hears of the job's targets.
// Where the world has activities, it also returns how each named device spent its time.
func Run(ctx context.Context, job *tally.Job, trace activity.Trace) ([]tally.Counts, []radio.Usage, error) {
	w := job.World
	clock, air := timer.NewQueue(), &medium.Medium{Air: w.Air}
	radios, devices := radio.NewSet(w, clock), []radio.Usage(nil)
	if w.Activities {
		devices = slices.Repeat([]radio.Usage{{Window: job.Window}}, w.Devices)
	}
	targets, end := make([]activity.Activity, len(job.Targets)), job.Window
	for i, slot := range job.Slots() {
		s := activity.Setting{Network: &w.Networks[i], Index: i, Window: job.Window, Clock: clock, Medium: air, Radios: radios, Usage: usageOf(w, i, devices)}
		if w.Activities {
			s.Draws = &w.Draws[i]
		}
		if slot >= 0 {
			s.Trace = trace
		}
		a := activity.New(s)
		if slot >= 0 {
			targets[slot] = a
		}
		if slot >= 0 || devices != nil { // a device's time depends on all its activities
			end = max(end, a.End())
		}
	}

	traced := trace.Packet != nil || trace.Event != nil // a caller's function may take any time
	for reported := int64(0); clock.Step(end); air.Effort++ {
		if air.Effort > lookEvery || traced {
			now := max(clock.Now, 0)
			clock.Fail(job.Step(ctx, float64(now-reported)/float64(end)))
			air.Effort, reported = 0, now
		}
	}
	if clock.Err != nil {
		return nil, nil, clock.Err
	}

	counts := make([]tally.Counts, len(targets))
	for slot, a := range targets {
		counts[slot] = a.Counts()
		reportDevices(usageOf(w, job.Targets[slot], devices), &counts[slot].Figures)
	}
	return counts, devices, clock.Err
}
