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
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	counts "github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/study/internal/closedform"
)

// A site is what is known of one point before its trials run. With Options.Build, it is that of trial 0.
type site struct {
	groups    []group
	networks  int
	targets   int
	cost      float64 // of a trial, in nanoseconds
	drawn     bool
	simulated bool // it has more than trains on bare radios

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
			if at := &p.points[point]; point%batch > 0 && slices.Equal(at.groups, p.points[point-1].groups) {
				at.groups = p.points[point-1].groups // which saves memory in a large sweep
			}
			if summaries.Add(int64(len(p.points[point].groups))) > maxSummaries {
				return errors.New("the study has more than 1,000,000 summaries, one for each point and network: choose a network of interest, or sweep fewer values")
			}
		}
		return ctx.Err()
	})
	if err = cmp.Or(err, cmp.Or(faults...)); err != nil || p.Trials > 0 {
		return err
	}
	return p.chooseTrials(ctx)
}

// targetsIn returns the networks of interest. For a rank, the first network stands in.
func (at *site) targetsIn(c *compiled.Scenario) (targets []int) {
	for _, g := range at.groups {
		first := c.Entries[max(g.entry, 0)].First
		if last := len(targets) - 1; last >= 0 { // the copies of an entry can have a group each
			first = max(first, targets[last]+1)
		}
		for number := range g.copies {
			targets = append(targets, first+number)
		}
	}
	return targets
}

func (p *plan) surveyPoint(at *site, s *engine.Scenario) error {
	runner, err := engine.NewRunner(*s, p.engineOptions(1))
	if err != nil {
		return err
	}
	c := compiled.Of(runner)
	at.groups, at.networks, at.drawn, at.simulated = p.groupsOf(s), len(c.Networks), c.Drawn, c.World.Activities
	job, entries := counts.Job{World: c.Typical(), Window: c.Window, Targets: at.targetsIn(c)}, make([]int, len(at.groups))
	for i := range at.groups {
		if g := &at.groups[i]; p.Build == nil {
			entries[i], g.reach = g.entry, reach(c, g)
		}
	}
	at.targets, at.cost = len(job.Targets), method.Budget(c, job, string(p.Method))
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
