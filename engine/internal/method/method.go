// Package method picks the way to compute a trial, and runs it. All ways that can serve a scenario give the same counts.
package method

import (
	"context"
	"errors"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/discovery"
	"github.com/hopskip-sim/hopskip/engine/internal/judge"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/skip"
	"github.com/hopskip-sim/hopskip/engine/internal/sweep"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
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

// TooLong says that a job was stopped at its allowance.
type TooLong struct {
	Work float64 // about the nanoseconds that the whole would take
}

func (*TooLong) Error() string { return "the job takes longer than its allowance" }

// A Solver computes the trials of one job, and keeps its scratch space between them.
type Solver struct {
	tally.Job
	Method    string // the one that was asked for
	Effort    int    // at least 1
	Fractions bool
	Trace     activity.Trace

	// What the last call did.
	Used      string
	Processed int64   // events
	Work      float64 // about the nanoseconds that it took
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
	switch m := s.Method; {
	case m == Auto || m == Events:
	case s.traced():
		return refuse("only the method events can stream packets and events")
	case m == Exact && c.Undisturbed && discovery.IsExact(c.Networks[c.Advertisers[0]].Spec, len(c.Scanners)):
	case m == Exact && c.Aperiodic() != "":
		return refuse("with " + c.Aperiodic() + " there is no usable hyperperiod; use auto, which counts over a window")
	case m == Exact && c.Duration != 0:
		return refuse("it gives long-run rates, but the scenario has a duration; remove that, or use auto")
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
	var parts []*part
	if w := job.World; s.Method != Events && !s.traced() && (w.Activities || w.Remembers()) {
		parts = partsOf(job)
	}
	var a answer
	if parts != nil {
		a, err = s.countApart(ctx, job, parts)
	} else {
		a, err = s.countWhole(ctx, job)
	}
	if s.Used, s.Processed, s.Work = a.used, a.processed, a.work; a.usage != nil {
		s.Devices = a.usage
	}
	if err == nil && a.counts == nil && job.Allowance > 0 {
		err = &TooLong{a.work}
	}
	return a.counts, err
}

// An answer is what a method has found for a job.
type answer struct {
	counts    []tally.Counts // nil if it was stopped at its allowance
	usage     []radio.Usage
	used      string
	processed int64   // events
	work      float64 // about the nanoseconds that it took, or would take
}

// countWhole picks a method and runs it. It changes nothing in the solver, so several may run at once.
func (s *Solver) countWhole(ctx context.Context, job *tally.Job) (a answer, err error) {
	w := job.World
	switch {
	case s.traced() || s.Method == Events:
		return s.simulatePlainly(ctx, job)
	case w.Activities:
		return s.simulate(ctx, job)
	case w.Radios == 0 && !w.Latency:
	case s.Method == Skip: // every event can decide a later one, so only replaying skips any
		return s.simulate(ctx, job)
	default:
		if a, err = s.replay(ctx, job, 1.0/4); !errors.Is(err, radio.ErrUnusual) {
			return a, err
		}
	}
	method, expected := s.Method, 0.0
	if method == Auto {
		method, expected = cheapest(job, true)
	}
	if job.Allowance > 0 && expected > job.Allowance {
		return answer{work: expected}, nil
	}
	if a, err = s.countBy(ctx, method, job); errors.Is(err, judge.ErrChain) {
		if s.Method == Skip {
			return a, &Refusal{Skip, err.Error() + "; use sweep or events"}
		}
		method, expected = cheapest(job, false)
		a, err = s.countBy(ctx, method, job)
	}
	a.work = expected
	return a, err
}

func (s *Solver) countBy(ctx context.Context, method string, job *tally.Job) (a answer, err error) {
	switch a.used = method; {
	case method == Events:
		return s.simulatePlainly(ctx, job)
	case method == Skip:
		a.counts, a.processed, err = skip.Run(ctx, job)
		a.processed *= 2
		return a, err
	case sweep.Concurrent(job.World) >= mostConcurrent:
		return a, &Refusal{Sweep, "over a million events start during its longest one, too many to hold; use skip or events"}
	}
	a.counts, err = sweep.Run(ctx, job)
	a.processed = job.World.Events(job.Window)
	return a, err
}
