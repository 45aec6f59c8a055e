package engine

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestBadNetworks(t *testing.T) {
	here, there := At(0, 0), At(1, 0)
	for _, c := range []struct {
		n         Network
		key, want string
	}{
		{Network{}, "interval", "required"},
		{Network{Interval: Ms(-1)}, "interval", "positive"},
		{Network{Interval: Hours(1e9)}, "interval", "out of range"},
		{Network{Interval: Us(700)}, "interval", "an event of 742us is longer"},
		{Network{Interval: Us(742), Drift: PPM(-1)}, "interval", "with a drift of -1 ppm"},
		{Network{Interval: Ms(8), IntervalMax: Ms(8.5)}, "interval", "no multiple of 1.25ms"},
		{Network{Interval: Ms(20), IntervalMax: Ms(10)}, "interval", "backwards"},
		{Network{Interval: Ms(10), Offset: Ms(math.NaN())}, "offset", "out of range"},
		{Network{Interval: Ms(10), Drift: PPM(math.NaN())}, "drift_ppm", "within"},
		{Network{Interval: Ms(10), Count: 1 << 40}, "count", "outside"},
		{Network{Interval: Ms(10), Count: MaxNetworks}, "count", "in all"},
		{Network{Interval: Ms(10), Packets: []Time{}}, "packets", "1 to 10,000"},
		{Network{Interval: Ms(10), Packets: []Time{Us(0)}}, "packets", "positive"},
		{Network{Interval: Ms(10), Packets: []Time{Us(9)}, PHY: PHY2M}, "phy", "not both"},
		{Network{Interval: Ms(10), PayloadBytes: []int{252}}, "payload", "0..251"},
		{Network{Interval: Ms(10), PHY: "3M"}, "phy", "not a PHY"},
		{Network{Interval: Ms(10), IFS: Us(-1)}, "ifs", "between 0"},
		{Network{Interval: Ms(10), ChannelMap: []int{}}, "channel_map", "empty"},
		{Network{Interval: Ms(10), ChannelMap: []int{37}}, "channel_map", "outside 0..36"},
		{Network{Interval: Ms(10), ChannelMap: []int{1, 1}}, "channel_map", "twice"},
		{Network{Interval: Ms(10), Channels: 256}, "channels", "outside"},
		{Network{Interval: Ms(10), Hop: Int(5), Counter: Int(1)}, "hop", "one or the other"},
		{Network{Interval: Ms(10), Channels: 2, Algorithm: Algorithm2}, "channels", "37"},
		{Network{Interval: Ms(10), FirstChannel: Int(37)}, "first_channel", "outside"},
		{Network{Interval: Ms(10), Counter: Int(65536)}, "counter", "outside"},
		{Network{Interval: Ms(10), Sync: Us(300)}, "sync", "longer than"},
		{Network{Interval: Ms(10), Latency: 1, SupervisionTimeout: Ms(20)}, "supervision_timeout", "perfect link"},
		{Network{Interval: Ms(10), Name: "first"}, "name", "duplicate"},
		{Network{Interval: Ms(10), Central: "hub", Drift: PPM(2)}, "drift_ppm", "two drifts"},
		{Network{Interval: Ms(10), Central: "x", Peripheral: "x"}, "peripheral", "both ends"},
		{Network{Interval: Ms(10), CentralAt: At(math.Inf(1), 0), PeripheralAt: there}, "central_at", "coordinates"},
		{Network{Interval: Ms(10), CentralPath: []Waypoint{{Time: Ms(1)}, {Time: Ms(1)}}, PeripheralAt: here}, "central_path", "must rise"},
		{Network{Interval: Ms(10), PeripheralWithin: 2}, "peripheral_within_m", "needs positions"},
		{Network{Protocol: "zigbee"}, "protocol", "not a protocol"},
		{Network{Protocol: BLE, Interval: Ms(7.6)}, "interval", "nearest legal value is 7.5ms"},
		{Network{Protocol: BLE, Interval: Ms(5)}, "interval", "7.5ms (for the intervals of Core 6.2"},
		{Network{Protocol: BLE, Interval: Ms(7.5), IntervalMax: Seconds(5)}, "interval", "nearest legal value is 4s"},
		{Network{Protocol: BLE, ShortIntervals: true, Interval: Ms(1.1)}, "interval", "nearest legal value is 1.125ms"},
		{Network{Protocol: BLE, Interval: Ms(10), Hop: Int(1)}, "hop", "nearest legal value is 5"},
		{Network{Protocol: BLE, Interval: Ms(10), ChannelMap: []int{3}}, "channel_map", "two channels"},
		{Network{Protocol: BLE, Interval: Ms(10), Drift: PPM(-600)}, "drift_ppm", "nearest legal value is -500"},
		{Network{Protocol: BLE, Interval: Ms(10), SupervisionTimeout: Ms(50)}, "supervision_timeout", "nearest legal value is 100ms"},
		{Network{Protocol: BLE, Interval: Ms(100), Latency: 4, SupervisionTimeout: Seconds(1)}, "supervision_timeout", "nearest legal value is 1.01s"},
		{Network{Protocol: BLE, Interval: Seconds(4), Latency: 4, SupervisionTimeout: Seconds(32)}, "latency", "nearest legal latency is 2"},
		{Network{Protocol: ANT}, "profile", "needs a profile"},
		{Network{Protocol: ANT, Profile: "heart"}, "profile", "heart_rate"},
		{Network{Protocol: ANT, Interval: Ms(246)}, "interval", "period: 8061"},
		{Network{Protocol: ANT, Profile: Power, Hop: Int(1)}, "hop", "2457 MHz"},
		{Network{Interval: Ms(10), PeriodCounts: 8070}, "period", "needs protocol ant"},
	} {
		s := Scenario{Networks: []Network{{Name: "first", Interval: Ms(30), Central: "hub", Drift: PPM(1)}, c.n}}
		e, ok := errors.AsType[*InputError](s.Validate())
		if !ok || e.Network != 1 || e.Key != c.key || !strings.Contains(e.Reason, c.want) {
			t.Errorf("got %v; want network 1, key %s and %q", e, c.key, c.want)
		}
	}
}

