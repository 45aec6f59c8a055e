package engine

import "testing"

func TestTSCHSlotsAndChannels(t *testing.T) {
	n := Network{Kind: IEEE802154, Slotframe: 7, ChannelOffset: Int(3), Offset: Ms(-140), Drift: PPM(0), PayloadBytes: []int{127}}
	_, packets := traced(t, Scenario{Duration: Ms(70 * 20), Networks: []Network{n}})
	if len(packets) != 40 {
		t.Fatalf("%d packets, want 40", len(packets))
	}
	for _, p := range packets {
		slot, at := 7*p.Event, Us(2120)
		if p.Number == 1 {
			at = Us(2120 + 4256 + 1000)
		} else if p.End.Sub(p.Start) != Us(4256) {
			t.Errorf("a full frame takes %v", p.End.Sub(p.Start))
		}
		if p.Channel != usualSequence[(slot+3)%16] || p.Start != Ms(10).Mul(slot-14).Add(at) || !p.isIEEE802154() {
			t.Errorf("got %+v", p)
		}
	}
}

func TestIEEE802154MeetsBLEByFrequency(t *testing.T) {
	for channel, covered := range map[int]float64{12: 1, 13: 2, 15: 1, 26: 0} {
		r := mustRun(t, Scenario{Duration: Ms(370), Networks: []Network{
			{Interval: Ms(10), Offset: Ms(0)}, {Kind: IEEE802154, Channel: channel, Interval: Ms(10), Offset: Ms(0), Drift: PPM(0)},
		}}, Options{})
		for _, n := range r.Networks {
			wantAbout(t, n.Name, n.EventRate, covered/37, 1e-12)
		}
	}
}

// A frame is lost when all its tries are, whether they follow at once or in later slots.
func TestRetries(t *testing.T) {
	for _, n := range []Network{{Channel: 15, Interval: Ms(20)}, {Slotframe: 1}} {
		n.Kind, n.Retries = IEEE802154, 2
		r := mustRun(t, Scenario{Duration: Seconds(400), BackgroundLoss: 0.4, Networks: []Network{n}}, Options{})
		wantAbout(t, "the frame loss", figure(t, &r.Networks[0], "frame_loss_rate"), 0.4*0.4*0.4, 0.007)
	}
}

func TestCSMA(t *testing.T) {
	// Two links that start together collide only when they draw the same one of 8 backoffs.
	pair := Network{Kind: IEEE802154, Count: 2, Channel: 20, Interval: Ms(100), Offset: Ms(0), Drift: PPM(0), CSMA: true, NoAck: true}
	r := mustRun(t, Scenario{Duration: Seconds(500), Networks: []Network{pair}}, Options{})
	wantAbout(t, "the rate", r.Networks[0].EventRate, 1.0/8, 0.02)

	// Wi-Fi of 20 dBm puts −75 dBm into the channel at 178 m.
	for distance, unsent := range map[Metres]int64{170: 10, 185: 0} {
		pair.Count, pair.Channel, pair.DeviceAt, pair.PeripheralAt = 1, 12, &Point{}, &Point{X: 1}
		wifi := wifiOn(1, 1, Ms(1))
		wifi.DeviceAt, wifi.TxPowerDBm = &Point{Y: distance}, 20
		n := mustRun(t, Scenario{Duration: Seconds(1), Networks: []Network{pair, wifi}}, Options{}).Networks[0]
		if n.PacketsUnsent != unsent || n.Packets != 10-unsent || figure(t, &n, "frame_loss_rate") != float64(unsent)/10 {
			t.Errorf("at %v m: got %+v", distance, n.Counts)
		}
	}
}
