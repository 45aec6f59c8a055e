package method

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Where the exact method gives up, the long-run rate is estimated from windows that start at random
// instants. The instants have 256 bits, so they are spread over all but astronomical hyperperiods, and
// over those well enough. The windows are independent, which gives the confidence interval.

const (
	leastSamples, mostSamples = 40, 400
	// The nanoseconds to aim for, at the default effort.
	estimateForOne, estimateForAll = 1e8, 2e9
)

// moments are the sums over samples from which a ratio Σy/Σx and its standard error follow.
type moments struct{ x, y, xx, xy, yy float64 }

func (m *moments) add(part, total int64) {
	x, y := float64(total), float64(part)
	*m = moments{m.x + x, m.y + y, m.xx + x*x, m.xy + x*y, m.yy + y*y}
}

// ratio returns the estimate and its margin at 95%. Unseen is the most that rare bursts can add to the rate.
func (m *moments) ratio(samples int, unseen float64) (rate, margin float64) {
	n := float64(samples)
	rate = m.y / m.x
	squares := max(0, m.yy-2*rate*m.xy+rate*rate*m.xx)
	// 2.03 is Student's t for the fewest samples. What happened in none of n samples may
	// still happen in 3/n of them, and likewise for single events.
	return rate, min(1, 2.03*math.Sqrt(squares*n/(n-1))/m.x+3*unseen/n+3/m.x)
}

// Samples say how an estimate is made.
type Samples struct {
	Count  int
	Window int64
	method string
}

// Estimate gives rates to the networks that [Solver.LongRun] found too hard.
func (s *Solver) Estimate(ctx context.Context, trial random.Trial) (Samples, error) {
	job := tally.Job{World: s.World, Cores: 1}
	var rates []*Rates
	for slot, i := range s.Targets {
		if s.rates[slot].Hard {
			rates, job.Targets = append(rates, &s.rates[slot]), append(job.Targets, i)
			job.Window = max(job.Window, s.World.Networks[i].Interval)
		}
	}
	samples := s.planSamples(&job)
	return samples, s.sample(ctx, &job, samples, trial, rates)
}

// sample counts the job from random instants, and writes the estimates to the rates of its targets.
func (s *Solver) sample(ctx context.Context, job *tally.Job, plan Samples, trial random.Trial, rates []*Rates) error {
	samples := plan.Count
	sums := make([][2]moments, len(rates))
	// A round at a time, so that the sums are taken in one order and memory is bounded.
	round := make([][]tally.Counts, 2*s.Cores)
	for done := 0; done < samples; done += len(round) {
		round = round[:min(len(round), samples-done)]
		err := work.Each(ctx, s.Cores, len(round), func(ctx context.Context, _, item int) error {
			sample := *job
			sample.World = later(s.World, trial.Stream(random.Key(done+item)))
			a, err := s.countBy(ctx, plan.method, &sample)
			round[item] = a.counts
			return err
		})
		if err == nil {
			err = s.Step(ctx, 0.2*float64(len(round))/float64(samples))
		}
		if err != nil {
			return err
		}
		for _, counts := range round {
			for i := range counts {
				sums[i][0].add(counts[i].Collided, counts[i].Events)
				sums[i][1].add(counts[i].PacketsCollided, counts[i].Packets)
			}
		}
	}
	for i, out := range rates {
		unseen := bursty(s.World, job.Targets[i], job.Window)
		out.Event, out.EventMargin = sums[i][0].ratio(samples, unseen)
		out.Packet, out.PacketMargin = sums[i][1].ratio(samples, unseen)
	}
	return nil
}

// planSamples lengthens the job's window as far as the effort allows, and returns how to count it and how often.
func (s *Solver) planSamples(job *tally.Job) Samples {
	effort := float64(s.Effort)
	budget := effort * min(estimateForOne*float64(len(job.Targets)), estimateForAll)
	samples := mostSamples * math.Sqrt(effort)
	method, cost := cheapest(job, true)
	// In a great crowd, just starting a sample is costly. As much again buys a far longer window.
	budget = max(budget, min(2*cost*samples, effort*estimateForAll))
	for job.Window < tick.LongestWindow/2 {
		longer := *job
		longer.Window *= 2
		m, c := cheapest(&longer, true)
		if c*samples > budget {
			break
		}
		*job, method, cost = longer, m, c
	}
	return Samples{Count: int(max(leastSamples, min(budget/cost, samples))), Window: job.Window, method: method}
}

// bursty bounds the share of the target's events that are hit by networks whose pattern against it is longer than a window.
func bursty(w *model.World, target int, window int64) float64 {
	if len(w.Networks) > 2000 { // in such a crowd the answer is 1
		return 1
	}
	ours, sum := &w.Networks[target], 0.0
	for i := range w.Networks {
		theirs := &w.Networks[i]
		if theirs.Interval/arith.GCD(ours.Interval, theirs.Interval) > window/ours.Interval {
			sum += float64(ours.Train.Length+theirs.Train.Length) / float64(theirs.Interval)
		}
	}
	return min(sum, 1)
}

// later returns the world as it is seen from a random instant.
func later(w *model.World, stream random.Stream) *model.World {
	var instant [4]uint64
	for i := range instant {
		instant[i] = stream.Bits(uint64(i + 1))
	}
	seen := *w
	seen.Networks = slices.Clone(w.Networks)
	for i := range seen.Networks {
		// Long division of the instant by the interval: the whole events count only modulo the hopping period.
		n := &seen.Networks[i]
		var whole, rest uint64
		for _, word := range instant {
			var digit uint64
			digit, rest = bits.Div64(rest, word, uint64(n.Interval))
			_, whole = bits.Div64(whole, digit, uint64(n.Hopping.Period()))
		}
		k := n.From(int64(rest))
		n.Offset = n.Start(k) - int64(rest)
		n.Hopping.Advance(int64(whole) + k)
	}
	return &seen
}
