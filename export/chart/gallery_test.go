package chart_test

import (
	"context"
	"math"
	"sync"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

// An exhibit is one kind of chart, drawn from one kind of data.
type exhibit struct {
	kind, data string
	*chart.Chart
}

func (e exhibit) name() string { return e.data + "-" + e.kind }

// A material is what every kind of chart is drawn from.
type material struct {
	name     string // of a network or a series
	scenario engine.Scenario
	studied  engine.Scenario
	sweep    []study.Axis
	trials   int64
	values   []float64
	log      bool
}

// gallery has every kind of chart in four forms: usual, with nothing but zeros, with one point, and on
// log axes with zeros among the values. All but the first have a name that is markup.
var gallery = sync.OnceValue(func() (exhibits []exhibit) {
	waves := make([]float64, 24)
	for i := range waves {
		waves[i] = math.Round(40*(1-math.Cos(float64(i)/2))+float64(i*i)/8) / 1000
	}
	counts, upper := study.Count("", 2, 3, 5), study.IntervalMax("", study.Times(engine.Ms(7.5), engine.Ms(47.5), engine.Ms(5))...)
	once, marked := rig.Alone(rig.Markup), rig.Paper()
	once.Duration, marked.Networks[0].Name = engine.Ms(30), rig.Markup
	for data, m := range []material{
		{"sensor", rig.Ward("sensor"), rig.Paper(), []study.Axis{counts, upper}, 300, waves, false},
		{rig.Markup, rig.Alone(rig.Markup), rig.Alone(rig.Markup), []study.Axis{study.Payload("", 0, 27), study.Channels("", 2, 37)}, 3, make([]float64, 6), false},
		{rig.Markup, once, marked, []study.Axis{study.Count("", 9), study.Channels("", 1)}, 1, []float64{0.25}, false},
		{rig.Markup, rig.Ward(rig.Markup), marked, []study.Axis{study.Count("", 1, 2, 8), study.Channels("", 1, 2, 8, 37)}, 100, waves, true},
	} {
		exhibits = append(exhibits, m.draw([]string{"usual", "zeros", "one", "log"}[data])...)
	}
	return exhibits
})

func (m material) draw(data string) (exhibits []exhibit) {
	ctx, r := context.Background(), rig.Run(m.scenario)
	swept := rig.Study(m.studied, study.Options{Trials: m.trials, Sweep: m.sweep})
	capacity := rig.Must(study.Capacity(ctx, m.studied, study.CapacityOptions{MaxLoss: 0.3, MaxCopies: len(m.values), Trials: m.trials}))
	// along and across make the axis of the values logarithmic where it is x and where it is y.
	along, across := func(p *chart.Plot) { p.X.Log = m.log }, func(p *chart.Plot) { p.Y.Log, p.Colour.Log = m.log, m.log }
	rate, interval := chart.Axis{Title: "Events lost", Percent: true, Log: m.log}, chart.Axis{Title: "Interval", Unit: "ms"}
	plot, spread := chart.Plot{Title: "Measured at " + m.name, X: interval, Y: rate}, chart.Plot{Title: "Measured at " + m.name, X: rate}
	series, sample := chart.Series{Name: m.name, Y: m.values}, chart.Sample{Name: m.name, Values: m.values}
	for _, v := range m.values {
		series.Low, series.High = append(series.Low, 0.8*v), append(series.High, 1.3*v)
	}
	few := min(len(m.values), 3)
	grid := chart.Grid{Values: [][]float64{m.values[:few], m.values[len(m.values)-few:]}[:min(few, 2)]}
	from := engine.Ms(0)
	if n := r.Network(m.name); n.Outages > 0 {
		from = n.LongestOutageAt
	}
	add := func(kind string) func(*chart.Chart, error) {
		return func(c *chart.Chart, err error) { exhibits = append(exhibits, exhibit{kind, data, rig.Must(c, err)}) }
	}
	add("lines")(chart.Lines(plot, series))
	add("scatter")(chart.Scatter(plot, series))
	add("bars")(chart.Bars(chart.Plot{Title: plot.Title, Y: rate}, []string{m.name, "mouse", "watch"}[:few], chart.Series{Y: m.values[:few]}))
	add("histogram-of")(chart.HistogramOf(spread, sample))
	add("cdf-of")(chart.CDFOf(spread, sample))
	add("heat-map-of")(chart.HeatMapOf(chart.Plot{Title: plot.Title, X: interval, Y: chart.Axis{Title: "Row"}, Colour: rate}, grid))
	add("rates")(chart.Rates(r, across))
	add("floor-plan")(chart.FloorPlan(m.scenario, r, across))
	add("packets")(chart.Packets(ctx, m.scenario, engine.Options{}, from, from.Add(engine.Ms(60))))
	add("timeline")(chart.Timeline(ctx, m.scenario, engine.Options{}, engine.Time{}, engine.Time{}))
	add("losses")(chart.Losses(ctx, m.scenario, engine.Options{}, across))
	add("outages")(chart.Outages(ctx, m.scenario, engine.Options{}, across))
	add("sweep")(chart.Sweep(swept, chart.Option(across)))
	add("heat-map")(chart.HeatMap(swept, chart.Option(across)))
	add("histogram")(chart.Histogram(swept, chart.Option(along)))
	add("cdf")(chart.CDF(swept, chart.Option(along)))
	add("capacity")(chart.Capacity(capacity, across))
	return exhibits
}
