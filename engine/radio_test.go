package engine

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestTwoLinksShadeEachOther(t *testing.T) {
	t.Parallel()
	s := shading(75, 75)
	s.Duration = Hours(11)
	for _, n := range mustRun(t, s, Options{}).Networks {
		if n.Drops != 3 || n.LongestOutage.Seconds() < 148 || n.LongestOutage.Seconds() > 149 {
			t.Fatalf("%s: %d drops, longest outage %v", n.Name, n.Drops, n.LongestOutage)
		}
		for i, at := range n.DropTimes[1:] {
			if gap := at.Sub(n.DropTimes[i]).Hours(); math.Abs(gap-75e-3/5e-6/3600) > 1e-3 {
				t.Errorf("%s: %.4f h between drops", n.Name, gap)
			}
		}
	}
	s.Duration = Hours(2)
	e, err := Explain(t.Context(), s, Options{Network: "up"})
	if err != nil {
		t.Fatal(err)
	}
	if c := e.Links[0].Culprits[0]; c.Name != "down" || !c.SharesRadio || c.Drops != 1 || !strings.Contains(c.Words, "drift through each other once every 4.17 h") {
		t.Errorf("culprit %+v", c)
	}
}

// The links start in line, so the window holds the worst that they can do to each other.
func TestDistinctIntervalsDoNotDrop(t *testing.T) {
	t.Parallel()
	for first := 65.0; first <= 85; first += 1.25 {
		for second := 65.0; second <= 85; second += 1.25 {
			s := shading(first, second)
			s.Duration, s.Networks[1].Offset = Seconds(20), Us(200)
			r := mustRun(t, s, Options{})
			if drops := r.Networks[0].Drops + r.Networks[1].Drops; (drops > 0) != (first == second) {
				t.Errorf("%v and %v ms: %d drops", first, second, drops)
			}
		}
	}
}

// fates returns a letter for each event of each network: served, collided, blocked or asleep (z).
func fates(t *testing.T, s Scenario) []string {
	lines := make([]string, len(s.Networks))
	mustRun(t, s, Options{OnEvent: func(e Event) error {
		letter := firstGiven(given{"b", e.Blocked}, given{"z", e.Asleep}, given{"c", e.PacketsCollided > 0}, given{"s", true})
		lines[slices.IndexFunc(s.Networks, func(n Network) bool { return n.Name == e.Network })] += letter
		return nil
	}})
	return lines
}

func TestPolicies(t *testing.T) {
	for policy, want := range map[Policy][]string{
		FirstCome:      {"ssssssssssss", "bbbbbbbbbbbb"},
		LeastRecent:    {"bsbsbsbsbsbs", "sbsbsbsbsbsb"},
		NearestTimeout: {"ssbsssbsssbs", "bbsbbbsbbbsb"},
	} {
		s := Scenario{Duration: Ms(120), Policy: policy, Networks: []Network{
			{Name: "early", Central: "hub", Interval: Ms(10), Offset: Us(0), SupervisionTimeout: Ms(60)},
			{Name: "late", Central: "hub", Interval: Ms(10), Offset: Us(300), SupervisionTimeout: Ms(60)},
		}}
		if got := fates(t, s); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", policy, got, want)
		}
		if drops := mustRun(t, s, Options{}).Networks[1].Drops; (drops > 0) != (policy == FirstCome) {
			t.Errorf("%s: %d drops", policy, drops)
		}
	}
}

func TestPeripheralStaysAwakeUntilItHears(t *testing.T) {
	s := Scenario{Duration: Ms(120), Networks: []Network{
		{Name: "sleepy", Interval: Ms(10), Offset: Ms(0), Channels: 1, Latency: 2},
		{Name: "jammer", Interval: Seconds(1), Offset: Ms(45), Channels: 1, Packets: []Time{Ms(20)}},
	}}
	if got := fates(t, s)[0]; got != "zzszzccszzsz" {
		t.Errorf("got %s", got)
	}
}

func TestCapture(t *testing.T) {
	pair := func(distance, powerDBm float64, radio Radio) Scenario {
		return Scenario{Duration: Ms(10), Radio: radio, Networks: []Network{
			{Name: "near", Interval: Ms(10), Offset: Ms(0), Packets: []Time{Us(100)}, ChannelMap: []int{25}, CentralAt: At(1, 0), PeripheralAt: At(0, 0)},
			{Name: "far", Interval: Ms(10), Offset: Ms(0), Packets: []Time{Us(100)}, ChannelMap: []int{25}, CentralAt: At(0, distance), PeripheralAt: At(0, 99), TxPowerDBm: powerDBm},
		}}
	}
	twice, ant := pair(10, 0, Radio{CaptureDB: DB(18), SummedInterference: true}), pair(1, 0, Radio{AdjacentChannels: true})
	twice.Networks[1].Count = 2
	ant.Networks[1].Protocol, ant.Networks[1].Interval, ant.Networks[1].Profile, ant.Networks[1].ChannelMap = ANT, Time{}, Power, nil
	ant.Duration = Ms(10)
	antFurther := pair(1.5, 0, ant.Radio)
	antFurther.Networks[1] = ant.Networks[1]
	antFurther.Networks[1].CentralAt = At(0, 1.5)
	for name, c := range map[string]struct {
		s    Scenario
		want int64
	}{
		"exactly the margin":        {pair(10, 0, Radio{CaptureDB: DB(20)}), 0},
		"just under it":             {pair(10, 0.001, Radio{CaptureDB: DB(20)}), 1},
		"one of 20 dB, summed":      {pair(10, 0, twice.Radio), 0},
		"two of 20 dB make 17":      {twice, 1},
		"ANT+ 1 MHz off needs 3 dB": {ant, 1},
		"and 3.5 dB are enough":     {antFurther, 0},
	} {
		if got := mustRun(t, c.s, Options{Network: "near"}).Networks[0].EventsCollided; got != c.want {
			t.Errorf("%s: %d collided, want %d", name, got, c.want)
		}
	}
}

