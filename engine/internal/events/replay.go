package events

import (
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// Bounds on replaying: the networks, and the events after which those of one clock are back in step.
const mostNetworks, mostInCycle = 128, 1 << 10

// timersOfEvent is how many an event fires when it has nothing to send.
const timersOfEvent = 6

// Clocks returns the clocks of a world whose steps can be replayed, or else nil.
// Intervals count as one clock when they have a small common multiple.
func Clocks(w *model.World) *replay.Layout {
	if len(w.Networks) > mostNetworks || w.Air != nil && w.Air.Moving {
		return nil
	}
	type cycle struct{ length, events int64 }
	var cycles []cycle
	layout := &replay.Layout{Networks: len(w.Networks)}
	assign := func(owner int, interval int64) {
		for clock, c := range cycles {
			common := arith.GCD(c.length, interval)
			if times, own := interval/common, c.length/common; max(times, own) <= mostInCycle && c.events*times+own <= mostInCycle && c.length < 1<<52 {
				cycles[clock] = cycle{c.length * times, c.events*times + own}
				layout.Assign(owner, clock, interval)
				return
			}
		}
		layout.Assign(owner, min(len(cycles), replay.MostClocks), interval)
		cycles = append(cycles, cycle{interval, 1})
	}
	for i := range w.Networks {
		n := &w.Networks[i]
		if !activity.Repeats(n) || len(cycles) > replay.MostClocks {
			return nil
		}
		assign(i, n.Interval)
		for side := 0; side < 2 && n.Spec != nil; side++ {
			if every := n.Spec.Link.Traffic[side].Every; every > 0 {
				assign(replay.Queue(i, side), every)
			}
		}
	}
	if len(cycles) > replay.MostClocks {
		return nil
	}
	return layout
}

// A replayed simulation is what a [replay.Player] runs.
type replayed struct {
	*simulation
	ctx       context.Context
	patience  float64
	repeaters []activity.Repeater
	radios    []radio.Radio
	player    *replay.Player
	simulated int64 // events
}

// ReplayOptions say how much replaying may cost where it does not pay.
type ReplayOptions struct {
	Clocks *replay.Layout
	// Rival is the effort of the best other short cut, as a share of plain simulation's. It is 1 if there is none.
	Rival float64
	// Patience is the effort that may be lost, as a share of the rival's.
	Patience float64
}

// Replay gives the result of [Run] with a [replay.Player]. Where that does not pay from the
// start and a rival would, it returns [radio.ErrUnusual]. Otherwise the plain simulator takes over.
func Replay(ctx context.Context, job *tally.Job, o ReplayOptions) (Result, error) {
	s := &replayed{simulation: newSimulation(job, activity.Trace{}), ctx: ctx, patience: 1 + o.Patience}
	s.start()
	var longest int64
	var messages bool
	for i, a := range s.all {
		n, repeater := &job.World.Networks[i], a.(activity.Repeater)
		s.repeaters, longest = append(s.repeaters, repeater), max(longest, n.Interval+n.Train.Length)
		messages = messages || n.Spec != nil && n.Spec.Link.Traffic[model.Central].Every+n.Spec.Link.Traffic[model.Peripheral].Every > 0
		for _, r := range repeater.OwnRadios() {
			if r != nil && !slices.Contains(s.radios, r) {
				s.radios = append(s.radios, r)
			}
		}
	}
	player := replay.NewPlayer(s, job.World, o.Clocks)
	s.player, s.allowance = player, 3*s.allowance // it learns for long
	player.Saves, player.End = o.Rival, job.Window

	// Steps are alike only while all that they do is counted, which is so away from the window's ends.
	// Whether a queue keeps up is judged by the second half, so its steps differ from those of the first.
	const parts = 4
	var skipped int64
	for part := int64(1); part <= parts; part++ {
		until := min([parts]int64{job.Window / 4, job.Window / 2, job.Window / 4 * 3, job.Window}[part-1], job.Window-3*longest)
		player.Credit = max(player.Credit, 0) + o.Patience*o.Rival*timersOfEvent*float64(job.World.Events(job.Window))/parts
		s.runUntil(ctx, min(2*longest, until), false)
		skipped += s.play(player, until)
		if part == 1 && player.Credit < 0 && o.Rival < 1 && s.clock.Err == nil {
			return Result{}, radio.ErrUnusual
		}
		if s.runUntil(ctx, until, false); part == parts || part == parts/2 && messages {
			player.Forget()
		}
	}
	s.runUntil(ctx, s.end, false)
	r, err := s.result()
	r.Skipped = skipped
	return r, err
}

// play returns the events that it has skipped.
func (s *replayed) play(p *replay.Player, until int64) int64 {
	for !s.air.IsSilent() { // the watch must know all that is on the air
		if !s.clock.Step(until) {
			return 0
		}
	}
	before := s.counted()
	s.simulated, s.clock.Watch = 0, &p.Watch
	for p.Play(until); p.IsFull(); p.Play(until) {
		p.Forget()
	}
	s.clock.Watch = nil
	s.Poll(s.clock.Now)
	return s.counted() - before - s.simulated
}

func (s *replayed) counted() (events int64) {
	for _, r := range s.repeaters {
		events += r.Counted()
	}
	return events
}

func (s *replayed) Step(until int64) (fired int64, whole bool) {
	before := s.counted()
	for !whole && s.clock.Step(until) {
		if fired++; fired%lookEvery == 0 {
			s.Poll(s.clock.Now)
		}
		whole = s.clock.Watch.Silent() && s.counted() != before
	}
	s.simulated += s.counted() - before
	return fired, whole
}

func (s *replayed) Poll(now int64) bool {
	// Where it spends more than it saves, its credit will soon end.
	const perEffort = 80
	s.shortCut = perEffort * min(float64(s.player.Spent), s.patience*s.player.Saves*float64(s.player.Covered))
	s.report(s.ctx, now)
	return s.clock.Err == nil
}

func (s *replayed) Save(state *replay.State) {
	for _, r := range s.repeaters {
		r.Save(state)
		state.EndPart()
	}
	for _, r := range s.radios {
		radio.Save(r, state)
		state.EndPart()
	}
	for i := range s.devices {
		s.devices[i].Save(state)
		state.EndPart()
	}
	s.clock.Save(state)
	state.EndPart()
}
