package engine

import "fmt"

// A PHY is one of BLE's physical layers.
type PHY string

// The PHYs.
const (
	PHY1M      PHY = "1M"
	PHY2M      PHY = "2M"
	PHYCodedS2 PHY = "S2"
	PHYCodedS8 PHY = "S8"
)

// phyFacts are those of the Zephyr and NimBLE controllers and the RFPHY test specification.
type phyFacts struct {
	emptyUs, usPerByte int64
	syncUs             int64      // preamble and access address
	widthMHz           int        // the step of the next field
	neededDB           [4]float64 // C/I on the same channel, and 1, 2 and 3 or more steps away
}

var phys = map[PHY]phyFacts{
	PHY1M:      {80, 8, 40, 1, [4]float64{21, 15, -17, -27}},
	PHY2M:      {44, 4, 24, 2, [4]float64{21, 15, -17, -27}},
	PHYCodedS2: {462, 16, 336, 1, [4]float64{17, 11, -21, -31}},
	PHYCodedS8: {720, 64, 336, 1, [4]float64{12, 6, -26, -36}},
}

const (
	maxPayloadBytes = 251
	micBytes        = 4 // added to every encrypted packet that is not empty
)

func (p PHY) facts() (phyFacts, error) {
	facts, known := phys[p]
	if !known {
		return facts, fmt.Errorf("%q is not a PHY: use 1M, 2M, S2 or S8", string(p))
	}
	return facts, nil
}

// AirTime returns how long a data packet with 0 to 251 bytes of payload is on the air.
func (p PHY) AirTime(payloadBytes int, encrypted bool) (Time, error) {
	facts, err := p.facts()
	if err != nil {
		return Time{}, err
	}
	if payloadBytes < 0 || payloadBytes > maxPayloadBytes {
		return Time{}, fmt.Errorf("a payload of %d bytes is outside 0..%d", payloadBytes, maxPayloadBytes)
	}
	if encrypted && payloadBytes > 0 {
		payloadBytes += micBytes
	}
	return Ticks((facts.emptyUs + facts.usPerByte*int64(payloadBytes)) * ticksPerUs), nil
}

// SyncTime returns the length of the preamble and the access address, which is
// what real receivers need as [Network.Sync].
func (p PHY) SyncTime() (Time, error) {
	facts, err := p.facts()
	if err != nil {
		return Time{}, err
	}
	return Ticks(facts.syncUs * ticksPerUs), nil
}
