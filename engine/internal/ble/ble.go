// Package ble holds the facts of Bluetooth LE that more than one part of the engine needs.
// They are those of the Zephyr and NimBLE controllers and the RFPHY test specification.
package ble

import "github.com/hopskip-sim/hopskip/engine/internal/tick"

const (
	// Channels is the number of data channels.
	Channels = 37
	// LeastHop is the least hop of selection algorithm #1.
	LeastHop = 5
	// MostHop is the greatest.
	MostHop = 16
	// IFS is the gap between the packets of an event.
	IFS = 150 * tick.Us
	// UsualPayload is the longest payload without data length extension, in bytes.
	UsualPayload = 27
	// MostPayload is the longest with it.
	MostPayload = 251

	// MessageHeaders are the bytes that L2CAP and ATT add to a message, once, however many packets it takes.
	MessageHeaders = 4 + 3

	micBytes = 4 // added to every encrypted packet that is not empty
)

// A PHY is a physical layer.
type PHY struct {
	Empty, PerByte int64
	Sync           int64      // preamble and access address
	WidthMHz       int        // the step of the next field
	NeededDB       [4]float64 // C/I on the same channel, and 1, 2 and 3 or more steps away
}

// PHYs holds them by name.
var PHYs = map[string]*PHY{
	"1M": {80 * tick.Us, 8 * tick.Us, 40 * tick.Us, 1, [4]float64{21, 15, -17, -27}},
	"2M": {44 * tick.Us, 4 * tick.Us, 24 * tick.Us, 2, [4]float64{21, 15, -17, -27}},
	"S2": {462 * tick.Us, 16 * tick.Us, 336 * tick.Us, 1, [4]float64{17, 11, -21, -31}},
	"S8": {720 * tick.Us, 64 * tick.Us, 336 * tick.Us, 1, [4]float64{12, 6, -26, -36}},
}

// AirTime returns how long a packet with that many bytes of payload lasts.
func (p *PHY) AirTime(payload int, encrypted bool) int64 {
	if encrypted && payload > 0 {
		payload += micBytes
	}
	return p.Empty + p.PerByte*int64(payload)
}
