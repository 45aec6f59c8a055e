package plan

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// pairCost is about how many nanoseconds it takes to weigh two links against each other.
const pairCost = 150

// mostSettings bounds the memory of the plans that are weighed at once.
const mostSettings = 1e6

// combinations returns every choice of intervals, or nil when they are too many to weigh.
func (p *problem) combinations() [][]setting {
	count := 1.0
	for _, i := range p.chosen {
		if p.links[i].chooseInterval {
			count *= float64(p.links[i].intervals)
		}
	}
	if count > 1 && (count > 100_000 || count*float64(len(p.links)) > mostSettings || count*p.draftWork() > p.scale*proposeWork) {
		return nil
	}
	plans := [][]setting{p.start()}
	for _, i := range p.chosen {
		if l := &p.links[i]; l.chooseInterval {
			for _, plan := range plans { // those there were before the loop
				for k := range l.intervals - 1 {
					other := slices.Clone(plan)
					other[i].interval = l.interval(k)
					plans = append(plans, other)
				}
			}
		}
	}
	return plans
}

// A unit is what a descent changes in one move: a group's schedule, or one link's interval.
type unit struct {
	links []int
	group *group
}

// units divides the chosen intervals. At a depth of 0 all that can take turns do, at 1 only hubs, and at 2 only those that must.
func (p *problem) units(depth int) (units []unit) {
	grouped := map[int]bool{}
	var add func(g *group)
	add = func(g *group) {
		if g.outcome != found || g.onAir && depth > 0 || !g.whole && depth > 1 {
			for _, hub := range g.hubs {
				add(hub)
			}
			return
		}
		units = append(units, unit{g.members, g})
		for _, i := range g.members {
			grouped[i] = true
		}
	}
	for _, g := range p.groups {
		add(g)
	}
	for _, i := range p.chosen {
		if !grouped[i] && p.links[i].chooseInterval {
			units = append(units, unit{links: []int{i}})
		}
	}
	return units
}

// moves returns about most of a unit's options: the longest intervals, and a sample of the others.
func (p *problem) moves(u unit, most int, random *rand.Rand) [][]setting {
	if u.group != nil {
		options := slices.Clone(u.group.options)
		random.Shuffle(len(options)-1, func(i, j int) { options[i+1], options[j+1] = options[j+1], options[i+1] })
		return options[:min(most, len(options))]
	}
	l := &p.links[u.links[0]]
	moves := make([][]setting, min(most, l.intervals))
	for n := range moves {
		k := l.intervals - 1 - n
		if l.intervals > most && n >= most/4 {
			k = random.IntN(l.intervals)
		}
		moves[n] = []setting{{interval: l.interval(k)}}
	}
	return moves
}

func (u unit) apply(move, plan []setting) {
	for m, i := range u.links {
		plan[i].interval = move[m].interval
	}
}

// A strategy steers one descent. Pairs alone cannot tell what the whole crowd does, so the descents differ and simulation decides.
type strategy struct {
	depth      int     // see units
	lossWeight float64 // of mean loss against locks
	reach      float64 // the share of each range, from its short end, to keep within
}

const descents, sweeps = 24, 4

// descend returns the ends of as many descents as the work allows.
func (p *problem) descend(ctx context.Context) ([][]setting, error) {
	moveWork := sweeps * pairCost * float64(len(p.chosen)*len(p.links))
	budget := p.scale * proposeWork
	moves := int(max(3, min(96, budget/6/moveWork)))
	plans := make([][]setting, int(max(1, min(descents*max(1, p.scale), budget/moveWork/float64(moves)))))
	err := work.Each(ctx, p.jobs, len(plans), func(ctx context.Context, _, n int) (err error) {
		t := strategy{depth: n % 3, lossWeight: []float64{100, 3000, 3, 100_000}[n%4], reach: []float64{1, 1, 1, 0.5, 0.25, 1, 0.1}[n%7]}
		plans[n], err = p.descendBy(ctx, t, moves, rand.New(rand.NewPCG(p.scenario.Seed, uint64(n))))
		return err
	})
	return plans, err
}

// descendBy gives each unit in turn the move that costs least beside the rest, until none changes.
func (p *problem) descendBy(ctx context.Context, t strategy, mostMoves int, random *rand.Rand) ([]setting, error) {
	plan, units, hs := p.start(), p.units(t.depth), p.newHarms()
	waiting := make([]bool, len(plan)) // in the first sweep, for its first move
	for _, u := range units {
		for _, i := range u.links {
			waiting[i] = true
		}
	}
	for sweep, changed := 0, true; sweep < sweeps && changed; sweep++ {
		changed = false
		random.Shuffle(len(units), func(i, j int) { units[i], units[j] = units[j], units[i] })
		for _, u := range units {
			moves := p.moves(u, mostMoves, random)
			if sweep > 0 {
				current := make([]setting, len(u.links))
				for m, i := range u.links {
					current[m] = plan[i]
				}
				moves = slices.Insert(moves, 0, current)
			}
			for _, i := range u.links {
				waiting[i] = true
			}
			costs, err := hs.weigh(ctx, u, moves, plan, waiting, t)
			if err != nil {
				return nil, err
			}
			best := slices.Index(costs, slices.Min(costs))
			u.apply(moves[best], plan)
			changed = changed || sweep == 0 || best > 0
			for _, i := range u.links {
				waiting[i] = false
			}
		}
	}
	return plan, nil
}

// weigh returns the cost of each move of a unit, beside the links that are not left out.
func (hs harms) weigh(ctx context.Context, u unit, moves [][]setting, plan []setting, leftOut []bool, t strategy) ([]float64, error) {
	costs := make([]float64, len(moves))
	for m, i := range u.links {
		l := &hs.links[i]
		for n, move := range moves {
			excess := float64(move[m].interval-l.interval(0))/float64(l.longest()-l.interval(0)+1) - t.reach
			costs[n] += busyWeight*float64(l.length)/float64(move[m].interval) + 1e4*math.Max(0, excess)
		}
		for j := range plan {
			if leftOut[j] {
				continue
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			to, from := hs.pairing(i, j), hs.pairing(j, i)
			for n, move := range moves {
				ours, theirs := move[m].interval, plan[j].interval
				costs[n] += hs.unknown(&to, ours, theirs).cost(t.lossWeight) + hs.unknown(&from, theirs, ours).cost(t.lossWeight)
			}
		}
	}
	return costs, nil
}

// neighbours returns up to most plans that differ from one in a single move, and then in a few.
func (p *problem) neighbours(plan []setting, most int, random *rand.Rand) (plans [][]setting) {
	units := append(p.units(0), p.units(2)...)
	random.Shuffle(len(units), func(i, j int) { units[i], units[j] = units[j], units[i] })
	for _, u := range units {
		for _, move := range p.moves(u, max(2, most/len(units)), random) {
			if len(plans) >= most {
				return plans
			}
			plans = append(plans, slices.Clone(plan))
			u.apply(move, plans[len(plans)-1])
		}
	}
	for singles := len(plans); len(plans) < min(most, 8*singles); {
		other, u := slices.Clone(plans[random.IntN(len(plans))]), units[random.IntN(len(units))]
		moves := p.moves(u, 16, random)
		u.apply(moves[random.IntN(len(moves))], other)
		plans = append(plans, other)
	}
	return plans
}
