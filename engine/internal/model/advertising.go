package model

import (
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// The kinds of advertising and scanning.
const (
	KindAdvertiser = "advertiser"
	KindScanner    = "scanner"
)

// MostDelay is the longest random delay of an advertising event.
const MostDelay = 10 * tick.Ms

// Advertising holds the details of an advertiser.
type Advertising struct {
	Payload, Response     int // bytes of data
	LeastDelay, MostDelay int64
	Gap                   int64   // between the packets on the primary channels, where nobody answers; negative until it is settled
	Channels              [3]bool // 37, 38 and 39

	Scannable, Connectable, Extended bool
	PHY                              *ble.PHY // of the packets that have data

	PeriodicInterval int64 // 0 without periodic advertising
	PeriodicPayload  int
}

// Scanning holds the details of a scanner.
type Scanning struct {
	Window                         int64 // 0 where it equals the interval
	Active, Initiator, Coded       bool
	BlindPerWindow, BlindPerPacket int64
}

// A PDU is a packet of advertising.
type PDU struct {
	Name           string // as in the specification
	Bytes          int    // the length in its header
	AirTime, Sync  int64
	Start          int64 // within an event in which nobody answers
	Chained        bool  // an AUX_CHAIN_IND follows
	PrimaryChannel uint8 // 37 to 39, or 0 for a packet on a data channel
}

// The sizes of the fields of a PDU, in bytes.
const (
	MostPDUBytes  = 255
	addressBytes  = 6
	headerBytes   = 2 // an extended header's length and flags
	setBytes      = 2 // ADI
	pointerBytes  = 3 // AuxPtr
	syncInfoBytes = 18
	connectBytes  = 34
	// MostUnchained is the most data that fits one auxiliary packet.
	MostUnchained = MostPDUBytes - headerBytes - addressBytes - setBytes
)

// auxGap is the least time before an auxiliary packet.
const auxGap = 300 * tick.Us

func newPDU(name string, phy *ble.PHY, bytes int) PDU {
	return PDU{Name: name, Bytes: bytes, AirTime: phy.AirTime(bytes, false), Sync: phy.Sync}
}

// End returns when the packet ends within its event.
func (p *PDU) End() int64 { return p.Start + p.AirTime }

// Coded reports whether the primary channels have the Coded PHY.
func (a *Advertising) Coded() bool { return a.PHY.Sync > ble.PHYs["1M"].Sync }

// MeanDelay returns that of an event.
func (a *Advertising) MeanDelay() int64 { return (a.LeastDelay + a.MostDelay) / 2 }

func (a *Advertising) primary() PDU {
	const pointing = headerBytes + setBytes + pointerBytes
	switch {
	case a.Coded():
		return newPDU("ADV_EXT_IND", ble.PHYs["S8"], pointing)
	case a.Extended:
		return newPDU("ADV_EXT_IND", ble.PHYs["1M"], pointing)
	case a.Connectable:
		return newPDU("ADV_IND", a.PHY, addressBytes+a.Payload)
	case a.Scannable:
		return newPDU("ADV_SCAN_IND", a.PHY, addressBytes+a.Payload)
	}
	return newPDU("ADV_NONCONN_IND", a.PHY, addressBytes+a.Payload)
}

// Event returns the packets of one event.
func (a *Advertising) Event() []PDU {
	event, at := make([]PDU, 0, len(a.Channels)), int64(0)
	for i, used := range a.Channels {
		if p := a.primary(); used {
			p.Start, p.PrimaryChannel = at, uint8(ble.Channels+i)
			event, at = append(event, p), p.End()+a.Gap
		}
	}
	name, header, left := "AUX_ADV_IND", headerBytes+addressBytes+setBytes, a.Payload
	if a.PeriodicInterval > 0 {
		header += syncInfoBytes
	}
	for more := a.Extended; more; name, header = "AUX_CHAIN_IND", headerBytes+setBytes {
		p := newPDU(name, a.PHY, min(header+left, MostPDUBytes))
		p.Start, more = event[len(event)-1].End()+auxGap, header+left > MostPDUBytes
		p.Chained = more
		event, left = append(event, p), left-(MostPDUBytes-header-pointerBytes)
	}
	return event
}

// Exchange returns a scanner's request, to scan or to connect, and the advertiser's response. A legacy request to connect has none.
func (a *Advertising) Exchange(connect bool) (request, response PDU) {
	switch {
	case connect && a.Extended:
		return newPDU("AUX_CONNECT_REQ", a.PHY, connectBytes), newPDU("AUX_CONNECT_RSP", a.PHY, headerBytes+2*addressBytes)
	case connect:
		return newPDU("CONNECT_IND", a.PHY, connectBytes), PDU{}
	case a.Extended:
		return newPDU("AUX_SCAN_REQ", a.PHY, 2*addressBytes), newPDU("AUX_SCAN_RSP", a.PHY, headerBytes+addressBytes+a.Response)
	}
	return newPDU("SCAN_REQ", a.PHY, 2*addressBytes), newPDU("SCAN_RSP", a.PHY, addressBytes+a.Response)
}

// ConnectDelay returns the time from the end of a request to connect to the earliest packet of the link.
func (a *Advertising) ConnectDelay() int64 {
	const unit = 1250 * tick.Us
	switch {
	case a.Coded():
		return 3 * unit
	case a.Extended:
		return 2 * unit
	}
	return unit
}

// Periodic returns the packet of periodic advertising, whose extended header is empty.
func (a *Advertising) Periodic() PDU { return newPDU("AUX_SYNC_IND", a.PHY, 1+a.PeriodicPayload) }

// WindowOf returns the length of a scanner's window, given its interval before and after drift.
func (s *Scanning) WindowOf(nominal, interval int64) int64 {
	if s.Window == 0 || s.Window == nominal {
		return interval
	}
	return min(s.Window, interval)
}
