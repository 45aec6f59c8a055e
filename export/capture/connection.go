package capture

import (
	"hash/crc32"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/hop"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A connection gathers the packets of one access address. This file reads what they say; events.go reads their times.
type connection struct {
	key   connectionKey
	order int64
	settings
	waiting []packet

	startSeen           bool
	central, peripheral deviceAddress
	firstWindow         time.Duration // when the first anchor can come
	hopping             hop.Sequence  // from the start, with the phase of the first event
	announced           []time.Duration
	announcedPHY        ble.PHY
	mtu                 mtuExchange

	seed      uint32 // of the CRC, by the last packet
	seedVotes int
	seedPDU   [2]byte

	encrypted   bool
	encryptedAt time.Duration
	unreadable  int  // how many of the latest messages in a row had no sound L2CAP header
	plain       bool // the file holds the packets decrypted, without saying so
	periodic    bool // it is periodic advertising

	spans
	trains
}

// A packet is what is kept of a data packet until its event is known.
type packet struct {
	at      time.Duration
	digest  uint32 // of the payload, to tell a repeat
	counter int32
	channel int8
	header  ble.Header
	length  uint8 // on the air
	payload uint8 // without the MIC
	phy     ble.PHY
	sender  ble.Side
	damaged bool
}

func (p *packet) end() time.Duration { return p.at + p.phy.AirTime(int(p.length)) }

// start reads the payload of a CONNECT_IND. Its offset of the first anchor counts from windowFrom.
func (c *connection) start(b []byte, t timing, at, windowFrom time.Duration, algorithm engine.Algorithm) {
	c.startSeen, c.central, c.peripheral = true, deviceAddress(b), deviceAddress(b[6:])
	c.firstWindow = windowFrom + time.Duration(le.Uint16(b[20:]))*ble.IntervalStep
	c.hopping = hop.Sequence{Algorithm: algorithm}
	if step := int(b[33] & 31); algorithm == engine.Algorithm1 && step >= ble.MinHop && step <= ble.MaxHop {
		c.hopping.Hop, c.hopping.Phase = step, step
	} else if algorithm != engine.Algorithm2 {
		c.hopping.Phase = -1
	}
	c.announce(t, at, 0)
	c.setMap(hop.MapOf(b[28:]), at, 0)
}

func (c *connection) announce(t timing, at time.Duration, instant int) {
	c.setTiming(t, at, instant)
	c.announced = append(slices.DeleteFunc(c.announced, func(i time.Duration) bool { return i == t.interval }), t.interval)
	c.announced = c.announced[max(0, len(c.announced)-mostTallied):]
}

// take reads a packet, and marks it as damaged if its CRC shows that.
func (c *connection) take(p *record.Air) {
	c.checkCRC(p)
	if p.At < c.last && len(c.waiting) > 0 {
		return // a copy, or a time that is wrong
	}
	c.packets, c.last = c.packets+1, max(c.last, p.At)
	kept := packet{
		at: p.At, counter: int32(p.Counter), channel: int8(p.Channel), header: ble.Header(p.PDU[0]),
		length: uint8(p.Length()), phy: p.PHY, sender: p.Sender, damaged: p.Damaged,
	}
	if p.Channel >= ble.DataChannels {
		kept.channel = -1
	}
	switch kept.payload = p.PDU[1]; {
	case p.Advertising:
		c.periodic, kept.sender, kept.header = true, ble.Central, 0
	case !p.Damaged && kept.length > 0:
		kept.digest = crc32.ChecksumIEEE(p.Payload())
		if c.readable(p) {
			c.read(p)
		} else {
			kept.payload -= min(kept.payload, ble.MICBytes)
		}
	}
	c.waiting = append(c.waiting, kept)
}

// checkCRC judges a packet that the sniffer has not. The seed is known once packets that differ agree on it.
func (c *connection) checkCRC(p *record.Air) {
	const sure = 2
	switch {
	case p.Checked || p.CRC == 0:
	case c.seedVotes >= sure:
		p.Damaged = ble.CRC(c.seed, p.PDU) != p.CRC
	case ble.CRC(c.seed, p.PDU) != p.CRC:
		c.seed, c.seedVotes, c.seedPDU = ble.Seed(p.CRC, p.PDU), 0, [2]byte(p.PDU)
	case c.seedPDU != [2]byte(p.PDU):
		c.seedVotes, c.seedPDU = c.seedVotes+1, [2]byte(p.PDU)
	}
}

// readable follows the state of encryption, and reports whether a packet that is not empty is in plain text.
// Where its start was missed, encryption shows in L2CAP headers that make no sense.
func (c *connection) readable(p *record.Air) bool {
	const sure = 2
	if b := p.Payload(); ble.Header(p.PDU[0]).LLID() == ble.Start && len(b) >= ble.L2CAPHeaderBytes {
		size, channel := int(le.Uint16(b)), le.Uint16(b[2:])
		c.plain = channel > 0 && channel < 0x100 && size+ble.L2CAPHeaderBytes >= len(b)
		if c.unreadable++; c.plain {
			c.unreadable = 0
		}
	}
	if p.Encrypted || c.unreadable >= sure || p.PDU[1] > ble.MaxPayloadBytes {
		c.encrypt(p.At)
	}
	if p.Encrypted {
		return p.Decrypted
	}
	return !c.encrypted || c.plain
}

func (c *connection) encrypt(at time.Duration) {
	if !c.encrypted {
		c.encrypted, c.encryptedAt, c.plain = true, at, false
		c.change(at, noInstant, "encrypted", "true")
	}
}

// The control packets that are read, as an opcode and a length.
var (
	connectionUpdate = [2]byte{0x00, 12}
	channelMapUpdate = [2]byte{0x01, 8}
	startEncryption  = [2]byte{0x05, 1}
	phyUpdate        = [2]byte{0x18, 5}
)

func (c *connection) read(p *record.Air) {
	b := p.Payload()
	switch llid := ble.Header(p.PDU[0]).LLID(); {
	case len(b) != int(p.PDU[1]):
		return
	case llid == ble.Start:
		c.mtu.read(b)
		return
	case llid != ble.Control:
		return
	}
	switch [2]byte{b[0], p.PDU[1]} {
	case connectionUpdate:
		if t, sound := timingOf(b[4:]); sound && t.timeout > t.interval {
			c.announce(t, p.At, int(le.Uint16(b[10:])))
		}
	case channelMapUpdate:
		if b[5] < 1<<5 {
			c.setMap(hop.MapOf(b[1:]), p.At, int(le.Uint16(b[6:])))
		}
	case startEncryption:
		c.encrypt(p.At)
	case phyUpdate:
		if name := map[byte]ble.PHY{1: ble.PHY1M, 2: ble.PHY2M, 4: ble.PHYCodedS8}[b[1]]; name != ble.UnknownPHY {
			c.announcePHY(name, p.At, int(le.Uint16(b[3:])))
		}
	}
}

// announcePHY lists the change. The PHY itself is taken from the packets.
func (c *connection) announcePHY(phy ble.PHY, at time.Duration, instant int) {
	if phy == c.announcedPHY {
		return
	}
	c.announcedPHY = phy
	name := string(phy.Name())
	if phy.Coded() {
		name = "Coded" // the sender chooses between S2 and S8
	}
	c.change(at, instant, "phy", name)
}

// An mtuExchange holds what the two sides of ATT offered.
type mtuExchange struct{ request, response int }

// read takes the start of an L2CAP message.
func (m *mtuExchange) read(b []byte) {
	const request, response, least = 0x02, 0x03, 23
	if len(b) != ble.L2CAPHeaderBytes+3 || le.Uint16(b[2:]) != ble.ATTChannel || le.Uint16(b[5:]) < least {
		return
	}
	switch b[4] {
	case request:
		m.request = int(le.Uint16(b[5:]))
	case response:
		m.response = int(le.Uint16(b[5:]))
	}
}

// agreed returns 0 unless both were seen.
func (m mtuExchange) agreed() int { return min(m.request, m.response, maxMTUBytes) }
