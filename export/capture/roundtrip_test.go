package capture

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

var roundTrips = flag.Int("scenarios", 12, "how many random scenarios make the round trip")

// randomScenario has two to six links, and lasts for at least 300 events of each.
func randomScenario(random *rand.Rand) engine.Scenario {
	s := engine.Scenario{Seed: random.Uint64(), Duration: engine.Seconds(5)}
	longest := []int{24, 80, 80, 3200}[random.IntN(4)]
	for range 2 + random.IntN(5) {
		steps := max(6, longest/10) + random.IntN(longest-max(6, longest/10)+1)
		n := engine.Network{
			Protocol: engine.BLE, Interval: engine.Us(1250).Mul(int64(steps)), Drift: engine.PPM(math.Round(random.Float64()*1e5)/1e3 - 50),
			Algorithm: engine.Algorithm(1 + random.IntN(2)), Encrypted: random.IntN(3) == 0,
			PHY: []engine.PHY{"1M", "1M", "2M", "2M", "S2", "S8"}[random.IntN(6)],
		}
		if random.IntN(2) == 0 {
			n.ChannelMap = slices.Sorted(slices.Values(random.Perm(37)[:2+random.IntN(35)]))
		}
		for room := ble.Duration(n.Interval) * 3 / 4; len(n.PayloadBytes) == 0 || len(n.PayloadBytes) < 8 && random.IntN(3) == 0; {
			pair := []int{[]int{0, 0, random.IntN(28), random.IntN(252)}[random.IntN(4)], []int{0, random.IntN(28), random.IntN(252)}[random.IntN(3)]}
			if length := ble.PHYOf(n.PHY).AirTime(pair[0]+4) + ble.PHYOf(n.PHY).AirTime(pair[1]+4) + 2*ble.IFS; length < room {
				n.PayloadBytes, room = append(n.PayloadBytes, pair...), room-length
			}
		}
		if random.IntN(4) == 0 {
			n.Latency = 1 + random.IntN(4)
		}
		if enough := n.Interval.Mul(300); enough.Compare(s.Duration) > 0 {
			s.Duration = enough
		}
		s.Networks = append(s.Networks, n)
	}
	return s
}

// Simulate, write a capture, lose a tenth of it, and import.
func TestRoundTrip(t *testing.T) {
	for seed := range uint64(*roundTrips) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 15))
			s := randomScenario(random)
			all, result := simulated(t, s)
			packets := lose(all, 0.1, random)

			f := imported(t, pcapOf(256, packets))
			links := checkClocks(t, f, result, packets)
			for i, l := range links {
				given := s.Networks[i]
				if given.ChannelMap == nil {
					given.ChannelMap = channelsUpTo(37)
				}
				hasData := slices.Max(given.PayloadBytes) > 0
				if l.Algorithm != given.Algorithm || !slices.Equal(l.ChannelMap, given.ChannelMap) || l.PHY != given.PHY ||
					!slices.Equal(l.PayloadBytes, given.PayloadBytes) || l.Encrypted != (given.Encrypted && hasData) ||
					l.Latency == nil || *l.Latency != given.Latency || l.Uplink != nil || l.Downlink != nil {
					t.Errorf("%s should be %+v:\n%v", l.Name, given, f)
				}
			}
			checkSameAir(t, must(f.Scenario()), s.Duration, all, packets[0].at)

			// With no direction, and then with no channel or PHY either. Such files have no way to say that a MIC was taken away.
			for i := range s.Networks {
				s.Networks[i].Encrypted = false
			}
			all, result = simulated(t, s)
			packets = lose(all, 0.1, random)
			checkClocks(t, imported(t, pcapOf(251, asBare(packets))), result, packets)
			if !slices.ContainsFunc(s.Networks, func(n engine.Network) bool { return n.PHY != "1M" }) {
				checkClocks(t, imported(t, pcapOf(192, asPPI(packets))), result, packets)
			}
		})
	}
}

