// Package ble holds the facts of the Bluetooth LE link layer that the reader and the writer of captures share.
package ble

import (
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

// Fixed values of the link layer.
const (
	AdvertisingAddress = 0x8E89BED6
	DataChannels       = 37
	IFS                = 150 * time.Microsecond
	MICBytes           = 4 // added to every encrypted packet that is not empty
	MaxPayloadBytes    = 251

	IntervalStep      = 1250 * time.Microsecond
	MinInterval       = 7500 * time.Microsecond
	MaxInterval       = 4 * time.Second
	ShortIntervalStep = 125 * time.Microsecond // Core 6.2
	MinShortInterval  = 375 * time.Microsecond
	AdvertisingStep   = 625 * time.Microsecond // also the step of scan windows

	MinHop = 5
	MaxHop = 16
)

// A Header is the first byte of a data packet's header.
type Header uint8

// The values of a header's LLID, and its other bits.
const (
	Continuation Header = 1 // also every empty packet
	Start        Header = 2
	Control      Header = 3

	NESN Header = 1 << 2
	SN   Header = 1 << 3
	MD   Header = 1 << 4
)

// LLID returns [Continuation], [Start], [Control] or 0.
func (h Header) LLID() Header { return h & 3 }

// A message of the application has these headers before it, and travels on this L2CAP channel.
const (
	L2CAPHeaderBytes = 4
	ATTHeaderBytes   = 3
	ATTChannel       = 4
)

// A Side is the sender of a data packet.
type Side uint8

// The sides.
const (
	UnknownSide Side = iota
	Central
	Peripheral
)

// Other returns the side that answers s.
func (s Side) Other() Side { return [...]Side{UnknownSide, Peripheral, Central}[s] }

// A PHY is an [engine.PHY] in one byte.
type PHY uint8

// The PHYs.
const (
	UnknownPHY PHY = iota
	PHY1M
	PHY2M
	PHYCodedS2
	PHYCodedS8
)

var phyNames = [...]engine.PHY{"", engine.PHY1M, engine.PHY2M, engine.PHYCodedS2, engine.PHYCodedS8}

// PHYOf returns the PHY with that name, or [UnknownPHY].
func PHYOf(name engine.PHY) PHY { return PHY(max(0, slices.Index(phyNames[:], name))) }

// Name returns the PHY as a scenario names it.
func (p PHY) Name() engine.PHY { return phyNames[p] }

// Coded reports whether packets have a coding indicator.
func (p PHY) Coded() bool { return p >= PHYCodedS2 }

// airTimes are the engine's. An unknown PHY counts as 1M.
var airTimes = func() (table [len(phyNames)]struct{ empty, perByte time.Duration }) {
	for p := range table {
		name := max(PHY(p), PHY1M).Name()
		empty, _ := name.AirTime(0, false) // fails only for a name that is no PHY
		oneByte, _ := name.AirTime(1, false)
		table[p].empty, table[p].perByte = Duration(empty), Duration(oneByte.Sub(empty))
	}
	return table
}()

// AirTime returns how long a packet lasts whose header gives that length.
func (p PHY) AirTime(length int) time.Duration {
	return airTimes[p].empty + time.Duration(length)*airTimes[p].perByte
}

// Length returns the header's length, from 0 to 255, whose air time is nearest to the one given.
func (p PHY) Length(airTime time.Duration) int {
	t := airTimes[p]
	return int(max(0, min((airTime-t.empty+t.perByte/2)/t.perByte, 255)))
}

var ticksPerNanosecond = engine.FromDuration(time.Nanosecond).Ticks()

// Duration returns t in whole nanoseconds.
func Duration(t engine.Time) time.Duration { return time.Duration(t.Ticks() / ticksPerNanosecond) }

// RFChannel returns the n for which a channel index, from 0 to 39, is at 2402 + 2n MHz.
func RFChannel(index int) int {
	switch {
	case index <= 10:
		return index + 1
	case index < DataChannels:
		return index + 2
	}
	return [...]int{0, 12, 39}[index-DataChannels]
}

var channelIndexes = func() (indexes [40]int) {
	for index := range indexes {
		indexes[RFChannel(index)] = index
	}
	return indexes
}()

// ChannelIndex is the inverse of [RFChannel]. It returns -1 for a number that is no channel.
func ChannelIndex(rfChannel int) int {
	if rfChannel < 0 || rfChannel >= len(channelIndexes) {
		return -1
	}
	return channelIndexes[rfChannel]
}
