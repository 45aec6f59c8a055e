package engine

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Advertiser is a BLE device that advertises. It needs an Interval or a Preset, and is by default legacy and not connectable.
const Advertiser Kind = model.KindAdvertiser

const (
	advertisingStep                   = 625 * tick.Us
	leastAdvertising, mostAdvertising = 20 * tick.Ms, (1<<24 - 1) * advertisingStep
	mostLegacyBytes, mostExtendedData = 31, 1650
	mostPeriodic, mostPeriodicBytes   = 65535 * bleStep, 252
	mostPacketSpacing                 = 10 * tick.Ms // from start to start
)

func init() {
	kinds[Advertiser] = kindRules{
		keys: append([]string{
			"preset", "protocol", "interval", "offset", "drift_ppm", "payload", "delay", "channel_gap", "advertising_channels", "scannable", "connectable",
			"scan_response", "extended", "phy", "channel_map", "avoid_wifi", "periodic_interval", "periodic_payload", "access_address", "counter", "background_loss",
		}, deviceKeys...),
		steps: []func(*check) error{(*check).advertiserTiming, (*check).advertiserData, (*check).advertiserChannels, (*check).periodic, (*check).advertisingEvent},
		ble:   true,
		notes: []entryNote{
			{func(c *compiled.Scenario, _ *compiled.Entry) bool { return c.Scanners == nil && c.World.Air == nil },
				"Nobody listens to %s. Add a network of the kind scanner to get the events heard and the time to discovery."},
			{func(c *compiled.Scenario, _ *compiled.Entry) bool { return c.Scanners == nil && c.World.Air != nil },
				"Collisions of %s mean nothing here, since with positions they are judged at the nearest scanner, and there is none."},
			{func(c *compiled.Scenario, _ *compiled.Entry) bool { return c.Scanners != nil && c.World.Air != nil },
				"No packet is too weak here: each scanner hears %s at any distance, unless another signal is stronger."},
			{func(_ *compiled.Scenario, e *compiled.Entry) bool {
				return e.Advertising().LeastDelay == e.Advertising().MostDelay && e.Advertising().MostDelay > 0
			}, "The delay of %s is the same at every event. For a random one write a range, as in 0ms..10ms."},
			{func(c *compiled.Scenario, e *compiled.Entry) bool {
				return e.Advertising().LeastDelay == e.Advertising().MostDelay && c.Scanners != nil && !c.Undisturbed
			}, "Without a random delay, the phase of %s decides whether and when it is found, and a run has only one phase for each. A study tries many."},
			{func(_ *compiled.Scenario, e *compiled.Entry) bool {
				return runs(e, model.Zephyr, model.NimBLE) && (e.Advertising().Extended || e.Advertising().Scannable)
			}, "The recorded runs of Zephyr and NimBLE had only legacy advertising that takes no requests. For %s their rules are applied unchecked."},
		},
	}
}

// advertisingInterval checks the interval of an advertiser or a scanner, and what goes with it.
func (c *check) advertisingInterval(least, most int64) error {
	if c.Protocol != "" && c.Protocol != BLE {
		return c.bad("protocol", "the kind %s is part of BLE: write ble, or leave it out", c.Kind)
	}
	if err := c.interval(); err != nil {
		return err
	}
	e := c.entry
	for _, interval := range append([]int64{e.Shortest, e.Longest}, e.List...) {
		if err := c.advertisingTime("interval", interval, least, most); err != nil {
			return err
		}
	}
	e.EventDraws = true
	return c.within("drift_ppm", int(max(-e.Drift.Low, e.Drift.High)), 0, bleMostDriftPPM)
}

// advertisingTime holds a time to its range. It is held to BLE's steps only with that protocol, since platforms state their settings in whole milliseconds.
func (c *check) advertisingTime(key string, t, least, most int64) error {
	if nearest := nearestStep(t, advertisingStep, least, most); t < least || t > most || c.Protocol == BLE && nearest != t {
		return c.bad(key, "%v is not legal in BLE, which has %v to %v in steps of 0.625ms; the nearest legal value is %v", Ticks(t), Ticks(least), Ticks(most), Ticks(nearest))
	}
	return nil
}

func (c *check) advertiserTiming() error {
	preset, err := presetIn(c, advertiserPresets)
	if err != nil {
		return err
	}
	if c.Interval.IsZero() {
		c.Interval, c.IntervalMax = preset.interval, preset.intervalMax
	}
	least, most := c.Delay, c.DelayMax.or(c.Delay)
	if most.IsZero() {
		most = Ticks(model.MostDelay)
	}
	if least.Compare(most) > 0 {
		return c.bad("delay", "the range %v..%v runs backwards", least, most)
	}
	a := &model.Advertising{LeastDelay: least.Ticks(), MostDelay: most.Ticks(), Gap: c.ChannelGap.or(Ticks(-1)).Ticks()}
	c.entry.Details = a
	return cmp.Or(c.advertisingInterval(leastAdvertising, mostAdvertising), c.timeWithin("delay", least, 0, model.MostDelay), c.timeWithin("delay", most, 0, model.MostDelay))
}

