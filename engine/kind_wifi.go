package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// WiFi is a Wi-Fi network, as a source of interference. It needs a Channel, and a Duty or Beacons.
const WiFi Kind = "wifi"

const (
	mostWiFiChannel         = 14
	usualBurst              = tick.Ms
	leastBurst, mostBurst   = 10 * tick.Us, tick.Second
	usualBeaconInterval     = 102400 * tick.Us
	usualBeaconBytes        = 300
	leastBeacon, mostBeacon = 40, 2304 // bytes
	mostBeacons             = 32
	leastBeaconInterval     = 1024 * tick.Us
	mostBeaconInterval      = 65535 * leastBeaconInterval
	notAWiFiChannel         = "%d is outside Wi-Fi's channels 1..14 on 2.4 GHz; the nearest legal value is %d"
	outsideRange            = "%v is outside %v..%v; the nearest legal value is %v"
)

// The rates of 802.11b, and those of OFDM, in Mbit/s.
var dsssRates, ofdmRates = []float64{1, 2, 5.5, 11}, []float64{6, 9, 12, 18, 24, 36, 48, 54}

func init() {
	kinds[WiFi] = kindRules{
		keys:  []string{"device", "device_at", "device_path", "channel", "duty", "burst", "beacons", "beacon_interval", "beacon_bytes", "beacon_mbit_s"},
		steps: []func(*check) error{(*check).wifi, (*check).beacons},
		notes: []entryNote{
			{anyEntry, "Wi-Fi (%s) only interferes here: it waits for no other network, and its own losses are not computed. " +
				"Its gaps are exponential. Real traffic comes in longer runs, which makes outages longer."},
			{func(c *compiled.Scenario, _ *compiled.Entry) bool { return c.World.Air == nil },
				"Without positions, Wi-Fi (%s) destroys all that it overlaps within 10 MHz of its centre, as if it stood next to each receiver."},
			{func(c *compiled.Scenario, _ *compiled.Entry) bool { return c.World.Air != nil },
				"The rejection of Wi-Fi (%s) is that measured for one chip, on BLE 1M and 802.15.4. It is applied unchecked to other PHYs and to ANT+."},
			{sharesRadio, "Wi-Fi (%s) shares a radio, and is assumed to give way to everything else on it. Real chips often let Wi-Fi win some of the time."},
			{func(c *compiled.Scenario, e *compiled.Entry) bool { return c.World.Air != nil && e.PowerDBm == 0 },
				"Wi-Fi (%s) sends at 0 dBm here. Access points mostly send at 15 to 20 dBm: set tx_power_dbm."},
		},
	}
}

func anyEntry(*compiled.Scenario, *compiled.Entry) bool { return true }

// within refuses a number outside its range.
func (c *check) within(key string, x, least, most int) error {
	if nearest := clamp(x, least, most); nearest != x {
		return c.bad(key, outsideRange, x, least, most, nearest)
	}
	return nil
}

func (c *check) timeWithin(key string, t Time, least, most int64) error {
	if nearest := clamp(t.Ticks(), least, most); nearest != t.Ticks() {
		return c.bad(key, outsideRange, t, Ticks(least), Ticks(most), Ticks(nearest))
	}
	return nil
}

func (c *check) wifi() error {
	duty, burst := *cmp.Or(c.Duty, new(float64)), c.Burst.or(Ticks(usualBurst))
	switch nearest := clamp(c.Channel, 1, mostWiFiChannel); {
	case c.Channel == 0:
		return c.bad("channel", "is required: give the Wi-Fi channel, such as 1, 6 or 11")
	case c.Channel != nearest:
		return c.bad("channel", notAWiFiChannel, c.Channel, nearest)
	case c.Duty == nil && c.Beacons == 0:
		return c.bad("duty", "is required: give the share of the time that Wi-Fi is on the air, as in 20%%, or beacons: 1 for an idle access point")
	case !(duty >= 0 && duty <= 1):
		return c.bad("duty", "%v is not a share from 0 to 1; write 0.2 or 20%% for a fifth of the time", duty)
	}
	e := c.entry
	e.Details, e.Channels = &activity.WiFi{Duty: duty, Burst: burst.Ticks()}, model.NewSequence(medium.WiFi, uint8(c.Channel))
	e.NoHopping, e.EventDraws, e.Loss = true, true, 0
	if duty > 0 && c.Burst.IsZero() {
		e.Settled = "has bursts of 1ms, which is an assumption: burst gives another length"
	}
	return c.timeWithin("burst", burst, leastBurst, mostBurst)
}

