package extension

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/export/report"
)

// must ends the test with a panic, which names the line.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func expectText(t *testing.T, what, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q:\n%.2000s", what, want, text)
		}
	}
}

func nodes(count int) engine.Scenario {
	return engine.Scenario{Duration: engine.Seconds(4), Seed: 1, Networks: []engine.Network{
		{Name: "node", Count: count, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(30), Channels: 2, Drift: engine.PPMBetween(-5000, 5000)},
	}}
}

func TestNewMeasureReachesSummariesFilesAndCharts(t *testing.T) {
	m, folder := must(engine.MeasureNamed(eventsPerOutage.Name)), t.TempDir()
	trials, summaries := filepath.Join(folder, "trials.parquet"), filepath.Join(folder, "summaries.csv")
	// A network that is alone has no outage, so the measure first comes at the second point.
	var rows []study.Row
	o := study.Options{Trials: 20, Sweep: []study.Axis{study.Count("", 1, 4)}, OnRows: func(more []study.Row) error {
		rows = append(rows, more...)
		return nil
	}}
	r := must(export.Trials(t.Context(), trials, nodes(1), o))
	var stored []struct{ EventsPerOutage float64 }
	if check(export.Read(trials, &stored)); len(stored) != 100 || len(rows) != 100 || !math.IsNaN(stored[19].EventsPerOutage) {
		t.Fatalf("%d rows were stored and %d handed over, want 100, of which the first 20 lack the measure", len(stored), len(rows))
	}
	var mean, meanOfWorst float64
	least, want := 0, make([]float64, 80)
	for i, row := range rows[20:] {
		want[i] = float64(row.Events) / float64(row.Outages)
		if got, _ := row.Value(m.Name()); got != want[i] || stored[20+i].EventsPerOutage != want[i] {
			t.Fatalf("row %d has %v, and in the file %v; want %v", i, got, stored[20+i], want[i])
		}
		if mean += want[i] / 80; want[i] < want[least] {
			least = i
		}
	}
	for trial := range slices.Chunk(want, 4) {
		meanOfWorst += slices.Min(trial) / 20
	}
	if _, has := r.Summaries[0].Distribution(m.Name()); has {
		t.Error("the network that is alone has the measure")
	}
	d, worstLink := r.WorstBy(m).Of(m), r.Summaries[2].Of(m)
	if x, trial, who := d.Worst(); math.Abs(d.Mean-mean) > 1e-4 || x != want[least] || trial != uint64(least/4) || who != rows[20+least].Name {
		t.Errorf("mean %v, worst %v in trial %d for %s; want %v, and %v in row %d", d.Mean, x, trial, who, mean, want[least], least)
	}
	if math.Abs(worstLink.Mean-meanOfWorst) > 1e-4 {
		t.Errorf("the worst link has the mean %v, want %v", worstLink.Mean, meanOfWorst)
	}

	text := string(must(json.Marshal(r)))
	expectText(t, "the JSON", text, `"events_per_outage":{"count":80`, `"events_per_outage":`+string(must(json.Marshal(d.Mean))))
	if again := string(must(json.Marshal(must(export.ReadStudy(t.Context(), trials))))); again != text {
		t.Errorf("the stored study gives\n%s\nwant\n%s", again, text)
	}
	var spreads []struct{ EventsPerOutage export.Spread }
	check(export.Summaries(summaries, r))
	if check(export.Read(summaries, &spreads)); spreads[1].EventsPerOutage.Mean != d.Mean || !math.IsNaN(spreads[0].EventsPerOutage.Mean) {
		t.Errorf("the stored summaries are %v", spreads)
	}
	expectText(t, "the table", r.String(), m.Title(), m.Kind().Text(d.Mean))
	expectText(t, "the chart", must(chart.Sweep(r, chart.Quantity(m.Name()))).JSON(), m.Title()+" against", fmt.Sprint("[4,", math.Floor(10*d.Mean)/10))
	expectText(t, "the report", strings.Join(must(report.Study(r)).Findings, "\n"), m.Title()+": with 4 networks")
}

