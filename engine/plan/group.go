package plan

import (
	"cmp"
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A group is a set of links in step that could take turns: on shared radios, which makes it a hub, or on the air.
type group struct {
	members []int   // links, the least free first
	rivals  [][]int // sets of members that all keep apart from each other
	onAir   bool
	hubs    []*group // of a group on the air: those within it, which remain when the whole does not fit

	// The radios of a whole hub serve no other link, so a schedule leaves no event blocked. A plan keeps to one if there is one,
	// unless requirements or a controller's own rules may call for something else.
	whole   bool
	outcome outcome
	options [][]setting          // schedules at various intervals, by member
	known   map[string][]setting // by their intervals; nil for intervals at which none was found
}

// keepsApart reports whether a schedule of the group must separate two of its links.
func (g *group) keepsApart(a, b *link) bool {
	return shareRadio(a, b) || g.onAir && (a.chosen() || b.chosen()) && sameChannel(a, b) > 0
}

func (g *group) binding() bool { return g.whole && g.outcome == found }

// mostMembers bounds a group, and so the depth of the search for its schedule.
const mostMembers = 2000

// findGroups returns the groups on the air that have something to choose, with their hubs.
func (p *problem) findGroups() []*group {
	all := make([]int, len(p.links))
	for i := range all {
		all[i] = i
	}
	var groups []*group
	for _, air := range p.connect(all, true) {
		air.hubs = p.connect(air.members, false)
		if len(air.hubs) == 1 && len(air.hubs[0].rivals) == 1 && len(air.hubs[0].members) == len(air.members) {
			air = air.hubs[0]
		}
		groups = append(groups, air)
	}
	return groups
}

// connect splits links into groups, each of which hangs together and holds a chosen link.
func (p *problem) connect(links []int, onAir bool) (groups []*group) {
	links = slices.DeleteFunc(slices.Clone(links), func(i int) bool { return !p.links[i].pinned() })
	for {
		first := slices.IndexFunc(links, func(i int) bool { return p.links[i].chosen() })
		if first < 0 {
			return groups
		}
		g := &group{members: []int{links[first]}, onAir: onAir, known: map[string][]setting{}}
		links = slices.Delete(links, first, first+1)
		for next := 0; next < len(g.members) && next < mostMembers; next++ { // the members grow
			a := &p.links[g.members[next]]
			links = slices.DeleteFunc(links, func(i int) bool {
				joins := inStep(a, &p.links[i]) && g.keepsApart(a, &p.links[i])
				if joins {
					g.members = append(g.members, i)
				}
				return joins
			})
		}
		if len(g.members) > 1 {
			p.arrange(g)
			groups = append(groups, g)
		}
	}
}

// arrange orders a group's members for the search, and finds its rivals.
func (p *problem) arrange(g *group) {
	slices.SortFunc(g.members, func(i, j int) int {
		a, b := &p.links[i], &p.links[j]
		return cmp.Or(int(arith.Bit(a.chooseOffset))-int(arith.Bit(b.chooseOffset)), cmp.Compare(a.longest(), b.longest()), cmp.Compare(b.length, a.length), i-j)
	})
	users, inside := map[string][]int{}, map[int]bool{}
	var devices []string
	var chosen []int
	for m, i := range g.members {
		for _, device := range p.links[i].DeviceNames {
			if users[device] = append(users[device], m); device != "" && len(users[device]) == 2 {
				devices = append(devices, device)
			}
		}
		apart := func(other int) bool { return !g.keepsApart(&p.links[i], &p.links[g.members[other]]) }
		if inside[i] = true; g.onAir && !slices.ContainsFunc(chosen, apart) {
			chosen = append(chosen, m)
		}
	}
	for _, device := range devices {
		g.rivals = append(g.rivals, users[device])
	}
	if g.whole = !g.onAir && p.goals == nil && !p.links[g.members[0]].Controlled(); g.onAir {
		g.rivals = append(g.rivals, chosen)
	}
	for i := range p.links {
		for _, device := range p.links[i].DeviceNames {
			g.whole = g.whole && (inside[i] || device == "" || users[device] == nil)
		}
	}
}

// eachGroup calls f with all groups, hubs first.
func (p *problem) eachGroup(f func(*group)) {
	for _, g := range p.groups {
		for _, hub := range g.hubs {
			f(hub)
		}
		f(g)
	}
}

// domains returns each member's intervals, but for those with a multiple in the range: that has fewer events, and so fits too.
func (p *problem) domains(g *group) [][]int64 {
	domains := make([][]int64, len(g.members))
	for m, i := range g.members {
		l := &p.links[i]
		if m > 0 && p.links[g.members[m-1]].Index == l.Index {
			domains[m] = domains[m-1]
			continue
		}
		for k := range l.intervals {
			if t := l.interval(k); 2*t > l.longest() {
				domains[m] = append(domains[m], t)
			}
		}
	}
	return domains
}

// quickWork is enough to place a group's links once or twice over, with little going back.
func (g *group) quickWork() float64 {
	n := float64(len(g.members))
	return stepCost * (4000 + 4*n*n*n)
}

// solve looks for any schedule of a group. The first link's interval matters most, so it goes over those again and again with more work.
func (p *problem) solve(ctx context.Context, g *group, guard int64, budget float64) ([]setting, outcome) {
	domains := p.domains(g)
	open := slices.Clone(domains[0])
	slices.Reverse(open)
	for allowed := g.quickWork(); len(open) > 0; allowed *= 8 {
		var undone []int64
		for _, interval := range open {
			if budget <= 0 || ctx.Err() != nil {
				return nil, undecided
			}
			domains[0] = []int64{interval}
			left := min(allowed, budget)
			budget -= left
			settings, outcome := p.schedule(ctx, g, domains, guard, &left)
			if budget += left; outcome == found {
				return settings, found
			} else if outcome == undecided {
				undone = append(undone, interval)
			}
		}
		open = undone
	}
	return nil, impossible
}

// survey finds out whether a group has a schedule, and collects some at different base intervals.
func (p *problem) survey(ctx context.Context, g *group, budget float64) {
	if len(g.members) > mostMembers {
		return
	}
	add := func(settings []setting) {
		if key := planKey(settings); settings != nil && g.known[key] == nil {
			g.known[key], g.options = settings, append(g.options, settings)
		}
	}
	first, outcome := p.solve(ctx, g, p.guard, budget*3/4)
	if g.outcome = outcome; outcome != found {
		return
	}
	add(first)
	budget /= 4
	lead, all := &p.links[g.members[0]], p.domains(g)
	for k := lead.intervals - 1; k >= 0 && budget > 0 && ctx.Err() == nil; k -= 1 + (lead.intervals-k)/24 {
		base := lead.interval(k)
		// The others take the shortest multiple of the base that they have, and then whatever suits it.
		short, free := slices.Clone(all), slices.Clone(all)
		for m, i := range g.members {
			if multiple := arith.CeilDiv(p.links[i].interval(0), base) * base; p.links[i].allows(multiple) {
				short[m] = []int64{multiple}
			}
		}
		short[0], free[0] = []int64{base}, []int64{base}
		for _, domains := range [][][]int64{short, free} {
			left := min(4*g.quickWork(), budget)
			budget -= left
			settings, _ := p.schedule(ctx, g, domains, p.guard, &left)
			budget += left
			add(settings)
		}
	}
}

// scheduleAt returns a schedule of the group at the intervals of a plan, or nil. It adds its work to spent.
func (p *problem) scheduleAt(ctx context.Context, g *group, plan []setting, guard int64, spent *float64) []setting {
	wanted, domains := make([]setting, len(g.members)), make([][]int64, len(g.members))
	for m, i := range g.members {
		wanted[m].interval, domains[m] = plan[i].interval, []int64{plan[i].interval}
	}
	key := planKey(wanted)
	settings, tried := g.known[key]
	if g.outcome == found && (!tried || guard != p.guard) {
		left := g.quickWork()
		settings, _ = p.schedule(ctx, g, domains, guard, &left)
		if *spent += g.quickWork() - left; guard == p.guard {
			g.known[key] = settings
		}
	}
	return settings
}

// widen replaces the group's schedule at a plan's intervals by one with the longest guard time that can be found.
func (p *problem) widen(ctx context.Context, g *group, plan []setting) {
	var spent float64
	best := p.scheduleAt(ctx, g, plan, p.guard, &spent)
	if best == nil {
		return
	}
	for fits, fails := int64(0), best[0].interval/tick.Us; fails-fits > 1 && spent < p.scale*scheduleWork; {
		extra := (fits + fails) / 2
		if wider := p.scheduleAt(ctx, g, plan, p.guard+extra*tick.Us, &spent); wider != nil {
			best, fits = wider, extra
		} else {
			fails = extra
		}
	}
	g.known[planKey(best)] = best
}
