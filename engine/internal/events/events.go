// Package events is the next-event simulator: one loop over the timers of the radios and the activities.
// Left to itself it takes no short cuts, serves every scenario, and is the judge of the other methods.
package events

import (
	"context"
	"errors"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// lookEvery is the effort between two looks at the context.
const lookEvery = 1 << 13

// Options say how to simulate.
type Options struct {
	Trace      activity.Trace // hears of the job's targets
	SweepCrowd bool           // see [activity.IsCrowd]
}

// A Result is what a simulation found.
type Result struct {
	Counts  []tally.Counts
	Devices []radio.Usage // the named ones, where the world has activities
	Skipped int64         // events
	Work    float64       // about the nanoseconds that it took, by counts of what was done
}

// A simulation holds the activities of a job, and what they share.
type simulation struct {
	*tally.Job
	clock    *timer.Queue
	air      *medium.Medium
	audience *activity.Audience
	devices  []radio.Usage
	settings []activity.Setting
	all      []activity.Activity

	end, planned int64 // the end may be put off
	reported     int64 // the time up to which progress is
	gauge
}

func newSimulation(job *tally.Job, trace activity.Trace) *simulation {
	w := job.World
	s := &simulation{Job: job, clock: timer.NewQueue(), air: &medium.Medium{Air: w.Air}, audience: new(activity.Audience), settings: make([]activity.Setting, len(w.Networks))}
	if w.Activities {
		s.devices = slices.Repeat([]radio.Usage{{Window: job.Window}}, w.Devices)
	}
	s.gauge = newGauge(job)
	radios := radio.NewSet(w, s.clock)
	for i := range s.settings {
		s.settings[i] = activity.Setting{
			Network: &w.Networks[i], Index: i, Window: job.Window,
			Clock: s.clock, Medium: s.air, Radios: radios, Usage: usageOf(w, i, s.devices), Audience: s.audience,
		}
		if w.Activities {
			s.settings[i].Draws = &w.Draws[i]
		}
	}
	for _, i := range job.Targets {
		s.settings[i].Trace = trace
	}
	return s
}

// start makes the activities, which set their first timers.
func (s *simulation) start() {
	for _, setting := range s.settings {
		s.all = append(s.all, activity.New(setting))
	}
	s.plan()
}

// runUntil fires the timers that are due before a time.
func (s *simulation) runUntil(ctx context.Context, time int64, traced bool) {
	for clock, air := s.clock, s.air; clock.Step(time); air.Effort++ {
		if s.timers++; air.Effort > lookEvery || traced {
			s.report(ctx, clock.Now)
		}
	}
}

// plan finds the time by which all that is asked for is over.
func (s *simulation) plan() {
	s.end = s.Window
	for i, slot := range s.Slots() {
		if slot >= 0 || s.devices != nil { // a device's time depends on all its activities
			s.end = max(s.end, s.all[i].End())
		}
	}
	s.planned = s.end
}

// report tells of the progress, and stops the clock when the context has ended.
func (s *simulation) report(ctx context.Context, now int64) {
	now = min(max(now, 0), s.planned)
	s.clock.Fail(s.Step(ctx, float64(now-s.reported)/float64(s.planned)))
	s.others, s.air.Effort, s.reported = s.others+int64(s.air.Effort), 0, now
	s.clock.Fail(s.check(now, s.planned))
}

func (s *simulation) result() (Result, error) {
	if errors.Is(s.clock.Err, errEnough) {
		return Result{Work: s.expected}, nil
	} else if s.clock.Err != nil {
		return Result{}, s.clock.Err
	}
	s.others += int64(s.air.Effort)
	r := Result{Work: s.work(), Counts: make([]tally.Counts, len(s.Targets)), Devices: s.devices}
	for slot, i := range s.Targets {
		r.Counts[slot] = s.all[i].Counts()
		reportDevices(s.settings[i].Usage, &r.Counts[slot].Figures)
	}
	return r, s.clock.Err
}

// Run simulates the job on the calling goroutine.
func Run(ctx context.Context, job *tally.Job, o Options) (Result, error) {
	s := newSimulation(job, o.Trace)
	s.start()
	if o.SweepCrowd {
		s.audience.Sweep(s.end)
	}
	traced := o.Trace.Packet != nil || o.Trace.Event != nil // a caller's function may take any time
	for s.runUntil(ctx, s.end, traced); s.audience.RunsOn(&s.end); {
		s.runUntil(ctx, s.end, traced)
	}
	return s.result()
}

// Sweep gives the result of [Run] by an [activity.Sweep], or [radio.ErrUnusual] where that cannot.
func Sweep(ctx context.Context, job *tally.Job) (Result, error) {
	s := newSimulation(job, activity.Trace{})
	var sweep *activity.Sweep
	if sweep, s.all = activity.NewSweep(s.settings); sweep == nil {
		return Result{}, radio.ErrUnusual
	}
	s.plan()
	sweep.Run(s.end, func(now int64, work float64) {
		s.shortCut = work
		s.report(ctx, now)
	})
	return s.result()
}
