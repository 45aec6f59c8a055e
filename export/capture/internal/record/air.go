package record

import (
	"time"

	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// An Air is a packet that a sniffer heard.
type Air struct {
	Source  int           // the interface: times can be compared only within one
	At      time.Duration // since the first packet
	Channel int           // the index, or -1
	Counter int           // the event counter, or -1
	PHY     ble.PHY
	Sender  ble.Side

	Address uint32
	PDU     []byte // two bytes of header, and as much of the payload as was stored
	CRC     uint32 // 0 if it was not stored

	Checked, Damaged bool // whether the sniffer checked the CRC, and found it bad
	Encrypted        bool // the sniffer says so
	Decrypted        bool // and it has taken the MIC away
	Advertising      bool // the sniffer says so; with an address of its own, this is periodic advertising
	Isochronous      bool
}

// Payload returns what was stored of the payload.
func (a *Air) Payload() []byte { return a.PDU[2:] }

// Length returns the bytes that the payload had on the air.
func (a *Air) Length() int {
	if a.Decrypted && a.PDU[1] > 0 {
		return min(int(a.PDU[1])+ble.MICBytes, 255)
	}
	return int(a.PDU[1])
}

// A source is what is remembered of one interface.
type source struct {
	clock
	coded [61]uint32 // access addresses that were seen on Coded
}

const (
	addressBytes = 4
	headerBytes  = 2
	crcBytes     = 3
)

// fromPacket reads what all link types end with: the address, the coding indicator on Coded, the PDU and the CRC.
func (a *Air) fromPacket(data []byte) bool {
	pduAt := addressBytes
	if a.PHY.Coded() {
		pduAt++
	}
	if len(data) < pduAt+headerBytes {
		return false
	}
	if a.PHY.Coded() && data[addressBytes]&3 == 1 {
		a.PHY = ble.PHYCodedS2
	}
	a.Address, data = le.Uint32(data), data[pduAt:]
	end := headerBytes + int(data[1])
	a.PDU = data[:min(end, len(data))]
	if len(data) >= end+crcBytes {
		a.CRC = uint32(le.Uint16(data[end:])) | uint32(data[end+2])<<16
	}
	return true
}

// phys are in the order in which headers number them.
var phys = [8]ble.PHY{ble.PHY1M, ble.PHY2M, ble.PHYCodedS8}

func (a *Air) fromBare(data []byte, from *source) bool {
	const empty = addressBytes + headerBytes + crcBytes
	// Only its size shows that a packet has a coding indicator. Where the size fits both ways, earlier packets decide.
	if len(data) > empty && data[4] <= 1 && len(data) == empty+1+int(data[6]) {
		address := le.Uint32(data)
		known := &from.coded[address%uint32(len(from.coded))]
		if len(data) != empty+int(data[5]) || *known == address && address != ble.AdvertisingAddress {
			a.PHY, *known = ble.PHYCodedS8, address
		}
	}
	return a.fromPacket(data)
}

func (a *Air) fromRadioHeader(data []byte, _ *source) bool {
	if len(data) < ble.RadioHeaderBytes {
		return false
	}
	flags := le.Uint16(data[8:])
	a.Channel, a.PHY = ble.ChannelIndex(int(data[0])), phys[flags>>ble.PHYShift]
	a.Checked = flags&ble.FlagCRCChecked != 0
	a.Damaged = a.Checked && flags&ble.FlagCRCGood == 0
	a.Decrypted = flags&ble.FlagDecrypted != 0
	a.Encrypted = a.Decrypted
	switch flags >> ble.KindShift & 7 {
	case ble.KindUnspecified:
	case ble.KindAuxiliary:
		a.Advertising = true
	case ble.KindFromCentral:
		a.Sender = ble.Central
	case ble.KindFromPeripheral:
		a.Sender = ble.Peripheral
	default:
		a.Isochronous = true
	}
	return a.fromPacket(data[ble.RadioHeaderBytes:])
}

const ppiHeaderBytes = 8

// fromPPI reads the header that libbtbb writes for the Ubertooth, whose clock counts 100 ns.
func (a *Air) fromPPI(data []byte, c *source) bool {
	const ubertoothField, wrapsAfter = 30006, 327680 * time.Millisecond
	if len(data) < ppiHeaderBytes {
		return false
	}
	end := int(le.Uint16(data[2:]))
	if end < ppiHeaderBytes || end > len(data) {
		return false
	}
	for fields := data[ppiHeaderBytes:end]; len(fields) >= 4; {
		value := fields[4:min(4+int(le.Uint16(fields[2:])), len(fields))]
		if le.Uint16(fields) == ubertoothField && len(value) >= 8 {
			a.Channel = ble.ChannelIndex((int(le.Uint16(value[1:])) - 2402) / 2)
			a.At = c.wrapping(time.Duration(le.Uint32(value[4:]))*100, wrapsAfter)
		}
		fields = fields[4+len(value):]
	}
	return a.fromBare(data[end:], c)
}

// The flags of the nRF Sniffer. On advertising packets, bits 1 to 3 mean other things.
const (
	nordicCRCGood = 1 << iota
	nordicFromCentral
	nordicEncrypted
	nordicMICGood
	nordicPHYShift = 4
)

// fromNordic reads versions 0 to 3 of the nRF Sniffer's header. They differ in their first eight bytes.
func (a *Air) fromNordic(data []byte, c *source) bool {
	const packetAt, advertising, either = 17, 2, 6
	if len(data) < packetAt {
		return false
	}
	version, number, kind := data[3], le.Uint16(data[4:]), data[6]
	if data[0] == 0xBE && data[1] == 0xEF {
		version, number, kind = 0, le.Uint16(data[3:]), either
	}
	flags, reading := data[8], time.Duration(le.Uint32(data[13:]))*time.Microsecond
	a.PHY = phys[flags>>nordicPHYShift&7]
	if kind != advertising && kind != either || data[9] > 39 || !a.fromPacket(data[packetAt:]) {
		return false
	}
	a.Channel, a.Counter = int(data[9]), int(le.Uint16(data[11:]))
	a.Checked, a.Damaged = true, flags&nordicCRCGood == 0
	a.Advertising = kind == advertising || a.Address == ble.AdvertisingAddress
	if !a.Advertising {
		a.Sender = ble.Peripheral
		if flags&nordicFromCentral != 0 {
			a.Sender = ble.Central
		}
		a.Encrypted = flags&nordicEncrypted != 0
		a.Decrypted = a.Encrypted && flags&nordicMICGood != 0
	}
	if version >= 3 {
		a.At = c.wrapping(reading, 1<<32*time.Microsecond)
	} else {
		a.At = c.after(reading, number, a.PHY.AirTime(a.Length()))
	}
	return true
}
