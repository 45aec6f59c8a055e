package model

import (
	"math/bits"
	"slices"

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
	Band     medium.Band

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
func NewANTMap() *ChannelMap { return NewSequence(medium.Narrow, medium.ANTChannel) }

// NewSequence returns the map with which algorithm #1 steps through a list of channels.
func NewSequence(band medium.Band, channels ...uint8) *ChannelMap {
	m := NewChannelMap(len(channels), nil)
	m.Used, m.Remap, m.Full, m.Band = slices.Compact(slices.Sorted(slices.Values(channels))), channels, false, band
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
	return h.Map.pick(h.scrambled(k) ^ h.ID)
}

// scrambled returns the counter of event k after the three rounds of algorithm #2.
func (h *Hopping) scrambled(k int64) uint16 {
	x := (h.Counter + uint16(k)) ^ h.ID
	for range 3 {
		x = round(x, h.ID)
	}
	return x
}

func round(x, id uint16) uint16 { return 17*bits.ReverseBytes16(bits.Reverse16(x)) + id }

// pick turns a pseudo-random number of algorithm #2 into a channel.
func (m *ChannelMap) pick(prn uint16) uint8 {
	channel, spare := uint8(prn%ble.Channels), m.Used[len(m.Used)*int(prn)>>16]
	if m.Remap[channel] != channel {
		channel = spare
	}
	return channel
}

// Subevents gives the channels within one event of an LE Audio stream.
type Subevents struct {
	Channel uint8 // of the present subevent

	used  []uint8
	index int // of the channel, among those
	x, id uint16
}

// Subevents returns the first subevent of event k, under algorithm #2.
func (h *Hopping) Subevents(k int64) Subevents {
	s := Subevents{used: h.Map.Used, x: h.scrambled(k), id: h.ID}
	s.Channel = h.Map.pick(s.x ^ s.id)
	s.index, _ = slices.BinarySearch(s.used, s.Channel)
	return s
}

// Next goes on to the following subevent.
func (s *Subevents) Next() {
	n := len(s.used)
	least := max(1, min(3, n-5), min(11, (n-10)/2)) // the distance from the last channel
	s.x = round(s.x, s.id)
	s.index = (s.index + least + int(s.x^s.id)*(n-2*least+1)>>16) % n
	s.Channel = s.used[s.index]
}
