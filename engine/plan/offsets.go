package plan

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// settleOffsets decides which of the offsets that were asked for can be set, and how.
func (p *problem) settleOffsets() {
	var clocks [][]*link
	at := map[clock]int{}
	for i := range p.links {
		l := &p.links[i]
		if _, known := at[l.clock]; !known {
			at[l.clock], clocks = len(clocks), append(clocks, nil)
		}
		clocks[at[l.clock]] = append(clocks[at[l.clock]], l)
	}
	var floating [][]*link // the chosen links of each clock that has no given offset
	fixed := 0             // clocks that have one
	for _, links := range clocks {
		chosen := p.chooseOffsets(links)
		if slices.ContainsFunc(links, func(l *link) bool { return l.offsetGiven && l.Kind == "" }) {
			fixed++
		} else if chosen != nil {
			floating = append(floating, chosen)
		}
	}
	// Offsets that are written out fix a clock's phase. That is harmless only while all other clocks have a drawn one.
	alone := fixed+len(floating) == 1
	for _, links := range floating {
		oneCentral := !slices.ContainsFunc(clocks[at[links[0].clock]], func(l *link) bool {
			return l.central() == "" || l.central() != links[0].central() || l.Spacing > 0 && !l.chooseOffset
		})
		// A spacing drifts with its clock, as a reservation does, so a row of those needs no margins.
		reserved := !slices.ContainsFunc(links, func(l *link) bool { return l.Reserved[model.Central] < l.Train.Length })
		drifts := links[0].clock.lowPPM != 0 || links[0].clock.highPPM != 0
		switch {
		case oneCentral && (!alone || links[0].chained || reserved && drifts):
			for _, l := range links {
				if l.chained = true; reserved {
					l.margins = clock{}
				}
			}
		case fixed == 0:
			fixed++
		default:
			for _, l := range links {
				l.chooseOffset = false
				p.notice(l.Entry.Name, independentClocks)
			}
		}
	}
}

const independentClocks = "The offset of %s was not chosen. No stack can set an offset between independent clocks, " +
	"so offsets are planned only among links of one central that have a known or chosen interval."

// chooseOffsets frees the offsets of the links on one clock, and returns those that it has freed.
func (p *problem) chooseOffsets(links []*link) (chosen []*link) {
	known := func(l *link) bool { return l.Kind == "" && (l.chooseInterval || l.intervals == 1) }
	// No known controller has short intervals, but whichever runs this central will place its links.
	unknownCentral := len(links) > 1 && !p.compiled.Controller.Named && slices.ContainsFunc(links, func(l *link) bool { return l.chooseInterval }) &&
		!slices.ContainsFunc(links, func(l *link) bool {
			return !l.IsBLE() || !known(l) || l.controller() != model.Bare || l.Choices[model.Central].Named || l.offsetGiven || l.Spacing > 0
		})
	peers := 0
	for _, l := range links {
		if l.controller() != model.Bare && l.ToNext() > 0 || known(l) && (l.offsetGiven || l.asked.Offset || unknownCentral) {
			peers++
		}
	}
	anchored := slices.ContainsFunc(links, func(l *link) bool { return l.offsetGiven && !l.asked.Offset })
	for _, l := range links {
		controlled := l.controller() != model.Bare
		switch {
		case !l.asked.Offset && !unknownCentral:
			continue
		case peers < 2 || controlled && l.ToNext() == 0 || !controlled && !known(l):
			p.notice(l.Entry.Name, independentClocks)
			continue
		case controlled:
			p.notice(l.central(), placedBy[l.controller()])
			l.asked.Spacing = l.asked.Spacing || l.controller() != model.NimBLE
			l.asked.EventLength = l.asked.EventLength || l.controller() != model.Zephyr && l.EventLength == 0
		case !l.asked.Offset:
			p.notice(l.central(), "No controller is known for %s. The plan assumes that it places its links, as real centrals do, and writes that as their spacing.")
			l.chained = true
		case l.central() == "" || l.central() != links[0].central():
			p.notice(l.Entry.Name, "The offset of %s holds only if it is synchronised with the other networks. Their clocks are perfect here; real ones drift apart.")
		}
		switch {
		case l.offsetGiven && !anchored: // it keeps the phase that the scenario gives its clock
			anchored = true
		case controlled:
			l.released = l.offsetGiven
		default:
			l.chooseOffset, chosen = true, append(chosen, l)
		}
	}
	if slices.ContainsFunc(chosen, func(l *link) bool { return l.chained }) {
		chosen[0].chained = true
	}
	return chosen
}

var placedBy = [model.Controllers]string{
	model.Zephyr: "No host can set the offsets of the links of %s: Zephyr puts each new link one spacing after another. " +
		"So the plan has no offsets, and changes the spacing where that helps.",
	model.NimBLE: "No host can set the offsets of the links of %s, and no setting reaches them: NimBLE takes the first gap that it sees. " +
		"So the plan has no offsets, and changes the event length where that helps.",
	model.Nordic: "No host can set the offsets of the links of %s: Nordic's controller puts each new link after the others. " +
		"So the plan has no offsets, and changes the event length and the spacing where that helps.",
}

// withSpacings returns a plan in which each chained link has the spacing that takes the next one to its offset.
func (p *problem) withSpacings(plan []setting) []setting {
	type place struct {
		link int
		at   int64
	}
	plan = slices.Clone(plan)
	last := map[clock]place{}
	for i := range plan {
		l, to := &p.links[i], &plan[i]
		if !l.chained {
			continue
		}
		at := to.offset
		if before, known := last[l.clock]; known {
			step := cmp.Or(arith.Mod(to.offset-before.at, to.interval), to.interval)
			plan[before.link].values[spacing], at = step, before.at+step
		}
		to.values[spacing], last[l.clock] = min(l.length+p.guard, to.interval), place{i, at}
	}
	return plan
}
