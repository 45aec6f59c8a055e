package engine

import (
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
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
	antPacket     = 144 * tick.Us
	antMostCounts = 65535
	// antSlot is inferred from the limit of some 300 messages a second on one radio. It is not a published figure.
	antSlot = 3300 * tick.Us
)

var antChannels = model.NewANTMap()

func init() {
	protocols[ANT] = protocolRules{defaults: (*check).antDefaults, interval: (*check).antInterval, step: func(*Network) int64 { return tick.RTC }}
}

func (c *check) antDefaults() error {
	n := &c.Network
	if key := firstGiven(
		given{"channels", n.Channels != 0}, given{"channel_map", n.ChannelMap != nil}, given{"algorithm", n.Algorithm != 0},
		given{"hop", n.Hop != nil}, given{"first_channel", n.FirstChannel != nil},
		given{"access_address", n.AccessAddress != nil}, given{"counter", n.Counter != nil},
	); key != "" {
		return c.bad(key, "does not apply to ANT+, which stays on 2457 MHz")
	}
	if key := firstGiven(
		given{"phy", n.PHY != ""}, given{"payload", n.PayloadBytes != nil}, given{"encrypted", n.Encrypted}, given{"latency", n.Latency != 0},
	); key != "" {
		return c.bad(key, "belongs to BLE and does not apply to ANT+")
	}
	switch counts, known := profilePeriods[n.Profile]; {
	case n.Profile != "" && !known:
		var names []string
		for profile := range profilePeriods {
			names = append(names, string(profile))
		}
		slices.Sort(names)
		return c.bad("profile", "%q is not an ANT+ profile: use one of %s", string(n.Profile), strings.Join(names, ", "))
	case known && n.PeriodCounts != 0:
		return c.bad("period", "give a profile or a period, not both")
	case (known || n.PeriodCounts != 0) && !n.Interval.IsZero():
		return c.bad("interval", "the profile or period gives the interval already")
	case known:
		n.Interval = ANTCounts(counts)
	case n.PeriodCounts < 0 || n.PeriodCounts > antMostCounts:
		return c.bad("period", "%d is outside 1..%d counts; the nearest legal value is %d", n.PeriodCounts, antMostCounts, clamp(n.PeriodCounts, 1, antMostCounts))
	case n.PeriodCounts != 0:
		n.Interval = ANTCounts(n.PeriodCounts)
	case n.Interval.IsZero():
		return c.bad("profile", "an ANT+ network needs a profile, such as heart_rate, or a period in counts of 1/32768 s")
	}
	if n.Packets == nil {
		n.Packets = []Time{Ticks(antPacket)}
	}
	c.entry.Channels, c.entry.Slot = antChannels, antSlot
	return nil
}

func (c *check) antInterval() error {
	for _, interval := range append([]int64{c.entry.Shortest, c.entry.Longest}, c.entry.List...) {
		if nearest := nearestStep(interval, tick.RTC, tick.RTC, antMostCounts*tick.RTC); nearest != interval {
			return c.bad("interval", "%v is not a legal ANT period; the nearest is period: %d (%v)", Ticks(interval), nearest/tick.RTC, Ticks(nearest))
		}
	}
	return nil
}
