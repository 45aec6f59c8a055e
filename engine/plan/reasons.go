package plan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// giveReasons says what the plan's schedules and intervals achieve.
func (p *problem) giveReasons(ctx context.Context, r *Result, d *draft) {
	for n, g := range d.schedules {
		s := p.scheduleOf(g, d.settings)
		if r.Schedules = append(r.Schedules, s); n < 5 {
			r.Reasons = append(r.Reasons, p.scheduleWords(g, s, d.settings))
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
	r.Reasons = append(r.Reasons, p.lockWords(ctx, d)...)
}

func (p *problem) scheduleOf(g *group, plan []setting) Schedule {
	s, gap := Schedule{}, int64(math.MaxInt64)
	members := slices.Sorted(slices.Values(g.members))
	for m, i := range members {
		s.Links = append(s.Links, p.links[i].name)
		for _, j := range members[:m] {
			if a, b := &p.links[i], &p.links[j]; g.keepsApart(a, b) {
				f := obstacle{offset: plan[j].offset, period: arith.GCD(plan[i].interval, plan[j].interval), before: a.length, after: b.length, clock: a.clock}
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

// lockWords says what the intervals do for the links that cannot take turns.
func (p *problem) lockWords(ctx context.Context, d *draft) (words []string) {
	var worst harm
	var victim, other *link
	var longest float64 // run of overlaps, between links that are not locked
	var locks, pairs int
	p.newHarms().eachPair(ctx, d.settings, func(i, j int, pair *pairing, h harm, _ bool) {
		ours, theirs := d.settings[i].interval, d.settings[j].interval
		if h.meanLoss == 0 || ours == 0 || theirs == 0 {
			return
		}
		if pairs++; max(ours, theirs)%min(ours, theirs) != 0 {
			overlaps := *pair
			overlaps.hit = 1
			longest = max(longest, overlaps.unknown(ours, theirs, float64(p.window)).run)
		} else if locks++; h.cost(0) > worst.cost(0) {
			worst, victim, other = h, pair.victim, pair.other
		}
	})
	switch {
	case pairs == 0 || ctx.Err() != nil:
	case locks == 0:
		words = append(words, fmt.Sprintf("Where a planned link can meet another of a known interval, neither interval is a multiple of the other. "+
			"So the two cannot lock together: whatever their offsets, one is in the other's way for at most %s in a row.", events(longest)))
	default:
		lock := fmt.Sprintf("Links lock together when one interval is a multiple of the other, and the plan avoids that where it can do so without more risk. "+
			"In the worst lock that is left, %s loses up to %s of its events to %s", victim.name, table.Percent(worst.worstLoss), other.name)
		if worst.drop >= negligible {
			lock += fmt.Sprintf(", and the chance that this drops it is about %s", table.Percent(worst.drop))
		}
		words = append(words, lock+".")
	}
	if slices.ContainsFunc(d.settings, func(s setting) bool { return s.interval == 0 }) {
		words = append(words, "Some intervals are still drawn, so the choices are those that do best over all of their values.")
	}
	return words
}

func events(n float64) string {
	if n == 1 {
		return "one event"
	}
	return table.Count(int64(n)) + " events"
}

// methodNotes say how far the figures can be trusted.
func (p *problem) methodNotes(r *Result) (notes []string) {
	if r.After.DropChance == 0 && r.Trials > 1 {
		notes = append(notes, fmt.Sprintf("No link dropped in %s draws, so the chance of a drop is below %s with 95%% confidence.",
			table.Count(int64(r.Trials)), table.Percent(1-math.Pow(0.05, 1/float64(r.Trials)))))
	}
	if r.Window.Ticks() < p.window {
		notes = append(notes, fmt.Sprintf("Before and after are measured over %s, since %s would take long. Give a number of trials to measure over all of it.",
			r.Window.Approx(), engine.Ticks(p.window).Approx()))
	} else if p.scenario.Duration.IsZero() {
		notes = append(notes, fmt.Sprintf("The scenario has no duration, so risks are over %s.", r.Window.Approx()))
	}
	if r.CutShort {
		notes = append(notes, "The time limit cut the work short, so this plan may not be the best, and another run may give another.")
	} else if r.Exhaustive && slices.ContainsFunc(p.links, func(l link) bool { return l.chooseInterval }) {
		notes = append(notes, "The search covered every choice of intervals.")
	}
	return notes
}
