package pcaptrace

import (
	"encoding/binary"
	"hash/fnv"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// An advertising makes the frames of one advertiser or scanner.
type advertising struct {
	network  *engine.Network
	address  []byte
	periodic uint32             // the access address of its periodic advertising
	phys     map[string]ble.PHY // of each advertiser, which its scanners answer on

	pointers []pointer // those that wait for the next auxiliary packet
}

// A pointer is the AuxPtr of a frame that has not yet been written.
type pointer struct {
	field []byte
	start time.Duration
}

// The types of PDU, by their names.
var pduTypes = map[string]ble.Header{
	"ADV_IND": 0, "ADV_NONCONN_IND": 2, "SCAN_REQ": 3, "AUX_SCAN_REQ": 3, "SCAN_RSP": 4, "CONNECT_IND": 5, "AUX_CONNECT_REQ": 5, "ADV_SCAN_IND": 6,
	"ADV_EXT_IND": extendedType, "AUX_ADV_IND": extendedType, "AUX_CHAIN_IND": extendedType, "AUX_SYNC_IND": extendedType, "AUX_SCAN_RSP": extendedType, "AUX_CONNECT_RSP": 8,
}

const (
	extendedType               = 7
	randomSender, randomTarget = 1 << 6, 1 << 7 // in the header
)

// addressOf makes up a static random address.
func addressOf(name string) []byte {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name)) // it never fails
	address := hash.Sum(nil)[2:]
	address[5] |= 0xC0
	return address
}

func (a *advertising) frame(p engine.Packet) Frame {
	f := Frame{Channel: p.Channel, PHY: a.phys[p.Network], Address: ble.AdvertisingAddress, CRCSeed: ble.AdvertisingSeed, Header: pduTypes[p.PDU] | randomSender}
	switch {
	case p.To != "":
		f.Payload, f.PHY, f.Header = slices.Concat(a.address, addressOf(p.To), madeUpLink)[:p.PayloadBytes], a.phys[p.To], f.Header|randomTarget
	case pduTypes[p.PDU] < extendedType:
		f.Payload = withData(a.address, p.PayloadBytes)
	default:
		f.Payload = a.extended(p)
	}
	switch {
	case p.Channel < ble.DataChannels:
		f.Auxiliary = 1 + max(0, slices.Index([]string{"AUX_ADV_IND", "AUX_CHAIN_IND", "AUX_SYNC_IND", "AUX_SCAN_RSP"}, p.PDU))
	case f.PHY.Coded():
		f.PHY = ble.PHYCodedS8
	default:
		f.PHY = ble.PHY1M
	}
	if p.PDU == "AUX_SYNC_IND" {
		f.Address = a.periodic
	}
	return f
}

// madeUpLink is the rest of a request to connect: 30 ms on all channels, with a timeout of 4 s.
var madeUpLink = []byte{0x21, 0x43, 0x65, 0x50, 0x55, 0x55, 0x55, 1, 0, 0, 24, 0, 0, 0, 0x90, 1, 0xFF, 0xFF, 0xFF, 0xFF, 0x1F, 5}

// withData fills a payload to its length with a manufacturer's data, under the company number that is kept for tests.
func withData(start []byte, length int) []byte {
	payload := make([]byte, length)
	if data := payload[copy(payload, start):]; len(data) >= 4 {
		copy(data, []byte{byte(len(data) - 1), 0xFF, 0xFF, 0xFF})
	}
	return payload
}

// The fields of an extended header, as bits of its flags.
const (
	hasSender, hasTarget, hasSet, hasPointer, hasSync = 1, 2, 8, 16, 32
	syncInfoBytes, pointerBytes                       = 18, 3
)

// extended returns the payload of a packet with an extended header.
func (a *advertising) extended(p engine.Packet) []byte {
	flags := map[string]byte{
		"ADV_EXT_IND": hasSet | hasPointer, "AUX_ADV_IND": hasSender | hasSet, "AUX_CHAIN_IND": hasSet, "AUX_SCAN_RSP": hasSender, "AUX_CONNECT_RSP": hasSender | hasTarget,
	}[p.PDU]
	if flags == 0 {
		return withData([]byte{0}, p.PayloadBytes)
	}
	if flags&hasSet != 0 && p.Channel < ble.DataChannels {
		a.point(p)
	}
	header := []byte{0, flags}
	if flags&hasSender != 0 {
		header = append(header, a.address...)
	}
	if flags&hasTarget != 0 {
		header = append(header, make([]byte, len(a.address))...)
	}
	if flags&hasSet != 0 {
		header = append(header, 0, 0)
	}
	pointerAt := len(header)
	if p.MoreData || flags&hasPointer != 0 {
		header[1] |= hasPointer
		header = append(header, make([]byte, pointerBytes)...)
	}
	if p.PDU == "AUX_ADV_IND" && !a.network.PeriodicInterval.IsZero() {
		header[1] |= hasSync
		header = append(header, a.syncInfo()...)
	}
	header[0] = byte(len(header)-1) | a.mode(p.PDU)<<6
	payload := withData(header, p.PayloadBytes)
	if header[1]&hasPointer != 0 {
		a.pointers = append(a.pointers[max(0, len(a.pointers)-2):], pointer{payload[pointerAt:], ble.Duration(p.Start)})
	}
	return payload
}

func (a *advertising) mode(pdu string) byte {
	switch {
	case pdu != "ADV_EXT_IND" && pdu != "AUX_ADV_IND":
	case a.network.Connectable:
		return 1
	case a.network.Scannable || a.network.ScanResponse != nil:
		return 2
	}
	return 0
}

// point fills in the pointers that lead to a packet. The writer still holds their frames.
func (a *advertising) point(p engine.Packet) {
	const unit = 30 * time.Microsecond
	phy := [...]uint16{ble.PHY2M: 1, ble.PHYCodedS2: 2, ble.PHYCodedS8: 2}[a.phys[p.Network]]
	for _, from := range a.pointers {
		from.field[0] = byte(p.Channel)
		binary.LittleEndian.PutUint16(from.field[1:], uint16(min((ble.Duration(p.Start)-from.start)/unit, 1<<13-1))|phy<<13)
	}
	a.pointers = nil
}

// syncInfo has the interval and the access address, but neither the offset nor the true channel map.
func (a *advertising) syncInfo() []byte {
	info := binary.LittleEndian.AppendUint16(make([]byte, 2, syncInfoBytes), uint16(ble.Duration(a.network.PeriodicInterval)/ble.IntervalStep))
	info = binary.LittleEndian.AppendUint32(append(info, 0xFF, 0xFF, 0xFF, 0xFF, 0x1F), a.periodic)
	return append(info, 0x55, 0x55, 0x55, 0, 0)
}
