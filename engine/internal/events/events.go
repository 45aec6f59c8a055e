// Package events is the next-event simulator: one loop over the timers of the medium's users, the radios and
// the activities. It takes no short cuts, serves every scenario, and is the judge of the other methods.
package events

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// lookEvery is the effort between two looks at the context.
const lookEvery = 1 << 14

// Run simulates the job on the calling goroutine. The trace hears of the job's targets.
func Run(ctx context.Context, job *tally.Job, trace activity.Trace) ([]tally.Counts, error) {
	w := job.World
	clock, air, radios := timer.NewQueue(), &medium.Medium{Air: w.Air}, radio.NewBareLinks(w)
	targets, end := make([]activity.Activity, len(job.Targets)), job.Window
	for i, slot := range job.Slots() {
		s := activity.Setting{Network: &w.Networks[i], Index: i, Window: job.Window, Clock: clock, Medium: air, Radios: &radios[i]}
		if slot < 0 {
			activity.New(s)
			continue
		}
		s.Trace = trace
		targets[slot] = activity.New(s)
		end = max(end, targets[slot].End())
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
		return nil, clock.Err
	}

	counts := make([]tally.Counts, len(targets))
	for slot, a := range targets {
		counts[slot] = a.Counts()
	}
	return counts, nil
}
