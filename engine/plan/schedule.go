package plan

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Two links on one clock never overlap when the distance between their offsets, modulo the greatest common
// divisor g of their intervals, leaves room for both events (Korst, Aarts and Lenstra's condition for strictly
// periodic tasks). Finding such offsets for many links is NP-hard, so the search is complete but bounded.
//
// It rests on this: in any schedule, slide all the links that are not yet tied down to the left until one starts
// right behind one that is, and repeat. So if there is a schedule, there is one in which the links can be placed
// one at a time, each right behind an earlier one. The search takes the next link and tries each interval and each
// such place, or else puts the link off, which promises that it will go behind a link that is placed later.

// A scheduler looks for intervals and offsets at which a group's links take turns.
type scheduler struct {
	ctx   context.Context
	group *group
	links []link // the problem's
	guard int64
	steps float64 // that are left

	placed   []int // members, in the order of placing
	settings []setting
	isPlaced []bool
	behind   []int // by member: it must go behind one of placed[behind:]
}

// stepCost is about how many nanoseconds one comparison of two links takes.
const stepCost = 25

// An outcome is how a search for a schedule ended.
type outcome int

const (
	undecided outcome = iota // the work ran out
	found
	impossible
)

// schedule searches among the given intervals of each member, and takes the work that it used from budget.
func (p *problem) schedule(ctx context.Context, g *group, domains [][]int64, guard int64, budget *float64) ([]setting, outcome) {
	n := len(g.members)
	s := &scheduler{
		ctx: ctx, group: g, links: p.links, guard: guard, steps: *budget / stepCost,
		settings: make([]setting, n), isPlaced: make([]bool, n), behind: make([]int, n),
	}
	done := s.within(domains) && s.complete(domains)
	*budget = s.steps * stepCost
	switch {
	case done:
		return s.settings, found
	case s.steps <= 0:
		return nil, undecided
	}
	return nil, impossible
}

func (s *scheduler) link(member int) *link { return &s.links[s.group.members[member]] }

// spend counts steps, and reports whether the search may go on.
func (s *scheduler) spend(steps int) bool {
	before := int64(s.steps) >> 12
	if s.steps -= float64(steps); int64(s.steps)>>12 != before && s.ctx.Err() != nil {
		s.steps = 0
	}
	return s.steps > 0
}

// complete places the remaining members, given the intervals that each can still have, in rising order.
func (s *scheduler) complete(domains [][]int64) bool {
	depth := len(s.placed)
	if depth == len(domains) {
		return true
	}
	behind := slices.Clone(s.behind)
	defer copy(s.behind, behind)
	for m := range domains {
		if s.isPlaced[m] || depth > 0 && s.behind[m] == depth {
			continue
		}
		done, room := s.place(m, domains)
		if done || !room || depth == 0 || !s.link(m).chooseOffset || !s.spend(len(domains)) {
			return done
		}
		for twin := m; twin < len(domains); twin++ {
			if !s.isPlaced[twin] && s.link(twin).Index == s.link(m).Index && same(domains[twin], domains[m]) {
				s.behind[twin] = depth
			}
		}
	}
	return false
}

// place tries a member at each interval and place. It also reports whether there is room for it anywhere.
func (s *scheduler) place(m int, domains [][]int64) (done, room bool) {
	for _, interval := range s.preferred(m, domains[m]) {
		narrowed := s.narrow(m, interval, domains)
		if narrowed == nil {
			continue
		}
		room = s.offsets(m, interval, func(offset int64) bool {
			s.placed, s.isPlaced[m], s.settings[m] = append(s.placed, m), true, setting{interval: interval, offset: offset}
			done = s.complete(narrowed)
			s.placed, s.isPlaced[m] = s.placed[:len(s.placed)-1], false
			return !done
		}) || room
		if done || s.steps <= 0 {
			break
		}
	}
	return done, room
}

// preferred orders intervals by how little room the placed links take from them, and then the longest first.
func (s *scheduler) preferred(m int, domain []int64) []int64 {
	if len(domain) == 1 {
		return domain
	}
	var placed []int64 // their different intervals
	needs := map[int64]int64{}
	for _, other := range s.placed {
		interval := s.settings[other].interval
		if needs[interval] == 0 {
			placed = append(placed, interval)
		}
		needs[interval] += s.link(m).length + s.link(other).length
	}
	if !s.spend(len(s.placed) + len(domain)*(4+len(placed))) {
		return nil
	}
	type option struct {
		interval int64
		taken    float64
	}
	options := make([]option, len(domain))
	for i, interval := range domain {
		options[i].interval = interval
		for _, other := range placed {
			options[i].taken += float64(needs[other]) / float64(arith.GCD(interval, other))
		}
	}
	slices.SortFunc(options, func(a, b option) int {
		return cmp.Or(cmp.Compare(a.taken, b.taken), cmp.Compare(b.interval, a.interval))
	})
	ordered := make([]int64, len(domain))
	for i, o := range options {
		ordered[i] = o.interval
	}
	return ordered
}

