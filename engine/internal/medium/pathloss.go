package medium

import (
	"math"
	"sort"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// Air decides which of two overlapping packets survive.
//
// With the path loss exponent n, a packet of power P from distance d is less than C dB above one of
// power Q from distance e exactly when
//
//	e² < d² · 10^((C − P)/5n) · 10^(Q/5n),
//
// so no logarithm is needed. The right side over the left is called the threat: above 1 it destroys the
// packet, and threat^(n/2) is proportional to the interfering power, which can be summed.
type Air struct {
	Stations []Station // by network
	Exponent float64

	Summed, Adjacent, Moving bool
}

// A Station is what the air needs to know of a network.
type Station struct {
	At   [2]Point // by side, at time 0
	Loud float64  // 10^(Q/5n)
	Weak float64  // 10^((C − P)/5n)
	// Reach is Weak times the square of the distance between the two sides, at time 0.
	Reach float64

	Path *[2][]Waypoint // by side; nil when neither moves
	// Leak scales the threat of a packet that is 0, 1, … 6 or more MHz away.
	Leak *[7]float64
}

// A Point is a place, in metres.
type Point struct{ X, Y, Z float64 }

// A Waypoint is where a device is at a time.
type Waypoint struct {
	Time int64
	At   Point
}

// tieMargin lets a packet that is exactly C dB above another survive, whatever the rounding. It is about 10⁻¹¹ dB.
const tieMargin = 1 - 1e-12

// NewStation returns the station of a network, not yet placed.
func NewStation(powerDBm, captureDB, exponent float64) Station {
	return Station{Loud: Scale(powerDBm, exponent), Weak: Scale(captureDB-powerDBm, exponent) * tieMargin}
}

// Scale converts decibels to a factor on a threat.
func Scale(db, exponent float64) float64 { return math.Pow(10, db/(5*exponent)) }

// Place sets where the two sides are at time 0.
func (s *Station) Place(central, peripheral Point) {
	s.At = [2]Point{central, peripheral}
	s.Reach = s.Weak * squared(&central, &peripheral)
}

// squared returns the square of the distance from a to b, which counts as at least 0.1 m.
func squared(a, b *Point) float64 {
	x, y, z := a.X-b.X, a.Y-b.Y, a.Z-b.Z
	// The conversions forbid fused multiply-adds, so every processor rounds alike.
	if d := float64(x*x) + float64(y*y) + float64(z*z); d > 0.01 {
		return d
	}
	return 0.01
}

// Along returns the place on a path at time t.
func Along(path []Waypoint, t int64) Point {
	next := sort.Search(len(path), func(i int) bool { return path[i].Time > t })
	if next == 0 || next == len(path) {
		return path[max(next-1, 0)].At
	}
	a, b := path[next-1], path[next]
	f := float64(t-a.Time) / float64(b.Time-a.Time)
	between := func(u, v float64) float64 { return u + float64(f*(v-u)) }
	return Point{between(a.At.X, b.At.X), between(a.At.Y, b.At.Y), between(a.At.Z, b.At.Z)}
}

func (s *Station) where(side int, t int64) Point {
	if s.Path == nil || s.Path[side] == nil {
		return s.At[side]
	}
	return Along(s.Path[side], t)
}

func (s *Station) leak(ours, theirs uint8) float64 {
	if ours == theirs {
		return 1
	}
	if s.Leak == nil {
		return 0
	}
	away := int(frequencies[ours] - frequencies[theirs])
	return s.Leak[min(max(away, -away), len(s.Leak)-1)]
}

// Share returns how much of what the victim can bear the other signal takes up: more than 1, alone
// or (where interference is summed) together, destroys it. Places are those at the victim's start t.
func (a *Air) Share(victim, other Source, t int64) float64 {
	if a == nil {
		return float64(2 * arith.Bit(other.Covers(victim)))
	}
	return a.shareAt(a.Stations[victim.Network].where(1-victim.Sender, t), victim, other, t)
}

func (a *Air) shareAt(receiver Point, victim, other Source, t int64) float64 {
	v, o := &a.Stations[victim.Network], &a.Stations[other.Network]
	sender, source := v.where(victim.Sender, t), o.where(other.Sender, t)
	leak := v.leak(victim.Channel, other.Channel)
	if victim.Band|other.Band != Narrow {
		leak = a.leakBetween(victim, other)
	}
	reach := v.Weak * squared(&sender, &receiver) * o.Loud * leak
	distance := squared(&source, &receiver)
	switch {
	case distance < reach:
		return 2
	case a.Summed:
		return math.Pow(reach/distance, a.Exponent/2)
	}
	return 0
}

// Harm says which packets of another network are strong enough to destroy which
// of ours: bit 2·(our sender) + (their sender).
type Harm uint8

// Total is the harm when every overlap is a collision.
const Total Harm = 0b1111

// Packets returns the mask of our two packets that h names.
func (h Harm) Packets() uint64 { return arith.Bit(h&0b0011 != 0) | arith.Bit(h&0b1100 != 0)<<1 }

// Mirror returns h as the other network sees it.
func (h Harm) Mirror() Harm { return h&0b1001 | h&0b0010<<1 | h&0b0100>>1 }

// Harm returns what another network does to the victim when both rest and their events are on the given channels.
func (a *Air) Harm(victim, other int, ours, theirs uint8) Harm {
	if a == nil {
		return Total * Harm(arith.Bit(ours == theirs))
	}
	v, o := &a.Stations[victim], &a.Stations[other]
	reach := v.Reach * o.Loud * v.leak(ours, theirs)
	return Harm(arith.Bit(squared(&o.At[Central], &v.At[Peripheral]) < reach) |
		arith.Bit(squared(&o.At[Peripheral], &v.At[Peripheral]) < reach)<<1 |
		arith.Bit(squared(&o.At[Central], &v.At[Central]) < reach)<<2 |
		arith.Bit(squared(&o.At[Peripheral], &v.At[Central]) < reach)<<3)
}

// Mutual returns [Air.Harm] both ways, from four distances rather than eight.
func (a *Air) Mutual(i, j int, iChannel, jChannel uint8) (toI, toJ Harm) {
	if a == nil {
		return a.Harm(i, j, iChannel, jChannel), a.Harm(j, i, jChannel, iChannel)
	}
	s, t := &a.Stations[i], &a.Stations[j]
	ours, theirs := s.Reach*t.Loud*s.leak(iChannel, jChannel), t.Reach*s.Loud*t.leak(jChannel, iChannel)
	cc, cp := squared(&s.At[Central], &t.At[Central]), squared(&s.At[Central], &t.At[Peripheral])
	pc, pp := squared(&s.At[Peripheral], &t.At[Central]), squared(&s.At[Peripheral], &t.At[Peripheral])
	return Harm(arith.Bit(pc < ours) | arith.Bit(pp < ours)<<1 | arith.Bit(cc < ours)<<2 | arith.Bit(cp < ours)<<3),
		Harm(arith.Bit(cp < theirs) | arith.Bit(pp < theirs)<<1 | arith.Bit(cc < theirs)<<2 | arith.Bit(pc < theirs)<<3)
}
