package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
)

// A tally gathers trials of one point, in rising order, for one goroutine.
type tally struct {
	resolution  int
	limit       engine.Limit // what [Summary.Above] counts against
	limited     engine.Measure
	built       bool // trials may differ in their networks and their window
	hasShortWay bool // see [tally.addRates]

	groups  []*accumulator // the first used are open
	used    int
	byName  map[string]*accumulator // for built trials
	worst   *accumulator
	window  engine.Time
	trials  uint64
	figures []engine.Figure // of the present network

	_ [128]byte // every trial writes here, so no other worker's tally may share the cache line
}

func newTally(resolution int, limit engine.Limit, built bool) *tally {
	return &tally{
		resolution: resolution, limit: limit, limited: measureNamed(limit.Measure), built: built,
		hasShortWay: !built && limit == lossLimit(limit.Value), byName: map[string]*accumulator{},
	}
}

func lossLimit(threshold float64) engine.Limit {
	return engine.Limit{Measure: lossRate.Name(), Value: threshold}
}

// prepare makes an accumulator, or one that has been closed, ready for the trials of a point.
func (t *tally) prepare(a *accumulator, windowed bool) *accumulator {
	if a == nil {
		a = new(accumulator)
		a.seriesOf(eventRate, t.resolution)
		a.seriesOf(packetRate, t.resolution)
	}
	a.longRun = !windowed && !t.built
	return a
}

// accumulatorFor returns that of the group at some place in a trial.
func (t *tally) accumulatorFor(g *group, place int, trial uint64, windowed bool) *accumulator {
	if !t.built && place < t.used {
		return t.groups[place]
	}
	a := t.byName[g.name]
	if a == nil {
		if t.used == len(t.groups) {
			t.groups = append(t.groups, nil)
		}
		a = t.prepare(t.groups[t.used], windowed)
		t.groups[t.used], t.used = a, t.used+1
		if a.name, a.first = g.name, [2]uint64{trial, uint64(place)}; t.built {
			t.byName[g.name] = a
		}
	}
	a.copies = max(a.copies, g.copies)
	return a
}

// add takes in one trial.
func (t *tally) add(trial uint64, window engine.Time, groups []group, networks []engine.NetworkResult) {
	windowed, several := !window.IsZero(), len(networks) > 1 || t.built
	if t.trials++; windowed && window.Compare(t.window) > 0 {
		t.window = window
	}
	if several {
		t.worst = t.prepare(t.worst, windowed)
		t.worst.worstLink, t.worst.copies = true, max(t.worst.copies, len(networks))
	}
	if !windowed && t.hasShortWay && onlyExactRates(networks) {
		if several || t.used == 0 {
			t.addRates(trial, groups, networks)
		} else {
			t.groups[0].addRates(trial, &networks[0], &networks[0], t.limit.Value)
		}
		return
	}
	for place := range groups {
		g := &groups[place]
		a := t.accumulatorFor(g, place, trial, windowed)
		for i := range g.copies {
			t.figures = inner.Engine.AppendFigures(&networks[i], t.figures[:0])
			if a.see(t, trial, &networks[i]); several {
				t.worst.see(t, trial, &networks[i])
			}
		}
		a.endTrial(trial)
		networks = networks[g.copies:]
	}
	if several {
		t.worst.endTrial(trial)
	}
}

func onlyExactRates(networks []engine.NetworkResult) bool {
	for i := range networks {
		if n := &networks[i]; !n.Exact || !inner.Engine.HasOnlyFields(n) || math.IsNaN(n.EventRate+n.PacketRate) {
			return false
		}
	}
	return true
}

// addRates is the short way of [tally.add] for long-run rates, whose trials can take less time than the general way does.
func (t *tally) addRates(trial uint64, groups []group, networks []engine.NetworkResult) {
	rest, threshold := networks, t.limit.Value
	for place := range groups {
		g := &groups[place]
		if a := t.accumulatorFor(g, place, trial, false); g.copies == 1 {
			a.addRates(trial, &rest[0], &rest[0], threshold)
		} else {
			a.addRatesOfCopies(trial, rest[:g.copies], threshold)
		}
		rest = rest[g.copies:]
	}
	if len(networks) == 1 {
		return
	}
	ofEvents, ofPackets := &networks[0], &networks[0]
	for i := range networks {
		if networks[i].EventRate > ofEvents.EventRate {
			ofEvents = &networks[i]
		}
		if networks[i].PacketRate > ofPackets.PacketRate {
			ofPackets = &networks[i]
		}
	}
	t.worst.addRates(trial, ofEvents, ofPackets, threshold)
}

// A total is what all trials of a point, or some, came to.
type total struct {
	groups []*accumulator
	worst  *accumulator
	window engine.Time // the longest
	trials uint64
	drawn  bool

	packed           keep.Record // in place of groups and worst
	finished         bool
	estimated, empty uint64 // once it is finished: see [total.doubtfulTrials]
}

// doubtfulTrials returns in how many, at least, a rate was an estimate, and a network had no event.
func (t *total) doubtfulTrials() (estimated, empty uint64) {
	for _, a := range t.groups {
		estimated, empty = max(estimated, a.estimated), max(empty, a.empty)
	}
	if t.worst != nil {
		estimated = t.worst.estimated
	}
	return estimated, empty
}

// close returns what the tally has gathered, and leaves it ready for another point.
func (t *tally) close() total {
	closed := total{groups: make([]*accumulator, t.used), window: t.window, trials: t.trials}
	for i := range closed.groups {
		closed.groups[i] = t.groups[i].close()
	}
	if t.worst != nil && t.worst.copies > 0 {
		closed.worst = t.worst.close()
	}
	t.used, t.window, t.trials = 0, engine.Time{}, 0
	clear(t.byName)
	return closed
}

// merge takes over another total of the same point.
func (t *total) merge(other total) {
	t.drawn = t.drawn || other.drawn
	if other.trials == 0 {
		return
	}
	if t.trials == 0 {
		other.drawn = t.drawn
		*t = other
		return
	}
	if t.trials += other.trials; other.window.Compare(t.window) > 0 {
		t.window = other.window
	}
	if t.worst != nil && other.worst != nil {
		t.worst.merge(other.worst)
	}
	byName := make(map[string]*accumulator, len(t.groups))
	for _, c := range t.groups {
		byName[c.name] = c
	}
	for _, c := range other.groups {
		if ours := byName[c.name]; ours != nil {
			ours.merge(c)
		} else {
			t.groups = append(t.groups, c)
		}
	}
	slices.SortFunc(t.groups, func(a, b *accumulator) int {
		return cmp.Or(cmp.Compare(a.first[0], b.first[0]), cmp.Compare(a.first[1], b.first[1]))
	})
}
