package study

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/hopskip-sim/hopskip/engine"
)

// A shape is what the arithmetic about a study needs to know of one entry of a valid scenario. Times are in ticks.
type shape struct {
	train
	copies                  int
	shortest, longest, step int64   // the intervals to draw from
	lowPPM, highPPM         float64 // the drifts
	channels                int     // in use
	mapped                  bool    // some channels are left out
	looseOffset, loosePhase bool    // the offset, and the place in the channel sequence, are drawn
}

// A train is the part of a shape that decides how it can be hit.
type train struct {
	length, leastPacket, gap int64 // a single packet has no gap
	packets                  int
	band                     int // how many channels there are, or 0 for ANT+, which meets only its own kind
}

// shapes describe a valid scenario.
type shapes struct {
	all       []shape
	duration  engine.Time
	placed    bool
	adjacent  bool
	summed    bool
	shared    bool // some radio serves two networks
	silences  bool // lost sync or latency keep packets off the air
	sleeps    bool // some peripheral has a latency
	aperiodic bool
}

func shapesOf(s *engine.Scenario) *shapes {
	all := &shapes{all: make([]shape, len(s.Networks)), duration: s.Duration, placed: s.Room != engine.Room{}, adjacent: s.Radio.AdjacentChannels, summed: s.Radio.SummedInterference}
	devices := map[string]bool{}
	for i := range s.Networks {
		n := &s.Networks[i]
		random := n.Algorithm == engine.Algorithm2 || n.AccessAddress != nil || n.Counter != nil ||
			n.Protocol == engine.BLE && n.Algorithm == 0 && n.Hop == nil && n.FirstChannel == nil
		h := shape{train: trainOf(n), copies: max(n.Count, 1), looseOffset: n.Offset.IsZero(), loosePhase: n.FirstChannel == nil}
		if h.channels = max(h.band, 1); n.ChannelMap != nil {
			h.channels, h.mapped = len(n.ChannelMap), len(n.ChannelMap) < h.band
		}
		if random {
			h.loosePhase = n.Counter == nil
		}
		shortest, longest, step := n.IntervalSteps()
		if shortest.IsZero() { // ANT+ with a profile or a period, which only the engine can look up
			shortest = antInterval(n)
			longest = shortest
		}
		h.shortest, h.longest, h.step = shortest.Ticks(), longest.Ticks(), step.Ticks()
		h.lowPPM, h.highPPM = n.Drift.RangePPM()
		all.all[i] = h

		for _, name := range [2]string{n.Central, n.Peripheral} {
			if name != "" {
				all.shared = all.shared || devices[name] || n.Count > 1
				devices[name] = true
			}
		}
		moves := n.CentralPath != nil || n.PeripheralPath != nil
		all.placed = all.placed || moves || n.CentralAt != nil || n.PeripheralAt != nil
		all.sleeps = all.sleeps || n.Latency > 0
		all.silences = all.silences || !n.Sync.IsZero() && h.packets > 1 || n.Latency > 0
		all.aperiodic = all.aperiodic || moves || random || h.lowPPM != 0 || h.highPPM != 0 || n.Protocol == engine.BLE && n.Drift.IsZero()
	}
	all.aperiodic = all.aperiodic || all.shared || all.silences || all.placed && all.summed
	return all
}

func antInterval(n *engine.Network) engine.Time {
	if n.PeriodCounts != 0 {
		return engine.ANTCounts(n.PeriodCounts)
	}
	return profileInterval(n.Profile)
}

func trainOf(n *engine.Network) train {
	t := train{band: cmp.Or(n.Channels, 37), leastPacket: math.MaxInt64}
	add := func(air engine.Time) {
		t.packets, t.length, t.leastPacket = t.packets+1, t.length+air.Ticks(), min(t.leastPacket, air.Ticks())
	}
	if n.Protocol == engine.ANT {
		t.band = 0
	}
	switch {
	case n.Packets != nil:
		for _, air := range n.Packets {
			add(air)
		}
	case n.Protocol == engine.ANT:
		add(engine.Us(144))
	default:
		payloads := n.PayloadBytes
		if payloads == nil {
			payloads = []int{27, 27}
		}
		for _, bytes := range payloads {
			air, _ := cmp.Or(n.PHY, engine.PHY1M).AirTime(bytes, n.Encrypted) // the scenario is valid
			add(air)
		}
	}
	if t.packets > 1 {
		t.gap = cmp.Or(n.IFS, engine.Us(150)).Ticks()
		t.length += int64(t.packets-1) * t.gap
	}
	return t
}

