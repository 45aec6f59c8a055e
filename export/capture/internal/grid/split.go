package grid

import "slices"

// A Run is a stretch of marks with one interval.
type Run struct {
	Grid
	Marks []Mark
}

const (
	window        = 32 // how many steps are searched for a grid at once
	mostGrids     = 16
	priceOfChange = 12 // so it takes 35 steps in a row to tell a doubled interval from bad luck
)

// Split divides marks into runs. It also returns the share of steps that fit, and their evidence.
func Split(marks []Mark, h Hints) (runs []Run, share, evidence float64) {
	steps := stepsOf(marks)
	grids := h.candidates(marks, steps)
	if len(grids) == 0 {
		return nil, 0, 0
	}
	if len(steps) == 0 {
		return []Run{{grids[0], marks}}, 1, 0
	}
	path := bestPath(grids, steps, h.Current.Interval != 0)
	from, fitting := 0, 0
	for i, s := range steps {
		g := grids[path[i]]
		if e := g.evidence(s); e > 0 {
			fitting, evidence = fitting+1, evidence+e
		}
		switch {
		case i == len(steps)-1:
			runs = append(runs, Run{grids[path[from]], marks[from:]})
		case grids[path[i+1]].Interval != g.Interval:
			runs, from = append(runs, Run{grids[path[from]], marks[from : i+1]}), i+1
		}
	}
	if len(steps) > window && evidence < beyondChance*float64(len(steps)) {
		return nil, 0, 0
	}
	return runs, float64(fitting) / float64(len(steps)), evidence
}

// candidates returns the current grid, and one for each window that those before it do not explain.
func (h *Hints) candidates(marks []Mark, steps []step) (grids []Grid) {
	if h.Current.Interval != 0 {
		grids = append(grids, h.Current)
	}
	failures, pause := 0, 0
	for from := 0; from < len(steps) && len(grids) < mostGrids; from += window {
		to := min(from+window, len(steps))
		part := steps[max(0, to-window):to]
		if slices.ContainsFunc(grids, func(g Grid) bool { return g.explains(part) }) {
			continue
		}
		if pause--; pause >= 0 {
			continue
		}
		found, ok := h.find(marks[to-len(part) : to+1])
		if ok && !slices.ContainsFunc(grids, func(g Grid) bool { return g.Interval == found.Interval && g.fitting(part) >= found.fitting(part)-1 }) {
			grids, failures = append(grids, found), 0
		} else {
			failures++
			pause = failures * failures / 8 // searches are dear, and irregular times make them all fail
		}
	}
	return grids
}

func (g Grid) fitting(steps []step) (n int) {
	for _, s := range steps {
		if g.count(s) > 0 {
			n++
		}
	}
	return n
}

// explains reports whether a search of these steps could find nothing better.
func (g Grid) explains(steps []step) bool {
	return 3*g.fitting(steps) >= 2*len(steps) && g.commonFactor(steps) == 1
}

// bestPath is Viterbi's algorithm: it returns the grid of each step. With stay, the path starts from the first grid.
func bestPath(grids []Grid, steps []step, stay bool) []uint8 {
	path := make([]uint8, len(steps))
	if len(grids) == 1 {
		return path
	}
	totals := make([]float64, len(grids))
	if stay {
		totals[0] = priceOfChange
	}
	leader := func() uint8 { return uint8(slices.Index(totals, slices.Max(totals))) }
	changed := make([]uint16, len(steps)) // the grids that are best reached from the leader before that step
	for i, s := range steps {
		path[i] = leader()
		afterChange := totals[path[i]] - priceOfChange
		for g := range grids {
			if afterChange > totals[g] {
				totals[g], changed[i] = afterChange, changed[i]|1<<g
			}
			totals[g] += grids[g].evidence(s)
		}
	}
	g := leader()
	for i := len(steps) - 1; i >= 0; i-- {
		before := path[i]
		path[i] = g
		if changed[i]>>g&1 != 0 {
			g = before
		}
	}
	return path
}
