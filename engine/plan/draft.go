package plan

import (
	"context"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
)

// A draft is a whole plan, with what is known of it before it is simulated.
type draft struct {
	settings  []setting
	schedules []*group           // whose links take turns
	floor     risk               // what single pairs do at their worst offsets
	cost      float64            // of all pairs, which settles ties
	radioTime float64            // of all links; 0 without requirements
	compiled  *compiled.Scenario // nil until it is needed
}

const (
	busyWeight = 1e-3 // of a link's share of time, so that of plans that are otherwise equal the quietest wins
	lossWeight = 100
	changeCost = 1e-2 // of a parameter that is changed, so that none is without a reason

	compileWork = 4000 // nanoseconds for each link
)

// draftWork is about how many nanoseconds a draft takes.
func (p *problem) draftWork() float64 {
	return 1000 + float64(len(p.links))*(pairCost*float64(len(p.chosen))+compileWork*float64(arith.Bit(p.tuned || p.goals != nil)))
}

func (p *problem) compileDraft(d *draft) (err error) {
	if d.compiled == nil {
		d.compiled, err = compile(p.fill(d.settings))
	}
	return err
}

// draft finds offsets for a choice of intervals. It returns nil when they leave a hub without the schedule
// that it could have, or when no stack would take the plan. It adds its work to spent.
func (hs harms) draft(ctx context.Context, intervals []setting, spent *float64) *draft {
	d := &draft{settings: hs.start()}
	for _, i := range hs.chosen {
		if d.settings[i].interval, d.settings[i].values = intervals[i].interval, intervals[i].values; !hs.links[i].complete(&d.settings[i]) {
			return nil
		}
	}
	var schedule func(g *group) bool
	schedule = func(g *group) bool {
		settings := hs.scheduleAt(ctx, g, intervals, hs.guard, spent)
		if settings == nil {
			return !g.binding() && !slices.ContainsFunc(g.hubs, func(hub *group) bool { return !schedule(hub) })
		}
		for m, i := range g.members {
			d.settings[i].offset = settings[m].offset
		}
		d.schedules = append(d.schedules, g)
		return true
	}
	for _, g := range hs.groups {
		if !schedule(g) {
			return nil
		}
		if !slices.Contains(d.schedules, g) {
			hs.spread(ctx, g, d, spent)
		}
	}
	if hs.assess(ctx, d, spent); !hs.tuned && hs.goals == nil {
		return d
	}
	if hs.compileDraft(d) != nil {
		return nil
	}
	for _, i := range hs.chosen {
		l, n, s := &hs.links[i], &d.compiled.Networks[i], d.settings[i]
		if !hs.settable(l, s, n.Entry) || hs.guard > 0 && l.free[spacing] && n.ToNext() < n.Holds()+hs.guard {
			return nil
		}
		for k := range parameters {
			d.cost += changeCost * float64(arith.Bit(s.values[k] != l.given.values[k]))
		}
		d.cost += changeCost * float64(s.values[timeout]) / float64(slices.Max(timeouts)) // a lost link is noticed sooner
		if hs.goals != nil {
			d.radioTime += radioTime(n.Entry)
		}
	}
	return d
}

// spread picks the offsets of a group that has no schedule as a whole. It shifts each link, or each
// hub that has one, to where it does and takes the least harm.
func (p *problem) spread(ctx context.Context, g *group, d *draft, spent *float64) {
	var blocks [][]int
	waiting, scheduled := map[int]bool{}, map[int]bool{}
	for _, hub := range g.hubs {
		if slices.Contains(d.schedules, hub) {
			for _, i := range hub.members {
				scheduled[i] = true
			}
			blocks = append(blocks, hub.members)
		}
	}
	for _, i := range g.members {
		if !scheduled[i] {
			blocks = append(blocks, []int{i})
		}
	}
	blocks = slices.DeleteFunc(blocks, func(block []int) bool { return !p.links[block[0]].chooseOffset })
	for _, i := range slices.Concat(blocks...) {
		waiting[i] = true
	}
	const passes = 2
	pairs := float64(len(waiting) * len(g.members))
	mostShifts := int(max(2, min(32, p.scale*proposeWork/50/(passes*pairCost*pairs))))
	for range passes {
		for _, block := range blocks {
			if ctx.Err() != nil {
				return
			}
			for _, i := range block {
				waiting[i] = true
			}
			others := slices.DeleteFunc(slices.Clone(g.members), func(j int) bool { return waiting[j] })
			shifts := p.shifts(block[0], others, d.settings, mostShifts)
			costs := p.weighShifts(block, others, shifts, d.settings)
			*spent += pairCost / 2 * float64(len(block)*len(others)*len(shifts))
			for _, i := range block {
				d.settings[i].offset += shifts[slices.Index(costs, slices.Min(costs))]
				waiting[i] = false
			}
		}
	}
}

