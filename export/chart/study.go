package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/internal/phrase"
)

// Study is [Sweep] for a study with a sweep, and [CDF] for one without.
func Study(r *study.Result, options ...StudyOption) (*Chart, error) {
	if r != nil && len(r.Sweep) > 0 {
		return Sweep(r, options...)
	}
	return CDF(r, options...)
}

// Sweep shows the mean of a quantity against a swept value, with its 95% confidence band and,
// where it holds, the closed form. Each network, and each value of any other axis, gets a line.
func Sweep(r *study.Result, options ...StudyOption) (*Chart, error) {
	s, err := selectFrom(r, len(palette), options)
	if err != nil {
		return nil, err
	}
	axes, err := s.span(1)
	if err != nil {
		return nil, err
	}
	along := s.Sweep[axes[0]]
	order, starts := s.order(axes[0]), s.lineStarts(axes[0])
	var series []Series
	for _, network := range s.networks {
		for _, start := range starts {
			var name []string
			if len(s.networks) > 1 {
				name = append(name, network)
			}
			if len(starts) > 1 {
				name = append(name, phrase.Point(s.Sweep, s.points[start], axes...))
			}
			line, formula := s.line(network, start, axes[0], order)
			line.Name = strings.Join(name, ", ")
			if series = append(series, line); formula.Y != nil && name == nil {
				series[0].Name = "Mean of the trials"
				series = append(series, formula)
			}
		}
	}
	what, held := s.statistic(), ""
	switch {
	case s.band != nil:
		what += ", with a band from the " + quantileName(s.band[0]) + " to the " + quantileName(s.band[1])
	case s.quantile == nil:
		what += " with its 95% confidence interval"
	}
	if len(starts) == 1 {
		held = phrase.Point(s.Sweep, s.points[starts[0]], axes...)
	}
	words, _ := phrase.Axis(along)
	p := s.plot(Plot{Title: s.axis().Title + " against " + words, X: sweptAxis(along), Y: s.axis()}, what, held)
	if along.Labels == nil {
		return Lines(p, series...)
	}
	labels := make([]string, len(order))
	for i, k := range order {
		labels[i] = along.Labels[k]
	}
	for i := range series {
		series[i].X = nil
	}
	return Bars(p, labels, series...)
}

// line returns the series along an axis from a point, and that of the closed form if it has one.
func (s *selection) line(network string, start, axis int, order []int) (line, formula Series) {
	formula = Series{Name: "Closed form", Style: Dashed}
	holds := false
	for _, k := range order {
		sum, mean := s.found[summaryKey{start + k*s.stride(axis), network}], math.NaN()
		line.X, line.Y = append(line.X, s.Sweep[axis].Values[k]), append(line.Y, s.value(sum))
		if s.quantile == nil || s.band != nil {
			low, high := s.bounds(sum)
			line.Low, line.High = append(line.Low, low), append(line.High, high)
		}
		if sum != nil && s.quantile == nil && (s.quantity == EventRate || s.quantity == LossRate) {
			mean, _ = sum.ClosedForm()
		}
		formula.Y, holds = append(formula.Y, mean), holds || !math.IsNaN(mean)
	}
	if formula.X = line.X; !holds {
		return line, Series{}
	}
	return line, formula
}

// lineStarts returns the points with the axis's first value from which lines start, evenly thinned to a legible number.
func (s *selection) lineStarts(axis int) (starts []int) {
	if s.point != nil {
		return []int{s.withFirst(*s.point, axis)}
	}
	for point := range s.points {
		if s.withFirst(point, axis) == point {
			starts = append(starts, point)
		}
	}
	room := max(len(palette)/len(s.networks), 2)
	if len(starts) <= room {
		return starts
	}
	s.notes = append(s.notes, fmt.Sprintf("Shown: %d of the %d settings of the other swept values.", room, len(starts)))
	for i := range room {
		starts[i] = starts[i*(len(starts)-1)/(room-1)]
	}
	return starts[:room]
}

// HeatMap shows the mean of a quantity over two swept values, for one network.
func HeatMap(r *study.Result, options ...StudyOption) (*Chart, error) {
	s, err := selectFrom(r, 1, options)
	if err != nil {
		return nil, err
	}
	axes, err := s.span(2)
	switch {
	case err != nil:
		return nil, err
	case len(s.networks) > 1 || s.band != nil:
		return nil, errors.New("a heat map shows one network, and has no band")
	}
	x, y := axes[0], axes[1]
	start := s.withFirst(s.withFirst(s.chosenPoint(), x), y)
	columns, rows := s.order(x), s.order(y)
	var g Grid
	for _, i := range columns {
		g.XLabels = append(g.XLabels, s.Sweep[x].Label(i))
	}
	for _, j := range rows {
		row := make([]float64, len(columns))
		for k, i := range columns {
			row[k] = s.value(s.found[summaryKey{start + i*s.stride(x) + j*s.stride(y), s.networks[0]}])
		}
		g.Values, g.YLabels = append(g.Values, row), append(g.YLabels, s.Sweep[y].Label(j))
	}
	xWords, _ := phrase.Axis(s.Sweep[x])
	yWords, _ := phrase.Axis(s.Sweep[y])
	p := Plot{Title: s.axis().Title + " by " + xWords + " and " + yWords, X: sweptAxis(s.Sweep[x]), Y: sweptAxis(s.Sweep[y]), Colour: s.axis()}
	return HeatMapOf(s.plot(p, s.statistic(), phrase.Point(s.Sweep, s.points[start], axes...)), g)
}