// frequency returns roughly how many events one copy has in a tick, on average over its intervals.
func (h *shape) frequency() float64 {
	if h.shortest == h.longest {
		return 1 / float64(h.shortest)
	}
	low, high := float64(h.shortest)-float64(h.step)/2, float64(h.longest)+float64(h.step)/2
	return math.Log(high/low) / (high - low)
}

// reach bounds how far one rare coincidence can move the mean rate of a group's copies in a trial. Two copies
// that lock move it by 2/copies. Beyond that, a network that draws its shortest interval harms all a little.
func (all *shapes) reach(g *group) float64 {
	if g.copies <= 2 || !all.all[g.entry].looseOffset {
		return 1
	}
	own, harm := &all.all[g.entry], 0.0
	if len(all.all) > 1000 { // not worth a search for each group
		return 1
	}
	for i := range all.all {
		h := &all.all[i]
		share := float64(own.length+h.length) / float64(h.shortest)
		if !all.shared && !all.adjacent {
			share /= float64(h.channels)
		}
		harm = max(harm, share)
	}
	return min(1, 2/float64(g.copies)+harm)
}

// cost estimates the nanoseconds that a trial takes on one core. It sets the default number of
// trials and the size of blocks, so being out by a factor of two or three does no harm.
func (all *shapes) cost(groups []group, method engine.Method) float64 {
	var networks, targets, rate, own, busy, crowding, packets, longest float64
	for i := range all.all {
		h := &all.all[i]
		copies, f := float64(h.copies), h.frequency()
		duty := copies * f * float64(h.length)
		networks, rate, busy, crowding = networks+copies, rate+copies*f, busy+duty, crowding+duty/float64(h.channels)
		packets, longest = packets+copies*f*float64(h.packets), max(longest, float64(h.longest))
	}
	for _, g := range groups {
		f := rate / networks
		if g.entry >= 0 {
			f = all.all[g.entry].frequency()
		}
		targets, own = targets+float64(g.copies), own+float64(g.copies)*f
	}
	if packets /= rate; all.adjacent {
		crowding = busy
	}
	window := float64(all.duration.Ticks())
	switch {
	case window > 0:
	case all.aperiodic: // the engine's default window, near enough
		window = min(max(float64(engine.Minutes(10).Ticks()), 300*longest), 1.5e8/(rate*(1+crowding)))
	case method == "" || method == engine.Auto || method == engine.Exact:
		return 30*networks + targets*all.solving(networks)
	default: // a hyperperiod is simulated
		window = longest * float64(max(all.all[0].band, 1)) * math.Pow(min(longest/float64(all.all[0].step)/4+1, 100), min(networks-1, 3))
	}
	events := window * rate
	sweep, skip := events*(8+crowding*packets*3), targets*networks*70+window*own*(2+busy*5+crowding*10)
	if all.shared || all.silences || all.placed && all.summed {
		sweep, skip = events*(70+crowding*packets*25), 4*skip
	}
	if all.shared || all.sleeps { // no event can be skipped
		skip = sweep
	}
	switch method {
	case engine.Events:
		return 2000 + events*packets*(15+3*math.Log2(networks)+10*crowding)
	case engine.Sweep:
		return 3000 + sweep
	case engine.Skip:
		return 1000 + skip
	}
	return 1000 + 100*networks + min(sweep, skip)
}

// solving estimates the nanoseconds that the long-run rates of one network take. They grow fast
// with the number of networks that can hit it and with the variety of their intervals.
func (all *shapes) solving(networks float64) float64 {
	var rivals, variety float64
	for i := range all.all {
		h := &all.all[i]
		rivals += float64(h.copies) / float64(h.channels) * min(1, 2*float64(h.length)/float64(h.step)+0.1)
		variety = max(variety, float64(h.longest)/float64(h.step))
	}
	const most = 1.5e9 // where the engine settles for an estimate
	growth := 0.25 * math.Log2(max(variety/64, 1))
	return min(most, (60+120*networks)*(1+math.Pow(rivals/4, 1+growth)/4))
}

var profileIntervals sync.Map // from engine.Profile to engine.Time

// profileInterval asks the engine for the period of a valid ANT+ profile.
func profileInterval(profile engine.Profile) engine.Time {
	if known, ok := profileIntervals.Load(profile); ok {
		return known.(engine.Time)
	}
	alone := engine.Scenario{Networks: []engine.Network{{Protocol: engine.ANT, Profile: profile}}}
	result, err := engine.Run(context.Background(), alone, engine.Options{})
	if err != nil {
		panic(err) // the scenario was checked
	}
	profileIntervals.Store(profile, result.Networks[0].Interval)
	return result.Networks[0].Interval
}
