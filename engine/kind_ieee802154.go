package engine

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// IEEE802154 is a link of Zigbee, Thread or 6TiSCH, on which the central sends a frame at each event.
// It needs an Interval, and a Channel or TSCH.
const IEEE802154 Kind = "ieee802154"

const (
	least802154Channel, most802154Channel = 11, 26
	leastFrame, usualFrame, mostFrame     = 5, 50, 127 // bytes
	mostRetries                           = 7
	mostSlots                             = 65535
	drift802154PPM                        = 40
)

// usualSequence is the standard's hopping sequence for 16 channels.
var usualSequence = []int{16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21}

func init() {
	link := func(e *compiled.Entry) *activity.IEEE802154 { return e.Details.(*activity.IEEE802154) }
	kinds[IEEE802154] = kindRules{
		keys:  slices.Concat(exchangeKeys, []string{"payload", "channel", "tsch", "slotframe", "hopping_sequence", "channel_offset", "csma", "retries", "no_ack"}),
		steps: []func(*check) error{(*check).deviceAsCentral, (*check).frames, (*check).slotframe, (*check).interval, (*check).sequence},
		notes: []entryNote{
			{func(_ *compiled.Scenario, e *compiled.Entry) bool { return !link(e).CSMA && !link(e).TSCH },
				"802.15.4 (%s) sends without checking the channel. Zigbee and Thread check it and try again: for that, add csma: true and retries: 3."},
			{func(_ *compiled.Scenario, e *compiled.Entry) bool { return link(e).CSMA },
				"The channel check of %s has the usual backoffs of 802.15.4, and with positions a threshold of -75 dBm. No recorded run checks them."},
			{func(_ *compiled.Scenario, e *compiled.Entry) bool { return link(e).TSCH },
				"TSCH (%s) has one slot in each slotframe here, and always a frame to send in it. Its beacons and shared slots are left out."},
			{func(_ *compiled.Scenario, e *compiled.Entry) bool { return e.Controlled() },
				"802.15.4 (%s) shares a radio with Bluetooth. No recorded run checks how that is divided, and the time to switch protocols is left out."},
		},
	}
}

func (c *check) frames() error {
	p := &activity.IEEE802154{FrameBytes: usualFrame, CSMA: c.CSMA, Ack: !c.NoAck, Retries: c.Retries}
	p.TSCH = c.TSCH || c.Slotframe != 0 || c.HoppingSequence != nil
	switch {
	case c.PayloadBytes == nil:
		c.entry.Settled = "has frames of 50 bytes, which is an assumption: payload gives another size"
	case len(c.PayloadBytes) != 1:
		return c.bad("payload", "takes one number for 802.15.4: the bytes of a frame, with its header and checksum")
	default:
		p.FrameBytes = c.PayloadBytes[0]
	}
	if c.NoAck && c.Retries > 0 {
		return c.bad("retries", "needs acknowledgements, but no_ack turns them off")
	}
	if err := cmp.Or(c.within("payload", p.FrameBytes, leastFrame, mostFrame), c.within("retries", c.Retries, 0, mostRetries)); err != nil {
		return err
	}
	e := c.entry
	e.Details, e.Train, e.EventDraws, e.Work = p, model.NewTrain([]int64{p.Length()}, 0), p.CSMA && !p.TSCH, 50
	e.PHY = ble.PHYs["2M"] // as wide as 802.15.4, so it lends its rejection of adjacent channels
	e.DefaultDrift = compiled.Drift{Low: -drift802154PPM, High: drift802154PPM, Set: true, Default: true}
	return nil
}

// slotframe gives a TSCH link its interval.
func (c *check) slotframe() error {
	if !c.entry.Details.(*activity.IEEE802154).TSCH {
		return nil
	}
	interval := c.Interval.Ticks()
	switch nearest := nearestStep(min(interval, tick.LongestInterval), activity.Slot, activity.Slot, mostSlots*activity.Slot); {
	case !c.IntervalMax.IsZero() || c.Intervals != nil:
		return c.bad("interval", "cannot be a range or a list under TSCH; sweep slotframe to try several")
	case c.Slotframe != 0 && !c.Interval.IsZero():
		return c.bad("slotframe", "gives the interval in slots of 10ms: give one or the other")
	case c.Slotframe != 0:
		c.Interval = Ticks(activity.Slot).Mul(int64(clamp(c.Slotframe, 1, mostSlots)))
		return c.within("slotframe", c.Slotframe, 1, mostSlots)
	case c.Interval.IsZero():
		return c.bad("slotframe", "is required for TSCH: give the number of slots after which the schedule repeats, or an interval")
	case nearest != interval:
		return c.bad("interval", "%v is not 1 to 65,535 slots of 10ms; the nearest legal value is %v", c.Interval, Ticks(nearest))
	}
	return nil
}

// sequence settles the channels. TSCH is algorithm #1 over its sequence, with the slotframe for a hop.
func (c *check) sequence() error {
	e, key, list := c.entry, "hopping_sequence", c.HoppingSequence
	tsch := e.Details.(*activity.IEEE802154).TSCH
	switch ofTSCH := firstGiven(given{"channel_offset", c.ChannelOffset != nil}, given{"avoid_wifi", len(c.AvoidWiFi) > 0}); {
	case tsch && c.Channel != 0:
		return c.bad("channel", "is for a link that stays on one channel, but TSCH hops: list its channels in hopping_sequence")
	case !tsch && c.Channel == 0:
		return c.bad("channel", "is required: give one from 11 to 26, or tsch: true to hop")
	case !tsch && ofTSCH != "":
		return c.bad(ofTSCH, "needs tsch: true, since this link stays on its channel")
	case !tsch:
		key, list = "channel", []int{c.Channel}
	case list == nil:
		list = usualSequence
	case len(list) == 0 || len(list) > MaxChannels:
		return c.bad(key, "needs 1 to %d channels, not %d", MaxChannels, len(list))
	}
	var channels []uint8
	for _, channel := range list {
		if err := c.within(key, channel, least802154Channel, most802154Channel); err != nil {
			return err
		}
		channels = append(channels, uint8(channel))
	}
	channels, err := c.clearOfWiFi(medium.IEEE802154, channels)
	if err != nil {
		return err
	}
	if len(channels) == 0 {
		return c.bad("avoid_wifi", "leaves no channel of the hopping sequence")
	}
	e.Channels, e.NoHopping = model.NewSequence(medium.IEEE802154, channels...), !tsch
	e.Hop, e.FirstChannel = Int(int(e.Shortest/activity.Slot)), c.ChannelOffset
	if c.ChannelOffset != nil {
		return c.within("channel_offset", *c.ChannelOffset, 0, len(channels)-1)
	}
	return nil
}
