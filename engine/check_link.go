package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

const (
	leastMTU, mostMTU = 23, 65535
	attHeader         = 3
	mostMessageBytes  = 1 << 24
	notALoss          = "%v is not a chance from 0 to below 1; write 0.02 or 2%% for one packet in fifty"
)

func checkControllerSettings(s *Scenario, into *compiled.Settings) error {
	choice, known := s.Controller.choice()
	switch {
	case !known:
		return badScenario("controller", notAController, string(s.Controller))
	case s.MaxDataLength != 0 && !legalDataLength(s.MaxDataLength):
		return badScenario("max_data_length", notADataLength, s.MaxDataLength, nearestDataLength(s.MaxDataLength))
	case !(s.BackgroundLoss >= 0 && s.BackgroundLoss < 1):
		return badScenario("background_loss", notALoss, s.BackgroundLoss)
	}
	choice.Named = choice.Named || s.Policy != "" // a policy belongs to the bare model
	into.Controller, into.MaxDataLength, into.Loss = choice, s.MaxDataLength, s.BackgroundLoss
	return nil
}

const notADataLength = "%d is outside BLE's 27..251 bytes; the nearest legal value is %d"

func nearestDataLength(bytes int) int { return clamp(bytes, ble.UsualPayload, ble.MostPayload) }
func legalDataLength(bytes int) bool  { return nearestDataLength(bytes) == bytes }

// traffic checks what a link carries. With traffic, its train is the longest pair of packets that it sends.
func (c *check) traffic() error {
	link := &c.entry.Link
	flowing := !c.Uplink.IsZero() || !c.Downlink.IsZero()
	ofBLE := firstGiven(
		given{"uplink", !c.Uplink.IsZero()}, given{"downlink", !c.Downlink.IsZero()},
		given{"central_controller", c.CentralController != ""}, given{"peripheral_controller", c.PeripheralController != ""},
	)
	fixed := firstGiven(given{"payload", c.PayloadBytes != nil}, given{"packets", c.Packets != nil})
	switch {
	case ofBLE != "" && c.Protocol != BLE:
		return c.bad(ofBLE, "needs protocol ble")
	case flowing && fixed != "":
		return c.bad(fixed, "gives the same packets at every event, but %s sends what is waiting: give one or the other", ofBLE)
	case c.DataLength != 0 && !legalDataLength(c.DataLength):
		return c.bad("data_length", notADataLength, c.DataLength, nearestDataLength(c.DataLength))
	case c.MTU != 0 && (c.MTU < leastMTU || c.MTU > mostMTU):
		return c.bad("mtu", "%d is outside %d..%d; the nearest legal value is %d", c.MTU, leastMTU, mostMTU, clamp(c.MTU, leastMTU, mostMTU))
	case c.MaxPacketsPerEvent < 0:
		return c.bad("max_packets_per_event", "must be positive, not %d; leave it out for no limit", c.MaxPacketsPerEvent)
	case c.MaxPacketsPerEvent > 0 && !flowing:
		return c.bad("max_packets_per_event", "needs uplink or downlink; a fixed payload lists its packets itself")
	}
	link.DataLength, link.MostPairs = cmp.Or(c.DataLength, ble.UsualPayload), c.MaxPacketsPerEvent
	if !flowing {
		return nil
	}
	c.PayloadBytes = make([]int, 2)
	return cmp.Or(c.flow(model.Central, "downlink", c.Downlink), c.flow(model.Peripheral, "uplink", c.Uplink))
}