// Histogram shows how a quantity is spread over the trials, with its mean and its 99th percentile.
func Histogram(r *study.Result, options ...StudyOption) (*Chart, error) {
	f, tallies, err := spread(r, 1, ": distribution", "Share of links", options)
	if err != nil {
		return nil, err
	}
	return f.histogram(tallies)
}

// CDF shows for each value of a quantity what share of the links stay at or below it.
func CDF(r *study.Result, options ...StudyOption) (*Chart, error) {
	f, tallies, err := spread(r, len(palette), ": cumulative distribution", "Share of links at or below", options)
	if err != nil {
		return nil, err
	}
	return f.cdf(tallies)
}

// spread returns the figure and the data for the distributions at one point.
func spread(r *study.Result, mostNetworks int, title, share string, options []StudyOption) (*figure, []tally, error) {
	s, err := selectFrom(r, mostNetworks, options)
	switch {
	case err != nil:
		return nil, nil, err
	case s.isChance():
		return nil, nil, errors.New("a chance is one figure, and has no distribution")
	case s.quantile != nil || s.band != nil || s.along != nil:
		return nil, nil, errors.New("a distribution takes no Quantile, Band or Along")
	}
	point, x := s.chosenPoint(), s.axis()
	tallies := make([]tally, len(s.networks))
	for i, network := range s.networks {
		d := study.Distribution{}
		if sum := s.found[summaryKey{point, network}]; sum != nil {
			d = s.distribution(sum)
		}
		for _, bin := range d.Bins() {
			tallies[i].add(bin.Value, bin.Count)
		}
		if tallies[i].blur = d.Resolution(); len(s.networks) > 1 {
			tallies[i].name = network
		} else if d.Count > 0 {
			q, name := 0.99, "99th percentile"
			if s.measure.LowIsBad() {
				q, name = 0.01, "1st percentile"
			}
			x.Marks = []Mark{{d.Mean, "Mean: " + x.reading(d.Mean)}, {d.Quantile(q), name + ": " + x.reading(d.Quantile(q))}}
		}
	}
	f := newFigure(s.plot(Plot{Title: x.Title + title, X: x, Y: Axis{Title: share, Percent: true}}, phrase.Point(s.Sweep, s.points[point])))
	for _, t := range tallies {
		if t.blur > 0 {
			f.note("Values come from the study's histogram, and can be too high by 1/%.0f of their size.", 1/t.blur)
		}
	}
	return f, tallies, nil
}

// chosenPoint returns the point that was asked for, or else the worst.
func (s *selection) chosenPoint() (worst int) {
	if s.point != nil {
		return *s.point
	}
	most := math.Inf(-1)
	for point := range s.points {
		for _, network := range s.networks {
			if harm := s.harm(s.found[summaryKey{point, network}]); harm > most {
				worst, most = point, harm
			}
		}
	}
	return worst
}

// span returns the n axes that the chart spans.
func (s *selection) span(n int) (axes []int, err error) {
	var names []string
	for _, a := range s.Sweep {
		names = append(names, a.Name)
	}
	switch need := "this chart spans " + phrase.Count(int64(n), "swept value"); {
	case names == nil:
		return nil, errors.New(need + ", but the study sweeps none: Histogram and CDF show a study without a sweep")
	case len(names) < n:
		return nil, fmt.Errorf("%s, but the study sweeps only %s", need, names[0])
	case len(s.along) > n:
		return nil, fmt.Errorf("%s, but Along names %d", need, len(s.along))
	}
	for _, name := range s.along {
		i := slices.Index(names, name)
		if i < 0 || slices.Contains(axes, i) {
			return nil, fmt.Errorf("the chart cannot run along %q: the study sweeps %q", s.along, names)
		}
		axes = append(axes, i)
	}
	for len(axes) < n {
		longest := -1
		for i, a := range s.Sweep {
			if !slices.Contains(axes, i) && (longest < 0 || len(a.Values) > len(s.Sweep[longest].Values)) {
				longest = i
			}
		}
		axes = append(axes, longest)
	}
	return axes, nil
}

// order returns the indices of an axis's values from the least to the greatest.
func (s *selection) order(axis int) []int {
	values := s.Sweep[axis].Values
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order
}

// stride returns how far apart the points are that differ by one step of an axis.
func (s *selection) stride(axis int) int {
	stride := 1
	for _, a := range s.Sweep[axis+1:] {
		stride *= len(a.Values)
	}
	return stride
}

// withFirst returns the point that differs from the given one only in having an axis's first value.
func (s *selection) withFirst(point, axis int) int {
	return point - point/s.stride(axis)%len(s.Sweep[axis].Values)*s.stride(axis)
}

func sweptAxis(a study.Axis) Axis {
	words, unit := phrase.Axis(a)
	return Axis{Title: phrase.Capital(words), Unit: unit}
}

func (s *selection) statistic() string {
	switch {
	case s.isChance():
		return "chance"
	case s.quantile != nil:
		return quantileName(*s.quantile)
	}
	return "mean"
}

func quantileName(q float64) string {
	if name, ok := map[float64]string{0: "minimum", 0.5: "median", 1: "maximum"}[q]; ok {
		return name
	}
	rank, ending := fmt.Sprintf("%.6g", 100*q), "th"
	if last := len(rank) - 1; last == 0 || rank[last-1] != '1' {
		ending = cmp.Or(map[byte]string{'1': "st", '2': "nd", '3': "rd"}[rank[last]], ending)
	}
	return rank + ending + " percentile"
}
