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
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study/internal/bisect"
)

// Capacity finds how many copies of a network fit into a scenario before a limit is passed.
//
// It takes it that more copies never help. A rough search with few trials finds the region, and studies
// of the counts there find where the limit is passed, and where each end of its confidence interval is.
// The result depends only on the scenario and the options, and not on the number of jobs.
func Capacity(ctx context.Context, s engine.Scenario, o CapacityOptions) (*CapacityResult, error) {
	if err := o.aimAtRequirements(&s); err != nil {
		return nil, err
	}
	c, err := newSearch(ctx, s, o)
	if err != nil {
		return nil, err
	}
	r := &CapacityResult{Scenario: s.Clone(), Network: nameOf(&s, c.entry), Quantity: o.quantity(s.Duration), Limit: o.limit(), options: o}
	if r.Kind = engine.MeasureRate; o.ofMean() {
		r.Kind, r.AtLeast = measureNamed(o.linkLimit().Measure).Kind(), o.Limit.AtLeast
	}
	limit := o.mirroredLimit()
	fits := func(step CapacityStep) bool { return step.Value <= limit }
	low, high := c.bracket(ctx, 1, 1.0/8, coarse, fits)
	r.Copies, _ = c.bracket(ctx, (low+high)/2, 0, fine, fits)
	// The ends of the range are rounded outwards, which saves studies.
	r.Low, _ = c.bracket(ctx, r.Copies, 1.0/32, fine, func(step CapacityStep) bool { return step.Copies <= r.Copies && step.High <= limit })
	_, high = c.bracket(ctx, r.Copies, 1.0/32, fine, func(step CapacityStep) bool { return step.Copies <= r.Copies || step.Low <= limit })
	r.High, r.Notes = high-1, c.blockedNote(ctx, r.Copies)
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
	CapacityStep // mirrored
	share        trialShare
	notes        []string
}

// A trialShare is the part of the full number of trials that a count gets.
type trialShare float64

const (
	coarse trialShare = 1.0 / 16
	fine   trialShare = 1
)

func newSearch(ctx context.Context, s engine.Scenario, o CapacityOptions) (*search, error) {
	if err := o.check(&s); err != nil {
		return nil, err
	}
	c := &search{CapacityOptions: o, base: s.Clone(), steps: map[int]studied{}, meter: work.NewMeter(ctx, "capacity", progressUnits), left: progressUnits}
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
	if o.MaxCopies == 0 && c.sharesController() {
		c.most = min(mostOnOneRadio, room)
	}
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
		if step := c.steps[copies]; step.share == fine {
			near = append(near, step.CapacityStep)
		} else if near == nil {
			rough = append(rough, step.CapacityStep)
		}
	}
	rough = slices.DeleteFunc(rough, func(step CapacityStep) bool { return step.Value > near[0].Value })
	for i := range rough {
		rough[i].High = min(rough[i].High, near[0].High)
	}
	steps := slices.Concat(rough, near)
	for i := range steps {
		steps[i] = c.mirrored(steps[i])
	}
	return steps
}

// bracket is [bisect.Bracket] for the steps of the counts.
func (c *search) bracket(ctx context.Context, guess int, slack float64, share trialShare, good func(CapacityStep) bool) (low, high int) {
	return bisect.Bracket(guess, c.most, slack, func(copies int) bool {
		if c.err == nil && c.steps[copies].share < share {
			if c.steps[copies], c.err = c.study(ctx, copies, share); c.err != nil && ctx.Err() == nil {
				c.err = fmt.Errorf("with %s: %w", copiesText(copies), c.err)
			}
		}
		return c.err == nil && good(c.steps[copies].CapacityStep)
	})
}

func (c *search) study(ctx context.Context, copies int, share trialShare) (studied, error) {
	s := c.with(copies)
	p, err := newPlan(s, Options{Trials: 1, Network: c.ofInterest(&s), Method: c.Method, Effort: c.Effort, Jobs: c.Jobs})
	if err == nil {
		err = p.survey(ctx)
	}
	if err != nil {
		return studied{}, err
	}
	if p.limit = c.linkLimit(); c.share == 0 {
		p.goals = nil
	}
	p.Trials = max(2, int64(float64(share)*float64(c.trials(p))))
	if c.Trials == 1 || !s.HasDraws() {
		p.Trials = 1
	}
	ctx, done := c.progress(ctx, share)
	result, err := p.run(ctx)
	if err == nil {
		err = done()
	}
	if err != nil {
		return studied{}, err
	}
	step, err := c.judge(result, copies)
	return studied{step, share, result.Notes}, err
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
	if alone && c.share == 0 && !c.WorstLink && s.Networks[c.entry].Count > 1 && form.World.Radios == 0 && (form.Window == 0 || !c.ofMean()) {
		return name + "-1"
	}
	return c.Watch
}

