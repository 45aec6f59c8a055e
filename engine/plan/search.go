package plan

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
)

// A risk is what a plan is judged by, in this order. The last three are those of each draw's worst link, over the worst twentieth of the draws.
type risk struct {
	worstDrop float64 // the highest chance of a drop that any link has
	drops     float64 // the sum of those chances
	closeCall float64 // the longest silence as a share of the timeout, where the search sees only part of the window
	outage    float64 // events lost in a row
	loss      float64 // the share of events lost
}

func (r risk) atLeast(floor risk) risk {
	return risk{max(r.worstDrop, floor.worstDrop), max(r.drops, floor.drops), max(r.closeCall, floor.closeCall), max(r.outage, floor.outage), max(r.loss, floor.loss)}
}

// A score orders plans; the lower wins. It puts each part of a risk into a class, so that a
// difference that is only noise does not override a real one in the next part.
type score [6]float64

func (d *draft) score(measured risk) score {
	class := func(x, least, step float64) float64 {
		if x < least {
			return 0
		}
		return 1 + math.Floor(math.Log(x/least)/math.Log(step))
	}
	r := measured.atLeast(d.floor)
	outage := max(math.Round(r.outage), min(1, math.Ceil(r.outage)))
	return score{class(r.worstDrop, negligible, 1.2), class(r.drops, negligible, 1.2), class(r.closeCall, 0.5, 1.1), class(outage, 1, 1.05), class(r.loss, 1e-9, 1.02), d.cost}
}

func (s score) compare(other score) int { return slices.Compare(s[:], other[:]) }

// A finding is the state of a search, and its result.
type finding struct {
	best       *draft
	score      score
	exhaustive bool // every choice of intervals was simulated or ruled out
	simulated  int
}

// A searcher simulates drafts on one set of draws, and keeps the best.
type searcher struct {
	harms
	finding
	draws  int
	window int64
	budget float64
	seen   map[string]bool
}

// The search's trials are numbered from here, so that those from 0 are fresh.
const firstSearchTrial = 1 << 62

// search returns the best plan that it found, also when it returns an error.
func (p *problem) search(ctx context.Context) (finding, error) {
	p.groups = p.findGroups()
	groups := 0.0
	p.eachGroup(func(*group) { groups++ })
	p.eachGroup(func(g *group) { p.survey(ctx, g, p.scale*scheduleWork/groups) })
	r := p.newSearcher(ctx)
	var err error
	if plans := p.combinations(); plans != nil {
		r.exhaustive, err = r.enter(ctx, plans)
	} else {
		err = r.explore(ctx)
	}
	if err == nil {
		err = r.polish(ctx)
	}
	return r.finding, err
}

// newSearcher starts from a plan that keeps to the hubs' schedules.
func (p *problem) newSearcher(ctx context.Context) *searcher {
	r := &searcher{harms: p.newHarms(), draws: 200, budget: p.scale * searchWork, seen: map[string]bool{}}
	plan := p.start()
	for _, u := range p.units(1) {
		if u.group != nil {
			u.apply(u.group.options[0], plan)
		}
	}
	r.best, r.score = r.draft(ctx, plan, new(float64)), score{math.Inf(1)} // in case the time runs out

	r.size(p.fill(r.best.settings).HasDraws())
	return r
}

// size sets the draws and the window. The window is to hold some timeouts and a hundred events of each link,
// and more while that leaves work for 400 plans. Both shrink until there is work for a few.
func (r *searcher) size(drawn bool) {
	whole, window := float64(r.problem.window), 0.0
	for i := range r.links {
		window = max(window, 100*float64(r.links[i].longest()), 3*float64(r.links[i].timeout))
	}
	if !drawn {
		window, r.draws = window*float64(r.draws), 1
	}
	work := func() float64 { return r.trialWork(r.best.settings, int64(min(window, whole))) }
	window *= max(1, r.budget/400/float64(r.draws)/work())
	r.draws = int(min(float64(r.draws), max(8, r.budget/16/work())))
	r.window = max(1, int64(min(window, whole)*min(1, r.budget/4/float64(r.draws)/work())))
	if window >= whole && float64(r.window) >= whole {
		r.window = r.problem.window // which a float may not hold exactly
	}
}

