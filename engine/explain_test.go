package engine

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func mustExplain(t *testing.T, s Scenario, sentences ...string) *Explanation {
	t.Helper()
	e, err := Explain(t.Context(), s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	text := strings.Join(strings.Fields(e.String()), " ")
	for _, sentence := range sentences {
		if !strings.Contains(text, sentence) {
			t.Errorf("it does not say %q:\n%v", sentence, e)
		}
	}
	return e
}

func TestExplainNamesASlowPassOnTheAir(t *testing.T) {
	a := Network{Name: "a", Interval: Ms(75), Offset: Ms(0), Drift: PPM(0), Channels: 1, Hop: Int(1), FirstChannel: Int(0), SupervisionTimeout: Seconds(1)}
	b := a
	b.Name, b.Offset, b.Drift = "b", Ms(30), PPM(5)
	s := Scenario{Networks: []Network{a, b}}
	c := mustExplain(t, s, "a holds within the window, but drops later, when b passes it", "the first overlap is at 2.46 h").Links[0].Culprits[0]
	s.Duration = Seconds(3 * 3600)
	if drop := mustRun(t, s, Options{}).Networks[0].FirstDrop.Seconds(); !c.PassDrops || math.Abs(drop-c.FirstOverlap.Seconds()) > 2 {
		t.Errorf("a run drops at %v s, but got %+v", drop, c)
	}

	// On channels of their own the two pass each other without harm.
	s.Duration = Time{}
	for i := range s.Networks {
		s.Networks[i].Channels, s.Networks[i].FirstChannel, s.Networks[i].Hop = 2, Int(0), Int(1)
		s.Networks[i].ChannelMap = []int{i}
	}
	mustExplain(t, s, "No other network harms a.")
}

func TestExplainTakesTheWorstOfACrowd(t *testing.T) {
	s := Scenario{Duration: Seconds(2), Room: Room{30, 30}, Networks: []Network{
		{Name: "w", Protocol: BLE, Interval: Ms(30), IntervalMax: Ms(50), SupervisionTimeout: Ms(500)},
		{Name: "p", Protocol: BLE, Count: 10_000, Interval: Ms(50), IntervalMax: Seconds(1)},
	}}
	e := mustExplain(t, s, "5 of 10,001 networks")
	if worst := mustRun(t, s, Options{}).Worst(); len(e.explained()) != worstFew || len(e.Links) != 10_001 || e.Worst().LossRate != worst.LossRate || len(e.Worst().Culprits) == 0 {
		t.Errorf("the worst is %s, but got\n%v", worst.Name, e)
	}
}

func TestExplainGivesCostsInThroughputAndDelay(t *testing.T) {
	logger := Network{Name: "logger", Protocol: BLE, Central: "hub", Interval: Ms(30), Uplink: Saturated()}
	button := Network{Name: "button", Protocol: BLE, Central: "hub", Interval: Ms(30), Uplink: Messages(20, Ms(70))}
	s := Scenario{Duration: Seconds(3), Controller: Zephyr, Networks: []Network{logger, button}}
	e := mustExplain(t, s, "button takes the time in which the events of logger could go on", "The controller of hub (zephyr) placed them so",
		"held back by data_length: 27 and a PHY slower than 2M", "a message waits for the next event, which comes every 30 ms")
	with := mustRun(t, s, Options{}).Networks[0].figure("uplink_kbit_s")
	s.Networks = s.Networks[:1]
	alone := mustRun(t, s, Options{}).Networks[0].figure("uplink_kbit_s")
	if cost := e.Links[0].Culprits[0].UplinkCostKbitS; math.Abs(cost-(alone-with)) > 1 || cost < 100 {
		t.Errorf("the button costs %v kbit/s, but runs give %v and %v", cost, alone, with)
	}

	button.Uplink, button.MaxPacketsPerEvent = Messages(20, Ms(5)), 1
	s.Networks = []Network{button}
	mustExplain(t, s, "No other network harms button", "is offered 32 kbit/s, but even alone it carries only 5.33 kbit/s, held back by max_packets_per_event: 1")
}

func TestARunOpensWithItsVerdict(t *testing.T) {
	pair := []Network{{Name: "a", Interval: Ms(20), Offset: Ms(0), Channels: 1}, {Name: "b b", Interval: Ms(10), Offset: Ms(0), Channels: 1}}
	for limit, want := range map[Requirement]string{
		"loss_rate <= 60%": "FAIL: loss_rate <= 60% does not hold, since a has 100%.",
		"drops == 0":       "NOT VERIFIED: there is no sure figure for drops == 0.",
	} {
		lead := mustRun(t, Scenario{Networks: pair, Require: []Requirement{limit}}, Options{}).Table().Lead
		if !strings.HasPrefix(lead[0], want) || lead[len(lead)-1] != "Next: hopskip explain FILE --network a" {
			t.Errorf("got %q, want %q", lead, want)
		}
	}
}

// BenchmarkExplain shows that ten times the networks take about ten times as long.
func BenchmarkExplain(b *testing.B) {
	for _, count := range []int{1000, 10_000, 100_000} {
		b.Run(strconv.Itoa(count), func(b *testing.B) {
			s := Scenario{Duration: Seconds(10), Networks: []Network{{Count: count, Protocol: BLE, Interval: Ms(7.5), IntervalMax: Ms(100)}}}
			for b.Loop() {
				if _, err := Explain(b.Context(), s, Options{Jobs: 1}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
