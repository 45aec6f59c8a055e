package plan

import (
	"math"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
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
	drawnBy         random.Key // 0 where the drift is fixed
}

// linksOf returns a link for each network of a scenario.
func linksOf(s engine.Scenario, c *compiled.Scenario) []link {
	links := make([]link, len(c.Networks))
	for i := range links {
		n := &c.Networks[i]
		given := &s.Networks[n.Index]
		l := link{
			name: n.Name, network: n.Index, length: n.Holds(), timeout: n.Timeout, devices: n.DeviceNames,
			clock:    clock{lowPPM: n.Drift.Low, highPPM: n.Drift.High},
			shortest: n.Shortest, step: n.Step, intervals: int(n.Intervals), offset: given.Offset.Ticks(), offsetGiven: n.Offset != nil,
			chooseInterval: given.Choose.Interval && !given.IntervalMax.IsZero(), chooseOffset: given.Choose.Offset,
		}
		if n.Drift.Low < n.Drift.High {
			l.clock.drawnBy = n.Clock
		}
		if !n.Random && !n.OnANT() {
			l.modulus, l.hop = n.Channels.Channels, n.FixedHop()
		}
		if n.DrawsHop() {
			l.hop = -1
		}
		for _, channel := range n.Channels.Used {
			l.channels[channel/64] |= 1 << (channel % 64)
		}
		links[i] = l
	}
	return links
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
