package tasks

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// The work that is spent without being asked for, in jobs. It is the same for both methods, so that they give one answer.
const (
	mostHyperperiodJobs = 10e6
	mostDefaultJobs     = 1e6
	mostWarmUpJobs      = 20e6
)

// A world is one trial of a set, with all that is known before simulating.
type world struct {
	policy Policy
	tasks  []cycle

	rate        float64 // jobs a tick
	utilisation float64
	excess      float64 // utilisation − 1, whose sign is exact

	warmUp int64 // how long before a window the simulation starts
	exact  bool  // that is long enough to reach the true state
}

// A cycle is a task in ticks. Its job 0 is the first from time 0 on.
type cycle struct {
	model.Network
	drawn Task

	length, deadline int64
	level            int  // lower is more urgent; 0 for all under FirstCome
	unbounded        bool // its backlog grows for ever
	served           bool // it has a steady state; the jobs of other tasks only count for overlaps
}

// number returns the caller's number for job k, which counts from the task's offset.
func (t *cycle) number(k int64) int64 { return k - arith.FloorDiv(t.drawn.Offset.Ticks(), t.Interval) }

func (c *compiled) world(ctx context.Context, trial uint64) (*world, error) {
	w := &world{policy: c.Policy, tasks: make([]cycle, len(c.members))}
	for i := range w.tasks {
		t := &w.tasks[i]
		t.drawn = c.members[i].draw(c.Seed, trial)
		t.Interval, t.length = t.drawn.driftedPeriod(), t.drawn.Length.Ticks()
		t.Offset, t.deadline = arith.Mod(t.drawn.Offset.Ticks(), t.Interval), cmp.Or(t.drawn.Deadline.Ticks(), t.Interval)
		w.rate += 1 / float64(t.Interval)
	}
	if err := w.weigh(ctx, w.rank()); err != nil {
		return nil, err
	}
	return w, w.findWarmUp(ctx)
}

// rank sets the levels and returns the tasks, the most urgent first.
func (w *world) rank() []*cycle {
	ranked := make([]*cycle, len(w.tasks))
	for i := range ranked {
		ranked[i] = &w.tasks[i]
	}
	if w.policy == FirstCome {
		return ranked
	}
	slices.SortStableFunc(ranked, func(a, b *cycle) int {
		return cmp.Or(cmp.Compare(a.drawn.Priority, b.drawn.Priority), a.drawn.Period.Compare(b.drawn.Period))
	})
	level := 0
	for i, t := range ranked {
		if i == 0 || t.drawn.Priority == 0 && t.drawn.Period != ranked[i-1].drawn.Period {
			level++
		}
		t.level = cmp.Or(t.drawn.Priority, level)
	}
	return ranked
}

// weigh finds the utilisation, and the levels at which it passes 1.
func (w *world) weigh(ctx context.Context, ranked []*cycle) error {
	// The exact sum, demand ÷ span, can have many thousands of digits. It catches up only when rounding could decide.
	demand, span, summed := new(big.Int), big.NewInt(1), 0
	first := 0 // of the level
	for i, t := range ranked {
		w.utilisation += float64(t.length) / float64(t.Interval)
		if i+1 < len(ranked) && ranked[i+1].level == t.level {
			continue
		}
		if w.excess = w.utilisation - 1; math.Abs(w.excess) < 1e-9 {
			for ; summed <= i; summed++ {
				if err := ctx.Err(); err != nil {
					return err
				}
				length, period := big.NewInt(ranked[summed].length), big.NewInt(ranked[summed].Interval)
				demand.Add(demand.Mul(demand, period), length.Mul(length, span))
				span.Mul(span, period)
			}
			over := new(big.Float).SetInt(new(big.Int).Sub(demand, span))
			if w.excess, _ = new(big.Float).SetPrec(64).Quo(over, new(big.Float).SetInt(span)).Float64(); w.excess == 0 {
				w.excess = float64(over.Sign()) * math.SmallestNonzeroFloat64
			}
			w.utilisation = 1 + w.excess
		}
		for ; first <= i; first++ {
			ranked[first].unbounded = w.excess > 0
		}
	}
	// Only preemption shields the urgent tasks from an overload below them.
	for _, t := range ranked {
		t.served = w.excess <= 0 || w.policy == Preemptive && !t.unbounded
	}
	return nil
}

// findWarmUp finds the longest busy stretch: the least time that is enough for all the jobs
// released within it, when all tasks start together.
func (w *world) findWarmUp(ctx context.Context) error {
	var busy int64
	for i := range w.tasks {
		if t := &w.tasks[i]; t.served {
			busy += t.length // no more than the longest period in all, as the utilisation is at most 1
		}
	}
	limit := max(int64(min(mostWarmUpJobs/w.rate, longestWindow)), 4*busy)
	for round := 1; busy <= limit && !w.exact; round++ {
		if round%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		var demand int64
		for i := range w.tasks {
			if t := &w.tasks[i]; t.served {
				demand += arith.CeilDiv(busy, t.Interval) * t.length
			}
		}
		busy, w.exact = demand, demand == busy
	}
	w.warmUp = min(busy, limit)
	return nil
}

// window returns the duration if that is set, and otherwise the hyperperiod or a default.
func (w *world) window(duration engine.Time) (ticks int64, isDefault bool) {
	if !duration.IsZero() {
		return duration.Ticks(), false
	}
	if h := w.hyperperiod(); h != 0 && float64(h)*w.rate <= mostHyperperiodJobs {
		return h, false
	}
	return w.defaultWindow(), true
}

// hyperperiod returns the time after which all releases repeat, or 0 when that is longer than any window.
func (w *world) hyperperiod() int64 {
	h := int64(1)
	for i := range w.tasks {
		factor := w.tasks[i].Interval / arith.GCD(h, w.tasks[i].Interval)
		if factor > longestWindow/h {
			return 0
		}
		h *= factor
	}
	return h
}

// defaultWindow is ten minutes: longer where that would hold few jobs of some task, shorter where it would take long.
func (w *world) defaultWindow() int64 {
	const enoughJobs = 100
	var longest int64
	for i := range w.tasks {
		longest = max(longest, w.tasks[i].Interval)
	}
	window := int64(1)
	for window < millisecond && float64(window*10)*w.rate <= mostDefaultJobs {
		window = min(window*10, millisecond)
	}
	for _, next := range []int64{
		10 * millisecond, 100 * millisecond, second, 10 * second, 60 * second, 600 * second, hour, day, 30 * day, longestWindow,
	} {
		if window >= 600*second && window/longest >= enoughJobs || float64(next)*w.rate > mostDefaultJobs {
			break
		}
		window = next
	}
	return window
}

// overlaps reports whether the slot of job k of task i shares an instant with another job's.
func (w *world) overlaps(i int, k int64) bool {
	ours := &w.tasks[i]
	release := ours.Start(k)
	for j := range w.tasks {
		if t := &w.tasks[j]; j != i && t.Start(t.From(release-t.length+1)) < release+ours.length {
			return true
		}
	}
	return ours.length > ours.Interval
}
