package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
)

// A cell gathers the figures of one summary.
type cell struct {
	name  string
	first [2]uint64 // the trial and the place where the group first came, which orders the cells

	copies                   int
	trials, estimated, empty uint64
	event, packet            measure
	above                    odds
	counted                  *counted // nil while there have only been long-run rates

	// The trials that took the short way through [cell.addOne], and those of them above the threshold.
	short, shortAbove uint64
}

// counted holds what only a window can tell. Until there is one, the loss rate is the event rate.
type counted struct {
	loss, outage, firstDrop measure
	drop                    odds
}

// addOne is [cell.add] for what must be fastest: the long-run rates of one network.
func (c *cell) addOne(trial uint64, n *engine.NetworkResult, threshold float64) {
	c.event.see(n.EventRate, trial, &n.Name)
	c.event.add(n.EventRate, perShare)
	c.packet.see(n.PacketRate, trial, &n.Name)
	c.packet.add(n.PacketRate, perShare)
	var above uint64
	if n.EventRate > threshold {
		above = 1
	}
	c.short, c.shortAbove = c.short+1, c.shortAbove+above
}

// A running sum takes the mean of one quantity over the copies in a trial.
type running struct {
	sum float64
	n   int
}

func (r *running) see(m *measure, x float64, trial uint64, name *string) {
	if x >= 0 { // not NaN
		r.sum, r.n = r.sum+x, r.n+1
		m.see(x, trial, name)
	}
}

func (r *running) end(m *measure, scale float64) {
	if r.n > 0 {
		m.add(r.sum/float64(r.n), scale)
	}
}

// An outcome is what a summary takes from one network in one trial. Values that do not exist are NaN.
type outcome struct {
	values            [quantities]float64
	supervised, exact bool
}

const (
	eventRate = iota
	packetRate
	lossRate
	longestOutage
	firstDrop
	quantities
)

func outcomeOf(n *engine.NetworkResult) outcome {
	o := outcome{values: [quantities]float64{n.EventRate, n.PacketRate, n.LossRate, math.NaN(), math.NaN()}, exact: n.Exact}
	if n.Events > 0 {
		o.values[longestOutage], o.supervised = n.LongestOutage.Seconds(), !n.Timeout.IsZero()
	}
	if n.Drops > 0 {
		o.values[firstDrop], o.supervised = max(n.FirstDrop.Seconds(), 0), true
	}
	return o
}

// measures returns those of the cell's measures that are in use, by quantity.
func (c *cell) measures(all *[quantities]*measure) []*measure {
	if all[eventRate], all[packetRate] = &c.event, &c.packet; c.counted == nil {
		return all[:lossRate]
	}
	all[lossRate], all[longestOutage], all[firstDrop] = &c.counted.loss, &c.counted.outage, &c.counted.firstDrop
	return all[:]
}

func scaleOf(quantity int) float64 {
	if quantity >= longestOutage {
		return perSecond
	}
	return perShare
}

// add takes in the group's networks in one trial.
func (c *cell) add(trial uint64, networks []engine.NetworkResult, threshold float64) {
	var (
		all                        [quantities]*measure
		sums                       [quantities]running
		measures                   = c.measures(&all)
		above, supervised          int
		estimated, withoutAnyEvent bool
	)
	for i := range networks {
		n := &networks[i]
		o := outcomeOf(n)
		for q, m := range measures {
			sums[q].see(m, o.values[q], trial, &n.Name)
		}
		above, supervised = above+count(o.values[lossRate] > threshold), supervised+count(o.supervised)
		estimated, withoutAnyEvent = estimated || !o.exact, withoutAnyEvent || math.IsNaN(n.EventRate)
	}
	for q, m := range measures {
		sums[q].end(m, scaleOf(q))
	}
	if c.above.see(above, sums[eventRate].n); c.counted != nil {
		c.counted.drop.see(sums[firstDrop].n, supervised)
	}
	c.trials, c.estimated, c.empty = c.trials+1, c.estimated+uint64(count(estimated)), c.empty+uint64(count(withoutAnyEvent))
}

