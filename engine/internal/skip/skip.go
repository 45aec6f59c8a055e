// Package skip is adaptive event skipping: for each network of interest it visits only the
// events that overlap another network's in time, and only then compares channels.
package skip

import (
	"context"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Overlaps returns how many overlaps in time the job's targets can expect, all together.
func Overlaps(job *tally.Job) float64 {
	var rate, busy float64
	for i := range job.World.Networks {
		n := &job.World.Networks[i]
		rate += 1 / float64(n.Interval)
		busy += float64(n.Train.Length) / float64(n.Interval)
	}
	overlaps := 0.0
	for _, i := range job.Targets {
		n := &job.World.Networks[i]
		duty := float64(n.Train.Length) / float64(n.Interval)
		overlaps += float64(job.Window) / float64(n.Interval) * (rate*float64(n.Train.Length) + busy - 2*duty)
	}
	return max(overlaps, 0)
}

// Run counts the job's targets, and returns how many overlaps it visited.
// The world must have neither shared radios nor latency.
func Run(ctx context.Context, job *tally.Job) ([]tally.Counts, int64, error) {
	spans, cores := job.Spans(Overlaps(job)), 1
	// Backtracking may reach across any border in time, so it divides the targets and not the window.
	if job.World.Sync || len(job.Targets) >= spans {
		spans, cores = 1, min(job.Cores, max(spans, 1))
	}
	var visited atomic.Int64
	counts, err := job.Divide(ctx, spans, func(ctx context.Context, s tally.Span, tallies []tally.Tally) error {
		return work.Each(ctx, cores, len(tallies), func(ctx context.Context, _, slot int) error {
			k := skippers.Get().(*skipper)
			k.job, k.target, k.tally = job, job.Targets[slot], &tallies[slot]
			k.weight = float64(s.To-s.From) / float64(job.Window) / float64(len(tallies))
			n, err := k.count(ctx)
			if visited.Add(n); err == nil { // only then is its scratch space clean
				k.job, k.tally, k.backtracker = nil, nil, nil
				skippers.Put(k)
			}
			return err
		})
	})
	return counts, visited.Load(), err
}

// block is the most events of the target that are worked on at once.
const block = 1 << 13

// A skipper counts one target over one span, a block of its events at a time.
type skipper struct {
	job    *tally.Job
	target int
	tally  *tally.Tally
	weight float64 // its share of the job

	cursors     []phase.Cursor // by network
	backtracker *backtracker   // nil when masks serve
	batch       batch

	// Of the block that starts with event base.
	base    int64
	known   bool // whether batch.block is filled
	masks   [block]uint64
	touched [block / 64]uint64 // where masks is not 0
}

var skippers = sync.Pool{New: func() any { return new(skipper) }}

func (s *skipper) count(ctx context.Context) (visited int64, err error) {
	w, t := s.job.World, s.tally
	ours := &w.Networks[s.target]
	next := s.start()
	if !w.Pairwise() || ours.Train.Packets() > 64 {
		s.backtracker = newBacktracker(ctx, w, s.target)
	}
	// Blocks hold about a million overlaps at most, which bounds memory and the time to a cancel.
	perEvent := Overlaps(&tally.Job{World: w, Targets: []int{s.target}, Window: ours.Interval})
	size := int64(max(1, min(block, 1e6/perEvent)))
	s.known = perEvent > 0.25

	for done, sinceStep := t.Begin, int64(0); done < t.End; {
		s.base = min(next, t.End)
		end := min(s.base+size, t.End)
		if s.base < t.First { // overlaps in the lead are not counted as visited
			end = min(end, t.First)
		}
		var n int64
		if next, n, err = s.visit(ctx, end); err != nil {
			return 0, err
		}
		if s.base >= t.First {
			visited += n
		}
		if err := s.settle(); err != nil {
			return 0, err
		}
		sinceStep += end - done
		if done = end; sinceStep >= size || done == t.End {
			if err := s.job.Step(ctx, s.weight*float64(sinceStep)/float64(t.End-t.Begin)); err != nil {
				return 0, err
			}
			sinceStep = 0
		}
	}
	return visited, nil
}

// start sets a cursor for each network that can do harm, and returns the first event that any overlaps.
func (s *skipper) start() int64 {
	w := s.job.World
	next := int64(phase.Never)
	s.cursors = s.cursors[:0]
	for i := range w.Networks {
		c := phase.Cursor{Move: phase.Move{K: phase.Never}}
		// No channel is worse than our own.
		if i != s.target && (!w.Pairwise() || w.Air.Harm(s.target, i, 0, 0) != 0) {
			c = phase.Start(&w.Networks[s.target], &w.Networks[i], s.tally.Begin)
		}
		s.cursors, next = append(s.cursors, c), min(next, c.K)
	}
	return next
}

// visit takes every cursor to event end, and returns the next event that any overlaps.
func (s *skipper) visit(ctx context.Context, end int64) (next, visited int64, err error) {
	if s.known {
		s.job.World.Networks[s.target].Hopping.Sequence(s.batch.block[:end-s.base], s.base)
	}
	next = phase.Never
	for i, look := 0, int64(0); i < len(s.cursors); i++ {
		c := &s.cursors[i]
		for c.K < end {
			s.batch.fill(c, s.base, end)
			s.compare(i)
			if visited += int64(s.batch.n); visited-look > 1<<14 {
				if look, err = visited, ctx.Err(); err != nil {
					return 0, 0, err
				}
			}
		}
		next = min(next, c.K)
	}
	return next, visited, nil
}

// compare finds the overlaps in the batch whose channels meet, and notes what they hit.
func (s *skipper) compare(other int) {
	w, b := s.job.World, &s.batch
	ours, theirs := &w.Networks[s.target], &w.Networks[other]
	theirs.Hopping.Channels(b.theirs[:], b.firstJ, b.j[:b.n])
	if !s.known {
		ours.Hopping.Channels(b.ours[:], s.base, b.k[:b.n])
	}
	for _, i := range b.meetings(w.Adjacent()) {
		k, j := b.k[i], b.firstJ+int64(b.j[i])
		if s.backtracker != nil {
			s.backtracker.meet(s.base+int64(k), other, j)
			continue
		}
		delta := theirs.Start(j) - ours.Start(s.base+int64(k))
		if mask := ours.Train.Hits(theirs.Train, delta, w.Air.Harm(s.target, other, b.ours[i], b.theirs[i]), 0); mask != 0 {
			s.masks[k] |= mask
			s.touched[k/64] |= 1 << (k % 64)
		}
	}
}

// settle hands the block's outcomes to the tally.
func (s *skipper) settle() error {
	if s.backtracker != nil {
		return s.backtracker.settle(s.tally)
	}
	o := model.Outcome{Sent: s.job.World.Networks[s.target].Train.Packets()}
	for word, touched := range &s.touched {
		masks := s.masks[64*word:][:64]
		if bits.OnesCount64(touched) > 8 {
			tally.AddMasks(s.tally, s.base+int64(64*word), masks)
			clear(masks)
			continue
		}
		for ; touched != 0; touched &= touched - 1 {
			i := bits.TrailingZeros64(touched)
			o.Hit = masks[i : i+1]
			s.tally.Add(s.base+int64(64*word+i), &o)
			masks[i] = 0
		}
	}
	clear(s.touched[:])
	return nil
}
