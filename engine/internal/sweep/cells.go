package sweep

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// A list holds events that are to be paired, and finds those that may overlap without sorting them.
//
// Each channel has a row of cells, which are about as long as an event. The events that start in one cell form a chain,
// from the last that was added to the first. An event is paired with those after it in its own chain,
// and with the whole chains of the later cells that it can reach into. So each pair comes up once.
type list struct {
	events   []event // kind by kind
	kindEnds []int   // by kind: the index after its last event
	heads    []ref   // by cell

	pairs [mostPairs]pair
	met   [mostPairs]meeting
}

const (
	// chunk is about how many events or pairs are worked on at once.
	chunk = 256
	// mostPairs is room for a chunk of pairs that wait, and for all that a chunk of events adds.
	mostPairs = 4 * chunk
	// ahead is how far the loops look ahead, to have memory fetched in time. Their lists need room for that.
	ahead = 16
)

type event struct {
	start int64 // from the slice's origin
	next  ref   // in its chain
	cell  uint32
}

// A ref names an event of the list, or is 0. It has the top bit set, then 7 bits of the event's kind, and its index.
type ref uint32

const indexBits, refKinds = 24, 128

func refTo(kind, index int) ref { return 1<<31 | ref(kind)<<indexBits | ref(index) }
func (r ref) index() int        { return int(r % (1 << indexBits)) }
func (r ref) kind() int         { return int(r >> indexBits % refKinds) }
func (r ref) count() int        { return int(r >> 31) }

// A pair is two events that may overlap.
type pair struct{ a, b ref }

// cellOf returns the cell of a time, where 2⁶⁴ ticks have that many cells.
func cellOf(time int64, scale uint64) uint32 {
	cell, _ := bits.Mul64(uint64(time), scale)
	return uint32(cell)
}

// pairFar pairs each of the events from first on with the head of a later cell, and returns the number of pairs.
// Like the other inner loops it is kept out of line, where it has all the registers to itself.
//
//go:noinline
func pairFar(pairs []pair, events []event, first ref, later []ref) (n int) {
	for i := range events {
		head := later[events[i].cell]
		pairs[n] = pair{first + ref(i), head}
		n += head.count()
	}
	return n
}

// gather moves pairs on along their chains, lists those that start less than the longest event apart,
// and returns how many there are of each.
//
//go:noinline
func gather(met []meeting, pairs []pair, events []event, longest int64) (left, n int) {
	for _, pair := range pairs {
		other := &events[pair.b.index()]
		delta := other.start - events[pair.a.index()].start
		met[n] = meeting{pair, delta}
		n += int(arith.Bit(uint64(delta+longest) < uint64(2*longest)))
		pairs[left].a, pairs[left].b = pair.a, other.next
		left += other.next.count()
	}
	return left, n
}
