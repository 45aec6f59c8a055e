package engine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

func tags(count int, intervalMs float64) Network {
	return Network{Name: "tag", Kind: Advertiser, Count: count, Interval: Ms(intervalMs)}
}

func scan(windowMs, intervalMs float64) Network {
	return Network{Name: "scan", Kind: Scanner, Window: Ms(windowMs), Interval: Ms(intervalMs)}
}

func with(n Network, change func(*Network)) Network {
	change(&n)
	return n
}

func over(duration Time, networks ...Network) Scenario {
	return Scenario{Duration: duration, Networks: networks}
}

// near holds a figure to a value, within a share of that.
func near(t *testing.T, n *NetworkResult, name string, want, share float64) {
	t.Helper()
	if got := figure(t, n, name); !(math.Abs(got-want) <= share*want+1e-9) {
		t.Errorf("%s has %s %.6g, want %.6g", n.Name, name, got, want)
	}
}

// meanOf returns that of a measure over the copies of the first network.
func meanOf(t *testing.T, s Scenario, name string) (mean float64) {
	t.Helper()
	r := mustRun(t, s, Options{Network: s.Networks[0].Name})
	for i := range r.Networks {
		mean += figure(t, &r.Networks[i], name) / float64(len(r.Networks))
	}
	return mean
}

// The values are in milliseconds, from two simulators that were written apart from this one. Blender (MSWiM 2022) is one of them.
func TestPublishedDiscoveryTimes(t *testing.T) {
	oneChannel := func(intervalMs, delayMs, loss float64) Network {
		return with(tags(1, intervalMs), func(n *Network) {
			n.PayloadBytes, n.AdvertisingChannels, n.Delay, n.DelayMax, n.BackgroundLoss = []int{0}, []int{37}, Ms(0), Ms(delayMs), Chance(loss)
		})
	}
	on37 := func(windowMs, everyMs float64) Network { return scan(windowMs, everyMs/3) }
	threeChannels := func(intervalMs float64) Network {
		return with(tags(1, intervalMs), func(n *Network) { n.ChannelGap = Us(368) })
	}
	preset := func(p Preset) Network { return Network{Kind: Scanner, Preset: p} }
	for i, c := range []struct {
		tag, scanner                 Network
		mean, p95, p99, worst, never float64
	}{
		{oneChannel(1860, 0, 0), on37(512, 5120), 9855, 19339, 0, 20460, 0},
		{oneChannel(1860, 10, 0), on37(512, 5120), 9767, 19328, 0, 0, 0},
		{oneChannel(1860, 10, 0.3), on37(512, 5120), 17828, 50633, 0, 0, 0},
		{oneChannel(1000, 10, 0), on37(512, 5120), 10556, 29391, 0, 0, 0},
		{oneChannel(2000, 10, 0), on37(60, 600), 25034, 59727, 0, 0, 0},
		{oneChannel(2000, 0, 0), on37(30, 300), 3000, 0, 0, 6000, 0.7},
		{oneChannel(100, 0, 0), on37(140, 1400), 662, 0, 0, 1400, 0},
		{threeChannels(100), preset("android_low_latency"), 54.2, 101, 106, 0, 0},
		{threeChannels(100), preset("android_low_power"), 667, 1296, 1356, 0, 0},
		{threeChannels(1000), preset("android_low_power"), 6549, 17490, 23157, 0, 0},
		{threeChannels(1000), preset("android_balanced"), 2149, 4656, 4968, 0, 0},
		{threeChannels(1022.5), preset("ios_find_my"), 7226, 21666, 32978, 0, 0},
		{threeChannels(1000), preset("esphome"), 8862, 28818, 46497, 0, 0},
		{threeChannels(1000), preset("windows"), 16422, 51595, 74286, 0, 0},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			n := &mustRun(t, over(Time{}, c.tag, c.scanner), Options{}).Networks[0]
			for name, want := range map[string]float64{"mean": c.mean, "p95": c.p95, "p99": c.p99, "max": c.worst} {
				if want > 0 {
					near(t, n, "discovery_"+name, want/1000, 0.03)
				}
			}
			near(t, n, "never_found_share", c.never, 0.01)
		})
	}
}

