package sweep

import (
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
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

// A mixTable gives the packets that two events lose to each other, for each pair of a few trains and by ranges of delta.
type mixTable struct {
	shift  uint
	trains int
	train  []uint8 // by network
	ranges [][mixRanges]losses
}

// Losses holds the mask of a meeting's first event in its low byte, and that of the second in its high byte.
type losses uint16

const (
	mixRanges, mostMixed = 1 << 11, 8
	// changing marks a range within which the losses change. No true meeting has only one side hit.
	changing losses = 0xFF
)

// newMixTable returns nil where the trains are many or long, positions matter, or the job is brief.
func newMixTable(job *tally.Job) *mixTable {
	w := job.World
	events := w.EventsPerTick() * float64(job.Window)
	if w.Air != nil || w.MostPackets > 8 || events < 32*mixRanges {
		return nil
	}
	t := &mixTable{shift: uint(bits.Len64(uint64(w.LongestEvent / (mixRanges / 2)))), train: make([]uint8, len(w.Networks))}
	var trains []*model.Train
	for i := range w.Networks {
		at := slices.Index(trains, w.Networks[i].Train)
		if at < 0 {
			at, trains = len(trains), append(trains, w.Networks[i].Train)
		}
		if at == mostMixed {
			return nil
		}
		t.train[i] = uint8(at)
	}
	if t.trains = len(trains); events < float64(32*mixRanges*t.trains*t.trains) {
		return nil
	}
	t.ranges = make([][mixRanges]losses, t.trains*t.trains)
	for pair := range t.ranges {
		a, b, ranges := trains[pair/t.trains], trains[pair%t.trains], &t.ranges[pair]
		for i := range ranges {
			ranges[i] = lossesOf(a, b, int64(i-mixRanges/2)<<t.shift)
		}
		for p := range a.Start {
			for q := range b.Start {
				ranges[(a.Start[p]-b.End[q])>>t.shift+mixRanges/2] = changing
				ranges[(a.End[p]-b.Start[q])>>t.shift+mixRanges/2] = changing
			}
		}
	}
	return t
}

func lossesOf(a, b *model.Train, delta int64) losses {
	return losses(a.Hits(b, delta, medium.Total, 0) | b.Hits(a, -delta, medium.Total, 0)<<8)
}
