package engine

import (
	"math"
	"strings"
	"testing"
)

func figure(t *testing.T, n *NetworkResult, name string) float64 {
	t.Helper()
	x, has := n.Value(name)
	if !has {
		t.Fatalf("%s has no %s", n.Name, name)
	}
	return x
}

func wantNote(t *testing.T, r *Result, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(r.Notes, "\n"), part) {
		t.Errorf("no note says %q: %q", part, r.Notes)
	}
}

func hub(controller Controller, links int, intervalMs float64) Scenario {
	return Scenario{Duration: Seconds(5), Controller: controller, Networks: []Network{
		{Name: "sensor", Count: links, Protocol: BLE, Central: "hub", Interval: Ms(intervalMs), SupervisionTimeout: Seconds(4)},
	}}
}

// lostIn returns the events that all networks lose in some trials.
func lostIn(t *testing.T, s Scenario, trials uint64) (lost int64) {
	t.Helper()
	r, err := NewRunner(s, Options{})
	for trial := uint64(0); trial < trials && err == nil; trial++ {
		var result *Result
		if result, err = r.Run(t.Context(), trial); err == nil {
			for _, n := range result.Networks {
				lost += n.EventsLost
			}
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return lost
}

// The first five are Nordic's measured figures, the sixth is stated in its scheduling guide, the next three are the
// S130's stated maxima, and the last two are Silicon Labs' figures for a radio without overhead.
func TestPublishedThroughputs(t *testing.T) {
	for _, c := range []struct {
		controller Controller
		link       Network
		kbitS      float64
	}{
		{Nordic, Network{Interval: Ms(50), DataLength: 251, Encrypted: true}, 702.8},
		{Nordic, Network{Interval: Ms(50), DataLength: 251, Encrypted: true, PHY: PHY2M}, 1327.5},
		{Nordic, Network{Interval: Ms(400), DataLength: 251, MTU: 498, PHY: PHY2M}, 1415.6},
		{Nordic, Network{Interval: Ms(7.5), Encrypted: true}, 192},
		{Nordic, Network{Interval: Ms(7.5), Encrypted: true, PHY: PHY2M}, 277.3},
		{Nordic, Network{Interval: Ms(7.5), PHY: PHY2M, Uplink: Saturated(), Downlink: Saturated()}, 11 * 160 / 7.5},
		{Nordic, Network{Interval: Ms(7.5), Encrypted: true, MaxPacketsPerEvent: 7}, 149.2},
		{Nordic, Network{Interval: Ms(7.5), Encrypted: true, MaxPacketsPerEvent: 3}, 63.9},
		{Nordic, Network{Interval: Ms(7.5), Encrypted: true, MaxPacketsPerEvent: 1}, 21.3},
		{NoController, Network{Interval: Ms(7.5), DataLength: 251, PHY: PHY2M}, 1041.066},
		{NoController, Network{Interval: Ms(12.5), DataLength: 251, PHY: PHY2M}, 1249.28},
	} {
		for _, direction := range []string{"uplink_kbit_s", "downlink_kbit_s"} {
			n := c.link
			if n.Protocol = BLE; direction == "uplink_kbit_s" {
				n.Uplink = Saturated()
			} else {
				n.Downlink = Saturated()
			}
			r := mustRun(t, Scenario{Duration: Seconds(6), Controller: c.controller, Networks: []Network{n}}, Options{})
			if got := figure(t, &r.Networks[0], direction); math.Abs(got/c.kbitS-1) > 0.005 {
				t.Errorf("%s of %+v is %v, want %v", direction, c.link, got, c.kbitS)
			}
		}
	}
}

func TestNordicPacksItsLinks(t *testing.T) {
	for _, c := range []struct {
		links                int
		lengthMs, intervalMs float64
		fits                 bool
	}{{8, 2.5, 20, true}, {9, 2.5, 20, false}, {20, 2.5, 50, true}, {20, 2.5, 48.75, false}, {3, 3.75, 11.25, true}, {1, 7.5, 7.5, true}} {
		s := hub(Nordic, c.links, c.intervalMs)
		s.Networks[0].EventLength = Ms(c.lengthMs)
		if lost := lostIn(t, s, 10); c.fits != (lost == 0) {
			t.Errorf("%+v: %d events are lost", c, lost)
		}
	}
	// Links of a multiple of the interval keep their places.
	s := hub(Nordic, 2, 20)
	s.Networks = append(s.Networks, Network{Name: "slow", Count: 2, Protocol: BLE, Central: "hub", Interval: Ms(60), EventLength: Ms(2.5)})
	if lost := lostIn(t, s, 10); lost != 0 {
		t.Errorf("%d events are lost", lost)
	}
}

func TestTheDefaultController(t *testing.T) {
	s := hub("", 8, 20)
	r := mustRun(t, s, Options{})
	if lost := lostIn(t, s, 20); lost != 0 || r.Controller != Zephyr || !r.ControllerAssumed {
		t.Errorf("eight idle links lose %d events under %q", lost, r.Controller)
	}
	wantNote(t, r, "Zephyr is assumed")
	wantNote(t, r, "Under nimble, sensor-")

	for what, change := range map[string]func(*Scenario){
		"none":     func(s *Scenario) { s.Controller = NoController },
		"a policy": func(s *Scenario) { s.Policy = FirstCome },
	} {
		bare := s
		change(&bare)
		r := mustRun(t, bare, Options{})
		if lostIn(t, bare, 20) == 0 || r.ControllerAssumed || r.Devices != nil {
			t.Errorf("with %s the links are placed", what)
		}
		wantNote(t, r, "follow the bare model")
	}
	if r := mustRun(t, hub("", 1, 20), Options{}); r.Controller != "" || len(r.Notes) > 0 {
		t.Errorf("one idle link has the controller %q and the notes %q", r.Controller, r.Notes)
	}
	if r := mustRun(t, hub("", 2, 100), Options{}); len(r.Notes) != 1 {
		t.Errorf("no other controller changes the verdict on two slow links, but the notes are %q", r.Notes)
	}
}

func TestDevicesCanDiffer(t *testing.T) {
	s := Scenario{Duration: Seconds(3), Controller: Zephyr, Networks: []Network{
		{Protocol: BLE, Central: "phone", Peripheral: "tag", CentralController: Nordic, Interval: Ms(50), DataLength: 251, Encrypted: true, Uplink: Saturated()},
	}}
	r := mustRun(t, s, Options{})
	// The central decides when to stop, so this is Nordic's figure.
	if got := figure(t, &r.Networks[0], "uplink_kbit_s"); r.Devices[0].Controller != Nordic || r.Devices[1].Controller != Zephyr || math.Abs(got-702.7) > 2 {
		t.Errorf("got %v kbit/s from %+v", got, r.Devices)
	}
}

func TestHowARadioSpendsItsTime(t *testing.T) {
	s := hub(Nordic, 4, 20)
	s.Networks[0].EventLength, s.Networks[0].Drift, s.Networks[0].Offset = Ms(2.5), PPM(0), Ms(0)
	r := mustRun(t, s, Options{})
	d, central := r.Devices[0], figure(t, &r.Networks[3], "central_reserved_share")
	if d.ReservedShare != 0.5 || central != 0.5 || d.LongestFree != Ms(10) || math.Abs(d.SendingShare-4*0.296/20) > 1e-12 || math.Abs(d.ListeningShare-4*0.296/20) > 1e-12 {
		t.Errorf("got %+v", d)
	}
	for i, n := range r.Networks {
		if n.Offset != Ms(2.5).Mul(int64(i)) {
			t.Errorf("copy %d has the offset %v", i, n.Offset)
		}
	}
}

func TestAnEventWithoutExtensionKeepsToItsReservation(t *testing.T) {
	for _, controller := range []Controller{Zephyr, NimBLE, Nordic, NoController} {
		r := mustRun(t, Scenario{Duration: Seconds(3), Controller: controller, Networks: []Network{
			{Protocol: BLE, Central: "c", Interval: Ms(30), EventLength: Ms(10), NoEventExtension: true, DataLength: 251, Uplink: Saturated()},
		}}, Options{})
		// Three or four pairs of 2,468 µs fit.
		if pairs := figure(t, &r.Networks[0], "uplink_kbit_s") * 30 / (244 * 8); pairs < 2.9 || pairs > 4.1 || r.Devices[0].ReservedShare > 0.335 {
			t.Errorf("under %s an event has %v pairs, and the radio is reserved for %v", controller, pairs, r.Devices[0].ReservedShare)
		}
	}
}

func TestBackgroundLoss(t *testing.T) {
	// One message in each event, and one try. It gets through when both packets of a pair do, or the reply alone is lost.
	const loss = 0.1
	s := Scenario{Duration: Minutes(2), Controller: Nordic, BackgroundLoss: loss, Networks: []Network{
		{Protocol: BLE, Interval: Ms(7.5), Downlink: Saturated(), MaxPacketsPerEvent: 1},
		{Interval: Ms(7.5), Channels: 40, ChannelMap: []int{39}},
		{Interval: Ms(7.5), Channels: 40, ChannelMap: []int{38}, BackgroundLoss: Chance(0)},
	}}
	r := mustRun(t, s, Options{})
	link, train := &r.Networks[0], &r.Networks[1]
	// A piece needs 1/(1 − loss) tries to arrive, and from then on 1/(1 − loss) replies to be acknowledged.
	tries := 2/(1-loss) - 1
	if got, want := figure(t, link, "downlink_kbit_s"), 160/7.5/tries; math.Abs(got/want-1) > 0.015 {
		t.Errorf("the link carries %v kbit/s, want %v", got, want)
	}
	if got, want := figure(t, link, "retransmissions")/float64(link.Events), 1-1/tries; math.Abs(got-want) > 0.01 {
		t.Errorf("%v of its packets are sent again, want %v", got, want)
	}
	if math.Abs(train.LossRate-0.19) > 0.01 || train.EventsCollided+link.EventsCollided+r.Networks[2].EventsLost != 0 {
		t.Errorf("the train has %+v", train.Counts)
	}
}

func TestTrafficThatDoesNotFitIsAFinding(t *testing.T) {
	s := Scenario{Duration: Seconds(20), Controller: Zephyr, Networks: []Network{
		{Name: "fast", Protocol: BLE, Interval: Ms(30), Uplink: KbitPerSecond(50_000), Downlink: Messages(20, Ms(100))},
	}}
	r := mustRun(t, s, Options{})
	n := &r.Networks[0]
	if figure(t, n, "uplink_overloaded") != 1 || figure(t, n, "downlink_overloaded") != 0 || figure(t, n, "uplink_backlog_messages") < 6e6 {
		t.Errorf("got %v", r)
	}
	wantNote(t, r, "The uplink of fast is offered more than it can carry")
	// Millions of messages wait, and take no memory.
	if allocations := testing.AllocsPerRun(1, func() { mustRun(t, s, Options{}) }); allocations > 1000 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestADropIsFinalAndFreesTheRadio(t *testing.T) {
	for _, controller := range []Controller{Zephyr, NimBLE, Nordic, NoController} {
		s := Scenario{Duration: Seconds(10), Controller: controller, Networks: []Network{
			{Name: "weak", Protocol: BLE, Central: "hub", Interval: Ms(30), Offset: Ms(1), SupervisionTimeout: Seconds(1), BackgroundLoss: Chance(0.999999), Uplink: Saturated()},
			{Name: "other", Protocol: BLE, Central: "hub", Interval: Ms(30), Offset: Ms(1.2)},
		}}
		var last Time
		r := mustRun(t, s, Options{OnEvent: func(e Event) error {
			if e.Network == "other" && e.Blocked {
				last = e.Start
			}
			return nil
		}})
		weak := r.Networks[0]
		if at := weak.FirstDrop.Seconds(); weak.Drops != 1 || at < 0.6 || at > 1.1 || weak.Events > 37 || last.IsZero() || last.Seconds() > at+0.1 {
			t.Errorf("under %s: %+v, and the other link is last blocked at %v", controller, weak.Counts, last)
		}
	}
}

func TestANTHoldsASharedRadioForItsSlot(t *testing.T) {
	s := Scenario{Duration: Minutes(10), Networks: []Network{
		{Name: "trainer", Protocol: ANT, Profile: FitnessEquipment, Central: "bike"}, {Name: "power", Protocol: ANT, Profile: Power, Central: "bike"},
	}}
	e, err := Explain(t.Context(), s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	// The two pass each other every 8182·8192/10 counts.
	if c := e.Links[0].Culprits[0]; c.Relation != Drifting || math.Abs(c.PeriodSeconds-204.55) > 0.3 || c.LongestOutage.Seconds() < 2 {
		t.Errorf("got %+v", c)
	}
	wantNote(t, mustRun(t, s, Options{}), "inferred")
	s.Controller = NoController
	if n := mustRun(t, s, Options{}).Networks[0]; n.LongestOutageEvents > 1 {
		t.Errorf("the bare model loses %d in a row", n.LongestOutageEvents)
	}
}

func TestBadControllerInput(t *testing.T) {
	for want, change := range map[string]func(*Scenario, *Network){
		`controller: "bluez" is not a controller`:             func(s *Scenario, _ *Network) { s.Controller = "bluez" },
		"max_data_length: 20 is outside":                      func(s *Scenario, _ *Network) { s.MaxDataLength = 20 },
		"background_loss: 2 is not a chance":                  func(s *Scenario, _ *Network) { s.BackgroundLoss = 2 },
		"payload: gives the same packets at every event":      func(_ *Scenario, n *Network) { n.PayloadBytes, n.Uplink = []int{0, 20}, Saturated() },
		"event_length: 25ms is longer than the interval":      func(_ *Scenario, n *Network) { n.EventLength = Ms(25) },
		"event_length: 100us is too short":                    func(_ *Scenario, n *Network) { n.EventLength = Us(100) },
		"data_length: 251 bytes are more than the controller": func(s *Scenario, n *Network) { s.MaxDataLength, n.DataLength = 27, 251 },
		"payload: 100 bytes are more than the controller":     func(s *Scenario, n *Network) { s.MaxDataLength, n.PayloadBytes = 27, []int{100, 0} },
		"payload: 100 bytes do not fit":                       func(_ *Scenario, n *Network) { n.DataLength, n.PayloadBytes = 27, []int{100, 0} },
		"the nearest legal value is 251":                      func(_ *Scenario, n *Network) { n.DataLength = 255 },
		"mtu: 20 is outside":                                  func(_ *Scenario, n *Network) { n.MTU = 20 },
		"uplink: needs protocol ble":                          func(_ *Scenario, n *Network) { n.Protocol, n.Uplink = "", Saturated() },
		"uplink: needs every":                                 func(_ *Scenario, n *Network) { n.Uplink.Bytes = 20 },
		"downlink: a message needs":                           func(_ *Scenario, n *Network) { n.Downlink.Every = Ms(20) },
		"max_packets_per_event: needs uplink":                 func(_ *Scenario, n *Network) { n.MaxPacketsPerEvent = 4 },
		"spacing: must be positive":                           func(_ *Scenario, n *Network) { n.Spacing = Ms(0) },
		`kind: "oven" is not a kind`:                          func(_ *Scenario, n *Network) { n.Kind = "oven" },
		"has one controller, but is given two": func(s *Scenario, n *Network) {
			n.CentralController = Zephyr
			s.Networks = append(s.Networks, Network{Protocol: BLE, Interval: Ms(20), Peripheral: "hub", PeripheralController: Nordic})
		},
	} {
		s := hub("", 2, 20)
		change(&s, &s.Networks[0])
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStockDevicesDoNotDrop(t *testing.T) {
	half := Network{Protocol: BLE, Latency: 30, SupervisionTimeout: Seconds(4), PHY: PHY2M, PayloadBytes: []int{0, 20}}
	host, split := half, half
	host.Central, host.Peripheral, host.Interval = "laptop", "left", Ms(15)
	split.Central, split.Peripheral, split.Interval = "left", "right", Ms(7.5)
	keyboard := Scenario{Duration: Minutes(2), Networks: []Network{host, split}}

	relay := shading(75, 75)
	relay.Controller = NimBLE
	for name, s := range map[string]Scenario{"a split keyboard": keyboard, "a relay": relay} {
		var blocked int64
		for trial := range uint64(4) {
			for _, n := range mustRun(t, s, Options{Trial: trial}).Networks {
				if blocked += n.EventsBlocked; n.Drops > 0 {
					t.Errorf("%s drops in trial %d", name, trial)
				}
			}
		}
		if blocked == 0 {
			t.Errorf("the links of %s never meet", name)
		}
	}
}

func TestOddLinksAreAcceptedWithANote(t *testing.T) {
	for note, n := range map[string]Network{
		"write event_length": {Packets: []Time{Ms(7.5)}},
		"gets no reply":      {PHY: PHY2M, PayloadBytes: []int{251}},
		"multiples of 10 ms": {SupervisionTimeout: Ms(425)},
		"do not change what": {MTU: 247},
	} {
		n.Protocol, n.Interval = BLE, Ms(7.5)
		r := mustRun(t, Scenario{Duration: Seconds(1), Networks: []Network{n}}, Options{})
		if wantNote(t, r, note); r.Networks[0].EventsLost != 0 {
			t.Errorf("%+v loses events", n)
		}
	}
	// Eight events that each fill an eighth of the interval fit, whatever the clock's drift.
	s := hub("", 8, 20)
	s.Networks[0].Packets = []Time{Ms(2.5)}
	if wantNote(t, mustRun(t, s, Options{}), "read as a reservation"); lostIn(t, s, 20) != 0 {
		t.Error("eight reservations of 2.5 ms do not fit in 20 ms")
	}
}

func TestBusyNeighboursGetAWarning(t *testing.T) {
	s := Scenario{Duration: Ms(100), Networks: []Network{{Count: 6, Protocol: BLE, Interval: Ms(30), PHY: PHY2M, Uplink: Saturated()}}}
	wantNote(t, mustRun(t, s, Options{}), "23% less")
}
