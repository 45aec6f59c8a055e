package tally

import (
	"cmp"
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// Whole is the total of a [Job]'s meter.
const Whole = 1 << 50

// A Job asks for the counts of some networks over a window.
type Job struct {
	World   *model.World
	Targets []int // the networks of interest, ascending
	Window  int64
	Cores   int
	Meter   *work.Meter // counts to Whole
	// Allowance, if set, is about the nanoseconds after which the job stops, and only says what the whole would take.
	Allowance float64
	Share     float64 // of that, if the job is only a part
}

// Step reports that a further share of the job is done, and whether to stop.
func (j *Job) Step(ctx context.Context, share float64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return j.Meter.Add(int64(share * cmp.Or(j.Share, 1) * Whole))
}

// Slots returns each network's index among the targets, or -1.
func (j *Job) Slots() []int32 {
	slots := make([]int32, len(j.World.Networks))
	for i := range slots {
		slots[i] = -1
	}
	for slot, i := range j.Targets {
		slots[i] = int32(slot)
	}
	return slots
}

// Divide cuts the window into up to that many spans, has count fill a tally for each
// target in each span, and returns the counts of the whole window.
func (j *Job) Divide(ctx context.Context, spans int, count func(ctx context.Context, s Span, tallies []Tally) error) ([]Counts, error) {
	var lead int64
	for _, i := range j.Targets {
		if n := &j.World.Networks[i]; n.Timeout > 0 {
			lead = max(lead, n.Timeout+2*n.Interval)
		}
	}
	// Spans must be long beside their lead, and their tallies must fit in memory.
	spans = max(1, min(spans, int(min(j.Window/(1+8*lead), 1<<20)), 1<<19/len(j.Targets)))
	parts := make([][]Tally, spans)
	err := work.Each(ctx, j.Cores, spans, func(ctx context.Context, _, part int) error {
		s := Span{From: j.Window / int64(spans) * int64(part), To: j.Window / int64(spans) * int64(part+1)}
		if s.Lead = max(0, s.From-lead); part == spans-1 {
			s.To = j.Window
		}
		tallies := make([]Tally, len(j.Targets))
		for slot, i := range j.Targets {
			tallies[slot] = New(&j.World.Networks[i], s)
		}
		parts[part] = tallies
		if err := count(ctx, s, tallies); err != nil {
			return err
		}
		for slot := range tallies {
			tallies[slot].Finish()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	counts := make([]Counts, len(j.Targets))
	for slot := range counts {
		for _, part := range parts[1:] {
			parts[0][slot].merge(&part[slot])
		}
		counts[slot] = parts[0][slot].Counts()
	}
	return counts, nil
}

// Spans returns how many spans suit a job of that many small steps: one when it is
// brief, and otherwise several for each core, so that no core waits long for another.
func (j *Job) Spans(steps float64) int {
	if j.Cores == 1 {
		return 1
	}
	return int(min(steps/100_000, float64(8*j.Cores)))
}
