package engine

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

const (
	mostDriftPPM = 100_000
	mostLatency  = 1_000_000
)

// A check tests one network by itself, and fills in its compiled entry.
type check struct {
	Network  // a copy, into which the protocol writes its defaults
	entry    *compiled.Entry
	rules    protocolRules
	cache    *cache
	settings *compiled.Settings
}

func newCheck(n *Network, index int, entry *compiled.Entry, settings *compiled.Settings, shared *cache) *check {
	*entry = compiled.Entry{Index: index, Name: say.NetworkName(n.Name, index), Copies: max(n.Count, 1), DeviceNames: [2]string{n.Central, n.Peripheral}}
	return &check{Network: *n, entry: entry, rules: protocols[n.Protocol], cache: shared, settings: settings}
}

func (c *check) bad(key, format string, args ...any) error {
	return badEntry(c.entry, key, format, args...)
}

// run makes checks in order, since each relies on those before it.
func (c *check) run(steps ...func(*check) error) error {
	for _, step := range steps {
		if step == nil {
			continue
		}
		if err := step(c); err != nil {
			return err
		}
	}
	return nil
}

func (c *check) all() error {
	if err := c.run((*check).name, (*check).kind, (*check).intervalList); err != nil {
		return err
	}
	if rules := kinds[c.Kind]; rules.steps != nil {
		return c.otherKind(rules)
	}
	return c.run((*check).protocol, c.rules.defaults, (*check).interval, c.rules.interval,
		(*check).traffic, (*check).train, (*check).channels, (*check).avoidWiFi, (*check).hopping, (*check).link, (*check).reservation, c.rules.ranges, (*check).places)
}

// A given is a key and whether the network sets it.
type given struct {
	key string
	set bool
}

func firstGiven(keys ...given) string {
	for _, k := range keys {
		if k.set {
			return k.key
		}
	}
	return ""
}

func (c *check) name() error {
	switch name := c.entry.Name; {
	case !utf8.ValidString(name):
		return c.bad("name", "is not valid UTF-8")
	case len(name) > 1000:
		c.entry.Name = fmt.Sprintf("%.20s…", name)
		return c.bad("name", "is longer than 1,000 bytes")
	case c.Count < 0 || c.Count > MaxNetworks:
		return c.bad("count", "%d is outside 1..100,000", c.Count)
	}
	return nil
}

func (c *check) interval() error {
	low, high := c.Drift.RangePPM()
	switch offset := c.Offset.Ticks(); {
	case c.Interval.IsZero():
		return c.bad("interval", "is required")
	case c.Interval.Ticks() <= 0:
		return c.bad("interval", "must be positive, not %v", c.Interval)
	case max(c.Interval.Ticks(), c.IntervalMax.Ticks()) > tick.LongestInterval:
		return c.bad("interval", "is out of range: it can be up to 30 days")
	case !c.IntervalMax.IsZero() && c.IntervalMax.Compare(c.Interval) < 0:
		return c.bad("interval", "the range %v..%v runs backwards", c.Interval, c.IntervalMax)
	case max(offset, -offset) > tick.LongestWindow:
		return c.bad("offset", "is out of range: it can be up to 732 days either side of 0")
	case !(max(-low, high) <= mostDriftPPM) || math.IsNaN(low+high):
		return c.bad("drift_ppm", "must lie within ±100,000")
	case low > high:
		return c.bad("drift_ppm", "the range %v..%v runs backwards", low, high)
	case low < high && math.Ceil(low) > math.Floor(high):
		return c.bad("drift_ppm", "the range %v..%v holds no whole number to draw", low, high)
	}
	shortest, longest, step := c.IntervalSteps()
	if shortest.Compare(longest) > 0 && c.Intervals == nil {
		return c.bad("interval", "the range %v..%v holds no multiple of %v to draw", c.Interval, c.IntervalMax, step)
	}
	e := c.entry
	e.Shortest, e.Longest, e.Step = shortest.Ticks(), longest.Ticks(), step.Ticks()
	e.Intervals, e.Drift = (e.Longest-e.Shortest)/e.Step+1, compiled.Drift{Low: low, High: high, Set: !c.Drift.IsZero()}
	if !c.Offset.IsZero() {
		e.Offset = new(c.Offset.Ticks())
	}
	return c.narrowIntervals()
}

func (c *check) link() error {
	if c.Latency < 0 || c.Latency > mostLatency {
		return c.bad("latency", "%d is outside 0..1,000,000", c.Latency)
	}
	if !c.Sync.IsZero() {
		if c.Sync.Ticks() <= 0 {
			return c.bad("sync", "must be positive; leave it out for a peripheral that always replies")
		}
		for p := 0; p < c.entry.Train.Packets(); p += 2 {
			if air := Ticks(c.entry.Train.End[p] - c.entry.Train.Start[p]); c.Sync.Compare(air) > 0 {
				return c.bad("sync", "%v is longer than the central's packet of %v", c.Sync, air)
			}
		}
	}
	if c.SupervisionTimeout.Ticks() > tick.LongestInterval {
		return c.bad("supervision_timeout", "is out of range: it can be up to 30 days")
	}
	if !c.SupervisionTimeout.IsZero() && c.SupervisionTimeout.Ticks() <= 0 {
		return c.bad("supervision_timeout", "must be positive, not %v; leave it out for a link that never drops", c.SupervisionTimeout)
	}
	c.entry.Timeout, c.entry.Latency = c.SupervisionTimeout.Ticks(), c.Latency
	if c.entry.Train.Packets() > 1 {
		c.entry.Sync = c.Sync.Ticks()
	}
	return nil
}

// checkEventFits holds an interval to the length of the entry's events, at its lowest drift.
func checkEventFits(e *compiled.Entry, interval int64) error {
	switch drifted, length := arith.Drifted(interval, e.Drift.Low), e.Train.Length; {
	case length > interval:
		return badEntry(e, "interval", "an event of %v is longer than its interval of %v", Ticks(length), Ticks(interval))
	case length > drifted && !e.IsBLE():
		return badEntry(e, "interval", "an event of %v is longer than its interval, which is %v with a drift of %v ppm", Ticks(length), Ticks(drifted), e.Drift.Low)
	}
	return nil
}

// checkTimeoutFits holds an interval to the entry's timeout, at its highest drift.
func checkTimeoutFits(e *compiled.Entry, interval int64) error {
	silent := Ticks(arith.Drifted(interval, e.Drift.High)).Mul(int64(1 + e.Latency))
	if e.Timeout != 0 && e.Timeout <= silent.Ticks() {
		return badEntry(e, "supervision_timeout", "%v would drop even a perfect link: it must be more than (1 + latency)·interval = %v", Ticks(e.Timeout), silent)
	}
	return nil
}

// fitClock shortens a BLE event that fills its interval by the little that a fast clock takes from that.
func fitClock(e *compiled.Entry) {
	if excess := e.Train.Length - arith.Drifted(e.Shortest, e.Drift.Low); excess > 0 {
		airTimes := make([]int64, e.Train.Packets())
		for p := range airTimes {
			airTimes[p] = e.Train.End[p] - e.Train.Start[p]
		}
		longest := slices.Index(airTimes, slices.Max(airTimes))
		airTimes[longest] = max(airTimes[longest]-excess, 1)
		e.Train = model.NewTrain(airTimes, e.Link.IFS)
	}
}
