package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/export/chart"
)

// A Plot says which columns of a frame to draw. Its methods make the chart, whose axes
// take their titles and units from the columns.
type Plot struct {
	frame *Frame
	x     *column
	y, by []*column
}

// Plot chooses a column for the horizontal axis, and those to draw against it, with a series for each.
// For a frame that [Groups.Summarise] made, the default is to draw every statistic, and to split
// the series by the other columns of the groups.
func (f *Frame) Plot(x string, y ...string) Plot {
	p := Plot{frame: f, x: f.column(x).single(), y: f.named(y)}
	for _, c := range f.columns {
		switch {
		case c == p.x || slices.Contains(p.y, c):
		case slices.Contains(f.keys, c.Name):
			p.by = append(p.by, c)
		case len(y) == 0 && c.isNumeric():
			p.y = append(p.y, c)
		}
	}
	return p
}

// By gives each value of some columns a series of its own.
func (p Plot) By(columns ...string) Plot {
	p.by = p.frame.GroupBy(columns...).keys
	p.y = slices.DeleteFunc(slices.Clone(p.y), func(c *column) bool { return slices.Contains(p.by, c) })
	return p
}

// String describes the plot, and says how to draw it.
func (p Plot) String() string {
	return "A plot of a frame. To draw it, call Lines, Scatter, Bars, Histogram or CDF."
}

// Lines joins the points of each series from left to right.
func (p Plot) Lines(options ...chart.Option) (*chart.Chart, error) {
	return p.points(chart.Lines, true, options)
}

// Scatter draws a marker for each row.
func (p Plot) Scatter(options ...chart.Option) (*chart.Chart, error) {
	return p.points(chart.Scatter, false, options)
}

func (p Plot) points(draw func(chart.Plot, ...chart.Series) (*chart.Chart, error), joined bool, options []chart.Option) (*chart.Chart, error) {
	p.x.numeric()
	y, err := sharedAxis(p.y)
	if err != nil {
		return nil, err
	}
	var series []chart.Series
	for _, part := range p.parts(p.y) {
		if joined {
			part.frame = part.frame.Sort(p.x.Name)
		}
		series = append(series, chart.Series{Name: part.name, X: part.frame.Numbers(p.x.Name), Y: part.frame.Numbers(part.column.Name)})
	}
	return draw(p.chartPlot(p.x.axis(), y, options), series...)
}

// Bars draws a group of bars for each value of the first column. A series must have one row for each, or none.
func (p Plot) Bars(options ...chart.Option) (*chart.Chart, error) {
	y, err := sharedAxis(p.y)
	if err != nil {
		return nil, err
	}
	var categories []string
	places := map[string]int{}
	for _, row := range (Groups{p.frame, []*column{p.x}}).split().first {
		places[p.x.text(row)], categories = len(categories), append(categories, p.x.reading(row))
	}
	var series []chart.Series
	for _, part := range p.parts(p.y) {
		s := chart.Series{Name: part.name, Y: slices.Repeat([]float64{math.NaN()}, len(categories))}
		taken := make([]bool, len(categories))
		for _, row := range part.frame.rows {
			place := places[p.x.text(row)]
			if taken[place] {
				return nil, fmt.Errorf("a bar stands for one row, but several have %s = %s: summarise them first, or split them with By", p.x.Name, categories[place])
			}
			s.Y[place], taken[place] = part.column.number(row), true
		}
		series = append(series, s)
	}
	return chart.Bars(p.chartPlot(chart.Axis{Title: p.x.heading()}, y, options), categories, series...)
}

// Histogram shows what share of the first column's values falls in each of some round bins.
func (p Plot) Histogram(options ...chart.Option) (*chart.Chart, error) {
	return chart.HistogramOf(p.chartPlot(p.x.axis(), chart.Axis{}, options), p.samples()...)
}

// CDF shows what share of the first column's values is at or below each value.
func (p Plot) CDF(options ...chart.Option) (*chart.Chart, error) {
	return chart.CDFOf(p.chartPlot(p.x.axis(), chart.Axis{}, options), p.samples()...)
}

func (p Plot) samples() (samples []chart.Sample) {
	for _, part := range p.parts([]*column{p.x}) {
		samples = append(samples, chart.Sample{Name: part.name, Values: part.frame.Numbers(p.x.Name)})
	}
	return samples
}

// A part is the rows and the column of one series.
type part struct {
	name   string
	frame  *Frame
	column *column
}

func (p Plot) parts(columns []*column) (parts []part) {
	for _, rows := range (Groups{p.frame, p.by}).split().rows() {
		var words []string
		for _, key := range p.by {
			if key.isNumeric() {
				words = append(words, key.Name+" = "+key.reading(rows[0]))
			} else {
				words = append(words, key.reading(rows[0]))
			}
		}
		for _, c := range columns {
			name := words
			if len(columns) > 1 {
				name = append(slices.Clip(words), c.Name)
			}
			parts = append(parts, part{strings.Join(name, ", "), p.frame.withRows(rows), c})
		}
	}
	return parts
}

func (p Plot) chartPlot(x, y chart.Axis, options []chart.Option) chart.Plot {
	plot := chart.Plot{X: x, Y: y, Notes: slices.Clone(p.frame.notes)}
	for _, change := range options {
		if change != nil {
			change(&plot)
		}
	}
	return plot
}

func (c *column) axis() chart.Axis { return axisOf(c.Name, c.unit) }

// axisOf turns interval_ms into "Interval (ms)".
func axisOf(name, unit string) chart.Axis {
	words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune("_ ()[]", r) })
	a := chart.Axis{Percent: unit == percent}
	if !a.Percent {
		a.Unit = unit
		spellings := strings.Split(strings.ReplaceAll(strings.ToLower(unit), "µ", "u"), "/")
		words = slices.DeleteFunc(words, func(word string) bool { return slices.Contains(spellings, strings.ToLower(word)) })
	}
	if title := []rune(strings.Join(words, " ")); len(title) > 0 {
		a.Title = strings.ToUpper(string(title[:1])) + string(title[1:])
	}
	return a
}

// sharedAxis returns the axis of columns, which must have one unit. Statistics of one column give it that column's name.
func sharedAxis(columns []*column) (chart.Axis, error) {
	if len(columns) == 0 {
		return chart.Axis{}, errors.New("there is no column of numbers to draw")
	}
	first := columns[0].numeric()
	name := first.Name
	for _, c := range columns[1:] {
		if c.numeric().unit != first.unit {
			return chart.Axis{}, fmt.Errorf("%s and %s differ in their units, so they cannot share an axis: give Plot the columns to draw", first.Name, c.Name)
		}
	}
	if len(columns) > 1 {
		name = first.source
	}
	if slices.ContainsFunc(columns, func(c *column) bool { return c.source != first.source }) {
		name = ""
	}
	return axisOf(name, first.unit), nil
}
