package engine

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"
)

// controlled returns links that crowd a few radios and channels, with any mixture of controllers and traffic.
func (g generator) controlled() Scenario {
	controllers := []Controller{Zephyr, NimBLE, Nordic, NoController}
	s := Scenario{Seed: g.Uint64(), Duration: Ms(float64(g.span(200, 1500))), Controller: pick(g, append(controllers, "")...), BackgroundLoss: pick(g, 0, 0, 0.05, 0.4)}
	if s.Controller == NoController {
		s.Policy = pick(g, FirstCome, LeastRecent)
	}
	own := map[string]Controller{}
	for _, device := range []string{"hub", "relay", "tag"} {
		if g.one(4) {
			own[device] = pick(g, controllers...)
		}
	}
	for i := range g.span(1, 6) {
		n := Network{
			Name: fmt.Sprint("n", i), Protocol: BLE, Interval: Ms(pick(g, 7.5, 10, 15, 15, 22.5, 30, 50)), ChannelMap: pick(g, nil, []int{3, 4}),
			Central: pick(g, fmt.Sprint("c", i), "hub", "hub", "relay"), Peripheral: pick(g, fmt.Sprint("p", i), "tag", "relay"),
			PHY: pick(g, PHY1M, PHY2M), Encrypted: g.one(3), Latency: pick(g, 0, 0, 0, 3), NoEventExtension: g.one(8),
		}
		if n.Central == n.Peripheral {
			n.Peripheral = "tag"
		}
		n.CentralController, n.PeripheralController = own[n.Central], own[n.Peripheral]
		g.load(&n)
		if g.one(2) {
			n.SupervisionTimeout = Ms(float64(10 * (10 + int(n.Interval.Ms())*(1+n.Latency)/4)))
		}
		if g.one(4) {
			n.EventLength = pick(g, Ms(7.5), n.Interval)
		}
		if g.one(3) {
			n.Offset = Us(float64(1250 * g.IntN(8)))
		}
		s.Networks = append(s.Networks, n)
	}
	if g.one(3) {
		s.Networks = append(s.Networks, pick(g,
			Network{Name: "ant", Protocol: ANT, PeriodCounts: g.span(300, 900), Central: "strap", Peripheral: "relay"},
			Network{Name: "plain", Interval: Ms(9), Central: "hub", Peripheral: "far", Packets: []Time{Us(300), Us(100), Us(500)}, ChannelMap: []int{3}}))
	}
	return s
}

// load gives a link its traffic, or a train.
func (g generator) load(n *Network) {
	if g.one(4) {
		n.PayloadBytes = pick(g, nil, []int{0, 0}, []int{100}, []int{251, 0, 251, 0})
		return
	}
	flow := func() Traffic {
		return pick(g, Traffic{}, Saturated(), Messages(g.span(1, 600), Us(float64(g.span(3000, 90_000)))), KbitPerSecond(float64(g.span(5, 300))))
	}
	n.Uplink, n.Downlink, n.DataLength, n.MTU, n.MaxPacketsPerEvent = flow(), flow(), pick(g, 0, 100, 251), pick(g, 0, 0, 498), pick(g, 0, 0, 0, 3)
	if n.Downlink.IsZero() && n.Uplink.IsZero() {
		n.Uplink = Saturated()
	}
	if g.one(8) {
		n.PHY, n.DataLength = pick(g, PHYCodedS2, PHYCodedS8), 27
	}
}

func traced(t *testing.T, s Scenario) (*Result, []Packet) {
	var packets []Packet
	r := mustRun(t, s, Options{OnPacket: func(p Packet) error { packets = append(packets, p); return nil }})
	slices.SortStableFunc(packets, func(a, b Packet) int { return a.Start.Compare(b.Start) })
	return r, packets
}

func TestARadioDoesOneThingAtATime(t *testing.T) {
	seeds(t, 300, func(t *testing.T, g generator) {
		s := g.controlled()
		r, packets := traced(t, s)
		busy, sent := map[string]Packet{}, map[string]int64{}
		for _, p := range packets {
			n := s.Networks[r.Network(p.Network).Index]
			ends := [2]string{n.Central, n.Peripheral}
			for side, device := range ends {
				if side != p.Number%2 && !p.Received {
					continue
				}
				if before := busy[device]; p.Start.Compare(before.End) < 0 {
					t.Fatalf("%s has both\n%+v\n%+v", device, before, p)
				}
				busy[device] = p
			}
			sent[p.Network]++
		}
		for _, n := range r.Networks {
			if n.Drops == 0 && n.Packets != sent[n.Name] {
				t.Errorf("%s counts %d packets, and %d were traced", n.Name, n.Packets, sent[n.Name])
			}
		}
		for _, d := range r.Devices {
			if d.SendingShare+d.ListeningShare > d.ReservedShare+1e-9 || d.ReservedShare > 1 {
				t.Errorf("got %+v", d)
			}
		}
	})
}

