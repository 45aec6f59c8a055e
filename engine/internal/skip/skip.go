// Package skip is adaptive event skipping: for each network of interest it visits only the
// events that overlap another network's in time, and only then compares channels.
package skip

import (
	"context"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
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
const block = 1 << 15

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
	parts   uint64             // a bit for each 64th of the block in which some may be
}

var skippers = sync.Pool{New: func() any { return new(skipper) }}

func (s *skipper) count(ctx context.Context) (visited int64, err error) {
	w, t := s.job.World, s.tally
	ours := &w.Networks[s.target]
	next := s.start()
	if !w.Pairwise() || ours.Train.Packets() > 64 {
		s.backtracker = newBacktracker(ctx, w, s.target)
	}
	perEvent := Overlaps(&tally.Job{World: w, Targets: []int{s.target}, Window: ours.Interval})
	size := int64(block)
	if s.backtracker != nil { // it keeps the overlaps of a block
		size = int64(max(1, min(block/4, 1e6/perEvent)))
	}
	s.known = perEvent > 1 && !ours.Hopping.Quick()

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
		if err := s.settle(end); err != nil {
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
			if stride, good := strideOf(c, end); good {
				visited += s.visitStrands(i, stride, end)
			} else {
				s.batch.fill(c, s.base, end)
				visited += s.compare(i)
			}
			if visited-look > 1<<14 {
				if look, err = visited, ctx.Err(); err != nil {
					return 0, 0, err
				}
			}
		}
		next = min(next, c.K)
	}
	return next, visited, nil
}

// strideOf returns that of a cursor up to event end, and whether its strands are many and long enough to repay finding them.
func strideOf(c *phase.Cursor, end int64) (stride phase.Move, good bool) {
	const leastOverlaps, leastLength = 24, 5
	if (end-c.K)/leastOverlaps < min(c.Up.K, c.Down.K) {
		return stride, false
	}
	stride, length := c.Stride(end - c.K)
	return stride, length >= leastLength
}

// visitStrands takes the cursor of another network to event end, and returns how many overlaps it has passed.
func (s *skipper) visitStrands(other int, stride phase.Move, end int64) (visited int64) {
	w, b := s.job.World, &s.batch
	theirs := &w.Networks[other]
	b.n, b.firstJ, b.byStrands = 0, 0, true
	jStep := theirs.Hopping.StepOf(stride.J)
	s.cursors[other].Strands(&w.Networks[s.target], theirs, stride, end, func(first phase.Move, n int64) {
		for k, j := first.K-s.base, first.J; n > 0; k, j, n = k+mostOfStrand*stride.K, j+mostOfStrand*stride.J, n-mostOfStrand {
			part := int(min(n, mostOfStrand))
			if b.n+part > batchSize {
				visited, b.n = visited+s.compare(other), 0
			}
			b.addStrand(part, uint16(k), uint16(stride.K), theirs.Hopping.StepOf(j), jStep)
		}
	})
	return visited + s.compare(other)
}

// compare finds the overlaps in the batch whose channels meet, and notes what they hit. It returns the size of the batch.
func (s *skipper) compare(other int) int64 {
	w, b := s.job.World, &s.batch
	ours, theirs := &w.Networks[s.target], &w.Networks[other]
	theirs.Hopping.Channels(b.theirs[:], b.firstJ, b.j[:b.n])
	if s.known {
		b.lookUpOurs()
	} else {
		ours.Hopping.Channels(b.ours[:], s.base, b.k[:b.n])
	}
	met := b.meetings(w.Adjacent())
	deltas := b.deltas(met, ours, theirs, s.base)
	switch harm := w.Air.Harm(s.target, other, 0, 0); {
	case s.backtracker != nil:
		for n, i := range met {
			k := s.base + int64(b.k[i])
			s.backtracker.meet(k, other, theirs.From(ours.Start(k)+deltas[n]))
		}
	case w.MostPackets <= 2 && !w.Adjacent():
		first, second := ours.Train.Outline, &theirs.Train.Outline
		for n, i := range met {
			s.note(b.k[i], (first.Overlaps(second, deltas[n]) & harm).Packets())
		}
	default:
		for n, i := range met {
			if w.Adjacent() {
				harm = w.Air.Harm(s.target, other, b.ours[i], b.theirs[i])
			}
			s.note(b.k[i], ours.Train.Hits(theirs.Train, deltas[n], harm, 0))
		}
	}
	return int64(b.n)
}

// note marks packets of the block's event k as hit.
func (s *skipper) note(k uint16, mask uint64) {
	s.masks[k%block] |= mask
	s.touched[k%block/64] |= arith.Bit(mask != 0) << (k % 64)
	s.parts |= 1 << (k % block / (block / 64))
}

// settle hands the outcomes of the block's events, which lie before end, to the tally.
func (s *skipper) settle(end int64) error {
	if s.backtracker != nil {
		return s.backtracker.settle(s.tally)
	}
	o := model.Outcome{Sent: s.job.World.Networks[s.target].Train.Packets()}
	for ; s.parts != 0; s.parts &= s.parts - 1 {
		const words = block / 64 / 64 // in each part
		for word := range words {
			s.settleWord(words*bits.TrailingZeros64(s.parts)+word, end, &o)
		}
	}
	return nil
}

func (s *skipper) settleWord(word int, end int64, o *model.Outcome) {
	touched := s.touched[word]
	s.touched[word] = 0
	masks := s.masks[64*word:][:64]
	if bits.OnesCount64(touched) > 8 {
		k := s.base + int64(64*word)
		tally.AddMasks(s.tally, k, masks[:min(64, end-k)]) // the tally would take those after the end as perfect
		clear(masks)
		return
	}
	for ; touched != 0; touched &= touched - 1 {
		i := bits.TrailingZeros64(touched)
		o.Hit = masks[i : i+1]
		s.tally.Add(s.base+int64(64*word+i), o)
		masks[i] = 0
	}
}
