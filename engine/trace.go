package engine

import (
	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// ANTChannel stands for the ANT+ frequency, 2457 MHz, wherever a channel number is given.
const ANTChannel = medium.ANTChannel

// A Packet is one transmission. It occupies [Start, End).
type Packet struct {
	Network      string
	Event        int64 // k: the event starts at Offset + k·Interval
	Number       int   // within the event; the central sends the even ones
	Start, End   Time
	Channel      int
	FrequencyMHz int // of its centre; 0 where the network's channels are only numbers
	Collided     bool

	// HasHeader says that the rest is known, as it is for BLE links with a controller or traffic.
	HasHeader    bool
	Received     bool // intact, by a receiver that listened
	PayloadBytes int
	SN, NESN     bool
	MoreData     bool

	// PDU names a packet of an advertiser or a scanner, as in "ADV_IND". PayloadBytes is then the
	// length in its header, and MoreData says that it points to a further packet of a chain.
	PDU string
	// To is the advertiser that a scanner's request is for.
	To string
}

// isWiFi reports whether the packet is a burst of Wi-Fi, so that Channel is one of Wi-Fi's.
func (p Packet) isWiFi() bool { return p.FrequencyMHz == medium.WiFi.CentreMHz(uint8(p.Channel)) }

// isIEEE802154 reports whether the packet is a frame of 802.15.4, so that Channel is one of its.
func (p Packet) isIEEE802154() bool {
	return p.FrequencyMHz == medium.IEEE802154.CentreMHz(uint8(p.Channel))
}

// An Event is what became of one train of packets.
type Event struct {
	Network         string
	Number          int64 // k: the event starts at Offset + k·Interval
	Start, End      Time  // End is that of the whole train, sent or not; under a controller, that of the last packet
	Channel         int
	FrequencyMHz    int // as for a packet
	Packets         int // those sent
	PacketsCollided int
	Blocked         bool // a shared radio was busy
	Asleep          bool // the peripheral used its latency
}

// A Reservation is a time in which a network had one of its radios, with any time by which its event was extended.
type Reservation struct {
	Network    string
	Device     string // "" for a radio without a name
	Peripheral bool   // it is the peripheral's radio
	Start, End Time
}

// trace passes the simulator's packets and events to the caller's functions.
func (r *Runner) trace(o *Options) (t activity.Trace) {
	// The model numbers events from time 0, and the caller from the network's offset.
	number := func(i int, k int64) int64 {
		n := &r.trial.Networks[i]
		return k + (n.Offset-r.trial.Values[i].Offset)/n.Interval
	}
	if f := o.OnPacket; f != nil {
		t.Packet = func(p activity.Packet) error {
			n := &r.scenario.Networks[p.Network]
			packet := Packet{
				Network: n.Name, Event: number(p.Network, p.Event), Number: p.Number,
				Start: Ticks(p.Start), End: Ticks(p.End), Channel: int(p.Channel), Collided: p.Collided,
			}
			if p.PDU != "" {
				packet.PDU, packet.PayloadBytes, packet.MoreData = p.PDU, p.PayloadBytes, p.More
			}
			if n.Scanning() != nil {
				packet.To = r.scenario.Networks[p.Peer].Name
			}
			if n.IsBLE() && n.Spec != nil && n.Spec.Kind == model.KindConnection {
				packet.HasHeader, packet.Received = true, p.Received
				packet.PayloadBytes, packet.SN, packet.NESN, packet.MoreData = p.PayloadBytes, p.SN, p.NESN, p.More
			}
			packet.FrequencyMHz = r.frequencyMHz(p.Network, p.Channel)
			return f(packet)
		}
	}
	if f := o.OnReservation; f != nil {
		t.Event = func(int, tally.Event) error { return nil } // so that every event is simulated
		t.Hold = func(i, side int, from, until int64) error {
			n := &r.scenario.Networks[i]
			return f(Reservation{n.Name, n.DeviceNames[side], side == model.Peripheral, Ticks(from), Ticks(until)})
		}
	}
	if f := o.OnEvent; f != nil {
		t.Event = func(i int, e tally.Event) error {
			return f(Event{
				Network: r.scenario.Networks[i].Name, Number: number(i, e.Number), Start: Ticks(e.Start), End: Ticks(e.End), Channel: int(e.Channel),
				FrequencyMHz: r.frequencyMHz(i, e.Channel), Packets: int(e.Packets), PacketsCollided: int(e.Collided), Blocked: e.Grant.Blocked(), Asleep: e.Grant == model.Asleep,
			})
		}
	}
	return t
}

func (r *Runner) frequencyMHz(network int, channel uint8) int {
	if n := &r.scenario.Networks[network]; n.HasFrequencies() {
		return n.Channels.Band.CentreMHz(channel)
	}
	return 0
}
