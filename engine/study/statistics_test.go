package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study/internal/stats"
)

// either returns the chance that one of two networks hits, given that of each.
func either(p float64) float64 { return p * (2 - p) }

func TestThreeNetworksOnTwoChannels(t *testing.T) {
	t.Parallel()
	s := mustRun(t, crowd(3, 2, 7.5, 7.5), Options{Trials: 50_000}).Summaries[0]
	// Of the 2·7500 µs of offsets and channel phases, 742 + 742 make an event meet another network's, and 296 + 742 a packet.
	event, packet := either(742.0/7500), either((296+742.0)/15000)
	if math.Round(1000*event) != 188 || math.Round(1000*packet) != 134 {
		t.Fatalf("the formulas give %v and %v, not 18.8%% and 13.4%%", event, packet)
	}
	for want, d := range map[float64]Distribution{event: s.EventRate, packet: s.PacketRate} {
		if low, high := d.CI(); want < low || want > high || high-low > 0.006 {
			t.Errorf("the interval from %v to %v is wide, or misses %v", low, high, want)
		}
	}
	if got, holds := s.ClosedForm(); !holds || !near(got, event) {
		t.Errorf("the closed form is %v, want %v", got, event)
	}
}

func TestIntervalOfAChanceIsClopperPearson(t *testing.T) {
	t.Parallel()
	// tail returns the chance of from..to hits in n.
	tail := func(n, from, to int, p float64) (sum float64) {
		factorial := func(k int) float64 { x, _ := math.Lgamma(float64(k + 1)); return x }
		for k := from; k <= to; k++ {
			sum += math.Exp(factorial(n) - factorial(k) - factorial(n-k) + float64(k)*math.Log(p) + float64(n-k)*math.Log1p(-p))
		}
		return sum
	}
	for _, c := range [][2]int{{0, 1}, {1, 1}, {0, 100}, {3, 10}, {99, 100}, {2, 10_000_000}, {30_000, 100_000}} {
		hits, n := c[0], c[1]
		var o stats.Proportion
		o.AddSingles(uint64(hits), uint64(n))
		low, high := chanceOf(&o, false).CI()
		if hits == 0 && low != 0 || hits > 0 && math.Abs(1-tail(n, 0, hits-1, low)-0.025) > 1e-4 ||
			hits == n && high != 1 || hits < n && math.Abs(tail(n, 0, hits, high)-0.025) > 1e-4 {
			t.Errorf("%d of %d give %v to %v", hits, n, low, high)
		}
	}
}

// misses bounds how many of n intervals at 95% miss, but for a chance of about one in a thousand.
func misses(n int) int { return int(0.05*float64(n) + 3*math.Sqrt(0.05*0.95*float64(n))) }

func TestIntervalsCoverKnownMeans(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		mean float64
		draw func(*rand.Rand) float64
	}{
		"uniform":   {0.5, (*rand.Rand).Float64},
		"skewed":    {1.0 / 21, func(r *rand.Rand) float64 { return math.Pow(r.Float64(), 20) }},
		"rare lock": {0.002 + 0.998*0.001, func(r *rand.Rand) float64 { return max(0.001, float64(count(r.Float64() < 0.002))) }},
	} {
		for _, trials := range []int{3, 30, 500} {
			const studies = 300
			source, missed, width := rand.New(rand.NewPCG(1, 2)), 0, 0.0
			for range studies {
				var m stats.Moments
				for range trials {
					m.Add(c.draw(source), 1<<62)
				}
				low, high := m.Interval(m.Mean(1<<62), stats.Bounds{Scale: 1 << 62, Ceiling: 1, Reach: 1}, usualTail)
				missed, width = missed+count(c.mean < low || c.mean > high), high-low
			}
			if missed > misses(studies) {
				t.Errorf("%s in %d trials: %d of %d intervals miss", name, trials, missed, studies)
			}
			if usual := 2 * 1.96 * math.Sqrt(1.0/12/500); name == "uniform" && trials == 500 && width > 1.15*usual {
				t.Errorf("an interval is %v wide, where the usual one is %v", width, usual)
			}
		}
	}
}

func TestIntervalsOfStudiesCoverTheClosedForm(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		s engine.Scenario
		o Options
	}{
		{crowd(2, 37, 7.5, 100), Options{Trials: 100, Rank: 1}}, // rare locks
		{crowd(12, 37, 7.5, 7.5), Options{Trials: 5}},           // few trials of many copies
		{crowd(12, 2, 7.5, 30), Options{Trials: 3}},
		{crowd(3, 2, 7.5, 7.5), Options{Trials: 10_000, Precision: 0.3}}, // stopping when it looks good
	} {
		const studies = 150
		missed := 0
		for c.s.Seed = range uint64(studies) {
			s := mustRun(t, c.s, c.o).Summaries[0]
			want, _ := s.ClosedForm()
			low, high := s.EventRate.CI()
			missed += count(!(low <= want && want <= high))
		}
		if missed > misses(studies) {
			t.Errorf("%d networks, %+v: %d of %d intervals miss", c.s.Networks[0].Count, c.o, missed, studies)
		}
	}
}

