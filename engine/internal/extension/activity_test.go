package extension

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/chart"
)

func TestNewActivityReachesSummariesFilesAndCharts(t *testing.T) {
	s := engine.Scenario{Duration: engine.Seconds(1), Networks: []engine.Network{
		{Name: "link", Interval: engine.Ms(7.5), Channels: 1},
		{Name: "ping", Kind: "pinger", Interval: engine.Ms(10), Packets: []engine.Time{engine.Ms(1)}, Channels: 1},
	}}
	path := filepath.Join(t.TempDir(), "trials.parquet")
	r := must(export.Trials(t.Context(), path, s, study.Options{Trials: 200, Sweep: []study.Axis{study.Interval("ping", engine.Ms(10), engine.Ms(20))}}))
	for point, interval := range []float64{10, 20} {
		link, ping := r.Network("link")[point], r.Network("ping")[point]
		airTime, _ := ping.Distribution(pingAirTime.Name)
		if want := (0.742 + 1) / interval; math.Abs(link.EventRate.Mean-want) > 0.03 || math.Abs(airTime.Mean-1/interval) > 1e-9 {
			t.Errorf("at %v ms the link loses %v, want about %v, and the pings take %v s", interval, link.EventRate.Mean, want, airTime.Mean)
		}
	}
	var rows []struct{ PingAirTimeS float64 }
	if check(export.Read(path, &rows)); len(rows) != 800 || !math.IsNaN(rows[0].PingAirTimeS) || rows[1].PingAirTimeS != 0.1 {
		t.Errorf("the file has %d rows, which begin %v", len(rows), rows[:2])
	}
	expectText(t, "the table", r.String(), "Air time of pings", "100 ms")
	expectText(t, "the chart", must(chart.Sweep(r, chart.Quantity(pingAirTime.Name))).JSON(), "Air time of pings against")
}

// The same file works under every controller, on a radio that it shares with a link.
func TestNewActivitySharesARadio(t *testing.T) {
	for _, controller := range []engine.Controller{engine.Zephyr, engine.NimBLE, engine.Nordic, engine.NoController} {
		r := must(engine.Run(t.Context(), engine.Scenario{Duration: engine.Seconds(10), Controller: controller, Networks: []engine.Network{
			{Name: "link", Protocol: engine.BLE, Central: "hub", Interval: engine.Ms(11.25), Offset: engine.Ms(0)},
			{Name: "ping", Kind: "pinger", Central: "hub", Interval: engine.Ms(10), Offset: engine.Ms(0.1), Packets: []engine.Time{engine.Ms(1)}},
		}}, engine.Options{}))
		link, ping := r.Networks[0], r.Networks[1]
		if blocked := link.EventsBlocked + 1000 - ping.Events; link.EventsCollided > 0 || blocked < 100 || ping.Events < 100 {
			t.Errorf("under %s, %d events are blocked, %d collided and %d pings sent", controller, blocked, link.EventsCollided, ping.Events)
		}
	}
}