// explore enters the ends of the descents, and then the neighbours of the best for as long as that helps.
func (r *searcher) explore(ctx context.Context) error {
	plans, err := r.descend(ctx)
	if err != nil {
		return err
	}
	plans = append(plans, r.best.settings)
	random := rand.New(rand.NewPCG(r.scenario.Seed, firstSearchTrial))
	const patience = 8
	for idle := 0; idle < patience && err == nil; idle++ {
		before := r.best
		if _, err = r.enter(ctx, plans); r.budget <= 0 {
			break
		} else if r.best != before {
			idle = 0
		}
		plans = r.neighbours(r.best.settings, int(min(2000, r.budget/16/r.draftWork())), random)
	}
	return err
}

// enter drafts choices of intervals and simulates them, the most promising first. It reports whether
// it went on until no other could win.
func (r *searcher) enter(ctx context.Context, plans [][]setting) (complete bool, err error) {
	type entry struct {
		*draft
		bound score
	}
	var entries []entry
	var spent float64
	complete = true
	for _, plan := range plans {
		key := intervalsKey(plan)
		if spent > r.scale*proposeWork && entries != nil {
			complete = false
			break
		}
		if r.seen[key] {
			continue
		}
		r.seen[key] = true
		if d := r.draft(ctx, plan, &spent); ctx.Err() != nil {
			return false, ctx.Err()
		} else if d != nil {
			entries = append(entries, entry{d, d.score(risk{})})
		}
	}
	if r.simulated > 0 {
		r.budget -= spent
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.bound.compare(b.bound) })
	for _, e := range entries {
		if e.bound.compare(r.score) >= 0 {
			break
		}
		if r.budget <= 0 && r.simulated > 0 {
			return false, nil
		}
		if err := r.try(ctx, e.draft, false); err != nil {
			return false, err
		}
	}
	return complete, nil
}

// try simulates a draft, and keeps it if it is the best so far. A favoured one need only have no more risk.
func (r *searcher) try(ctx context.Context, d *draft, favoured bool) error {
	s, err := r.judge(ctx, d)
	if err != nil {
		return err
	}
	cost := float64(r.draws) * r.trialWork(d.settings, r.window)
	r.budget, r.simulated = r.budget-cost, r.simulated+1
	if s.compare(r.score) < 0 || favoured && slices.Equal(s[:5], r.score[:5]) {
		r.best, r.score = d, s
	}
	return r.meter.Add(int64(cost))
}

func (r *searcher) judge(ctx context.Context, d *draft) (score, error) {
	s := r.fill(d.settings)
	s.Duration = engine.Ticks(r.window)
	sample := newSample(len(r.links))
	if err := r.measure(ctx, s, firstSearchTrial, r.draws, sample); err != nil {
		return score{}, err
	}
	measured := sample.risk()
	if r.window == r.problem.window || measured.outage <= d.floor.outage { // the rest of the window holds nothing worse
		measured.closeCall = 0
	}
	return d.score(measured), nil
}

// polish spreads out the best plan's schedules, and holds it against the scenario's own offsets.
func (r *searcher) polish(ctx context.Context) error {
	binding := false
	r.eachGroup(func(g *group) { binding = binding || g.binding() })
	if !binding && !slices.ContainsFunc(r.chosen, func(i int) bool { return r.links[i].chooseInterval || !r.links[i].offsetGiven }) {
		own := &draft{settings: r.start()}
		r.assess(ctx, own, new(float64))
		if err := r.try(ctx, own, false); err != nil {
			return err
		}
	}
	if r.best.schedules == nil {
		return nil
	}
	for _, g := range r.best.schedules {
		r.widen(ctx, g, r.best.settings)
	}
	wide := r.draft(ctx, r.best.settings, new(float64))
	return cmp.Or(ctx.Err(), r.try(ctx, wide, true))
}
