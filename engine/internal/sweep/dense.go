package sweep

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// In a dense crowd nearly every packet is hit, and most of them many times over. To find that out needs no pairs.
//
// Each channel gets a row of short cells, one bit each. Every packet that is surely sent marks cells in whose last tick
// it is on the air, so a packet with a cell that was marked twice is surely hit. An event is settled when all its packets
// are, or when that happens within its first sync. Only the others, and the events that may touch them, are paired.
type grid struct {
	shift      uint        // a cell is 1<<shift ticks long
	footprints []footprint // by kind
}

// A footprint gives the cells of a train, counted from the cell in which it starts. It holds wherever in that cell the train starts.
type footprint struct {
	pieces  []piece
	sent    int  // how many packets a settled event sends. All of them are hit
	settles bool // each packet that has to be judged has cells for that
}

// A piece gives a part of a footprint as bits.
type piece struct {
	marked  uint64 // by the packets
	judged  uint64 // runs of cells with gaps between them. The event is settled if each has one that was marked twice
	touched uint64 // the cells that the train may reach into
}

const (
	// A piece is moved by up to 7 bits within a word, and needs one more above it.
	pieceCells, mostPieces = 56, 16
	// DenseFrom is how many events must be under way on a channel, on average, for the grid to be worth a try.
	DenseFrom = 2
	// mostCellsPerEvent keeps the grid small where one train is far longer than the others.
	mostCellsPerEvent = 512
)

// newGrid returns nil where the crowd is not dense, positions matter, or it could settle nothing.
func newGrid(l *layout) *grid {
	if l.world.Air != nil || l.crowding < DenseFrom {
		return nil
	}
	// Cells are as long as the packets and syncs allow, so that the planes stay in the cache.
	least := max(l.world.LongestEvent/(pieceCells*mostPieces), int64(float64(l.rows)/l.rate/mostCellsPerEvent))
	most, air, packets := l.world.LongestEvent, 0.0, 0.0
	for _, k := range l.kinds {
		for p, start := range k.Start {
			most, air, packets = min(most, (k.End[p]-start)/2), air+k.rate*float64(k.End[p]-start), packets+k.rate
		}
		if k.canLoseSync(0) && k.sync > least {
			most = min(most, k.sync)
		}
	}
	most = min(most, int64(air/packets/4))
	g := &grid{shift: uint(bits.Len64(uint64(max(most/2, least))))}
	for i := range l.kinds {
		g.footprints = append(g.footprints, newFootprint(&l.kinds[i], 1<<g.shift))
	}
	if !slices.ContainsFunc(g.footprints, func(f footprint) bool { return f.settles }) {
		return nil
	}
	return g
}

