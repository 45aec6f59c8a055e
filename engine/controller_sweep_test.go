package engine

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
)

// unopposed returns links whose radios never have to choose, on so few channels that they often collide.
func (g generator) unopposed() Scenario {
	controllers := []Controller{Zephyr, NimBLE, Nordic, NoController}
	s := Scenario{Seed: g.Uint64(), Duration: Ms(float64(g.span(200, 4000))), Controller: pick(g, append(controllers, "", "")...), BackgroundLoss: pick(g, 0, 0, 0, 0.03, 0.4)}
	channels, light, onGrid := pick(g, nil, []int{3, 4}, []int{3, 4, 5, 6, 7}), g.one(2), g.one(4)
	for i := range g.span(1, 5) {
		n := Network{
			Name: fmt.Sprint("n", i), Protocol: BLE, Interval: Ms(pick(g, 7.5, 7.5, 10, 15, 22.5, 30, 50)), ChannelMap: channels, Count: g.span(1, 4),
			PHY: pick(g, PHY1M, PHY2M), Encrypted: g.one(3), Latency: pick(g, 0, 0, 0, 1, 4), NoEventExtension: g.one(8), Drift: PPM(pick(g, 0.0, 20, -500)),
		}
		switch g.IntN(6) {
		case 0:
			n.Central, n.Peripheral, n.Count = fmt.Sprint("c", i), fmt.Sprint("p", i), 1
		case 1:
			n.Central, n.Interval, n.Count = fmt.Sprint("hub", i), Ms(pick(g, 30.0, 50)), g.span(2, 4)
		case 2:
			n.CentralController, n.PeripheralController = pick(g, controllers...), pick(g, controllers...)
		}
		if light {
			flow := func() Traffic { return Messages(g.span(1, 60), Ms(float64(g.span(5, 300)))) }
			n.Uplink, n.Downlink = pick(g, Traffic{}, flow(), flow()), pick(g, Traffic{}, Traffic{}, flow())
			if !n.Uplink.IsZero() {
				n.DataLength = pick(g, 0, 0, 251)
			}
		} else {
			g.load(&n)
		}
		longest := n.Interval
		if n.Central == "" && g.one(2) { // links that are alike but for their intervals share what they learn
			longest = n.Interval.Add(Ms(15))
			n.IntervalMax, n.Count = longest, g.span(2, 6)
		}
		if g.one(2) {
			n.SupervisionTimeout = Ms(float64(10 * (pick(g, 10, 10, 60) + int(longest.Ms())*(1+n.Latency)/4)))
		}
		if g.one(6) && n.Central == "" {
			n.EventLength = pick(g, Ms(7.5), n.Interval)
		}
		if onGrid && n.Count == 1 {
			n.Offset, n.Drift = Us(float64(10*g.IntN(60))), PPM(0)
			if n.Uplink.Bytes > 0 {
				n.Uplink.First = Us(float64(10 * g.IntN(60)))
			}
		}
		s.Networks = append(s.Networks, n)
	}
	if g.one(3) {
		s.Networks = append(s.Networks, Network{
			Name: "plain", Count: 2, Interval: Ms(9), IntervalMax: Ms(20), Central: pick(g, "", "far"),
			Packets: []Time{Us(300), Us(100), Us(500)}, ChannelMap: []int{3}, Sync: pick(g, Time{}, Us(40)),
		})
	}
	if g.one(5) {
		s.Room = Room{Width: 6, Depth: 4}
	}
	return s
}

// servedShare counts the scenarios that a short cut has served, and fails the test if they are under that share of all.
func servedShare(t *testing.T, least float64) func(served bool) {
	var all, hits atomic.Int64
	t.Cleanup(func() {
		if t.Logf("served %d of %d", hits.Load(), all.Load()); float64(hits.Load()) < least*float64(all.Load()) {
			t.Error("too few were served to tell")
		}
	})
	return func(served bool) {
		if all.Add(1); served {
			hits.Add(1)
		}
	}
}

// differences returns the fields in which two JSON texts differ.
func differences(got, want string) (text string) {
	ours, theirs := strings.Split(got, ","), strings.Split(want, ",")
	for i := range min(len(ours), len(theirs)) {
		if ours[i] != theirs[i] {
			text += fmt.Sprintf("\n%s, want %s", ours[i], theirs[i])
		}
	}
	return text
}

func wantEqualToEvents(t *testing.T, s Scenario, o Options) *Result {
	t.Helper()
	plain, r := mustRun(t, s, Options{Method: Events}), mustRun(t, s, o)
	for i := range r.Networks {
		if got, want := figuresOf(t, &Result{Networks: r.Networks[i : i+1]}), figuresOf(t, &Result{Networks: plain.Networks[i : i+1]}); got != want {
			t.Fatalf("%s and events differ in %s: %s", r.Method, r.Networks[i].Name, differences(got, want))
		}
	}
	if got, want := figuresOf(t, r), figuresOf(t, plain); got != want {
		t.Fatalf("%s gives %+v, want %+v", r.Method, r.Devices, plain.Devices)
	}
	return r
}

func TestSweepEqualsEventsUnderControllers(t *testing.T) {
	served := servedShare(t, 0.6)
	seeds(t, 400, func(t *testing.T, g generator) {
		served(wantEqualToEvents(t, g.unopposed(), Options{Method: Sweep}).Method == Sweep)
	})
}

// In a crowd some link always fares worse under another controller, by chance. In a hub that does not fit, that is the rule.
func TestAnotherControllerMattersOnlyBeyondChance(t *testing.T) {
	t.Parallel()
	for central, want := range map[string]bool{"": false, "hub": true} {
		n := Network{Protocol: BLE, Count: 300, Central: central, Interval: Ms(7.5), IntervalMax: Ms(100), Uplink: Messages(20, Ms(200))}
		if central != "" {
			n.Count, n.Interval, n.IntervalMax = 16, Ms(60), Time{}
		}
		notes := mustRun(t, Scenario{Duration: Minutes(1), Networks: []Network{n}}, Options{}).Notes
		if got := strings.Contains(strings.Join(notes, " "), "The controller matters here"); got != want {
			t.Errorf("with the central %q the notes are %q", central, notes)
		}
	}
}

// NimBLE rounds its interval down here, so a reservation of the whole interval would reach into the next event.
func TestAReservationNeverOutlastsItsInterval(t *testing.T) {
	t.Parallel()
	n := Network{Protocol: BLE, Interval: Ms(10), EventLength: Ms(10), CentralController: NimBLE, PeripheralController: NoController}
	if r := mustRun(t, Scenario{Duration: Seconds(1), Networks: []Network{n}}, Options{Method: Events}); r.Networks[0].LossRate != 0 {
		t.Errorf("a link that is alone loses %v of its events", r.Networks[0].LossRate)
	}
}
