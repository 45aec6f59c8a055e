package sweep

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A key places an event on a coarse grid, which has a row of cells for each channel:
//
//	bits 43–63  the cell in which it starts
//	bits 22–42  a cell past that in which it ends
//	bits  0–21  its index in the slice
//
// After sorting by cell, the events that an event may overlap follow it directly. The exact
// starts then decide, so the grid can be coarse enough to sort in two passes.
type key uint64

const (
	indexBits, cellBits = 22, 21
	cellShift           = indexBits + cellBits
	mostDigitBits       = 11 // in each pass of the sort
)

func (k key) index() int { return int(k & (1<<indexBits - 1)) }

// bound returns a number above the keys of all later events that k may overlap.
func (k key) bound() key { return k << cellBits }

// A slice holds the events of a stretch of time, network by network, with those just outside that reach into it.
type slice struct {
	runs     []run // by network
	starts   []int64
	owners   []int32
	channels []uint8

	keys, spare []key
	counts      [2]counts
	live        []int32
	met         [chunk]meeting

	planes plane    // for a dense crowd
	cells  []uint32 // where each event starts in them
}

// A run is a network's part of a slice: its events from k on, at the indices from first on.
type run struct {
	k, counted, end int64 // events [counted, end) start within the stretch
	first, n        int
}

var slicePool = sync.Pool{New: func() any { return new(slice) }}

// A pairs sweep joins, for each event, the masks of the packets that each neighbour hits.
type pairs[M uint8 | uint64] struct {
	*slice
	world *model.World
	rows  int
	masks []M

	// Each of these is nil where it does not apply.
	grid     *grid
	overlaps *overlapTable
	harms    harmTable
	mix      *mixTable
	replies  *replies
}

func newPairs[M uint8 | uint64](job *tally.Job) counter {
	w := job.World
	length := max(sliceLength(w, min(max(1<<14, 48*len(w.Networks)), 1<<19)), 4*w.LongestEvent)
	shared := pairs[M]{world: w, rows: rowsOf(w), grid: newGrid(w), overlaps: newOverlapTable(job), harms: newHarmTable(job)}
	if shared.overlaps == nil && !w.Sync {
		shared.mix = newMixTable(job)
	}
	return func(ctx context.Context, s tally.Span, tallies []tally.Tally) error {
		p := shared
		p.slice = slicePool.Get().(*slice)
		defer slicePool.Put(p.slice)
		if w.Sync { // the replies before time 0 can decide later ones
			p.replies = newReplies(w)
			longest := slices.MaxFunc(w.Networks, func(a, b model.Network) int { return cmp.Compare(a.Interval, b.Interval) })
			if err := p.findMasks(ctx, -longest.Interval, 0); err != nil {
				return err
			}
		}
		for from := s.Lead; from < s.To; from += length {
			to := min(from+length, s.To)
			if err := p.findMasks(ctx, from, to); err != nil {
				return err
			}
			for slot, i := range job.Targets {
				r := &p.runs[i]
				tally.AddMasks(&tallies[slot], r.counted, p.masks[r.first:][r.counted-r.k:r.end-r.k])
				if w.Sync {
					tallies[slot].WereUnsent(p.replies.unsent(r))
				}
			}
			if err := job.Step(ctx, float64(to-from)/float64(job.Window)); err != nil {
				return err
			}
		}
		return nil
	}
}

// findMasks fills the slice for [from, to), and finds the collided packets of its events.
func (p *pairs[M]) findMasks(ctx context.Context, from, to int64) error {
	w := p.world
	digitBits := p.generate(w, from, to, p.rows)
	p.masks = resize(p.masks, len(p.starts))
	clear(p.masks)
	if p.grid != nil {
		p.settle(to - from + 3*w.LongestEvent)
	}
	p.sort(digitBits)
	if p.overlaps == nil || w.Air != nil || w.Sync {
		p.noteOwners()
	}
	if !w.Sync {
		return p.collide(ctx)
	}
	p.replies.begin(len(p.starts))
	if err := p.collide(ctx); err != nil {
		return err
	}
	p.replies.decide(p.slice)
	markSent(p.masks, p.replies)
	return nil
}

// rowsOf returns one more than the highest channel in use.
func rowsOf(w *model.World) (rows int) {
	for i := range w.Networks {
		used := w.Networks[i].Hopping.Map.Used
		rows = max(rows, int(used[len(used)-1])+1)
	}
	return rows
}

