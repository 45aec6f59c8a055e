package engine

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// compute has the solver work out the trial that has been drawn, and fills the result with its answer.
func (r *Runner) compute(ctx context.Context) (err error) {
	if r.solver.Window == 0 {
		err = r.longRun(ctx)
	} else {
		err = r.countWindow(ctx)
	}
	if err != nil {
		return r.publicError(err)
	}
	r.result.Method, r.result.EventsProcessed = Method(r.solver.Used), r.solver.Processed
	if asked := Method(r.solver.Method); (asked == Skip || asked == Sweep) && r.result.Method == Events {
		r.note("The method %s does not serve this scenario, so events ran in its place.", asked)
	}
	return nil
}

func (r *Runner) countWindow(ctx context.Context) error {
	counts, err := r.solver.Count(ctx)
	r.result.Exact = !r.solver.Sampled
	var silent []string
	for slot := range counts {
		out := &r.result.Networks[slot]
		out.setCounts(&counts[slot])
		if out.Packets == 0 && len(out.figures) == 0 {
			silent = append(silent, out.Name)
		}
	}
	r.result.Devices = r.result.Devices[:0]
	for i := range r.solver.Devices {
		d, u := &r.scenario.Devices[i], &r.solver.Devices[i]
		r.result.Devices = append(r.result.Devices, DeviceResult{
			Name: d.Name, Controller: controllerOf(d.Controller), LongestFree: Ticks(u.LongestFree()),
			ReservedShare: u.Share(u.Reserved), SendingShare: u.Share(u.Sending), ListeningShare: u.Share(u.Listening),
		})
	}
	for _, declared := range measure.All() {
		var names []string
		for slot := 0; slot < len(counts) && declared.Warning != ""; slot++ {
			if counts[slot].Figures.Get(declared) > 0 {
				names = append(names, r.result.Networks[slot].Name)
			}
		}
		if names != nil {
			r.note("%s", Measure{declared: declared}.warning(names))
		}
	}
	if silent != nil {
		r.note("No packet of %s is sent within the window, so there is no collision rate to give.", say.List(silent, 3))
	}
	return err
}

func (n *NetworkResult) setCounts(c *tally.Counts) {
	n.EventRate, n.LossRate, n.PacketRate = share(c.Collided, c.Events), share(c.Lost, c.Events), share(c.PacketsCollided, c.Packets)
	n.Counts = Counts{
		Events: c.Events, EventsCollided: c.Collided, EventsBlocked: c.Blocked, EventsLost: c.Lost, EventsAsleep: c.Asleep,
		Packets: c.Packets, PacketsCollided: c.PacketsCollided, PacketsUnsent: c.Unsent, PacketsUndelivered: c.Undelivered,
		Outages: c.Outages, LongestOutageEvents: c.LongestEvents, LongestOutage: Ticks(c.Longest), Drops: c.Drops,
	}
	if c.Unjudged {
		n.EventRate, n.LossRate = math.NaN(), math.NaN()
	}
	n.figures = c.Figures
	if c.LongestEvents > 0 {
		n.LongestOutageAt = Ticks(c.LongestAt)
	}
	for _, at := range c.DropTimes {
		n.DropTimes = append(n.DropTimes, Ticks(at))
		n.FirstDrop = n.DropTimes[0]
	}
}

func share(part, total int64) float64 {
	if total == 0 {
		return math.NaN()
	}
	return float64(part) / float64(total)
}

func (r *Runner) longRun(ctx context.Context) error {
	rates, err := r.solver.LongRun(ctx)
	hard := 0
	for slot := range rates {
		if rates[slot].Hard {
			hard++
		}
	}
	if err == nil && hard > 0 {
		var samples method.Samples
		samples, err = r.solver.Estimate(ctx, random.TrialOf(r.scenario.Seed, r.result.Trial))
		r.result.Exact = false
		r.note("The exact rates of %d of %d networks would take too long, so they are estimates from %d random windows of %s, with margins at 95%% confidence. "+
			"A higher effort, or one network of interest, may make them exact.", hard, len(rates), samples.Count, Ticks(samples.Window).Approx())
	}
	for slot := range rates {
		in, out := &rates[slot], &r.result.Networks[slot]
		out.EventRate, out.LossRate, out.PacketRate, out.Exact = in.Event, in.Event, in.Packet, !in.Hard
		out.EventMargin, out.PacketMargin, out.EventFraction, out.PacketFraction = in.EventMargin, in.PacketMargin, in.EventFraction, in.PacketFraction
	}
	return err
}

// publicError gives the solver's errors the types that callers know.
func (r *Runner) publicError(err error) error {
	var refusal *method.Refusal
	switch {
	case errors.As(err, &refusal):
		return &MethodError{Method: Method(refusal.Method), Reason: refusal.Reason}
	case errors.Is(err, method.ErrTooMany):
		return badScenario("duration", "%v", err)
	case errors.Is(err, method.ErrHyperperiod):
		length, asked := "astronomical", Method(r.solver.Method)
		if h := r.hyperperiod(); !h.IsZero() {
			length = h.String()
		}
		if asked == Auto { // with a callback
			asked = Events
		}
		return &MethodError{Method: asked, Reason: fmt.Sprintf("its hyperperiod is %s, %v", length, err)}
	}
	return err
}

// note adds to the notes of this trial.
func (r *Runner) note(format string, args ...any) {
	r.result.Notes = append(r.result.Notes, fmt.Sprintf(format, args...))
}
