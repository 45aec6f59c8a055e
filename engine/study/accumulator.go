package study

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study/internal/stats"
)

// The measures that have a part of their own in a study.
var eventRate, packetRate, lossRate, drops = measureNamed("event_rate"), measureNamed("packet_rate"), measureNamed("loss_rate"), measureNamed("drops")

func measureNamed(name string) engine.Measure {
	m, _ := engine.MeasureNamed(name) // the name is known to exist
	return m
}

// An accumulator gathers the figures of one summary.
type accumulator struct {
	name      string
	first     [2]uint64 // the trial and the place where the group first came, which orders the summaries
	worstLink bool      // it takes the worst figure of each trial, and not all
	longRun   bool      // the loss rate is the event rate, and has no series

	copies                   int
	trials, estimated, empty uint64
	series                   []series // led by the event rate and the packet rate
	above, drop              stats.Proportion

	// The trials that took the short way through [accumulator.addRates], and those of them above the threshold.
	short, shortAbove uint64

	present networkCounts // of the present trial
}

// networkCounts say of how many networks something holds. Those that are limited have the measure that the threshold is for.
type networkCounts struct{ networks, estimated, empty, above, limited, dropped, supervised int }

// A series gathers one measure.
type series struct {
	measure engine.Measure
	scale   float64
	stats.Sample

	// In the present trial: the sum of n figures, or the worst figure and who had it.
	sum float64
	n   int
	who *string
}

// seriesOf returns the place of a measure's series, which it makes if need be.
func (a *accumulator) seriesOf(m engine.Measure, resolution int) int {
	for i := range a.series {
		if a.series[i].measure == m {
			return i
		}
	}
	a.series = append(a.series, series{measure: m, scale: measure.Kind(m.Kind()).Scale(), Sample: stats.NewSample(resolution)})
	return len(a.series) - 1
}

// addRates takes in a whole trial in the case that must be fastest: one long-run event rate and one packet rate.
func (a *accumulator) addRates(trial uint64, ofEvents, ofPackets *engine.NetworkResult, threshold float64) {
	packet, event, scale := &a.series[1], &a.series[0], measure.Rate.Scale()
	event.See(ofEvents.EventRate, trial, &ofEvents.Name)
	event.Add(ofEvents.EventRate, scale)
	packet.See(ofPackets.PacketRate, trial, &ofPackets.Name)
	packet.Add(ofPackets.PacketRate, scale)
	a.short, a.shortAbove = a.short+1, a.shortAbove+uint64(count(ofEvents.EventRate > threshold))
}

// addRatesOfCopies is [accumulator.addRates] for several networks.
func (a *accumulator) addRatesOfCopies(trial uint64, networks []engine.NetworkResult, threshold float64) {
	packet, event := &a.series[1], &a.series[0]
	for i := range networks {
		n := &networks[i]
		event.See(n.EventRate, trial, &n.Name)
		packet.See(n.PacketRate, trial, &n.Name)
		event.sum, packet.sum, a.present.above = event.sum+n.EventRate, packet.sum+n.PacketRate, a.present.above+count(n.EventRate > threshold)
	}
	event.n, packet.n, a.present.limited = len(networks), len(networks), len(networks)
	a.endTrial(trial)
}

// see takes in one network of the present trial, whose figures the tally holds.
func (a *accumulator) see(t *tally, trial uint64, n *engine.NetworkResult) {
	p, place := &a.present, -1
	for i := range t.figures {
		f := &t.figures[i]
		if f.Measure == t.limited {
			p.limited, p.above = p.limited+1, p.above+count(inner.Engine.BrokenBy(t.limit, f.Value))
		}
		if f.Measure == drops {
			p.supervised, p.dropped = p.supervised+1, p.dropped+count(f.Value > 0)
		}
		if a.longRun && f.Measure == lossRate {
			continue
		}
		if place++; place >= len(a.series) || a.series[place].measure != f.Measure { // measures mostly come in one order
			place = a.seriesOf(f.Measure, t.resolution)
		}
		if s := &a.series[place]; !a.worstLink {
			s.sum, s.n = s.sum+f.Value, s.n+1
			s.See(f.Value, trial, &n.Name)
		} else if s.n == 0 || f.Value != s.sum && (f.Value < s.sum) == f.Measure.LowIsBad() {
			s.sum, s.n, s.who = f.Value, 1, &n.Name
		}
	}
	// A network that has other measures in place of rates, such as a scanner, is not empty.
	empty := !a.longRun && math.IsNaN(n.EventRate) && !slices.ContainsFunc(t.figures, func(f engine.Figure) bool { return !inner.Engine.HasField(f.Measure) })
	p.networks, p.estimated, p.empty = p.networks+1, p.estimated+count(!n.Exact), p.empty+count(empty)
}

// endTrial follows the last network of a trial.
func (a *accumulator) endTrial(trial uint64) {
	for i := range a.series {
		s := &a.series[i]
		if s.n == 0 {
			continue
		}
		if a.worstLink {
			s.See(s.sum, trial, s.who)
		}
		s.Add(s.sum/float64(s.n), s.scale)
		s.sum, s.n, s.who = 0, 0, nil
	}
	p := a.present
	if a.present = (networkCounts{}); a.worstLink {
		p.above, p.limited, p.dropped, p.supervised = min(p.above, 1), min(p.limited, 1), min(p.dropped, 1), min(p.supervised, 1)
		p.empty = count(p.empty == p.networks)
	}
	a.above.See(p.above, p.limited)
	a.drop.See(p.dropped, p.supervised)
	a.trials, a.estimated, a.empty = a.trials+1, a.estimated+uint64(min(p.estimated, 1)), a.empty+uint64(min(p.empty, 1))
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// close returns what the accumulator has gathered, and leaves it empty but for its memory.
func (a *accumulator) close() *accumulator {
	closed := *a
	closed.trials, closed.short, closed.shortAbove, closed.series = a.trials+a.short, 0, 0, make([]series, 0, len(a.series))
	closed.above.AddSingles(a.shortAbove, a.short)
	for i := range a.series {
		s := &a.series[i]
		if values, _, _ := s.Range(); values > 0 {
			closed.series = append(closed.series, series{measure: s.measure, scale: s.scale, Sample: s.Close()})
		}
	}
	*a = accumulator{series: a.series}
	return &closed
}

// merge takes over another closed accumulator.
func (a *accumulator) merge(other *accumulator) {
	if slices.Compare(other.first[:], a.first[:]) < 0 {
		a.first = other.first
	}
	a.copies = max(a.copies, other.copies)
	a.trials, a.estimated, a.empty = a.trials+other.trials, a.estimated+other.estimated, a.empty+other.empty
	for i := range other.series {
		theirs, known := &other.series[i], len(a.series)
		if place := a.seriesOf(theirs.measure, 0); place == known {
			a.series[place] = *theirs
		} else {
			a.series[place].Merge(&theirs.Sample)
		}
	}
	a.above.Merge(&other.above)
	a.drop.Merge(&other.drop)
}
