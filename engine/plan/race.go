package plan

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// trialWork is about how many nanoseconds one trial takes, if none of its events can be skipped.
func trialWork(c *compiled.Scenario, window int64) float64 {
	job := tally.Job{World: c.Typical(), Window: max(window, 1), Targets: make([]int, len(c.Networks))}
	for i := range job.Targets {
		job.Targets[i] = i
	}
	return method.Budget(c, job, method.Auto) + 200*float64(len(c.Networks)) // and the sums over its links
}

// simulatedShare returns about the share of trialWork that a trial took.
func simulatedShare(c *compiled.Scenario, result *engine.Result) float64 {
	if !c.World.Activities {
		return 1
	}
	events := 0.0
	for i := range result.Networks {
		events += float64(result.Networks[i].Events)
	}
	return min(1, 0.002+float64(result.EventsProcessed)/max(events, 1))
}

func isOverloaded(n *engine.NetworkResult) bool {
	up, _ := n.Value("uplink_overloaded")
	down, _ := n.Value("downlink_overloaded")
	return up > 0 || down > 0
}

// A race is one plan's way through the draws of a search.
type race struct {
	*searcher
	planned engine.Scenario
	runners []*engine.Runner // by worker
	work    float64          // of a trial
	limits  []engine.Limit   // by goal, for the search's window

	drops  []int  // by link
	worst  []risk // by draw, of its worst link
	broken []int  // by goal: in how many draws,
	missed []float64
}

func (r *searcher) newRace(s engine.Scenario) *race {
	c := &race{searcher: r, planned: s, runners: make([]*engine.Runner, r.jobs), drops: make([]int, len(r.links))}
	c.broken, c.missed = make([]int, len(r.aims)), make([]float64, len(r.aims))
	part := float64(r.window) / float64(r.problem.window)
	for _, g := range r.aims {
		m, _ := engine.MeasureNamed(g.Limit.Measure)
		topic, _, _ := strings.Cut(m.Name(), "_")
		switch {
		case slices.Contains([]string{"events", "packets", "outages", "retransmissions"}, topic): // these add up over time
			g.Limit.Value *= part
		case m.Kind() == engine.MeasureThroughput && g.Limit.AtLeast: // what still waits at the end counts for more in a short window
			g.Limit.Value *= 1 - 0.01*(1-part)
		}
		c.limits = append(c.limits, g.Limit)
	}
	return c
}

// run adds as many draws as it has had, and returns the work that they took.
func (c *race) run(ctx context.Context) (spent float64, err error) {
	type draw struct {
		worst   risk
		dropped []int
		missed  []float64
		share   float64
	}
	done := len(c.worst)
	if done == 0 {
		if c.runners[0], err = engine.NewRunner(c.planned, engine.Options{Jobs: 1}); err != nil {
			return 0, err
		}
		c.work, spent = trialWork(compiled.Of(c.runners[0]), c.window), compileWork*float64(len(c.links))
	}
	draws := make([]draw, min(max(done, 1), c.draws-done))
	err = work.Each(ctx, c.jobs, len(draws), func(ctx context.Context, worker, n int) (err error) {
		if c.runners[worker] == nil {
			if c.runners[worker], err = engine.NewRunner(c.planned, engine.Options{Jobs: 1}); err != nil {
				return err
			}
		}
		result, err := c.runners[worker].Run(ctx, firstSearchTrial+uint64(done+n))
		if err != nil {
			return err
		}
		d := &draws[n]
		d.missed, d.share = make([]float64, len(c.aims)), simulatedShare(compiled.Of(c.runners[worker]), result)
		for i := range result.Networks {
			if c.see(i, &result.Networks[i], &d.worst, d.missed); result.Networks[i].Drops > 0 {
				d.dropped = append(d.dropped, i)
			}
		}
		return nil
	})
	for n := 0; err == nil && n < len(draws); n++ {
		c.worst, spent = append(c.worst, draws[n].worst), spent+c.work*draws[n].share
		for _, i := range draws[n].dropped {
			c.drops[i]++
		}
		for g, miss := range draws[n].missed {
			c.broken[g], c.missed[g] = c.broken[g]+int(arith.Bit(miss > 0)), c.missed[g]+miss
		}
	}
	return spent, err
}

// see takes in what became of one link in one draw.
func (c *race) see(i int, n *engine.NetworkResult, worst *risk, missed []float64) {
	if n.Events > 0 { // one lost event may be due to where a short window ends
		worst.loss = max(worst.loss, max(float64(n.EventsLost-1), float64(n.EventsLost)/2)/float64(n.Events))
	}
	if worst.outage = max(worst.outage, float64(n.LongestOutageEvents)); n.LongestOutageEvents > 0 && !n.Timeout.IsZero() {
		worst.closeCall = max(worst.closeCall, min(1, float64(n.LongestOutage.Add(n.Interval).Ticks())/float64(min(n.Timeout.Ticks(), c.window))))
	}
	if c.links[i].Link.HasTraffic() && isOverloaded(n) {
		worst.overloaded = 1
	}
	for g, limit := range c.limits {
		if name := c.aims[g].Network; name != "" && name != c.links[i].Entry.Name {
			continue
		}
		switch x, judgement := limit.Judge(n, engine.Ticks(c.problem.window)); {
		case judgement == engine.PastLimit:
			missed[g] += 0.1 + math.Abs(x-limit.Value)/(x+limit.Value+float64(arith.Bit(limit.Value == 0)))
		case inner.Engine.Breaks(judgement):
			missed[g] += 1.1
		}
	}
}

// risk returns the least that the plan can end with: that of no harm in the draws that are still to come.
func (c *race) risk() (r risk) {
	draws := float64(c.draws)
	for g, aim := range c.aims {
		if float64(c.broken[g]) > draws*(1-aim.Share)/4 { // fresh draws must show it with confidence, so it takes a margin
			r.shortfall += c.missed[g] / draws
		}
	}
	for _, drops := range c.drops {
		r.worstDrop, r.drops = max(r.worstDrop, float64(drops)/draws), r.drops+float64(drops)/draws
	}
	mean := func(from int, of func(risk) float64) (sum float64) {
		values := make([]float64, c.draws)
		for i, f := range c.worst {
			values[i] = of(f)
		}
		slices.Sort(values)
		for _, v := range values[from:] {
			sum += v
		}
		return sum / float64(c.draws-from)
	}
	tail := c.draws * 19 / 20
	r.overloaded = mean(0, func(f risk) float64 { return f.overloaded })
	r.closeCall = mean(tail, func(f risk) float64 { return f.closeCall })
	r.outage = mean(tail, func(f risk) float64 { return f.outage })
	r.loss = mean(tail, func(f risk) float64 { return f.loss })
	return r
}
