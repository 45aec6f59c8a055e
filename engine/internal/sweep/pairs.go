package sweep

import (
	"context"
	"math"
	"sync"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A slice holds the events of a stretch of time, network by network, with those just outside that reach into it.
type slice struct {
	origin, extent int64   // all of them lie within this time
	runs           []run   // by network
	ends           []int   // by kind: the index after its last event
	channels       []uint8 // by event, like the next
	owners         []int32 // the network, where the table does not tell all

	list
	listOwners []int32
	metHarms   [mostPairs]harms
	rowSpace
	gridSpace
}

// A run is a network's part of a slice: its events from k on, at the indices from first on.
type run struct {
	k, counted, end int64 // events [counted, end) start within the stretch
	first, n        int
}

// within returns the indices of the events that start within the stretch.
func (r *run) within() (from, to int) {
	return r.first + int(r.counted-r.k), r.first + int(r.end-r.k)
}

var slicePool = sync.Pool{New: func() any { return new(slice) }}

// A mask has a bit for each packet of an event.
type mask interface{ uint8 | uint64 }

// A pairs sweep joins, for each event, the masks of the packets that each neighbour hits.
type pairs[M mask] struct {
	*layout
	*slice
	length    int64 // of the next slice
	byOwners  bool  // events need their owners
	masks     []M   // by event of the slice
	listMasks []M   // by event of the list: masks or rowMasks
	rowMasks  []M
	effort    int // the pairs since the last look at the context

	// Each of these is nil where it does not apply.
	grid    *grid
	table   *table
	harms   harmTable
	replies *replies
}

func newPairs[M mask](job *tally.Job) counter {
	w, l := job.World, newLayout(job.World)
	events := l.rate * float64(job.Window)
	shared := pairs[M]{layout: l, grid: newGrid(l), table: newTable(l, events), length: l.lengthFor(mostPaired)}
	if shared.byOwners = shared.table == nil || w.Air != nil; shared.table != nil {
		shared.harms = newHarmTable(w, events)
	}
	return func(ctx context.Context, s tally.Span, tallies []tally.Tally) error {
		p := shared
		p.slice = slicePool.Get().(*slice)
		defer slicePool.Put(p.slice)
		if err := p.begin(ctx, s.Lead); err != nil {
			return err
		}
		for from := s.Lead; from < s.To; {
			to := min(from+p.length, s.To)
			if err := p.findMasks(ctx, from, to); err != nil {
				return err
			}
			for slot, i := range job.Targets {
				r := &p.runs[i]
				first, end := r.within()
				tally.AddMasks(&tallies[slot], r.counted, p.masks[first:end])
				if w.Sync {
					tallies[slot].WereUnsent(p.replies.unsent(first, end, w.Networks[i].Train))
				}
			}
			if err := job.Step(ctx, float64(to-from)/float64(job.Window)); err != nil {
				return err
			}
			from = to
		}
		return nil
	}
}

const (
	// A slice has about so many events at most. Those that the grid settles need far less memory.
	mostPaired, mostSettled = 1 << 20, 1 << 22
	// With more than mostAtOnce, it is paired a channel at a time.
	mostAtOnce = 1 << 17
)

// lengthFor returns that of a slice with about that many events at most. Each network costs some time in each slice.
func (l *layout) lengthFor(most int) int64 {
	const eventsOfEach, least = 48, 1 << 14
	return max(sliceLength(l.rate, min(max(least, eventsOfEach*len(l.world.Networks)), most)), 4*l.world.LongestEvent)
}

// begin prepares for a first slice from a time on.
func (p *pairs[M]) begin(ctx context.Context, from int64) error {
	w := p.world
	p.runs, p.ends = resize(p.runs, len(w.Networks)), resize(p.ends, len(p.kinds))
	for i := range p.runs {
		p.runs[i].end = w.Networks[i].From(from) - int64(arith.Bit(w.Sync))
	}
	if !w.Sync {
		return nil
	}
	// The span begins at time 0 and history with event −1. The replies in between can decide later ones.
	for p.replies = newReplies(p.layout, p.table); ; {
		next := int64(math.MaxInt64)
		for i := range p.runs {
			next = min(next, w.Networks[i].Start(p.runs[i].end))
		}
		if next >= 0 {
			return nil
		}
		if err := p.findMasks(ctx, next, min(next+p.length, 0)); err != nil {
			return err
		}
	}
}

// findMasks fills the slice for [from, to), and finds the collided packets of its events.
func (p *pairs[M]) findMasks(ctx context.Context, from, to int64) (err error) {
	p.generate(from, to)
	p.masks = resize(p.masks, len(p.channels))
	if p.replies != nil {
		p.replies.begin(p.slice)
	}
	switch {
	case p.grid != nil:
		p.settle()
		err = p.collideByRows(ctx)
	case len(p.channels) > mostAtOnce && p.rows > 1:
		clear(p.masks)
		p.dealAll()
		err = p.collideByRows(ctx)
	default:
		p.listAll()
		err = p.collide(ctx)
	}
	if p.replies != nil {
		p.markUnsent()
	}
	return err
}

// generate finds the runs and channels of the slice that follows the last.
func (p *pairs[M]) generate(from, to int64) {
	w, total := p.world, 0
	p.origin, p.extent = from-w.LongestEvent, to-from+3*w.LongestEvent
	for at, k := range p.kinds {
		for _, i := range k.networks {
			n, r := &w.Networks[i], &p.runs[i]
			r.counted, r.end, r.first = r.end, max(n.From(to), -1), total // history begins with event −1
			r.k = max(r.counted-int64(arith.Bit(n.Start(r.counted-1)+k.Length > from)), -1)
			last := r.end
			for n.Start(last) < to+w.LongestEvent {
				last++
			}
			r.n = int(last - r.k)
			total += r.n
		}
		p.ends[at] = total
	}
	p.channels = resize(p.channels, total+model.Batch)[:total]
	for _, k := range p.kinds {
		for _, i := range k.networks {
			r := &p.runs[i]
			w.Networks[i].Hopping.Sequence(p.channels[r.first:r.first+r.n], r.k)
		}
	}
	if p.byOwners {
		p.owners = resize(p.owners, total)
		for i, r := range p.runs {
			fill(p.owners[r.first:][:r.n], int32(i))
		}
	}
}

// listAll makes one list of the whole slice.
func (p *pairs[M]) listAll() {
	p.events, p.kindEnds = resize(p.events, len(p.channels)+ahead)[:len(p.channels)], append(p.kindEnds[:0], p.ends...)
	if p.listMasks, p.listOwners = p.masks, p.owners; p.replies != nil {
		p.replies.listSent = p.replies.sent
	}
	rowStart := p.rowStarts(p.emptyRows(p.rows))
	for at, k := range p.kinds {
		for _, i := range k.networks {
			n, r := &p.world.Networks[i], &p.runs[i]
			link(p.events[r.first:][:r.n], p.channels[r.first:][:r.n], p.heads, &rowStart, p.scale, refTo(at, r.first), n.Start(r.k)-p.origin, n.Interval)
		}
	}
}

// emptyRows gives the list that many empty rows, and returns the cells in each.
func (p *pairs[M]) emptyRows(rows int) uint32 {
	cells := cellOf(p.extent, p.scale) + 3
	p.heads = resize(p.heads, rows*int(cells))
	clear(p.heads)
	return cells
}

func fill[T any](s []T, value T) {
	for i := range s[:min(len(s), 64)] {
		s[i] = value
	}
	for done := 64; done < len(s); done *= 2 {
		copy(s[done:], s[:done])
	}
}
