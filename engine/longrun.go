package engine

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/exact"
	"github.com/hopskip-sim/hopskip/engine/internal/skip"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

const (
	// The steps that the exact method may spend, at the default effort: a second or so on one
	// network, and several on all. Counting steps rather than time keeps results repeatable.
	stepsForOne, stepsForAll = 200_000_000, 1_500_000_000

	// mostSimulated bounds the events of a hyperperiod that is simulated: an hour's work or so.
	mostSimulated = 1e11
)

// longRun fills the result with the rates over the hyperperiod.
func (r *Runner) longRun(ctx context.Context) error {
	if m := r.options.Method; m != Auto && m != Exact || r.hooked() {
		return r.simulateHyperperiod(ctx)
	}
	r.result.Method = Exact
	targets := len(r.job.Targets)
	if r.solvers == nil {
		r.solvers, r.hard = make([]exact.Solver, min(r.job.Cores, targets)), make([]bool, targets)
	}
	var err error
	if len(r.solvers) == 1 {
		for slot := 0; slot < targets && err == nil; slot++ {
			err = r.solve(ctx, 0, slot)
		}
	} else {
		err = work.Each(ctx, len(r.solvers), targets, r.solve)
	}
	if err == nil && slices.Contains(r.hard, true) {
		err = r.estimate(ctx)
	}
	return err
}

// solve gives one network its exact rates, or marks it as too hard.
func (r *Runner) solve(ctx context.Context, worker, slot int) error {
	targets, target, out := r.job.Targets, r.job.Targets[slot], &r.result.Networks[slot]
	budget := int64(stepsForOne)
	if len(targets) > 1 {
		budget = min(budget, stepsForAll/int64(len(targets)))
	}
	rates, err := r.solvers[worker].Rates(ctx, &r.world, target, budget*int64(r.options.Effort))
	out.EventRate, out.LossRate, out.PacketRate = rates.Event, rates.Event, rates.Packet
	out.EventMargin, out.PacketMargin, out.EventFraction, out.PacketFraction = 0, 0, nil, nil
	if err == nil && r.options.Fractions {
		out.EventFraction, out.PacketFraction, err = r.solvers[worker].Fractions(ctx, &r.world, target)
	}
	if r.hard[slot] = err != nil && errors.Is(err, exact.ErrTooHard); err != nil && !r.hard[slot] {
		return err
	}
	return r.job.Step(ctx, 0.8/float64(len(targets))) // the rest is for estimates
}

// simulateHyperperiod gives long-run rates by one of the methods for windows.
func (r *Runner) simulateHyperperiod(ctx context.Context) error {
	h := Hyperperiod{ticks: exact.Hyperperiod(&r.world)}
	window, fits := h.Time()
	job := r.job
	job.Window = window.Ticks()
	size := r.world.EventsPerTick() * float64(job.Window)
	if r.options.Method == Skip {
		size = skip.Overlaps(&job)
	}
	if !fits || job.Window > longestWindow || size > mostSimulated {
		method, length := r.options.Method, "is astronomical"
		if r.hooked() {
			method = Events
		}
		if !h.IsZero() {
			length = fmt.Sprint("is ", h)
		}
		return &MethodError{Method: method, Reason: "its hyperperiod " + length + ", too long to simulate; give a duration, or use exact"}
	}
	tallies, err := r.count(ctx, &job)
	if err != nil {
		return err
	}
	for slot := range tallies {
		t, out := &tallies[slot], &r.result.Networks[slot]
		if out.setRates(t); r.options.Fractions {
			out.EventFraction, out.PacketFraction = big.NewRat(t.Collided, t.Events()), big.NewRat(t.PacketsCollided, t.Packets())
		}
	}
	return nil
}
