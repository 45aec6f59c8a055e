package engine

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

const (
	bleStep, bleShortStep         = 1250 * tick.Us, 125 * tick.Us
	bleShortest, bleShortShortest = 7500 * tick.Us, 375 * tick.Us
	bleLongest                    = 4 * tick.Second
	bleLeastTimeout               = 100 * tick.Ms
	bleMostTimeout                = 32 * tick.Second
	bleMostLatency                = 499
	bleMostDriftPPM               = 500
	bleDrawnDriftPPM              = 50
)

func init() {
	protocols[BLE] = protocolRules{defaults: (*check).bleDefaults, interval: (*check).bleInterval, ranges: (*check).bleRanges, timeout: (*check).bleTimeout}
}

// bleIntervalStep also serves the networks that have no protocol.
func bleIntervalStep(n *Network) int64 {
	switch {
	case n.Kind == Advertiser || n.Kind == Scanner:
		return advertisingStep
	case n.ShortIntervals:
		return bleShortStep
	}
	return bleStep
}

func (c *check) bleDefaults() error {
	c.entry.Random, c.entry.DefaultDrift = true, compiled.Drift{Low: -bleDrawnDriftPPM, High: bleDrawnDriftPPM, Set: true, Default: true}
	return nil
}

func (c *check) bleRanges() error {
	n := &c.Network
	low, high := n.Drift.RangePPM()
	switch drift := max(-low, high); {
	case c.entry.Channels.Channels != ble.Channels:
		return c.bad("channels", "BLE has 37 channels; use channel_map to leave some out")
	case len(c.entry.Channels.Used) < 2:
		return c.bad("channel_map", "BLE needs at least two channels")
	case n.Hop != nil && (*n.Hop < ble.LeastHop || *n.Hop > ble.MostHop):
		return c.bad("hop", "%d is outside BLE's 5..16; the nearest legal value is %d", *n.Hop, clamp(*n.Hop, ble.LeastHop, ble.MostHop))
	case drift > bleMostDriftPPM:
		return c.bad("drift_ppm", "a BLE clock is off by 500 ppm at most; the nearest legal value is %v", math.Copysign(bleMostDriftPPM, low+high))
	case n.Latency > bleMostLatency:
		return c.bad("latency", "%d is outside BLE's 0..499; the nearest legal value is 499", n.Latency)
	}
	return c.bleTimeout()
}

func (c *check) bleInterval() error {
	step, shortest := int64(bleStep), int64(bleShortest)
	if c.ShortIntervals {
		step, shortest = bleShortStep, bleShortShortest
	}
	for _, interval := range append([]int64{c.entry.Shortest, c.entry.Longest}, c.entry.List...) {
		nearest := nearestStep(interval, step, shortest, bleLongest)
		if nearest == interval {
			continue
		}
		hint := ""
		if nearestStep(interval, bleShortStep, bleShortShortest, bleLongest) == interval {
			hint = " (for the intervals of Core 6.2, add short_intervals: true)"
		}
		return c.bad("interval", "%v is not legal in BLE, which has %v to 4s in steps of %v; the nearest legal value is %v%s",
			Ticks(interval), Ticks(shortest), Ticks(step), Ticks(nearest), hint)
	}
	return nil
}

func (c *check) bleTimeout() error {
	if c.SupervisionTimeout.IsZero() {
		return nil
	}
	const step = 10 * tick.Ms // in which a controller is told it
	timeout, bound := c.SupervisionTimeout.Ticks(), 2*int64(1+c.Latency)*c.entry.Longest
	least := max(bleLeastTimeout, (bound/step+1)*step)
	switch {
	case bound >= bleMostTimeout:
		return c.bad("latency", "BLE needs a timeout above 2·(1 + latency)·interval = %v, but allows 32s at most; the nearest legal latency is %d",
			Ticks(bound), (bleMostTimeout-1)/(2*c.entry.Longest)-1)
	case timeout > bleMostTimeout:
		return c.bad("supervision_timeout", "%v is above BLE's maximum; the nearest legal value is 32s", c.SupervisionTimeout)
	case timeout <= bound:
		return c.bad("supervision_timeout", "%v is too short: BLE needs more than 2·(1 + latency)·interval = %v; the nearest legal value is %v",
			c.SupervisionTimeout, Ticks(bound), Ticks(least))
	case timeout < bleLeastTimeout:
		return c.bad("supervision_timeout", "%v is below BLE's minimum; the nearest legal value is %v", c.SupervisionTimeout, Ticks(least))
	}
	return nil
}
