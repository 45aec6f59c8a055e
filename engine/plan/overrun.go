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
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/private"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// overruns lists what is over budget, the weightiest first. Where there are requirements, they say what loss is too much.
func (p *problem) overruns(ctx context.Context, r *Result, a *attempt, planned *compiled.Scenario) (overruns []Overrun) {
	check := a.after.check
	if check != nil && check.Outcome == study.Fail {
		deciding := private.Of(check).Deciding(check)
		overruns = append(overruns, Overrun{Budget: Requirement, Name: deciding.WorstOff, Words: "In the best plan that was found, " + afterColon(check.Finding())})
	}
	if check == nil || check.Outcome == study.Fail {
		overruns = append(overruns, p.radioOverruns(ctx, planned)...)
	}
	overruns = append(overruns, p.dropOverruns(r, planned)...)
	for i := 0; overruns == nil && i < len(p.links); i++ {
		switch l, name := &a.after.links[i], p.links[i].Name; {
		case l.overloaded.sum > 0 && check == nil:
			overruns = append(overruns, Overrun{Budget: Delivery, Name: name, Words: fmt.Sprintf("In %s of the draws, %s is offered more than it carries.", table.Percent(l.overloaded.mean()), name)})
		case l.loss.most == 1 && l.outage.most >= 10 && check == nil && p.links[i].Kind == "":
			overruns = append(overruns, Overrun{Budget: Delivery, Name: name, Words: "In some draws, " + name + " gets no event through."})
		}
	}
	return overruns
}

// afterColon drops the outcome with which a check's finding opens.
func afterColon(finding string) string {
	_, rest, _ := strings.Cut(finding, ": ")
	return rest
}

// radioOverruns says which shared radios cannot serve their links.
func (p *problem) radioOverruns(ctx context.Context, planned *compiled.Scenario) (overruns []Overrun) {
	users := map[string][]int{}
	for i := range p.links {
		for _, device := range p.links[i].DeviceNames {
			if p.links[i].Kind == "" {
				users[device] = append(users[device], i)
			}
		}
	}
	delete(users, "")
	overloaded := map[int]bool{}
	for _, device := range slices.Sorted(maps.Keys(users)) {
		if o := p.overload(device, users[device], planned); o != nil {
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
func (p *problem) overload(device string, links []int, planned *compiled.Scenario) *Overrun {
	if len(links) < 2 || !slices.ContainsFunc(links, func(i int) bool { return p.links[i].asked != engine.Choice{} }) {
		return nil
	}
	var loads []float64
	var load, events float64
	var longest int64
	for _, i := range links {
		l := &p.links[i]
		n, rate := &planned.Networks[i], 1/float64(l.longest())
		length := n.Holds()
		if l.central() != device { // a peripheral's radio is free while it sleeps
			if rate /= float64(1 + n.Latency); n.Reserved[model.Peripheral] > 0 {
				length = min(n.Reserved[model.Peripheral], n.Longest)
			}
		}
		loads = append(loads, float64(length+p.guard)*rate)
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
	if c := planned.Networks[links[0]].Controllers; p.links[links[0]].central() == device && c[model.Central] != model.Bare {
		with += " and with what " + radio.Controllers[c[model.Central]].Title + " reserves for each"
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
					a.Name, b.Name, engine.Ticks(need).Approx(), engine.Ticks(most).Approx())
			}
		}
	}
	return ""
}

// deviceOf names the busiest device of a hub.
func (p *problem) deviceOf(g *group) string {
	rivals := slices.MaxFunc(g.rivals, func(a, b []int) int { return len(a) - len(b) })
	devices := p.links[g.members[rivals[0]]].DeviceNames
	for _, m := range rivals {
		if !slices.Contains(p.links[g.members[m]].DeviceNames[:], devices[0]) || devices[0] == "" {
			return devices[1]
		}
	}
	return devices[0]
}

// dropOverruns names the links that drop most often under the plan. It leaves to a requirement on drops the links that it covers.
func (p *problem) dropOverruns(r *Result, planned *compiled.Scenario) (overruns []Overrun) {
	var dropping []int
	for i := range r.Links {
		covered := slices.ContainsFunc(p.goals, func(g engine.Goal) bool {
			return strings.Contains(g.Limit.Measure, "drop") && (g.Network == "" || g.Network == p.links[i].Entry.Name)
		})
		if r.Links[i].After.DropChance > 0 && !covered {
			dropping = append(dropping, i)
		}
	}
	slices.SortStableFunc(dropping, func(i, j int) int { return cmp.Compare(r.Links[j].After.DropChance, r.Links[i].After.DropChance) })
	const named = 3
	for _, i := range dropping[:min(named, len(dropping))] {
		l, timeout := &r.Links[i], engine.Ticks(planned.Networks[i].Timeout)
		silence := max(planned.Networks[i].Timeout, l.After.LongestOutage.Ticks()+l.After.LongestOutage.Ticks()/max(1, l.After.LongestOutageEvents))
		o := Overrun{Budget: Timeout, Name: l.Name, By: engine.Ticks(silence).Sub(timeout)}
		o.Words = fmt.Sprintf("Over budget: %s still drops in %s of the draws.", l.Name, table.Percent(l.After.DropChance))
		if planned.Networks[i].Spec == nil { // elsewhere a drop ends the link, and so its silence
			o.Words += fmt.Sprintf(" Its longest silence is about %s, which is %s past its timeout of %s.", engine.Ticks(silence).Approx(), o.By.Approx(), timeout.Approx())
		}
		overruns = append(overruns, o)
	}
	if len(dropping) > named {
		overruns[named-1].Words += fmt.Sprintf(" In all, %d links drop in some draw.", len(dropping))
	}
	return overruns
}
