package engine

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
)

func wifiOn(channel int, duty float64, burst Time) Network {
	return Network{Name: "wifi", Kind: WiFi, Channel: channel, Duty: Chance(duty), Burst: burst}
}

func wantAbout(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, margin)
	}
}

// A packet of length d on a covered channel survives with the chance (1 − u)·exp(−d/g), where g = b(1 − u)/u.
func TestDutyCycleFormula(t *testing.T) {
	for _, c := range []struct{ u, burstUs, packetUs, channel, covered float64 }{
		{0.1, 500, 296, 6, 10}, {0.5, 2000, 2120, 1, 9}, {0.8, 5000, 80, 11, 9}, {1, 1000, 296, 13, 8}, {0, 1000, 296, 6, 10},
	} {
		r := mustRun(t, Scenario{Duration: Seconds(200), Networks: []Network{
			{Interval: Ms(10), Packets: []Time{Us(c.packetUs)}}, wifiOn(int(c.channel), c.u, Us(c.burstUs)),
		}}, Options{})
		hit := 1 - (1-c.u)*math.Exp(-c.packetUs*c.u/(c.burstUs*(1-c.u)))
		share := c.covered / 37
		wantAbout(t, "the packet rate", r.Networks[0].PacketRate, hit*share, 1e-4+4*share*math.Sqrt(hit*(1-hit)/(20000*share)))
		wantAbout(t, "the duty", figure(t, &r.Networks[1], "wifi_air_share"), c.u, 0.005)
		if !math.IsNaN(r.Networks[1].EventRate) {
			t.Errorf("Wi-Fi has the rate %v, though its losses are not computed", r.Networks[1].EventRate)
		}
	}
}

