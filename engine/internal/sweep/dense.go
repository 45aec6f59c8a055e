package sweep

import (
	"encoding/binary"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// In a dense crowd nearly every packet is hit, and most of them many times over. To find that out needs no pairs.
//
// Each channel gets a row of cells, one bit each. Every packet marks cells in whose last tick it is on the air,
// so a packet with a cell that was marked twice is surely hit. An event whose packets are all surely hit is
// settled. Only the others, and the events that may touch them, go on to be sorted and paired exactly.
type grid struct {
	shift      uint         // a cell is 1<<shift ticks long
	footprints []*footprint // by network
}

// A footprint gives the cells of a train as bits, counted from the cell in which it starts.
// It holds wherever in that cell the train starts.
type footprint struct {
	packets []uint64 // the cells that each packet marks
	marked  uint64   // all of those
	touched uint64   // the cells that the train may reach into
}

const (
	// A footprint is moved by up to 7 bits within a word, and may touch a cell more at each end.
	footprintCells = 64 - 7 - 2
	// denseFrom is how many events must be under way on a channel, on average, for the grid to repay its passes.
	denseFrom = 2
	// mostCellsPerEvent keeps the grid small where one train is far longer than the others.
	mostCellsPerEvent = 256
)

// Dense reports whether the sweep settles most events of w without pairing them.
func Dense(w *model.World) bool {
	if w.Air != nil || w.Sync || len(w.Networks) <= denseFrom || !ByPairs(w) {
		return false
	}
	underWay := 0.0
	for i := range w.Networks {
		n := &w.Networks[i]
		underWay += float64(n.Train.Length) / float64(n.Interval)
	}
	return underWay >= denseFrom*float64(rowsOf(w))
}

// newGrid returns nil where the crowd is not dense.
func newGrid(w *model.World) *grid {
	if !Dense(w) {
		return nil
	}
	// Cells are as long as the shortest packet allows, so that the planes stay in the cache.
	shortest := w.LongestEvent
	for i := range w.Networks {
		for p, start := range w.Networks[i].Train.Start {
			shortest = min(shortest, w.Networks[i].Train.End[p]-start)
		}
	}
	g := &grid{shift: uint(bits.Len64(uint64(max(w.LongestEvent/footprintCells, shortest/8)))), footprints: make([]*footprint, len(w.Networks))}
	if float64(rowsOf(w)) > mostCellsPerEvent*w.EventsPerTick()*float64(int64(1)<<g.shift) {
		return nil
	}
	known := map[*model.Train]*footprint{}
	for i := range w.Networks {
		train := w.Networks[i].Train
		if known[train] == nil {
			known[train] = newFootprint(train, 1<<g.shift)
		}
		g.footprints[i] = known[train]
	}
	return g
}

func newFootprint(t *model.Train, cell int64) *footprint {
	cells := func(from, to int64) uint64 { return (1<<to - 1) &^ (1<<from - 1) }
	f := &footprint{touched: cells(0, arith.CeilDiv(t.Length, cell)+1)}
	for p := range t.Start {
		marked := cells(arith.CeilDiv(t.Start[p], cell), t.End[p]/cell)
		f.packets, f.marked = append(f.packets, marked), f.marked|marked
	}
	return f
}

// A plane has a bit for each cell of the grid.
type plane []byte

func (p plane) word(cell uint32) []byte { return p[cell/8 : int(cell/8)+8 : int(cell/8)+8] }

// from returns the cells from that one on, at least 57 of them.
func (p plane) from(cell uint32) uint64 {
	return binary.LittleEndian.Uint64(p.word(cell)) >> (cell % 8)
}

// mark sets the given cells, counted from that one.
func (p plane) mark(cell uint32, cells uint64) {
	word := p.word(cell)
	binary.LittleEndian.PutUint64(word, binary.LittleEndian.Uint64(word)|cells<<(cell%8))
}

// settle writes the masks of the packets that are surely hit, and keeps only the keys that still need pairing.
// All events of the slice lie within the extent.
func (p *pairs[M]) settle(extent int64) {
	g := p.grid
	rowCells := uint32(extent>>g.shift) + 64
	size := p.rows*int(rowCells)/8 + 16
	p.planes = resize(p.planes, 2*size)
	clear(p.planes)
	once, twice := p.planes[:size], p.planes[size:]
	p.cells = resize(p.cells, len(p.starts))
	for e, start := range p.starts {
		p.cells[e] = uint32(p.channels[e])*rowCells + uint32(start>>(g.shift&63))
	}
	for i, r := range p.runs {
		markPackets(once, twice, p.cells[r.first:][:r.n], g.footprints[i].marked)
	}

	unsettled := once
	clear(unsettled)
	for i, r := range p.runs {
		findSureHits(p.masks[r.first:], unsettled, twice, p.cells[r.first:][:r.n], g.footprints[i])
	}
	kept := 0
	for i, r := range p.runs {
		kept += keepNear(p.keys[kept:], p.keys[r.first:], unsettled, p.cells[r.first:][:r.n], g.footprints[i].touched)
	}
	p.keys, p.spare = p.keys[:kept+1], p.spare[:kept]
}

//go:noinline
func markPackets(once, twice plane, cells []uint32, marked uint64) {
	for _, cell := range cells {
		twice.mark(cell, once.from(cell)&marked)
		once.mark(cell, marked)
	}
}

// findSureHits writes the masks, and marks what the events that stay unsettled may touch.
//
//go:noinline
func findSureHits[M uint8 | uint64](masks []M, unsettled, twice plane, cells []uint32, f *footprint) {
	all := M(1)<<len(f.packets) - 1
	for e, cell := range cells {
		shared, hit := twice.from(cell), M(0)
		for packet, marked := range f.packets {
			hit |= M(arith.Bit(shared&marked != 0)) << (packet & 63)
		}
		masks[e] = hit
		if hit != all {
			unsettled.mark(cell, f.touched)
		}
	}
}

// keepNear copies the keys of the events that may touch an unsettled one, and returns their number.
//
//go:noinline
func keepNear(kept, keys []key, unsettled plane, cells []uint32, touched uint64) (n int) {
	for e, cell := range cells {
		kept[n] = keys[e]
		n += int(arith.Bit(unsettled.from(cell)&touched != 0))
	}
	return n
}
