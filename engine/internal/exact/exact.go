// Package exact gives long-run collision rates without simulating.
//
// Let our interval be g·a and an interferer's g·b, where a and b share no factor. Its event j
// starts Δ + g·m after our event k, where m = j·b − k·a, and only a few m make packets overlap.
// Each m holds for k = kₘ + b·t and j = jₘ + a·t, and equal channels are a congruence in t.
// So the events k that it hits are a few residue classes (classes.go), and the long-run rate is
// the density of the union of the classes of all interferers.
//
// Write k in base p for every prime p. By the Chinese remainder theorem all these digits are
// independent and uniform, and a class says no more than that certain digits have certain values.
// So it is a term of a formula in disjunctive normal form (formula.go), and the density is the chance
// that the formula holds. That is found (density.go) by two rules:
//
//  1. Groups of terms that share no digit are independent: their chances of a miss multiply.
//  2. Otherwise branch on the digit that most terms name. Values that no term names share one branch.
//
// The problem is exponential in the worst case, so the work is bounded, and large groups are cached.
package exact

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"sync"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// ErrTooHard says that the budget ran out.
var ErrTooHard = errors.New("too much work for an exact answer")

// Rates are the shares of collided events and packets.
type Rates struct {
	Event, Packet float64
}

// A solver keeps its scratch space from problem to problem. No result depends on what it did before.
type solver struct {
	ctx    context.Context
	budget int64 // the steps left, beyond those in hand
	inHand int64 // the steps until the next look at the context
	err    error

	classes []class
	words   int      // in the mask of a class
	masks   []uint64 // the masks of the classes, one after another
	formula formula
	stack   []term
	cache   map[fingerprint]chances
	visits  int
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

func takeSolver(ctx context.Context, budget int64) *solver {
	s := solvers.Get().(*solver)
	s.ctx, s.budget, s.inHand, s.err = ctx, budget, 0, nil
	return s
}

func (s *solver) release() {
	if s.ctx = nil; len(s.cache) > 1<<12 { // clearing it would slow down small problems
		s.cache = nil
	}
	solvers.Put(s)
}

// Solve returns the long-run rates of one network in at most budget steps, which take a few nanoseconds each.
// The world must be pairwise, and all its networks must use algorithm #1.
func Solve(ctx context.Context, w *model.World, target int, budget int64) (Rates, error) {
	if r, ok := lone(w, target); ok {
		return r, nil
	}
	s := takeSolver(ctx, budget)
	r, err := s.rates(w, target)
	s.release()
	return r, err
}

func (s *solver) rates(w *model.World, target int) (Rates, error) {
	packets := w.Networks[target].Train.Packets()
	if s.collect(w, target); len(s.classes) == 0 || s.err != nil {
		return Rates{}, s.err
	}
	s.build()
	var r Rates
	for first := anyPacket; first < packets && s.err == nil; first += lanes {
		clear(s.cache)
		s.visits = 0
		c := s.density(s.terms(first, min(lanes, packets-first)))
		if r.Packet += c.b + c.c; first == anyPacket {
			r.Event = c.a
		} else {
			r.Packet += c.a
		}
	}
	// Rounding must not carry a certainty past 1.
	return Rates{Event: min(r.Event, 1), Packet: min(r.Packet/float64(packets), 1)}, s.err
}

// Fractions is [Solve] in rational numbers, and far slower. It has no bound but that on memory,
// so call it only where Solve has succeeded.
func Fractions(ctx context.Context, w *model.World, target int) (event, packet *big.Rat, err error) {
	s := takeSolver(ctx, 1<<62)
	s.collect(w, target)
	s.build()
	solve := func(p int) *big.Rat { return s.fraction(s.terms(p, 1), map[fingerprint]*big.Rat{}) }
	event, packet = solve(anyPacket), new(big.Rat)
	packets := w.Networks[target].Train.Packets()
	for p := range packets {
		packet.Add(packet, solve(p))
	}
	defer s.release()
	return event, packet.Quo(packet, big.NewRat(int64(packets), 1)), s.err
}

// spend takes steps from the budget, and reports whether the work may go on.
func (s *solver) spend(steps int64) bool {
	s.inHand -= steps
	return s.inHand >= 0 || s.refill()
}

func (s *solver) refill() bool {
	const lookEvery = 1 << 16
	s.budget, s.inHand = s.budget+s.inHand, 0
	switch {
	case s.err != nil:
	case s.budget < 0:
		s.err = ErrTooHard
	default:
		s.err = s.ctx.Err()
	}
	if s.err == nil {
		s.inHand = min(s.budget, lookEvery)
		s.budget -= s.inHand
	}
	return s.err == nil
}

// giveUp ends the work for a reason other than its amount.
func (s *solver) giveUp() {
	s.budget = -1
	s.inHand = 0
	s.refill()
}

// longestHyperperiod bounds the bits of a hyperperiod that is worth writing out.
const longestHyperperiod = 1 << 15

// Hyperperiod returns the ticks after which every start and channel repeats, or nil when that has over 9,800 digits.
func Hyperperiod(w *model.World) *big.Int {
	periods := make([][2]int64, len(w.Networks))
	for i := range w.Networks {
		periods[i] = [2]int64{w.Networks[i].Interval, w.Networks[i].Hopping.Period()}
	}
	seen := map[[2]int64]bool{}
	periods = slices.DeleteFunc(periods, func(p [2]int64) bool {
		again := seen[p]
		if !again {
			seen[p] = true
		}
		return again
	})
	h := big.NewInt(1)
	var period, factor, common big.Int
	for _, p := range periods {
		period.Mul(period.SetInt64(p[0]), factor.SetInt64(p[1]))
		common.GCD(nil, nil, factor.Mod(h, &period), &period)
		if h.Mul(h, period.Quo(&period, &common)); h.BitLen() > longestHyperperiod {
			return nil
		}
	}
	return h
}