// shifts returns up to most moves that put a link right behind another, and first that of staying where it is.
func (p *problem) shifts(i int, others []int, plan []setting, most int) []int64 {
	shifts := []int64{0}
	for round, more := int64(0), true; more; round++ {
		more = false
		for _, j := range slices.Backward(others) {
			g := arith.GCD(plan[i].interval, plan[j].interval)
			if len(shifts) >= most || round*g >= plan[i].interval {
				continue
			}
			more = round < int64(most)
			if shift := arith.Mod(plan[j].offset+p.links[j].length+p.guard+round*g, plan[i].interval) - plan[i].offset; !slices.Contains(shifts, shift) {
				shifts = append(shifts, shift)
			}
		}
	}
	return shifts
}

func (p *problem) weighShifts(block, others []int, shifts []int64, plan []setting) []float64 {
	costs, window := make([]float64, len(shifts)), float64(p.window)
	for _, i := range block {
		for _, j := range others {
			to, from := p.pairing(i, j), p.pairing(j, i)
			for n, shift := range shifts {
				moved := setting{interval: plan[i].interval, offset: plan[i].offset + shift}
				costs[n] += to.known(moved, plan[j], window).cost(lossWeight) + from.known(plan[j], moved, window).cost(lossWeight)
			}
		}
	}
	return costs
}

// eachPair calls f with the harm of every link to every other, where at least one of the two is chosen.
// Between links that are in step, the harm is the same in every draw.
func (hs harms) eachPair(ctx context.Context, plan []setting, f func(victim, other int, pair *pairing, h harm, inStep bool)) {
	var pair pairing
	one := func(victim, other int) {
		if pair = hs.pairing(victim, other); inStep(pair.victim, pair.other) {
			f(victim, other, &pair, pair.known(plan[victim], plan[other], float64(hs.window)), true)
		} else {
			f(victim, other, &pair, hs.unknown(&pair, plan[victim].interval, plan[other].interval), false)
		}
	}
	for _, i := range hs.chosen {
		for j := range hs.links {
			if j%1024 == 0 && ctx.Err() != nil {
				return
			}
			if j > i || !hs.links[j].chosen() {
				one(i, j)
				one(j, i)
			}
		}
	}
}

// assess sets a draft's floor and cost. The floor leaves out what simulation is sure to show, and what it may disprove.
func (hs harms) assess(ctx context.Context, d *draft, spent *float64) {
	drops := make([]float64, len(hs.links))
	hs.eachPair(ctx, d.settings, func(victim, _ int, pair *pairing, h harm, inStep bool) {
		if d.cost += h.cost(lossWeight); pair.certain && !inStep {
			drops[victim] += (1 - drops[victim]) * h.drop
			d.floor.outage, d.floor.loss = math.Max(d.floor.outage, h.run), math.Max(d.floor.loss, h.worstLoss)
		}
	})
	for _, drop := range drops {
		d.floor.worstDrop, d.floor.drops = math.Max(d.floor.worstDrop, drop), d.floor.drops+drop
	}
	for _, i := range hs.chosen {
		if t := d.settings[i].interval; t > 0 {
			d.cost += busyWeight * float64(hs.links[i].length) / float64(t)
		}
	}
	*spent += hs.draftWork()
}
