package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// Limits of a problem.
const (
	mostChosen = 1000
	mostPairs  = 2_000_000 // chosen links times all links
)

// A problem is a scenario as the planner sees it. Times are in ticks.
type problem struct {
	scenario engine.Scenario // with its ranges trimmed to the legal intervals
	compiled *compiled.Scenario
	goals    []engine.Goal
	links    []link           // with counts expanded
	chosen   []int            // the links that have something to choose
	tuned    bool             // some have more than intervals and offsets
	centrals map[string][]int // the links of each that has a name
	groups   []*group
	window   int64
	longRun  bool // times to discovery are those of the long run, which the engine gives only without a duration
	guard    int64
	notices  []notice

	jobs  int
	scale float64
	meter *work.Meter
}

// A setting is what a plan gives one link. An interval of 0 is drawn.
type setting struct {
	interval, offset int64
	values           [parameters]int64
}

// A notice is a sentence about some networks. Its %s stands for their names.
type notice struct {
	text  string
	names []string
}

func (p *problem) notice(name, text string) {
	at := slices.IndexFunc(p.notices, func(n notice) bool { return n.text == text })
	if at < 0 {
		at, p.notices = len(p.notices), append(p.notices, notice{text: text})
	}
	if n := &p.notices[at]; !slices.Contains(n.names, name) {
		n.names = append(n.names, name)
	}
}

func compile(s engine.Scenario) (*compiled.Scenario, error) {
	runner, err := engine.NewRunner(s, engine.Options{})
	if err != nil {
		return nil, err
	}
	return compiled.Of(runner), nil
}

func newProblem(ctx context.Context, s engine.Scenario, o Options) (p *problem, err error) {
	p = &problem{scenario: s, centrals: map[string][]int{}, guard: o.Guard.Ticks(), jobs: work.Jobs(o.Jobs)}
	p.scenario.Networks = slices.Clone(s.Networks)
	wider := map[int]*compiled.Entry{}
	for i := range p.scenario.Networks {
		if wider[i], err = p.trim(i); cmp.Or(err, ctx.Err()) != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
	}
	if p.compiled, err = compile(p.scenario); err != nil {
		return nil, err
	}
	p.goals, _ = inner.Engine.Goals(s) // compiling has checked them
	p.links = linksOf(p.scenario, p.compiled)
	marked, longest := 0, int64(0)
	for i := range p.links {
		l := &p.links[i]
		if l.central() != "" && l.Kind == "" {
			p.centrals[l.central()] = append(p.centrals[l.central()], i)
		}
		if l.from = cmp.Or(wider[l.Index], l.Entry); l.chooseInterval {
			l.intervals = l.acceptedIntervals()
		}
		longest, marked = max(longest, l.longest()), marked+int(arith.Bit(l.asked != engine.Choice{}))
	}
	p.window = cmp.Or(s.Duration.Ticks(), max(compiled.UsualWindow, 20*longest))
	if p.longRun = s.Duration.IsZero() && p.compiled.Scanners != nil && p.compiled.Advertisers != nil; p.longRun {
		p.window = p.compiled.Window
	}

	bad := func(reason string) error { return &engine.InputError{Network: -1, Key: "choose", Reason: reason} }
	switch {
	case marked == 0:
		return nil, bad("there is nothing to plan: mark networks with choose: [interval], and give intervals as ranges such as 7.5ms..20ms")
	case marked > mostChosen:
		return nil, bad(table.Count(int64(marked)) + " links are marked, but a plan can choose for 1,000 at most")
	case marked*len(p.links) > mostPairs:
		return nil, bad(fmt.Sprintf("among %s links, a plan can choose for %d at most", table.Count(int64(len(p.links))), mostPairs/len(p.links)))
	}
	p.settleOffsets()
	p.settleParameters()
	for i := range p.links {
		if l := &p.links[i]; l.chosen() {
			p.chosen, p.tuned = append(p.chosen, i), p.tuned || l.tuned()
		}
	}
	return p, nil
}

