package exact

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// chances holds the chance of a hit in each lane. Keeping hits rather than misses keeps small rates precise.
type chances struct{ a, b, c float64 }

var inLanes = [1 << lanes]chances{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}}

// or joins independent chances.
func (x chances) or(y chances) chances {
	return chances{x.a + y.a*(1-x.a), x.b + y.b*(1-x.b), x.c + y.c*(1-x.c)}
}

func (x chances) plus(y chances) chances  { return chances{x.a + y.a, x.b + y.b, x.c + y.c} }
func (x chances) times(f float64) chances { return chances{x.a * f, x.b * f, x.c * f} }

// density returns the chance that any of the terms holds. It reorders them.
func (s *solver) density(terms []term) (hit chances) {
	if !s.spend(int64(4 + 2*len(terms))) {
		return hit
	}
	alone, linked := s.simplify(terms)
	for _, t := range alone {
		hit = hit.or(inLanes[t.lanes%8].times(1 / (float64(t.odds) * s.formula.literals[t.next].odds)))
	}
	for len(linked) > 0 {
		var group []term
		group, linked = firstGroup(linked)
		hit = hit.or(s.branch(group))
	}
	return hit
}

const (
	// Only groups of some size are worth caching, and only in problems that have proved hard.
	cacheFromTerms, cacheFromVisits = 6, 2000
	mostCached                      = 1 << 20
)

// branch returns the density of a group of terms that hang together.
func (s *solver) branch(group []term) (sum chances) {
	s.visits++
	cached := len(group) >= cacheFromTerms && s.visits > cacheFromVisits
	var key fingerprint
	if cached {
		s.spend(int64(20 + len(group)))
		key = fingerprintOf(group)
		if known, ok := s.cache[key]; ok {
			return known
		}
	}
	f := s.fork(group)
	for len(f.named) > 0 {
		sum = sum.plus(s.density(s.nextCase(&f)))
	}
	if s.stack = s.stack[:f.top]; f.unnamed > 0 && len(f.others) > 0 {
		sum = sum.plus(s.density(f.others).times(float64(f.unnamed)))
	}
	sum = chances{sum.a / float64(f.base), sum.b / float64(f.base), sum.c / float64(f.base)}
	if cached && len(s.cache) < mostCached {
		if s.cache == nil {
			s.cache = map[fingerprint]chances{}
		}
		s.cache[key] = sum
	}
	return sum
}

// fraction is density and branch for one lane, in rational numbers.
func (s *solver) fraction(terms []term, cache map[fingerprint]*big.Rat) *big.Rat {
	one, miss := big.NewRat(1, 1), big.NewRat(1, 1)
	if !s.spend(1 << 10) {
		return miss
	}
	alone, linked := s.simplify(terms)
	for _, t := range alone {
		odds := t.odds
		for l := s.formula.literals[t.next:]; l[0].rank != noRank; l = l[1:] {
			odds *= l[0].base
		}
		miss.Mul(miss, big.NewRat(odds-1, odds))
	}
	for len(linked) > 0 {
		var group []term
		group, linked = firstGroup(linked)
		key := fingerprintOf(group)
		hit := cache[key]
		if hit == nil {
			hit = new(big.Rat)
			f := s.fork(group)
			for len(f.named) > 0 {
				hit.Add(hit, s.fraction(s.nextCase(&f), cache))
			}
			s.stack = s.stack[:f.top]
			hit.Add(hit, new(big.Rat).Mul(s.fraction(f.others, cache), big.NewRat(f.unnamed, 1)))
			if hit.Quo(hit, big.NewRat(f.base, 1)); len(cache) < mostCached {
				cache[key] = hit
			}
		}
		miss.Mul(miss, new(big.Rat).Sub(one, hit))
	}
	return miss.Sub(one, miss)
}

