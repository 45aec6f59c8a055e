package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/go-echarts/go-echarts/v2/charts"
	"github.com/go-echarts/go-echarts/v2/opts"

	"github.com/hopskip-sim/hopskip/engine/table"
)

// Lines joins the points of each series in the order given. A NaN leaves a gap.
func Lines(p Plot, series ...Series) (*Chart, error) { return newFigure(p).points(Solid, series) }

// Scatter draws a marker for each point.
func Scatter(p Plot, series ...Series) (*Chart, error) { return newFigure(p).points(Dots, series) }

var errNoSeries = errors.New("a chart needs at least one series")

// check returns an error unless the series has n points.
func (s *Series) check(index, n int, what string) error {
	name := fmt.Sprintf("series %d", index+1)
	if s.Name != "" {
		name = fmt.Sprintf("series %q", s.Name)
	}
	switch {
	case len(s.Y) != n:
		return fmt.Errorf("%s has %d values in Y, but %d %s", name, len(s.Y), n, what)
	case (s.Low != nil || s.High != nil) && (len(s.Low) != n || len(s.High) != n):
		return fmt.Errorf("%s has %d values in Y, but %d in Low and %d in High", name, n, len(s.Low), len(s.High))
	}
	switch s.Style {
	case "", Solid, Dashed, Steps, Dots:
		return nil
	}
	return fmt.Errorf("%s has the style %q: use Solid, Dashed, Steps or Dots", name, s.Style)
}

func (s *Series) x(i int) float64 {
	if s.X == nil {
		return float64(i)
	}
	return s.X[i]
}

// includeSeries shows a scale the values and bounds of a series. A margin of error
// often reaches below 0, which on a log axis is drawn as 0 rather than refused.
func (s *scale) includeSeries(series *Series) {
	s.include(series.Y...)
	s.include(series.High...)
	for _, low := range series.Low {
		if s.Log {
			low = max(low, 0)
		}
		s.include(low)
	}
}

// legendName enters a series in the legend, unless it is alone and has no name.
func (f *figure) legendName(name string, index, count int) string {
	if name == "" && count == 1 {
		return ""
	}
	return f.enter(cmp.Or(name, fmt.Sprint("series ", index+1)))
}

// points draws series in their own style, or else in the one given.
func (f *figure) points(style Style, series []Series) (*Chart, error) {
	if len(series) == 0 {
		return nil, errNoSeries
	}
	for i := range series {
		s := &series[i]
		n := len(s.X)
		if s.X == nil {
			n = len(s.Y)
		}
		if err := s.check(i, n, "in X"); err != nil {
			return nil, err
		}
		for k := range n {
			f.x.include(s.x(k))
		}
		f.y.includeSeries(s)
	}
	f.takeColours(series)
	f.byAxis, f.zoomY, f.x.tight = style != Dots, style == Dots, style == Solid
	f.y.fromZero = !f.y.Log && f.y.least >= 0 && (f.y.Percent || f.y.least < f.y.most/3)
	if err := f.settle(); err != nil {
		return nil, err
	}
	total, missing, thinned := 0, 0, false
	for i := range series {
		s := &series[i]
		t := f.trace(s)
		total, missing = total+len(s.Y), missing+t.missing()
		var kept []int
		name := f.legendName(s.Name, i, len(series))
		if style := cmp.Or(s.Style, style); style == Dots {
			kept = t.thinCloud(max(mostDots/len(series), 500))
			f.addDots(name, i, t.rows(kept))
		} else {
			kept = t.thinLine(max(mostBuckets/len(series), f.Width/2))
			f.addLine(name, i, style, t.rows(kept))
		}
		thinned = thinned || len(kept) < len(s.Y)-t.missing()
	}
	if thinned {
		f.note("Thinned from %s points, keeping the extremes.", table.Count(int64(total)))
	}
	f.noteMissing(missing, total)
	return f.finish()
}

func (f *figure) noteMissing(missing, total int) {
	switch {
	case missing == total:
		f.note("There are no values to draw.")
	case missing > 0:
		f.note("Not drawn, for want of a finite value: %s of %s.", table.Count(int64(missing)), table.Count(int64(total)))
	}
}

