package study

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/events"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	counts "github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/study/internal/closedform"
)

// A site is what is known of one point before its trials run. With Options.Build, it is that of trial 0.
type site struct {
	groups      []group
	networks    int
	targets     int
	cost        float64 // of a trial, in nanoseconds
	drawn       bool
	skipsCycles bool
	events      float64 // in a trial

	closedForms func() []float64 // by group; NaN where there is none
}

// A group is the networks of interest that share a summary. They lie in a row in a trial's result.
type group struct {
	name   string
	copies int
	entry  int     // in the scenario, or -1 for a rank
	reach  float64 // see [Distribution.CI]
}

// Fewer than fewTrials trials hardly show a spread, so a default below that gets a note.
const fewTrials = 20

// survey checks every point, so that none fails after hours of work, and settles the number of trials.
func (p *plan) survey(ctx context.Context) error {
	var (
		faults    = make([]error, len(p.points))
		summaries atomic.Int64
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
			if summaries.Add(int64(len(p.points[point].groups))) > maxSummaries {
				return errors.New("the study has more than 1,000,000 summaries, one for each point and network: choose a network of interest, or sweep fewer values")
			}
		}
		return ctx.Err()
	})
	if err = cmp.Or(err, cmp.Or(faults...)); err != nil {
		return err
	}
	if p.Trials == 0 && p.Build == nil && len(p.points) == 1 && p.points[0].drawn && p.points[0].skipsCycles {
		if err := p.allowForSkipping(ctx); err != nil {
			return err
		}
	}
	switch {
	case p.Trials > 0:
	case p.Build == nil && !slices.ContainsFunc(p.points, func(at site) bool { return at.drawn }):
		p.Trials = 1
	case p.Precision > 0:
		p.Trials = 100 * p.affordable(1e9)
	case p.goals != nil && len(p.Sweep) == 0:
		p.planRounds()
	default:
		p.Trials = p.affordable(1e9)
		p.shortOfTime = p.Trials < fewTrials
	}
	return nil
}

func (p *plan) surveyPoint(at *site, s *engine.Scenario) error {
	runner, err := engine.NewRunner(*s, p.engineOptions(1))
	if err != nil {
		return err
	}
	c := compiled.Of(runner)
	at.groups, at.networks, at.drawn = p.groupsOf(s), len(c.Networks), c.Drawn
	job, entries := counts.Job{World: c.Typical(), Window: c.Window}, make([]int, len(at.groups))
	for i := range at.groups {
		g := &at.groups[i]
		for number := range g.copies {
			job.Targets = append(job.Targets, c.Entries[max(g.entry, 0)].First+number)
		}
		if p.Build == nil {
			entries[i], g.reach = g.entry, reach(c, g)
		}
	}
	at.targets, at.cost = len(job.Targets), method.Budget(c, job, string(p.Method))
	at.skipsCycles, at.events = p.Method != engine.Events && events.Cycle(job.World, c.Window) != nil, float64(job.World.Events(c.Window))
	if p.Build != nil {
		at.cost += 10_000 + 1000*float64(len(s.Networks))
		return nil
	}
	// Closed forms can cost as much as a hundred trials, so they wait until they are asked for, unless that holds on to much memory.
	crowd, rank := closedform.Of(c), p.Rank
	at.closedForms = sync.OnceValue(func() []float64 {
		if rank != 0 {
			return []float64{crowd.RankedMean(rank)}
		}
		return crowd.Means(entries)
	})
	if len(crowd) > 20 || len(crowd)*len(p.points) > 200_000 {
		at.closedForms()
	}
	return nil
}

// allowForSkipping lowers the cost of the only point by the share of events that its first trials skip, since no formula foretells that.
func (p *plan) allowForSkipping(ctx context.Context) error {
	runner, err := engine.NewRunner(p.base, p.engineOptions(1))
	if err != nil {
		return err
	}
	at, most := &p.points[0], 0.0
	for trial := uint64(0); trial < 4 && most*at.cost < 5e7; trial++ {
		r, err := runner.Run(ctx, trial)
		if err != nil {
			return err
		}
		most = max(most, 3*float64(r.EventsProcessed)/at.events) // an event that is watched costs more
	}
	at.cost = min(at.cost, 30_000*float64(at.networks)+most*at.cost)
	return nil
}

// reach bounds how far one rare coincidence can move the mean rate of a group's copies in a trial. Two copies
// that lock move it by 2/copies. Beyond that, a network that draws its shortest interval harms all a little.
func reach(c *compiled.Scenario, g *group) float64 {
	if g.copies <= 2 || c.Entries[g.entry].Offset != nil || len(c.Entries) > 1000 { // so many are not worth a search for each group
		return 1
	}
	harm := 0.0
	for i := range c.Entries {
		e := &c.Entries[i]
		share := float64(c.Entries[g.entry].Train.Length+e.Train.Length) / float64(e.Shortest)
		if c.World.Radios == 0 && !c.Adjacent {
			share /= float64(len(e.Channels.Used))
		}
		harm = max(harm, share)
	}
	return min(1, 2/float64(g.copies)+harm)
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