func TestBadScenarios(t *testing.T) {
	plain := Network{Name: "plain", Interval: Ms(10)}
	placed := Network{Name: "placed", Interval: Ms(10), Central: "hub", CentralAt: At(0, 0), PeripheralAt: At(1, 0)}
	moved := placed
	moved.Name, moved.CentralAt = "moved", At(2, 0)
	for want, s := range map[string]Scenario{
		"no networks":                      {},
		"duration: must be positive":       {Networks: []Network{plain}, Duration: Ms(0)},
		"duration: is out of range":        {Networks: []Network{plain}, Duration: Hours(18000)},
		`"plain": central_at: is missing`:  {Networks: []Network{placed, plain}},
		`"hub" is in another place`:        {Networks: []Network{placed, moved}},
		`duplicate name "a-2"`:             {Networks: []Network{{Name: "a", Count: 2, Interval: Ms(10)}, {Name: "a-2", Interval: Ms(10)}}},
		"adjacent_channels: needs":         {Networks: []Network{plain}, Radio: Radio{AdjacentChannels: true}},
		"path_loss_exponent: 24 is":        {Networks: []Network{placed}, Radio: Radio{PathLossExponent: 24}},
		"room: needs a positive":           {Networks: []Network{plain}, Room: Room{Width: 3}},
		"policy: nearest_timeout needs":    {Networks: []Network{plain}, Policy: NearestTimeout},
		"policy: \"fair\" is not a policy": {Networks: []Network{plain}, Policy: "fair"},
	} {
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestMethodsSayWhyTheyCannotServe(t *testing.T) {
	hook := func(Packet) error { return nil }
	for want, c := range map[string]struct {
		s Scenario
		o Options
	}{
		"with drift there is no usable hyperperiod": {crowd(2, BLE, Time{}), Options{Method: Exact}},
		"the scenario has a duration":               {crowd(2, "", Seconds(1)), Options{Method: Exact}},
		"too long to simulate":                      {crowd(50, "", Time{}), Options{Method: Events}},
		"only the method events":                    {crowd(2, "", Seconds(1)), Options{Method: Sweep, OnPacket: hook}},
	} {
		_, err := Run(t.Context(), c.s, c.o)
		if e, ok := errors.AsType[*MethodError](err); !ok || e.Method != c.o.Method || !strings.Contains(e.Reason, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, o := range map[string]Options{
		`nearest name is "n-2"`: {Network: "m-2"}, "not both": {Network: "n", Rank: 1}, "past the": {Rank: -3}, "not a method": {Method: "fast"},
		"negative": {Jobs: -1}, "fractions are for": {Fractions: true},
	} {
		if _, err := Run(t.Context(), crowd(2, "", Seconds(1)), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
