package method

import (
	"cmp"
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/groups"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
)

// leastApart is the number of events below which a job is over sooner than it is divided.
const leastApart = 2000

// A part is a group of networks that no other can affect, as a job of its own.
type part struct {
	tally.Job
	slots   []int // of its targets, among those of the whole
	devices []int // likewise
	events  int64
	answer
}

// partsOf returns the groups of a job that matter to its results, the largest first. It returns nil if all networks are one group.
func partsOf(job *tally.Job) []*part {
	w := job.World
	events := w.Events(job.Window)
	if events < leastApart || len(w.Networks) == 1 {
		return nil
	}
	all := groups.Of(w, events/4)
	if len(all) == 1 {
		return nil
	}
	var parts []*part
	slots, total := job.Slots(), int64(0)
	for _, members := range all {
		p := &part{Job: tally.Job{Window: job.Window, Meter: job.Meter}}
		for at, i := range members {
			if slots[i] >= 0 {
				p.Targets, p.slots = append(p.Targets, at), append(p.slots, int(slots[i]))
			}
		}
		if p.World, p.devices = w.Part(members); p.Targets != nil || w.Activities && p.devices != nil {
			p.events = p.World.Events(job.Window) + 1
			parts, total = append(parts, p), total+p.events
		}
	}
	for _, p := range parts {
		p.Share = float64(p.events) / float64(total)
		p.Allowance = job.Allowance * p.Share
		p.Cores = max(1, int(p.Share*float64(job.Cores)+0.5))
	}
	slices.SortStableFunc(parts, func(a, b *part) int { return cmp.Compare(b.events, a.events) })
	return parts
}

// countApart counts the parts of a job on all its cores. The method that it names is that of the largest.
func (s *Solver) countApart(ctx context.Context, job *tally.Job, parts []*part) (answer, error) {
	err := work.Each(ctx, job.Cores, len(parts), func(ctx context.Context, _, i int) (err error) {
		parts[i].answer, err = s.countWhole(ctx, &parts[i].Job)
		return err
	})
	if err != nil {
		return answer{}, err
	}
	whole := answer{counts: make([]tally.Counts, len(job.Targets)), used: parts[0].used}
	if job.World.Activities {
		whole.usage = make([]radio.Usage, job.World.Devices)
	}
	for _, p := range parts {
		whole.processed, whole.work = whole.processed+p.processed, whole.work+p.work
	}
	if slices.ContainsFunc(parts, func(p *part) bool { return p.counts == nil }) {
		return answer{work: whole.work}, nil
	}
	for _, p := range parts {
		for i, slot := range p.slots {
			whole.counts[slot] = p.counts[i]
		}
		for i, usage := range p.usage {
			whole.usage[p.devices[i]] = usage
		}
	}
	return whole, nil
}
