package plan

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// Limits of a problem.
const (
	mostChosen    = 1000
	mostPairs     = 2_000_000 // chosen links times all links
	mostIntervals = 1 << 16   // in a range to choose from
)

// A problem is a scenario as the planner sees it. Times are in ticks.
type problem struct {
	scenario engine.Scenario // with its ranges trimmed to the legal intervals
	links    []link          // with counts expanded
	chosen   []int           // the links that have something to choose
	groups   []*group
	compiled *compiled.Scenario
	typical  *model.World
	window   int64
	guard    int64
	notes    []string

	jobs  int
	scale float64
	meter *work.Meter
}

// A setting is a link's interval and offset in a plan. An interval of 0 is drawn.
type setting struct {
	interval, offset int64
}

func newProblem(ctx context.Context, s engine.Scenario, o Options) (*problem, error) {
	p := &problem{scenario: s, guard: o.Guard.Ticks(), jobs: work.Jobs(o.Jobs)}
	p.scenario.Networks = slices.Clone(s.Networks)
	for i := range p.scenario.Networks {
		if err := cmp.Or(ctx.Err(), p.trim(i)); err != nil {
			return nil, err
		}
	}
	runner, err := engine.NewRunner(p.scenario, engine.Options{})
	if err != nil {
		return nil, err
	}
	p.compiled = compiled.Of(runner)
	p.links, p.typical = linksOf(p.scenario, p.compiled), p.compiled.Typical()
	longest := int64(0)
	for i := range p.links {
		if longest = max(longest, p.links[i].longest()); p.links[i].chosen() {
			p.chosen = append(p.chosen, i)
		}
	}
	p.window = cmp.Or(s.Duration.Ticks(), max(compiled.UsualWindow, 20*longest))

	bad := func(reason string) error { return &engine.InputError{Network: -1, Key: "choose", Reason: reason} }
	switch n := len(p.chosen); {
	case n == 0:
		return nil, bad("there is nothing to plan: mark networks with choose: [interval, offset], and give intervals as ranges such as 7.5ms..20ms")
	case n > mostChosen:
		return nil, bad(table.Count(int64(n)) + " links are marked, but a plan can choose for 1,000 at most")
	case n*len(p.links) > mostPairs:
		return nil, bad(fmt.Sprintf("among %s links, a plan can choose for %d at most", table.Count(int64(len(p.links))), mostPairs/len(p.links)))
	}
	return p, nil
}

func (p *problem) name(network int) string {
	return say.NetworkName(p.scenario.Networks[network].Name, network)
}

// trim narrows a range to choose from to the intervals that suit the protocol, the event and the timeout.
// A range with none is left for the engine to refuse.
func (p *problem) trim(network int) error {
	n := &p.scenario.Networks[network]
	if !n.Choose.Interval {
		return nil
	}
	shortest, longest, step := n.IntervalSteps()
	if n.IntervalMax.IsZero() || n.IntervalMax == n.Interval {
		p.notes = append(p.notes, fmt.Sprintf("The interval of %s stays as it is, since it has no range to choose from.", p.name(network)))
		return nil
	}
	if !longest.Sub(shortest).InRange() || longest.Compare(shortest) < 0 {
		return nil
	}
	count := longest.Sub(shortest).Ticks()/step.Ticks() + 1
	if count > mostIntervals {
		return &engine.InputError{Network: network, Name: p.name(network), Key: "interval",
			Reason: "the range holds " + table.Count(count) + " intervals, but a plan can choose from 65,536 at most"}
	}
	if low, high, ok := n.LegalIntervals(); ok && (low != shortest || high != longest) {
		n.Interval, n.IntervalMax = low, high
		p.notes = append(p.notes, fmt.Sprintf("For %s, only %v..%v is legal with its protocol, events and timeout, so its range was narrowed to that.", p.name(network), low, high))
	}
	return nil
}

// start returns what the scenario fixes, with the longest interval where there is a choice.
func (p *problem) start() []setting {
	settings := make([]setting, len(p.links))
	for i := range p.links {
		l := &p.links[i]
		if settings[i].offset = l.offset; l.chooseInterval || l.intervals == 1 {
			settings[i].interval = l.longest()
		}
	}
	return settings
}

// fill returns the scenario with a plan written in. Chosen networks with a count give way to their copies.
func (p *problem) fill(settings []setting) engine.Scenario {
	s := p.scenario
	s.Networks = nil
	for i := range p.links {
		l := &p.links[i]
		n := p.scenario.Networks[l.network]
		n.Choose = engine.Choice{}
		switch {
		case l.chosen() && n.Count > 1:
			n.Name, n.Count = l.name, 0
		case i > 0 && p.links[i-1].network == l.network:
			continue
		case len(s.Networks) != l.network: // its default name would change
			n.Name = p.name(l.network)
		}
		if l.chooseInterval {
			n.Interval, n.IntervalMax = engine.Ticks(settings[i].interval), engine.Time{}
		}
		if l.chooseOffset {
			n.Offset = engine.Ticks(settings[i].offset)
		}
		s.Networks = append(s.Networks, n)
	}
	return s
}