func TestWiFiHasAlwaysBeenRunning(t *testing.T) {
	r, err := NewRunner(Scenario{Duration: Us(1), Networks: []Network{wifiOn(6, 0.3, Ms(5))}}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	sum := 0.0
	for trial := range uint64(2000) {
		var result *Result
		if result, err = r.Run(context.Background(), trial); err != nil {
			t.Fatal(err)
		}
		sum += figure(t, &result.Networks[0], "wifi_air_share")
	}
	wantAbout(t, "the duty at time 0", sum/2000, 0.3, 0.035)
}

func TestBeaconsKeepTheirGrid(t *testing.T) {
	for rate, air := range map[float64]Time{1: Us(2592), 6: Us(424)} {
		n := wifiOn(1, 0, Ms(3))
		n.Beacons, n.BeaconMbitS = 1, rate
		starts := func() (list []Time) {
			_, packets := traced(t, Scenario{Duration: Ms(10240), Networks: []Network{n}})
			for _, p := range packets {
				if p.End.Sub(p.Start) == air && p.isWiFi() && p.FrequencyMHz == 2412 {
					list = append(list, p.Start)
				}
			}
			return list
		}
		grid := starts()
		n.Duty = Chance(0.5)
		busy, late := starts(), 0
		if len(grid) != 100 || len(busy) != 100 {
			t.Fatalf("%d and %d beacons of %v, want 100", len(grid), len(busy), air)
		}
		for i, start := range busy {
			if delay := start.Sub(grid[i]); grid[i].Sub(grid[0]) != Us(102400).Mul(int64(i)) || delay.Ticks() < 0 || delay.Compare(Ms(3)) > 0 {
				t.Fatalf("beacon %d is due at %v, and comes at %v", i, grid[i], start)
			} else if delay.Ticks() > 0 {
				late++
			}
		}
		wantAbout(t, "the number of late beacons", float64(late), 50, 20)
	}
}

func TestAvoidWiFi(t *testing.T) {
	s := Scenario{Duration: Seconds(5), Networks: []Network{
		{Protocol: BLE, Interval: Ms(10), AvoidWiFi: []int{1, 6, 11}}, wifiOn(1, 1, Ms(9)), wifiOn(6, 1, Ms(9)), wifiOn(11, 1, Ms(9)),
	}}
	s.Networks[2].Name, s.Networks[3].Name = "b", "c"
	r, packets := traced(t, s)
	var used []int
	for _, p := range packets {
		if !p.isWiFi() {
			used = append(used, p.Channel)
		}
	}
	slices.Sort(used)
	if used = slices.Compact(used); !slices.Equal(used, []int{9, 10, 21, 22, 23, 33, 34, 35, 36}) || r.Networks[0].EventRate != 0 {
		t.Errorf("it uses %v, and has the rate %v", used, r.Networks[0].EventRate)
	}
}

// At equal distances, Wi-Fi that is 20 dB stronger takes the 11 channels up to 10 MHz from it. From 10 times as far, it takes none.
func TestWiFiWithPlaces(t *testing.T) {
	for distance, want := range map[float64]float64{1: 11.0 / 37, 10: 0} {
		wifi := wifiOn(11, 1, Ms(5))
		wifi.DeviceAt, wifi.TxPowerDBm = &Point{Y: Metres(distance)}, 20
		link := Network{Interval: Ms(10), Packets: []Time{Us(296)}, CentralAt: &Point{X: 1}, PeripheralAt: &Point{}}
		r := mustRun(t, Scenario{Duration: Ms(370), Networks: []Network{link, wifi}}, Options{})
		wantAbout(t, "the rate", r.Networks[0].EventRate, want, 1e-12)
	}
}

func TestWiFiGivesWayOnItsOwnRadio(t *testing.T) {
	for _, controller := range []Controller{NoController, Zephyr, NimBLE, Nordic} {
		wifi := wifiOn(6, 0.3, Ms(2))
		wifi.Device = "chip"
		link := Network{Protocol: BLE, Central: "chip", Interval: Ms(30), Uplink: Traffic{Bytes: 150, Every: Ms(30)}}
		r := mustRun(t, Scenario{Duration: Seconds(20), Controller: controller, Networks: []Network{link, wifi}}, Options{})
		wantAbout(t, "the link's loss", r.Networks[0].LossRate, 0, 0)
		wantAbout(t, "the duty", figure(t, &r.Networks[1], "wifi_air_share"), 0.3, 0.02)
	}
}

func TestWiFiWaitsForItsScanner(t *testing.T) {
	for _, controller := range []Controller{NoController, Zephyr, NimBLE, Nordic} {
		wifi := wifiOn(13, 1, Ms(2))
		wifi.Device = "chip"
		r := mustRun(t, Scenario{Duration: Seconds(20), Controller: controller, Networks: []Network{
			wifi, {Kind: Scanner, Device: "chip", Interval: Ms(100), Window: Ms(30)}, {Protocol: BLE, Central: "chip", Interval: Ms(1000)},
			{Kind: Advertiser, Device: "chip", Interval: Seconds(2)},
		}}, Options{})
		// The scan takes 30%, and a controller may claim the radio up to 2 ms before each window.
		wantAbout(t, "the duty under "+string(controller), figure(t, &r.Networks[0], "wifi_air_share"), 0.685, 0.015)
		if d := r.Devices[0]; d.SendingShare+d.ListeningShare > d.ReservedShare+1e-9 {
			t.Errorf("under %s: got %+v", controller, d)
		}
	}
}

// Channel 13 covers one of the three advertising channels.
func TestWiFiHidesAdvertisers(t *testing.T) {
	r := mustRun(t, Scenario{Networks: []Network{
		{Kind: Advertiser, Interval: Ms(100)}, {Kind: Scanner, Interval: Seconds(1), Window: Seconds(1)}, wifiOn(13, 1, Ms(100)),
	}}, Options{})
	wantAbout(t, "the heard rate", figure(t, &r.Networks[0], "heard_rate"), 2.0/3, 0.02)
}

func TestExplainDoesNotLockWiFi(t *testing.T) {
	s := Scenario{Duration: Seconds(2), Networks: []Network{{Name: "link", Interval: Ms(10)}, wifiOn(6, 0.5, Ms(1))}}
	e, err := Explain(context.Background(), s, Options{Network: "link"})
	if err != nil {
		t.Fatal(err)
	}
	if c := e.Links[0].Culprits; len(c) != 1 || c[0].Relation != Scattered || c[0].LossRate != e.Links[0].LossRate || strings.Contains(c[0].Words, "%") {
		t.Errorf("got %+v", e.Links[0])
	}
}

func TestBadInputOfOtherKinds(t *testing.T) {
	duty := Chance(0.1)
	for want, n := range map[string]Network{
		"channel: 36 is outside Wi-Fi's channels 1..14 on 2.4 GHz; the nearest legal value is 14": {Kind: WiFi, Channel: 36, Duty: duty},
		"duty: is required":                        {Kind: WiFi, Channel: 1},
		"duty: 20 is not a share":                  {Kind: WiFi, Channel: 1, Duty: Chance(20)},
		"the nearest legal value is 10us":          {Kind: WiFi, Channel: 1, Duty: duty, Burst: Us(0)},
		"beacon_bytes: needs beacons":              {Kind: WiFi, Channel: 1, Duty: duty, BeaconBytes: 200},
		"the nearest legal value is 5.5":           {Kind: WiFi, Channel: 1, Beacons: 1, BeaconMbitS: 5},
		"duty: does not apply to the kind link":    {Interval: Ms(10), Duty: duty},
		"avoid_wifi: leaves fewer than two":        {Interval: Ms(10), AvoidWiFi: []int{1}, ChannelMap: []int{0, 1, 9}},
		"avoid_wifi: needs BLE's 37":               {Protocol: ANT, Profile: HeartRate, AvoidWiFi: []int{11}},
		"meets others by frequency":                {Interval: Ms(10), Channels: 79},
		"channel: 6 is outside 11..26":             {Kind: IEEE802154, Interval: Ms(10), Channel: 6},
		"the nearest legal value is 127":           {Kind: IEEE802154, Interval: Ms(10), Channel: 11, PayloadBytes: []int{200}},
		"the nearest legal value is 20ms":          {Kind: IEEE802154, Interval: Ms(22), TSCH: true},
		"channel: is for a link that stays":        {Kind: IEEE802154, Slotframe: 7, Channel: 11},
		"channel_offset: 4 is outside 0..3":        {Kind: IEEE802154, Slotframe: 7, HoppingSequence: []int{15, 25, 26, 20}, ChannelOffset: Int(4)},
		"retries: needs acknowledgements":          {Kind: IEEE802154, Interval: Ms(10), Channel: 11, NoAck: true, Retries: 1},
		"48_2_1, 48_2_2":                           {Kind: Stream, Preset: "48_2"},
		"sdu_bytes: is required":                   {Kind: Stream, Interval: Ms(10)},
		"the nearest legal value is 5ms":           {Kind: Stream, Interval: Ms(4), SDUBytes: 40},
		"does not suit the preset 16_2_1":          {Kind: Stream, Preset: "16_2_1", Interval: Ms(7.5)},
		"the nearest legal value is 3":             {Kind: Broadcast, Preset: "48_4_1", Streams: 4},
		"streams: sending each frame once":         {Kind: Broadcast, Preset: "48_4_1", Streams: 20},
		"nse: 5 is not a multiple of bn":           {Kind: Broadcast, Interval: Ms(20), SDUBytes: 40, BN: 2, NSE: 5},
		"pto: must be at least 1":                  {Kind: Broadcast, Interval: Ms(10), SDUBytes: 40, NSE: 4, IRC: 2},
		"irc: 5 is outside 1..4":                   {Kind: Broadcast, Interval: Ms(10), SDUBytes: 40, NSE: 4, IRC: 5},
		"ft: does not apply to the kind broadcast": {Kind: Broadcast, Preset: "16_2_1", FT: 2},
		"device: is another name for central":      {Kind: Broadcast, Preset: "16_2_1", Device: "a", Central: "b"},
	} {
		if err := (Scenario{Networks: []Network{n, wifiOn(6, 0.1, Ms(1))}}).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
