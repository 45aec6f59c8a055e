package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

// plainTrials replays every trial of a point alone, with the plain method.
func plainTrials(t *testing.T, r *Result, o Options, point int) (trials [][]engine.NetworkResult) {
	t.Helper()
	for trial := range uint64(o.Trials) {
		s, err := r.Replay(point, trial)
		if err != nil || s.HasDraws() {
			t.Fatalf("the replay of trial %d has draws left, or the error %v", trial, err)
		}
		plain, err := engine.Run(t.Context(), s, engine.Options{Method: engine.Events, Rank: o.Rank})
		if err != nil {
			t.Fatal(err)
		}
		trials = append(trials, slices.DeleteFunc(plain.Networks, func(n engine.NetworkResult) bool { return !belongs(n.Name, cmp.Or(o.Network, n.Name)) }))
	}
	return trials
}

func belongs(network, summary string) bool {
	return network == summary || strings.HasPrefix(network, summary+"-") || strings.HasPrefix(summary, "rank") || summary == "worst link"
}

func near(a, b float64) bool {
	return math.Abs(a-b) <= 1e-10*max(math.Abs(a), 0.1) || math.IsNaN(a) && math.IsNaN(b)
}

func mean(values []float64) float64 {
	var sum float64
	for _, x := range values {
		sum += x
	}
	return sum / float64(len(values))
}

func given(exists bool, x float64) float64 {
	if exists {
		return x
	}
	return math.NaN()
}

// gather returns the values that exist for a summary's networks in each trial, or for the worst link the worst of each.
func gather(s *Summary, trials [][]engine.NetworkResult, value func(*engine.NetworkResult) float64, worst func([]float64) float64) (all, means []float64) {
	for _, networks := range trials {
		var values []float64
		for i := range networks {
			if x := value(&networks[i]); belongs(networks[i].Name, s.Network) && !math.IsNaN(x) {
				values = append(values, x)
			}
		}
		if len(values) > 0 && s.WorstLink {
			values = []float64{worst(values)}
		}
		if len(values) > 0 {
			all, means = append(all, values...), append(means, mean(values))
		}
	}
	slices.Sort(all)
	return all, means
}

// checkSummary works every figure of a summary out again from its definition.
func checkSummary(t *testing.T, s *Summary, trials [][]engine.NetworkResult, threshold float64) {
	t.Helper()
	type network = engine.NetworkResult
	ofPackets := func(part int64, n *network) float64 { return float64(part) / float64(n.Packets+n.PacketsUnsent) }
	highest, lowest := slices.Max[[]float64], slices.Min[[]float64]
	for _, q := range []struct {
		name  string
		got   Distribution
		value func(*network) float64
		worst func([]float64) float64
	}{
		{"event rate", s.EventRate, func(n *network) float64 { return n.EventRate }, highest},
		{"packet rate", s.PacketRate, func(n *network) float64 { return n.PacketRate }, highest},
		{"loss rate", s.LossRate, func(n *network) float64 { return n.LossRate }, highest},
		{"blocked", s.BlockedRate, func(n *network) float64 { return float64(n.EventsBlocked) / float64(n.Events) }, highest},
		{"unsent", s.UnsentRate, func(n *network) float64 { return ofPackets(n.PacketsUnsent, n) }, highest},
		{"undelivered", s.UndeliveredRate, func(n *network) float64 { return ofPackets(n.PacketsUndelivered, n) }, highest},
		{"outage", s.LongestOutageSeconds, func(n *network) float64 { return given(n.Events > 0, n.LongestOutage.Seconds()) }, highest},
		{"first drop", s.FirstDropSeconds, func(n *network) float64 { return given(n.Drops > 0, n.FirstDrop.Seconds()) }, lowest},
	} {
		all, means := gather(s, trials, q.value, q.worst)
		if q.got.Count != int64(len(all)) || !near(q.got.Mean, mean(means)) {
			t.Fatalf("%s of %s: %d values with mean %v, want %d with %v", q.name, s.Network, q.got.Count, q.got.Mean, len(all), mean(means))
		}
		if len(all) == 0 {
			continue
		}
		for _, percent := range []int{0, 7, 50, 95, 100} {
			if got, want := q.got.Quantile(float64(percent)/100), all[max((percent*len(all)+99)/100-1, 0)]; !near(got, want) {
				t.Errorf("%s of %s: quantile %d%% is %v, want %v", q.name, s.Network, percent, got, want)
			}
		}
		var squares float64
		for _, x := range means {
			squares += (x - q.got.Mean) * (x - q.got.Mean)
		}
		if want := math.Sqrt(squares / float64(len(means)) / float64(len(means)-1)); len(means) > 1 && !near(q.got.StdErr(), want) {
			t.Errorf("%s of %s: standard error %v, want %v", q.name, s.Network, q.got.StdErr(), want)
		}
		if low, high := q.got.CI(); !(low <= q.got.Mean && q.got.Mean <= high) {
			t.Errorf("%s of %s: the interval from %v to %v misses its own mean %v", q.name, s.Network, low, high, q.got.Mean)
		}
		if !slices.ContainsFunc(trials[q.got.MaxTrial], func(n network) bool { return n.Name == q.got.MaxNetwork && near(q.value(&n), all[len(all)-1]) }) {
			t.Errorf("%s of %s: %s does not have the greatest value in trial %d", q.name, s.Network, q.got.MaxNetwork, q.got.MaxTrial)
		}
	}
	for name, q := range map[string]struct {
		got   Chance
		value func(*network) float64
	}{
		"above": {s.Above, func(n *network) float64 {
			return given(!math.IsNaN(n.LossRate), float64(count(n.LossRate > threshold)))
		}},
		"drop": {s.Drop, func(n *network) float64 {
			return given(n.Drops > 0 || n.Events > 0 && !n.Timeout.IsZero(), float64(count(n.Drops > 0)))
		}},
	} {
		all, means := gather(s, trials, q.value, highest)
		if misses, _ := slices.BinarySearch(all, 1); q.got.Of != int64(len(all)) || q.got.Count != int64(len(all)-misses) || !near(q.got.Share, mean(means)) {
			t.Errorf("%s of %s: %d of %d or %v, want %d of %d or %v", name, s.Network, q.got.Count, q.got.Of, q.got.Share, len(all)-misses, len(all), mean(means))
		}
	}
}

