// Package arith is the integer arithmetic that the methods share.
package arith

import (
	"math"
	"math/bits"
)

// FloorDiv returns ⌊a/b⌋ for b > 0.
func FloorDiv(a, b int64) int64 {
	return a/b + (a%b)>>63
}

// CeilDiv returns ⌈a/b⌉ for b > 0.
func CeilDiv(a, b int64) int64 { return -FloorDiv(-a, b) }

// Mod returns a modulo b > 0, in [0, b).
func Mod(a, b int64) int64 {
	r := a % b
	return r + b&(r>>63)
}

// MulMod returns a·b modulo m > 0, in [0, m), without overflow.
func MulMod(a, b, m int64) int64 {
	if (uint64(a+1<<31)|uint64(b+1<<31))>>32 == 0 {
		return Mod(a*b, m)
	}
	hi, lo := bits.Mul64(uint64(Mod(a, m)), uint64(Mod(b, m)))
	_, r := bits.Div64(hi, lo, uint64(m))
	return int64(r)
}

// GCD returns the greatest common divisor of a, b ≥ 0.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// A Ratio relates two positive numbers u = G·A and v = G·B, where A and B share no factor.
type Ratio struct {
	G, A, B int64
	X, Y    int64 // X·B − Y·A = 1
}

// Reduce returns the ratio of u to v, by the extended Euclidean algorithm.
func Reduce(u, v int64) Ratio {
	// Throughout, u = x0·V − y0·U and v = x1·V − y1·U for the original U and V.
	x0, y0, x1, y1 := int64(0), int64(-1), int64(1), int64(0)
	for v != 0 {
		q := u / v
		u, v = v, u-q*v
		x0, y0, x1, y1 = x1, y1, x0-q*x1, y0-q*y1
	}
	return Ratio{G: u, A: max(x1, -x1), B: max(y1, -y1), X: x0, Y: y0}
}

// A Modulus takes remainders by multiplying (Lemire, Kaser and Kurz, "Faster
// remainder by direct computation", 2019).
type Modulus struct {
	n, inverse uint64
}

// NewModulus prepares remainders by n > 0.
func NewModulus(n uint32) Modulus { return Modulus{n: uint64(n), inverse: ^uint64(0)/uint64(n) + 1} }

// Of returns x modulo n.
func (m Modulus) Of(x uint32) uint32 {
	r, _ := bits.Mul64(m.inverse*uint64(x), m.n)
	return uint32(r)
}

// Wide returns x modulo n, in [0, n), for any x. It is fast when x is small.
func (m Modulus) Wide(x int64) uint32 {
	// A multiple of n lifts small negative numbers into the fast range.
	if lifted := uint64(x) + m.n<<23; lifted>>32 == 0 {
		return m.Of(uint32(lifted))
	}
	return uint32(Mod(x, int64(m.n)))
}

// Mix scrambles x so that every bit depends on every other. It is the
// finaliser of SplitMix64 (Steele, Lea and Flood, 2014), and a bijection.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

// Bit returns 1 for true and 0 for false. The compiler does it without a branch.
func Bit(b bool) uint64 {
	var n uint64
	if b {
		n = 1
	}
	return n
}

// Drifted returns an interval times 1 + ppm/10⁶, to the nearest tick.
func Drifted(interval int64, ppm float64) int64 {
	if ppm == 0 {
		return interval
	}
	// In parts, so that no product outgrows the precision of its type.
	whole, fraction := math.Modf(ppm)
	millions, rest := interval/1e6, interval%1e6
	return interval + millions*int64(whole) + int64(math.Round((float64(rest*int64(whole))+float64(float64(interval)*fraction))/1e6))
}