// generate fills the slice for [from, to), and returns the bits in each of the two digits of a cell.
func (s *slice) generate(w *model.World, from, to int64, rows int) (digitBits int) {
	s.runs = resize(s.runs, len(w.Networks))
	total := 0
	for i := range s.runs {
		n := &w.Networks[i]
		r := run{counted: max(n.From(from), -1), end: n.From(to), first: total} // history begins with event −1
		r.k = max(r.counted-int64(arith.Bit(n.Start(r.counted-1)+n.Train.Length > from)), -1)
		last := r.end
		for n.Start(last) < to+w.LongestEvent {
			last++
		}
		r.n = int(last - r.k)
		s.runs[i], total = r, total+r.n
	}
	s.starts, s.channels = resize(s.starts, total), resize(s.channels, total+model.Batch)
	s.keys, s.spare = resize(s.keys, total+1), resize(s.spare, total)

	// About 32 cells for each event keep false neighbours rare and the counts small. A row also
	// covers the margins, so no event reaches into the next.
	digitBits = min(mostDigitBits, max(6, (bits.Len(uint(total))+5)/2))
	origin, extent := from-w.LongestEvent, to-from+3*w.LongestEvent
	if w.Adjacent() { // all channels share one row
		rows = 1
	}
	rowCells := 1 << min(2*digitBits, cellBits) / int64(rows)
	shift := bits.Len64(uint64(extent / (rowCells - 3)))
	for i := range s.runs {
		n, r := &w.Networks[i], &s.runs[i]
		n.Hopping.Sequence(s.channels[r.first:r.first+r.n], r.k)
		rest := key(n.Train.Length>>shift+2)<<indexBits | key(r.first)
		s.place(r, n.Start(r.k)-origin, n.Interval, rest, uint(shift), uint64(rowCells)*arith.Bit(rows > 1))
	}
	return digitBits
}

// place writes the keys and starts of one run.
//
//go:noinline
func (s *slice) place(r *run, start, interval int64, rest key, shift uint, rowCells uint64) {
	channels := s.channels[r.first:][:r.n]
	keys, starts := s.keys[r.first:][:r.n], s.starts[r.first:][:r.n]
	for i, channel := range channels {
		keys[i] = key(uint64(channel)*rowCells+uint64(start)>>(shift&63))*(1<<cellShift+1<<indexBits) + rest
		starts[i] = start
		start += interval
		rest++
	}
}

// noteOwners records each event's network.
func (s *slice) noteOwners() {
	s.owners = resize(s.owners, len(s.starts))
	for i, r := range s.runs {
		owners := s.owners[r.first:][:r.n]
		for at := range owners {
			owners[at] = int32(i)
		}
	}
}

// sort orders the keys by cell, lower digit first, and ends them with one that nothing reaches.
func (s *slice) sort(digitBits int) {
	keys, low, high := s.keys[:len(s.spare)], &s.counts[0], &s.counts[1]
	clear(low[:1<<digitBits])
	clear(high[:1<<digitBits])
	countDigits(keys, low, high, uint(digitBits))
	scatter(s.spare, keys, low, cellShift, 1<<digitBits)
	scatter(keys, s.spare, high, uint(cellShift+digitBits), 1<<digitBits)
	s.keys[len(keys)] = ^key(0)
}

type counts [1 << mostDigitBits]uint32

// The inner loops are kept out of line, where each has all the registers to itself.

//go:noinline
func countDigits(keys []key, low, high *counts, digitBits uint) {
	mask, shift := (key(1)<<digitBits-1)%key(len(low)), (cellShift+digitBits)&63
	_, _ = low[0], high[0]
	for _, k := range keys {
		low[k>>cellShift&mask]++
		high[k>>shift%key(len(high))]++
	}
}

//go:noinline
func scatter(to, from []key, counts *counts, shift uint, digits int) {
	var sum uint32
	for d, n := range counts[:digits] {
		counts[d], sum = sum, sum+n
	}
	mask := key(digits-1) % key(len(counts))
	shift &= 63
	for _, k := range from {
		digit := k >> shift & mask
		at := counts[digit]
		counts[digit], to[at] = at+1, k
	}
}