func TestTrafficMakesTheRoundTrip(t *testing.T) {
	s := must(scenario.Parse("traffic", []byte(`
duration: 20s
networks:
  - {protocol: ble, interval: 30ms, offset: 1ms, background_loss: 0.1, uplink: {bytes: 20, every: 100ms}, downlink: {bytes: 8, every: 500ms}}
  - {protocol: ble, interval: 15ms, offset: 9ms, phy: 2M, uplink: saturated, data_length: 251}`), scenario.YAML)).Scenario
	packets, _ := simulated(t, s)
	f := imported(t, pcapOf(256, packets))
	says(t, string(f.YAML()), "uplink: saturated", "data_length: 251")
	l := f.Links[0]
	if l.Uplink == nil || l.Downlink == nil || l.Uplink.Bytes != 20 || math.Abs(l.Uplink.Every.Ms()-100) > 5 || math.Abs(l.Downlink.Every.Ms()-500) > 25 {
		t.Error(f)
	}
}

func channelsUpTo(n int) (channels []int) {
	for c := range n {
		channels = append(channels, c)
	}
	return channels
}

// checkClocks wants the intervals exactly and the relative drifts within 1 ppm. It returns the links in the result's order.
func checkClocks(t *testing.T, f *Findings, result *engine.Result, packets []stored) []Link {
	t.Helper()
	if len(f.Links) != len(result.Networks) {
		t.Fatalf("want %d links:\n%v", len(result.Networks), f)
	}
	var links []Link
	for _, n := range result.Networks {
		// Links are told by their phase, which is all that a link of algorithm #1 has for a name.
		phase := func(l Link) float64 {
			period := n.Interval.Us() * (1 + n.DriftPPM/1e6)
			return math.Abs(math.Remainder(l.Offset.Us()+float64(packets[0].at)/1e3-n.Offset.Us(), period))
		}
		i := slices.IndexFunc(f.Links, func(l Link) bool {
			return l.Interval == n.Interval && phase(l) < 3+100*(l.Offset.Seconds()+f.Links[0].Offset.Seconds())
		})
		if i < 0 || f.Links[i].DriftPPM == nil {
			t.Fatalf("no link with a drift has the interval %v and the offset %v, less %v:\n%v", n.Interval, n.Offset, packets[0].at, f)
		}
		links = append(links, f.Links[i])
	}
	for i, l := range links {
		for j := range i {
			if got, want := *l.DriftPPM-*links[j].DriftPPM, result.Networks[i].DriftPPM-result.Networks[j].DriftPPM; math.Abs(got-want) > 1 {
				t.Errorf("%s drifts against %s by %.3f ppm, want %.3f", l.Name, links[j].Name, got, want)
			}
		}
	}
	return links
}

// checkSameAir runs the imported scenario, whose central packets must be on the original's channels at the original's times.
func checkSameAir(t *testing.T, s engine.Scenario, duration engine.Time, original []stored, from time.Duration) {
	t.Helper()
	s.Duration = duration
	again, _ := simulated(t, s)
	missing, tried := 0, 0
	for _, p := range again {
		at := p.at + from
		if p.flags()>>ble.KindShift&7 != ble.KindFromCentral || at > original[len(original)-1].at-5*time.Second && at > ble.Duration(duration)/2 {
			continue
		}
		slack := 3*us + (at+ble.Duration(s.Networks[0].Offset))/19000 // the clock of the first link is taken as true, and is off by up to 50 ppm
		i, _ := slices.BinarySearchFunc(original, at-slack, func(o stored, at time.Duration) int { return int(o.at - at) })
		for i < len(original) && original[i].at < at+slack && original[i].data[0] != p.data[0] {
			i++
		}
		if tried++; i == len(original) || original[i].at >= at+slack {
			missing++
		}
	}
	// A sleeping peripheral may wake at other events, and only then do later packets follow.
	sleeps := slices.ContainsFunc(s.Networks, func(n engine.Network) bool { return n.Latency > 0 && len(n.PayloadBytes) > 2 })
	if tried < 100 || missing > 0 && !sleeps {
		t.Errorf("%d of %d packets of the imported scenario are not in the original", missing, tried)
	}
}
