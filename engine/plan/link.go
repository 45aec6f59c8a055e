package plan

import (
	"math"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A link is one copy of a network.
type link struct {
	name    string
	network int // in the scenario
	length  int64
	timeout int64
	devices [2]string
	clock   clock

	shortest, step int64 // of its intervals
	intervals      int   // how many they are
	offset         int64
	offsetGiven    bool

	chooseInterval, chooseOffset bool

	channels [4]uint64 // a bit for each one in use
	modulus  int       // its number of channels under algorithm #1, and otherwise 0
	hop      int       // under algorithm #1; -1 when drawn
}

// A clock is equal for two links when their drift is equal in every trial.
type clock struct {
	lowPPM, highPPM float64
	central         string // that draws it
	link            int    // that draws it, without a named central
}

// linksOf joins a valid scenario's networks with the parameters that a run reported.
func linksOf(s engine.Scenario, run *engine.Result) []link {
	usual := engine.PPMBetween(-model.BLEDrawnDriftPPM, model.BLEDrawnDriftPPM)
	given, implied := map[string]engine.Drift{}, map[string]engine.Drift{} // by central
	for _, n := range s.Networks {
		if !n.Drift.IsZero() {
			given[n.Central] = n.Drift
		} else if n.Protocol == engine.BLE {
			implied[n.Central] = usual
		}
	}
	links := make([]link, 0, len(run.Networks))
	for index, n := range s.Networks {
		drift, known := given[n.Central]
		switch {
		case n.Central == "" && n.Drift.IsZero() && n.Protocol == engine.BLE:
			drift = usual
		case n.Central == "":
			drift = n.Drift
		case !known:
			drift = implied[n.Central]
		}
		for range max(n.Count, 1) {
			l := newLink(&n, &run.Networks[len(links)])
			if l.clock.lowPPM, l.clock.highPPM = drift.RangePPM(); l.clock.lowPPM < l.clock.highPPM {
				if l.clock.central = n.Central; n.Central == "" {
					l.clock.link = len(links)
				}
			}
			l.network = index
			links = append(links, l)
		}
	}
	return links
}

func newLink(n *engine.Network, r *engine.NetworkResult) link {
	l := link{
		name: r.Name, length: r.EventLength.Ticks(), timeout: r.Timeout.Ticks(), devices: [2]string{n.Central, n.Peripheral},
		shortest: r.Interval.Ticks(), intervals: 1, offset: n.Offset.Ticks(), offsetGiven: !n.Offset.IsZero(), chooseOffset: n.Choose.Offset,
	}
	if shortest, longest, step := n.IntervalSteps(); !n.IntervalMax.IsZero() {
		l.shortest, l.step, l.chooseInterval = shortest.Ticks(), step.Ticks(), n.Choose.Interval
		l.intervals += int(longest.Sub(shortest).Ticks() / l.step)
	}
	used := n.ChannelMap
	if n.Protocol == engine.ANT {
		used = []int{engine.ANTChannel}
	} else if r.Algorithm == engine.Algorithm1 {
		if l.modulus, l.hop = r.Channels, r.Hop; n.Hop == nil && r.Channels == model.BLEChannels {
			l.hop = -1
		}
	}
	for channel := 0; used == nil && channel < r.Channels; channel++ {
		l.channels[channel/64] |= 1 << (channel % 64)
	}
	for _, channel := range used {
		l.channels[channel/64] |= 1 << (channel % 64)
	}
	return l
}

func (l *link) chosen() bool         { return l.chooseInterval || l.chooseOffset }
func (l *link) interval(k int) int64 { return l.shortest + int64(k)*l.step }
func (l *link) longest() int64       { return l.interval(l.intervals - 1) }

// pinned reports whether a plan settles the link's place on its clock.
func (l *link) pinned() bool {
	return (l.chooseOffset || l.offsetGiven) && (l.chooseInterval || l.intervals == 1)
}

// inStep reports whether a plan settles for good which events of two links overlap.
func inStep(a, b *link) bool { return a.clock == b.clock && a.pinned() && b.pinned() }

func shareRadio(a, b *link) bool {
	for _, device := range a.devices {
		if device != "" && (device == b.devices[0] || device == b.devices[1]) {
			return true
		}
	}
	return false
}

// sameChannel returns about how often two links are on one channel.
func sameChannel(a, b *link) float64 {
	var ours, theirs, both int
	for i, word := range a.channels {
		ours, theirs, both = ours+bits.OnesCount64(word), theirs+bits.OnesCount64(b.channels[i]), both+bits.OnesCount64(word&b.channels[i])
	}
	return float64(both) / float64(ours*theirs)
}

// slip returns the least and the usual share of time by which two links' clocks part.
func slip(a, b *link) (least, usual float64) {
	if a.clock == b.clock {
		return 0, 0
	}
	x, y := a.clock, b.clock
	least = max(0, x.lowPPM-y.highPPM, y.lowPPM-x.highPPM)
	usual = max(math.Abs(x.lowPPM+x.highPPM-y.lowPPM-y.highPPM)/2, (x.highPPM-x.lowPPM+y.highPPM-y.lowPPM)/6)
	return least / 1e6, usual / 1e6
}
