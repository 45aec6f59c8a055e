package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// A plan is a study whose options have been checked.
type plan struct {
	Options
	base    engine.Scenario
	setting sync.Mutex // held around Axis.Set
	points  []site
}

// A site is what is known of one point before its trials run. With Options.Build, it is that of trial 0.
type site struct {
	groups   []group
	networks int
	targets  int
	cost     float64 // of a trial, in nanoseconds

	closedForms func() []float64 // by group; NaN where there is none
}

// A group is the networks of interest that share a summary. They lie in a row in a trial's result.
type group struct {
	name   string
	copies int
	entry  int     // in the scenario, or -1 for a rank
	reach  float64 // see [Distribution.CI]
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
	return &plan{Options: o, base: clone(s), points: make([]site, points)}, nil
}

// scenarioAt returns the scenario of a point, before Build. Without a sweep it must not be changed.
func (p *plan) scenarioAt(point int) (engine.Scenario, error) {
	if len(p.Sweep) == 0 {
		return p.base, nil
	}
	s := clone(p.base)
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
	s = clone(s)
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

// survey checks every point, so that none fails after hours of work, and settles the number of trials.
func (p *plan) survey(ctx context.Context) error {
	var (
		faults    = make([]error, len(p.points))
		summaries atomic.Int64
		drawn     atomic.Bool
	)
	const batch = 32
	err := work.Each(ctx, work.Jobs(p.Jobs), (len(p.points)+batch-1)/batch, func(ctx context.Context, _, item int) error {
		for point := item * batch; point < min((item+1)*batch, len(p.points)) && ctx.Err() == nil; point++ {
			s, err := p.scenarioOf(point, 0)
			if err == nil {
				err = p.surveyPoint(&p.points[point], &s)
			}
			if faults[point] = p.at(point, err); err != nil {
				break
			}
			if p.Trials == 0 && !drawn.Load() && (p.Build != nil || s.HasDraws()) {
				drawn.Store(true)
			}
			if summaries.Add(int64(len(p.points[point].groups))) > maxSummaries {
				return errors.New("the study has more than 1,000,000 summaries, one for each point and network: choose a network of interest, or sweep fewer values")
			}
		}
		return ctx.Err()
	})
	if err = cmp.Or(err, cmp.Or(faults...)); err != nil {
		return err
	}
	if p.Trials == 0 {
		if p.Trials = 1; drawn.Load() {
			p.Trials = p.affordable(1e9)
		}
		if p.Precision > 0 && drawn.Load() {
			p.Trials *= 100
		}
	}
	return nil
}

func (p *plan) surveyPoint(at *site, s *engine.Scenario) error {
	if _, err := engine.NewRunner(*s, p.engineOptions(1)); err != nil {
		return err
	}
	shapes := shapesOf(s)
	at.groups = p.groupsOf(s)
	for i := range shapes.all {
		at.networks += shapes.all[i].copies
	}
	for i := range at.groups {
		g := &at.groups[i]
		if at.targets += g.copies; p.Build == nil {
			g.reach = shapes.reach(g)
		}
	}
	if at.cost = shapes.cost(at.groups, p.Method); p.Build != nil {
		at.cost += 10_000 + 1000*float64(len(s.Networks))
		return nil
	}
	// Closed forms can cost as much as a hundred trials, so they wait until they are asked for, unless that holds on to much memory.
	groups, rank := at.groups, p.Rank
	if at.closedForms = sync.OnceValue(func() []float64 { return shapes.closedForms(groups, rank) }); len(shapes.all) > 20 {
		at.closedForms()
	}
	return nil
}

// groupsOf returns the groups of a valid scenario, in the order of a trial's result.
func (p *plan) groupsOf(s *engine.Scenario) []group {
	if p.Rank != 0 {
		return []group{{name: "rank " + strconv.Itoa(p.Rank), copies: 1, entry: -1, reach: 1}}
	}
	var groups []group
	for i := range s.Networks {
		n, name := &s.Networks[i], nameOf(s, i)
		switch {
		case p.Network != "" && p.Network != name:
		case n.Count > 1 && !n.Offset.IsZero() && n.Central+n.Peripheral != "":
			// A shared radio serves events that start together in the scenario's order, so these copies are not alike.
			for number := range n.Count {
				groups = append(groups, group{name: name + "-" + strconv.Itoa(number+1), copies: 1, entry: i, reach: 1})
			}
		default:
			groups = append(groups, group{name: name, copies: max(n.Count, 1), entry: i, reach: 1})
		}
	}
	if groups == nil { // the network of interest is one copy, whose name is its entry's with a number
		entry, _ := find(s, p.Network[:strings.LastIndexByte(p.Network, '-')])
		groups = []group{{name: p.Network, copies: 1, entry: entry, reach: 1}}
	}
	return groups
}

// affordable returns a round number of trials that takes one core about so many nanoseconds.
func (p *plan) affordable(budget float64) int64 {
	var cost float64
	for i := range p.points {
		cost += p.points[i].cost
	}
	trials := int64(2)
	for _, next := range []int64{3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000} {
		if float64(next)*cost <= 1.4*budget {
			trials = next
		}
	}
	return trials
}

// resolution returns how finely the study keeps its values: as the bits of a histogram's mantissa,
// or 0 for keeping them all. It is the same for every shard.
func (p *plan) resolution() int {
	var values float64
	var groups int
	for i := range p.points {
		values, groups = values+float64(p.points[i].targets)*float64(p.Trials), groups+len(p.points[i].groups)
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
