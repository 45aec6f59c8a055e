package method

import (
	"context"
	"errors"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/events"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// leastReplayed is the number of events below which there is too little to learn from.
const leastReplayed = 4000

// simulate counts a world with activities. It tries the short cuts that the method allows, and then the plain simulator.
func (s *Solver) simulate(ctx context.Context, job *tally.Job) (a answer, err error) {
	maySweep, rival := s.Method != Skip && activity.CanSweep(job.World), 1.0
	if maySweep {
		rival = 1.0 / 8
	}
	if a, err = s.replay(ctx, job, rival); !errors.Is(err, radio.ErrUnusual) {
		return a, err
	}
	if maySweep {
		if a, err = run(job, Sweep, func() (events.Result, error) { return events.Sweep(ctx, job) }); !errors.Is(err, radio.ErrUnusual) {
			return a, err
		}
	}
	if activity.IsCrowd(job.World) {
		return run(job, Sweep, func() (events.Result, error) { return events.Run(ctx, job, events.Options{SweepCrowd: true}) })
	}
	return s.simulatePlainly(ctx, job)
}

func (s *Solver) simulatePlainly(ctx context.Context, job *tally.Job) (answer, error) {
	return run(job, Events, func() (events.Result, error) { return events.Run(ctx, job, events.Options{Trace: s.Trace}) })
}

// replay returns [radio.ErrUnusual] where it does not apply, or a rival with that share of the simulator's effort is better.
func (s *Solver) replay(ctx context.Context, job *tally.Job, rival float64) (answer, error) {
	o := events.ReplayOptions{Rival: rival, Patience: 1.0 / 8}
	if s.Method == Skip { // it was asked for, so it need not pay
		o.Patience = 64
	}
	if s.Method == Skip || s.Method == Auto && float64(job.World.Events(job.Window))*rival >= leastReplayed {
		o.Clocks = events.Clocks(job.World)
	}
	if o.Clocks == nil {
		return answer{}, radio.ErrUnusual
	}
	return run(job, Skip, func() (events.Result, error) { return events.Replay(ctx, job, o) })
}

func run(job *tally.Job, method string, simulate func() (events.Result, error)) (a answer, err error) {
	err = work.Guard(func() error {
		r, err := simulate()
		a = answer{counts: r.Counts, usage: r.Devices, used: method, work: r.Work, processed: job.World.Events(job.Window) - r.Skipped}
		return err
	})
	return a, err
}
