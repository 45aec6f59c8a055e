package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// CapacityOptions say which network to copy, and what limit to hold. Set either MaxLoss or MaxDropChance.
type CapacityOptions struct {
	// Network names the one that is copied, in place of its own count. A scenario of one network needs no name.
	Network string
	// Watch names the only network that must stay within the limit. By default each must.
	Watch string

	// MaxLoss limits a link's mean loss rate: the share of its events that are collided or blocked.
	MaxLoss float64
	// Quantile makes MaxLoss a limit for that share of the links, in place of the mean: with 0.99, one link in 100 may lose more.
	Quantile float64
	// MaxDropChance limits the chance that a link drops within the scenario's duration.
	MaxDropChance float64
	// WorstLink holds the worst link of each trial to the limit, in place of a link picked at random.
	// MaxDropChance is then the chance that any link drops.
	WorstLink bool

	// MaxCopies ends the search. The default is 10,000.
	MaxCopies int
	// Trials is how many each count near the answer gets. The default is as many as take one core about a third
	// of a second, or up to two seconds where it takes more to show that a figure is as small as the limit.
	Trials int64

	// Method, Effort and Jobs are those of [Options].
	Method engine.Method
	Effort int
	Jobs   int
}

func (o *CapacityOptions) check(s *engine.Scenario) error {
	switch {
	case (o.MaxLoss == 0) == (o.MaxDropChance == 0):
		return errors.New("a capacity needs one limit above 0: either a loss rate or a chance of a drop")
	case !(o.MaxLoss >= 0 && o.MaxLoss < 1):
		return fmt.Errorf("the limit on the loss rate is a share between 0 and 1, not %v", o.MaxLoss)
	case !(o.MaxDropChance >= 0 && o.MaxDropChance < 1):
		return fmt.Errorf("the limit on the chance of a drop is a share between 0 and 1, not %v", o.MaxDropChance)
	case !(o.Quantile >= 0 && o.Quantile < 1):
		return fmt.Errorf("the quantile is a share between 0 and 1, not %v", o.Quantile)
	case o.Quantile > 0 && o.MaxLoss == 0:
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

// limit returns what [CapacityStep.Value] must not pass. A quantile of the loss rate is within
// MaxLoss when few enough links lose more, and that share has an exact confidence interval.
func (o *CapacityOptions) limit() float64 {
	if o.Quantile > 0 {
		return math.Round((1-o.Quantile)*1e15) / 1e15
	}
	return o.MaxLoss + o.MaxDropChance
}

// ofMean reports whether the limit is on a mean rate, and not on a chance.
func (o *CapacityOptions) ofMean() bool { return o.MaxLoss > 0 && o.Quantile == 0 }

// Capacity finds how many copies of a network fit into a scenario before a limit is passed.
//
// It takes it that more copies never help. A rough search with few trials finds the region, and studies
// of the counts there find where the limit is passed, and where each end of its confidence interval is.
// The result depends only on the scenario and the options, and not on the number of jobs.
func Capacity(ctx context.Context, s engine.Scenario, o CapacityOptions) (*CapacityResult, error) {
	c, err := newSearch(ctx, s, o)
	if err != nil {
		return nil, err
	}
	r := &CapacityResult{Scenario: clone(s), Network: nameOf(&s, c.entry), Quantity: o.quantity(s.Duration), Limit: o.limit(), options: o}
	fits := func(step CapacityStep) bool { return step.Value <= r.Limit }
	low, high := c.bracket(ctx, 1, 1.0/8, roughly, fits)
	r.Copies, _ = c.bracket(ctx, (low+high)/2, 0, closely, fits)
	// The ends of the range are rounded outwards, which saves studies.
	r.Low, _ = c.bracket(ctx, r.Copies, 1.0/32, closely, func(step CapacityStep) bool { return step.Copies <= r.Copies && step.High <= r.Limit })
	_, high = c.bracket(ctx, r.Copies, 1.0/32, closely, func(step CapacityStep) bool { return step.Copies <= r.Copies || step.Low <= r.Limit })
	r.High = high - 1
	if c.err == nil {
		r.closedForm, r.hasClosedForm = c.closedForm(ctx, r.Copies)
		c.err = cmp.Or(ctx.Err(), c.meter.Finish())
	}
	if c.err != nil {
		return nil, c.err
	}
	r.Steps, r.Capped = c.curve(), r.High == c.most
	r.annotate(c.steps[min(r.Copies+1, c.most)].notes)
	return r, nil
}

// A search studies a scenario at the counts that it is asked about, each once. After an error it does nothing.
type search struct {
	CapacityOptions
	base        engine.Scenario
	entry, most int
	steps       map[int]studied
	err         error

	meter *work.Meter
	left  float64 // progress units
}

type studied struct {
	CapacityStep
	care  care
	notes []string
}

// A care is the share of the full number of trials that a count gets.
type care float64

const (
	roughly care = 1.0 / 16
	closely care = 1
)

func newSearch(ctx context.Context, s engine.Scenario, o CapacityOptions) (*search, error) {
	if err := o.check(&s); err != nil {
		return nil, err
	}
	c := &search{CapacityOptions: o, base: clone(s), steps: map[int]studied{}, meter: work.NewMeter(ctx, "capacity", progressUnits), left: progressUnits}
	var err error
	if c.entry, err = find(&s, cmp.Or(o.Network, nameOf(&s, 0))); err != nil {
		return nil, err
	}
	if _, err = find(&s, cmp.Or(o.Watch, nameOf(&s, 0))); err != nil {
		return nil, err
	}
	if err = c.with(1).Validate(); err != nil {
		return nil, err
	}
	room, supervised := engine.MaxNetworks, false
	for i, n := range s.Networks {
		if i != c.entry {
			room -= max(n.Count, 1)
		}
		supervised = supervised || !n.SupervisionTimeout.IsZero() && (o.Watch == "" || o.Watch == nameOf(&s, i))
	}
	if o.MaxDropChance > 0 && !supervised {
		return nil, errors.New("a link cannot drop without a supervision_timeout: give one to the networks that are watched")
	}
	c.most = min(cmp.Or(o.MaxCopies, 10_000), room)
	return c, nil
}

// with returns the scenario with so many copies.
func (c *search) with(copies int) engine.Scenario {
	s := c.base
	s.Networks = slices.Clone(s.Networks)
	s.Networks[c.entry].Count = copies
	return s
}

// curve returns the close steps, led by the rough ones of fewer copies. Those can be no worse than the first close one,
// which narrows their intervals.
func (c *search) curve() []CapacityStep {
	var rough, near []CapacityStep
	for _, copies := range slices.Sorted(maps.Keys(c.steps)) {
		if step := c.steps[copies]; step.care == closely {
			near = append(near, step.CapacityStep)
		} else if near == nil {
			rough = append(rough, step.CapacityStep)
		}
	}
	rough = slices.DeleteFunc(rough, func(step CapacityStep) bool { return step.Value > near[0].Value })
	for i := range rough {
		rough[i].High = min(rough[i].High, near[0].High)
	}
	return append(rough, near...)
}

// bracket is [bracket] for the steps of the counts.
func (c *search) bracket(ctx context.Context, guess int, slack float64, how care, good func(CapacityStep) bool) (low, high int) {
	return bracket(guess, c.most, slack, func(copies int) bool {
		if c.err == nil && c.steps[copies].care < how {
			if c.steps[copies], c.err = c.study(ctx, copies, how); c.err != nil && ctx.Err() == nil {
				c.err = fmt.Errorf("with %s: %w", copiesText(copies), c.err)
			}
		}
		return c.err == nil && good(c.steps[copies].CapacityStep)
	})
}

// bracket finds where the good numbers from 1 to most end, given that they come first. It returns a good one or 0, and a bad
// one or most+1, which are neighbours or within a share slack of each other. It strides away from the guess in steps
// that double, and then halves the gap.
func bracket(guess, most int, slack float64, good func(int) bool) (low, high int) {
	high = most + 1
	for n, stride := min(max(guess, 1), most), 1+guess/16; high-low > 1 && (high > most || float64(high-low) > slack*float64(low)); stride *= 2 {
		if good(n) {
			low = n
		} else {
			high = n
		}
		switch {
		case high > most:
			n = min(low+stride, most)
		case low == 0:
			n = max(high-stride, 1)
		default:
			n, stride = (low+high)/2, 0
		}
	}
	return low, high
}

func (c *search) study(ctx context.Context, copies int, how care) (studied, error) {
	s := c.with(copies)
	p, err := newPlan(s, Options{Trials: 1, Network: c.ofInterest(&s), Threshold: c.MaxLoss, Method: c.Method, Effort: c.Effort, Jobs: c.Jobs})
	if err == nil {
		err = p.survey(ctx)
	}
	if err != nil {
		return studied{}, err
	}
	p.Trials = max(2, int64(float64(how)*float64(c.trials(p))))
	if c.Trials == 1 || !s.HasDraws() {
		p.Trials = 1
	}
	ctx, done := c.progress(ctx, how)
	result, err := p.run(ctx)
	if err == nil {
		err = done()
	}
	if err != nil {
		return studied{}, err
	}
	step, err := c.judge(result, copies)
	return studied{step, how, result.Notes}, err
}

// ofInterest returns the networks to compute. Where each copy costs as much as the first, or the limit is on a chance,
// whose interval narrows with the trials and hardly with the copies, one copy in many trials tells more than all in few.
func (c *search) ofInterest(s *engine.Scenario) string {
	runner, err := engine.NewRunner(*s, engine.Options{})
	if err != nil { // the study will report it
		return c.Watch
	}
	name, form := nameOf(s, c.entry), compiled.Of(runner)
	alone := c.Watch == name || len(s.Networks) == 1
	if alone && !c.WorstLink && s.Networks[c.entry].Count > 1 && form.World.Radios == 0 && (form.Window == 0 || !c.ofMean()) {
		return name + "-1"
	}
	return c.Watch
}

// trials returns how many a count gets when it is studied closely.
func (c *search) trials(p *plan) int64 {
	const usual, longest, fewest = 3e8, 2e9, 10
	if c.Trials > 0 {
		return c.Trials
	}
	// A confidence interval allows for a trial that is as bad as can be. Twenty such should not pass the limit.
	reach := 1.0
	if c.ofMean() && !c.WorstLink {
		reach = slices.MaxFunc(p.points[0].groups, func(a, b group) int { return cmp.Compare(a.reach, b.reach) }).reach
	}
	needed := int64(min(20*reach/c.limit()+0.5, maxTrials))
	return max(p.affordable(usual), min(needed, p.affordable(longest)), fewest)
}

// progress gives a study a part of what is left of the whole, since nobody knows how many more will follow.
func (c *search) progress(ctx context.Context, how care) (_ context.Context, done func() error) {
	part := c.left * float64(how) / 5
	c.left -= part
	var reported int64
	var fault error // of the caller's listener
	reach := func(share float64) error {
		if units := int64(share * part); fault == nil {
			fault, reported = c.meter.Add(units-reported), units
		}
		return fault
	}
	listener := func(_ string, done, total int64) { _ = reach(float64(done) / float64(total)) } // done returns the fault
	return work.WithListener(ctx, listener), func() error { return reach(1) }
}

// judge returns the figure of the watched network that fares worst.
func (c *search) judge(r *Result, copies int) (CapacityStep, error) {
	watched := r.Summaries
	if last := len(watched) - 1; watched[last].WorstLink && c.WorstLink {
		watched = watched[last:]
	} else if watched[last].WorstLink {
		watched = watched[:last]
	}
	step := CapacityStep{Copies: copies, Trials: r.Trials, Value: -1}
	for i := range watched {
		s := &watched[i]
		value, interval := s.LossRate.Mean, s.LossRate.interval
		switch {
		case c.MaxDropChance > 0:
			value, interval = s.Drop.Share, s.Drop.interval
		case c.Quantile > 0:
			value, interval = s.Above.Share, s.Above.interval
		}
		if math.IsNaN(value) {
			continue
		}
		// The limit is passed if any network passes it, so all of them share the risk of saying so wrongly.
		low, _ := interval(usualTail / float64(len(watched)))
		_, high := interval(usualTail)
		if step.Low, step.High = max(step.Low, low), max(step.High, high); value > step.Value {
			step.Network, step.Value = s.Network, value
		}
	}
	if step.Value < 0 {
		return step, errors.New("no watched network has an event within the duration")
	}
	if name := nameOf(&c.base, c.entry); step.Network == name+"-1" && len(r.Summaries) == 1 && c.Watch != step.Network {
		step.Network = name // the copy stood for all
	}
	return step, nil
}

// closedForm returns the capacity by the formula for the mean rate, and whether that holds.
func (c *search) closedForm(ctx context.Context, guess int) (copies int, holds bool) {
	if !c.ofMean() || c.WorstLink {
		return 0, false
	}
	holds = true
	copies, _ = bracket(guess, c.most, 0, func(copies int) bool {
		s, at, highest := c.with(copies), new(site), math.NaN()
		if (&plan{Options: Options{Network: c.Watch}}).surveyPoint(at, &s) == nil {
			highest = slices.Max(at.closedForms()) // NaN if any is
		}
		holds = holds && !math.IsNaN(highest) && ctx.Err() == nil
		return holds && highest <= c.MaxLoss
	})
	if !holds {
		return 0, false
	}
	return copies, true
}