// A receiver that knows only the packets' headers must find the messages that the result reports: whole, once and in order.
func TestBytesAreNeitherLostNorDeliveredTwice(t *testing.T) {
	seeds(t, 300, func(t *testing.T, g generator) {
		s, err := g.controlled().Draw(0)
		if err != nil {
			t.Fatal(err)
		}
		for i := range s.Networks { // nothing is handed over until the trace has shown each link's sequence numbers
			for _, flow := range []*Traffic{&s.Networks[i].Uplink, &s.Networks[i].Downlink} {
				if flow.Saturated || flow.RateKbitS > 0 {
					*flow = Messages(244, Ms(2))
				}
				if !flow.IsZero() {
					flow.First = flow.First.Add(Ms(120))
				}
			}
		}
		r, packets := traced(t, s)
		for i, n := range s.Networks {
			for sender, flow := range [2]Traffic{n.Downlink, n.Uplink} {
				if !flow.IsZero() {
					reassemble(t, &r.Networks[i], []string{"downlink", "uplink"}[sender], sender, flow, cmp.Or(n.DataLength, 27), s.Duration, packets)
				}
			}
		}
	})
}

func reassemble(t *testing.T, n *NetworkResult, name string, sender int, flow Traffic, dataLength int, window Time, packets []Packet) {
	var last *Packet
	var messages, bytes int
	var delays []float64
	for i, p := range packets {
		if p.Network != n.Name || p.Number%2 != sender || !p.Received || last != nil && p.SN == last.SN {
			continue
		}
		if last = &packets[i]; p.PayloadBytes == 0 {
			continue
		}
		handed := flow.First.Add(flow.Every.Mul(int64(messages)))
		if p.PayloadBytes != min(dataLength, flow.Bytes+7-bytes) || p.Start.Compare(handed) < 0 {
			t.Fatalf("%s of %s: after %d bytes of message %d, handed over at %v, comes %+v", name, n.Name, bytes, messages, handed, p)
		}
		if bytes += p.PayloadBytes; bytes == flow.Bytes+7 {
			if messages, bytes = messages+1, 0; p.End.Compare(window) < 0 {
				delays = append(delays, p.End.Sub(handed).Seconds())
			}
		}
	}
	offered := max(0, math.Ceil(window.Sub(flow.First).Seconds()/flow.Every.Seconds()-1e-9))
	delivered := figure(t, n, name+"_kbit_s") * window.Ms() / 8 / float64(flow.Bytes)
	if math.Abs(delivered-float64(len(delays))) > 1e-6 || figure(t, n, name+"_backlog_messages") != offered-float64(len(delays)) {
		t.Fatalf("%s of %s: the result has %v of %v messages, and the packets %d", name, n.Name, delivered, offered, len(delays))
	}
	if delays != nil {
		slices.Sort(delays)
		p95 := delays[int(math.Ceil(0.95*float64(len(delays))-1e-9))-1]
		if figure(t, n, name+"_delay_max_s") != slices.Max(delays) || math.Abs(figure(t, n, name+"_delay_p95_s")/p95-1) > 0.005 {
			t.Errorf("%s of %s has the delays %v", name, n.Name, delays)
		}
	}
}

// figuresOf returns all that a result says of its networks and devices.
func figuresOf(t *testing.T, r *Result) string {
	text, err := json.Marshal(Result{Window: r.Window, Networks: r.Networks, Devices: r.Devices})
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestControllersGiveOneAnswer(t *testing.T) {
	seeds(t, 60, func(t *testing.T, g generator) {
		s, trial := g.controlled(), g.Uint64()
		whole := mustRun(t, s, Options{Method: Events, Trial: trial})
		want := figuresOf(t, whole)
		if got := figuresOf(t, mustRun(t, s, Options{Method: pick(g, Auto, Sweep), Jobs: g.span(1, 4), Trial: trial})); got != want {
			t.Errorf("another method gives\n%s\nwant\n%s", got, want)
		}
		drawn, err := s.Draw(trial)
		if drawn.Seed++; err != nil || drawn.HasDraws() {
			t.Fatalf("Draw: %v, or it left something open", err)
		}
		if got := figuresOf(t, mustRun(t, drawn, Options{})); got != want {
			t.Errorf("the drawn scenario gives\n%s\nwant\n%s", got, want)
		}
		one := g.IntN(len(whole.Networks))
		whole.Networks = whole.Networks[one : one+1]
		if got, want := figuresOf(t, mustRun(t, s, Options{Network: whole.Networks[0].Name, Trial: trial})), figuresOf(t, whole); got != want {
			t.Errorf("one network alone gives\n%s\nwant\n%s", got, want)
		}
	})
}
