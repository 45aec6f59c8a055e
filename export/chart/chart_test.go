package chart_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/internal/rig"
)

type layer struct {
	Name    string
	Data    [][]float64
	Hopskip struct {
		Silent        bool
		Tips, Colours []string
	}
}

func (l layer) column(i int) (values []float64) {
	for _, row := range l.Data {
		values = append(values, row[i])
	}
	return values
}

// drawn returns the layers of a chart that hold its data.
func drawn(c *chart.Chart, err error) []layer {
	var option struct{ Series []layer }
	rig.Must(0, json.Unmarshal([]byte(rig.Must(c, err).JSON()), &option))
	return slices.DeleteFunc(option.Series, func(l layer) bool { return l.Hopskip.Silent })
}

func near(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(math.Abs(b), 1e-3) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	s := chart.Series{X: make([]float64, 60_000), Y: make([]float64, 60_000)}
	for i := range s.Y {
		s.X[i], s.Y[i] = float64(i), random.Float64()
	}
	peaks := map[int]float64{}
	for k := range 30 {
		i := 2000*k + random.IntN(1800)
		s.Y[i] = float64((3 + k) * (1 - k%2*2))
		peaks[i] = s.Y[i]
	}
	s.Y[59_990] = math.NaN()
	for name, c := range map[string]*chart.Chart{"lines": rig.Must(chart.Lines(chart.Plot{}, s)), "scatter": rig.Must(chart.Scatter(chart.Plot{}, s))} {
		data := drawn(c, nil)[0].Data
		if len(data) > 7000 || !strings.Contains(c.JSON(), "Thinned from 60,000 points") || !strings.Contains(c.JSON(), "1 of 60,000") {
			t.Errorf("%s keeps %d points, or does not say what it leaves out", name, len(data))
		}
		for i, y := range peaks {
			if !slices.ContainsFunc(data, func(row []float64) bool { return row[0] == float64(i) && row[1] == y }) {
				t.Errorf("%s loses the peak of %v at %d", name, y, i)
			}
		}
	}
	bars := drawn(chart.Bars(chart.Plot{}, make([]string, len(s.Y)), chart.Series{Y: s.Y}))[0].column(3)
	var grid chart.Grid
	grid.Values = slices.Collect(slices.Chunk(s.Y, 300))
	cells := drawn(chart.HeatMapOf(chart.Plot{}, grid))[0].Hopskip.Tips
	for _, y := range peaks {
		shown := func(tip string) bool { return strings.HasPrefix(tip, fmt.Sprintf("Value: %v\n", y)) }
		if !slices.Contains(bars, y) || y > 0 && !slices.ContainsFunc(cells, shown) || len(bars)+len(cells) > 5000 {
			t.Errorf("of %d bars and %d cells, none shows the peak of %v", len(bars), len(cells), y)
		}
	}
}

func TestDistributions(t *testing.T) {
	sample := chart.Sample{Values: []float64{1, 0, 0.51, 0.52, math.Inf(1)}}
	plot := chart.Plot{X: chart.Axis{Percent: true}}
	bars, steps := drawn(chart.HistogramOf(plot, sample))[0], drawn(chart.CDFOf(plot, sample))[0]
	near(t, "bins", bars.column(0), 0, 0.5, 0.95)
	near(t, "shares", bars.column(3), 0.25, 0.5, 0.25)
	near(t, "steps at", steps.column(0), 0, 0, 0.51, 0.52, 1)
	near(t, "steps to", steps.column(1), 0, 0.25, 0.5, 0.75, 1)
}

func TestStudyChartsShowTheSummaries(t *testing.T) {
	r := rig.Study(rig.Gym("strap"), study.Options{Trials: 20, Sweep: []study.Axis{study.Payload("", 100, 0), study.Count("", 12, 2, 6)}})
	at := r.Network("strap") // in the order of the points
	lines := drawn(chart.Sweep(r))
	if len(lines) != 2 || lines[1].Name != "payload 0 bytes" {
		t.Fatalf("got the lines %+v", lines)
	}
	low, high := at[5].LossRate.CI()
	near(t, "counts", lines[1].column(0), 2, 6, 12)
	near(t, "a mean with its band", lines[1].Data[1], 6, at[5].LossRate.Mean, low, high)
	for q, want := range map[chart.Quantity]float64{
		chart.PacketRate: at[0].PacketRate.Mean, chart.UnsentRate: at[0].UnsentRate.Mean, chart.UndeliveredRate: at[0].UndeliveredRate.Mean,
		chart.BlockedRate: 0, chart.DropChance: at[0].Drop.Share, chart.AboveChance: at[0].Above.Share,
		chart.LongestOutage: at[0].LongestOutageSeconds.Mean, chart.FirstDrop: at[0].FirstDropSeconds.Mean,
	} {
		near(t, string(q), drawn(chart.Sweep(r, q))[0].column(1)[2:], want)
	}
	worst := drawn(chart.Sweep(r, chart.Along("payload_bytes"), chart.AtPoint(2), chart.Quantile(1)))[0]
	near(t, "the worst of 6 copies", worst.column(1), at[5].LossRate.Max, at[2].LossRate.Max)
	cells := drawn(chart.HeatMap(r))[0].Hopskip.Tips
	if want := "Events collided: " + table.Percent(at[2].LossRate.Mean) + "\nNumber of networks: 6\nPayload (bytes): 100"; cells[4] != want {
		t.Errorf("got the cell %q, want %q", cells[4], want)
	}
	steps := drawn(chart.CDF(r, chart.AtPoint(3)))[0]
	near(t, "the share that loses nothing", steps.Data[1], 0, 1-at[3].LossRate.ShareAbove(0))

	paper := rig.Study(rig.Paper(), study.Options{Trials: 5, Sweep: []study.Axis{study.Count("", 3)}})
	if both := drawn(chart.Sweep(paper)); both[0].Name != "Mean of the trials" || math.Abs(both[1].Data[0][1]-0.188) > 0.0005 {
		t.Errorf("got %+v, want the mean and the closed form of 18.8%%", both)
	}
}

