package plan

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A risk is what a plan is judged by, in this order. The last four are those of each draw's worst link, the last three over the worst twentieth of the draws.
type risk struct {
	shortfall  float64 // how often and how far requirements are broken
	worstDrop  float64 // the highest chance of a drop that any link has
	drops      float64 // the sum of those chances
	overloaded float64 // the chance that a queue grows without end
	closeCall  float64 // the longest silence as a share of the timeout, where the search sees only part of the window
	outage     float64 // events lost in a row
	loss       float64 // the share of events lost
}

// A score orders plans; the lower wins. It puts each part of a risk into a class, so that a difference that is only noise does
// not override a real one in the next part. With requirements, radio time comes before outages and losses. The last part settles ties.
type score [9]float64

func (p *problem) scoreOf(d *draft, r risk) score {
	class := func(x, least, step float64) float64 {
		if x < least {
			return 0
		}
		return 1 + math.Floor(math.Log(x/least)/math.Log(step))
	}
	outage, outageStep := max(r.outage, d.floor.outage), 1.05
	if p.compiled.World.Activities { // controllers serve links in turn, so a few events more or less in a row say little
		outageStep = 8
	}
	return score{
		class(r.shortfall, 1e-9, 1.1), class(max(r.worstDrop, d.floor.worstDrop), negligible, 1.2), class(max(r.drops, d.floor.drops), negligible, 1.2),
		class(r.overloaded, negligible, 1.2), class(r.closeCall, 0.5, 1.1), class(d.radioTime, 1e-9, 1.005),
		class(max(math.Round(outage), min(1, math.Ceil(outage))), 1, outageStep), class(max(r.loss, d.floor.loss), 1e-9, 1.02), d.cost,
	}
}

func (s score) compare(other score) int { return slices.Compare(s[:], other[:]) }
func (s score) ties(other score) bool   { return slices.Equal(s[:len(s)-1], other[:len(s)-1]) }

// A finding is the state of a search, and its result.
type finding struct {
	best       *draft
	score      score
	equal      []move // that do as well
	exhaustive bool   // every choice of intervals was simulated or ruled out
	simulated  int
}

// A searcher simulates drafts on one set of draws, and keeps the best.
type searcher struct {
	harms
	finding
	aims   []engine.Goal // the problem's goals, as the search holds them
	draws  int
	window int64
	budget float64
	seen   map[string]bool
	random *rand.Rand

	scouting bool // it stops at the first plan that meets the requirements
}

// The search's trials are numbered from here, so that those from 0 are fresh.
const firstSearchTrial = 1 << 62

// search returns the best plan that it found, also when it returns an error. It is given the plans that fresh draws have disproved,
// and the goals with a margin where they did. It then looks longer and closer.
func (p *problem) search(ctx context.Context, aims []engine.Goal, disproved []*draft) (finding, error) {
	if disproved == nil {
		p.groups = p.findGroups()
		groups := 0.0
		p.eachGroup(func(*group) { groups++ })
		p.eachGroup(func(g *group) { p.survey(ctx, g, p.scale*scheduleWork/groups) })
	}
	r := p.newSearcher(ctx, len(disproved))
	r.aims = aims
	for _, d := range disproved {
		r.best, r.seen[planKey(d.settings)] = d, true
	}
	whole, tunes := r.budget, p.tuned || p.goals != nil || p.compiled.World.Activities
	stage := func(share float64, do func(context.Context) error) error {
		r.budget = share * whole
		return cmp.Or(ctx.Err(), do(ctx))
	}
	var err error
	if p.goals != nil && disproved == nil {
		err = stage(0.6, r.scout)
	}
	if tunes && err == nil {
		if err = r.try(ctx, r.best, false); disproved != nil && r.score[0] == 0 {
			r.score = score{1} // it is known to fall short, though these draws do not show it
		}
	}
	if tunes && err == nil {
		err = stage(1, r.tune)
	}
	tuned := r.best
	if err == nil {
		err = stage(1-0.7*float64(arith.Bit(tunes)), r.chooseIntervals)
	}
	if err == nil && tunes && r.best != tuned {
		err = stage(0.2, r.tune)
	}
	if err == nil {
		err = r.polish(ctx)
	}
	if r.budget = whole / 8; err == nil {
		r.equal, err = r.findEquals(ctx)
	}
	return r.finding, err
}

