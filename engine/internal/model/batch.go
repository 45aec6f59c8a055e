package model

import (
	"encoding/binary"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
)

// Batch is how many events the batch functions like to work on at once. Their
// slices must have room for this many more elements than their length.
const Batch = 32

// Channels writes the channel of event base + steps[i] to out[i]. Steps must be
// below 2¹⁶ under algorithm #1; under #2, which repeats after 2¹⁶, they may have wrapped.
func (h *Hopping) Channels(out []uint8, base int64, steps []uint16) {
	out = out[:len(steps)]
	if h.Random {
		randomChannels(h, out, h.Counter+uint16(base), steps)
		return
	}
	first, step, modulus, remap := uint32(h.unmapped(base)), uint32(h.Step), h.Map.Modulus, h.Map.Remap
	for i, s := range steps {
		out[i] = remap[modulus.Of(first+uint32(s)*step)]
	}
}

// StepOf returns a step for [Hopping.Channels] that does what any number of events does.
// Under algorithm #1 it is so small that 256 of them can be added up.
func (h *Hopping) StepOf(events int64) uint16 {
	if h.Random {
		return uint16(events)
	}
	return uint16(h.Map.Modulus.Wide(events))
}

var counting = func() (steps [4096 + Batch]uint16) {
	for i := range steps {
		steps[i] = uint16(i)
	}
	return steps
}()

// Sequence writes the channel of event base + i to out[i].
func (h *Hopping) Sequence(out []uint8, base int64) {
	for len(out) > 0 {
		n := min(len(out), len(counting)-Batch)
		h.Channels(out, base, counting[:n])
		out, base = out[n:], base+int64(n)
	}
}

// scrambled[b] is 17 times b with its bits reversed: one byte's share of a round of algorithm #2.
var scrambled = func() (table [256]uint16) {
	for b := range table {
		table[b] = 17 * uint16(bits.Reverse8(uint8(b)))
	}
	return table
}()

func portableRandomChannels(h *Hopping, out []uint8, counter uint16, steps []uint16) {
	id, m := h.ID, h.Map
	for i, s := range steps {
		x := (counter + s) ^ id
		x = scrambled[x>>8]<<8 + scrambled[uint8(x)] + id
		x = scrambled[x>>8]<<8 + scrambled[uint8(x)] + id
		x = scrambled[x>>8]<<8 + scrambled[uint8(x)] + id
		if m.Full {
			out[i] = uint8((x ^ id) % ble.Channels)
		} else {
			out[i] = m.pick(x ^ id)
		}
	}
}

func portableEqual64(a, b *[64]uint8) (equal uint64) {
	for i := 0; i < 64; i += 8 {
		const low = 0x7F7F7F7F7F7F7F7F
		d := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i:])
		zero := ^(d&low + low | d | low) // the top bit of each byte that is 0
		equal |= zero >> 7 * 0x0102040810204080 >> 56 << i
	}
	return equal
}

func portableRamp(out []uint16, first, step uint16) {
	for i := range out {
		out[i], first = first, first+step
	}
}
