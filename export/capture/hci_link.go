package capture

import (
	"fmt"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/hop"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A hostLink is a connection in an HCI log.
type hostLink struct {
	settings
	handle      uint16
	role        ble.Side // the host's; unknown if the log starts after the connection
	peer        deviceAddress
	algorithm   engine.Algorithm
	encrypted   bool
	mapWasRead  bool
	subrate     int
	dataLengths held[int]
	mtu         mtuExchange
	flows       [record.Received + 1]flow
}

const handleMask = 0x0FFF

// linkOf returns the link of an event that starts with a status and a handle, or nil if it failed.
func (c *controller) linkOf(b []byte) *hostLink {
	if b[0] != 0 {
		return nil
	}
	l := c.open[le.Uint16(b[1:])&handleMask]
	if l != nil {
		l.packets++
	}
	return l
}

// linkOrNew returns nil past the limit.
func (c *controller) linkOrNew(handle uint16) *hostLink {
	handle &= handleMask
	l := c.open[handle]
	if l == nil {
		if c.log.links == maxLinks {
			c.log.pastLimits++
			return nil
		}
		l = &hostLink{handle: handle}
		l.first = c.now
		c.open[handle], c.links = l, append(c.links, l)
		c.log.links++
	}
	l.packets++
	return l
}

func (c *controller) connected(b, timingAt []byte) {
	t, sound := timingOf(timingAt)
	if old := c.open[le.Uint16(b[1:])&handleMask]; old != nil {
		c.close(old)
	}
	if !sound {
		return
	}
	l := c.linkOrNew(le.Uint16(b[1:]))
	if l == nil {
		return
	}
	l.role, l.peer = ble.Central+ble.Side(b[3]&1), deviceAddress(b[5:])
	l.setTiming(t, c.now, noInstant)
	l.setPHY(ble.PHY1M, c.now)
	l.limitMap(c.hostMap, c.now)
	if legacy := c.sets[0]; legacy != nil && l.role == ble.Peripheral && !legacy.extendedCommands {
		legacy.end(c.now)
	}
}

func (c *controller) close(l *hostLink) {
	l.last = c.now
	delete(c.open, l.handle)
}

// limitMap takes the channels that the host allows, until the controller has said which it uses.
func (h *hostLink) limitMap(allowed hop.Map, at time.Duration) {
	if h.role == ble.Central && !h.mapWasRead {
		h.setMap(allowed, at, noInstant)
	}
}

// data counts an ACL packet by its headers, since logs often keep no more.
func (c *controller) data(b []byte, direction record.Direction) {
	const continuation = 1
	handle, isStart, message := le.Uint16(b)&handleMask, b[1]>>4&3 != continuation, b[4:]
	isATT := isStart && len(message) >= ble.L2CAPHeaderBytes && le.Uint16(message[2:]) == ble.ATTChannel
	if c.open[handle] == nil && !isATT {
		return // it may be of Bluetooth Classic
	}
	l := c.linkOrNew(handle)
	if l == nil {
		return
	}
	f := &l.flows[direction]
	if f.bytes += int64(le.Uint16(b[2:])); isStart {
		f.messages++
		l.mtu.read(message)
	}
}

// link sums up. It reports false if the log does not have the interval.
func (h *hostLink) link(from origin) (Link, bool) {
	l := h.begin()
	t, announced := h.timingWith(h.longestInterval())
	if !announced {
		return l, false
	}
	const reason = "an HCI log does not hold it"
	l.origin, l.Interval, l.Encrypted, l.Algorithm = from, engine.FromDuration(t.interval), h.encrypted, h.algorithm
	l.setTiming(t)
	l.openPace(reason)
	for _, key := range [...][]string{{"algorithm"}, {"hop", "first_channel"}, {"access_address", "counter"}}[h.algorithm] {
		l.open(key, reason)
	}
	if used, _ := h.maps.top(); used == 0 {
		l.open("channel_map", "the host neither set nor read it")
	} else if l.ChannelMap = used.Channels(); !h.mapWasRead {
		l.Notes = append(l.Notes, "Its map is what the host allowed. The controller may use fewer channels.")
	}
	switch l.PHY {
	case "":
		l.open("phy", "the connection's start is not in the file")
	case engine.PHYCodedS8:
		l.Notes = append(l.Notes, "The log does not tell S2 from S8.")
	}
	if h.subrate > 1 {
		l.Notes = append(l.Notes, fmt.Sprintf("It was told to use as few as one in %d events, which the scenario does not follow.", h.subrate))
	}
	h.describeTraffic(&l)
	return l, true
}

func (h *hostLink) describeTraffic(l *Link) {
	l.PayloadBytes, l.hostRole = []int{0, 0}, ble.Central
	l.addresses[1] = h.peer
	l.Downlink, l.Uplink = h.flows[record.Sent].traffic(h.last-h.first), h.flows[record.Received].traffic(h.last-h.first)
	switch h.role {
	case ble.Peripheral:
		l.hostRole, l.addresses, l.Downlink, l.Uplink = ble.Peripheral, [2]deviceAddress{h.peer}, l.Uplink, l.Downlink
	case ble.UnknownSide:
		l.Notes = append(l.Notes, "Its start is not in the log, so the host is taken to be its central.")
	}
	if h.flows[record.UnknownDirection].messages > 0 {
		l.Notes = append(l.Notes, "Its traffic is left out, since the file does not say which way it went.")
	}
	if l.Uplink == nil && l.Downlink == nil {
		return
	}
	h.dataLengths.end(h.last)
	length, _ := h.dataLengths.top()
	l.DataLengthBytes, l.MTUBytes = max(defaultDataLength, min(length, ble.MaxPayloadBytes)), h.mtu.agreed()
}
