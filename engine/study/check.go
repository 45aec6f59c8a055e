package study

import (
	"context"
	"errors"
	"math"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// Check judges a scenario's requirements over its draws. It is [Run] for a caller who needs only [Result.Verdict].
//
// Without Options.Trials it goes on until the verdict is sure, or the work grows too long. A scenario without
// requirements is an error, and so is a limit for which no network can have a figure.
func Check(ctx context.Context, s engine.Scenario, o Options) (*Verdict, error) {
	goals, err := inner.Engine.Goals(s)
	switch {
	case err != nil:
		return nil, err
	case goals == nil:
		return nil, errors.New(`there is nothing to check: add a line such as require: ["drops == 0"] to the scenario, or to a network`)
	case len(o.Sweep) > 0 || o.Rank != 0 || o.Shard.Count > 1:
		return nil, errors.New("a check is for one whole scenario, without a sweep, a rank or shards")
	}
	r, err := Run(ctx, s, o)
	if err != nil {
		return nil, err
	}
	if r.Verdict() == nil {
		return nil, errors.New("there is nothing to check: no requirement applies to " + o.Network)
	}
	if err := r.Verdict().unusable(&s); err != nil {
		return nil, err
	}
	return r.Verdict(), nil
}

// Verdict returns the verdict on the scenario's requirements. It is nil without any, and for a sweep: see [Result.Verdicts].
func (r *Result) Verdict() *Verdict {
	if len(r.Sweep) > 0 || len(r.Verdicts) == 0 {
		return nil
	}
	return r.Verdicts[0]
}

// trialsToShow returns how many draws, none of them broken, it takes to show that a limit holds in a share of all draws.
func trialsToShow(share float64) int64 {
	return int64(math.Ceil(math.Log(usualTail) / math.Log(share)))
}

// judging is the part of a plan that serves the requirements.
type judging struct {
	goals []engine.Goal
	// firstRound is set where the trials go on in rounds until the verdict is sure. Options.Trials is then the most.
	firstRound int64
}

// planRounds settles the trials of a study that has requirements and was given no number.
func (p *plan) planRounds() {
	const usual, long, longest = 1e9, 1e10, 1e11
	var needed int64
	for _, g := range p.goals {
		needed = max(needed, trialsToShow(g.Share))
	}
	p.Trials = max(p.affordable(long), min(8*needed, p.affordable(longest)))
	p.firstRound = min(max(p.affordable(usual), min(needed, 10)), p.Trials)
}

// judgeRows gives the scheduler a judge for each point, and returns what is to receive the rows.
func (c *scheduler) judgeRows(resolution int) func([]Row) error {
	if c.goals == nil {
		return c.OnRows
	}
	c.panel = newPanel(&c.base, c.goals, resolution, c.Network != "", c.ledger)
	return func(rows []Row) error {
		if len(rows) > 0 {
			c.panel.judge(rows[0].Point).add(rows)
		}
		if c.OnRows == nil {
			return nil
		}
		return c.OnRows(rows)
	}
}

// settle doubles the trials until the verdict is sure.
func (c *scheduler) settle(ctx context.Context) error {
	for done, next := int64(0), c.firstRound; ; done, next = next, min(2*next, c.Trials) {
		if err := c.runTrials(ctx, 0, 1, uint64(done), uint64(next)); err != nil {
			return err
		}
		if next == c.Trials || c.panel.judge(0).settled() {
			left := c.Trials - next
			c.Trials = next
			return c.advance(0, float64(left))
		}
	}
}
