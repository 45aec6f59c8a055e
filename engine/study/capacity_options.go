package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
)

// CapacityOptions say which network to copy, and what limit to hold. Set one of MaxLoss, MaxDropChance and Limit,
// or none to hold the scenario to its requirements.
type CapacityOptions struct {
	// Network names the one that is copied, in place of its own count. A scenario of one network needs no name.
	Network string
	// Watch names the only network that must stay within the limit. By default each must.
	Watch string

	// MaxLoss limits a link's mean loss rate: the share of its events that are collided or blocked.
	MaxLoss float64
	// Limit bounds a link's mean of any measure that a study summarises, from above or from below.
	Limit engine.Limit
	// Quantile makes MaxLoss or Limit a limit for that share of the links, in place of the mean: with 0.99, one link in 100 may break it.
	Quantile float64
	// MaxDropChance limits the chance that a link drops within the scenario's duration.
	MaxDropChance float64
	// WorstLink holds the worst link of each trial to the limit, in place of a link picked at random.
	// MaxDropChance is then the chance that any link drops.
	WorstLink bool

	// MaxCopies ends the search. The default is 10,000, or 64 where the copies share a real controller.
	MaxCopies int
	// Trials is how many each count near the answer gets. The default is as many as take one core about a third
	// of a second, or up to two seconds where it takes more to show that a figure is as small as the limit.
	Trials int64

	// Method, Effort and Jobs are those of [Options].
	Method engine.Method
	Effort int
	Jobs   int

	// Where the requirements are the limit: the strictest share of the draws among them, and whether they have others.
	share       float64
	mixedShares bool
}

func (o *CapacityOptions) check(s *engine.Scenario) error {
	m, unknown := engine.MeasureNamed(o.linkLimit().Measure)
	switch {
	case count(o.MaxLoss != 0)+count(o.MaxDropChance != 0)+count(o.Limit != engine.Limit{})+count(o.share > 0) != 1:
		return errors.New("a capacity needs one limit above 0: either a loss rate or a chance of a drop, or else a limit on another measure, or requirements in the scenario")
	case unknown != nil:
		return unknown
	case !measure.Kind(m.Kind()).Holds(o.Limit.Value):
		return fmt.Errorf("the limit %v is out of range for %v", o.Limit.Value, m)
	case o.WorstLink && o.Limit.AtLeast != m.LowIsBad():
		return fmt.Errorf("the worst link is at the other end of %v than this limit", m)
	case !(o.MaxLoss >= 0 && o.MaxLoss < 1):
		return fmt.Errorf("the limit on the loss rate is a share between 0 and 1, not %v", o.MaxLoss)
	case !(o.MaxDropChance >= 0 && o.MaxDropChance < 1):
		return fmt.Errorf("the limit on the chance of a drop is a share between 0 and 1, not %v", o.MaxDropChance)
	case !(o.Quantile >= 0 && o.Quantile < 1):
		return fmt.Errorf("the quantile is a share between 0 and 1, not %v", o.Quantile)
	case o.Quantile > 0 && o.MaxDropChance > 0:
		return errors.New("a quantile goes with a limit on the loss rate, not on the chance of a drop")
	case o.MaxCopies < 0 || o.MaxCopies > engine.MaxNetworks:
		return fmt.Errorf("the most copies to try must lie between 1 and 100,000, not %d", o.MaxCopies)
	case len(s.Networks) == 0:
		return s.Validate()
	case o.Network == "" && len(s.Networks) > 1:
		return fmt.Errorf("the scenario has %d networks: name the one to copy, such as %q", len(s.Networks), nameOf(s, 0))
	case o.MaxDropChance > 0 && s.Duration.IsZero():
		return errors.New("the chance of a drop grows with time, so the scenario needs a duration")
	}
	return (&Options{Trials: o.Trials, Jobs: o.Jobs}).check()
}

// linkLimit returns the limit on one link's figure.
func (o *CapacityOptions) linkLimit() engine.Limit { return cmp.Or(o.Limit, lossLimit(o.MaxLoss)) }

// limit returns what [CapacityStep.Value] must not pass. A quantile of the loss rate is within
// MaxLoss when few enough links lose more, and that share has an exact confidence interval.
func (o *CapacityOptions) limit() float64 {
	if share := o.Quantile + o.share; share > 0 {
		return math.Round((1-share)*1e15) / 1e15
	}
	return o.linkLimit().Value + o.MaxDropChance
}

// ofMean reports whether the limit is on a mean, and not on a chance.
func (o *CapacityOptions) ofMean() bool {
	return o.MaxDropChance == 0 && o.Quantile == 0 && o.share == 0
}

// ofMeanLoss reports whether it is on the mean loss rate, which has a closed form.
func (o *CapacityOptions) ofMeanLoss() bool {
	return o.ofMean() && o.linkLimit() == lossLimit(o.limit())
}

// mirrored turns a step's figures round for a limit from below, so that higher ones are worse. Doing it again undoes it.
func (o *CapacityOptions) mirrored(s CapacityStep) CapacityStep {
	if o.ofMean() && o.Limit.AtLeast {
		s.Value, s.Low, s.High = -s.Value, -s.High, -s.Low
	}
	return s
}

// mirroredLimit returns the limit for mirrored steps.
func (o *CapacityOptions) mirroredLimit() float64 {
	return o.mirrored(CapacityStep{Value: o.limit()}).Value
}