func (c *check) flow(sender int, key string, t Traffic) error {
	if t.IsZero() {
		return nil
	}
	link := &c.entry.Link
	bytes, every := t.Bytes, t.Every.Ticks()
	if t.Saturated || t.RateKbitS != 0 {
		bytes = cmp.Or(bytes, cmp.Or(c.MTU, link.DataLength-ble.MessageHeaders+attHeader)-attHeader)
	}
	switch {
	case t.Saturated && t != Saturated():
		return c.bad(key, "is saturated, so it takes no size, rate or time; mtu gives the size of its messages")
	case bytes < 1 || bytes > mostMessageBytes:
		return c.bad(key, "a message needs 1 to 16,777,216 bytes, not %d", bytes)
	case t.RateKbitS != 0 && !t.Every.IsZero():
		return c.bad(key, "give a rate or every, not both")
	case t.RateKbitS != 0 && !(t.RateKbitS >= 1e-6 && t.RateKbitS <= 1e5):
		return c.bad(key, "a rate of %v kbit/s is outside 0.000001..100,000", t.RateKbitS)
	case t.RateKbitS != 0:
		every = int64(min(math.Round(8*float64(bytes)*tick.Ms/t.RateKbitS), tick.LongestWindow))
	case !t.Saturated && t.Every.IsZero():
		return c.bad(key, "needs every, the time from one message to the next, as in {bytes: 20, every: 50ms}")
	case !t.Saturated && (every < tick.Us || every > tick.LongestWindow):
		return c.bad(key, "every must lie between 1us and 732 days, not %v", t.Every)
	}
	if first := t.First.Ticks(); first < 0 || first > tick.LongestWindow {
		return c.bad(key, "first must lie between 0 and 732 days, not %v", t.First)
	} else if !t.First.IsZero() {
		c.entry.FirstMessage[sender] = &first
	}
	link.Traffic[sender], c.PayloadBytes[sender] = model.Traffic{Bytes: bytes, Every: every}, min(bytes+ble.MessageHeaders, link.DataLength)
	return nil
}

func (c *check) controllers() error {
	for side, name := range [2]Controller{c.CentralController, c.PeripheralController} {
		choice, known := name.choice()
		if !known {
			return c.bad(c.entry.SideKey(side, "controller"), notAController, string(name))
		}
		c.entry.Choices[side] = choice
	}
	return nil
}

func (c *check) loss() error {
	e := c.entry
	if e.Loss, e.EventSeed = *cmp.Or(c.BackgroundLoss, &c.settings.Loss), c.EventSeed; !(e.Loss >= 0 && e.Loss < 1) {
		return c.bad("background_loss", notALoss, e.Loss)
	}
	return nil
}

// reservation checks what a network says to its controllers. Its train must be known.
func (c *check) reservation() error {
	if err := cmp.Or(c.controllers(), c.loss()); err != nil {
		return err
	}
	e, link := c.entry, &c.entry.Link
	e.EventLength, e.Spacing = c.EventLength.Ticks(), c.Spacing.Ticks()
	switch pair := e.Train.End[min(1, e.Train.Packets()-1)]; {
	case e.EventLength > e.Shortest:
		return c.bad("event_length", "%v is longer than the interval of %v; it may be as long, but no longer", c.EventLength, Ticks(e.Shortest))
	case !c.EventLength.IsZero() && e.EventLength < pair:
		return c.bad("event_length", "%v is too short for one exchange of packets, which takes %v", c.EventLength, Ticks(pair))
	case !c.Spacing.IsZero() && (e.Spacing <= 0 || e.Spacing > longestSpacing(c)):
		return c.bad("spacing", "must be positive and no longer than the interval, not %v", c.Spacing)
	}
	link.IFS, link.NoExtension = c.IFS.or(Ticks(ble.IFS)).Ticks(), c.NoEventExtension
	if c.Protocol != BLE {
		return nil
	}
	link.PHY, link.Encrypted, e.ShortIntervals = e.PHY, c.Encrypted, c.ShortIntervals
	key, longest := "data_length", link.DataLength
	if c.Packets == nil && !link.HasTraffic() {
		link.Payloads = slices.Clone(c.payloads())
		if payload := slices.Max(link.Payloads); payload > longest && c.DataLength != 0 {
			return c.bad("payload", "%d bytes do not fit the data_length of %d", payload, c.DataLength)
		} else if payload > longest {
			key, longest, link.DataLength = "payload", payload, payload
		}
	}
	if built := c.settings.MaxDataLength; built != 0 && longest > built {
		return c.bad(key, "%d bytes are more than the controller was built for: max_data_length is %d", longest, built)
	}
	return nil
}

// longestSpacing is the interval, except on bare radios. There a spacing can state any schedule, also of unlike intervals.
func longestSpacing(c *check) int64 {
	if c.Protocol != BLE || c.settings.Controller == (compiled.Choice{Controller: model.Bare, Named: true}) {
		return tick.LongestInterval
	}
	return c.entry.Longest
}