// simplify parts the terms that share no digit with any other from those that do. It drops
// terms whose lanes are sure to be hit anyway.
func (s *solver) simplify(terms []term) (alone, linked []term) {
	var sure uint8
	var once, twice uint64
	for i := range terms {
		t := &terms[i]
		twice |= once & t.digits
		if once |= t.digits; t.digits == 0 && t.odds == 1 {
			sure |= t.lanes
		}
	}
	if sure != 0 {
		kept := terms[:0]
		once, twice = 0, 0
		for _, t := range terms {
			if t.lanes&^sure != 0 {
				kept, twice, once = append(kept, t), twice|once&t.digits, once|t.digits
			}
		}
		terms = kept
		terms = append(terms, term{odds: 1, next: int32(len(s.formula.literals) - 1), lanes: sure})
	}
	n := 0
	for i := range terms {
		t := terms[i]
		if t.digits&twice == 0 {
			terms[i], terms[n] = terms[n], t
			n++
			continue
		}
		// A leading digit that no other term names needs no branch.
		for l := &s.formula.literals[t.next]; bit(l.rank)&twice == 0; {
			t.odds *= l.base
			t.next++
			l = &s.formula.literals[t.next]
			t.digits = l.rest
			terms[i] = t
		}
	}
	return terms[:n], terms[n:]
}

// firstGroup parts the terms that are linked to the first, however indirectly, from the rest.
func firstGroup(terms []term) (group, rest []term) {
	digits, n := terms[0].digits, 1
	for grown := true; grown && n < len(terms); {
		before := digits
		for i := n; i < len(terms); i++ {
			if t := terms[i]; t.digits&digits != 0 {
				digits |= t.digits
				terms[i], terms[n] = terms[n], t
				n++
			}
		}
		grown = digits != before
	}
	return terms[:n], terms[n:]
}

// A fork is a branching on one digit.
type fork struct {
	named   []term // the terms that name the digit and are yet to be taken, by its value
	others  []term
	base    int64
	unnamed int64 // how many values have not been taken
	top     int   // of the stack
}

// fork branches on the group's digit of lowest rank, which leads every term that names it.
func (s *solver) fork(group []term) fork {
	literals := s.formula.literals
	lowest, n := int32(noRank), 0
	for i := range group {
		if rank := literals[group[i].next].rank; rank <= lowest {
			if rank < lowest {
				lowest, n = rank, 0
			}
			group[i], group[n] = group[n], group[i]
			n++
		}
	}
	named := group[:n]
	if n > 24 {
		slices.SortFunc(named, func(a, b term) int { return cmp.Compare(literals[a.next].value, literals[b.next].value) })
	} else {
		for i := 1; i < n; i++ {
			t, j := named[i], i
			for ; j > 0 && literals[named[j-1].next].value > literals[t.next].value; j-- {
				named[j] = named[j-1]
			}
			named[j] = t
		}
	}
	base := literals[named[0].next].base
	return fork{named: named, others: group[n:], base: base, unnamed: base, top: len(s.stack)}
}

// nextCase returns the terms that survive when the digit has the next value that any names.
// They lie on the stack, until the next call.
func (s *solver) nextCase(f *fork) []term {
	literals := s.formula.literals
	s.stack = append(s.stack[:f.top], f.others...)
	for value := literals[f.named[0].next].value; len(f.named) > 0 && literals[f.named[0].next].value == value; f.named = f.named[1:] {
		t := f.named[0]
		t.next++
		t.digits = literals[t.next].rest
		s.stack = append(s.stack, t)
	}
	f.unnamed--
	return s.stack[f.top:]
}

// A fingerprint stands for a set of terms, whatever their order. With 128 bits, the chance that
// any two of the sets in a full cache share one is below 10⁻²⁶.
type fingerprint [2]uint64

func fingerprintOf(terms []term) (f fingerprint) {
	for _, t := range terms {
		at := arith.Mix(uint64(t.next) + 1)
		f[0] += arith.Mix(at + uint64(t.odds))
		f[1] += arith.Mix(^at ^ uint64(t.odds)*0x9E3779B97F4A7C15)
	}
	return f
}