// Two links whose sync hits each other's last packet make a chain that reaches back to time 0.
func TestEndlessBacktrackingIsRefused(t *testing.T) {
	t.Parallel()
	chain := Network{Interval: Us(40), Channels: 1, Sync: Us(1), IFS: Us(0), Packets: []Time{Us(10), Us(15)}}
	s := Scenario{Duration: Seconds(5), Networks: []Network{chain, chain, {Name: "rare", Interval: Seconds(4), Offset: Seconds(3.000012), Channels: 1, Packets: []Time{Us(5)}}}}
	s.Networks[0].Offset, s.Networks[1].Offset = Us(0), Us(20)
	if _, err := Run(t.Context(), s, Options{Method: Skip, Network: "rare"}); err == nil || !strings.Contains(err.Error(), "chain") {
		t.Errorf("skip: got %v", err)
	}
	wantCounts(t, "auto", countsOf(mustRun(t, s, Options{Network: "rare"})), countsOf(mustRun(t, s, Options{Network: "rare", Method: Events})))
}

func TestExplain(t *testing.T) {
	s := Scenario{Networks: []Network{
		{Name: "link", Interval: Ms(30), Offset: Ms(0), Channels: 1},
		{Name: "scattered", Interval: Ms(46.25), Offset: Ms(1), Channels: 1},
		{Name: "harmless", Interval: Ms(30), Offset: Ms(5), Channels: 1},
		{Name: "locked", Interval: Ms(60), Offset: Us(100), Channels: 1},
		{Name: "beating", Interval: Ms(30.01), Offset: Ms(9), Channels: 1},
	}}
	e, err := Explain(t.Context(), s, Options{Network: "link"})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range e.Links[0].Culprits {
		got = append(got, c.Name+" "+string(c.Relation))
	}
	if want := []string{"locked locked", "beating drifting", "scattered scattered"}; !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	if c := e.Links[0].Culprits; c[0].LossRate != 0.5 || math.Abs(c[1].PeriodSeconds-90.03) > 1e-9 || math.Abs(c[1].PassSeconds-4.452) > 1e-9 {
		t.Errorf("got %+v", c)
	}
}

func TestExplainEqualsRunsOfPairs(t *testing.T) {
	seeds(t, 100, func(t *testing.T, g generator) {
		s, _ := g.windowed(50).Draw(0)
		e, err := Explain(t.Context(), s, Options{Jobs: g.span(1, 3)})
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range e.Links {
			for _, c := range link.Culprits {
				pair := s
				pair.Networks = slices.DeleteFunc(slices.Clone(s.Networks), func(n Network) bool { return n.Name != link.Name && n.Name != c.Name })
				want := mustRun(t, pair, Options{Network: link.Name, Method: Events}).Networks[0]
				if want.Events > 0 && (c.LossRate != want.LossRate || c.Drops != want.Drops) {
					t.Errorf("%s by %+v, want %+v", link.Name, c, want.Counts)
				}
			}
		}
	})
}

func TestRelationIsMutual(t *testing.T) {
	kinds := map[Relation]int{}
	for _, drift := range []Drift{PPM(0), PPMBetween(-50, 50)} {
		r, err := NewRunner(Scenario{Networks: []Network{{Count: 100, Interval: Ms(7.5), IntervalMax: Ms(100), Drift: drift}}}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		r.start(0)
		for i := range 100 {
			for j := range i {
				ours, theirs := r.relate(i, j).kind, r.relate(j, i).kind
				if kinds[ours]++; ours != theirs {
					t.Fatalf("%v and %v are %s one way and %s the other", r.trial.Values[i].Interval, r.trial.Values[j].Interval, ours, theirs)
				}
			}
		}
	}
	if len(kinds) != 3 {
		t.Errorf("only %v came up", kinds)
	}
}

// Alone, the second link would block the third for ever. But the first blocks the second.
func TestExplainGivesTheWholeBesideThePairs(t *testing.T) {
	s := Scenario{Duration: Seconds(1)}
	for i := range 3 {
		s.Networks = append(s.Networks, Network{Central: "hub", Interval: Ms(10), Offset: Us(500 * float64(i))})
	}
	e, err := Explain(t.Context(), s, Options{Network: "net3"})
	if err != nil {
		t.Fatal(err)
	}
	if l := e.Links[0]; l.LossRate != 0 || len(l.Culprits) != 1 || l.Culprits[0].LossRate != 1 || !e.Drawn {
		t.Errorf("%+v", e)
	}
}
