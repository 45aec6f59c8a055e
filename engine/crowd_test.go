package engine

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/internal/discovery"
)

// crowd returns advertisers that nobody answers, and scanners of any kind. Many times lie on a grid
// and the networks come in any order, so that packets often start or end just as a scanner does.
func (g generator) crowd() Scenario {
	s := Scenario{Seed: g.Uint64(), Duration: Ms(pick(g, 7., 300, 3000)), BackgroundLoss: pick(g, 0, 0, 0.3), Controller: pick(g, "", NoController, Zephyr, NimBLE, Nordic)}
	for range g.span(1, 3) {
		s.Networks = append(s.Networks, Network{
			Kind: Advertiser, Count: pick(g, 1, 1, 3, 30), Interval: Ms(pick(g, 20., 100, 152.5)), Delay: pick(g, Time{}, Ms(0)),
			Offset:       pick(g, Time{}, Time{}, Ms(0), Ms(0), Us(40), Us(152), Us(376), Us(2124), Us(2348)),
			PayloadBytes: pick(g, nil, nil, []int{3}), ChannelGap: pick(g, Time{}, Time{}, Us(0), Ms(5), Us(9435)),
			AdvertisingChannels: pick(g, nil, nil, nil, []int{38, 39}, []int{37}), Drift: pick(g, Drift{}, PPM(0), PPM(0), PPM(30)),
		})
	}
	for i := range g.IntN(3) {
		scanner := Network{
			Kind: Scanner, Interval: Ms(pick(g, 2.5, 50, 100)), Window: pick(g, Time{}, Ms(2.5)), Offset: pick(g, Time{}, Ms(0), Ms(0), Ms(-1234)), Drift: pick(g, Drift{}, PPM(0)),
			BlindPerWindow: pick(g, Time{}, Time{}, Us(376)), BlindPerPacket: pick(g, Time{}, Time{}, Us(224), Ms(30)), Active: Switch(g.one(4)),
		}
		if g.one(10) {
			scanner.PHY = PHYCodedS8
		}
		if g.one(2) {
			scanner.Device = fmt.Sprint("gateway", i)
		}
		if s.Networks = append(s.Networks, scanner); g.one(2) {
			s.Networks = append(s.Networks, Network{
				Protocol: BLE, Central: scanner.Device, Interval: Ms(pick(g, 7.5, 30)), Offset: pick(g, Time{}, Us(376), Ms(1)), Uplink: pick(g, Traffic{}, Messages(300, Ms(20))),
			})
		}
	}
	if first := s.Networks[0]; g.one(3) {
		s.Room, s.Radio.CaptureDB = Room{Width: 10, Depth: 6}, pick(g, nil, DB(0), DB(-4))
		for i := range s.Networks {
			if n := &s.Networks[i]; n.Kind == Advertiser {
				n.PayloadBytes, n.ChannelGap, n.AdvertisingChannels, n.TxPowerDBm = first.PayloadBytes, first.ChannelGap, first.AdvertisingChannels, pick(g, 0., -8)
			}
		}
	}
	g.Shuffle(len(s.Networks), reflect.Swapper(s.Networks))
	return s
}

func wantCrowdEqualsEvents(t *testing.T, s Scenario) {
	t.Helper()
	fast, plain := mustRun(t, s, Options{}), mustRun(t, s, Options{Method: Events})
	if fast.Method != Sweep || plain.Method != Events {
		t.Errorf("the methods are %s and %s", fast.Method, plain.Method)
	}
	wantCounts(t, "sweep", countsOf(fast), countsOf(plain))
	if got, want := figuresOf(t, fast), figuresOf(t, plain); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestACrowdOfAdvertisersEqualsPlainSimulation(t *testing.T) {
	seeds(t, 500, func(t *testing.T, g generator) { wantCrowdEqualsEvents(t, g.crowd()) })
}

// A long window is cut into stretches, and events lie across the cuts.
func TestACrowdOfAdvertisersAcrossStretches(t *testing.T) {
	seeds(t, 14, func(t *testing.T, g generator) {
		s := g.crowd()
		more := s.Networks[slices.IndexFunc(s.Networks, func(n Network) bool { return n.Kind == Advertiser })]
		more.Count, more.Interval, more.Offset, more.Delay = 8, Ms(20), Time{}, Time{}
		s.Duration, s.Networks = Seconds(40), append(s.Networks, more)
		wantCrowdEqualsEvents(t, s)
	})
}

// Without a duration, advertisers that are alike share their figures. Those sums are large enough to be rounded.
func TestACrowdOfAdvertisersInTheLongRun(t *testing.T) {
	t.Parallel()
	wantCrowdEqualsEvents(t, over(Time{}, tags(20, 10_000), scan(500, 1000)))
}

// A packet may start or end in the very instant in which a scanner goes on or off. The order of the networks can then decide.
func TestACrowdOfAdvertisersAtTheEdgesOfAWindow(t *testing.T) {
	t.Parallel()
	on := func(channel int) Network {
		return Network{Kind: Advertiser, Interval: Seconds(1), AdvertisingChannels: []int{channel}}
	}
	for choice := range 32 {
		scanner := with(scan([]float64{50, 100}[choice&1], 100), func(n *Network) { n.Offset, n.Drift = Ms(0), PPM(0) })
		s, tag := over(Ms(300), on(39), scanner, scanner), 1+choice>>1&1
		s.Controller, s.Networks[tag] = []Controller{NoController, Zephyr, NimBLE, Nordic}[choice>>3], on(38)
		heard, unheard := Ms(120).Ticks(), []Time{Ms(50), Ms(250)}[choice>>2&1].Ticks()
		for max(heard-unheard, unheard-heard) > 1 {
			middle := (heard + unheard) / 2
			s.Networks[tag].Offset = Ticks(middle)
			if mustRun(t, s, Options{Method: Events}).Networks[tag].figures.Get(discovery.HeardRate) > 0 {
				heard = middle
			} else {
				unheard = middle
			}
		}
		for _, offset := range []int64{heard, unheard} {
			s.Networks[tag].Offset = Ticks(offset)
			wantCrowdEqualsEvents(t, s)
		}
	}
}