// newSearcher starts from a plan that keeps to the hubs' schedules, and to the guard time.
func (p *problem) newSearcher(ctx context.Context, round int) *searcher {
	r := &searcher{harms: p.newHarms(), draws: 200, budget: p.scale * searchWork, seen: map[string]bool{}, aims: p.goals}
	if r.random = rand.New(rand.NewPCG(p.scenario.Seed, firstSearchTrial)); p.compiled.World.Activities {
		r.draws, r.budget = 48, 2*r.budget // draws cost more, and differ less
	}
	r.draws <<= round
	plan := p.start()
	var guarded []move
	for _, i := range p.chosen {
		if l := &p.links[i]; p.guard > 0 && l.free[spacing] && l.ToNext() < l.length+p.guard {
			guarded = append(guarded, move{links: p.centrals[l.central()], of: spacing, value: arith.CeilDiv(l.length+p.guard, 10*tick.Us) * 10 * tick.Us})
		}
	}
	slices.SortFunc(guarded, func(a, b move) int { return cmp.Compare(a.value, b.value) })
	plan = p.moved(plan, guarded...)
	for _, u := range p.units(1) {
		if u.group != nil {
			u.apply(u.group.options[0], plan)
		}
	}
	r.best, r.score = r.draft(ctx, plan, new(float64)), score{math.Inf(1)} // in case the time runs out
	for _, i := range p.chosen {
		if l := &p.links[i]; r.best == nil && l.chooseInterval { // the longest needs another latency or timeout
			plan[i].interval = min(l.Longest, l.longest())
		}
	}
	if r.best == nil {
		r.best = cmp.Or(r.draft(ctx, plan, new(float64)), &draft{settings: plan})
	}
	r.size(round)
	return r
}

// size sets the draws and the window. The window is to hold some timeouts and a hundred events of each link, or a third of that where events cost much,
// and more while that leaves work for 400 plans. Both shrink until there is work for a few.
func (r *searcher) size(round int) {
	whole, window, c := float64(r.problem.window), 0.0, r.compiled
	for i := range r.links {
		window = max(window, 100*float64(r.links[i].longest()), 3*float64(r.links[i].Timeout))
	}
	if c.World.Activities {
		window *= 0.35
	}
	if window *= math.Pow(4, float64(round)); r.compileDraft(r.best) == nil {
		c = r.best.compiled
	}
	if c.Undisturbed { // one draw says nearly all
		r.window, r.draws = r.problem.window, 1
		return
	}
	if !c.Drawn {
		window, r.draws = window*float64(r.draws), 1
	}
	work := func() float64 { return trialWork(c, int64(min(window, whole))) }
	window *= max(1, r.budget/400/float64(r.draws)/work())
	r.draws = int(min(float64(r.draws), max(8, r.budget/16/work())))
	r.window = max(1, int64(min(window, whole)*min(1, r.budget/4/float64(r.draws)/work())))
	if window >= whole && float64(r.window) >= whole {
		r.window = r.problem.window // which a float may not hold exactly
	}
}

// chooseIntervals gives each link its own: from all combinations where they are few, and otherwise by exploring.
func (r *searcher) chooseIntervals(ctx context.Context) (err error) {
	plans := r.combinations()
	if plans == nil {
		return r.explore(ctx)
	}
	r.exhaustive, err = r.enter(ctx, r.withBestValues(plans), 1)
	r.exhaustive = r.exhaustive && !r.tuned
	return err
}

func (r *searcher) withBestValues(plans [][]setting) [][]setting {
	for _, plan := range plans {
		for _, i := range r.chosen {
			plan[i].values = r.best.settings[i].values
		}
	}
	return plans
}

// explore enters the ends of the descents, and then the neighbours of the best for as long as that helps.
func (r *searcher) explore(ctx context.Context) error {
	plans, err := r.descend(ctx)
	if err != nil {
		return err
	}
	plans = append(r.withBestValues(plans), r.best.settings)
	const patience = 8
	for idle := 0; idle < patience && err == nil; idle++ {
		before := r.best
		if _, err = r.enter(ctx, plans, 1); r.budget <= 0 {
			break
		} else if r.best != before {
			idle = 0
		}
		plans = r.neighbours(r.best.settings, int(min(2000, r.budget/16/r.draftWork())), r.random)
	}
	return err
}

func planKey(plan []setting) string {
	key := make([]byte, 0, 16*len(plan))
	for _, s := range plan {
		key = binary.AppendVarint(key, s.interval)
		for _, value := range s.values {
			key = binary.AppendVarint(key, value)
		}
	}
	return string(key)
}

