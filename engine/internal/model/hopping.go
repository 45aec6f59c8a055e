package model

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
)

// A ChannelMap says which of a network's channels are in use.
type ChannelMap struct {
	Channels int
	Modulus  arith.Modulus // by Channels
	Used     []uint8       // ascending
	Remap    []uint8       // from each channel to one in use
	Full     bool          // Remap changes nothing

	// Solve[s] solves s·t ≡ c (mod Channels).
	Solve []Congruence

	// The map of 37 channels as vector instructions look it up.
	lookup struct{ unused, used [48]uint8 }
}

// A Congruence s·t ≡ c has solutions only when Divisor divides c, namely t ≡ Inverse·c/Divisor (mod Period).
type Congruence struct {
	Divisor, Inverse, Period uint8
}

// NewChannelMap returns the map with the ascending channels used, or with all when used is nil.
func NewChannelMap(channels int, used []uint8) *ChannelMap {
	m := &ChannelMap{
		Channels: channels, Modulus: arith.NewModulus(uint32(channels)), Used: used,
		Remap: make([]uint8, channels), Solve: make([]Congruence, channels),
	}
	for u := range channels {
		if used == nil {
			m.Used = append(m.Used, uint8(u))
		} else {
			m.Remap[u] = used[u%len(used)]
		}
		r := arith.Reduce(int64(channels), int64(u+channels))
		m.Solve[u] = Congruence{Divisor: uint8(r.G), Inverse: uint8(arith.Mod(r.X, r.A)), Period: uint8(r.A)}
	}
	for _, u := range m.Used {
		m.Remap[u] = u
	}
	m.Full = len(m.Used) == channels
	copy(m.lookup.used[:], m.Used)
	for u := range min(channels, len(m.lookup.unused)) {
		m.lookup.unused[u] = 0xFF * uint8(arith.Bit(int(m.Remap[u]) != u))
	}
	return m
}

// NewANTMap returns the map of a network that stays on [medium.ANTChannel].
func NewANTMap() *ChannelMap {
	m := NewChannelMap(1, nil)
	m.Used[0], m.Remap[0], m.Full = medium.ANTChannel, medium.ANTChannel, false
	return m
}

// Hopping gives the channel of each event.
type Hopping struct {
	Map *ChannelMap

	// Under algorithm #1, event k is on (First + k·Step) mod Map.Channels before remapping.
	First, Step uint8

	// Under algorithm #2, event k has the counter Counter + k.
	Random      bool
	ID, Counter uint16
}

// Period returns after how many events algorithm #1 repeats.
func (h *Hopping) Period() int64 { return int64(h.Map.Solve[h.Step].Period) }

// Advance renumbers the events so that event k becomes event 0.
func (h *Hopping) Advance(k int64) {
	h.First = h.unmapped(k)
	h.Counter += uint16(k)
}

func (h *Hopping) unmapped(k int64) uint8 {
	m := h.Map.Modulus
	return uint8(m.Of(uint32(h.First) + m.Wide(k)*uint32(h.Step)))
}

// Channel returns the channel of event k. This is the plain form, which reads like the specification.
func (h *Hopping) Channel(k int64) uint8 {
	if !h.Random {
		return h.Map.Remap[h.unmapped(k)]
	}
	x := (h.Counter + uint16(k)) ^ h.ID
	for range 3 {
		x = 17*(uint16(bits.Reverse8(uint8(x>>8)))<<8|uint16(bits.Reverse8(uint8(x)))) + h.ID
	}
	return h.Map.pick(x ^ h.ID)
}

// pick turns a pseudo-random number of algorithm #2 into a channel.
func (m *ChannelMap) pick(prn uint16) uint8 {
	channel, spare := uint8(prn%ble.Channels), m.Used[len(m.Used)*int(prn)>>16]
	if m.Remap[channel] != channel {
		channel = spare
	}
	return channel
}
