package sweep

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A long job repays tables of what would otherwise be worked out for each meeting.

// An overlapTable gives the verdict on two events of one short train, by ranges of delta.
type overlapTable struct {
	outline model.Outline
	shift   uint
	ranges  [overlapRanges]verdict // the middle one starts at a delta of 0
}

const (
	overlapRanges = 1 << 12
	// unclear marks a range within which the verdict changes. No true verdict has only one side hit.
	unclear verdict = 0x0F
)

// newOverlapTable returns nil where the trains differ or are long, or the job is brief.
func newOverlapTable(job *tally.Job) *overlapTable {
	w := job.World
	train := w.Networks[0].Train
	if !short(w) || w.EventsPerTick()*float64(job.Window) < 8*overlapRanges {
		return nil
	}
	for i := range w.Networks {
		if w.Networks[i].Train != train {
			return nil
		}
	}
	t := &overlapTable{outline: train.Outline, shift: uint(bits.Len64(uint64(train.Length / (overlapRanges / 4))))}
	for i := range t.ranges {
		t.ranges[i] = t.exact(int64(i-overlapRanges/2) << t.shift)
	}
	for _, start := range train.Start {
		for _, end := range train.End {
			for _, edge := range []int64{start - end, end - start} {
				t.ranges[edge>>t.shift+overlapRanges/2] = unclear
			}
		}
	}
	return t
}

func (t *overlapTable) exact(delta int64) verdict {
	return bothWays[t.outline.Overlaps(&t.outline, delta)&15]
}

func (t *overlapTable) lookUp(verdicts *[chunk]verdict, met []meeting) {
	shift := t.shift & 63
	for n := range met {
		var v verdict
		if i := uint64(met[n].delta>>shift + overlapRanges/2); i < overlapRanges {
			v = t.ranges[i]
		}
		if v == unclear {
			v = t.exact(met[n].delta)
		}
		verdicts[n%chunk] = v
	}
}

// A harmTable holds the result of capture for all pairs of networks.
type harmTable []verdict

// newHarmTable returns nil where the table would not fit the cache, or the job is brief.
func newHarmTable(job *tally.Job) harmTable {
	w, n := job.World, len(job.World.Networks)
	if w.Air == nil || !short(w) || n > 1500 || w.EventsPerTick()*float64(job.Window) < float64(2*n*n) {
		return nil
	}
	t := make(harmTable, n*n)
	for i := range n {
		for j := range i {
			v := capture(w.Air, i, j)
			t[i*n+j], t[j*n+i] = v, v<<4|v>>4
		}
	}
	return t
}

//go:noinline
func (t harmTable) lookUp(verdicts *[chunk]verdict, met []meeting, owners []int32, networks int) {
	for n, m := range met {
		verdicts[n%chunk] &= t[int(owners[m.a])*networks+int(owners[m.b])]
	}
}
