package study

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// A plan is a study whose options have been checked.
type plan struct {
	Options
	base    engine.Scenario
	limit   engine.Limit // if set, it takes the place of the Threshold
	setting sync.Mutex   // held around Axis.Set
	points  []site
	radios  radios
	judging
	forecast
}

func newPlan(s engine.Scenario, o Options) (*plan, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	o.Sweep = slices.Clone(o.Sweep)
	points := 1
	for i, a := range o.Sweep {
		if points *= len(a.Values); points > maxPoints {
			return nil, errors.New("the sweep has more than 100,000 points")
		}
		o.Sweep[i].Values, o.Sweep[i].Labels = slices.Clone(a.Values), slices.Clone(a.Labels)
	}
	goals, err := inner.Engine.Goals(s)
	if o.Rank != 0 || o.Shard.Count > 1 {
		goals = nil
	}
	return &plan{Options: o, base: s.Clone(), points: make([]site, points), judging: judging{goals: goals}}, err
}

// scenarioAt returns the scenario of a point, before Build. Without a sweep it must not be changed.
func (p *plan) scenarioAt(point int) (engine.Scenario, error) {
	if len(p.Sweep) == 0 {
		return p.base, nil
	}
	s := p.base.Clone()
	p.setting.Lock()
	defer p.setting.Unlock()
	stride := len(p.points)
	for _, a := range p.Sweep {
		stride /= len(a.Values)
		if err := work.Guard(func() error { return a.Set(&s, a.Values[point/stride%len(a.Values)]) }); err != nil {
			return s, err
		}
	}
	return s, nil
}

// build returns the scenario of one trial, given that of its point.
func (p *plan) build(s engine.Scenario, at Point, trial uint64) (engine.Scenario, error) {
	if p.Build == nil {
		return s, nil
	}
	s = s.Clone()
	// Stored studies are replayed by this rule: it must never change.
	source := rand.NewPCG(arith.Mix(p.base.Seed^0x7374756479), arith.Mix(trial+1))
	return s, work.Guard(func() error { return p.Build(&s, Trial{Number: trial, Point: at, Rand: rand.New(source)}) })
}

// scenarioOf returns the scenario of one trial, with its draws still open.
func (p *plan) scenarioOf(point int, trial uint64) (engine.Scenario, error) {
	s, err := p.scenarioAt(point)
	if err != nil || p.Build == nil {
		return s, err
	}
	if s, err = p.build(s, pointOf(p.Sweep, point), trial); err != nil {
		err = fmt.Errorf("trial %d: %w", trial, err)
	}
	return s, err
}

// at names the point in an error.
func (p *plan) at(point int, err error) error {
	if err == nil || len(p.Sweep) == 0 {
		return err
	}
	return fmt.Errorf("at %s: %w", pointOf(p.Sweep, point).describe(p.Sweep), err)
}

func (p *plan) engineOptions(jobs int) engine.Options {
	return engine.Options{Method: p.Method, Network: p.Network, Rank: p.Rank, Effort: p.Effort, Jobs: jobs}
}

// resolution returns how finely the study keeps its values: as the bits of a histogram's mantissa,
// or 0 for keeping them all. It is the same for every shard.
func (p *plan) resolution() int {
	var values float64
	var groups int
	for i := range p.points {
		values, groups = values+float64(p.points[i].targets)*float64(cmp.Or(p.firstRound, p.Trials)), groups+len(p.points[i].groups)
	}
	switch {
	case values <= 100_000:
		return 0
	case groups <= 2000:
		return 7
	case groups <= 20_000:
		return 5
	}
	return 3
}

// Replay returns the scenario of one trial at one point of a study, with nothing left open.
// [engine.Run] on it gives that trial's result, and it can be written to a scenario file.
// The scenario and the options must be those of the study.
func Replay(s engine.Scenario, o Options, point int, trial uint64) (engine.Scenario, error) {
	p, err := newPlan(s, o)
	if err != nil {
		return engine.Scenario{}, err
	}
	return p.replay(point, trial)
}

func (p *plan) replay(point int, trial uint64) (engine.Scenario, error) {
	if point < 0 || point >= len(p.points) {
		return engine.Scenario{}, fmt.Errorf("there is no point %d: the study's are numbered from 0 to %d", point, len(p.points)-1)
	}
	s, err := p.scenarioOf(point, trial)
	if err == nil {
		s, err = s.Draw(trial)
	}
	return s, p.at(point, err)
}
