package engine

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"
)

// These benchmarks are for profiling. The ratios to the baseline come from cmd/internal/bench.

func crowd(n int, protocol Protocol, duration Time) Scenario {
	return Scenario{Duration: duration, Networks: []Network{{Name: "n", Count: n, Protocol: protocol, Interval: Ms(7.5), IntervalMax: Ms(100)}}}
}

func benchTrials(b *testing.B, s Scenario, o Options) {
	o.Jobs = 1
	r, err := NewRunner(s, o)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	ctx := b.Context()
	for trial := uint64(0); b.Loop(); trial++ {
		if _, err := r.Run(ctx, trial); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkPaper2(b *testing.B) {
	benchTrials(b, Scenario{Networks: []Network{{Count: 2, Interval: Ms(7.5), IntervalMax: Ms(320)}}}, Options{Rank: 1})
}

func BenchmarkPaper5(b *testing.B) {
	benchTrials(b, Scenario{Networks: []Network{{Count: 5, Interval: Ms(7.5), IntervalMax: Ms(100), Channels: 2}}}, Options{Rank: 1})
}

func BenchmarkCrowdAll(b *testing.B) { benchTrials(b, crowd(1000, BLE, Minutes(1)), Options{}) }

func BenchmarkCrowdAllPlaced(b *testing.B) {
	s := crowd(1000, BLE, Minutes(1))
	s.Room, s.Networks[0].PeripheralWithin = Room{50, 30}, 3
	benchTrials(b, s, Options{})
}

func BenchmarkCrowdOne(b *testing.B) {
	benchTrials(b, crowd(1000, BLE, Hours(1)), Options{Network: "n-1"})
}

func BenchmarkCrowdLongRun(b *testing.B) {
	benchTrials(b, crowd(1000, "", Time{}), Options{Network: "n-1"})
}

func BenchmarkHard(b *testing.B) {
	for _, n := range []int{100, 300, 1000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			benchTrials(b, hard(n), Options{Network: "n-1"})
		})
	}
}

func BenchmarkShadingDay(b *testing.B) {
	for _, m := range []Method{Sweep, Events} {
		b.Run(string(m), func(b *testing.B) { benchTrials(b, shading(75, 75), Options{Method: m}) })
	}
}

// shading is a day of two links, 5 ppm apart, that share a peripheral's radio.
func shading(firstMs, secondMs float64) Scenario {
	link := func(name string, intervalMs, offsetMs, ppm float64) Network {
		return Network{Name: name, Protocol: BLE, Peripheral: "node", Interval: Ms(intervalMs), Offset: Ms(offsetMs), Drift: PPM(ppm), SupervisionTimeout: Ms(1125)}
	}
	return Scenario{Duration: Hours(24), Controller: NoController, Networks: []Network{link("up", firstMs, 0, 5), link("down", secondMs, 30, 0)}}
}

// BenchmarkCancel reports the longest wait from a cancel to the return.
func BenchmarkCancel(b *testing.B) {
	runs := endless()
	for _, name := range slices.Sorted(maps.Keys(runs)) {
		b.Run(name, func(b *testing.B) {
			var worst time.Duration
			for round := time.Duration(1); b.Loop(); round++ {
				deadline := time.Now().Add(round * 67 * time.Millisecond)
				ctx, cancel := context.WithDeadline(b.Context(), deadline)
				if runs[name](ctx) == nil {
					b.Fatal("it finished")
				}
				worst = max(worst, time.Since(deadline))
				cancel()
			}
			b.ReportMetric(worst.Seconds()*1000, "ms-to-stop")
		})
	}
}

