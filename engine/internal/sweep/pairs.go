package sweep

import (
	"context"
	"math/bits"
	"sync"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A key places an event on a coarse grid, which has a row of cells for each channel:
//
//	bits 42–63  the cell in which it starts
//	bits 22–41  at most how many cells further on it ends
//	bits  0–21  its index in the slice
//
// After sorting by cell, the events that an event may overlap follow it directly. The exact
// starts then decide, so the grid can be coarse enough to sort in two passes.
type key uint64

const (
	indexBits, reachBits = 22, 20
	cellShift            = indexBits + reachBits
	digitBits            = 11 // at most, in each pass of the sort
)

func (k key) index() int { return int(k & (1<<indexBits - 1)) }

// bound returns a number that is above the keys of all events that k may overlap, and at most those of all later ones.
func (k key) bound() key { return (k>>cellShift + k>>indexBits&(1<<reachBits-1) + 1) << cellShift }

// A slice holds the events of a stretch of time, network by network, with those just outside that reach into it.
type slice struct {
	runs     []run // by network
	starts   []int64
	owners   []int32
	channels []uint8

	keys, spare []key
	counts      [2][1 << digitBits]int32
	live        []int32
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
	masks []M
}

func newPairs[M uint8 | uint64](job *tally.Job) counter {
	w := job.World
	length := max(sliceLength(w, min(max(1<<14, 32*len(w.Networks)), 1<<19)), 4*w.LongestEvent)
	rows := 0
	for i := range w.Networks {
		used := w.Networks[i].Hopping.Map.Used
		rows = max(rows, int(used[len(used)-1])+1)
	}
	return func(ctx context.Context, s tally.Span, tallies []tally.Tally) error {
		p := pairs[M]{slice: slicePool.Get().(*slice), world: w}
		defer slicePool.Put(p.slice)
		for from := s.Lead; from < s.To; from += length {
			to := min(from+length, s.To)
			p.sort(p.generate(w, from, to, rows))
			p.masks = resize(p.masks, len(p.starts))
			clear(p.masks)
			if err := p.collide(ctx); err != nil {
				return err
			}
			for slot, i := range job.Targets {
				r := &p.runs[i]
				tally.AddMasks(&tallies[slot], r.counted, p.masks[r.first:][r.counted-r.k:r.end-r.k])
			}
			if err := job.Step(ctx, float64(to-from)/float64(job.Window)); err != nil {
				return err
			}
		}
		return nil
	}
}

// generate fills the slice for [from, to), counts the digits of the keys, and returns the bits of the lower one.
func (s *slice) generate(w *model.World, from, to int64, rows int) (lowBits int) {
	s.runs = resize(s.runs, len(w.Networks))
	total := 0
	for i := range s.runs {
		n := &w.Networks[i]
		r := run{counted: n.From(from), end: n.From(to), first: total}
		r.k = r.counted - int64(arith.Bit(n.Start(r.counted-1)+n.Train.Length > from))
		last := r.end
		for n.Start(last) < to+w.LongestEvent {
			last++
		}
		r.n = int(last - r.k)
		s.runs[i], total = r, total+r.n
	}
	s.starts, s.owners, s.channels = resize(s.starts, total), resize(s.owners, total), resize(s.channels, total+model.Batch)
	s.keys, s.spare = resize(s.keys, total+1), resize(s.spare, total)

	// About 32 cells for each event keep false neighbours rare and the counts small. A row also
	// covers the margins, so no event reaches into the next.
	lowBits = min(digitBits, max(6, (bits.Len(uint(total))+5)/2))
	origin, extent := from-w.LongestEvent, to-from+3*w.LongestEvent
	rowCells := min(1<<(2*lowBits)/int64(rows), 1<<reachBits)
	shift := bits.Len64(uint64(extent / (rowCells - 3)))
	clear(s.counts[0][:1<<lowBits])
	clear(s.counts[1][:1<<lowBits])
	for i := range s.runs {
		n, r := &w.Networks[i], &s.runs[i]
		n.Hopping.Sequence(s.channels[r.first:r.first+r.n], r.k)
		rest := key(n.Train.Length>>shift+1)<<indexBits | key(r.first)
		s.place(r, int32(i), n.Start(r.k)-origin, n.Interval, rest, uint(shift), uint64(rowCells))
	}
	low, high, mask := &s.counts[0], &s.counts[1], key(1)<<lowBits-1
	for _, k := range s.keys[:total] {
		low[k>>cellShift&mask%(1<<digitBits)]++
		high[k>>((cellShift+lowBits)&63)%(1<<digitBits)]++
	}
	return lowBits
}

// place writes the keys and starts of one run.
func (s *slice) place(r *run, owner int32, start, interval int64, rest key, shift uint, rowCells uint64) {
	channels := s.channels[r.first:][:r.n]
	keys, starts, owners := s.keys[r.first:][:r.n], s.starts[r.first:][:r.n], s.owners[r.first:][:r.n]
	for i, channel := range channels {
		keys[i] = key(uint64(channel)*rowCells+uint64(start)>>(shift&63))<<cellShift | rest
		starts[i], owners[i] = start, owner
		start += interval
		rest++
	}
}

// sort orders the keys by cell, lower digit first, and ends them with one that nothing reaches.
func (s *slice) sort(lowBits int) {
	keys := s.keys[:len(s.spare)]
	scatter(s.spare, keys, &s.counts[0], cellShift, 1<<lowBits)
	scatter(keys, s.spare, &s.counts[1], uint(cellShift+lowBits), 1<<lowBits)
	s.keys[len(keys)] = ^key(0)
}

func scatter(to, from []key, counts *[1 << digitBits]int32, shift uint, digits int) {
	var sum int32
	for d, n := range counts[:digits] {
		counts[d], sum = sum, sum+n
	}
	mask := key(digits-1) % (1 << digitBits)
	for _, k := range from {
		at := &counts[k>>(shift&63)&mask]
		to[*at] = k
		*at++
	}
}

// collide tries each event against its next neighbour, then those that reached it against their second, and so on.
func (p *pairs[M]) collide(ctx context.Context) error {
	keys := p.keys
	p.live = resize(p.live, len(keys))
	live, n := p.live, uint64(0)
	for i, k := range keys[:len(keys)-1] {
		live[n] = int32(i)
		n += arith.Bit(keys[i+1] < k.bound())
	}
	for distance := 1; n > 0; distance++ {
		live = live[:n]
		if p.world.MostPackets <= 2 {
			p.meetShort(live, keys[distance:])
		} else {
			p.meet(live, keys[distance:])
		}
		n = 0
		for _, i := range live {
			live[n] = i
			n += arith.Bit(keys[int(i)+distance+1] < keys[i].bound())
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// meet marks what the events keys[i] and later[i] do to each other, for each i in live.
func (p *pairs[M]) meet(live []int32, later []key) {
	w := p.world
	for _, i := range live {
		a, b := p.keys[i].index(), later[i].index()
		u, v, delta := int(p.owners[a]), int(p.owners[b]), p.starts[b]-p.starts[a]
		s, t := w.Networks[u].Train, w.Networks[v].Train
		p.masks[a] |= M(s.Hits(t, delta, w.Air.Harm(u, v, 0, 0), 0))
		p.masks[b] |= M(t.Hits(s, -delta, w.Air.Harm(v, u, 0, 0), 0))
	}
}

// meetShort is meet for trains of up to two packets. Two events of one network never overlap, so they need no test.
func (p *pairs[M]) meetShort(live []int32, later []key) {
	networks, air := p.world.Networks, p.world.Air
	keys, owners, starts, masks := p.keys, p.owners, p.starts, p.masks
	for _, i := range live {
		a, b := keys[i].index(), later[i].index()
		u, v := int(owners[a]), int(owners[b])
		ours := networks[u].Train.Overlaps(&networks[v].Train.Outline, starts[b]-starts[a])
		theirs := ours.Mirror()
		if air != nil {
			ours, theirs = ours&air.Harm(u, v, 0, 0), theirs&air.Harm(v, u, 0, 0)
		}
		masks[a] |= M(ours.Packets())
		masks[b] |= M(theirs.Packets())
	}
}
