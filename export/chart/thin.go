package chart

import (
	"math"
	"slices"
)

// Past these sizes a chart gains nothing that can be seen, and grows slow to draw and large to store.
const (
	mostBuckets = 1500 // of all lines together; a bucket keeps a few points
	mostDots    = 4000
)

// A trace is a series seen through the scales of a figure.
type trace struct {
	*Series
	xs, ys *scale
}

func (f *figure) trace(s *Series) trace { return trace{s, f.x, f.y} }

func (t trace) present(i int) bool { return finite(t.x(i)) && finite(t.Y[i]) }

func (t trace) missing() (n int) {
	for i := range t.Y {
		if !t.present(i) {
			n++
		}
	}
	return n
}

// rows returns the positions of some points: x, y, and with bounds low and high.
func (t trace) rows(indices []int) rows {
	data := make(rows, len(indices))
	for k, i := range indices {
		if data[k] = []float64{t.xs.at(t.x(i)), t.ys.at(t.Y[i])}; t.Low != nil {
			data[k] = append(data[k], t.ys.at(t.Low[i]), t.ys.at(t.High[i]))
		}
	}
	return data
}

// extremes finds the points that stand out most among those that it is shown.
type extremes struct {
	trace
	at [6]int // least and most of x, of y, and of the bounds
}

func (t trace) extremesFrom(i int) extremes { return extremes{t, [6]int{i, i, i, i, i, i}} }

func (e *extremes) consider(i int) {
	for k, beyond := range [...]bool{
		e.x(i) < e.x(e.at[0]), e.x(i) >= e.x(e.at[1]), e.Y[i] < e.Y[e.at[2]], e.Y[i] > e.Y[e.at[3]],
		e.Low != nil && (e.Low[i] < e.Low[e.at[4]] || !finite(e.Low[e.at[4]])),
		e.Low != nil && (e.High[i] > e.High[e.at[5]] || !finite(e.High[e.at[5]])),
	} {
		if beyond {
			e.at[k] = i
		}
	}
}

// thinLine returns the indices of the points to draw. It cuts the line into buckets and keeps
// the ends, the extremes and one gap of each, so that the line covers the same pixels.
func (t trace) thinLine(buckets int) (kept []int) {
	n := len(t.Y)
	bucket := func(i int) float64 { return math.Floor(float64(i) / float64(n) * float64(buckets)) }
	switch {
	case n <= 3*buckets:
		bucket = func(i int) float64 { return float64(i) }
	case t.X == nil || slices.IsSorted(t.X) && !math.IsNaN(t.X[0]):
		bucket = func(i int) float64 {
			return math.Floor(min(max(t.xs.share(t.xs.at(t.x(i))), -1), 2) * float64(buckets))
		}
	}
	for i := 0; i < n; {
		gap, found := -1, false
		var e extremes
		first, b := i, bucket(i)
		for ; i < n && (i == first || bucket(i) == b); i++ {
			switch {
			case !t.present(i):
				gap = i
			case found:
				e.consider(i)
			default:
				e, found = t.extremesFrom(i), true
			}
		}
		if gap >= 0 {
			kept = append(kept, gap)
		}
		if found {
			kept = append(kept, e.at[:]...)
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

// thinCloud returns the indices of about that many points at most. It keeps one point in each
// cell of as fine a grid as it can, and so every outlier, and the extremes of the whole.
func (t trace) thinCloud(most int) (kept []int) {
	for i := range t.Y {
		if t.present(i) {
			kept = append(kept, i)
		}
	}
	if len(kept) <= most {
		return kept
	}
	e := t.extremesFrom(kept[0])
	for _, i := range kept {
		e.consider(i)
	}
	// Each grid nests in the next, so a cell that had a point keeps one.
	for cells := 512.0; len(kept) > most; cells /= 2 {
		cell := func(s *scale, v float64) int { return int(math.Floor(min(max(s.share(s.at(v)), -1), 2) * cells)) }
		taken := map[[2]int]bool{}
		kept = slices.DeleteFunc(kept, func(i int) bool {
			key := [2]int{cell(t.xs, t.x(i)), cell(t.ys, t.Y[i])}
			seen := taken[key]
			taken[key] = true
			return seen
		})
	}
	kept = append(kept, e.at[:]...)
	slices.Sort(kept)
	return slices.Compact(kept)
}
