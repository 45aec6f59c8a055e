package engine

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

// otherKind returns Wi-Fi, 802.15.4, LE Audio or a link. Its devices are among those named.
func (g generator) otherKind(devices ...string) Network {
	n := Network{Kind: pick(g, WiFi, IEEE802154, Broadcast, Stream, Link)}
	if i := g.IntN(len(devices)); n.Kind == WiFi {
		n.Device = devices[i]
	} else {
		n.Central, n.Peripheral = devices[i], devices[(i+1)%len(devices)]
	}
	switch n.Kind {
	case WiFi:
		n.Channel, n.Duty, n.Burst, n.Beacons = g.span(1, 14), Chance(g.Float64()), Us(float64(g.span(200, 9000))), g.IntN(3)
	case IEEE802154:
		n.CSMA, n.Retries, n.PayloadBytes = g.one(2), g.IntN(4), []int{g.span(5, 127)}
		if n.Slotframe = g.IntN(3); n.Slotframe == 0 {
			n.Channel, n.Interval = g.span(11, 26), Ms(float64(g.span(8, 40)))
		}
	case Link:
		n.Protocol, n.Interval = BLE, Ms(1.25).Mul(int64(g.span(6, 30)))
	default:
		n.Interval, n.SDUBytes, n.Streams, n.BN = pick(g, Ms(10), Ms(20)), g.span(1, 60), g.span(1, 2), g.span(1, 2)
		n.NSE, n.Packing = n.BN*g.span(1, 2), pick(g, Sequential, Interleaved)
		if n.Kind == Stream {
			n.FT, n.UplinkSDUBytes = g.span(1, 4), pick(g, 0, 40)
		} else if n.NSE > n.BN {
			n.PTO = g.IntN(3)
		}
	}
	return n
}

func (g generator) mixedKinds(devices ...string) Scenario {
	s := Scenario{Duration: Ms(400), Seed: g.Uint64(), Controller: pick(g, NoController, Zephyr, NimBLE, Nordic), BackgroundLoss: pick(g, 0, 0.1)}
	for range g.span(2, 6) {
		n := g.otherKind(devices...)
		if n.Device == "" || !slices.ContainsFunc(s.Networks, func(other Network) bool { return other.Device == n.Device }) {
			s.Networks = append(s.Networks, n)
		}
	}
	return s
}

func TestOtherKindsGiveOneAnswer(t *testing.T) {
	seeds(t, 100, func(t *testing.T, g generator) {
		s, trial := g.mixedKinds("a", "b", "", "", ""), g.Uint64()
		if g.one(2) {
			s.Room, s.Radio = Room{Width: 10, Depth: 10}, Radio{AdjacentChannels: g.one(2), SummedInterference: g.one(2)}
		}
		whole := mustRun(t, s, Options{Trial: trial})
		drawn, err := s.Draw(trial)
		if drawn.Seed++; err != nil || drawn.HasDraws() {
			t.Fatalf("Draw: %v, or it left something open: %v", err, drawn.Validate())
		}
		if got, want := figuresOf(t, mustRun(t, drawn, Options{})), figuresOf(t, whole); got != want {
			t.Errorf("the drawn scenario gives\n%s\nwant\n%s", got, want)
		}
		one := g.IntN(len(whole.Networks))
		whole.Networks = whole.Networks[one : one+1]
		if got, want := figuresOf(t, mustRun(t, s, Options{Network: whole.Networks[0].Name, Trial: trial})), figuresOf(t, whole); got != want {
			t.Errorf("one network alone gives\n%s\nwant\n%s", got, want)
		}
	})
}

// Each packet of a trace is checked against all others, by times and frequencies alone.
func TestOtherKindsCollideByFrequency(t *testing.T) {
	seeds(t, 60, func(t *testing.T, g generator) {
		_, packets := traced(t, g.mixedKinds(""))
		for _, p := range packets {
			hit := !p.isWiFi() && slices.ContainsFunc(packets, func(q Packet) bool {
				reach := 2.0
				if q.isWiFi() {
					reach = 10
				}
				return q.Network != p.Network && q.Start.Compare(p.End) < 0 && p.Start.Compare(q.End) < 0 && math.Abs(float64(p.FrequencyMHz-q.FrequencyMHz)) < reach
			})
			if hit != p.Collided && p.Start.Compare(Ms(40)) > 0 && p.End.Compare(Ms(400)) < 0 {
				t.Fatalf("got %+v", p)
			}
		}
	})
}

func TestOtherKindsShareARadio(t *testing.T) {
	seeds(t, 200, func(t *testing.T, g generator) {
		s := g.mixedKinds("hub")
		for i := range s.Networks {
			s.Networks[i].Peripheral = ""
		}
		r, packets := traced(t, s)
		for i, p := range packets {
			// Only a reply can be on the air after its central has lost the radio.
			kind := r.Network(p.Network).Kind
			if p.Number != 0 && kind != Broadcast && kind != WiFi {
				continue
			}
			for _, q := range packets[i+1:] {
				if q.Start.Compare(p.End) < 0 && q.Number == 0 && q.End != q.Start {
					t.Fatalf("the hub sends both\n%+v\n%+v", p, q)
				}
			}
		}
		for _, d := range r.Devices {
			if d.SendingShare+d.ListeningShare > d.ReservedShare+1e-9 || d.ReservedShare > 1 {
				t.Errorf("got %+v", d)
			}
		}
	})
}

// A listener that knows only the trace and the specification's order of payloads must lose the frames that the result reports.
func TestBroadcastFramesFollowFromTheTrace(t *testing.T) {
	seeds(t, 60, func(t *testing.T, g generator) {
		n := Network{Kind: Broadcast, Interval: Ms(20), Offset: Ms(0), Drift: PPM(0), SDUBytes: 40, Streams: g.span(1, 3), BN: g.span(1, 3), IRC: g.span(1, 2), PTO: g.span(1, 3)}
		early := g.IntN(3)
		n.NSE, n.Packing = n.BN*(n.IRC+early), pick(g, Sequential, Interleaved)
		s := Scenario{Duration: Seconds(1), Seed: g.Uint64(), Networks: []Network{n, wifiOn(6, 0.9, Ms(30))}}
		s.Networks[0].ChannelMap = []int{9, 10, 11, 12, 13, 14, 15, 16, 17}
		got := figure(t, &mustRun(t, s, Options{}).Networks[0], "sdu_loss_rate")
		s.Duration = Seconds(2)
		_, packets := traced(t, s)
		received, lead := map[string]bool{}, int64(n.PTO*early)
		for _, p := range packets {
			stream, subevent := p.Number/n.NSE, p.Number%n.NSE
			if n.Packing == Interleaved {
				stream, subevent = p.Number%n.Streams, p.Number/n.Streams
			}
			if group := subevent / n.BN; group >= n.IRC {
				p.Event += int64(n.PTO * (group - n.IRC + 1))
			}
			if !p.isWiFi() && !p.Collided && p.Event >= lead && p.Event < lead+50 {
				received[fmt.Sprint(stream, p.Event, subevent%n.BN)] = true
			}
		}
		wantAbout(t, "the loss", got, 1-float64(len(received))/float64(50*n.BN*n.Streams), 1e-12)
	})
}