func (c *check) advertiserData() (err error) {
	a := c.entry.Advertising()
	a.Extended, a.Connectable = c.Extended || !c.PeriodicInterval.IsZero(), c.Connectable
	a.Scannable = c.Scannable || c.ScanResponse != nil || c.Connectable && !a.Extended
	if a.PHY, err = cmp.Or(c.PHY, PHY1M).facts(); err != nil {
		return c.bad("phy", "%v", err)
	}
	c.entry.PHY, a.Payload, a.Response = a.PHY, mostLegacyBytes, *cmp.Or(c.ScanResponse, Int(mostLegacyBytes))
	mostPayload, mostResponse := mostLegacyBytes, mostLegacyBytes
	switch ofExtended := firstGiven(given{"phy", c.PHY != "" && c.PHY != PHY1M}, given{"channel_map", c.ChannelMap != nil}, given{"avoid_wifi", c.AvoidWiFi != nil}); {
	case !a.Extended && ofExtended != "":
		return c.bad(ofExtended, "needs extended: true, since legacy advertising has only 1M and the channels 37 to 39")
	case !a.Extended:
	case a.Scannable && a.Connectable:
		return c.bad("connectable", "an extended advertiser can be connectable or scannable, but not both")
	case a.Scannable:
		a.Payload, mostPayload, mostResponse = 0, 0, model.MostUnchained
	case a.Connectable:
		mostPayload = model.MostUnchained
	default:
		mostPayload = mostExtendedData
	}
	if len(c.PayloadBytes) == 1 {
		a.Payload = c.PayloadBytes[0]
	}
	switch {
	case c.PayloadBytes != nil && len(c.PayloadBytes) != 1:
		return c.bad("payload", "an advertiser has one payload, not %d", len(c.PayloadBytes))
	case a.Payload > mostPayload && !a.Extended:
		return c.bad("payload", "%d bytes need extended: true; the nearest legal value without it is %d", a.Payload, mostPayload)
	case a.Payload > 0 && mostPayload == 0:
		return c.bad("payload", "an extended advertiser that is scannable has all its data in its scan_response")
	}
	return cmp.Or(c.within("payload", a.Payload, 0, mostPayload), c.within("scan_response", a.Response, 0, mostResponse))
}

func (c *check) advertiserChannels() error {
	a := c.entry.Advertising()
	if c.AdvertisingChannels == nil {
		a.Channels = [3]bool{true, true, true}
	}
	for _, channel := range c.AdvertisingChannels {
		if err := c.within("advertising_channels", channel, ble.Channels, ble.Channels+2); err != nil {
			return err
		}
		a.Channels[channel-ble.Channels] = true
	}
	if !slices.Contains(a.Channels[:], true) {
		return c.bad("advertising_channels", "is empty: list some of 37, 38 and 39, or leave it out to use all")
	}
	c.entry.NoHopping = c.PeriodicInterval.IsZero()
	return c.run((*check).channels, (*check).avoidWiFi)
}

func (c *check) periodic() error {
	a, interval := c.entry.Advertising(), c.PeriodicInterval.Ticks()
	key := firstGiven(given{"periodic_payload", c.PeriodicPayload != nil}, given{"access_address", c.AccessAddress != nil}, given{"counter", c.Counter != nil})
	switch nearest := nearestStep(clamp(interval, 0, mostPeriodic), bleStep, bleShortest, mostPeriodic); {
	case c.PeriodicInterval.IsZero() && key != "":
		return c.bad(key, "needs periodic_interval")
	case c.PeriodicInterval.IsZero():
		return nil
	case a.Scannable || a.Connectable:
		return c.bad("periodic_interval", "a periodic advertiser can be neither connectable nor scannable")
	case nearest != interval:
		return c.bad("periodic_interval", "%v is not legal in BLE, which has 7.5ms to %v in steps of 1.25ms; the nearest legal value is %v", c.PeriodicInterval, Ticks(mostPeriodic), Ticks(nearest))
	}
	a.PeriodicInterval, a.PeriodicPayload, c.entry.Random = interval, *cmp.Or(c.PeriodicPayload, Int(mostLegacyBytes)), true
	if err := c.within("periodic_payload", a.PeriodicPayload, 0, mostPeriodicBytes); err != nil {
		return err
	}
	if air := a.Periodic().AirTime; air+tick.Ms > interval {
		return c.bad("periodic_interval", "%v is too short for a packet of %v", c.PeriodicInterval, Ticks(air))
	}
	return c.hopping()
}

// advertisingEvent checks the gap between an event's packets. Compiling fills in the controller's, and the train.
func (c *check) advertisingEvent() error {
	const workOfPacket, workOfPeriodic = 8, 20
	e := c.entry
	a := e.Advertising()
	event := a.Event()
	e.Work = workOfPacket * float64(len(event))
	if a.PeriodicInterval > 0 {
		e.Work += workOfPeriodic * float64(e.Longest) / float64(a.PeriodicInterval)
	}
	if c.ChannelGap.IsZero() {
		return nil
	}
	return c.timeWithin("channel_gap", c.ChannelGap, 0, mostPacketSpacing-event[0].AirTime)
}
