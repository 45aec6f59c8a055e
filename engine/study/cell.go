package study

import (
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
	measures [quantities - lossRate]measure // by quantity, from lossRate on
	drop     odds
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
	blockedRate
	unsentRate
	undeliveredRate
	longestOutage
	firstDrop
	quantities
)

func outcomeOf(n *engine.NetworkResult) outcome {
	none := math.NaN()
	o := outcome{values: [quantities]float64{n.EventRate, n.PacketRate, n.LossRate, none, none, none, none, none}, exact: n.Exact}
	if n.Events > 0 {
		o.values[blockedRate] = float64(n.EventsBlocked) / float64(n.Events)
		o.values[longestOutage], o.supervised = n.LongestOutage.Seconds(), !n.Timeout.IsZero()
	}
	if due := float64(n.Packets + n.PacketsUnsent); due > 0 {
		o.values[unsentRate], o.values[undeliveredRate] = float64(n.PacketsUnsent)/due, float64(n.PacketsUndelivered)/due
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
	for i := range c.counted.measures {
		all[lossRate+i] = &c.counted.measures[i]
	}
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
		worst                 = [quantities]float64{-1, -1, -1, -1, -1, -1, -1, math.Inf(1)}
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
		closed.counted, k.drop = &counted{drop: k.drop}, odds{}
		for i := range k.measures {
			closed.counted.measures[i] = k.measures[i].close()
		}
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
