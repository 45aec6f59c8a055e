package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A cache shares trains and channel maps among the networks that have equal ones.
type cache struct {
	trains  map[string]*model.Train
	maps    map[string]*model.ChannelMap
	usual   *model.Train
	all     [MaxChannels + 1]*model.ChannelMap
	packets int // in all trains
}

func newCache() *cache {
	return &cache{trains: map[string]*model.Train{}, maps: map[string]*model.ChannelMap{}}
}

// mostCachedPackets bounds the memory that trains take.
const mostCachedPackets = 10_000_000

func (c *check) train() error {
	s := c.cache
	c.entry.PHY = ble.PHYs[string(cmp.Or(c.PHY, PHY1M))]
	ifs := c.IFS.or(Ticks(ble.IFS)).Ticks()
	usual := c.Packets == nil && c.PayloadBytes == nil && c.PHY == "" && !c.Encrypted && c.IFS.IsZero()
	if usual && s.usual != nil {
		c.entry.Train = s.usual
		return nil
	}
	if ifs < 0 || ifs > tick.LongestInterval {
		return c.bad("ifs", "must lie between 0 and the interval, not %v", c.IFS)
	}
	airTimes, err := c.airTimes()
	if err != nil {
		return err
	}
	length := -ifs
	for _, air := range airTimes {
		if length += air + ifs; length > tick.LongestInterval {
			return c.bad("packets", "an event is longer than its interval")
		}
	}
	id := fmt.Sprint(ifs, airTimes)
	if s.trains[id] == nil {
		if s.packets += len(airTimes); s.packets > mostCachedPackets {
			return c.bad("packets", "the scenario's different trains hold more than 10,000,000 packets")
		}
		s.trains[id] = model.NewTrain(airTimes, ifs)
	}
	c.entry.Train = s.trains[id]
	if usual {
		s.usual = c.entry.Train
	}
	return nil
}

func (c *check) payloads() []int {
	if c.PayloadBytes == nil {
		return []int{ble.UsualPayload, ble.UsualPayload}
	}
	return c.PayloadBytes
}

func (c *check) airTimes() ([]int64, error) {
	key, packets := "packets", c.Packets
	if packets == nil {
		phy := cmp.Or(c.PHY, PHY1M)
		if _, err := phy.facts(); err != nil {
			return nil, c.bad("phy", "%v", err)
		}
		key = "payload"
		for _, bytes := range c.payloads() {
			air, err := phy.AirTime(bytes, c.Encrypted)
			if err != nil {
				return nil, c.bad(key, "%v", err)
			}
			packets = append(packets, air)
		}
	} else if other := firstGiven(given{"payload", c.PayloadBytes != nil}, given{"phy", c.PHY != ""}, given{"encrypted", c.Encrypted}); other != "" {
		return nil, c.bad(other, "give either packets, or phy, payload and encrypted, but not both")
	}
	if len(packets) == 0 || len(packets) > MaxPackets {
		return nil, c.bad(key, "an event needs 1 to 10,000 packets, not %d", len(packets))
	}
	airTimes := make([]int64, len(packets))
	for p, air := range packets {
		if airTimes[p] = air.Ticks(); airTimes[p] <= 0 || airTimes[p] > tick.LongestInterval {
			return nil, c.bad(key, "the air time of packet %d must be positive and fit the interval, but is %v", p+1, air)
		}
	}
	return airTimes, nil
}

func (c *check) channels() error {
	s := c.cache
	if c.entry.Channels != nil { // the protocol's
		return nil
	}
	channels := cmp.Or(c.Channels, ble.Channels)
	switch {
	case channels < 1 || channels > MaxChannels:
		return c.bad("channels", "%d is outside 1..%d", channels, MaxChannels)
	case c.ChannelMap == nil:
		if s.all[channels] == nil {
			s.all[channels] = model.NewChannelMap(channels, nil)
		}
		c.entry.Channels = s.all[channels]
		return nil
	case len(c.ChannelMap) == 0:
		return c.bad("channel_map", "is empty: list the channels in use, or leave it out to use all")
	}
	var used []uint8
	for _, channel := range c.ChannelMap {
		if channel < 0 || channel >= channels {
			return c.bad("channel_map", "channel %d is outside 0..%d", channel, channels-1)
		}
		if slices.Contains(used, uint8(channel)) {
			return c.bad("channel_map", "channel %d is listed twice", channel)
		}
		used = append(used, uint8(channel))
	}
	slices.Sort(used)
	c.entry.Channels = s.channelMap(channels, used)
	return nil
}

func (s *cache) channelMap(channels int, used []uint8) *model.ChannelMap {
	id := string(append([]uint8{uint8(channels)}, used...))
	if s.maps[id] == nil {
		s.maps[id] = model.NewChannelMap(channels, used)
	}
	return s.maps[id]
}

func (c *check) hopping() error {
	one := firstGiven(given{"hop", c.Hop != nil}, given{"first_channel", c.FirstChannel != nil}, given{"algorithm 1", c.Algorithm == Algorithm1})
	two := firstGiven(given{"access_address", c.AccessAddress != nil}, given{"counter", c.Counter != nil}, given{"algorithm 2", c.Algorithm == Algorithm2})
	c.entry.Random = two != "" || one == "" && c.entry.Random // the protocol's default
	c.entry.Hop, c.entry.FirstChannel, c.entry.AccessAddress, c.entry.Counter = c.Hop, c.FirstChannel, c.AccessAddress, c.Counter
	switch channels := c.entry.Channels.Channels; {
	case c.Algorithm < 0 || c.Algorithm > Algorithm2:
		return c.bad("algorithm", "must be 1 or 2, not %d", c.Algorithm)
	case one != "" && two != "":
		key := firstGiven(given{"algorithm", c.Algorithm != 0}, given{one, true})
		return c.bad(key, "%s selects channels by algorithm #1, but %s by algorithm #2: give one or the other", one, two)
	case c.entry.Random && channels != ble.Channels && c.Protocol != BLE:
		return c.bad("channels", "algorithm #2 works on 37 channels; use channel_map to leave some out")
	case c.Hop != nil && *c.Hop < 0:
		return c.bad("hop", "must not be negative")
	case c.FirstChannel != nil && (*c.FirstChannel < 0 || *c.FirstChannel >= channels):
		return c.bad("first_channel", "%d is outside 0..%d", *c.FirstChannel, channels-1)
	case c.Counter != nil && (*c.Counter < 0 || *c.Counter > math.MaxUint16):
		return c.bad("counter", "%d is outside 0..65535", *c.Counter)
	}
	return nil
}
