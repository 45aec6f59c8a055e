package study

import (
	"errors"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// aimAtRequirements makes the scenario's requirements the limit, where the options give none.
func (o *CapacityOptions) aimAtRequirements(s *engine.Scenario) error {
	goals, err := inner.Engine.Goals(*s)
	if err != nil || goals == nil || o.MaxLoss != 0 || o.MaxDropChance != 0 || o.Limit != (engine.Limit{}) {
		return err
	}
	if o.Quantile != 0 || o.WorstLink {
		return errors.New("a quantile and the worst link go with a limit of their own: the scenario's requirements state their share of the draws")
	}
	for _, g := range goals {
		o.mixedShares = o.mixedShares || g.Share != goals[0].Share
		o.share = max(o.share, g.Share)
	}
	return nil
}

// requirementStep returns the share of broken draws of the requirement that is nearest to failing.
// Where the requirements need different shares, each is scaled to the strictest.
func (c *search) requirementStep(r *Result, copies int) (CapacityStep, error) {
	v := r.Verdict()
	if v == nil {
		return CapacityStep{}, errors.New("no requirement applies to " + c.Watch)
	}
	step := CapacityStep{Copies: copies, Trials: r.Trials, Value: math.Inf(-1)}
	for i := range v.Requirements {
		q := &v.Requirements[i]
		scale := c.limit() / (1 - q.Share)
		low, _ := q.Broken.interval(usualTail / float64(len(v.Requirements)))
		_, high := q.Broken.CI()
		if q.doubtful && q.Outcome == NotVerified {
			high = 1
		}
		if step.Low, step.High = max(step.Low, scale*low), max(step.High, scale*high); scale*q.Broken.Share > step.Value {
			step.Network, step.Value = q.WorstOff, scale*q.Broken.Share
		}
	}
	return step, v.unusable(&c.base)
}

// requirements returns those of the scenario, where the search aimed at them.
func (r *CapacityResult) requirements() (list []engine.Requirement) {
	goals, _ := inner.Engine.Goals(r.Scenario) // they have been checked
	for _, g := range goals {
		if r.options.share > 0 && !slices.Contains(list, g.Requirement) {
			list = append(list, g.Requirement)
		}
	}
	return list
}
