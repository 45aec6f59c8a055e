package engine

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A Protocol brings defaults and legal ranges to a network.
type Protocol string

// The protocols.
const (
	BLE Protocol = "ble" // Bluetooth LE connections
	ANT Protocol = "ant" // ANT+ sensors with a fixed period
)

// A Profile is a kind of ANT+ device.
type Profile string

// The ANT+ device profiles.
const (
	HeartRate        Profile = "heart_rate"
	SpeedAndCadence  Profile = "speed_and_cadence"
	Cadence          Profile = "cadence"
	Speed            Profile = "speed"
	FootPod          Profile = "foot_pod"
	Power            Profile = "power"
	FitnessEquipment Profile = "fitness_equipment"
)

// profilePeriods are in 1/32768 s.
var profilePeriods = map[Profile]int{
	HeartRate: 8070, SpeedAndCadence: 8086, Cadence: 8102, Speed: 8118, FootPod: 8134, Power: 8182, FitnessEquipment: 8192,
}

const (
	bleStep, bleShortStep         = 1250 * ticksPerUs, 125 * ticksPerUs
	bleShortest, bleShortShortest = 7500 * ticksPerUs, 375 * ticksPerUs
	bleLongest                    = 4 * ticksPerSecond
	bleLeastHop, bleMostHop       = 5, 16
	bleLeastTimeout               = 100 * ticksPerMs
	bleMostTimeout                = 32 * ticksPerSecond
	bleMostLatency                = 499
	bleMostDriftPPM               = 500

	antPacket     = 144 * ticksPerUs
	antMostCounts = 65535
)

// IntervalSteps returns the intervals that the network's Interval and IntervalMax allow: the multiples of
// step from shortest to longest. Without IntervalMax, both are Interval. It does not validate the network.
func (n Network) IntervalSteps() (shortest, longest, step Time) {
	grid := int64(bleStep)
	switch {
	case n.ShortIntervals:
		grid = bleShortStep
	case n.Protocol == ANT:
		grid = ticksPerANTCount
	}
	if n.IntervalMax.IsZero() || n.IntervalMax == n.Interval {
		return n.Interval, n.Interval, Ticks(grid)
	}
	return Ticks(grid).Mul(arith.CeilDiv(n.Interval.Ticks(), grid)), Ticks(grid).Mul(arith.FloorDiv(n.IntervalMax.Ticks(), grid)), Ticks(grid)
}

// applyProtocol fills in what the protocol implies, and refuses the keys of other protocols.
func (t *template) applyProtocol() error {
	n := &t.Network
	switch {
	case n.Protocol != "" && n.Protocol != BLE && n.Protocol != ANT:
		return t.bad("protocol", "%q is not a protocol: use ble or ant, or leave it out", string(n.Protocol))
	case n.ShortIntervals && n.Protocol != BLE:
		return t.bad("short_intervals", "needs protocol ble")
	case n.Profile != "" && n.Protocol != ANT:
		return t.bad("profile", "needs protocol ant")
	case n.PeriodCounts != 0 && n.Protocol != ANT:
		return t.bad("period", "needs protocol ant; other networks have an interval")
	case n.Protocol == ANT:
		return t.applyANT()
	}
	return nil
}

func (t *template) applyANT() error {
	n := &t.Network
	if key := firstGiven(
		given{"channels", n.Channels != 0}, given{"channel_map", n.ChannelMap != nil}, given{"algorithm", n.Algorithm != 0},
		given{"hop", n.Hop != nil}, given{"first_channel", n.FirstChannel != nil},
		given{"access_address", n.AccessAddress != nil}, given{"counter", n.Counter != nil},
	); key != "" {
		return t.bad(key, "does not apply to ANT+, which stays on 2457 MHz")
	}
	if key := firstGiven(
		given{"phy", n.PHY != ""}, given{"payload", n.PayloadBytes != nil}, given{"encrypted", n.Encrypted}, given{"latency", n.Latency != 0},
	); key != "" {
		return t.bad(key, "belongs to BLE and does not apply to ANT+")
	}
	switch counts, known := profilePeriods[n.Profile]; {
	case n.Profile != "" && !known:
		var names []string
		for profile := range profilePeriods {
			names = append(names, string(profile))
		}
		slices.Sort(names)
		return t.bad("profile", "%q is not an ANT+ profile: use one of %s", string(n.Profile), strings.Join(names, ", "))
	case known && n.PeriodCounts != 0:
		return t.bad("period", "give a profile or a period, not both")
	case (known || n.PeriodCounts != 0) && !n.Interval.IsZero():
		return t.bad("interval", "the profile or period gives the interval already")
	case known:
		n.Interval = ANTCounts(counts)
	case n.PeriodCounts < 0 || n.PeriodCounts > antMostCounts:
		return t.bad("period", "%d is outside 1..%d counts; the nearest legal value is %d", n.PeriodCounts, antMostCounts, clamp(n.PeriodCounts, 1, antMostCounts))
	case n.PeriodCounts != 0:
		n.Interval = ANTCounts(n.PeriodCounts)
	case n.Interval.IsZero():
		return t.bad("profile", "an ANT+ network needs a profile, such as heart_rate, or a period in counts of 1/32768 s")
	}
	if n.Packets == nil {
		n.Packets = []Time{Ticks(antPacket)}
	}
	return nil
}

