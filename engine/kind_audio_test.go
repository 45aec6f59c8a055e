package engine

import (
	"fmt"
	"math"
	"testing"
)

// The values are those that controllers reported in btmon logs, or the formulas give for them.
func TestSyncDelays(t *testing.T) {
	for _, c := range []struct {
		n                 Network
		syncUs, latencyUs float64
	}{
		{Network{Kind: Broadcast, Interval: Ms(10), SDUBytes: 40, NSE: 3, IRC: 3}, 912, 912},
		{Network{Kind: Broadcast, Preset: "16_2_1"}, 912, 912},
		{Network{Kind: Broadcast, Preset: "16_2_1", Streams: 2}, 1974, 1974},
		{Network{Kind: Broadcast, Preset: "16_2_1", Streams: 2, Packing: Interleaved}, 1974, 1974},
		{Network{Kind: Broadcast, Preset: "16_2_1", DeviceController: Zephyr}, 1266, 11266},
		{Network{Kind: Stream, Interval: Ms(7.5), SDUBytes: 60, UplinkSDUBytes: 60, NSE: 3, Streams: 2, Encrypted: true}, 5400, 5400},
		{Network{Kind: Stream, Preset: "16_2_1", Encrypted: true}, 1692, 1692},
		{Network{Kind: Stream, Preset: "48_4_2"}, 2 * 868, 2*868 + 90000}, // nse 2 and ft 10, as an Intel AX210 chose
	} {
		n := &mustRun(t, Scenario{Duration: Ms(100), Networks: []Network{c.n}}, Options{}).Networks[0]
		wantAbout(t, "the sync delay", 1e6*figure(t, n, "sync_delay_s"), c.syncUs, 1e-6)
		wantAbout(t, "the latency", 1e6*figure(t, n, "sdu_latency_s"), c.latencyUs, 1e-6)
	}
}

func TestEveryPresetIsCleanAlone(t *testing.T) {
	for _, preset := range audioPresetNames() {
		for _, controller := range []Controller{NoController, Zephyr, NimBLE, Nordic} {
			for i := range 4 {
				s := Scenario{Duration: Ms(100), Controller: controller, Networks: []Network{{Kind: []Kind{Broadcast, Stream}[i%2], Preset: preset, Streams: 1 + i/2}}}
				n := &mustRun(t, s, Options{}).Networks[0]
				if figure(t, n, "sdu_loss_rate") != 0 || n.EventsLost != 0 || n.Kind == Stream && n.Packets != n.Events*int64(2+i/2*2) {
					t.Errorf("%s %s under %s: got %+v", n.Kind, preset, controller, n.Counts)
				}
			}
		}
	}
}

func TestAudioLossByChance(t *testing.T) {
	const p = 0.4
	for _, c := range []struct {
		n    Network
		want float64
	}{
		{Network{Kind: Broadcast, NSE: 3}, p * p * p},
		{Network{Kind: Broadcast, NSE: 6, BN: 2, IRC: 1, PTO: 2, Streams: 2}, p * p * p},
		{Network{Kind: Stream, NSE: 3}, p * p * p},
		{Network{Kind: Stream, NSE: 1, FT: 5}, p}, // it never catches up, so each frame has one try
		// The first frame has one try, and the second one.
		{Network{Kind: Stream, NSE: 2, BN: 2}, p},
	} {
		c.n.Interval, c.n.SDUBytes = Ms(10), 40
		r := mustRun(t, Scenario{Duration: Seconds(200), BackgroundLoss: p, Networks: []Network{c.n}}, Options{})
		wantAbout(t, fmt.Sprint(c.n.Kind, c.n.NSE), figure(t, &r.Networks[0], "sdu_loss_rate"), c.want, 4*math.Sqrt(c.want/20000))
	}
}

// Three events in a row find their radio busy.
func TestWhatBridgesAGap(t *testing.T) {
	for _, c := range []struct {
		n    Network
		lost float64
	}{
		{Network{Kind: Broadcast, NSE: 4}, 3},
		{Network{Kind: Broadcast, NSE: 4, IRC: 2, PTO: 1}, 1},
		{Network{Kind: Broadcast, NSE: 2, IRC: 1, PTO: 3}, 0},
		{Network{Kind: Stream, NSE: 4}, 3},
		{Network{Kind: Stream, NSE: 4, FT: 3}, 1},
		{Network{Kind: Stream, NSE: 2, FT: 4}, 0},
	} {
		c.n.Interval, c.n.Offset, c.n.Drift, c.n.SDUBytes, c.n.Device = Ms(10), Ms(0), PPM(0), 40, "phone"
		hog := Network{Central: "phone", Interval: Seconds(2), Offset: Ms(499), Packets: []Time{Ms(30)}}
		n := &mustRun(t, Scenario{Duration: Seconds(1), Controller: NoController, Networks: []Network{c.n, hog}}, Options{}).Networks[0]
		wantAbout(t, "the loss", figure(t, n, "sdu_loss_rate"), c.lost/100, 1e-12)
		wantAbout(t, "the gap", figure(t, n, "sdu_longest_gap_s"), c.lost/100, 1e-12)
		wantAbout(t, "the blocked events", float64(n.EventsBlocked), 3, 0)
	}
}

func TestACentralPlacesItsAudio(t *testing.T) {
	for _, controller := range []Controller{Zephyr, Nordic} {
		s := Scenario{Duration: Seconds(1), Controller: controller, Networks: []Network{{Kind: Stream, Preset: "16_2_1", Count: 2, Central: "phone"}}}
		if lost := lostIn(t, s, 20); lost != 0 {
			t.Errorf("%s loses %d events", controller, lost)
		}
	}
}

// Two activities of one radio want the same time in every interval.
func TestPrioritiesOfOtherKinds(t *testing.T) {
	link, big, frames := Network{Protocol: BLE}, Network{Kind: Broadcast, Preset: "16_2_1"}, Network{Kind: IEEE802154, Channel: 15}
	for _, c := range []struct {
		controller    Controller
		loser, winner Network
	}{{NimBLE, link, big}, {Nordic, link, big}, {Nordic, frames, link}} {
		s := Scenario{Duration: Ms(500), Controller: c.controller, Networks: []Network{c.loser, c.winner}}
		for i := range s.Networks {
			s.Networks[i].Central, s.Networks[i].Interval, s.Networks[i].Offset = "hub", Ms(10), Us(float64(1000+100*i))
		}
		if r := mustRun(t, s, Options{}); r.Networks[0].EventsBlocked != 50 || r.Networks[1].EventsBlocked != 0 {
			t.Errorf("under %s, %d and %d events are blocked", c.controller, r.Networks[0].EventsBlocked, r.Networks[1].EventsBlocked)
		}
	}
}
