package method

import (
	"context"
	"errors"
	"math/big"

	"github.com/hopskip-sim/hopskip/engine/internal/exact"
	"github.com/hopskip-sim/hopskip/engine/internal/skip"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

const (
	// The steps that the exact method may spend, at the default effort: a second or so on one
	// network, and several on all. Counting steps rather than time keeps results repeatable.
	stepsForOne, stepsForAll = 200_000_000, 1_500_000_000

	// mostSimulated bounds the events of a hyperperiod that is simulated: an hour's work or so.
	mostSimulated = 1e11
)

// ErrHyperperiod says that a method for windows was asked for long-run rates, and cannot get through the hyperperiod.
var ErrHyperperiod = errors.New("too long to simulate; give a duration, or use exact")

// Rates are the long-run rates of one network.
type Rates struct {
	exact.Rates
	EventFraction, PacketFraction *big.Rat

	// Hard marks a network that the exact method gave up on. [Solver.Estimate] gives it rates with margins.
	Hard                      bool
	EventMargin, PacketMargin float64
}

// LongRun returns the rates of the targets over the hyperperiod. They are valid until the next call.
func (s *Solver) LongRun(ctx context.Context) (_ []Rates, err error) {
	targets := len(s.Targets)
	if s.rates == nil {
		s.rates = make([]Rates, targets)
	}
	if s.Method != Auto && s.Method != Exact || s.traced() {
		return s.rates, s.simulateHyperperiod(ctx)
	}
	s.Used, s.Processed = Exact, 0
	if s.Cores > 1 && targets > 1 {
		return s.rates, work.Each(ctx, s.Cores, targets, s.solve)
	}
	for slot := 0; slot < targets && err == nil; slot++ {
		err = s.solve(ctx, 0, slot)
	}
	return s.rates, err
}

// solve gives one network its exact rates, or marks it as too hard.
func (s *Solver) solve(ctx context.Context, _, slot int) (err error) {
	target, out := s.Targets[slot], &s.rates[slot]
	budget := int64(stepsForOne)
	if len(s.Targets) > 1 {
		budget = min(budget, stepsForAll/int64(len(s.Targets)))
	}
	*out = Rates{}
	out.Rates, err = exact.Solve(ctx, s.World, target, budget*int64(s.Effort))
	if err == nil && s.Fractions {
		out.EventFraction, out.PacketFraction, err = exact.Fractions(ctx, s.World, target)
	}
	if err != nil && !errors.Is(err, exact.ErrTooHard) {
		return err
	}
	out.Hard = err != nil
	return s.Step(ctx, 0.8/float64(len(s.Targets))) // the rest is for estimates
}

// simulateHyperperiod gives long-run rates by one of the methods for windows.
func (s *Solver) simulateHyperperiod(ctx context.Context) error {
	job, hyperperiod := s.Job, exact.Hyperperiod(s.World)
	if hyperperiod == nil || hyperperiod.Cmp(big.NewInt(tick.LongestWindow)) > 0 {
		return ErrHyperperiod
	}
	job.Window = hyperperiod.Int64()
	size := s.World.EventsPerTick() * float64(job.Window)
	if s.Method == Skip {
		size = skip.Overlaps(&job)
	}
	if size > mostSimulated {
		return ErrHyperperiod
	}
	counts, err := s.count(ctx, &job)
	for slot, c := range counts {
		out := &s.rates[slot]
		out.Event, out.Packet = float64(c.Collided)/float64(c.Events), float64(c.PacketsCollided)/float64(c.Packets)
		if s.Fractions {
			out.EventFraction, out.PacketFraction = big.NewRat(c.Collided, c.Events), big.NewRat(c.PacketsCollided, c.Packets)
		}
	}
	return err
}