func (c *check) beacons() error {
	const workOfBurst = 12
	w := c.entry.Details.(*activity.WiFi)
	c.entry.Work = 1 + workOfBurst*w.Duty*tick.Second/float64(w.Burst)
	if c.Beacons == 0 {
		key := firstGiven(given{"beacon_interval", !c.BeaconInterval.IsZero()}, given{"beacon_bytes", c.BeaconBytes != 0}, given{"beacon_mbit_s", c.BeaconMbitS != 0})
		if key != "" {
			return c.bad(key, "needs beacons, the number of network names that the access point announces")
		}
		return nil
	}
	interval, bytes, rate := c.BeaconInterval.or(Ticks(usualBeaconInterval)), cmp.Or(c.BeaconBytes, usualBeaconBytes), cmp.Or(c.BeaconMbitS, 1)
	if err := cmp.Or(c.within("beacons", c.Beacons, 0, mostBeacons), c.within("beacon_bytes", bytes, leastBeacon, mostBeacon),
		c.timeWithin("beacon_interval", interval, leastBeaconInterval, mostBeaconInterval)); err != nil {
		return err
	}
	nearest := slices.MinFunc(slices.Concat(dsssRates, ofdmRates), func(a, b float64) int { return cmp.Compare(math.Abs(a-rate), math.Abs(b-rate)) })
	if nearest != rate {
		return c.bad("beacon_mbit_s", "%v is not a rate of 802.11b or 802.11g; the nearest legal value is %v", rate, nearest)
	}
	w.BeaconInterval, w.BeaconTime = interval.Ticks(), int64(c.Beacons)*wifiAirTime(bytes, rate)
	if w.BeaconTime > w.BeaconInterval {
		return c.bad("beacons", "they take %v, which is longer than their interval of %v", Ticks(w.BeaconTime), interval)
	}
	c.entry.Work += workOfBurst * tick.Second / float64(w.BeaconInterval)
	return nil
}

// wifiAirTime follows Linux's mac80211, with the long preamble for 802.11b.
func wifiAirTime(bytes int, mbitS float64) int64 {
	if slices.Contains(dsssRates, mbitS) {
		return tick.Us * int64(192+math.Ceil(float64(8*bytes)/mbitS))
	}
	return tick.Us * int64(20+4*math.Ceil(float64(22+8*bytes)/(4*mbitS)))
}

// clearOfWiFi returns those of a band's channels that the Wi-Fi channels to avoid do not cover.
func (c *check) clearOfWiFi(band medium.Band, channels []uint8) ([]uint8, error) {
	channels = slices.Clone(channels)
	for _, avoided := range c.AvoidWiFi {
		if nearest := clamp(avoided, 1, mostWiFiChannel); nearest != avoided {
			return nil, c.bad("avoid_wifi", notAWiFiChannel, avoided, nearest)
		}
		wifi := medium.Source{Band: medium.WiFi, Channel: uint8(avoided)}
		channels = slices.DeleteFunc(channels, func(channel uint8) bool { return wifi.Covers(medium.Source{Band: band, Channel: channel}) })
	}
	return channels, nil
}

// avoidWiFi narrows the channel map of an entry.
func (c *check) avoidWiFi() error {
	if len(c.AvoidWiFi) == 0 {
		return nil
	}
	if c.entry.Channels.Channels != ble.Channels {
		return c.bad("avoid_wifi", "needs BLE's 37 channels")
	}
	used, err := c.clearOfWiFi(medium.Narrow, c.entry.Channels.Used)
	if err != nil {
		return err
	}
	if len(used) < 2 {
		return c.bad("avoid_wifi", "leaves fewer than two channels: avoid fewer Wi-Fi channels")
	}
	c.entry.Channels = c.cache.channelMap(ble.Channels, used)
	return nil
}

// checkWiFiRadios refuses two Wi-Fi networks on one radio.
func checkWiFiRadios(entries []compiled.Entry) error {
	taken := map[string]bool{}
	for i := range entries {
		if e, device := &entries[i], entries[i].DeviceNames[model.Central]; Kind(e.Kind) == WiFi && device != "" {
			if taken[device] || e.Copies > 1 {
				return badEntry(e, "device", "%q can have only one Wi-Fi network: add up their duties, and give the number of their names as beacons", device)
			}
			taken[device] = true
		}
	}
	return nil
}

// checkFrequencies refuses channels that are only numbers beside a kind that meets others by frequency.
func checkFrequencies(entries []compiled.Entry) error {
	other := slices.IndexFunc(entries, func(e compiled.Entry) bool { return e.Channels.Band != medium.Narrow })
	for i := 0; i < len(entries) && other >= 0; i++ {
		if e := &entries[i]; !e.HasFrequencies() {
			return badEntry(e, "channels", "network %q, of the kind %s, meets others by frequency, and only ANT+ and BLE's 37 channels have one; use channel_map to leave some out",
				entries[other].Name, entries[other].Kind)
		}
	}
	return nil
}
