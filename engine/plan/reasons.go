package plan

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// giveReasons says what the plan's schedules and intervals achieve, and what else would do.
func (p *problem) giveReasons(ctx context.Context, r *Result, a *attempt, planned *compiled.Scenario) {
	d := a.best
	if r.Unchanged {
		r.Reasons = append(r.Reasons, "The scenario stays as it is, since no choice that a stack can set did better.")
	}
	for n, g := range d.schedules {
		s := p.scheduleOf(g, d.settings)
		if r.Schedules = append(r.Schedules, s); n < 5 {
			r.Reasons = append(r.Reasons, p.scheduleWords(g, s, d.settings))
		}
		if l := &p.links[g.members[0]]; !g.onAir && p.guard == 0 && l.Reserved[model.Central] == 0 && s.Gap.Ticks() < turnRound {
			p.notice(p.deviceOf(g), "No time was allowed for the radio of %s to turn round between events. Zephyr's needs 340 µs: give a guard time, or name a controller.")
		}
	}
	if more := len(d.schedules) - 5; more > 0 {
		r.Reasons = append(r.Reasons, fmt.Sprintf("The links of %d more groups take turns likewise.", more))
	}
	p.eachGroup(func(g *group) {
		if !g.onAir && g.outcome != found && !p.links[g.members[1]].chooseOffset {
			r.Reasons = append(r.Reasons, fmt.Sprintf("No way was found for the links of %s to take turns at the offsets that they have. Add offset to their choose to free those.", p.deviceOf(g)))
		}
	})
	p.describeCentrals(r, a.after, planned)
	if !r.Unchanged {
		r.Reasons, r.AsGood = append(r.Reasons, p.lockWords(ctx, d)...), equalWords(a.equal)
	}
	if p.goals != nil && r.Verdict == Fitting && !r.Unchanged {
		r.Reasons = append(r.Reasons, "Of the plans that were found to meet the requirements, this one takes the least radio time.")
	}
}

// turnRound is the time that Zephyr's controller was seen to need around each event.
const turnRound = 340 * tick.Us

// describeCentrals names those that place their links so that none is ever blocked.
func (p *problem) describeCentrals(r *Result, after *sample, planned *compiled.Scenario) {
	described := 0
	for _, name := range slices.Sorted(maps.Keys(p.centrals)) {
		links := slices.DeleteFunc(slices.Clone(p.centrals[name]), func(i int) bool { return p.links[i].controller() == model.Bare || p.links[i].ToNext() == 0 })
		if len(links) < 2 || slices.ContainsFunc(links, func(i int) bool { return after.links[i].blocked > 0 || r.Links[i].Interval.IsZero() }) {
			continue
		}
		var s Schedule
		var base, row, longest int64
		gap := int64(math.MaxInt64)
		for _, i := range links {
			n := &planned.Networks[i]
			s.Links, base, longest, row, gap = append(s.Links, n.Name), arith.GCD(base, n.Shortest), max(longest, n.Shortest), row+n.ToNext(), min(gap, n.ToNext()-n.Holds())
		}
		last := &planned.Networks[links[len(links)-1]]
		gap = min(gap, base-row+last.ToNext()-last.Holds())
		inRow := base == longest && gap >= 0 && p.links[links[0]].controller() != model.NimBLE &&
			!slices.ContainsFunc(links[1:], func(i int) bool { return !r.Links[i].Offset.IsZero() })
		if s.Gap = engine.Ticks(gap); inRow && gap >= p.guard {
			r.Schedules = append(r.Schedules, s)
		} else if p.guard > 0 {
			p.notice(name, "The guard time is not assured among the links of %s, since its controller places them.")
		}
		have := "all have an interval of"
		if base != longest {
			have = "have intervals that are multiples of"
		}
		if described++; described <= 5 {
			r.Reasons = append(r.Reasons, fmt.Sprintf("The %d links of %s %s %s, so %s can place them apart. None was blocked in any draw.",
				len(links), name, have, engine.Ticks(base).Approx(), radio.Controllers[p.links[links[0]].controller()].Title))
		}
	}
}

// equalWords lists the other values that did as well, each with the rest of the plan unchanged.
func equalWords(equal []move) (words []string) {
	slices.SortStableFunc(equal, func(a, b move) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.of, b.of), cmp.Compare(a.value, b.value))
	})
	var values []string
	for i, m := range equal {
		if values = append(values, m.of.text(m.value)); i+1 == len(equal) || equal[i+1].name != m.name || equal[i+1].of != m.of {
			list := strings.Join(values, ", ")
			if len(values) > 5 {
				list = fmt.Sprintf("%d values from %s to %s", len(values), values[0], values[len(values)-1])
			}
			words, values = append(words, fmt.Sprintf("%s of %s: %s", m.of.key(), m.name, list)), nil
		}
	}
	return words
}

