package chart

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-echarts/go-echarts/v2/opts"
)

// A figure is a chart in the making. Every chart is made in the same steps:
// show the scales the data, settle, add layers, finish.
type figure struct {
	Plot
	x, y   *scale
	colour *scale // shown as a bar on the right; nil for most charts

	layers     []layer
	legend     []string
	byAxis     bool    // one tooltip serves all series at an x
	zoomY      bool    // the wheel zooms both ways
	plotHeight float64 // wanted, when the user gives no Height
	sameScale  bool    // a unit is as long across as it is up
	widest     int     // in a notebook's pane
}

const (
	defaultWidth      = 760
	leastWidth        = 320
	widestInPane      = 1200 // of a chart that is given no width
	defaultPlotHeight = 300
	margin            = 12
	mostInLegend      = 24
)

func newFigure(p Plot) *figure {
	p.Notes, p.Colours = slices.Clone(p.Notes), slices.Clone(p.Colours)
	return &figure{Plot: p, x: newScale("x", p.X), y: newScale("y", p.Y), plotHeight: defaultPlotHeight, widest: cmp.Or(p.Width, widestInPane)}
}

func (f *figure) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); note != "" && !slices.Contains(f.Notes, note) {
		f.Notes = append(f.Notes, note)
	}
}

func (f *figure) settle() error {
	f.Width = cmp.Or(f.Width, defaultWidth)
	if f.Width < leastWidth || f.Width > 10_000 || f.Height != 0 && (f.Height < 200 || f.Height > 10_000) {
		return fmt.Errorf("a chart cannot be %d by %d pixels: the width must be in 320..10000, and the height in 200..10000", f.Width, f.Height)
	}
	for i, s := range []*scale{f.x, f.y, f.colour} {
		if s == nil {
			continue
		}
		note, err := s.settle([]float64{float64(f.Width) / 105, 5, 4}[i])
		if err != nil {
			return err
		}
		f.note("%s", note)
	}
	return nil
}

// enter adds a name to the legend, and returns it as the layers must have it. ECharts joins series
// of one name and keeps names as the keys of an object, so some get an invisible space.
func (f *figure) enter(name string) string {
	name = shorten(name, labelSize, 280)
	if name == "hasOwnProperty" || name == "__proto__" {
		name += "\u200b"
	}
	for slices.Contains(f.legend, name) {
		name += "\u200b"
	}
	f.legend = append(f.legend, name)
	return name
}

func (f *figure) add(layers ...layer) { f.layers = append(f.layers, layers...) }

// addRules adds the reference lines, and the fine grid of log axes.
func (f *figure) addRules() {
	var fine, marked rows
	var labels []string
	for i, s := range []*scale{f.x, f.y} {
		rule := func(position float64) []float64 {
			row := []float64{math.NaN(), math.NaN()}
			row[i] = position
			return row
		}
		for _, position := range s.minorTicks() {
			fine = append(fine, rule(position))
		}
		for _, m := range s.Marks {
			if finite(m.At) {
				marked, labels = append(marked, rule(s.at(m.At))), append(labels, shorten(m.Label, noteSize, float64(f.Width)/3))
			}
		}
	}
	if fine != nil {
		f.add(shapes(rules, "", minorInk, fine).backdrop(zGrid))
	}
	if marked != nil {
		l := shapes(rules, "", ink, marked).backdrop(zMarks)
		l.LineStyle.Type, l.LineStyle.Width, l.Own.Labels = "dashed", 1, labels
		f.add(l)
	}
}

func (f *figure) finish() (*Chart, error) {
	if err := f.recolour(); err != nil {
		return nil, err
	}
	f.addRules()
	if len(f.legend) > mostInLegend {
		f.note("There are %d series, too many for a legend; the tooltips name them.", len(f.legend))
		f.legend = nil
	}
	o := option{
		Background: white, TextStyle: opts.TextStyle{FontFamily: fontFamily}, Series: append([]layer{}, f.layers...),
		Tooltip:  opts.Tooltip{Trigger: "item"},
		Own:      fitting{Widest: f.widest, Rigid: f.sameScale, Dark: onDark},
		DataZoom: []opts.DataZoom{{Type: "inside", XAxisIndex: 0, FilterMode: "none"}},
	}
	if f.byAxis {
		o.Tooltip.Trigger = "axis"
	}
	if f.zoomY {
		o.DataZoom = append(o.DataZoom, opts.DataZoom{Type: "inside", YAxisIndex: 0, FilterMode: "none"})
	}
	title := plain(f.Title)
	if title = cmp.Or(title, plain(f.Y.Title)); f.Title == "" && title != "" && f.X.Title != "" {
		title += " against " + plain(f.X.Title)
	}
	title = cmp.Or(title, "Chart")
	o.Toolbox = toolbox{Toolbox: opts.Toolbox{Right: "8", Top: "6"}, ItemSize: 13}
	o.Toolbox.Feature.Zoom.FilterMode, o.Toolbox.Feature.Save.Name = "none", "chart"
	f.layOut(&o)

	text, err := json.Marshal(o)
	if err != nil {
		return nil, fmt.Errorf("drawing %q: %w", title, err)
	}
	return newChart(title, o.Own.Width, o.Own.Height, string(text)), nil
}

// axis returns the scale as ECharts wants it, for an axis of that length.
func (s *scale) axis(length, nameGap float64) axis {
	grid := s.labels == nil || s.ruled
	a := axis{
		XAxis: opts.XAxis{
			Type: "value", Name: shorten(s.caption(), axisSize, length+60), NameLocation: "middle", NameGap: int(nameGap),
			Min: tidy(s.low), Max: tidy(s.high), MaxInterval: tidy(s.step), Inverse: opts.Bool(s.downward),
			SplitNumber: max(1, int(math.Round((s.high-s.low)/s.step))),
			SplitLine:   &opts.SplitLine{Show: opts.Bool(grid), LineStyle: &opts.LineStyle{Color: gridInk}},
			AxisLine:    &opts.AxisLine{Show: opts.Bool(true), OnZero: opts.Bool(false), LineStyle: &opts.LineStyle{Color: paleSlate}},
			AxisTick:    &opts.AxisTick{Show: opts.Bool(false)},
			AxisLabel:   &opts.AxisLabel{Color: ink, FontSize: labelSize, Margin: 10, HideOverlap: opts.Bool(true)},
		},
		NameTextStyle: opts.TextStyle{Color: ink, FontSize: axisSize},
		Own: axisReading{
			Title: plain(cmp.Or(s.Title, s.name)), Unit: strings.TrimRight(" "+plain(s.Unit), " "),
			Percent: s.Percent, Log: s.Log, Labels: s.labels,
		},
	}
	if s.isShare() {
		a.Own.LastTick = new(s.at(1))
	}
	if s.labels != nil {
		a.SplitNumber = 1 // with MaxInterval, this asks for exactly the step
	}
	if s.whole || s.labels != nil {
		a.MinInterval = 1
	}
	if s.Log && s.hasZero {
		a.Own.ZeroAt = new(s.low)
	}
	return a
}
