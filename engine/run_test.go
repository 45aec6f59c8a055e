package engine

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

func TestPacketsStreamInOrder(t *testing.T) {
	s := Scenario{Duration: Ms(10), Networks: []Network{
		{Name: "a", Interval: Ms(10), Offset: Ms(21), Hop: Int(5), FirstChannel: Int(13)},
		{Name: "b", Interval: Ms(10), Offset: Us(1700), Hop: Int(5), FirstChannel: Int(3), Packets: []Time{Us(100)}},
	}}
	var got []Packet
	mustRun(t, s, Options{OnPacket: func(p Packet) error { got = append(got, p); return nil }})
	want := []Packet{
		{Network: "a", Event: -2, Start: Us(1000), End: Us(1296), Channel: 3, FrequencyMHz: 2410},
		{Network: "a", Event: -2, Number: 1, Start: Us(1446), End: Us(1742), Channel: 3, FrequencyMHz: 2410, Collided: true},
		{Network: "b", Start: Us(1700), End: Us(1800), Channel: 3, FrequencyMHz: 2410, Collided: true},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestCallbackFaultsBecomeErrors(t *testing.T) {
	s := crowd(3, "", Seconds(1))
	for want, o := range map[string]Options{
		"panic: boom": {OnPacket: func(Packet) error { panic("boom") }},
		"panic: EOF":  {OnEvent: func(Event) error { panic(io.EOF) }},
		"EOF":         {OnEvent: func(Event) error { return io.EOF }},
	} {
		if _, err := Run(t.Context(), s, o); err == nil || err.Error() != want || strings.Contains(want, "EOF") && !errors.Is(err, io.EOF) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	// This would run for hours, if the first report did not end it.
	ctx := WithProgress(t.Context(), func(Progress) { panic("in progress") })
	if _, err := Run(ctx, crowd(1000, BLE, Hours(9000)), Options{}); err == nil || err.Error() != "panic: in progress" {
		t.Errorf("got %v", err)
	}
}

// endless holds, for each loop of each method, work that would take hours.
func endless() map[string]func(context.Context) error {
	run := func(s Scenario, o Options) func(context.Context) error {
		return func(ctx context.Context) error {
			o.Jobs = 1
			_, err := Run(ctx, s, o)
			return err
		}
	}
	year, synced, dense := crowd(1000, BLE, Hours(9000)), crowd(1000, BLE, Hours(9000)), crowd(20_000, "", Hours(9000))
	synced.Networks[0].Sync, dense.Networks[0].Channels = Us(40), 1
	return map[string]func(context.Context) error{
		"events": run(year, Options{Method: Events}), "skip": run(year, Options{Method: Skip}), "sweep": run(year, Options{Method: Sweep}),
		"backtracking": run(synced, Options{Method: Skip}), "ordered sweep": run(synced, Options{Method: Sweep}),
		"dense events": run(dense, Options{Method: Events}), "dense skip": run(dense, Options{Method: Skip}), "dense sweep": run(dense, Options{Method: Sweep}),
		"exact": run(hard(3000), Options{Effort: 1000}),
		"explain": func(ctx context.Context) error {
			_, err := Explain(ctx, year, Options{Jobs: 1})
			return err
		},
	}
}

// A fuse is a context that is cancelled after it has been asked a few times.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// BenchmarkCancel shows how soon.
func TestEveryMethodHeedsACancel(t *testing.T) {
	t.Parallel()
	for name, run := range endless() {
		ctx := &fuse{Context: t.Context()}
		ctx.left.Store(10)
		if err := run(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDrawsDependOnlyOnSeedTrialAndNetwork(t *testing.T) {
	phone := Network{Name: "phone", Protocol: BLE, Interval: Ms(7.5), IntervalMax: Ms(100)}
	alone := Scenario{Seed: 1, Duration: Seconds(1), Room: Room{10, 5}, Networks: []Network{phone}}
	want := mustRun(t, alone, Options{Trial: 2}).Networks[0].Parameters
	// Stored studies are replayed from their seeds, so these values must never change.
	pinned := Parameters{
		Interval: Ms(30), Offset: Us(17163.595), DriftPPM: -48, EventLength: Us(742), Channels: 37, Algorithm: Algorithm2,
		AccessAddress: 0xFA5E93A5, Counter: 19370, Placed: true, CentralAt: *At(8.794, 1.534), PeripheralAt: *At(0.048, 4.273),
	}
	if want != pinned {
		t.Errorf("drew %+v, want %+v", want, pinned)
	}
	among := alone
	phone.Count = 3
	among.Networks = []Network{{Name: "other", Interval: Ms(10)}, phone}
	r := mustRun(t, among, Options{Trial: 2, Network: "phone"})
	if len(r.Networks) != 3 || r.Network("phone-1").Parameters != want || r.Network("phone-2").Parameters == want {
		t.Errorf("among others: %+v", r.Networks)
	}
}

func TestOneCentralHasOneClockAndOnePlace(t *testing.T) {
	s := Scenario{Duration: Seconds(1), Room: Room{10, 5}, Networks: []Network{
		{Name: "tag", Count: 3, Protocol: BLE, Interval: Ms(30), Central: "hub", PeripheralWithin: 2},
		{Name: "generic", Interval: Ms(30), Central: "hub", PeripheralWithin: 2},
	}}
	drifts := map[float64]bool{}
	for trial := range uint64(50) {
		r := mustRun(t, s, Options{Trial: trial})
		first := r.Networks[0]
		drifts[first.DriftPPM] = true
		for _, n := range r.Networks {
			away := math.Hypot(float64(n.PeripheralAt.X-n.CentralAt.X), float64(n.PeripheralAt.Y-n.CentralAt.Y))
			if n.DriftPPM != first.DriftPPM || math.Abs(n.DriftPPM) > 50 || n.CentralAt != first.CentralAt || away > 2 || !inRoom(s.Room, n.PeripheralAt) {
				t.Fatalf("trial %d: %+v beside %+v", trial, n.Parameters, first.Parameters)
			}
		}
	}
	if len(drifts) < 20 {
		t.Errorf("only %d drifts in 50 trials", len(drifts))
	}
}

// Over uniform draws the mean event rate has a closed form, which checks that the draws are uniform.
func TestMeanRateOverDraws(t *testing.T) {
	t.Parallel()
	r, err := NewRunner(Scenario{Networks: []Network{{Count: 3, Interval: Ms(7.5), Channels: 2}}}, Options{Rank: 1})
	if err != nil {
		t.Fatal(err)
	}
	const trials = 100_000
	var event, packet float64
	for trial := range uint64(trials) {
		result, err := r.Run(t.Context(), trial)
		if err != nil {
			t.Fatal(err)
		}
		event, packet = event+result.Networks[0].EventRate/trials, packet+result.Networks[0].PacketRate/trials
	}
	eventMiss, packetMiss := 1-1484.0/15000, 1-1038.0/15000
	wantEvent, wantPacket := 1-eventMiss*eventMiss, 1-packetMiss*packetMiss
	if math.Abs(event-wantEvent) > 0.004 || math.Abs(packet-wantPacket) > 0.004 {
		t.Errorf("means %.4f and %.4f, want %.4f and %.4f", event, packet, wantEvent, wantPacket)
	}
}

func TestRank(t *testing.T) {
	s := Scenario{Networks: []Network{{Name: "a", Interval: Ms(20)}, {Name: "b", Interval: Ms(30)}, {Name: "c", Interval: Ms(30)}, {Name: "d", Interval: Ms(10)}}}
	for rank, want := range map[int]string{1: "b", 2: "c", 3: "a", -1: "d", -4: "b"} {
		if got := mustRun(t, s, Options{Rank: rank}).Networks; len(got) != 1 || got[0].Name != want {
			t.Errorf("rank %d: got %v, want %s", rank, got, want)
		}
	}
}

func TestRunnerLeavesNothingBehind(t *testing.T) {
	seeds(t, 40, func(t *testing.T, g generator) {
		s := pick(g, g.periodic(), g.windowed(50))
		s.Networks[0].Offset = Time{}
		r, err := NewRunner(s, Options{Rank: -1})
		for trial := uint64(0); trial < 4 && err == nil; trial++ {
			var got *Result
			if got, err = r.Run(t.Context(), trial); err == nil {
				if want := mustRun(t, s, Options{Rank: -1, Trial: trial}); got.Table().Rows == nil || !reflect.DeepEqual(got.Table().Rows, want.Table().Rows) {
					t.Errorf("trial %d:\n%v\nwant\n%v", trial, got, want)
				}
			}
		}
		if err != nil {
			t.Error(err)
		}
	})
}

func TestResultSaysWhatItIs(t *testing.T) {
	ant := Network{Protocol: ANT, Profile: HeartRate}
	for want, s := range map[string]Scenario{
		"default window of 10 min":       crowd(2, BLE, Time{}),
		"default window of 1 h":          {Networks: []Network{{Interval: Seconds(10), Drift: PPM(1)}}},
		"without adaptation":             {Networks: []Network{ant}},
		"do not collide on the air here": {Networks: []Network{ant, {Interval: Ms(10)}}},
		"rounded to the nearest":         {Duration: Hours(24), Networks: []Network{{Protocol: ANT, Profile: Power, Drift: PPM(3)}}},
		"say nothing of drops":           {Networks: []Network{{Interval: Ms(10), SupervisionTimeout: Ms(100)}}},
		"have no effect":                 {Networks: []Network{{Interval: Ms(10), TxPowerDBm: 4}}},
		`"event_rate":null`:              {Duration: Ms(1), Networks: []Network{{Interval: Ms(10), Offset: Ms(5)}}},
		`"hyperperiod_s":"0.2775"`:       {Networks: []Network{{Interval: Ms(7.5)}}},
	} {
		if text, err := json.Marshal(mustRun(t, s, Options{})); err != nil || !strings.Contains(string(text), want) {
			t.Errorf("no %q in %s (%v)", want, text, err)
		}
	}
}

// Event numbers and times near the limits must not overflow in any method.
func TestLongestWindow(t *testing.T) {
	s := Scenario{Duration: Ticks(tick.LongestWindow), Networks: []Network{
		{Interval: Hours(719), Offset: Ticks(-tick.LongestWindow), Channels: 1, Packets: []Time{Hours(300), Hours(300)}, Drift: PPM(100_000)},
		{Interval: Hours(7), Offset: Ticks(tick.LongestWindow), Channels: 1, Packets: []Time{Hours(1)}, SupervisionTimeout: Hours(720)},
		{Interval: Hours(720), Channels: 1, Packets: []Time{Hours(100)}},
	}}
	want := oracleCounts(t, s)
	for _, m := range []Method{Events, Skip, Sweep} {
		wantCounts(t, string(m), countsOf(mustRun(t, s, Options{Method: m})), want)
	}
}

func inRoom(r Room, p Point) bool { return p.X >= 0 && p.X <= r.Width && p.Y >= 0 && p.Y <= r.Depth }
