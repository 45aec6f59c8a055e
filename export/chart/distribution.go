package chart

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Sample is a set of values in any order.
type Sample struct {
	Name   string
	Values []float64
}

// A tally is a sample as its distinct values in ascending order, and how often each came up.
type tally struct {
	name   string
	values []float64
	counts []int64
	total  int64
	blur   float64 // how far a value can be too high, as a share of it
}

func (t *tally) add(value float64, count int64) {
	if last := len(t.values) - 1; last >= 0 && t.values[last] == value {
		t.counts[last] += count
	} else {
		t.values, t.counts = append(t.values, value), append(t.counts, count)
	}
	t.total += count
}

func (f *figure) tallies(samples []Sample) []tally {
	tallies, missing, total := make([]tally, len(samples)), 0, 0
	for i, s := range samples {
		values := slices.DeleteFunc(slices.Clone(s.Values), func(v float64) bool { return !finite(v) })
		slices.Sort(values)
		tallies[i].name, missing, total = s.Name, missing+len(s.Values)-len(values), total+len(s.Values)
		for _, v := range values {
			tallies[i].add(v, 1)
		}
	}
	f.noteMissing(missing, total)
	return tallies
}

// HistogramOf shows what share of each sample falls in each of some round bins.
func HistogramOf(p Plot, samples ...Sample) (*Chart, error) {
	p.Y.Title, p.Y.Percent = cmp.Or(p.Y.Title, "Share of values"), true
	f := newFigure(p)
	return f.histogram(f.tallies(samples))
}

// CDFOf shows what share of each sample is at or below each value.
func CDFOf(p Plot, samples ...Sample) (*Chart, error) {
	p.Y.Title, p.Y.Percent = cmp.Or(p.Y.Title, "Share at or below"), true
	f := newFigure(p)
	return f.cdf(f.tallies(samples))
}

func (f *figure) cdf(tallies []tally) (*Chart, error) {
	series := make([]Series, len(tallies))
	for i, t := range tallies {
		s, below := Series{Name: t.name, X: []float64{}}, int64(0)
		for k, v := range t.values {
			if k == 0 && !f.Y.Log {
				s.X, s.Y = append(s.X, v), append(s.Y, 0)
			}
			below += t.counts[k]
			s.X, s.Y = append(s.X, v), append(s.Y, float64(below)/float64(t.total))
		}
		series[i] = s
	}
	return f.points(Steps, series)
}

func (f *figure) histogram(tallies []tally) (*Chart, error) {
	if len(tallies) == 0 {
		return nil, errNoSeries
	}
	var size int64
	var blur float64
	for _, t := range tallies {
		f.x.include(t.values...)
		size, blur = max(size, t.total), max(blur, t.blur)
	}
	if err := f.settle(); err != nil { // for the bins, on which y then depends
		return nil, err
	}
	f.y = newScale("y", f.Y)
	b := newBinning(f.x, size, blur)
	counts := make([]map[float64]int64, len(tallies))
	for i, t := range tallies {
		counts[i] = map[float64]int64{}
		for k, v := range t.values {
			counts[i][b.of(v)] += t.counts[k]
		}
		for _, n := range counts[i] {
			f.y.include(float64(n) / float64(t.total))
		}
	}
	f.y.fromZero, f.y.headroom = true, 0.04+0.06*float64(len(f.X.Marks))
	if _, err := f.y.settle(5); err != nil {
		return nil, err
	}
	for i, t := range tallies {
		var data rows
		var tips []string
		for _, bin := range slices.Sorted(maps.Keys(counts[i])) {
			from, to, words := b.span(bin)
			share := float64(counts[i][bin]) / float64(t.total)
			data = append(data, []float64{from, f.y.foot(), to, f.y.at(share)})
			tips = append(tips, tip(words, cmp.Or(t.name, f.Y.Title)+": "+table.Percent(share)+" ("+table.Count(counts[i][bin])+")"))
			if !f.x.fixed() {
				f.x.low, f.x.high = min(f.x.low, from), max(f.x.high, to)
			}
		}
		l := shapes(boxes, f.legendName(t.name, i, len(tallies)), palette[i%len(palette)], data)
		// One unlucky value in a million is still a bar that can be seen.
		l.Own.Tips, l.Own.Least, l.ItemStyle.BorderColor, l.ItemStyle.BorderWidth = tips, 3.5, white, 0.5
		if len(tallies) > 1 {
			l.ItemStyle.Opacity = opts.Float(0.6)
		}
		f.add(l)
	}
	return f.finish()
}

// A binning cuts a settled scale into bins of one width.
type binning struct {
	*scale
	width   float64
	centred bool // a bin is one whole number
}

func newBinning(s *scale, size int64, blur float64) binning {
	bins := min(max(2*math.Sqrt(float64(size)), 16), 50)
	// Bins nearly as fine as those that the values were kept in would show a comb that is not there.
	if !s.Log {
		blur *= max(s.most, 0)
	}
	b := binning{scale: s, width: roundStep(max((s.high-s.low)/bins, 4*blur))}
	if !s.Log && !s.hasFraction && !s.Percent && b.width <= 1 {
		b.width, b.centred = 1, true
	}
	return b
}

// of returns the number of a value's bin.
func (b binning) of(v float64) float64 {
	if v == 1 && b.isShare() { // which closes the last bin, since there is nothing above it
		return math.Ceil(b.at(v)/b.width-1e-9) - 1
	}
	return math.Floor(b.at(v)/b.width + 1e-9)
}

// span returns the positions between which a bin is drawn, and what it holds in words.
func (b binning) span(bin float64) (from, to float64, words string) {
	from, to = bin*b.width, (bin+1)*b.width
	upTo := " to under "
	if b.isShare() && bin == b.of(1) {
		upTo = " to "
	}
	switch {
	case b.centred:
		return from - 0.5, from + 0.5, b.reading(from)
	case !b.Log:
		return from, to, b.text(from) + upTo + b.reading(to)
	case b.hasZero && bin == b.of(0):
		return b.at(0), b.at(0) + b.width, b.reading(0)
	}
	return from, to, b.text(math.Pow(10, from)) + upTo + b.reading(math.Pow(10, to))
}
