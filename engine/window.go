package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/events"
	"github.com/hopskip-sim/hopskip/engine/internal/judge"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/skip"
	"github.com/hopskip-sim/hopskip/engine/internal/sweep"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// window returns the time over which to count, which is not set for long-run rates. A default window is
// ten minutes: longer where that would hold few events of some network, shorter where it would take long.
func (c *compiled) window() Time {
	if !c.scenario.Duration.IsZero() {
		return c.scenario.Duration
	}
	if c.aperiodic() == "" {
		return Time{}
	}
	var longest int64
	var rate, crowding float64
	for i := range c.members {
		m := &c.members[i]
		mean := float64(m.shortest+m.longest) / 2
		longest, rate = max(longest, m.longest), rate+1/mean
		crowding += float64(m.train.Length) / mean / float64(len(m.channels.Used))
	}
	const enoughEvents, mostWork = 100, 3e8
	window := int64(ticksPerMs)
	for _, next := range []int64{
		10 * ticksPerMs, 100 * ticksPerMs, ticksPerSecond, 10 * ticksPerSecond, ticksPerMinute, 10 * ticksPerMinute,
		ticksPerHour, ticksPerDay, 30 * ticksPerDay, longestWindow,
	} {
		if window >= 10*ticksPerMinute && window/longest >= enoughEvents || float64(next)*rate*(1+crowding) > mostWork {
			break
		}
		window = next
	}
	return Ticks(window)
}

// countWindow fills the result with the counts over the window.
func (r *Runner) countWindow(ctx context.Context) error {
	tallies, err := r.count(ctx, &r.job)
	if err != nil {
		return err
	}
	var empty []string
	for slot, i := range r.job.Targets {
		t, n, out := &tallies[slot], &r.world.Networks[i], &r.result.Networks[slot]
		out.setRates(t)
		out.Counts = Counts{
			Events: t.Events(), EventsCollided: t.Collided, EventsBlocked: t.Blocked, EventsLost: t.Lost, EventsAsleep: t.Asleep,
			Packets: t.Packets(), PacketsCollided: t.PacketsCollided, PacketsUnsent: t.Unsent, PacketsUndelivered: t.Undelivered,
			Outages: t.Outages, LongestOutageEvents: t.Longest, LongestOutage: Ticks(t.Longest * n.Interval),
		}
		out.figures = slices.Clone(t.Figures) // rows of a study outlive the trial
		if t.Longest > 0 {
			out.LongestOutageAt = Ticks(n.Start(t.LongestAt))
		}
		var times []int64
		out.Drops, times = t.Drops()
		for _, at := range times {
			out.DropTimes = append(out.DropTimes, Ticks(at))
			out.FirstDrop = out.DropTimes[0]
		}
		if out.Packets == 0 && len(out.figures) == 0 {
			empty = append(empty, out.Name)
		}
	}
	if empty != nil {
		r.note("No packet of %s is sent within the window, so there is no collision rate to give.", say.List(empty, 3))
	}
	return nil
}

func (n *NetworkResult) setRates(t *tally.Tally) {
	n.EventRate, n.LossRate = share(t.Collided, t.Events()), share(t.Lost, t.Events())
	n.PacketRate = share(t.PacketsCollided, t.Packets())
}

func share(part, total int64) float64 {
	if total == 0 {
		return math.NaN()
	}
	return float64(part) / float64(total)
}

// count runs a job with the method asked for, or the cheapest, and notes which in the result.
func (r *Runner) count(ctx context.Context, job *tally.Job) (tallies []tally.Tally, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if job.World.EventsPerTick()*float64(job.Window) > 1<<61 {
		return nil, badScenario("duration", "holds more events than can be counted")
	}
	method := r.options.Method
	if r.hooked() {
		method = Events
	} else if method == Auto {
		method, _ = cheapest(job, true)
	}
	tallies, processed, err := countBy(ctx, method, job, r.hooks())
	if errors.Is(err, judge.ErrChain) {
		if r.options.Method == Skip {
			return nil, &MethodError{Method: Skip, Reason: err.Error() + "; use sweep or events"}
		}
		method, _ = cheapest(job, false)
		tallies, processed, err = countBy(ctx, method, job, events.Hooks{})
	}
	r.result.Method, r.result.EventsProcessed = method, processed
	return tallies, err
}

func countBy(ctx context.Context, method Method, job *tally.Job, hooks events.Hooks) (tallies []tally.Tally, processed int64, err error) {
	switch {
	case method == Skip:
		tallies, overlaps, err := skip.Run(ctx, job)
		return tallies, 2 * overlaps, err
	case method == Events:
		tallies, err = events.Run(ctx, job, hooks)
	case sweep.Concurrent(job.World) >= mostConcurrent:
		err = &MethodError{Method: Sweep, Reason: "over a million events start during its longest one, too many to hold; use skip or events"}
	default:
		tallies, err = sweep.Run(ctx, job)
	}
	return tallies, job.World.Events(job.Window), err
}

// hooks passes the simulator's packets and events to the caller's functions.
func (r *Runner) hooks() (h events.Hooks) {
	// The model numbers events from time 0, and the caller from the network's offset.
	number := func(i int, k int64) int64 {
		n := &r.world.Networks[i]
		return k + (n.Offset-r.parameters[i].Offset.Ticks())/n.Interval
	}
	if f := r.options.OnPacket; f != nil {
		h.Packet = func(i int, k int64, p int, channel uint8, collided bool) error {
			n := &r.world.Networks[i]
			packet := Packet{
				Network: r.members[i].name, Event: number(i, k), Number: p, Channel: int(channel), Collided: collided,
				Start: Ticks(n.Start(k) + n.Train.Start[p]), End: Ticks(n.Start(k) + n.Train.End[p]),
			}
			if n.Hopping.Map.Channels == model.BLEChannels || channel == model.ANTChannel {
				packet.FrequencyMHz = model.FrequencyMHz(channel)
			}
			return f(packet)
		}
	}
	if f := r.options.OnEvent; f != nil {
		h.Event = func(i int, k int64, channel uint8, o *model.Outcome) error {
			n := &r.world.Networks[i]
			event := Event{
				Network: r.members[i].name, Number: number(i, k), Start: Ticks(n.Start(k)), End: Ticks(n.Start(k) + n.Train.Length),
				Channel: int(channel), Packets: o.Sent, Blocked: o.Grant.Blocked(), Asleep: o.Grant == model.Asleep,
			}
			for p := range o.Sent {
				if o.Collided(p) {
					event.PacketsCollided++
				}
			}
			return f(event)
		}
	}
	return h
}