// trim narrows a range to choose from to the intervals that suit the protocol, the event and the timeout.
// A range with none is left for the engine to refuse. Where what narrows it can be chosen too, trim returns an entry with the wider range.
func (p *problem) trim(network int) (*compiled.Entry, error) {
	n := &p.scenario.Networks[network]
	name := say.NetworkName(n.Name, network)
	if !n.Choose.Interval {
		return nil, nil
	}
	if n.Kind == engine.Scanner && n.Intervals == nil && n.Window.Compare(n.Interval) > 0 && n.Window.Compare(n.IntervalMax) <= 0 {
		n.Interval = n.Window
		p.notice(name, "The range of %s was narrowed to the intervals that hold its window.")
	}
	if !hasRange(n) || n.IntervalMax == n.Interval && n.Intervals == nil {
		p.notice(name, "The interval of %s stays as it is, since it has no range to choose from.")
		return nil, nil
	}
	shortest, longest, step := n.IntervalSteps()
	if !longest.Sub(shortest).InRange() || longest.Compare(shortest) < 0 {
		return nil, nil
	}
	if count := longest.Sub(shortest).Ticks()/step.Ticks() + 1; count > compiled.MaxIntervals {
		return nil, &engine.InputError{Network: network, Name: name, Key: "interval",
			Reason: "the range holds " + table.Count(count) + " intervals, but a plan can choose from 65,536 at most"}
	}
	open := *n
	if n.Choose.SupervisionTimeout {
		open.SupervisionTimeout = engine.Time{}
	}
	if n.Choose.Latency {
		open.Latency = 0
	}
	var wider *compiled.Entry
	if narrowed(n) && (!n.Choose.SupervisionTimeout && !n.Choose.Latency || narrowed(&open)) {
		low, high, _ := inner.Engine.LegalIntervals(open)
		p.notice(name, fmt.Sprintf("For %%s, only %v..%v is legal with its protocol, events and timeout, so its range was narrowed to that.", low, high))
	}
	if n.Choose.SupervisionTimeout || n.Choose.Latency {
		alone := p.scenario
		alone.Networks, alone.Policy = []engine.Network{open}, ""
		if c, err := compile(alone); err == nil {
			wider = &c.Entries[0]
		}
	}
	return wider, nil
}

// narrowed leaves a network its legal intervals, and reports whether it had others.
func narrowed(n *engine.Network) bool {
	low, high, ok := inner.Engine.LegalIntervals(*n)
	if n.Kind != "" && n.Kind != engine.Link || !ok {
		return false
	}
	if all := n.Intervals; all != nil {
		n.Intervals = slices.DeleteFunc(slices.Clone(all), func(t engine.Time) bool { return t.Compare(low) < 0 || t.Compare(high) > 0 })
		return len(n.Intervals) < len(all)
	}
	free := *n
	free.SupervisionTimeout, free.Latency = engine.Time{}, 0
	shortest, longest, _ := n.IntervalSteps()
	if n.Platform != "" { // what the platform rules out is no surprise
		shortest, longest, _ = inner.Engine.LegalIntervals(free)
	}
	if low == shortest && high == longest {
		return false
	}
	n.Interval, n.IntervalMax = low, high
	return true
}

// own returns what the scenario gives.
func (p *problem) own() []setting {
	settings := make([]setting, len(p.links))
	for i := range p.links {
		settings[i] = p.links[i].given
	}
	return settings
}

// start returns what the scenario gives, with the longest interval where there is a choice.
func (p *problem) start() []setting {
	settings := p.own()
	for _, i := range p.chosen {
		if l := &p.links[i]; l.chooseInterval {
			settings[i].interval = l.longest()
		}
	}
	return settings
}

// fill returns the scenario with a plan written in, or for nil as it is, and with nothing left to choose. A chosen network
// with a count gives way to its copies, unless they are alike and there are requirements, which then cover them together.
func (p *problem) fill(settings []setting) engine.Scenario {
	s := p.scenario
	s.Networks, settings = nil, p.withSpacings(settings)
	for at, n := range p.scenario.Networks {
		e := &p.compiled.Entries[at]
		if n.Choose = (engine.Choice{}); len(s.Networks) != at { // its default name would change
			n.Name = e.Name
		}
		links := p.links[e.First:][:e.Copies]
		if settings == nil || !links[len(links)-1].chosen() && !links[0].chosen() {
			s.Networks = append(s.Networks, n)
			continue
		}
		copies := settings[e.First:][:e.Copies]
		if p.goals != nil && n.Offset.IsZero() && !links[0].chooseOffset && len(slices.Compact(slices.Clone(copies))) == 1 {
			copies = copies[:1]
		}
		for k, to := range copies {
			one := n
			if len(copies) > 1 {
				one.Name, one.Count = links[k].Name, 0
			}
			links[k].write(&one, to)
			s.Networks = append(s.Networks, one)
		}
	}
	return s
}

// write puts a setting into the link's network.
func (l *link) write(n *engine.Network, to setting) {
	if l.chooseInterval {
		n.Interval, n.IntervalMax, n.Intervals = engine.Ticks(to.interval), engine.Time{}, nil
	}
	switch {
	case l.released:
		n.Offset = engine.Time{}
	case l.chooseOffset && !l.chained || l.offsetGiven:
		n.Offset = engine.Ticks(to.offset)
	}
	for k := range parameters {
		if to.values[k] != l.given.values[k] {
			rules[k].set(n, to.values[k])
		}
	}
}
