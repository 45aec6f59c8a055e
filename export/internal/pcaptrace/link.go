package pcaptrace

import (
	"encoding/binary"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A link makes the frames of one connection.
type link struct {
	address   uint32
	phy       ble.PHY
	encrypted bool
	eventTime engine.Time // the length of a whole train

	eventStart engine.Time
	sent       [ble.Peripheral + 1]uint32 // how many new packets each side has sent
	lastSN     [ble.Peripheral + 1]ble.Header
	rounded    bool // some air time was not that of a whole number of bytes
}

func (l *link) frame(p engine.Packet) Frame {
	sender := ble.Central + ble.Side(p.Number%2)
	header, length := l.header(p, sender), l.length(p)
	if l.sent[sender] == 0 || header&ble.SN != l.lastSN[sender] { // it is no repeat
		l.sent[sender]++
	}
	l.lastSN[sender] = header & ble.SN
	payload, llid := message(sender, length, l.sent[sender])
	return Frame{
		Channel: p.Channel, PHY: l.phy, Sender: sender, Address: l.address, CRCSeed: l.address >> 8,
		Header: header | llid, Payload: payload, Decrypted: l.encrypted && length > 0,
	}
}

// length returns the bytes of payload that take the packet's air time.
func (l *link) length(p engine.Packet) int {
	airTime := ble.Duration(p.End.Sub(p.Start))
	length := l.phy.Length(airTime)
	l.rounded = l.rounded || l.phy.AirTime(length) != airTime
	if l.encrypted {
		length = max(0, length-ble.MICBytes)
	}
	return length
}

// header returns SN, NESN and MD. Where the engine has none, nothing is sent again, so every packet is new and acknowledged.
func (l *link) header(p engine.Packet, sender ble.Side) ble.Header {
	if p.HasHeader {
		return bit(ble.SN, p.SN) | bit(ble.NESN, p.NESN) | bit(ble.MD, p.MoreData)
	}
	if p.Number == 0 {
		l.eventStart = p.Start
	}
	header := ble.SN*ble.Header(l.sent[sender]%2) | ble.NESN*ble.Header(l.sent[sender.Other()]%2)
	// The peripheral's bit is enough to keep an event open.
	if sender == ble.Peripheral && p.End.Sub(l.eventStart).Compare(l.eventTime) < 0 {
		header |= ble.MD
	}
	return header
}

func bit(b ble.Header, set bool) ble.Header {
	if set {
		return b
	}
	return 0
}

// The ATT operations that need no answer, the attribute that they name, and the first L2CAP channel that has no fixed use.
const (
	writeCommand   = 0x52
	notification   = 0x1B
	attribute      = 0x0010
	dynamicChannel = 0x0040
)

// message makes up a payload of that length which decodes cleanly: an ATT operation, or as much of
// one as fits. Its value starts with the packet's number, so that it does not look like a repeat.
func message(sender ble.Side, length int, number uint32) (payload []byte, llid ble.Header) {
	const headers = ble.L2CAPHeaderBytes + ble.ATTHeaderBytes
	payload = make([]byte, max(length, headers+4))
	if length < ble.L2CAPHeaderBytes {
		return payload[:length], ble.Continuation
	}
	channel := uint16(dynamicChannel)
	if length > headers {
		channel = ble.ATTChannel
		payload[4] = [...]byte{ble.Central: writeCommand, ble.Peripheral: notification}[sender]
		binary.LittleEndian.PutUint16(payload[5:], attribute)
		binary.LittleEndian.PutUint32(payload[headers:], number)
	}
	binary.LittleEndian.PutUint16(payload, uint16(length-ble.L2CAPHeaderBytes))
	binary.LittleEndian.PutUint16(payload[2:], channel)
	return payload[:length], ble.Start
}