func TestPrecisionStopsEachPoint(t *testing.T) {
	t.Parallel()
	o := Options{Precision: 0.05, Trials: 30_000, Rank: 1, Jobs: 1, Sweep: []Axis{Count("", 1, 3, 8)}}
	s := crowd(1, 2, 7.5, 20)
	r, rows := runKeepingRows(t, s, o)
	if alone := r.Summaries[0]; alone.Trials != o.Trials || !strings.Contains(r.String(), "was not reached at 1 point") {
		t.Errorf("a mean of 0 took %d trials:\n%v", alone.Trials, r)
	}
	total := o.Trials
	for _, s := range r.Summaries[1:] {
		low, high := s.LossRate.CI()
		if reach := max(high-s.LossRate.Mean, s.LossRate.Mean-low) / s.LossRate.Mean; reach > 0.05 || reach < 0.035 {
			t.Errorf("%d trials of %v networks reach ±%v", s.Trials, s.Point.Labels, reach)
		}
		total += s.Trials
	}
	if int64(len(rows)) != total {
		t.Errorf("%d rows for %d trials", len(rows), total)
	}
	if o.Jobs = 3; everything(t, collect(t, s, o, 1, []int{0}, 1000)) != everything(t, r) {
		t.Error("the result depends on the jobs, or does not come back from its rows")
	}
}

// TestClosedFormIsTrueWhereverItIsGiven tries many scenarios that break its conditions in one way or another.
func TestClosedFormIsTrueWhereverItIsGiven(t *testing.T) {
	t.Parallel()
	var stated, withheld int
	seeds(t, 100, func(g generator) {
		s, o := g.periodic(), Options{Trials: 1500, Rank: pick(g, 0, 0, 1, -1)}
		if len(s.Networks) > 2 && o.Rank == 1 {
			o.Rank = 2
		}
		switch n := &s.Networks[g.IntN(len(s.Networks))]; g.IntN(10) {
		case 0:
			n.FirstChannel = engine.Int(0)
		case 1:
			n.ChannelMap = []int{0}
		case 2:
			n.Channels++
		case 3:
			n.Packets, n.IFS = nil, engine.Us(900)
		case 4:
			n.Packets = []engine.Time{engine.Us(2400)}
		case 5:
			s.Duration, n.Drift = engine.Ms(30), engine.PPMBetween(0, 100_000)
		case 6:
			s.Duration = engine.Ms(4)
		case 7:
			n.Packets, n.PHY, n.PayloadBytes, n.Encrypted = nil, engine.PHY2M, []int{100, 30}, true
		}
		first := o
		if first.Trials = 1; !mustRun(t, s, first).any((*Summary).hasClosedForm) {
			withheld++
			return
		}
		for _, s := range mustRun(t, s, o).Summaries {
			if want, holds := s.ClosedForm(); holds {
				if stated++; math.Abs(s.EventRate.Mean-want) > 4.5*s.EventRate.StdErr()+1e-12 {
					t.Errorf("%s has a mean of %v ± %v, but a closed form of %v", s.Network, s.EventRate.Mean, s.EventRate.StdErr(), want)
				}
			}
		}
	})
	if stated < 20 || withheld < 20 {
		t.Errorf("the closed form was stated %d times and withheld %d times", stated, withheld)
	}
}

func TestClosedFormOfProtocols(t *testing.T) {
	t.Parallel()
	s := engine.Scenario{Duration: engine.Seconds(0.5), Networks: []engine.Network{
		{Name: "ble", Count: 3, Protocol: engine.BLE, Interval: engine.Ms(10), IntervalMax: engine.Ms(11.25)},
		{Name: "ant", Count: 5, Protocol: engine.ANT, Profile: engine.HeartRate},
	}}
	r := mustRun(t, s, Options{Trials: 1})
	for i, want := range []float64{either(1.484 / 37 * (1/10.0 + 1/11.25) / 2), 1 - math.Pow(1-288e-6*32768/8070, 4)} {
		if got, _ := r.Summaries[i].ClosedForm(); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("%s has the closed form %v, want %v", r.Summaries[i].Network, got, want)
		}
	}
	for name, change := range map[string]func(*engine.Scenario){
		"positions":    func(s *engine.Scenario) { s.Room = engine.Room{Width: 5, Depth: 5} },
		"lost sync":    func(s *engine.Scenario) { s.Networks[0].Sync = engine.Us(40) },
		"latency":      func(s *engine.Scenario) { s.Networks[0].Latency = 1 },
		"shared radio": func(s *engine.Scenario) { s.Networks[0].Central = "hub" },
		"map":          func(s *engine.Scenario) { s.Networks[0].ChannelMap = []int{1, 2} },
		"counter":      func(s *engine.Scenario) { s.Networks[0].Counter = engine.Int(0) },
	} {
		changed := s.Clone()
		if change(&changed); mustRun(t, changed, Options{Trials: 1}).Summaries[0].hasClosedForm() {
			t.Errorf("there is a closed form with %s", name)
		}
	}
}

func TestNothingDrawnIsCertain(t *testing.T) {
	t.Parallel()
	r := mustRun(t, engine.Scenario{Networks: []engine.Network{
		{Interval: engine.Ms(10), Offset: engine.Us(0), Channels: 1}, {Interval: engine.Ms(20), Offset: engine.Us(100), Channels: 1},
	}}, Options{})
	low, high := r.Summaries[0].EventRate.CI()
	if r.Trials != 1 || low != 0.5 || high != 0.5 || !slices.Contains(r.Notes, "The scenario leaves nothing open, so all its trials are the same.") {
		t.Errorf("%d trials give %v to %v, with the notes %q", r.Trials, low, high, r.Notes)
	}
}
