package plan

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
)

// A move gives one parameter of some links a value.
type move struct {
	name  string // of their network, or their central
	links []int
	of    parameter
	value int64
	// For an interval, each link takes the shortest multiple of the value that it can have, or the longest.
	longest bool
}

func (p *problem) apply(m move, plan []setting) {
	for _, i := range m.links {
		l := &p.links[i]
		if m.of != interval {
			if l.free[m.of] {
				plan[i].values[m.of] = m.value
			}
			continue
		}
		if !l.chooseInterval {
			continue
		}
		var suited int64
		for times, last := max(1, l.interval(0)/m.value), l.longest()/m.value; times <= last && (suited == 0 || m.longest); times++ {
			if l.allows(times * m.value) {
				suited = times * m.value
			}
		}
		for parts := int64(2); suited == 0 && parts <= 8; parts++ {
			if m.value%parts == 0 && l.allows(m.value/parts) {
				suited = m.value / parts
			}
		}
		plan[i].interval = cmp.Or(suited, plan[i].interval)
	}
}

// someIntervals returns a link's intervals. Of many, it returns a rising series and those around the present one.
func (l *link) someIntervals(present int64) (some []int64) {
	for k := 0; k < l.intervals; k = max(k+1, l.rank(l.interval(k)+l.interval(k)*int64(min(l.intervals/49, 1))/6)) {
		some = append(some, l.interval(k))
	}
	for step, at := 1, l.rank(present); step < l.intervals; step *= 2 {
		some = append(some, l.interval(max(0, at-step)), l.interval(min(at+step, l.intervals-1)))
	}
	return append(some, l.longest())
}

// movesFrom returns the moves of each network's copies together, and of each central's links together.
func (p *problem) movesFrom(d *draft) (moves []move) {
	networks, centrals := map[int][]int{}, p.centrals
	for i := range p.links {
		if l := &p.links[i]; l.chosen() {
			networks[l.Index] = append(networks[l.Index], i)
		}
	}
	add := func(name string, links []int, central bool) {
		for k := interval; k < parameters; k++ {
			var values []int64
			for n, i := range links {
				switch l := &p.links[i]; {
				case n > 0 && p.links[links[n-1]].Index == l.Index:
				case k == interval && l.chooseInterval:
					values = append(values, l.someIntervals(d.settings[i].interval)...)
				case k == interval && l.intervals == 1 && l.Kind == "":
					values = append(values, l.Shortest)
				case k != interval && l.free[k] && (central || !l.wholeCentral(k)):
					values = append(values, rules[k].options(p, l, d.compiled.Networks[i].Entry, int64(max(1, len(centrals[l.central()]))))...)
					values = append(values, l.given.values[k])
				}
			}
			slices.Sort(values)
			for _, value := range slices.Compact(values) {
				if moves = append(moves, move{name, links, k, value, false}); central && k == interval {
					moves = append(moves, move{name, links, k, value, true})
				}
			}
		}
	}
	for _, at := range slices.Sorted(maps.Keys(networks)) {
		add(p.compiled.Entries[at].Name, networks[at], false)
	}
	for _, name := range slices.Sorted(maps.Keys(centrals)) {
		if slices.ContainsFunc(centrals[name], func(i int) bool { return p.links[i].chosen() }) {
			add("all links of "+name, centrals[name], true)
		}
	}
	return moves
}

// moved returns a plan after some moves.
func (p *problem) moved(plan []setting, moves ...move) []setting {
	plan = slices.Clone(plan)
	for _, m := range moves {
		p.apply(m, plan)
	}
	return plan
}

// scout finds a start that is near the requirements, on a few draws. It begins with the values that carry the most.
func (r *searcher) scout(ctx context.Context) error {
	strong := slices.Clone(r.best.settings)
	for _, i := range r.chosen {
		l := &r.links[i]
		r.apply(move{links: []int{i}, of: phy, value: 1}, strong)
		r.apply(move{links: []int{i}, of: latency}, strong)
		if l.free[dataLength] {
			r.apply(move{links: []int{i}, of: dataLength, value: usefulDataLength(r.problem, l)}, strong)
		}
	}
	draws := r.draws
	r.draws, r.scouting = min(draws, 4), true
	_, err := r.enter(ctx, [][]setting{cmp.Or(r.draft(ctx, strong, new(float64)), r.best).settings}, 1)
	if err == nil {
		err = r.tune(ctx)
	}
	r.draws, r.scouting, r.score = draws, false, score{math.Inf(1)}
	clear(r.seen)
	return err
}

// tune tries each move on the best plan, for as long as that helps. When none does, it tries them in twos, and then in threes.
func (r *searcher) tune(ctx context.Context) error {
	for together := 1; together <= 3 && r.budget > 0 && (!r.scouting || r.score[0] > 0); together++ {
		if valid := r.compileDraft(r.best) == nil; !valid {
			return nil // there is no plan to tune
		}
		before, moves := r.best, r.movesFrom(r.best)
		most := int(max(8, min(4000, mostSettings/float64(len(r.links)), r.budget/4/r.draftWork())))
		var plans [][]setting
		switch all := math.Pow(float64(len(moves)), float64(together)) / float64(together); {
		case together == 1 && all <= float64(most):
			for _, m := range moves {
				plans = append(plans, r.moved(before.settings, m))
			}
		case together == 2 && all <= float64(most):
			for i, a := range moves {
				for _, b := range moves[:i] {
					plans = append(plans, r.moved(before.settings, a, b))
				}
			}
		default:
			for range int(min(float64(most), all)) {
				plan := slices.Clone(before.settings)
				for range together {
					r.apply(moves[r.random.IntN(len(moves))], plan)
				}
				plans = append(plans, plan)
			}
		}
		if _, err := r.enter(ctx, plans, 0.4); err != nil {
			return err
		}
		if r.best != before {
			together = 0
		}
	}
	return nil
}

// findEquals returns the moves of one network, or of a value that is built into a central, that leave the best plan as good as it is.
func (r *searcher) findEquals(ctx context.Context) (equal []move, err error) {
	if r.compileDraft(r.best) != nil {
		return nil, nil // no valid plan is known
	}
	tried := map[string]bool{planKey(r.best.settings): true}
	for _, m := range slices.Backward(r.movesFrom(r.best)) {
		plan := r.moved(r.best.settings, m)
		exact := m.of != interval || !slices.ContainsFunc(m.links, func(i int) bool {
			return plan[i].interval != m.value || r.best.settings[i].interval != r.best.settings[m.links[0]].interval
		})
		if r.budget <= 0 || !exact || tried[planKey(plan)] {
			continue
		}
		tried[planKey(plan)] = true
		spent := 0.0
		d, bar := r.draft(ctx, plan, &spent), r.score
		bar[len(bar)-1] = math.Inf(1)
		if r.budget -= spent; d == nil || planKey(d.settings) != planKey(plan) || r.scoreOf(d, risk{}).compare(bar) >= 0 {
			continue
		}
		s, err := r.judge(ctx, d, bar)
		if err != nil {
			return nil, err
		}
		if s.ties(r.score) {
			equal = append(equal, m)
		}
	}
	return equal, ctx.Err()
}
