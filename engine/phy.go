package engine

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
)

// A PHY is one of BLE's physical layers.
type PHY string

// The PHYs.
const (
	PHY1M      PHY = "1M"
	PHY2M      PHY = "2M"
	PHYCodedS2 PHY = "S2"
	PHYCodedS8 PHY = "S8"
)

func (p PHY) facts() (*ble.PHY, error) {
	if facts := ble.PHYs[string(p)]; facts != nil {
		return facts, nil
	}
	return nil, fmt.Errorf("%q is not a PHY: use 1M, 2M, S2 or S8", string(p))
}

// AirTime returns how long a data packet with 0 to 251 bytes of payload is on the air.
func (p PHY) AirTime(payloadBytes int, encrypted bool) (Time, error) {
	facts, err := p.facts()
	if err != nil {
		return Time{}, err
	}
	if payloadBytes < 0 || payloadBytes > ble.MostPayload {
		return Time{}, fmt.Errorf("a payload of %d bytes is outside 0..%d", payloadBytes, ble.MostPayload)
	}
	return Ticks(facts.AirTime(payloadBytes, encrypted)), nil
}

// SyncTime returns the length of the preamble and the access address, which is
// what real receivers need as [Network.Sync].
func (p PHY) SyncTime() (Time, error) {
	facts, err := p.facts()
	if err != nil {
		return Time{}, err
	}
	return Ticks(facts.Sync), nil
}
