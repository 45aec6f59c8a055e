package study

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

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
