package exact

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// A digit is one base-p digit of the event number k, namely ⌊k/place⌋ mod p.
type digit struct {
	base, place int64
	uses        int32 // by the classes at hand
	rank        int32 // in the order of branching
}

// A literal says that a digit has a value. The literals of a term lie in a row, in the order of
// branching, and end with one of rank noRank.
type literal struct {
	rank  int32
	value int64
	base  int64
	rest  uint64  // the bits of this digit and the later ones
	odds  float64 // this literal and the later ones hold once in so many
}

const noRank = math.MaxInt32

// bit returns the bit that stands for the digit of some rank in a set. The rarer digits share
// bits, which can only make independent terms look dependent: a cost, never an error.
func bit(rank int32) uint64 {
	if rank < 64 {
		return 1 << rank
	}
	return 1 << (16 + rank%48)
}

// A term is what remains of a class: its literals from next on, and digits of its own that agree once in odds.
type term struct {
	digits uint64
	odds   int64
	next   int32
	lanes  uint8
}

// A formula holds the classes as terms.
type formula struct {
	// These last from one problem to the next.
	digits  []digit
	byPower map[int64]int32 // from base·place to an index into digits
	moduli  []factored      // a direct-mapped cache

	used     []int32 // the digits of the problem at hand
	lists    [][]int32
	literals []literal
	whole    []term // by class
}

type factored struct {
	modulus int64
	digits  []int32
}

const (
	cachedModuli = 1 << 11
	mostDigits   = 1 << 16 // to remember
)

// build turns the classes into terms.
func (s *solver) build() {
	f := &s.formula
	if f.moduli == nil || len(f.digits) > mostDigits {
		f.digits, f.byPower, f.moduli = nil, map[int64]int32{}, make([]factored, cachedModuli)
	}
	f.used, f.lists, f.literals, f.whole = f.used[:0], slices.Grow(f.lists[:0], len(s.classes)), f.literals[:0], slices.Grow(f.whole[:0], len(s.classes))
	literals := 0
	for i, c := range s.classes {
		// Factoring is charged whether cached or not, so that no result depends on what the solver did before.
		if c.modulus > 1<<24 && (i == 0 || c.modulus != s.classes[i-1].modulus) && !s.spend(int64(math.Sqrt(float64(c.modulus)))/8) {
			break
		}
		list := f.digitsOf(c.modulus)
		f.lists, literals = append(f.lists, list), literals+len(list)+1
		for _, d := range list {
			if f.digits[d].uses++; f.digits[d].uses == 1 {
				f.used = append(f.used, d)
			}
		}
	}
	f.rank()
	f.literals = slices.Grow(f.literals, literals)
	for i := 0; i < len(s.classes) && s.spend(1); i++ {
		f.add(s.classes[i].residue, f.lists[i])
	}
	for _, d := range f.used {
		f.digits[d].uses = 0
	}
}

// rank orders the digits that several classes share, the most used first.
func (f *formula) rank() {
	shared := f.used[:0]
	for _, d := range f.used {
		if f.digits[d].uses > 1 {
			shared = append(shared, d)
		} else {
			f.digits[d].uses = 0
		}
	}
	f.used = shared
	slices.SortFunc(shared, func(a, b int32) int {
		x, y := &f.digits[a], &f.digits[b]
		return cmp.Or(cmp.Compare(y.uses, x.uses), cmp.Compare(x.base*x.place, y.base*y.place))
	})
	for rank, d := range shared {
		f.digits[d].rank = int32(rank)
	}
}

// add appends the term of one class.
func (f *formula) add(residue int64, digits []int32) {
	first := len(f.literals)
	t := term{odds: 1, next: int32(first)}
	for _, index := range digits {
		d := &f.digits[index]
		if d.uses == 0 {
			t.odds *= d.base
			continue
		}
		l := literal{rank: d.rank, base: d.base, value: residue / d.place % d.base}
		f.literals = append(f.literals, l)
		i := len(f.literals) - 1
		for ; i > first && f.literals[i-1].rank > l.rank; i-- {
			f.literals[i] = f.literals[i-1]
		}
		f.literals[i] = l
	}
	f.literals = append(f.literals, literal{rank: noRank, odds: 1})
	for i := len(f.literals) - 2; i >= first; i-- {
		l, later := &f.literals[i], &f.literals[i+1]
		l.rest, l.odds = later.rest|bit(l.rank), later.odds*float64(l.base)
	}
	t.digits = f.literals[first].rest
	f.whole = append(f.whole, t)
}

// digitsOf returns the digits of k that its residue by a modulus fixes.
func (f *formula) digitsOf(modulus int64) []int32 {
	slot := &f.moduli[arith.Mix(uint64(modulus))%cachedModuli]
	if slot.modulus == modulus {
		return slot.digits
	}
	var list []int32
	for rest, p := modulus, int64(2); rest > 1; p += 1 + p&1 {
		if p*p > rest {
			p = rest
		}
		for place := int64(1); rest%p == 0; rest, place = rest/p, place*p {
			index, known := f.byPower[p*place]
			if !known {
				index = int32(len(f.digits))
				f.digits, f.byPower[p*place] = append(f.digits, digit{base: p, place: place}), index
			}
			list = append(list, index)
		}
	}
	*slot = factored{modulus, list}
	return list
}

// One pass over the formula serves three rates, each in a lane.
const (
	lanes     = 3
	anyPacket = -1 // the "packet" whose rate is the event rate
)

// terms returns the terms for the rates of n packets from first on.
func (s *solver) terms(first, n int) []term {
	s.stack = s.stack[:0]
	for i, t := range s.formula.whole {
		for lane := range n {
			if p := first + lane; p == anyPacket || s.masks[i*s.words+p/64]>>(p%64)&1 != 0 {
				t.lanes |= 1 << lane
			}
		}
		if t.lanes != 0 {
			s.stack = append(s.stack, t)
		}
	}
	s.spend(int64(len(s.formula.whole)))
	return s.stack
}
