package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// Options say how to plan. The zero value suits most scenarios.
type Options struct {
	// Guard is the least idle time between two events of a schedule. The default is none.
	// Either way, the events are spread as far apart as they will go.
	Guard engine.Time

	// Trials is how many fresh draws measure the scenario before and after. The default is up to 1,000, and
	// fewer where they would take more than a few seconds, but as many as the requirements need if that takes under half a minute.
	Trials int

	// Effort multiplies the work of the search, which by default takes a few seconds at most. The limit is 1000.
	Effort int
	// TimeLimit bounds the time on the clock. A short one scales the work down, and if that
	// is not enough the plan is the best so far: see [Result.CutShort]. The default is a minute for each unit of Effort.
	TimeLimit engine.Time

	// Jobs is how many cores to use. The default is all. No result depends on it.
	Jobs int
}

const mostTrials = 1_000_000

func (o Options) check() error {
	switch {
	case o.Guard.Ticks() < 0 || o.Guard.Compare(engine.Hours(24)) > 0:
		return fmt.Errorf("the guard time must lie between 0 and a day, not %v", o.Guard)
	case o.Trials < 0 || o.Trials > mostTrials:
		return fmt.Errorf("trials %d is outside 1..1,000,000", o.Trials)
	case o.Effort < 0 || o.Effort > 1000:
		return fmt.Errorf("effort %d is outside 1..1000", o.Effort)
	case !o.TimeLimit.IsZero() && (o.TimeLimit.Ticks() <= 0 || !o.TimeLimit.InRange()):
		return fmt.Errorf("the time limit must be positive, not %v", o.TimeLimit)
	case o.Jobs < 0:
		return fmt.Errorf("jobs must not be negative, but is %d", o.Jobs)
	}
	return nil
}

// Run plans a scenario. One that does not fit is no error: see [Result.Verdict].
// Run returns the context's error within 100 ms of a cancel.
func Run(ctx context.Context, s engine.Scenario, o Options) (*Result, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	effort := float64(max(o.Effort, 1))
	limitSeconds := cmp.Or(o.TimeLimit.Seconds(), 60*effort)
	return run(ctx, s, o, min(effort, limitSeconds/20), time.Duration(limitSeconds*float64(time.Second)))
}

// What each stage may cost at an Effort of 1, in estimated nanoseconds on one core.
const (
	scheduleWork = 1e9
	proposeWork  = 1e9
	searchWork   = 2e9
	measureWork  = 1.5e9 // before, and again after
	verifyWork   = 3e10  // for both together, where a verdict takes more draws than that pays for
)

// An attempt is the end of a search, and how it did on fresh draws.
type attempt struct {
	finding
	after *sample
	pass  pass // the slowest, where the scenario has no duration
	// whole is the time that a verdict must cover.
	whole int64
}

// run plans with the work of each stage multiplied by scale.
func run(ctx context.Context, s engine.Scenario, o Options, scale float64, limit time.Duration) (*Result, error) {
	start, meter := time.Now(), work.NewMeter(ctx, "planning", int64(scale*(2*searchWork+2*measureWork)))
	ctx = work.WithListener(ctx, nil)
	p, err := newProblem(ctx, s, o)
	if err != nil {
		return nil, err
	}
	p.scale, p.meter = scale, meter
	r := &Result{}
	// within gives a stage a share of the time that is left. Running out of that is no error.
	within := func(share float64, stage func(context.Context) error) error {
		own, stop := context.WithTimeout(ctx, time.Duration(share*float64(limit-time.Since(start))))
		defer stop()
		err := stage(own)
		r.CutShort = r.CutShort || own.Err() != nil
		return cmp.Or(ctx.Err(), unlessLate(err))
	}
	verify := func(a *attempt, plan []setting) error {
		return within(0.6, func(ctx context.Context) (err error) {
			planned := p.fill(plan)
			if a.whole = p.window; s.Duration.IsZero() {
				a.pass = p.slowestPass(ctx, a.best.settings)
				a.whole = min(max(a.whole, a.pass.time), tick.LongestWindow)
			}
			window, trials := p.sizeSample(ctx, planned, a.whole, o.Trials)
			a.after, err = p.measure(ctx, planned, window, trials)
			return err
		})
	}

	// A plan that meets the requirements in the search may still fail on fresh draws. The search then starts again, with a margin.
	const rounds = 3
	var best *attempt
	var disproved []*draft
	for aims, again := slices.Clone(p.goals), true; again; {
		a := &attempt{finding: finding{best: &draft{settings: p.own()}}}
		if p.chosen != nil {
			err = within(0.45, func(ctx context.Context) (err error) {
				a.finding, err = p.search(ctx, aims, disproved)
				return err
			})
		}
		if err != nil {
			return nil, err
		}
		if p.compileDraft(a.best) != nil { // no choice was valid
			a.finding = finding{best: &draft{settings: p.own()}}
		}
		if err := verify(a, a.best.settings); err != nil {
			return nil, err
		}
		if r.Simulated += a.simulated; best == nil || a.after.check != nil && a.after.brokenDraws().mean() < best.after.brokenDraws().mean() {
			best = a
		}
		disproved = append(disproved, a.best)
		again = p.chosen != nil && a.score[0] == 0 && len(disproved) < rounds && !r.CutShort && tighten(aims, a.after.check)
	}
	if best.after.draws == 0 {
		return nil, fmt.Errorf("the time limit of %v ran out before one draw could be measured: allow more time, or shorten the duration", limit)
	}

	before := best.after
	if r.Scenario = p.fill(best.best.settings); !slices.Equal(p.withSpacings(best.best.settings), p.own()) || slices.ContainsFunc(p.links, func(l link) bool { return l.released || l.chooseOffset }) {
		err = within(1, func(ctx context.Context) (err error) {
			before, err = p.measure(ctx, p.fill(nil), best.after.window, best.after.draws)
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	// Where the scenario could be used as it is, a change must show a gain. A plan for requirements gains radio time.
	usable := p.goals == nil && p.guard == 0 &&
		!slices.ContainsFunc(p.links, func(l link) bool { return l.chooseInterval || l.chooseOffset || l.released || l.free[timeout] })
	if isWorse(before, best.after) || usable && before != best.after && !isWorse(best.after, before) {
		r.Scenario, r.Unchanged = p.fill(nil), true
		best.finding, best.after = finding{best: &draft{settings: p.own()}}, before
	}
	r.Unchanged = r.Unchanged || before == best.after
	if p.describe(ctx, r, best, before, o.Trials > 0); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r, meter.Finish()
}

// tighten gives a margin to the goals that fresh draws broke without passing, and reports whether there were any.
func tighten(aims []engine.Goal, check *study.Verdict) (some bool) {
	for i := 0; check != nil && i < len(aims); i++ {
		if slices.ContainsFunc(check.Requirements, func(r study.RequirementResult) bool {
			return r.Requirement == aims[i].Requirement && r.Outcome != study.Pass && r.Broken.Count > 0
		}) {
			if some = true; aims[i].Limit.AtLeast {
				aims[i].Limit.Value *= 1.02
			} else {
				aims[i].Limit.Value *= 0.95
			}
		}
	}
	return some
}

// unlessLate drops the error of a stage's own deadline.
func unlessLate(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	return err
}