// same is slices.Equal for domains, which the copies of a network mostly share.
func same(a, b []int64) bool { return len(a) == len(b) && (&a[0] == &b[0] || slices.Equal(a, b)) }

// narrow returns the intervals that are left once a member has one, or nil when that leaves no schedule.
func (s *scheduler) narrow(m int, interval int64, domains [][]int64) [][]int64 {
	narrowed, last := slices.Clone(domains), -1
	narrowed[m] = []int64{interval}
	for other, domain := range domains {
		if s.isPlaced[other] || other == m || !s.group.keepsApart(s.link(m), s.link(other)) {
			continue
		}
		if last >= 0 && s.link(last).Index == s.link(other).Index && same(domains[last], domain) {
			narrowed[other] = narrowed[last]
			continue
		}
		need := s.link(m).length + s.link(other).length + 2*s.guard
		narrowed[other] = slices.DeleteFunc(slices.Clone(domain), func(t int64) bool { return arith.GCD(t, interval) < need })
		if last = other; !s.spend(len(domain)) || len(narrowed[other]) == 0 {
			return nil
		}
	}
	if !s.spend(4+len(domains)) || !s.within(narrowed) {
		return nil
	}
	return narrowed
}

// within reports whether each set of rivals fits into all of the time, at their longest intervals.
func (s *scheduler) within(domains [][]int64) bool {
	for _, rivals := range s.group.rivals {
		load := 0.0
		for _, m := range rivals {
			load += float64(s.link(m).length+s.guard) / float64(domains[m][len(domains[m])-1])
		}
		if load > 1+s.link(0).margins.lowPPM/1e6+1e-12 {
			return false
		}
	}
	return true
}

// offsets calls try, while it returns true, with each place for a member. It reports whether any offset is free.
func (s *scheduler) offsets(m int, interval int64, try func(offset int64) bool) (room bool) {
	l, period := s.link(m), int64(1) // after which the placed links look the same again
	var obstacles []obstacle
	for order, other := range s.placed {
		g := arith.GCD(interval, s.settings[other].interval)
		if period *= g / arith.GCD(period, g); s.group.keepsApart(l, s.link(other)) {
			obstacles = append(obstacles, obstacle{s.settings[other].offset, g, l.length + s.guard, s.link(other).length + s.guard, l.margins, order >= s.behind[m]})
		}
	}
	offset, limit := int64(0), period
	if !l.chooseOffset {
		offset, limit = l.given.offset, l.given.offset+1
	}
	for offset < limit && s.spend(1+len(obstacles)) {
		free, until, tight := offset, limit, len(s.placed) == 0 || !l.chooseOffset
		for i := range obstacles {
			from, to := obstacles[i].gap(free)
			free, until, tight = max(free, from), min(until, to), tight || from == offset && obstacles[i].recent
		}
		if free > offset {
			offset = free
			continue
		}
		if room = true; tight && !try(offset) {
			break
		}
		offset = max(until, offset) + 1
	}
	return room
}

// An obstacle is the busy times, a period apart, in which one placed link keeps another from starting.
type obstacle struct {
	offset, period int64
	before, after  int64 // how far a busy time reaches to either side
	clock          clock
	recent         bool
}

// gap returns the first and the last free start around x, or those of the next gap when x is in a busy time.
// The first is above x whenever x is not free.
func (f *obstacle) gap(x int64) (from, to int64) {
	middle := (f.clock.lowPPM + f.clock.highPPM) / 2
	busy := arith.FloorDiv(x-f.offset, f.period+int64(float64(f.period)*middle/1e6))
	if from, to = f.between(busy); x > to {
		from, to = f.between(busy + 1)
	}
	return from, to
}

// between returns the gap that follows a busy time, as far as it is free at every drift of the clock.
// The margins for drift are rounded up to whole microseconds, so that offsets stay round.
func (f *obstacle) between(busy int64) (from, to int64) {
	margin := func(span int64) int64 {
		return tick.Us * int64(math.Ceil(max(float64(span)*f.clock.lowPPM, float64(span)*f.clock.highPPM)/1e6/tick.Us))
	}
	left, right := busy*f.period, (busy+1)*f.period
	return f.offset + left + margin(left) + f.after, f.offset + right - margin(-right) - f.before
}