// checkLegal holds a network that is sound in the generic model to its protocol's ranges.
func (t *template) checkLegal() error {
	n := &t.Network
	if n.Protocol == ANT {
		for _, interval := range []int64{t.shortest, t.longest} {
			if nearest := nearestStep(interval, ticksPerANTCount, ticksPerANTCount, antMostCounts*ticksPerANTCount); nearest != interval {
				return t.bad("interval", "%v is not a legal ANT period; the nearest is period: %d (%v)", Ticks(interval), nearest/ticksPerANTCount, Ticks(nearest))
			}
		}
	}
	if n.Protocol != BLE {
		return nil
	}
	low, high := n.Drift.RangePPM()
	switch drift := max(-low, high); {
	case t.channels.Channels != model.BLEChannels:
		return t.bad("channels", "BLE has 37 channels; use channel_map to leave some out")
	case len(t.channels.Used) < 2:
		return t.bad("channel_map", "BLE needs at least two channels")
	case n.Hop != nil && (*n.Hop < bleLeastHop || *n.Hop > bleMostHop):
		return t.bad("hop", "%d is outside BLE's 5..16; the nearest legal value is %d", *n.Hop, clamp(*n.Hop, bleLeastHop, bleMostHop))
	case drift > bleMostDriftPPM:
		return t.bad("drift_ppm", "a BLE clock is off by 500 ppm at most; the nearest legal value is %v", math.Copysign(bleMostDriftPPM, low+high))
	case n.Latency > bleMostLatency:
		return t.bad("latency", "%d is outside BLE's 0..499; the nearest legal value is 499", n.Latency)
	}
	return t.checkBLETimeout()
}

// checkBLEInterval comes before the generic checks, since its advice is better.
func (t *template) checkBLEInterval() error {
	step, shortest := int64(bleStep), int64(bleShortest)
	if t.ShortIntervals {
		step, shortest = bleShortStep, bleShortShortest
	}
	for _, interval := range []int64{t.shortest, t.longest} {
		nearest := nearestStep(interval, step, shortest, bleLongest)
		if nearest == interval {
			continue
		}
		hint := ""
		if nearestStep(interval, bleShortStep, bleShortShortest, bleLongest) == interval {
			hint = " (for the intervals of Core 6.2, add short_intervals: true)"
		}
		return t.bad("interval", "%v is not legal in BLE, which has %v to 4s in steps of %v; the nearest legal value is %v%s",
			Ticks(interval), Ticks(shortest), Ticks(step), Ticks(nearest), hint)
	}
	return nil
}

func (t *template) checkBLETimeout() error {
	if t.SupervisionTimeout.IsZero() {
		return nil
	}
	const step = 10 * ticksPerMs // in which a controller is told it
	timeout, bound := t.SupervisionTimeout.Ticks(), 2*int64(1+t.Latency)*t.longest
	least := max(bleLeastTimeout, (bound/step+1)*step)
	switch {
	case bound >= bleMostTimeout:
		return t.bad("latency", "BLE needs a timeout above 2·(1 + latency)·interval = %v, but allows 32s at most; the nearest legal latency is %d",
			Ticks(bound), (bleMostTimeout-1)/(2*t.longest)-1)
	case timeout > bleMostTimeout:
		return t.bad("supervision_timeout", "%v is above BLE's maximum; the nearest legal value is 32s", t.SupervisionTimeout)
	case timeout <= bound:
		return t.bad("supervision_timeout", "%v is too short: BLE needs more than 2·(1 + latency)·interval = %v; the nearest legal value is %v",
			t.SupervisionTimeout, Ticks(bound), Ticks(least))
	case timeout < bleLeastTimeout:
		return t.bad("supervision_timeout", "%v is below BLE's minimum; the nearest legal value is %v", t.SupervisionTimeout, Ticks(least))
	}
	return nil
}

func nearestStep(x, step, least, most int64) int64 { return clamp((x+step/2)/step*step, least, most) }

func clamp[T cmp.Ordered](x, least, most T) T { return max(least, min(x, most)) }
