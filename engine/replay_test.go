package engine

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
)

// repeating returns a few links on clocks that pass each other many times within the window.
func (g generator) repeating() Scenario {
	s := g.controlled()
	s.Duration, s.BackgroundLoss = Seconds(float64(g.span(4, 25))), pick(g, 0, 0, 0, 0.01, 0.2)
	g.Shuffle(len(s.Networks), func(i, j int) { s.Networks[i], s.Networks[j] = s.Networks[j], s.Networks[i] })
	s.Networks = s.Networks[:min(len(s.Networks), pick(g, 1, 2, 2, 2, 3, 4))]
	drifts, base, light := map[string]Drift{}, pick(g, 7.5, 7.5, 15), !g.one(3)
	for i := range s.Networks {
		n := &s.Networks[i]
		drifts[n.Central] = cmp.Or(drifts[n.Central], PPM(pick(g, 0.0, 0, 20, 250, -500, 500)))
		if n.Drift = drifts[n.Central]; n.Protocol != BLE {
			continue
		}
		n.Interval, n.EventLength = Ms(base*pick(g, 1.0, 1, 1, 2)+pick(g, 0, 0, 0, 1.25)), pick(g, Time{}, Time{}, Time{}, Ms(7.5))
		if n.ChannelMap = pick(g, nil, nil, []int{3, 4, 5, 6, 7}); !n.SupervisionTimeout.IsZero() || light {
			n.SupervisionTimeout = Ms(float64(10 * (pick(g, 10, 100) + int(n.Interval.Ms())*(1+n.Latency)/4)))
		}
		for _, flow := range []*Traffic{&n.Uplink, &n.Downlink} {
			if light && !flow.IsZero() {
				*flow = pick(g, Traffic{}, Traffic{}, Messages(g.span(1, 50), Ms(pick(g, 15.0, 30, 100))))
			}
		}
		if n.Uplink.IsZero() && n.Downlink.IsZero() {
			n.MaxPacketsPerEvent = 0
		}
	}
	if s.Controller == NoController && !s.Networks[0].SupervisionTimeout.IsZero() && g.one(2) {
		s.Policy = NearestTimeout
	}
	if g.one(6) {
		s.Room = Room{Width: 6, Depth: 4}
	}
	return s
}

// bareRadios returns trains that share radios or sleep, as the paper's model has them.
func (g generator) bareRadios() Scenario {
	s := Scenario{Seed: g.Uint64(), Duration: Seconds(float64(g.span(2, 10))), Policy: pick(g, FirstCome, LeastRecent), Controller: NoController}
	drifts := map[string]Drift{}
	for i := range g.span(1, 3) {
		n := Network{
			Name: fmt.Sprint("n", i), Interval: Ms(pick(g, 2.0, 2, 3, 4)), Channels: pick(g, 1, 3, 37), Latency: pick(g, 0, 0, 0, 2), Sync: pick(g, Time{}, Us(40)),
			Central: pick(g, fmt.Sprint("c", i), "hub"), Peripheral: pick(g, fmt.Sprint("p", i), "relay", "relay"),
			Packets: pick(g, []Time{Us(300)}, []Time{Us(100), Us(200)}, []Time{Us(100), Us(100), Us(100)}), SupervisionTimeout: pick(g, Time{}, Ms(30), Ms(200)),
		}
		drifts[n.Central] = cmp.Or(drifts[n.Central], PPM(pick(g, 0.0, 1000, -1000, 500)))
		n.Drift = drifts[n.Central]
		s.Networks = append(s.Networks, n)
	}
	if !s.Networks[0].SupervisionTimeout.IsZero() && g.one(2) {
		s.Policy = NearestTimeout
	}
	return s
}

func TestReplayEqualsEvents(t *testing.T) {
	for name, draw := range map[string]func(generator) Scenario{"controllers": generator.repeating, "bare radios": generator.bareRadios} {
		t.Run(name, func(t *testing.T) {
			served := servedShare(t, 0.4)
			seeds(t, 120, func(t *testing.T, g generator) {
				r, events := wantEqualToEvents(t, draw(g), Options{Method: Skip}), int64(0)
				for _, n := range r.Networks {
					events += n.Events
				}
				served(r.EventsProcessed < events/3)
			})
		})
	}
}

// apart returns several scenarios in one, on channels and at places that often keep them from meeting.
func (g generator) apart() Scenario {
	s := Scenario{Seed: g.Uint64(), Duration: Seconds(float64(g.span(3, 8))), Controller: pick(g, "", Zephyr, NimBLE, Nordic, NoController), BackgroundLoss: pick(g, 0, 0, 0.05)}
	placed := g.one(3)
	for part := range g.span(2, 4) {
		networks, channels := pick(g, g.repeating, g.unopposed)().Networks, pick(g, []int{0, 1}, []int{10, 11, 12}, []int{12, 13}, []int{30, 36})
		if !placed && g.one(2) {
			networks = append(networks[:1], g.otherKind("hub", "tag", "relay"), pick(g,
				Network{Name: "tag", Kind: Advertiser, Count: 3, Interval: Ms(20), Extended: g.one(3)},
				Network{Name: "gateway", Kind: Scanner, Interval: Ms(50), Window: Ms(30)}))
		}
		x := Metres(pick(g, 3, 12, 100) * part)
		for i, n := range networks[:min(len(networks), 3)] {
			n.Name, n.Drift = fmt.Sprint("n", part, "-", i), Drift{}
			n.CentralController, n.PeripheralController = "", ""
			for _, device := range []*string{&n.Central, &n.Peripheral, &n.Device} {
				if *device != "" {
					*device += fmt.Sprint("-", part)
				}
			}
			if n.ChannelMap != nil || n.Protocol == BLE && n.Kind == "" {
				n.ChannelMap = channels
			}
			if placed {
				n.CentralAt, n.PeripheralAt = &Point{X: x}, &Point{X: x + 1}
				n.Central, n.Peripheral = pick(g, "", fmt.Sprint("hub", part)), ""
			}
			s.Networks = append(s.Networks, n)
		}
	}
	return s
}

func TestGroupsApartEqualEvents(t *testing.T) {
	served := servedShare(t, 0.3)
	seeds(t, 60, func(t *testing.T, g generator) {
		s := g.apart()
		whole := wantEqualToEvents(t, s, Options{Method: pick(g, Auto, Auto, Skip, Sweep), Jobs: g.span(1, 3)})
		one := g.IntN(len(whole.Networks))
		alone := mustRun(t, s, Options{Network: whole.Networks[one].Name})
		whole.Networks = slices.Clone(whole.Networks[one : one+1])
		if got, want := figuresOf(t, alone), figuresOf(t, whole); got != want {
			t.Errorf("one network alone differs: %s", differences(got, want))
		}
		served(whole.Method != Events || alone.EventsProcessed < whole.EventsProcessed)
	})
}

func TestAGroupThatNobodyAsksAboutIsLeftOut(t *testing.T) {
	t.Parallel()
	link := func(name string, channels ...int) Network {
		return Network{Name: name, Protocol: BLE, Count: 10, Interval: Ms(10), ChannelMap: channels, Uplink: Messages(20, Ms(35))}
	}
	for first, want := range map[int]int64{2: 2, 3: 1} { // the crowds that are computed
		s := Scenario{Duration: Seconds(10), Networks: []Network{link("a", 1, 2), link("b", first, 4)}}
		if r := mustRun(t, s, Options{Network: "a-1"}); (r.EventsProcessed+5000)/10_000 != want {
			t.Errorf("with channel %d, %d events are processed", first, r.EventsProcessed)
		}
	}
}