func TestChartsOfARunShowItsCounts(t *testing.T) {
	s, o := rig.Ward("sensor"), engine.Options{}
	r := rig.Run(s)
	sensor, bars := r.Network("sensor"), drawn(chart.Rates(r))
	near(t, "rates", []float64{bars[0].Data[1][2], bars[1].Data[1][2], bars[2].Data[1][2]},
		sensor.EventRate, sensor.PacketRate, float64(sensor.EventsBlocked)/float64(sensor.Events))

	outages := drawn(chart.Outages(t.Context(), s, o))
	near(t, "the longest outage", []float64{slices.Max(outages[0].column(3))}, sensor.LongestOutage.Ms())
	near(t, "drops", outages[1].column(0), sensor.DropTimes[0].Seconds(), sensor.DropTimes[1].Seconds(), sensor.DropTimes[2].Seconds())
	var lost int64
	for _, tip := range drawn(chart.Losses(t.Context(), s, o))[0].Hopskip.Tips {
		var n int64
		rig.Must(fmt.Sscan(strings.Split(tip, "\n")[1], &n))
		lost += n
	}
	near(t, "lost events", []float64{float64(lost)}, float64(sensor.EventsLost))

	peripherals := drawn(chart.FloorPlan(s, r))[1]
	worst := slices.MaxFunc(r.Networks, func(a, b engine.NetworkResult) int { return int(1e9 * (a.LossRate - b.LossRate)) })
	near(t, "the link on top", peripherals.Data[4], float64(worst.PeripheralAt.X), float64(worst.PeripheralAt.Y))
	if colours := peripherals.Hopskip.Colours; colours[0] != "#fde725" || colours[4] == colours[0] {
		t.Errorf("got the colours %v, want the lightest for no loss", colours)
	}
	from := sensor.LongestOutageAt
	view := drawn(chart.Packets(t.Context(), s, o, from, from.Add(engine.Ms(50))))
	if last := view[len(view)-1]; last.Name != "Blocked" || len(last.Data) != 5 {
		t.Errorf("got %+v, want five blocked events", last)
	}
}

// The chart jumps to its start where it can, which must change nothing.
func TestPacketsAreThoseOfAWholeRun(t *testing.T) {
	for trial := range uint64(12) {
		s := engine.Scenario{Duration: engine.Seconds(2), Networks: []engine.Network{
			{Count: 3, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(20), Channels: 2, Drift: engine.PPMBetween(-500, 500)},
			{Name: "ble", Protocol: engine.BLE, Interval: engine.Ms(10), ChannelMap: []int{0, 1}},
			{Name: "long", Interval: engine.Ms(50), Packets: []engine.Time{engine.Ms(15), engine.Ms(15), engine.Ms(5)}, Channels: 2},
		}}
		from, to := engine.Ms(1900), engine.Ms(2000)
		var packets []engine.Packet
		rig.Must(engine.Run(t.Context(), s, engine.Options{Trial: trial, OnPacket: func(p engine.Packet) error {
			if p.End.Compare(from) > 0 && p.Start.Compare(to) < 0 {
				packets = append(packets, p)
			}
			return nil
		}}))
		tips := func(c *chart.Chart, err error) (all []string) {
			for _, l := range drawn(c, err) {
				all = append(all, l.Hopskip.Tips...)
			}
			slices.Sort(all)
			return all
		}
		if got, want := tips(chart.Packets(t.Context(), s, engine.Options{Trial: trial}, from, to)), tips(chart.PacketsOf(packets)); !slices.Equal(got, want) {
			t.Errorf("trial %d: got %q, want %q", trial, got, want)
		}
	}
}

