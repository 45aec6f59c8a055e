// Package random gives every drawn value as a hash of the seed, the trial, the network's name and the
// kind of value. So a draw does not change when other networks are added, removed or reordered, or other
// values are fixed. Stored studies are replayed by these rules: they must never change.
package random

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

const golden = 0x9E3779B97F4A7C15 // 2⁶⁴ divided by the golden ratio

// A Key identifies a network or a device in every trial.
type Key uint64

// KeyOf identifies one copy of a network, or with number 0 a device.
func KeyOf(name string, number int) Key {
	key := uint64(number)
	for i := range len(name) {
		key = arith.Mix(key+golden) ^ uint64(name[i])
	}
	return Key(arith.Mix(key + golden))
}

// A Trial identifies one draw of a scenario.
type Trial uint64

// TrialOf returns the trial with that number.
func TrialOf(seed, number uint64) Trial {
	return Trial(arith.Mix(arith.Mix(seed+golden) + number*golden))
}

// Stream returns the random numbers of one network or device.
func (t Trial) Stream(key Key) Stream { return Stream(arith.Mix(uint64(t) ^ uint64(key))) }

// A Stream is a row of random numbers, which can be read in any order.
type Stream uint64

// Bits returns the 64 random bits at an index.
func (s Stream) Bits(index uint64) uint64 { return arith.Mix(uint64(s) + index*golden) }

// Below returns a number in [0, n).
func (s Stream) Below(index uint64, n int64) int64 {
	high, _ := bits.Mul64(s.Bits(index), uint64(n))
	return int64(high)
}

// Fork returns a further stream, which belongs to an index.
func (s Stream) Fork(index uint64) Stream { return Stream(s.Bits(index)) }

// Uniform returns a number in [0, 1).
func (s Stream) Uniform(index uint64) float64 { return float64(s.Bits(index)>>11) / (1 << 53) }