// A packet survives with the chance (1 − 2d/(Ta + 5 ms))^(N−1).
func TestDensityOfAdvertisers(t *testing.T) {
	for _, c := range []struct {
		count             int
		intervalMs, wants float64
	}{{10, 100, 0.9374}, {100, 100, 0.4909}, {200, 100, 0.2392}, {1000, 100, 0.0008}, {10, 1000, 0.9933}, {100, 1000, 0.9286}, {200, 1000, 0.8616}, {1000, 1000, 0.4734}} {
		var got float64
		const draws = 10 // since neighbours in time stay neighbours for long
		for seed := range uint64(draws) {
			s := over(Ms(c.intervalMs*1e4/float64(c.count)), tags(c.count, c.intervalMs), scan(10240, 10240))
			s.Seed = seed
			got += meanOf(t, s, "heard_rate") / draws
		}
		if math.Abs(got-c.wants) > 0.012 {
			t.Errorf("of %d advertisers at %v ms, %.4f of the events are heard, want %v", c.count, c.intervalMs, got, c.wants)
		}
	}
}

// All times are whole steps of 8 µs and the offsets lie between those, so that a few phases stand exactly for all.
func TestExactDiscoveryEqualsSimulation(t *testing.T) {
	for seed := range uint64(24) {
		g := rand.New(rand.NewPCG(seed, 12))
		const stepUs = 8
		unit := 25 + g.IntN(25)
		scanUnits, tagUnits := 13+g.IntN(30), 100+g.IntN(200)
		steps := func(n int) Time { return Us(float64(stepUs * n)) }
		tag := with(tags(1, 0), func(n *Network) {
			n.Interval, n.Delay, n.PayloadBytes, n.ChannelGap = steps(unit*tagUnits), Ms(0), []int{g.IntN(32)}, steps(g.IntN(300))
			n.AdvertisingChannels = [][]int{nil, nil, {38}, {37, 39}}[g.IntN(4)]
		})
		if seed%2 == 0 { // near a peak
			tag.Interval = steps(unit * scanUnits * (8 + g.IntN(3)))
		}
		scanner := with(scan(0, 0), func(n *Network) {
			n.Interval, n.Window, n.Offset, n.BlindPerWindow = steps(unit*scanUnits), steps(313+g.IntN(unit*scanUnits-312)), Ms(0), steps(g.IntN(2)*250)
		})
		exact := mustRun(t, over(Time{}, tag, scanner), Options{Method: Exact})
		cycle := 3 * unit * scanUnits
		phases := gcd(cycle, int(math.Round(tag.Interval.Us()/stepUs)))
		var found, mean, longest, heard float64
		for phase := range phases {
			tag.Offset = steps(phase).Add(Us(stepUs / 2))
			n := &mustRun(t, over(tag.Interval.Mul(int64(cycle/phases)), tag, scanner), Options{Method: Events}).Networks[0]
			heard += figure(t, n, "heard_rate") / float64(phases)
			if figure(t, n, "never_found_share") == 0 {
				found, mean, longest = found+1, mean+figure(t, n, "discovery_mean_s"), max(longest, figure(t, n, "discovery_max_s"))
			}
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			n := &exact.Networks[0]
			if never := figure(t, n, "never_found_share"); exact.Method != Exact || !exact.Exact || math.Abs(never+found/float64(phases)-1) > 1e-6 {
				t.Errorf("by %s, %v are never found; simulation finds %v of %d", exact.Method, never, found, phases)
			}
			near(t, n, "heard_rate", heard, 1e-5)
			if found > 0 {
				near(t, n, "discovery_mean_s", mean/found, 1e-4)
			}
			// A window can begin within the longest gap, and a single tick at the edge of an arc can have a longer one.
			if found > 0 && figure(t, n, "discovery_max_s") < longest-1e-9 {
				t.Errorf("the longest wait is %v, but simulation has %v", figure(t, n, "discovery_max_s"), longest)
			}
		})
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func TestLongRunEqualsALongSimulation(t *testing.T) {
	second := with(scan(20, 73.125), func(n *Network) { n.Name = "second" })
	for _, controller := range []Controller{"", Zephyr, NimBLE, Nordic} {
		for _, scanners := range [][]Network{{scan(2.5, 10)}, {scan(5, 5)}, {scan(11.25, 60), second}} {
			s := over(Time{}, append([]Network{tags(1, 50)}, scanners...)...)
			s.Controller, s.BackgroundLoss = controller, 0.2
			long := &mustRun(t, s, Options{}).Networks[0]
			s.Duration = Seconds(1000)
			plain := &mustRun(t, s, Options{}).Networks[0]
			for _, name := range []string{"heard_rate", "discovery_mean_s", "discovery_p95_s"} {
				near(t, long, name, figure(t, plain, name), 0.06)
			}
		}
	}
}

func TestWaitsThatOutlastTheWindowCount(t *testing.T) {
	locked := func(offsetMs float64) Scenario {
		tag := with(tags(1, 1000), func(n *Network) { n.Delay, n.Offset = Ms(0), Ms(offsetMs) })
		return over(Seconds(10), tag, with(scan(30, 100), func(n *Network) { n.Offset = Ms(0) }))
	}
	r := mustRun(t, locked(50), Options{})
	near(t, &r.Networks[0], "never_found_share", 1, 0)
	near(t, &r.Networks[0], "discovery_max_s", 20, 0)
	wantNote(t, r, "some waits do not end")
	if _, judgement := (Limit{Measure: "discovery_p95_s", Value: 60}).Judge(&r.Networks[0], r.Window); judgement != Unfinished {
		t.Errorf("a tag that is never found is judged as %s", judgement)
	}

	// The one hearing within the window is at 0.5 s, and the next at 15.5 s.
	s := locked(500)
	s.Networks[1].Interval, s.Networks[1].Window = Seconds(5), Ms(600)
	s.Networks[0].AdvertisingChannels = []int{37}
	r = mustRun(t, s, Options{})
	near(t, &r.Networks[0], "never_found_share", 0, 0)
	near(t, &r.Networks[0], "discovery_mean_s", (0.5*0.25+9.5*10.25)/10, 1e-3)
	near(t, &r.Networks[0], "discovery_max_s", 15, 1e-9)
	wantNote(t, r, "rest on few waits")
}

func TestAPeakEndsButIsUncertain(t *testing.T) {
	r := mustRun(t, over(Time{}, tags(1, 1395), scan(140, 1400)), Options{})
	near(t, &r.Networks[0], "never_found_share", 0, 0)
	wantNote(t, r, "rest on few waits")
}

func TestNordicPacksAScanAfterItsLinks(t *testing.T) {
	for intervalMs, fits := range map[float64]bool{43.75: true, 41.25: false} {
		links := Network{Name: "link", Count: 3, Protocol: BLE, Central: "hub", Interval: Ms(intervalMs), EventLength: Ms(3.75)}
		s := over(Seconds(5), links, with(scan(31, intervalMs), func(n *Network) { n.Device = "hub" }))
		s.Controller = Nordic
		if lost := lostIn(t, s, 10); (lost == 0) != fits {
			t.Errorf("at %v ms, %d events are lost", intervalMs, lost)
		}
		if fits {
			near(t, mustRun(t, s, Options{}).Network("scan"), "listen_share", 31/43.75, 0.01)
		}
	}
}

func TestAContinuousScanGivesWayToALink(t *testing.T) {
	for controller, mostBlocked := range map[Controller]float64{NoController: 0, Nordic: 0, NimBLE: 0.01, Zephyr: 0.51} {
		link := Network{Name: "link", Protocol: BLE, Central: "proxy", Interval: Ms(30), SupervisionTimeout: Seconds(6)}
		s := over(Seconds(60), link, with(scan(1100, 1100), func(n *Network) { n.Device = "proxy" }))
		s.Controller = controller
		r := mustRun(t, s, Options{})
		blocked, listens := figure(t, &r.Networks[0], "blocked_rate"), figure(t, &r.Networks[1], "listen_share")
		if r.Networks[0].Drops > 0 || blocked > mostBlocked || listens < 0.95 || listens > 0.99 {
			t.Errorf("under %s the link has %v blocked and %d drops, and the scanner listens for %v", controller, blocked, r.Networks[0].Drops, listens)
		}
		if controller == Zephyr { // as in its recordings
			wantNote(t, r, "blocks the radio's links for whole intervals")
		}
	}
}

func TestAScanSendsNothing(t *testing.T) {
	r := mustRun(t, over(Seconds(60), Network{Protocol: BLE, Interval: Ms(30)}, with(scan(90, 100), func(n *Network) { n.Device = "proxy" })), Options{})
	near(t, &r.Networks[0], "loss_rate", 0, 0)
	near(t, &r.Networks[1], "listen_share", 0.9, 1e-9)
}

func TestNoBeaconIsLostForGood(t *testing.T) {
	s := over(Seconds(600), tags(100, 1285))
	r := mustRun(t, s, Options{})
	for _, n := range r.Networks {
		if n.PacketRate > 0.3 || n.LongestOutageEvents > 8 {
			t.Errorf("%s loses %v of its packets, and %d events in a row", n.Name, n.PacketRate, n.LongestOutageEvents)
		}
	}
	if mean := meanOf(t, s, "packet_rate"); math.Abs(mean-0.056) > 0.008 {
		t.Errorf("the mean loss is %v, want 5.6%%", mean)
	}
	wantNote(t, r, "Nobody listens")
}

func active(n *Network) { n.Active = Switch(true) }

func TestActiveScanning(t *testing.T) {
	tag := with(tags(1, 100), func(n *Network) { n.Scannable, n.Offset = true, Ms(1) })
	scanner := with(with(scan(10240, 10240), active), func(n *Network) { n.Offset = Ms(0) })
	_, packets := traced(t, over(Ms(50), tag, scanner))
	var got []string
	for _, p := range packets {
		got = append(got, fmt.Sprint(p.PDU, p.To, " ", p.Channel, " ", p.Start.Us()))
	}
	if want := "ADV_SCAN_IND 37 1000, SCAN_REQtag 37 1526, SCAN_RSP 37 1852, ADV_SCAN_IND 38 2378, ADV_SCAN_IND 39 3122"; strings.Join(got, ", ") != want {
		t.Errorf("got %v, want %s", got, want)
	}

	// Two scanners on one channel destroy each other's requests, until they back off.
	scanner.Count = 2
	s := over(Seconds(100), tag, scanner)
	r := mustRun(t, s, Options{})
	if unanswered := figure(t, &r.Networks[1], "unanswered_rate"); unanswered < 0.02 || unanswered > 0.6 || figure(t, &r.Networks[0], "unfinished_share") > 0 {
		t.Errorf("with backoff, %v of the requests are unanswered", unanswered)
	}
	s.Controller = Zephyr
	r = mustRun(t, s, Options{})
	near(t, &r.Networks[1], "unanswered_rate", 1, 0)
	wantNote(t, r, "see unfinished_share")
}

func TestTimeToConnect(t *testing.T) {
	for extended, afterUs := range map[bool]float64{false: 150 + 352 + 1250, true: 150 + 352 + 2500} {
		tag := with(tags(1, 100), func(n *Network) { n.Connectable, n.Extended = true, extended })
		n := &mustRun(t, over(Seconds(100), tag, Network{Kind: Scanner, Preset: "android_connecting"}), Options{}).Networks[0]
		near(t, n, "connect_mean_s", figure(t, n, "discovery_mean_s")+afterUs/1e6, 1e-4)
	}
}

func TestExtendedAndPeriodicAdvertising(t *testing.T) {
	tag := with(tags(1, 200), func(n *Network) {
		n.PayloadBytes, n.PHY, n.PeriodicInterval, n.PeriodicPayload, n.ChannelMap = []int{600}, PHY2M, Ms(50), Int(100), []int{3, 4}
	})
	for _, controller := range []Controller{NoController, Zephyr, NimBLE, Nordic} {
		s := over(Seconds(100), tag, scan(10240, 10240))
		s.Controller = controller
		r, packets := traced(t, s)
		bytes, counts := map[string]int{}, map[string]int{}
		for _, p := range packets {
			bytes[p.PDU], counts[p.PDU] = bytes[p.PDU]+p.PayloadBytes, counts[p.PDU]+1
			if p.Collided || (p.Channel > 4) != (p.PDU == "ADV_EXT_IND") {
				t.Fatalf("under %s: %+v", controller, p)
			}
		}
		// The headers take 28 + 3, 4 + 3 and 4 bytes.
		n := &r.Networks[0]
		if controller == NoController && (bytes["AUX_ADV_IND"]+bytes["AUX_CHAIN_IND"] != 642*int(n.Events) || counts["AUX_SYNC_IND"] != 2000 || len(packets) != int(n.Packets)) {
			t.Errorf("%d events have %v packets and %v bytes", n.Events, counts, bytes)
		}
		if loss, wait := figure(t, n, "periodic_loss_rate"), figure(t, n, "sync_mean_s")-figure(t, n, "discovery_mean_s"); loss > 0.04 || wait < 0.018 || wait > 0.032 {
			t.Errorf("under %s, %v of the periodic packets are lost, and the sync takes %v s more than discovery", controller, loss, wait)
		}
	}

	// A link on its two data channels takes auxiliary packets, but no legacy one.
	link := Network{Protocol: BLE, Interval: Ms(7.5), PayloadBytes: []int{251, 251}, ChannelMap: []int{3, 4}}
	extended := with(tags(1, 20), func(n *Network) { n.Extended, n.ChannelMap = true, []int{3, 4} })
	near(t, &mustRun(t, over(Seconds(100), tags(1, 20), link, scan(10240, 10240)), Options{}).Networks[0], "heard_rate", 1, 0.001)
	near(t, &mustRun(t, over(Seconds(100), extended, link, scan(10240, 10240)), Options{}).Networks[0], "heard_rate", 1-(4.326+0.408)/7.5/2, 0.03)

	coded := with(tags(1, 100), func(n *Network) { n.Extended, n.PHY = true, PHYCodedS8 })
	for phy, heard := range map[PHY]float64{PHY1M: 0, PHYCodedS8: 1} {
		near(t, &mustRun(t, over(Seconds(5), coded, with(scan(10240, 10240), func(n *Network) { n.PHY = phy })), Options{}).Networks[0], "heard_rate", heard, 0.03)
	}
}

func TestEachScannerHearsAtItsOwnPlace(t *testing.T) {
	tag := func(name string, x float64) Network {
		return Network{Name: name, Kind: Advertiser, Interval: Ms(100), Delay: Ms(0), Offset: Ms(1), DeviceAt: At(x, 0)}
	}
	gateway := func(name string, x float64) Network {
		return Network{Name: name, Kind: Scanner, Interval: Seconds(1), Offset: Ms(0), DeviceAt: At(x, 0)}
	}
	s := over(Seconds(10), tag("near", 1), tag("far", 20), gateway("a", 0))
	for _, farHeard := range []float64{0, 1} {
		r := mustRun(t, s, Options{})
		near(t, &r.Networks[0], "heard_rate", 1, 0)
		near(t, &r.Networks[1], "heard_rate", farHeard, 0)
		near(t, &r.Networks[1], "packet_rate", 1-farHeard, 0)
		s.Networks = append(s.Networks, gateway("b", 21))
	}
}

func TestBlindTimes(t *testing.T) {
	first := with(tags(1, 100), func(n *Network) { n.Delay, n.Offset = Ms(0), Ms(5) })
	second := with(first, func(n *Network) { n.Name, n.Offset = "second", Ms(6) })
	for blindUs, heard := range map[float64]float64{624: 1, 625: 0} {
		scanner := with(scan(50, 100), func(n *Network) { n.Offset, n.BlindPerWindow, n.BlindPerPacket = Ms(0), Ms(1), Us(blindUs) })
		r := mustRun(t, over(Seconds(3), first, second, scanner), Options{})
		near(t, &r.Networks[1], "heard_rate", heard, 0)
		near(t, &r.Networks[2], "listen_share", (49-blindUs/1000*(1+heard))/100, 1e-9)
	}
}

// randomAudience mixes all forms of advertising and scanning, on radios that they share with each other and with links.
func randomAudience(g generator) Scenario {
	s := Scenario{Seed: g.Uint64(), Duration: Seconds(2), Controller: pick(g, "", NoController, Zephyr, NimBLE, Nordic), BackgroundLoss: pick(g, 0, 0.1)}
	s.Room = pick(g, Room{}, Room{10, 10})
	for i := range 1 + g.IntN(3) {
		s.Networks = append(s.Networks,
			Network{Kind: Scanner, Device: fmt.Sprint("d", i), Interval: Ms(pick(g, 10., 30, 100)), Window: pick(g, Time{}, Ms(10), Ms(2.5)),
				Active: Switch(g.IntN(2) == 0), Initiator: Switch(g.IntN(3) == 0), BlindPerPacket: pick(g, Time{}, Us(300))},
			Network{Protocol: BLE, Central: fmt.Sprint("d", g.IntN(2)), Peripheral: pick(g, "", "d2"), Interval: Ms(pick(g, 7.5, 30, 50)),
				Uplink: pick(g, Traffic{}, Saturated()), SupervisionTimeout: Ms(200)})
	}
	for range 1 + g.IntN(5) {
		n := pick(g, Network{}, Network{Scannable: true}, Network{Connectable: true}, Network{Extended: true, PayloadBytes: []int{700}}, Network{Extended: true, Connectable: true},
			Network{Extended: true, Scannable: true}, Network{PeriodicInterval: Ms(15)}, Network{Delay: Ms(0)})
		n.Kind, n.Count, n.Device, n.Preset = Advertiser, 1+g.IntN(3), pick(g, "", "", "d0", "d1"), pick[Preset](g, "esphome", "zephyr_fast_1")
		s.Networks = append(s.Networks, n)
	}
	return s
}

func TestRandomAdvertisingKeepsItsRules(t *testing.T) {
	seeds(t, 80, func(t *testing.T, g generator) {
		s := randomAudience(g)
		r, packets := traced(t, s)
		drawn, err := s.Draw(0)
		if err != nil || drawn.HasDraws() {
			t.Fatalf("the drawn scenario is open, or %v", err)
		}
		if again := mustRun(t, drawn, Options{Trial: 7}); !reflect.DeepEqual(countsOf(again), countsOf(r)) || !reflect.DeepEqual(again.Devices, r.Devices) {
			t.Errorf("the drawn scenario gives\n%v\nand not\n%v", again, r)
		}
		last := &r.Networks[len(r.Networks)-1]
		if alone := &mustRun(t, s, Options{Network: last.Name}).Networks[0]; !reflect.DeepEqual(alone.figures, last.figures) {
			t.Errorf("%s has other figures as the only network of interest", last.Name)
		}
		sent, busyUntil, device := map[string]int64{}, map[string]Time{}, map[string]string{}
		for _, n := range drawn.Networks {
			if n.Kind == Advertiser {
				device[n.Name] = n.Device
			}
		}
		for _, p := range packets {
			sent[p.Network]++
			if d := device[p.Network]; d != "" && p.Start.Compare(busyUntil[d]) < 0 {
				t.Fatalf("%s sends two packets at %v", d, p.Start)
			} else {
				busyUntil[d] = p.End
			}
		}
		for _, n := range r.Networks {
			if sent[n.Name] != n.Packets {
				t.Errorf("%s counts %d packets, but sends %d", n.Name, n.Packets, sent[n.Name])
			}
		}
	})
}

func TestBadAdvertisingNamesTheWayOut(t *testing.T) {
	tag, scanner := tags(1, 100), scan(30, 60)
	for want, n := range map[string]Network{
		"interval: 10ms is not legal in BLE":                       tags(1, 10),
		"the nearest legal value is 101.25ms":                      with(tags(1, 101), func(n *Network) { n.Protocol = BLE }),
		"window: 70ms is longer than the interval; the nearest":    scan(70, 60),
		"the nearest legal value is 2.5ms":                         scan(1, 60),
		"40 bytes need extended: true":                             with(tag, func(n *Network) { n.PayloadBytes = []int{40} }),
		"phy: needs extended: true":                                with(tag, func(n *Network) { n.PHY = PHY2M }),
		"delay: 12ms is outside":                                   with(tag, func(n *Network) { n.Delay, n.DelayMax = Ms(0), Ms(12) }),
		"connectable or scannable, but not both":                   with(tag, func(n *Network) { n.Extended, n.Connectable, n.Scannable = true, true, true }),
		"the nearest legal value is 7.5ms":                         with(tag, func(n *Network) { n.PeriodicInterval = Ms(5) }),
		"window: does not apply to the kind advertiser, only to s": with(tag, func(n *Network) { n.Window = Ms(5) }),
		"latency: does not apply to the kind scanner, only to lin": with(scanner, func(n *Network) { n.Latency = 1 }),
		"device: does not apply to the kind link":                  {Interval: Ms(10), Device: "hub"},
		"did you mean windows?":                                    {Kind: Scanner, Preset: "Window"},
		"a radio can run only one":                                 with(scanner, func(n *Network) { n.Count, n.Device = 2, "hub" }),
	} {
		if err := over(Time{}, n).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	wantNote(t, mustRun(t, over(Seconds(1), scan(31, 60)), Options{}), "31.25ms for 31ms")
	wantNote(t, mustRun(t, over(Seconds(1), Network{Kind: Scanner, Preset: "iOS foreground"}), Options{}), "30ms every 40ms: unofficial")
}

func BenchmarkThousandAdvertisers(b *testing.B) {
	s := over(Seconds(600), tags(1000, 1000), scan(100, 100))
	for _, method := range []Method{Events, Sweep} {
		b.Run(string(method), func(b *testing.B) {
			var events int64
			for b.Loop() {
				events += mustRun(b, s, Options{Method: method}).EventsProcessed
			}
			b.ReportMetric(float64(b.Elapsed())/float64(events), "ns/event")
		})
	}
}
