package study

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
)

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

	_ [128]byte // every trial writes here, so no other worker's tally may share the cache line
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
		c.counted = new(counted)
		for i := range c.counted.measures {
			c.counted.measures[i].shift = t.shift
		}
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