// enter drafts plans and simulates them, the most promising first, with up to a share of the work
// that is left. It reports whether it went on until no other could win.
func (r *searcher) enter(ctx context.Context, plans [][]setting, share float64) (complete bool, err error) {
	type entry struct {
		*draft
		bound score
	}
	var entries []entry
	var spent float64
	complete = true
	keys := map[string]bool{}
	for _, plan := range plans {
		key := planKey(plan)
		if spent > r.scale*proposeWork && entries != nil {
			complete = false
			break
		}
		if r.seen[key] || keys[key] {
			continue
		}
		keys[key] = true
		if d := r.draft(ctx, plan, &spent); ctx.Err() != nil {
			return false, ctx.Err()
		} else if d != nil && r.scoreOf(d, risk{}).compare(r.score) < 0 {
			d.compiled, entries = nil, append(entries, entry{d, r.scoreOf(d, risk{})})
		} else {
			r.seen[key] = true
		}
	}
	if r.simulated > 0 {
		r.budget -= min(spent, r.budget/4)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return a.bound.compare(b.bound) })
	if r.goals != nil && r.score[0] > 0 { // the least radio time is the least likely to meet them, so the fewest clashes go first
		r.random.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
		slices.SortStableFunc(entries, func(a, b entry) int {
			return cmp.Compare(math.Round(math.Log(1+a.cost)), math.Round(math.Log(1+b.cost)))
		})
	}
	reserve := r.budget * (1 - share)
	for _, e := range entries {
		key := planKey(e.settings)
		if r.seen[key] || e.bound.compare(r.score) >= 0 {
			continue
		}
		if r.budget <= reserve && r.simulated > 0 || r.scouting && r.score[0] == 0 {
			return false, nil
		}
		r.seen[key] = true
		if err := r.try(ctx, e.draft, false); err != nil {
			return false, err
		}
	}
	return complete, nil
}

// try simulates a draft, and keeps it if it is the best so far. A favoured one need only have no more risk.
func (r *searcher) try(ctx context.Context, d *draft, favoured bool) error {
	bar := r.score
	if favoured {
		bar[len(bar)-1] = math.Inf(1)
	}
	s, err := r.judge(ctx, d, bar)
	if r.simulated++; err == nil && s.compare(bar) < 0 {
		r.best, r.score = d, s
	}
	return err
}

// judge scores a draft. It takes the draws in growing batches, and stops once the score has reached a bar.
func (r *searcher) judge(ctx context.Context, d *draft, bar score) (score, error) {
	s := r.fill(d.settings)
	if !r.longRun || r.window != r.problem.window {
		s.Duration = engine.Ticks(r.window)
	}
	race := r.newRace(s)
	for {
		spent, err := race.run(ctx)
		if bad := new(engine.InputError); errors.As(err, &bad) { // these values do not go together
			return score{math.Inf(1)}, nil
		}
		if r.budget -= spent; cmp.Or(err, r.meter.Add(int64(spent))) != nil {
			return score{}, cmp.Or(err, ctx.Err())
		}
		measured := race.risk()
		// The rest of the window holds nothing worse. But a timeout that is chosen must leave a margin.
		if (r.window == r.problem.window || measured.outage <= d.floor.outage) && !slices.ContainsFunc(r.chosen, func(i int) bool { return r.links[i].free[timeout] }) {
			measured.closeCall = 0
		}
		if done := len(race.worst); done > 1 && done < r.draws && r.score[0] > 0 { // what falls short now will hardly stop doing so
			measured.shortfall *= float64(r.draws) / float64(done+1)
		}
		if soFar := r.scoreOf(d, measured); len(race.worst) == r.draws || soFar.compare(bar) >= 0 {
			return soFar, nil
		}
	}
}

// polish spreads out the best plan's schedules, and holds it against the scenario's own values.
func (r *searcher) polish(ctx context.Context) error {
	binding := false
	r.eachGroup(func(g *group) { binding = binding || g.binding() })
	if !binding && !r.tuned && !slices.ContainsFunc(r.chosen, func(i int) bool { return r.links[i].chooseInterval || !r.links[i].offsetGiven }) {
		own := &draft{settings: r.own(), radioTime: r.best.radioTime}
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
	if wide := r.draft(ctx, r.best.settings, new(float64)); wide != nil && ctx.Err() == nil {
		return r.try(ctx, wide, true)
	}
	return ctx.Err()
}