func (p *problem) scheduleOf(g *group, plan []setting) Schedule {
	s, gap := Schedule{}, int64(math.MaxInt64)
	members := slices.Sorted(slices.Values(g.members))
	for m, i := range members {
		s.Links = append(s.Links, p.links[i].Name)
		for _, j := range members[:m] {
			if a, b := &p.links[i], &p.links[j]; g.keepsApart(a, b) {
				f := obstacle{offset: plan[j].offset, period: arith.GCD(plan[i].interval, plan[j].interval), before: a.length, after: b.length, clock: a.margins}
				from, to := f.gap(plan[i].offset)
				gap = min(gap, plan[i].offset-from, to-plan[i].offset)
			}
		}
	}
	s.Gap = engine.Ticks(gap)
	return s
}

func (p *problem) scheduleWords(g *group, s Schedule, plan []setting) string {
	base, busy := int64(0), 0.0
	for _, i := range g.members {
		base = arith.GCD(base, plan[i].interval)
	}
	for _, rivals := range g.rivals {
		load := 0.0
		for _, m := range rivals {
			load += float64(p.links[g.members[m]].length) / float64(plan[g.members[m]].interval)
		}
		busy = max(busy, load)
	}
	who := fmt.Sprintf("%s keep the same time, so they take turns on the air", say.List(s.Links, 4))
	if !g.onAir {
		who = fmt.Sprintf("%d links of %s share its clock, so they take turns on its radio", len(s.Links), p.deviceOf(g))
	}
	return fmt.Sprintf("%s: their intervals are multiples of %s, and their events never overlap. They stay at least %s apart and fill %s of the time.",
		who, engine.Ticks(base).Approx(), s.Gap.Approx(), table.Percent(busy))
}

// lockWords says what the chosen intervals do for the links that cannot take turns. It gives no figures that the draws could contradict.
func (p *problem) lockWords(ctx context.Context, d *draft) (words []string) {
	var worst harm
	var victim, other *link
	var pairs int
	p.newHarms().eachPair(ctx, d.settings, func(i, j int, pair *pairing, h harm, _ bool) {
		ours, theirs := d.settings[i].interval, d.settings[j].interval
		if h.meanLoss == 0 || ours == 0 || theirs == 0 || pair.placed || !pair.victim.chooseInterval && !pair.other.chooseInterval {
			return
		}
		if pairs++; max(ours, theirs)%min(ours, theirs) == 0 && h.cost(0) > worst.cost(0) {
			worst, victim, other = h, pair.victim, pair.other
		}
	})
	switch {
	case pairs == 0 || ctx.Err() != nil:
	case victim == nil:
		words = append(words, "Of two links that can meet, neither has a multiple of the other's interval. So they cannot stay in each other's way.")
	case worst.worstLoss > 0.1:
		words = append(words, fmt.Sprintf("Of %s and %s, one has a multiple of the other's interval, so they can stay in each other's way. Other choices did no better.", victim.Name, other.Name))
	}
	if pairs > 0 && slices.ContainsFunc(d.settings, func(s setting) bool { return s.interval == 0 }) {
		words = append(words, "Some intervals are still drawn, so the choices are those that do best over all of their values.")
	}
	return words
}

// methodNotes say how far the figures can be trusted.
func (p *problem) methodNotes(r *Result, a *attempt) (notes []string) {
	if r.After.DropChance == 0 && r.Trials > 1 && r.CheckAfter == nil {
		notes = append(notes, fmt.Sprintf("No link dropped in %s draws, so the chance of a drop within %s is below %s with 95%% confidence.",
			table.Count(int64(r.Trials)), r.Window.Approx(), table.Percent(1-math.Pow(0.05, 1/float64(r.Trials)))))
	}
	switch {
	case !p.scenario.Duration.IsZero() || p.longRun || r.Window.Ticks() < a.whole:
	case a.pass.time >= a.whole:
		notes = append(notes, fmt.Sprintf("The scenario has no duration, so risks are over %s: the slowest pass of the clocks of %s and %s.", r.Window.Approx(), a.pass.a, a.pass.b))
	default:
		notes = append(notes, fmt.Sprintf("The scenario has no duration, so risks are over %s.", r.Window.Approx()))
	}
	if p.goals == nil && slices.ContainsFunc(p.links, func(l link) bool { return l.chosen() && (l.Link.HasTraffic() || l.Kind != "") }) {
		notes = append(notes, "Without requirements, a plan lowers only drops, overloads and losses. To aim at a throughput, a delay or a time to discovery, add require.")
	}
	if r.CutShort {
		notes = append(notes, "The time limit cut the work short, so this plan may not be the best, and another run may give another.")
	} else if r.Exhaustive && slices.ContainsFunc(p.links, func(l link) bool { return l.chooseInterval }) {
		notes = append(notes, "The search covered every choice of intervals.")
	}
	return notes
}
