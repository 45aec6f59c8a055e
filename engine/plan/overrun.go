package plan

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// radioOverruns says which shared radios cannot serve their links.
func (p *problem) radioOverruns(ctx context.Context) (overruns []Overrun) {
	users := map[string][]int{}
	for i := range p.links {
		for _, device := range p.links[i].devices {
			users[device] = append(users[device], i)
		}
	}
	delete(users, "")
	overloaded := map[int]bool{}
	for _, device := range slices.Sorted(maps.Keys(users)) {
		if o := p.overload(device, users[device]); o != nil {
			overruns, overloaded[users[device][0]] = append(overruns, *o), true
		}
	}
	p.eachGroup(func(g *group) {
		if !g.onAir && g.outcome != found && p.links[g.members[1]].chooseOffset && !slices.ContainsFunc(g.members, func(i int) bool { return overloaded[i] }) {
			overruns = append(overruns, p.noTurns(ctx, g))
		}
	})
	return overruns
}

// overload returns the overrun of a device whose links need more than all of its time, or nil.
func (p *problem) overload(device string, links []int) *Overrun {
	if len(links) < 2 || !slices.ContainsFunc(links, func(i int) bool { return p.links[i].chosen() }) {
		return nil
	}
	var loads []float64
	var load, events float64
	var longest int64
	for _, i := range links {
		l := &p.links[i]
		rate := 1 / float64(l.longest())
		if l.devices[0] != device { // a peripheral's radio is free while it sleeps
			rate /= float64(1 + p.scenario.Networks[l.network].Latency)
		}
		loads = append(loads, float64(l.length+p.guard)*rate)
		load, events, longest = load+loads[len(loads)-1], events+rate, max(longest, l.longest())
	}
	if load <= 1+1e-12 {
		return nil
	}
	slices.Sort(loads)
	fit := 0
	for sum := loads[0]; sum <= 1+1e-12 && fit < len(loads)-1; sum += loads[fit] {
		fit++
	}
	over, with := engine.Ticks(int64(math.Round((load-1)*float64(longest)))), ""
	if p.guard > 0 {
		with = fmt.Sprintf(" and with the guard time of %s", engine.Ticks(p.guard).Approx())
	}
	return &Overrun{RadioTime, device, over, fmt.Sprintf(
		"Over budget: the %d links of %s need %.5g%% of its radio's time, even at their longest intervals%s. That is %s in every %s, or %s too much. "+
			"There is time for %d of them at most; for all, events must be at least %s shorter, or intervals %s longer.",
		len(links), device, 100*load, with, engine.Ticks(longest).Add(over).Approx(), engine.Ticks(longest).Approx(), over.Approx(),
		fit, engine.Us(math.Ceil((load-1)/events/tick.Us-1e-6)).Approx(), table.Percent(load-1))}
}

// noTurns describes a hub that has time enough, but no schedule. It tries shorter events until they have one.
func (p *problem) noTurns(ctx context.Context, g *group) Overrun {
	o := Overrun{Budget: Turns, Name: p.deviceOf(g)}
	o.Words = fmt.Sprintf("Over budget: no schedule lets the %d links of %s take turns", len(g.members), o.Name)
	if g.outcome == undecided {
		o.Words = fmt.Sprintf("No schedule was found that lets the %d links of %s take turns, though there may be one that more effort would find", len(g.members), o.Name)
	}
	shortest := slices.MinFunc(g.members, func(i, j int) int { return cmp.Compare(p.links[i].length, p.links[j].length) })
	fails, fits := int64(0), (p.links[shortest].length+p.guard-1)/tick.Us+1
	for fits-fails > 1 && len(g.members) <= mostMembers {
		cut := (fails + fits) / 2
		if _, outcome := p.solve(ctx, g, p.guard-cut*tick.Us, p.scale*scheduleWork/20); outcome == found {
			fits, o.By = cut, engine.Ticks(cut*tick.Us)
		} else {
			fails = cut
		}
	}
	o.Words += "." + p.misfit(g)
	if !o.By.IsZero() {
		o.Words += fmt.Sprintf(" There is one if each event, or the guard time, is %s shorter.", o.By.Approx())
	}
	return o
}

// misfit names two links of a group that cannot take turns even alone, if there are such.
func (p *problem) misfit(g *group) string {
	domains, steps := p.domains(g), 0
	for m, i := range g.members {
		for n, j := range g.members[:m] {
			a, b := &p.links[j], &p.links[i]
			if steps += len(domains[m]) * len(domains[n]); steps > 1e6 {
				return ""
			}
			var most int64
			for _, ours := range domains[m] {
				for _, theirs := range domains[n] {
					most = max(most, arith.GCD(ours, theirs))
				}
			}
			if need := a.length + b.length + 2*p.guard; most < need && g.keepsApart(a, b) {
				return fmt.Sprintf(" The events of %s and %s need %s together, but their intervals have no common divisor above %s.",
					a.name, b.name, engine.Ticks(need).Approx(), engine.Ticks(most).Approx())
			}
		}
	}
	return ""
}

// deviceOf names the busiest device of a hub.
func (p *problem) deviceOf(g *group) string {
	rivals := slices.MaxFunc(g.rivals, func(a, b []int) int { return len(a) - len(b) })
	devices := p.links[g.members[rivals[0]]].devices
	for _, m := range rivals {
		if !slices.Contains(p.links[g.members[m]].devices[:], devices[0]) || devices[0] == "" {
			return devices[1]
		}
	}
	return devices[0]
}

// dropOverruns names the links that drop most often under the plan.
func (p *problem) dropOverruns(r *Result) (overruns []Overrun) {
	var dropping []int
	for i := range r.Links {
		if r.Links[i].After.DropChance > 0 {
			dropping = append(dropping, i)
		}
	}
	slices.SortStableFunc(dropping, func(i, j int) int { return cmp.Compare(r.Links[j].After.DropChance, r.Links[i].After.DropChance) })
	const named = 3
	for _, i := range dropping[:min(named, len(dropping))] {
		l, timeout := &r.Links[i], engine.Ticks(p.links[i].timeout)
		silence := max(p.links[i].timeout, l.After.LongestOutage.Ticks()+l.After.LongestOutage.Ticks()/max(1, l.After.LongestOutageEvents))
		o := Overrun{Budget: Timeout, Name: l.Name, By: engine.Ticks(silence).Sub(timeout)}
		o.Words = fmt.Sprintf("Over budget: %s still drops in %s of the draws. Its longest silence is about %s, which is %s past its timeout of %s.",
			l.Name, table.Percent(l.After.DropChance), engine.Ticks(silence).Approx(), o.By.Approx(), timeout.Approx())
		overruns = append(overruns, o)
	}
	if len(dropping) > named {
		overruns[named-1].Words += fmt.Sprintf(" In all, %d links drop in some draw.", len(dropping))
	}
	return overruns
}