func TestSummariesEqualThoseOfPlainTrials(t *testing.T) {
	t.Parallel()
	met := map[string]bool{}
	seeds(t, 120, func(g generator) {
		s := g.scenario()
		o := g.options(s)
		r, rows := runKeepingRows(t, s, o)
		for _, point := range r.Points() {
			trials := plainTrials(t, r, o, point.Index)
			for trial, networks := range trials {
				for _, want := range networks {
					got := rows[0]
					if rows = rows[1:]; got.Point != point.Index || got.Trial != uint64(trial) || got.Name != want.Name || !belongs(got.Name, got.Group) ||
						fmt.Sprint(got.Counts) != fmt.Sprint(want.Counts) || got.Parameters != want.Parameters || !near(got.EventRate, want.EventRate) {
						t.Fatalf("the row of trial %d is %+v, want %+v", trial, got, want)
					}
					if !slices.ContainsFunc(r.Summaries, func(s Summary) bool { return s.Point.Index == got.Point && s.Network == got.Group }) {
						t.Fatalf("there is no summary of %s", got.Group)
					}
				}
			}
			for i := range r.Summaries {
				if s := &r.Summaries[i]; s.Point.Index == point.Index {
					checkSummary(t, s, trials, o.Threshold)
					for feature, is := range map[string]bool{
						"drops": s.Drop.Count > 0, "blocks": s.blocks(), "lost sync": s.silenced() && !s.blocks(), "empty": s.EmptyTrials > 0, "long run": s.Window.IsZero(),
					} {
						met[feature] = met[feature] || is
					}
				}
			}
		}
		if len(rows) > 0 {
			t.Errorf("%d rows too many", len(rows))
		}
	})
	for feature, is := range met {
		if !is {
			t.Errorf("no study had %s", feature)
		}
	}
}

// collect runs the given shards of a study, and hands their rows to a Collector in pieces.
func collect(t *testing.T, s engine.Scenario, o Options, shards int, order []int, piece int) *Result {
	t.Helper()
	return collectIn(t.Context(), t, s, o, shards, order, piece)
}

func collectIn(ctx context.Context, t *testing.T, s engine.Scenario, o Options, shards int, order []int, piece int) *Result {
	t.Helper()
	var c Collector
	for _, i := range order {
		o.Shard = Shard{i, shards}
		r, rows := runKeepingRows(t, s, o)
		manifest, err := r.Manifest()
		if err == nil {
			err = c.Begin(ctx, manifest)
		}
		for some := range slices.Chunk(rows, piece) {
			err = cmp.Or(err, c.Add(some))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	r, err := c.Result()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAnyJobsAndShardsGiveTheSameBits(t *testing.T) {
	t.Parallel()
	check := func(g generator, s engine.Scenario, o Options) {
		o.Jobs = 1
		want := everything(t, mustRun(t, s, o))
		o.Jobs = pick(g, 2, 3, 8)
		if got := everything(t, mustRun(t, s, o)); got != want {
			t.Fatalf("%d jobs give\n%.3000s\nand one gives\n%.3000s", o.Jobs, got, want)
		}
		shards := pick(g, 1, 2, 3, 9) // at times more than there are trials
		if got := everything(t, collect(t, s, o, shards, g.Perm(shards), 1+g.IntN(40))); got != want {
			t.Fatalf("%d shards give\n%.3000s\nand the whole gives\n%.3000s", shards, got, want)
		}
	}
	seeds(t, 80, func(g generator) {
		s := g.scenario()
		check(g, s, g.options(s))
	})
	seeds(t, 1, func(g generator) { check(g, crowd(3, 2, 7.5, 100), Options{Trials: 34_000}) }) // enough for histograms
}

func TestHistogramsAreWithinTheirResolution(t *testing.T) {
	t.Parallel()
	var all []float64
	r := mustRun(t, crowd(3, 2, 7.5, 100), Options{Trials: 34_000, Threshold: 0.05, OnRows: func(rows []Row) error {
		for i := range rows {
			all = append(all, rows[i].LossRate)
		}
		return nil
	}})
	slices.Sort(all)
	s := r.Summaries[0]
	d := s.LossRate
	if d.Resolution() != 1.0/128 || d.Min != all[0] || d.Max != all[len(all)-1] {
		t.Errorf("resolution %v, from %v to %v", d.Resolution(), d.Min, d.Max)
	}
	for percent := 1; percent <= 100; percent++ {
		if got, want := d.Quantile(float64(percent)/100), all[percent*len(all)/100-1]; got < want || got > want*(1+d.Resolution()) {
			t.Errorf("quantile %d%% is %v, want %v", percent, got, want)
		}
	}
	above := func(x float64) float64 {
		return 1 - float64(slices.IndexFunc(all, func(v float64) bool { return v > x }))/float64(len(all))
	}
	if got := d.ShareAbove(0.05); !near(s.Above.Share, above(0.05)) || got < above(0.05)-1e-12 || got > above(0.05*(1-d.Resolution()))+1e-12 {
		t.Errorf("the share above 5%% is %v, or by the histogram %v; want %v", s.Above.Share, got, above(0.05))
	}
}
