package engine

import (
	"math"
	"reflect"
	"testing"
)

func mustRun(t testing.TB, s Scenario, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), s, o)
	if err != nil {
		t.Fatalf("%v\n%+v", err, s)
	}
	return r
}

func countsOf(r *Result) (counts []Counts) {
	for _, n := range r.Networks {
		counts = append(counts, n.Counts)
	}
	return counts
}

func wantCounts(t *testing.T, what string, got, want []Counts) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d networks, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Errorf("%s, network %d:\n got %+v\nwant %+v", what, i, got[i], want[i])
		}
	}
}

func TestSimulatorFollowsTheRules(t *testing.T) {
	seeds(t, 600, func(t *testing.T, g generator) {
		s := g.windowed(60)
		wantCounts(t, "events", countsOf(mustRun(t, s, Options{Method: Events})), oracleCounts(t, s))
	})
}

func agree(t *testing.T, g generator, s Scenario) {
	want := countsOf(mustRun(t, s, Options{Method: Events}))
	one := g.IntN(len(want))
	for _, m := range []Method{Skip, Sweep, Auto} {
		all := mustRun(t, s, Options{Method: m, Jobs: g.span(1, 4)})
		wantCounts(t, string(m), countsOf(all), want)
		alone := mustRun(t, s, Options{Method: m, Jobs: g.span(1, 4), Network: all.Networks[one].Name})
		wantCounts(t, string(m)+" of one", countsOf(alone), want[one:one+1])
	}
}

func TestMethodsAgree(t *testing.T) {
	seeds(t, 700, func(t *testing.T, g generator) { agree(t, g, g.windowed(200)) })
}

// Long windows are cut into slices, blocks and spans for the cores.
func TestMethodsAgreeAcrossSeams(t *testing.T) {
	seeds(t, 6, func(t *testing.T, g generator) {
		s := g.windowed(1)
		s.Duration = s.Duration.Add(Ticks(1)).Mul(40_000)
		agree(t, g, s)
	})
}

func TestMethodsAgreeOnCrowds(t *testing.T) {
	seeds(t, 8, func(t *testing.T, g generator) {
		s := Scenario{Seed: g.Uint64(), Duration: Seconds(5), Networks: []Network{
			{Name: "ble", Count: g.span(2, 100), Protocol: BLE, Interval: Ms(7.5), IntervalMax: Ms(100), PHY: pick(g, PHY1M, PHY2M), SupervisionTimeout: Ms(210)},
			{Name: "old", Count: g.span(2, 50), Interval: Ms(7.5), IntervalMax: Ms(30), ChannelMap: pick(g, nil, []int{3, 25, 26}), PayloadBytes: pick(g, nil, []int{251, 0, 251, 0})},
			{Name: "ant", Count: 5, Protocol: ANT, Profile: HeartRate},
		}}
		if g.one(2) {
			s.Room, s.Radio.AdjacentChannels = Room{30, 20}, g.one(3)
		}
		agree(t, g, s)
	})
}

func TestLongRunEqualsOneHyperperiod(t *testing.T) {
	seeds(t, 700, func(t *testing.T, g generator) {
		s := g.periodic()
		exact := mustRun(t, s, Options{Method: Exact, Fractions: true, Jobs: g.span(1, 3)})
		method := pick(g, Skip, Sweep)
		if h, _ := exact.Hyperperiod.Time(); h.Ticks()/s.Networks[0].Interval.Ticks() < 500 {
			method = Events
		}
		simulated := mustRun(t, s, Options{Method: method, Fractions: true})
		for i, got := range exact.Networks {
			want := simulated.Networks[i]
			if !got.Exact || got.EventFraction.Cmp(want.EventFraction) != 0 || got.PacketFraction.Cmp(want.PacketFraction) != 0 {
				t.Errorf("network %d: fractions %v and %v, want %v and %v", i, got.EventFraction, got.PacketFraction, want.EventFraction, want.PacketFraction)
			}
			if math.Abs(got.EventRate-want.EventRate) > 1e-14 || math.Abs(got.PacketRate-want.PacketRate) > 1e-14 {
				t.Errorf("network %d: rates %v and %v, want %v and %v", i, got.EventRate, got.PacketRate, want.EventRate, want.PacketRate)
			}
		}
	})
}

func TestDrawnScenarioGivesTheSameResult(t *testing.T) {
	seeds(t, 200, func(t *testing.T, g generator) {
		s, trial := g.windowed(50), g.Uint64()
		s.Networks[0].Count, s.Networks[0].Offset = g.span(1, 3), Time{}
		drawn, err := s.Draw(trial)
		if err != nil || drawn.HasDraws() {
			t.Fatalf("Draw: %v, or it left something open", err)
		}
		drawn.Seed++
		want, got := mustRun(t, s, Options{Trial: trial}), mustRun(t, drawn, Options{})
		wantCounts(t, "drawn", countsOf(got), countsOf(want))
		for i, n := range got.Networks {
			if n.Name != want.Networks[i].Name || n.Parameters != want.Networks[i].Parameters {
				t.Errorf("network %d is %+v, want %+v", i, n, want.Networks[i])
			}
		}
	})
}

// Where all trains are alike, the sweep looks overlaps up in a table. Times on a grid fall on its edges.
func TestMethodsAgreeOnAlikeTrains(t *testing.T) {
	seeds(t, 20, func(t *testing.T, g generator) {
		unit := pick(g, Ticks(1), Ticks(1024), Us(37))
		train := Network{Channels: g.span(1, 3), IFS: unit.Mul(int64(g.span(0, 6))), Packets: []Time{unit.Mul(int64(g.span(1, 5))), unit.Mul(int64(g.span(1, 5)))}[:g.span(1, 2)]}
		s := Scenario{Seed: g.Uint64(), Duration: unit.Mul(500_000)}
		for range 5 {
			train.Interval, train.Offset = unit.Mul(int64(g.span(40, 70))), unit.Mul(int64(g.IntN(70))).Add(Ticks(int64(g.span(-1, 1))))
			s.Networks = append(s.Networks, train)
		}
		if g.one(2) {
			g.place(&s)
		}
		agree(t, g, s)
	})
}