// trials returns how many a count gets when it is studied in full.
func (c *search) trials(p *plan) int64 {
	const usual, longest, fewest = 3e8, 2e9, 10
	if c.Trials > 0 {
		return c.Trials
	}
	// A confidence interval allows for a trial that is as bad as can be. Twenty such should not pass the limit.
	reach := 1.0
	if c.ofMeanLoss() && !c.WorstLink {
		reach = slices.MaxFunc(p.points[0].groups, func(a, b group) int { return cmp.Compare(a.reach, b.reach) }).reach
	}
	needed := int64(min(20*reach/c.limit()+0.5, maxTrials))
	if c.ofMean() && (c.Limit.AtLeast || measureNamed(c.linkLimit().Measure).Kind() != engine.MeasureRate) {
		needed = 0
	}
	if c.share > 0 { // fewer could not show that any count fits
		return max(p.affordable(usual), min(needed, p.affordable(longest)), min(trialsToShow(c.share), p.affordable(10*longest)), fewest)
	}
	return max(p.affordable(usual), min(needed, p.affordable(longest)), fewest)
}

// progress gives a study a part of what is left of the whole, since nobody knows how many more will follow.
func (c *search) progress(ctx context.Context, share trialShare) (_ context.Context, done func() error) {
	part := c.left * float64(share) / 5
	c.left -= part
	var reported int64
	var fault error // of the caller's listener
	reach := func(done float64) error {
		if units := int64(done * part); fault == nil {
			fault, reported = c.meter.Add(units-reported), units
		}
		return fault
	}
	listener := func(_ string, done, total int64) { _ = reach(float64(done) / float64(total)) } // done returns the fault
	return work.WithListener(ctx, listener), func() error { return reach(1) }
}

// judge returns the figure of the watched network that fares worst.
func (c *search) judge(r *Result, copies int) (CapacityStep, error) {
	if c.share > 0 {
		return c.requirementStep(r, copies)
	}
	watched := r.Summaries
	if last := len(watched) - 1; watched[last].WorstLink && c.WorstLink {
		watched = watched[last:]
	} else if watched[last].WorstLink {
		watched = watched[:last]
	}
	m, none := measureNamed(c.linkLimit().Measure), math.Inf(-1)
	step := CapacityStep{Copies: copies, Trials: r.Trials, Value: none, Low: none, High: none}
	for i := range watched {
		s := &watched[i]
		value, interval := s.Of(m).Mean, s.Of(m).interval
		switch {
		case c.MaxDropChance > 0:
			value, interval = s.Drop.Share, s.Drop.interval
		case c.Quantile > 0:
			value, interval = s.Above.Share, s.Above.interval
		}
		if math.IsNaN(value) {
			continue
		}
		if !inner.Engine.HasField(m) && s.Of(m).Count < s.Trials*int64(max(s.Copies*count(!s.WorstLink), 1)) {
			r.Notes = append(r.Notes, fmt.Sprintf("In some trials %s has no %v. They are left out, which can make the capacity too high.", s.Network, m))
		}
		within := func(tail float64) CapacityStep {
			low, high := interval(tail)
			return c.mirrored(CapacityStep{Value: value, Low: low, High: high})
		}
		// The limit is passed if any network passes it, so all of them share the risk of saying so wrongly.
		own := within(usualTail)
		if step.Low, step.High = max(step.Low, within(usualTail/float64(len(watched))).Low), max(step.High, own.High); own.Value > step.Value {
			step.Network, step.Value = s.Network, own.Value
		}
	}
	if step.Value == none && m != lossRate {
		return step, fmt.Errorf("no watched network has %v, only %v", m, r.Measures())
	}
	if step.Value == none {
		return step, errors.New("no watched network has an event within the duration")
	}
	if name := nameOf(&c.base, c.entry); step.Network == name+"-1" && len(r.Summaries) == 1 && c.Watch != step.Network {
		step.Network = name // the copy stood for all
	}
	return step, nil
}

// closedForm returns the capacity by the formula for the mean rate, and whether that holds.
func (c *search) closedForm(ctx context.Context, guess int) (copies int, holds bool) {
	if !c.ofMeanLoss() || c.WorstLink {
		return 0, false
	}
	holds = true
	copies, _ = bisect.Bracket(guess, c.most, 0, func(copies int) bool {
		s, at, highest := c.with(copies), new(site), math.NaN()
		if (&plan{Options: Options{Network: c.Watch}}).surveyPoint(at, &s) == nil {
			highest = slices.Max(at.closedForms()) // NaN if any is
		}
		holds = holds && !math.IsNaN(highest) && ctx.Err() == nil
		return holds && highest <= c.limit()
	})
	if !holds {
		return 0, false
	}
	return copies, true
}
