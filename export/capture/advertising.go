package capture

import (
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A deviceAddress is in the order of the air, lowest byte first. Zero stands for none.
type deviceAddress [6]byte

func (a deviceAddress) String() string {
	return fmt.Sprintf("%02X:%02X:%02X:%02X:%02X:%02X", a[5], a[4], a[3], a[2], a[1], a[0])
}

// A pduType is that of a packet on the advertising address.
type pduType uint8

const (
	advInd pduType = iota
	advDirectInd
	advNonconnInd
	scanReq
	scanRsp
	connectInd
	advScanInd
	advExtInd
)

var pduNames = [...]string{advInd: "ADV_IND", advDirectInd: "ADV_DIRECT_IND", advNonconnInd: "ADV_NONCONN_IND", advScanInd: "ADV_SCAN_IND", advExtInd: "ADV_EXT_IND"}

const (
	addressBytes    = len(deviceAddress{})
	maxLegacyBytes  = 31
	connectIndBytes = 34
	chSelBit        = 1 << 5
	randomBit       = 1 << 6
)

type advertiserKey struct {
	source  int
	address deviceAddress
	pdu     pduType
	set     uint8 // of extended advertising
}

// takeAdvertising sorts a packet on the advertising address.
func (a *air) takeAdvertising(p *record.Air) {
	if !p.Checked && p.CRC != 0 {
		good := ble.CRC(ble.AdvertisingSeed, p.PDU) == p.CRC
		a.advertisingCRCs = a.advertisingCRCs || good
		p.Damaged = a.advertisingCRCs && !good
	}
	b, length := p.Payload(), int(p.PDU[1])
	switch pdu := pduType(p.PDU[0] & 15); {
	case p.Damaged:
		a.damaged++
	case pdu == advExtInd:
		a.takeExtended(p)
	case pdu > advExtInd || len(b) < addressBytes || length > addressBytes+maxLegacyBytes:
	case pdu == connectInd:
		a.takeConnect(p)
	case pdu == scanReq:
		if a.scanners == nil {
			a.scanners = map[deviceAddress]bool{}
		}
		if len(a.scanners) < maxAdvertisers {
			a.scanners[deviceAddress(b)] = true
		}
	case pdu == scanRsp:
		for _, answered := range []pduType{advInd, advScanInd} {
			if sender := a.advertisers[advertiserKey{p.Source, deviceAddress(b), answered, 0}]; sender != nil {
				sender.readName(b[addressBytes:])
			}
		}
	default:
		a.lastAdvertising.sender, a.lastAdvertising.algorithm2 = deviceAddress(b), p.PDU[0]&chSelBit != 0
		if sender := a.advertiserOf(p, advertiserKey{p.Source, deviceAddress(b), pdu, 0}); sender != nil {
			sender.take(p, length-addressBytes)
			if pdu != advDirectInd {
				sender.readName(b[addressBytes:])
			}
		}
	}
}

// takeExtended follows an extended advertiser by the packets that have its address. Mostly those are the auxiliary ones.
func (a *air) takeExtended(p *record.Air) {
	const hasAddress, hasTarget, hasCTE, hasSet = 1, 2, 4, 8
	b := p.Payload()
	if len(b) < 2+addressBytes || int(b[0]&63) < 1+addressBytes || b[1]&hasAddress == 0 || 1+int(b[0]&63) > len(b) {
		a.anonymous++
		return
	}
	header, data := b[2:1+b[0]&63], b[1+b[0]&63:]
	key := advertiserKey{p.Source, deviceAddress(header), advExtInd, 0}
	setAt := addressBytes + addressBytes*int(b[1]&hasTarget/hasTarget) + int(b[1]&hasCTE/hasCTE) + 1
	if b[1]&hasSet != 0 && setAt < len(header) {
		key.set = header[setAt] >> 4
	}
	if sender := a.advertiserOf(p, key); sender != nil {
		sender.take(p, len(data))
		sender.readName(data)
	}
}

func (a *air) takeConnect(p *record.Air) {
	b := p.Payload()
	if len(b) != connectIndBytes {
		return
	}
	t, sound := timingOf(b[22:])
	address := le.Uint32(b[12:])
	if !sound || address == ble.AdvertisingAddress || a.connections[connectionKey{p.Source, address}] != nil {
		return
	}
	// Algorithm #2 needs the bit of both sides. After extended advertising it is the only one.
	var algorithm engine.Algorithm
	delay := ble.IntervalStep
	switch last := a.lastAdvertising; {
	case p.Channel >= 0 && p.Channel < ble.DataChannels:
		algorithm, delay = engine.Algorithm2, 2*ble.IntervalStep
		if p.PHY.Coded() {
			delay += ble.IntervalStep
		}
	case p.PDU[0]&chSelBit == 0 || last.sender == deviceAddress(b[6:]) && !last.algorithm2:
		algorithm = engine.Algorithm1
	case last.sender == deviceAddress(b[6:]):
		algorithm = engine.Algorithm2
	}
	if c := a.newConnection(p, address); c != nil {
		c.start(b, t, p.At, p.At+p.PHY.AirTime(connectIndBytes)+delay, algorithm)
	}
}

// advertiserOf returns nil when there is no room for another.
func (a *air) advertiserOf(p *record.Air, key advertiserKey) *advertiser {
	if sender := a.advertisers[key]; sender != nil {
		return sender
	}
	if len(a.advertisers) >= maxAdvertisers && a.n-a.advertisersSwept > maxAdvertisers {
		a.advertisersSwept = a.n
		maps.DeleteFunc(a.advertisers, func(_ advertiserKey, sender *advertiser) bool {
			rare := sender.events < 3 && p.At-sender.last > 30*time.Second
			if rare {
				a.rareAdvertisers++
			}
			return rare
		})
	}
	if len(a.advertisers) >= maxAdvertisers {
		a.pastMaxAdvertisers++
		return nil
	}
	if a.advertisers == nil {
		a.advertisers = map[advertiserKey]*advertiser{}
	}
	sender := &advertiser{key: key, order: a.n, first: p.At, random: p.PDU[0]&randomBit != 0}
	a.advertisers[key] = sender
	return sender
}

// readName looks for the device's name in advertising data, which is a list of length, type and value.
func (s *advertiser) readName(data []byte) {
	const shortName, completeName = 0x08, 0x09
	for s.name == "" && len(data) > 2 && data[0] > 0 && int(data[0]) < len(data) {
		if data[1] == shortName || data[1] == completeName {
			s.name = strings.TrimSpace(plainText(strings.TrimRight(string(data[2:1+int(data[0])]), "\x00")))
		}
		data = data[1+int(data[0]):]
	}
}
