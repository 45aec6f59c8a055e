package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/method"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// pairRunner returns a runner for one of two networks, whose world [Runner.runPair] fills in.
func (r *Runner) pairRunner() *Runner {
	p := &Runner{scenario: r.scenario}
	p.solver = method.Solver{Job: tally.Job{World: &p.trial.World, Targets: []int{0}, Cores: 1}, Method: method.Auto, Effort: 1}
	p.result.Networks = make([]NetworkResult, 1)
	return p
}

// runPair computes one network of a small world. The result is valid until the next call.
func (r *Runner) runPair(ctx context.Context, w model.World, target int, window int64) (*NetworkResult, error) {
	r.trial.World, r.solver.Targets[0], r.solver.Window = w, target, window
	r.result.Notes, r.result.Networks[0] = nil, NetworkResult{}
	return &r.result.Networks[0], r.compute(ctx)
}

// pairOf returns the world of two networks in their order, which breaks ties, and the place of the link in it.
func (r *Runner) pairOf(link, other int) (w model.World, target int) {
	return r.trial.Pair(min(link, other), max(link, other)), bit(link > other)
}

// alone computes a network with no other.
func (r *Runner) alone(ctx context.Context, pair *Runner, n *NetworkResult) (NetworkResult, error) {
	if r.trial.Networks[n.Index].Spec == nil { // a train by itself loses nothing
		return NetworkResult{Index: n.Index}, nil
	}
	w := r.trial.Pair(n.Index, n.Index)
	if w.Networks, w.Draws, w.Radios = w.Networks[:1], w.Draws[:1], 0; w.Air != nil {
		w.Air.Stations = w.Air.Stations[:1]
	}
	out, err := pair.runPair(ctx, w, 0, r.solver.Window)
	out.Index, out.figures = n.Index, slices.Clone(out.figures)
	return *out, err
}

// blame computes a link beside one other network.
func (r *Runner) blame(ctx context.Context, pair *Runner, alone *NetworkResult, other int) (Culprit, error) {
	w, target := r.pairOf(alone.Index, other)
	out, err := pair.runPair(ctx, w, target, r.solver.Window)
	c := harmOf(alone, out)
	c.Name, c.SharesRadio = r.scenario.Networks[other].Name, w.Radios > 0
	return c, err
}

// costMeasures are those in which a culprit's cost is given, in the order of its fields.
var costMeasures = [4]string{"uplink_kbit_s", "downlink_kbit_s", "uplink_delay_p95_s", "downlink_delay_p95_s"}

// harmOf says what a link loses against being alone. Its harm is the greatest share that it loses of anything.
func harmOf(alone, with *NetworkResult) Culprit {
	c := Culprit{LossRate: with.LossRate, LongestOutage: with.LongestOutage, Drops: with.Drops}
	if lost := with.LossRate - alone.LossRate; lost > 0 {
		c.harm = lost
	}
	if len(alone.figures) == 0 {
		return c
	}
	const slight = 0.005 // less can come from where the window cuts a message
	var costs [4]float64
	for i, name := range costMeasures {
		before, after := alone.figure(name), with.figure(name)
		cost := after - before
		if i < 2 {
			cost = -cost
		}
		if share := cost / max(before, after); share > slight {
			costs[i], c.harm = cost, max(c.harm, share)
		}
	}
	c.UplinkCostKbitS, c.DownlinkCostKbitS = costs[0], costs[1]
	c.UplinkDelayCost, c.DownlinkDelayCost = timeOrUnset(int64(costs[2]*tick.Second)), timeOrUnset(int64(costs[3]*tick.Second))
	return c
}

// lookAhead simulates the middle of the next pass of the culprits that drift, where the window holds no whole pass.
func (r *Runner) lookAhead(ctx context.Context, pair *Runner, link int, culprits []Culprit) error {
	type pass struct {
		other         int
		start, length int64
	}
	var passes []pass
	window, ours := r.solver.Window, &r.trial.Networks[link]
	for i := 0; i < len(culprits) && window > 0; i++ {
		if i == link || culprits[i].Drops > 0 {
			continue
		}
		how := r.relate(link, i)
		if how.kind != Drifting || how.first.IsZero() || how.pass*tick.Second > tick.LongestWindow/2 {
			continue
		}
		p := pass{i, how.first.Ticks(), int64(how.pass * tick.Second)}
		if cycle := how.cycle * ours.Interval; p.start < cycle { // it is under way at time 0, so its middle may be over
			a, b := r.timings(link, i)
			next := phase.Start(&a, &b, a.From(p.start+p.length+cycle)).K
			if next >= a.From(tick.LongestWindow) {
				continue
			}
			p.start = a.Start(next)
		}
		if p.start+p.length > window {
			passes = append(passes, p)
		}
	}
	// In a crowd very many pass at some time. The slowest are the ones that drop links.
	const mostPasses, events = 20, 500
	slices.SortStableFunc(passes, func(a, b pass) int { return cmp.Compare(b.length, a.length) })
	for _, p := range passes[:min(len(passes), mostPasses)] {
		w, target := r.pairOf(link, p.other)
		length := min(p.length, int64(math.Min(events*float64(ours.Interval)+2*float64(ours.Timeout), tick.LongestWindow)))
		from := p.start + (p.length-length)/2
		for i := range w.Networks {
			n := &w.Networks[i]
			k := n.From(from)
			n.Offset = n.Start(k) - from
			n.Hopping.Advance(k)
		}
		out, err := pair.runPair(ctx, w, target, length)
		if err != nil {
			return err
		}
		if out.EventsCollided+out.EventsBlocked > 0 {
			culprits[p.other].PassLossRate, culprits[p.other].PassDrops = out.LossRate, out.Drops > 0
		}
	}
	return nil
}

// timings returns two networks as they meet: on one radio by their reservations, and otherwise by their packets.
func (r *Runner) timings(link, other int) (ours, theirs model.Network) {
	ours, theirs = r.trial.Networks[link], r.trial.Networks[other]
	if r.trial.Radios > 0 && (slices.Contains(ours.Radio[:], theirs.Radio[0]) || slices.Contains(ours.Radio[:], theirs.Radio[1])) {
		ours.Train, theirs.Train = model.NewTrain([]int64{ours.Holds()}, 0), model.NewTrain([]int64{theirs.Holds()}, 0)
	}
	return ours, theirs
}

// keepsRhythm reports whether a network's events come at regular times, so that it can lock or drift.
func (r *Runner) keepsRhythm(network int) bool {
	n := &r.scenario.Networks[network]
	return !n.NoInterval && n.Kind != "advertiser" // which adds a random delay to each interval
}

func (r *Runner) relate(link, other int) relation {
	if !r.keepsRhythm(link) || !r.keepsRhythm(other) {
		return relation{kind: Scattered}
	}
	ours, theirs := r.timings(link, other)
	return relate(&ours, &theirs, r.trial.Values[link].Interval, r.trial.Values[other].Interval)
}