func TestOneCollisionAmongManyPacketsIsKept(t *testing.T) {
	packets := make([]engine.Packet, 30_000)
	for i := range packets {
		packets[i] = engine.Packet{Network: "a", Start: engine.Ms(float64(i)), End: engine.Ms(float64(i) + 0.5), Channel: i % 37, Collided: i == 12_345}
	}
	layers := drawn(chart.PacketsOf(packets))
	if len(layers[0].Data) > 2001 || len(layers[1].Data) != 1 {
		t.Fatalf("got %d packets and %d collisions", len(layers[0].Data), len(layers[1].Data))
	}
	near(t, "the collision", layers[1].Data[0], 12.34525, 12_345%37)
}

func TestRefusals(t *testing.T) {
	ctx, one := t.Context(), chart.Series{Y: []float64{1}}
	flat := rig.Study(rig.Paper(), study.Options{Trials: 1})
	fault := func(_ *chart.Chart, err error) error { return err }
	for words, err := range map[string]error{
		"at least one series":          fault(chart.Lines(chart.Plot{})),
		"1 values in Y, but 2 in X":    fault(chart.Lines(chart.Plot{}, chart.Series{X: []float64{1, 2}, Y: one.Y})),
		"cannot show -1":               fault(chart.Scatter(chart.Plot{Y: chart.Axis{Log: true}}, chart.Series{Y: []float64{-1}})),
		"Min must be below Max":        fault(chart.Lines(chart.Plot{X: chart.Axis{Min: 2, Max: 1}}, one)),
		"cannot be 5 by 0 pixels":      fault(chart.Lines(chart.Plot{Width: 5}, one)),
		"but 2 categories":             fault(chart.Bars(chart.Plot{}, []string{"a", "b"}, one)),
		"row 1 of the heat map":        fault(chart.HeatMapOf(chart.Plot{}, chart.Grid{Values: [][]float64{{1}, {1, 2}}})),
		"no result":                    fault(chart.Rates(nil)),
		"needs positions":              fault(chart.FloorPlan(rig.Paper(), rig.Run(rig.Paper()))),
		"not of this scenario":         fault(chart.FloorPlan(rig.Alone("a"), rig.Run(rig.Alone("b")))),
		"the end after it":             fault(chart.Packets(ctx, rig.Paper(), engine.Options{}, engine.Ms(2), engine.Ms(1))),
		"the study sweeps none":        fault(chart.Sweep(flat)),
		`no summary named "x"`:         fault(chart.CDF(flat, chart.Networks("x"))),
		"there is no point 1":          fault(chart.CDF(flat, chart.AtPoint(1))),
		"give the scenario a duration": fault(chart.CDF(flat, chart.LongestOutage)),
		"is not a quantity":            fault(chart.CDF(flat, chart.Quantity("x"))),
		"has no distribution":          fault(chart.Histogram(flat, chart.AboveChance)),
		"must end in .html or .svg":    rig.Must(chart.Lines(chart.Plot{}, one)).Save("x.png"),
	} {
		rig.Refused(t, err, words)
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := fault(chart.Losses(cancelled, rig.Paper(), engine.Options{})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after a cancel", err)
	}
}

// Whatever the numbers, a chart is made with a range that can be drawn, or refused.
func TestOddNumbers(t *testing.T) {
	odd := []float64{0, 1, -1, 0.5, 1e-300, 5e-324, 1e300, -1e300, 1e15 + 1, 1e15 + 2, math.NaN(), math.Inf(1), 1 + 1e-15, 0.3, 100}
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		values := make([]float64, 1+random.IntN(3))
		for i := range values {
			values[i] = odd[random.IntN(len(odd))]
		}
		a := chart.Axis{Log: random.IntN(2) == 0, Percent: random.IntN(2) == 0}
		for name, draw := range map[string]func() (*chart.Chart, error){
			"lines": func() (*chart.Chart, error) {
				return chart.Lines(chart.Plot{X: a, Y: a}, chart.Series{X: values, Y: values})
			},
			"bars": func() (*chart.Chart, error) {
				return chart.Bars(chart.Plot{Y: a}, make([]string, len(values)), chart.Series{Y: values})
			},
			"histogram": func() (*chart.Chart, error) { return chart.HistogramOf(chart.Plot{X: a}, chart.Sample{Values: values}) },
			"heat map": func() (*chart.Chart, error) {
				return chart.HeatMapOf(chart.Plot{Colour: a}, chart.Grid{Values: [][]float64{values}})
			},
		} {
			c, err := draw()
			if err != nil {
				rig.Refused(t, err, "cannot show")
				continue
			}
			var option struct {
				XAxis, YAxis struct{ Min, Max, MaxInterval float64 }
			}
			rig.Must(0, json.Unmarshal([]byte(c.JSON()), &option))
			for _, axis := range []struct{ Min, Max, MaxInterval float64 }{option.XAxis, option.YAxis} {
				if ticks := (axis.Max - axis.Min) / axis.MaxInterval; !(ticks > 0 && ticks < 50) {
					t.Fatalf("%s of %v with %+v has the axis %+v", name, values, a, axis)
				}
			}
		}
	}
}