// addWorst takes in, for each quantity, the network that fared worst in a trial.
func (c *cell) addWorst(trial uint64, networks []engine.NetworkResult, threshold float64) {
	var (
		all                   [quantities]*measure
		measures              = c.measures(&all)
		worst                 = [quantities]float64{-1, -1, -1, -1, math.Inf(1)}
		who                   [quantities]*string
		estimated, supervised bool
	)
	for i := range networks {
		n := &networks[i]
		o := outcomeOf(n)
		for q, x := range o.values[:len(measures)] {
			if q != firstDrop && x > worst[q] || q == firstDrop && x < worst[q] {
				worst[q], who[q] = x, &n.Name
			}
		}
		estimated, supervised = estimated || !o.exact, supervised || o.supervised
	}
	for q, m := range measures {
		if who[q] != nil {
			m.see(worst[q], trial, who[q])
			m.add(worst[q], scaleOf(q))
		}
	}
	loss := worst[eventRate]
	if c.counted != nil {
		loss = worst[lossRate]
		c.counted.drop.see(count(who[firstDrop] != nil), count(supervised))
	}
	c.above.see(count(loss > threshold), count(loss >= 0))
	c.trials, c.estimated, c.empty = c.trials+1, c.estimated+uint64(count(estimated)), c.empty+uint64(count(loss < 0))
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// close returns what the cell has gathered, and leaves it empty but for its memory.
func (c *cell) close() *cell {
	closed := *c
	closed.event, closed.packet = c.event.close(), c.packet.close()
	closed.trials, closed.short, closed.shortAbove = c.trials+c.short, 0, 0
	closed.above.settle(c.shortAbove, c.short)
	if k := c.counted; k != nil {
		closed.counted = &counted{loss: k.loss.close(), outage: k.outage.close(), firstDrop: k.firstDrop.close(), drop: k.drop}
		k.drop = odds{}
	}
	*c = cell{event: c.event, packet: c.packet, counted: c.counted}
	return &closed
}

// merge adds one closed cell to another.
func (c *cell) merge(other *cell) {
	if slices.Compare(other.first[:], c.first[:]) < 0 {
		c.first = other.first
	}
	c.copies = max(c.copies, other.copies)
	c.trials, c.estimated, c.empty = c.trials+other.trials, c.estimated+other.estimated, c.empty+other.empty
	var ours, theirs [quantities]*measure
	other.measures(&theirs)
	for q, m := range c.measures(&ours) {
		m.merge(theirs[q])
	}
	if c.above.merge(&other.above); c.counted != nil {
		c.counted.drop.merge(&other.counted.drop)
	}
}

// A tally gathers trials of one point, in rising order, for one goroutine.
type tally struct {
	shift     uint8
	threshold float64
	built     bool // trials may differ in their networks and their window

	cells  []*cell // the first used are open
	used   int
	byName map[string]*cell // for built trials
	worst  *cell
	window engine.Time
	trials uint64
}

func newTally(resolution int, threshold float64, built bool) *tally {
	t := &tally{threshold: threshold, built: built, byName: map[string]*cell{}}
	if resolution > 0 {
		t.shift = uint8(52 - resolution)
	}
	return t
}

// prepare makes a cell, or one that has been closed, ready for the trials of a point.
func (t *tally) prepare(c *cell, windowed bool) *cell {
	if c == nil {
		c = &cell{event: measure{shift: t.shift}, packet: measure{shift: t.shift}}
	}
	if !windowed && !t.built {
		c.counted = nil
	} else if c.counted == nil {
		c.counted = &counted{loss: measure{shift: t.shift}, outage: measure{shift: t.shift}, firstDrop: measure{shift: t.shift}}
	}
	return c
}

// cellFor returns the cell of the group at some place in a trial.
func (t *tally) cellFor(g *group, place int, trial uint64, windowed bool) *cell {
	if !t.built && place < t.used {
		return t.cells[place]
	}
	c := t.byName[g.name]
	if c == nil {
		if t.used == len(t.cells) {
			t.cells = append(t.cells, nil)
		}
		c = t.prepare(t.cells[t.used], windowed)
		t.cells[t.used], t.used = c, t.used+1
		if c.name, c.first = g.name, [2]uint64{trial, uint64(place)}; t.built {
			t.byName[g.name] = c
		}
	}
	c.copies = max(c.copies, g.copies)
	return c
}

// add takes in one trial.
func (t *tally) add(trial uint64, window engine.Time, groups []group, networks []engine.NetworkResult) {
	windowed, rest := !window.IsZero(), networks
	if t.trials++; windowed && window.Compare(t.window) > 0 {
		t.window = window
	}
	for place := range groups {
		g := &groups[place]
		if c := t.cellFor(g, place, trial, windowed); c.counted == nil && g.copies == 1 && rest[0].Exact {
			c.addOne(trial, &rest[0], t.threshold)
		} else {
			c.add(trial, rest[:g.copies], t.threshold)
		}
		rest = rest[g.copies:]
	}
	if len(networks) > 1 || t.built {
		if t.trials == 1 {
			t.worst = t.prepare(t.worst, windowed)
		}
		t.worst.copies = max(t.worst.copies, len(networks))
		t.worst.addWorst(trial, networks, t.threshold)
	}
}

// A total is what all trials of a point, or some, came to.
type total struct {
	cells  []*cell
	worst  *cell
	window engine.Time // the longest
	trials uint64
	drawn  bool
}

// close returns what the tally has gathered, and leaves it ready for another point.
func (t *tally) close() total {
	closed := total{cells: make([]*cell, t.used), window: t.window, trials: t.trials}
	for i := range closed.cells {
		closed.cells[i] = t.cells[i].close()
	}
	if t.worst != nil && t.worst.trials > 0 {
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
	byName := make(map[string]*cell, len(t.cells))
	for _, c := range t.cells {
		byName[c.name] = c
	}
	for _, c := range other.cells {
		if ours := byName[c.name]; ours != nil {
			ours.merge(c)
		} else {
			t.cells = append(t.cells, c)
		}
	}
	slices.SortFunc(t.cells, func(a, b *cell) int {
		return cmp.Or(cmp.Compare(a.first[0], b.first[0]), cmp.Compare(a.first[1], b.first[1]))
	})
}