func newFootprint(k *kind, cell int64) footprint {
	reach := arith.CeilDiv(k.Length, cell) + 1
	f := footprint{pieces: make([]piece, arith.CeilDiv(reach, pieceCells)), sent: k.Packets(), settles: true}
	cells := func(piece int, from, to int64) uint64 {
		bit := func(cell int64) uint64 { return 1 << min(max(cell-int64(piece*pieceCells), 0), pieceCells) }
		return (bit(to) - 1) &^ (bit(from) - 1)
	}
	for i := range f.pieces {
		f.pieces[i].touched = cells(i, 0, reach)
	}
	if k.canLoseSync(0) {
		f.sent = 1
	}
	for p := range f.sent {
		from, to := arith.CeilDiv(k.Start[p], cell), k.End[p]/cell
		for i := range f.pieces {
			f.pieces[i].marked |= cells(i, from, to)
		}
		if k.canLoseSync(0) {
			to = k.sync / cell
		}
		// It is judged in the piece that has most of it.
		best, most := &f.pieces[0], uint64(0)
		for i := range f.pieces {
			if run := cells(i, from, to) &^ (f.pieces[i].judged << 1); bits.OnesCount64(run) > bits.OnesCount64(most) {
				best, most = &f.pieces[i], run
			}
		}
		best.judged, f.settles = best.judged|most, f.settles && most != 0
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

// forPiece returns the plane as that piece of a footprint sees it.
func (p plane) forPiece(piece int) plane { return p[piece*pieceCells/8:] }

// gridSpace is the part of a slice that only a dense crowd needs.
type gridSpace struct {
	planes plane
	cells  []uint32 // by event: where it starts in them
	near   []uint8  // by event: 1 if it may touch an unsettled one
	places []int32  // the indices of those
}

// settle writes the masks of the events that the grid settles, and deals out those that still need pairing.
func (p *pairs[M]) settle() {
	once, twice := p.placeOnGrid()
	p.eachPiece(func(from, to, i int, piece piece) {
		if piece.marked != 0 {
			markPackets(once.forPiece(i), twice.forPiece(i), p.cells[from:to], piece.marked)
		}
	})
	unsettled := once
	clear(unsettled)
	from, anyOpen := 0, false
	for kind, to := range p.ends {
		anyOpen = p.judge(&p.grid.footprints[kind], from, to, twice, unsettled) || anyOpen
		from = to
	}
	if p.places = p.places[:0]; anyOpen {
		p.near = resize(p.near, len(p.cells))
		clear(p.near)
		p.eachPiece(func(from, to, i int, piece piece) {
			findNear(p.near[from:to], unsettled.forPiece(i), p.cells[from:to], piece.touched)
		})
		p.places = placesOf(p.places, p.near)
	}
	p.dealSome(p.places)

	// Each slice shows what the grid is worth. With sync it always spares work, since settled events need not be held.
	// Where it leaves few events, far longer slices fit the memory.
	switch left := float64(len(p.places)) / float64(len(p.cells)); {
	case len(p.cells) < 1000:
	case (1-left)*p.crowding < 1 && p.replies == nil:
		p.grid, p.length = nil, p.lengthFor(mostPaired)
	case left < 0.1 && float64(p.rows)/p.rate < 16*float64(int64(1)<<p.grid.shift):
		p.length = p.lengthFor(mostSettled)
	}
}

// placeOnGrid finds the cell of each event, and returns two empty planes.
func (p *pairs[M]) placeOnGrid() (once, twice plane) {
	rowCells := uint32(p.extent>>p.grid.shift) + 2*pieceCells
	size := p.rows*int(rowCells)/8 + 16
	p.planes, p.cells = resize(p.planes, 2*size), resize(p.cells, len(p.channels))
	clear(p.planes)
	rowStart := p.rowStarts(rowCells)
	for i := range p.runs {
		n, r := &p.world.Networks[i], &p.runs[i]
		findCells(p.cells[r.first:], p.channels[r.first:][:r.n], &rowStart, n.Start(r.k)-p.origin, n.Interval, p.grid.shift)
	}
	return p.planes[:size], p.planes[size:]
}

// eachPiece calls do for each piece of each kind, with the indices of that kind's events.
func (p *pairs[M]) eachPiece(do func(from, to, i int, piece piece)) {
	from := 0
	for kind, to := range p.ends {
		for i, piece := range p.grid.footprints[kind].pieces {
			do(from, to, i, piece)
		}
		from = to
	}
}

// judge writes the masks of one kind's events, marks what the unsettled ones may touch, and reports whether there are any.
func (p *pairs[M]) judge(f *footprint, from, to int, twice, unsettled plane) (anyOpen bool) {
	masks, cells := p.masks[from:to], p.cells[from:to]
	if anyOpen = !f.settles; anyOpen {
		clear(masks)
	} else {
		fill(masks, M(1)<<f.sent-1)
	}
	for i, piece := range f.pieces {
		if f.settles && piece.judged != 0 {
			anyOpen = findUnsettled(masks, twice.forPiece(i), cells, piece.judged) || anyOpen
		}
	}
	for i, piece := range f.pieces {
		if anyOpen {
			markUnsettled(unsettled.forPiece(i), masks, cells, piece.touched)
		}
	}
	if p.replies != nil {
		sent := p.replies.sent[from:to]
		for e, mask := range masks {
			sent[e] = uint8(min(uint64(sent[e]), uint64(f.sent)|-arith.Bit(mask == 0)))
		}
	}
	return anyOpen
}

//go:noinline
func findCells(cells []uint32, channels []uint8, rowStart *[256]uint32, start, interval int64, shift uint) {
	cells, _ = cells[:len(channels)], rowStart[0]
	for e, channel := range channels {
		cells[e] = rowStart[channel] + uint32(start>>(shift&63))
		start += interval
	}
}

//go:noinline
func markPackets(once, twice plane, cells []uint32, marked uint64) {
	twice = twice[:len(once):len(once)]
	once = once[:len(once):len(once)]
	for _, cell := range cells {
		first, second, cells := once.word(cell), twice.word(cell), marked<<(cell%8)
		before := binary.LittleEndian.Uint64(first)
		binary.LittleEndian.PutUint64(first, before|cells)
		binary.LittleEndian.PutUint64(second, binary.LittleEndian.Uint64(second)|before&cells)
	}
}

// findUnsettled clears the masks of the events in which some run of judged cells has none marked twice, and reports whether there are any.
//
//go:noinline
func findUnsettled[M mask](masks []M, twice plane, cells []uint32, judged uint64) (anyOpen bool) {
	// Adding a run to any part of it carries into the gap above.
	gaps := judged << 1 &^ judged
	masks = masks[:len(cells)]
	for e, cell := range cells {
		if (twice.from(cell)&judged+judged)&gaps != gaps {
			masks[e], anyOpen = 0, true
		}
	}
	return anyOpen
}

//go:noinline
func markUnsettled[M mask](unsettled plane, masks []M, cells []uint32, touched uint64) {
	for e, mask := range masks {
		if mask == 0 {
			unsettled.mark(cells[e], touched)
		}
	}
}

//go:noinline
func findNear(near []uint8, unsettled plane, cells []uint32, touched uint64) {
	near = near[:len(cells)]
	for e, cell := range cells {
		near[e] |= uint8(arith.Bit(unsettled.from(cell)&touched != 0))
	}
}

// placesOf appends the indices at which near is 1.
func placesOf(places []int32, near []uint8) []int32 {
	for first := 0; first < len(near); first += chunk {
		n := len(places)
		places = slices.Grow(places, chunk)[:n+chunk]
		for e, is := range near[first:min(first+chunk, len(near))] {
			places[n] = int32(first + e)
			n += int(is)
		}
		places = places[:n]
	}
	return places
}
