// Package method picks the way to compute a trial, and runs it. All ways that can serve a scenario give the same counts.
package method

import (
	"context"
	"errors"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/discovery"
	"github.com/hopskip-sim/hopskip/engine/internal/events"
	"github.com/hopskip-sim/hopskip/engine/internal/judge"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/skip"
	"github.com/hopskip-sim/hopskip/engine/internal/sweep"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// The methods, by the names that users give.
const (
	Auto   = "auto"
	Events = "events"
	Skip   = "skip"
	Exact  = "exact"
	Sweep  = "sweep"
)

// A Refusal says why a method cannot serve a scenario.
type Refusal struct{ Method, Reason string }

func (r *Refusal) Error() string { return r.Reason }

// ErrTooMany says that a window holds more events than an int64.
var ErrTooMany = errors.New("holds more events than can be counted")

// A Solver computes the trials of one job, and keeps its scratch space between them.
type Solver struct {
	tally.Job
	Method    string // the one that was asked for
	Effort    int    // at least 1
	Fractions bool
	Trace     activity.Trace

	// What the last call did.
	Used      string
	Processed int64 // events
	Devices   []radio.Usage
	Sampled   bool // the figures of discovery are estimates of the long run

	undisturbed *compiled.Scenario // the scenario, if its discovery is worked out over all phases

	rates []Rates // by target
}

func (s *Solver) traced() bool { return s.Trace.Packet != nil || s.Trace.Event != nil }

// Check returns a [*Refusal] when the method can serve no trial of the scenario.
func (s *Solver) Check(c *compiled.Scenario) error {
	refuse := func(reason string) error { return &Refusal{s.Method, reason} }
	if c.Undisturbed {
		s.undisturbed = c
	}
	switch w, m := &c.World, s.Method; {
	case m == Auto || m == Events:
	case s.traced():
		return refuse("only the method events can stream packets and events")
	case m == Exact && c.Undisturbed && discovery.IsExact(c.Networks[c.Advertisers[0]].Spec, len(c.Scanners)):
	case m == Exact && c.Aperiodic() != "":
		return refuse("with " + c.Aperiodic() + " there is no usable hyperperiod; use auto, which counts over a window")
	case m == Exact && c.Duration != 0:
		return refuse("it gives long-run rates, but the scenario has a duration; remove that, or use auto")
	case w.Activities: // the simulator stands in
	case m == Skip && w.Radios > 0:
		return refuse("with shared radios every event can block a later one, so none can be skipped; use sweep or events")
	case m == Skip && w.Latency:
		return refuse("with peripheral latency every event decides whether the next is heard, so none can be skipped; use sweep or events")
	}
	return nil
}

// Count returns the counts of the targets over the job's window.
func (s *Solver) Count(ctx context.Context) ([]tally.Counts, error) {
	counts, err := s.count(ctx, &s.Job)
	if s.undisturbed != nil && err == nil {
		s.discover(counts)
	}
	return counts, err
}

// discover gives an undisturbed advertiser the figures of the long run, in place of those of the window.
func (s *Solver) discover(counts []tally.Counts) {
	advertiser, scanners := s.undisturbed.Advertisers[0], s.undisturbed.Scanners
	slot := slices.Index(s.Targets, advertiser)
	if s.Sampled = false; slot < 0 {
		return
	}
	discovery.LongRun(s.World, advertiser, scanners, &counts[slot].Figures)
	if s.Sampled = !discovery.IsExact(s.World.Networks[advertiser].Spec, len(scanners)); !s.Sampled && s.Method != Events && !s.traced() {
		s.Used = Exact
	}
}

func (s *Solver) count(ctx context.Context, job *tally.Job) (counts []tally.Counts, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if job.World.EventsPerTick()*float64(job.Window) > 1<<61 {
		return nil, ErrTooMany
	}
	switch {
	case s.traced():
		s.Used = Events
	case job.World.Activities:
		s.Used = Events
		if s.Method != Events && s.Method != Sweep && events.Cycle(job.World, job.Window) != nil {
			s.Used = Skip
		} else if s.Method != Events && (activity.IsCrowd(job.World) || activity.CanSweep(job.World)) {
			s.Used = Sweep
		}
	case s.Method == Auto:
		s.Used, _ = cheapest(job, true)
	default:
		s.Used = s.Method
	}
	counts, s.Processed, err = s.countBy(ctx, s.Used, job)
	if errors.Is(err, judge.ErrChain) {
		if s.Method == Skip {
			return nil, &Refusal{Skip, err.Error() + "; use sweep or events"}
		}
		s.Used, _ = cheapest(job, false)
		counts, s.Processed, err = s.countBy(ctx, s.Used, job)
	}
	return counts, err
}

func (s *Solver) countBy(ctx context.Context, method string, job *tally.Job) (counts []tally.Counts, processed int64, err error) {
	switch {
	case method == Events || job.World.Activities:
		var r events.Result
		err = work.Guard(func() (err error) {
			if method == Sweep && activity.CanSweep(job.World) {
				if r, err = events.Sweep(ctx, job); !errors.Is(err, radio.ErrUnusual) {
					return err
				}
				method, s.Used = Events, Events
			}
			r, err = events.Run(ctx, job, events.Options{Trace: s.Trace, SkipCycles: method == Skip, SweepCrowd: method == Sweep})
			return err
		})
		if r.Devices != nil {
			s.Devices = r.Devices
		}
		return r.Counts, job.World.Events(job.Window) - r.Skipped, err
	case method == Skip:
		counts, overlaps, err := skip.Run(ctx, job)
		return counts, 2 * overlaps, err
	case sweep.Concurrent(job.World) >= mostConcurrent:
		err = &Refusal{Sweep, "over a million events start during its longest one, too many to hold; use skip or events"}
	default:
		counts, err = sweep.Run(ctx, job)
	}
	return counts, job.World.Events(job.Window), err
}