// BenchmarkAuto reports how many times longer the method that auto picks takes than the best, over a grid of scenarios.
func BenchmarkAuto(b *testing.B) {
	kinds := map[string]func(*Scenario){
		"37 channels": func(*Scenario) {},
		"2 channels":  func(s *Scenario) { s.Networks[0].Protocol, s.Networks[0].Channels = "", 2 },
		"1 channel":   func(s *Scenario) { s.Networks[0].Protocol, s.Networks[0].Channels = "", 1 },
		"slow":        func(s *Scenario) { s.Networks[0].IntervalMax = Seconds(4) },
		"long trains": func(s *Scenario) { s.Networks[0].PayloadBytes = []int{100, 0, 100, 0, 100, 0} },
		"placed":      func(s *Scenario) { s.Room, s.Networks[0].PeripheralWithin = Room{30, 20}, 3 },
		"adjacent": func(s *Scenario) {
			s.Room, s.Networks[0].PeripheralWithin, s.Radio.AdjacentChannels = Room{30, 20}, 3, true
		},
		"summed": func(s *Scenario) {
			s.Room, s.Networks[0].PeripheralWithin, s.Radio.SummedInterference = Room{30, 20}, 3, true
		},
		"sync":   func(s *Scenario) { s.Networks[0].Sync = Us(40) },
		"shared": func(s *Scenario) { s.Networks[0].Central, s.Controller = "hub", NoController },
	}
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		b.Run(kind, func(b *testing.B) {
			worst := 1.0
			for b.Loop() {
				for _, n := range []int{2, 5, 20, 100, 1000} {
					for _, events := range []float64{10, 1000, 100_000} {
						s := crowd(n, BLE, Seconds(events/30/float64(n)+0.1))
						kinds[kind](&s)
						worst = max(worst, autoRegret(b, s, ""), autoRegret(b, s, "n-1"))
					}
				}
			}
			b.ReportMetric(worst, "worst-auto/best")
		})
	}
}

func autoRegret(b *testing.B, s Scenario, network string) float64 {
	runners, times := map[Method]*Runner{}, map[Method]time.Duration{}
	for _, m := range []Method{Auto, Events, Skip, Sweep} {
		if r, err := NewRunner(s, Options{Method: m, Network: network, Jobs: 1}); err == nil {
			runners[m], times[m] = r, time.Hour
		}
	}
	// The methods take turns, and each keeps its best time. One that is far behind drops out.
	var picked Method
	for start, round := time.Now(), 0; round < 5 || time.Since(start) < 20*time.Millisecond; round++ {
		for m, r := range runners {
			before := time.Now()
			result, err := r.Run(b.Context(), 0)
			if err != nil {
				b.Fatal(err)
			}
			if times[m] = min(times[m], time.Since(before)); m == Auto {
				picked = result.Method
			} else if round > 0 && times[m] > 3*times[Auto] {
				delete(runners, m)
			}
		}
	}
	regret := float64(times[Auto]) / float64(slices.Min(slices.Collect(maps.Values(times))))
	if regret > 1.6 {
		b.Logf("%d networks over %v, %q: picked %s of %v", s.Networks[0].Count, s.Duration.Approx(), network, picked, times)
	}
	return regret
}

// BenchmarkControllers reports the time for each connection event, and the share of them that is simulated.
func BenchmarkControllers(b *testing.B) {
	idle := Network{Protocol: BLE, Interval: Ms(60), PayloadBytes: []int{0, 0}, SupervisionTimeout: Seconds(4)}
	up, down, sensors, fast, data := idle, idle, idle, idle, idle
	up.Peripheral, up.Drift, down.Central, down.Drift = "node", PPM(20), "node", PPM(-13)
	sensors.Count, sensors.Central = 16, "hub"
	fast.PayloadBytes, fast.Uplink = nil, Saturated()
	data.Count, data.PayloadBytes, data.Uplink = 300, nil, Messages(20, Ms(200))
	for name, s := range map[string]Scenario{
		"relay":     {Duration: Hours(720), Networks: []Network{up, down}},
		"hub":       {Duration: Hours(720), Networks: []Network{sensors}},
		"saturated": {Duration: Hours(720), Networks: []Network{fast}},
		"data":      {Duration: Seconds(30), Networks: []Network{data}},
	} {
		b.Run(name, func(b *testing.B) {
			s.Controller = Zephyr
			var r *Result
			for b.Loop() {
				r = mustRun(b, s, Options{Jobs: 1})
			}
			events := float64(len(r.Networks)) * s.Duration.Ms() / 60
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/events, "ns/event")
			b.ReportMetric(float64(r.EventsProcessed)/events, "simulated")
		})
	}
}