func TestCapacityHoldsALimitFromBelow(t *testing.T) {
	limit := must(engine.ParseLimit("events_per_outage >= 10"))
	s := nodes(1)
	s.Networks = append(s.Networks, s.Networks[0])
	s.Networks[1].Name, s.Networks[1].Count = "other", 2
	for _, quantile := range []float64{0, 0.5} {
		r := must(study.Capacity(t.Context(), s, study.CapacityOptions{Network: "node", Watch: "other", Limit: limit, Quantile: quantile, Trials: 64, MaxCopies: 16}))
		for copies := r.Copies; copies <= r.Copies+1; copies++ {
			s.Networks[0].Count = copies
			d, _ := must(study.Run(t.Context(), s, study.Options{Trials: 64, Network: "other"})).Summaries[0].Distribution(limit.Measure)
			fits := d.Mean >= 10
			if quantile > 0 {
				fits = d.ShareAbove(math.Nextafter(10, 0)) >= quantile
			}
			if fits != (copies == r.Copies) || r.Low > r.Copies || r.High < r.Copies {
				t.Errorf("with %d copies the mean is %v and the median %v, but:\n%v", copies, d.Mean, d.Quantile(0.5), r)
			}
		}
		expectText(t, "the finding", r.Finding(), map[float64]string{0: "falls below 10.", 0.5: "under 10, for other, passes 50"}[quantile])
	}
}

var scanRate = measure.Declare(measure.Measure{Name: "scan_kbit_s", Title: "Scan throughput", Kind: measure.Throughput, LowIsBad: true})

// A network may have a measure that is set, and no rates, also in the long run.
func TestSetMeasureIsStoredAndRead(t *testing.T) {
	s, m := nodes(3), must(engine.MeasureNamed(scanRate.Name))
	s.Duration, s.Networks[0].Drift = engine.Time{}, engine.Drift{}
	r := must(engine.Run(t.Context(), s, engine.Options{}))
	for _, name := range []string{"result.parquet", "result.csv"} {
		path := filepath.Join(t.TempDir(), name)
		if check(export.Result(path, s, r)); strings.Contains(string(must(os.ReadFile(path))), m.Name()) {
			t.Errorf("%s has a column that no network has", name)
		}
	}
	scanner := &r.Networks[2]
	scanner.EventRate, scanner.PacketRate, scanner.LossRate = math.NaN(), math.NaN(), math.NaN()
	check(inner.Engine.Set(m, &r.Networks[0], 1250))
	check(inner.Engine.Set(m, scanner, 12.5))
	path := filepath.Join(t.TempDir(), "result.parquet")
	check(export.Result(path, s, r))
	text := string(must(json.Marshal(must(export.ReadResult(path)))))
	if text != string(must(json.Marshal(r))) || strings.Count(text, m.Name()) != 2 {
		t.Errorf("the stored result gives %s", text)
	}
	expectText(t, "the table", r.String(), "Scan throughput", "1,250 kbit/s", "12.5 kbit/s")
	expectText(t, "the report", strings.Join(must(report.Run(t.Context(), s, r)).Findings, "\n"), "Scan throughput: 12.5 kbit/s for node-3, the lowest of 2 networks.")

	// CSV has no metadata, but the columns of a result serve as those of trials.
	path = filepath.Join(t.TempDir(), "trials.csv")
	check(export.Result(path, s, r))
	lines := strings.SplitAfter(strings.TrimSpace(string(must(os.ReadFile(path)))), "\n")
	check(os.WriteFile(path, []byte("point,network_group,"+strings.Join(lines, "0,node,")), 0o600))
	check(export.ReadTrials(t.Context(), path, func(rows []study.Row) error {
		if m.Of(&rows[0].NetworkResult) != 1250 || !math.IsNaN(m.Of(&rows[1].NetworkResult)) {
			t.Errorf("the CSV file gives %v", rows)
		}
		return nil
	}))

	// The same figures, as the rows of a study of the scanner alone.
	var c study.Collector
	check(c.Begin(t.Context(), must(must(study.Run(t.Context(), s, study.Options{Trials: 2, Network: "node-3"})).Manifest())))
	rows := []study.Row{{Group: "node-3", NetworkResult: *scanner}, {Trial: 1, Group: "node-3", NetworkResult: *scanner}}
	check(inner.Engine.Set(m, &rows[1].NetworkResult, 7.5))
	check(c.Add(rows))
	all := must(c.Result())
	if sum := all.Summaries[0]; sum.Of(m).Mean != 10 || sum.EmptyTrials != 0 || sum.LossRate.Count != 0 || strings.Contains(all.String(), "collided") {
		t.Errorf("the scanner's study is\n%v", all)
	}
	if charts := must(report.Study(all)).Charts; len(charts) != 1 {
		t.Errorf("the scanner's report has the charts %v", charts)
	}
}
