package study

import (
	"cmp"
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/private/keep"
)

// A ledger holds what the trials of each point come to, and makes the summaries. Of a large sweep it holds no more than its level asks for.
type ledger struct {
	level     keep.Level
	totals    []total
	sweep     []Axis
	groupsAt  func(point int) (groups []group, closedForms func() []float64)
	summaries []Summary // of the finished points, or only of the notable ones
	thinAt    int       // the length at which they are next thinned out
	packer    packer
}

// A sweep with more summaries of networks than mostKept is large. Only tests change it.
var mostKept = 10_000

// levelFor returns the level for a study with so many points, and summaries of networks.
func levelFor(ctx context.Context, points, summaries int) keep.Level {
	if points > 1 && summaries > mostKept {
		return keep.Choose(ctx)
	}
	return keep.All
}

// add takes over some trials of a point.
func (l *ledger) add(point int, part total) {
	t := &l.totals[point]
	*t = l.packer.unpacked(*t)
	t.merge(part)
}

// setAside frees what it can of a point that will get more trials later.
func (l *ledger) setAside(point int) {
	if l.level != keep.All {
		l.packer.pack(&l.totals[point])
	}
}

func (l *ledger) summarise(list []Summary, point int, t *total) []Summary {
	groups, closedForms := l.groupsAt(point)
	return summarise(list, pointOf(l.sweep, point), t, groups, closedForms)
}

// finishEarly frees the memory of a point of a large sweep as soon as it has all its trials. Points may come in any order.
func (l *ledger) finishEarly(point int) {
	if l.level != keep.All {
		l.finish(point)
	}
}

func (l *ledger) finish(point int) {
	t := &l.totals[point]
	if t.finished {
		return
	}
	open := l.packer.unpacked(*t)
	t.finished, l.summaries = true, l.summarise(l.summaries, point, &open)
	t.estimated, t.empty = open.doubtfulTrials()
	if l.level == keep.Packed && t.packed.IsZero() {
		l.packer.pack(t)
	} else if l.level != keep.Packed {
		t.groups, t.worst, t.packed = nil, nil, keep.Record{}
	}
	if l.level != keep.All && len(l.summaries) >= l.thinAt {
		l.thin()
	}
}

func (l *ledger) thin() {
	slices.SortStableFunc(l.summaries, func(a, b Summary) int { return cmp.Compare(a.Point.Index, b.Point.Index) })
	notable := (&Result{Sweep: l.sweep, Summaries: l.summaries}).notablePoints()
	l.summaries = slices.DeleteFunc(l.summaries, func(s Summary) bool { return !notable[s.Point.Index] })
	l.thinAt = 2*len(l.summaries) + mostKept/10
}

// close finishes all points, and returns their summaries.
func (l *ledger) close() []Summary {
	if l.level == keep.All {
		n := 0
		for i := range l.totals {
			n += len(l.totals[i].groups) + count(l.totals[i].worst != nil)
		}
		l.summaries = make([]Summary, 0, n)
	}
	for point := range l.totals {
		l.finish(point)
	}
	if l.level != keep.All {
		l.thin()
	}
	return l.summaries
}

// unpack yields every summary of a ledger at the level [keep.Packed]. Each is valid until the next.
func (l *ledger) unpack(yield func(*Summary) bool) {
	var list []Summary
	for point := range l.totals {
		t := l.packer.unpacked(l.totals[point])
		list = l.summarise(list[:0], point, &t)
		for i := range list {
			if !yield(&list[i]) {
				return
			}
		}
	}
}
