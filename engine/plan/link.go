package plan

import (
	"math"
	"math/bits"
	"sort"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
)

// A link is one copy of a network.
type link struct {
	*compiled.Network       // as the scenario gives it
	length            int64 // for which an event holds its central's radio
	clock             clock
	margins           clock // the drift for which a schedule leaves room

	from        *compiled.Entry // has the intervals that it can have
	intervals   int             // how many they are
	given       setting
	offsetGiven bool

	asked                        engine.Choice
	chooseInterval, chooseOffset bool
	free                         [parameters]bool
	// A chosen offset is written as the spacing from link to link where it is chained, so that the first stays drawn.
	// A released one is taken out of the scenario, and left to the central.
	chained, released bool

	channels [4]uint64 // a bit for each one in use
	modulus  int       // its number of channels under algorithm #1, and otherwise 0
	hop      int       // under algorithm #1; -1 when drawn
}

// A clock is equal for two links when a plan can rely on their keeping the same time.
type clock struct {
	lowPPM, highPPM float64
	owner           random.Key // 0 for an idealised clock with a fixed drift, which any number of devices can share
}

// linksOf returns a link for each network of a scenario.
func linksOf(s engine.Scenario, c *compiled.Scenario) []link {
	owned := map[random.Key]bool{}
	for i := range c.Networks {
		n := &c.Networks[i]
		owned[n.Clock] = owned[n.Clock] || n.Drift.Low < n.Drift.High || n.Kind != "" || s.Networks[n.Index].Protocol != ""
	}
	links := make([]link, len(c.Networks))
	for i := range links {
		n := &c.Networks[i]
		given := &s.Networks[n.Index]
		l := link{
			Network: n, length: n.Holds(), clock: clock{lowPPM: n.Drift.Low, highPPM: n.Drift.High},
			from: n.Entry, intervals: int(n.Intervals), offsetGiven: n.Offset != nil,
			asked: given.Choose, chooseInterval: given.Choose.Interval && hasRange(given),
		}
		if l.offsetGiven {
			l.given.offset = *n.Offset + int64(i-n.First)*n.ToNext()
		}
		if n.Intervals == 1 {
			l.given.interval = n.Shortest
		}
		for k := range parameters {
			l.given.values[k] = rules[k].get(given, n.Entry)
		}
		if l.margins = l.clock; owned[n.Clock] {
			l.clock.owner = n.Clock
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

func hasRange(n *engine.Network) bool { return !n.IntervalMax.IsZero() || n.Intervals != nil }

func (l *link) tuned() bool          { return l.free != [parameters]bool{} }
func (l *link) chosen() bool         { return l.chooseInterval || l.chooseOffset || l.released || l.tuned() }
func (l *link) interval(k int) int64 { return l.from.IntervalAt(int64(k)) }
func (l *link) longest() int64       { return l.interval(l.intervals - 1) }
func (l *link) central() string      { return l.DeviceNames[model.Central] }

// controller returns that of the link's central.
func (l *link) controller() model.Controller { return l.Controllers[model.Central] }

// rank returns how many of the link's intervals are shorter than one.
func (l *link) rank(interval int64) int {
	return sort.Search(l.intervals, func(k int) bool { return l.interval(k) >= interval })
}

func (l *link) allows(interval int64) bool {
	k := l.rank(interval)
	return k < l.intervals && l.interval(k) == interval
}

// pinned reports whether a plan settles the link's place on its clock.
func (l *link) pinned() bool {
	return (l.chooseOffset || l.offsetGiven && !l.released) && (l.chooseInterval || l.intervals == 1)
}

// inStep reports whether a plan settles for good which events of two links overlap.
func inStep(a, b *link) bool { return a.clock == b.clock && a.pinned() && b.pinned() }

// placedTogether reports whether one central puts both links where it sees room.
func placedTogether(a, b *link) bool {
	return a.ToNext() > 0 && b.ToNext() > 0 && a.central() != "" && a.central() == b.central()
}

func shareRadio(a, b *link) bool {
	for _, device := range a.DeviceNames {
		if device != "" && (device == b.DeviceNames[0] || device == b.DeviceNames[1]) {
			return true
		}
	}
	return false
}

// sameChannel returns about how often two links are on one channel. Other kinds are left to simulation.
func sameChannel(a, b *link) float64 {
	if a.Kind != "" || b.Kind != "" {
		return 0
	}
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