// addDots adds rows of x, y and perhaps low and high.
func (f *figure) addDots(name string, index int, data rows) {
	l := dots(name, palette[index%len(palette)], symbols[(index+index/len(palette))%len(symbols)], 8, data)
	if len(data) > 200 {
		l.SymbolSize, l.ItemStyle.Opacity = 5, opts.Float(0.7)
	}
	f.add(l)
	f.addErrorBars(name, l.ItemStyle.Color, data)
}

func (f *figure) addErrorBars(name, colour string, data rows) {
	var bars rows
	for _, row := range data {
		if bounded(row) {
			bars = append(bars, []float64{row[0], row[2], row[0], row[3]})
		}
	}
	if bars != nil {
		f.add(shapes(strokes, name, colour, bars).backdrop(zData))
	}
}

func bounded(row []float64) bool { return len(row) > 2 && !math.IsNaN(row[0]+row[2]+row[3]) }

// addLine adds rows of x, y and perhaps low and high.
func (f *figure) addLine(name string, index int, style Style, data rows) {
	colour := palette[index%len(palette)]
	l := layer{Z: zAbove, SingleSeries: charts.SingleSeries{
		Type: "line", Name: name, Data: data, Symbol: symbols[index%len(symbols)], SymbolSize: 6,
		ShowSymbol: opts.Bool(len(data) <= 40 && style == Solid),
		ItemStyle:  &opts.ItemStyle{Color: colour},
		LineStyle:  &opts.LineStyle{Width: 2, Type: dashes[index/len(palette)%len(dashes)]},
	}}
	if len(data) > 300 && style != Steps {
		l.LineStyle.Width = 1.25
	}
	switch style {
	case Dashed:
		l.LineStyle.Type, l.Z = "dashed", zMarks
	case Steps:
		l.Step = "end"
	}
	if !*l.ShowSymbol {
		l.Symbol = "none"
	}
	f.add(l)

	// A point between two gaps has no line to show it, and no band.
	var lone, lonelyBounds, band rows
	for _, run := range runs(data, func(row []float64) bool { return !math.IsNaN(row[0] + row[1]) }) {
		if len(run) == 1 && !*l.ShowSymbol {
			lone = append(lone, run[0])
		}
	}
	for _, run := range runs(data, bounded) {
		if len(run) == 1 {
			lonelyBounds = append(lonelyBounds, run[0])
		} else {
			band = append(band, outline(run, style == Steps))
		}
	}
	if lone != nil {
		f.add(dots(name, colour, "circle", 5, lone).backdrop(zAbove))
	}
	if band != nil {
		f.add(shapes(areas, name, colour, band).backdrop(zBand))
	}
	f.addErrorBars(name, colour, lonelyBounds)
}

// runs returns the longest stretches of rows that are all good.
func runs(data rows, good func(row []float64) bool) (found []rows) {
	start := 0
	for i := 0; i <= len(data); i++ {
		if i == len(data) || !good(data[i]) {
			if i > start {
				found = append(found, data[start:i])
			}
			start = i + 1
		}
	}
	return found
}

// outline goes along the highs of a band and back along its lows.
func outline(run rows, steps bool) (corners []float64) {
	for i, row := range run {
		if steps && i > 0 {
			corners = append(corners, row[0], run[i-1][3])
		}
		corners = append(corners, row[0], row[3])
	}
	for i := len(run) - 1; i >= 0; i-- {
		corners = append(corners, run[i][0], run[i][2])
		if steps && i > 0 {
			corners = append(corners, run[i][0], run[i-1][2])
		}
	}
	return corners
}

// takeColours lets the series' own colours override those of the plot.
func (f *figure) takeColours(series []Series) {
	f.Colours = append(f.Colours, make([]string, max(len(series)-len(f.Colours), 0))...)
	for i := range series {
		f.Colours[i] = cmp.Or(series[i].Colour, f.Colours[i])
	}
}
