package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

const (
	longestInterval = 30 * ticksPerDay
	longestWindow   = 732 * ticksPerDay
	mostDriftPPM    = 100_000
	mostLatency     = 1_000_000
)

// A template is a checked [Network], from which each trial draws its copies.
type template struct {
	Network
	index int // in the scenario

	shortest, longest, step int64 // the intervals to draw from
	steps                   int64 // how many they are
	train                   *model.Train
	channels                *model.ChannelMap
	random                  bool // algorithm #2
}

func (t *template) bad(key, format string, args ...any) error {
	return &InputError{Network: t.index, Name: t.Name, Key: key, Reason: fmt.Sprintf(format, args...)}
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

// A stock shares trains and channel maps among the networks that have equal ones.
type stock struct {
	trains  map[string]*model.Train
	maps    map[string]*model.ChannelMap
	ant     *model.ChannelMap
	usual   *model.Train
	all     [MaxChannels + 1]*model.ChannelMap
	packets int // in all trains
}

// mostStocked bounds the memory that trains take.
const mostStocked = 10_000_000

// init checks network number index of a scenario.
func (t *template) init(n *Network, index int, s *stock) error {
	t.Network, t.index = *n, index
	t.Name = say.NetworkName(n.Name, index)
	switch {
	case !utf8.ValidString(t.Name):
		return t.bad("name", "is not valid UTF-8")
	case len(t.Name) > 1000:
		t.Name = fmt.Sprintf("%.20s…", t.Name)
		return t.bad("name", "is longer than 1,000 bytes")
	case t.Count < 0 || t.Count > MaxNetworks:
		return t.bad("count", "%d is outside 1..100,000", t.Count)
	}
	if err := t.applyProtocol(); err != nil {
		return err
	}
	// Each check relies on those before it.
	if err := t.checkInterval(); err != nil {
		return err
	}
	if err := t.buildTrain(s); err != nil {
		return err
	}
	if err := t.buildChannels(s); err != nil {
		return err
	}
	return cmp.Or(t.checkHopping(), t.checkLink())
}

func (t *template) checkInterval() error {
	low, high := t.Drift.RangePPM()
	switch offset := t.Offset.Ticks(); {
	case t.Interval.IsZero():
		return t.bad("interval", "is required")
	case t.Interval.Ticks() <= 0:
		return t.bad("interval", "must be positive, not %v", t.Interval)
	case max(t.Interval.Ticks(), t.IntervalMax.Ticks()) > longestInterval:
		return t.bad("interval", "is out of range: it can be up to 30 days")
	case !t.IntervalMax.IsZero() && t.IntervalMax.Compare(t.Interval) < 0:
		return t.bad("interval", "the range %v..%v runs backwards", t.Interval, t.IntervalMax)
	case max(offset, -offset) > longestWindow:
		return t.bad("offset", "is out of range: it can be up to 732 days either side of 0")
	case !(max(-low, high) <= mostDriftPPM) || math.IsNaN(low+high):
		return t.bad("drift_ppm", "must lie within ±100,000")
	case low > high:
		return t.bad("drift_ppm", "the range %v..%v runs backwards", low, high)
	case low < high && math.Ceil(low) > math.Floor(high):
		return t.bad("drift_ppm", "the range %v..%v holds no whole number to draw", low, high)
	}
	shortest, longest, step := t.IntervalSteps()
	t.shortest, t.longest, t.step = shortest.Ticks(), longest.Ticks(), step.Ticks()
	if t.shortest > t.longest {
		return t.bad("interval", "the range %v..%v holds no multiple of %v to draw", t.Interval, t.IntervalMax, step)
	}
	t.steps = (t.longest-t.shortest)/t.step + 1
	if t.Protocol == BLE {
		return t.checkBLEInterval()
	}
	return nil
}

func (t *template) buildTrain(s *stock) error {
	ifs := t.IFS.or(Us(150)).Ticks()
	usual := t.Packets == nil && t.PayloadBytes == nil && t.PHY == "" && !t.Encrypted && t.IFS.IsZero()
	if t.train = s.usual; usual && t.train != nil {
		return nil
	}
	if ifs < 0 || ifs > longestInterval {
		return t.bad("ifs", "must lie between 0 and the interval, not %v", t.IFS)
	}
	airTimes, err := t.airTimes()
	if err != nil {
		return err
	}
	length := -ifs
	for _, air := range airTimes {
		if length += air + ifs; length > longestInterval {
			return t.bad("packets", "an event is longer than its interval")
		}
	}
	id := fmt.Sprint(ifs, airTimes)
	if t.train = s.trains[id]; t.train == nil {
		if s.packets += len(airTimes); s.packets > mostStocked {
			return t.bad("packets", "the scenario's different trains hold more than 10,000,000 packets")
		}
		t.train = model.NewTrain(airTimes, ifs)
		s.trains[id] = t.train
	}
	if usual {
		s.usual = t.train
	}
	return nil
}

func (t *template) airTimes() ([]int64, error) {
	key, packets := "packets", t.Packets
	if packets == nil {
		phy, payloads := cmp.Or(t.PHY, PHY1M), t.PayloadBytes
		if _, err := phy.facts(); err != nil {
			return nil, t.bad("phy", "%v", err)
		}
		if key = "payload"; payloads == nil {
			payloads = []int{27, 27}
		}
		for _, bytes := range payloads {
			air, err := phy.AirTime(bytes, t.Encrypted)
			if err != nil {
				return nil, t.bad(key, "%v", err)
			}
			packets = append(packets, air)
		}
	} else if other := firstGiven(given{"payload", t.PayloadBytes != nil}, given{"phy", t.PHY != ""}, given{"encrypted", t.Encrypted}); other != "" {
		return nil, t.bad(other, "give either packets, or phy, payload and encrypted, but not both")
	}
	if len(packets) == 0 || len(packets) > MaxPackets {
		return nil, t.bad(key, "an event needs 1 to 10,000 packets, not %d", len(packets))
	}
	airTimes := make([]int64, len(packets))
	for p, air := range packets {
		if airTimes[p] = air.Ticks(); airTimes[p] <= 0 || airTimes[p] > longestInterval {
			return nil, t.bad(key, "the air time of packet %d must be positive and fit the interval, but is %v", p+1, air)
		}
	}
	return airTimes, nil
}

func (t *template) buildChannels(s *stock) error {
	if t.Protocol == ANT {
		if s.ant == nil {
			s.ant = model.NewANTMap()
		}
		t.channels = s.ant
		return nil
	}
	channels := cmp.Or(t.Channels, model.BLEChannels)
	switch {
	case channels < 1 || channels > MaxChannels:
		return t.bad("channels", "%d is outside 1..%d", channels, MaxChannels)
	case t.ChannelMap == nil:
		if s.all[channels] == nil {
			s.all[channels] = model.NewChannelMap(channels, nil)
		}
		t.channels = s.all[channels]
		return nil
	case len(t.ChannelMap) == 0:
		return t.bad("channel_map", "is empty: list the channels in use, or leave it out to use all")
	}
	var used []uint8
	for _, channel := range t.ChannelMap {
		if channel < 0 || channel >= channels {
			return t.bad("channel_map", "channel %d is outside 0..%d", channel, channels-1)
		}
		if slices.Contains(used, uint8(channel)) {
			return t.bad("channel_map", "channel %d is listed twice", channel)
		}
		used = append(used, uint8(channel))
	}
	slices.Sort(used)
	id := string(append([]uint8{uint8(channels)}, used...))
	if t.channels = s.maps[id]; t.channels == nil {
		t.channels = model.NewChannelMap(channels, used)
		s.maps[id] = t.channels
	}
	return nil
}

func (t *template) checkHopping() error {
	one := firstGiven(given{"hop", t.Hop != nil}, given{"first_channel", t.FirstChannel != nil}, given{"algorithm 1", t.Algorithm == Algorithm1})
	two := firstGiven(given{"access_address", t.AccessAddress != nil}, given{"counter", t.Counter != nil}, given{"algorithm 2", t.Algorithm == Algorithm2})
	t.random = two != "" || one == "" && t.Protocol == BLE
	switch channels := t.channels.Channels; {
	case t.Algorithm < 0 || t.Algorithm > Algorithm2:
		return t.bad("algorithm", "must be 1 or 2, not %d", t.Algorithm)
	case one != "" && two != "":
		key := firstGiven(given{"algorithm", t.Algorithm != 0}, given{one, true})
		return t.bad(key, "%s selects channels by algorithm #1, but %s by algorithm #2: give one or the other", one, two)
	case t.random && channels != model.BLEChannels && t.Protocol != BLE:
		return t.bad("channels", "algorithm #2 works on 37 channels; use channel_map to leave some out")
	case t.Hop != nil && *t.Hop < 0:
		return t.bad("hop", "must not be negative")
	case t.FirstChannel != nil && (*t.FirstChannel < 0 || *t.FirstChannel >= channels):
		return t.bad("first_channel", "%d is outside 0..%d", *t.FirstChannel, channels-1)
	case t.Counter != nil && (*t.Counter < 0 || *t.Counter > math.MaxUint16):
		return t.bad("counter", "%d is outside 0..65535", *t.Counter)
	}
	return nil
}

func (t *template) checkLink() error {
	if t.Latency < 0 || t.Latency > mostLatency {
		return t.bad("latency", "%d is outside 0..1,000,000", t.Latency)
	}
	if !t.Sync.IsZero() {
		if t.Sync.Ticks() <= 0 {
			return t.bad("sync", "must be positive; leave it out for a peripheral that always replies")
		}
		for p := 0; p < t.train.Packets(); p += 2 {
			if air := Ticks(t.train.End[p] - t.train.Start[p]); t.Sync.Compare(air) > 0 {
				return t.bad("sync", "%v is longer than the central's packet of %v", t.Sync, air)
			}
		}
	}
	if t.SupervisionTimeout.Ticks() > longestInterval {
		return t.bad("supervision_timeout", "is out of range: it can be up to 30 days")
	}
	return t.checkLegal()
}

// checkClock makes the checks that depend on the drift, which a network may take from its central.
func (t *template) checkClock(d Drift) error {
	low, high := d.RangePPM()
	switch shortest, length := arith.Drifted(t.shortest, low), t.train.Length; {
	case length > t.shortest:
		return t.bad("interval", "an event of %v is longer than its interval of %v", Ticks(length), Ticks(t.shortest))
	case length > shortest:
		return t.bad("interval", "an event of %v is longer than its interval, which is %v with a drift of %v ppm", Ticks(length), Ticks(shortest), low)
	}
	silent := Ticks(arith.Drifted(t.longest, high)).Mul(int64(1 + t.Latency))
	if !t.SupervisionTimeout.IsZero() && t.SupervisionTimeout.Compare(silent) <= 0 {
		return t.bad("supervision_timeout", "%v would drop even a perfect link: it must be more than (1 + latency)·interval = %v", t.SupervisionTimeout, silent)
	}
	return nil
}
