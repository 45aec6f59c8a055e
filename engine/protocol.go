package engine

import (
	"cmp"
	"sort"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A Protocol brings defaults and legal ranges to a network.
type Protocol string

// The protocols.
const (
	BLE Protocol = "ble" // Bluetooth LE connections
	ANT Protocol = "ant" // ANT+ sensors with a fixed period
)

// protocolRules are the steps that a protocol adds to the checks of a network. Any may be nil.
type protocolRules struct {
	defaults func(*check) error // fills in what the protocol implies, and refuses keys that do not apply
	interval func(*check) error // before the generic checks, since its advice is better
	ranges   func(*check) error // after them
	timeout  func(*check) error // the part of the ranges that bounds the interval from above
	step     func(*Network) int64
}

var protocols = map[Protocol]protocolRules{}

// protocol refuses an unknown protocol, and the keys of others.
func (c *check) protocol() error {
	_, known := protocols[c.Protocol]
	switch {
	case c.Protocol != "" && !known:
		return c.bad("protocol", "%q is not a protocol: use ble or ant, or leave it out", string(c.Protocol))
	case c.ShortIntervals && c.Protocol != BLE:
		return c.bad("short_intervals", "needs protocol ble")
	case c.Profile != "" && c.Protocol != ANT:
		return c.bad("profile", "needs protocol ant")
	case c.PeriodCounts != 0 && c.Protocol != ANT:
		return c.bad("period", "needs protocol ant; other networks have an interval")
	}
	return nil
}

// IntervalSteps returns the intervals that the network's Interval and IntervalMax allow: the multiples of
// step from shortest to longest. Without IntervalMax, both are Interval. It does not validate the network.
func (n Network) IntervalSteps() (shortest, longest, step Time) {
	grid := bleIntervalStep(&n)
	if own := protocols[n.Protocol].step; own != nil {
		grid = own(&n)
	}
	if n.IntervalMax.IsZero() || n.IntervalMax == n.Interval {
		return n.Interval, n.Interval, Ticks(grid)
	}
	return Ticks(grid).Mul(arith.CeilDiv(n.Interval.Ticks(), grid)), Ticks(grid).Mul(arith.FloorDiv(n.IntervalMax.Ticks(), grid)), Ticks(grid)
}

// legalIntervals narrows [Network.IntervalSteps], or the list of Intervals, to those that suit the network's protocol, the length of its
// events and its supervision timeout. It returns false when none does, or the network has another fault.
func (n Network) legalIntervals() (shortest, longest Time, ok bool) {
	c := newCheck(&n, 0, new(compiled.Entry), new(compiled.Settings), newCache())
	if c.run((*check).intervalList, (*check).protocol, c.rules.defaults, (*check).interval, (*check).traffic, (*check).train, (*check).link) != nil {
		return Time{}, Time{}, false
	}
	e := c.entry
	if !e.Drift.Set {
		e.Drift = e.DefaultDrift
	}
	all, count := *e, int(e.Intervals)
	at := func(k int) int64 { return all.IntervalAt(int64(k)) }
	legal := func(k int, step func(*check) error) bool {
		e.Shortest, e.Longest, e.List = at(k), at(k), nil
		return c.run(step) == nil
	}
	// The legal intervals are one stretch of the range. A protocol's shortest is below a second, and its longest above.
	low := sort.Search(count, func(k int) bool {
		return checkEventFits(e, at(k)) == nil && at(k) >= n.EventLength.Ticks() && (at(k) >= tick.Second || legal(k, c.rules.interval))
	})
	end := sort.Search(count, func(k int) bool {
		return checkTimeoutFits(e, at(k)) != nil || !legal(k, c.rules.timeout) || at(k) >= tick.Second && !legal(k, c.rules.interval)
	})
	return Ticks(at(low)), Ticks(at(end - 1)), low < end
}

func nearestStep(x, step, least, most int64) int64 { return clamp((x+step/2)/step*step, least, most) }

func clamp[T cmp.Ordered](x, least, most T) T { return max(least, min(x, most)) }
