package sweep

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A table saves a long job what would otherwise be worked out for each meeting.
// It has an entry for each pair of kinds, and each range of delta that the cells allow.
//
// An entry holds the masks of the two events: the first in its low byte, and the second in its high byte.
// Where that does not do, it is an index into one of two lists.
type table struct {
	least   int64
	shift   uint
	kinds   int
	entries []uint16

	encounters []encounter // with positions or sync
	wide       [][2]uint64 // the masks of trains of over 8 packets
}

const (
	rangeBits = 12
	ranges    = 1 << rangeBits
	// unclear marks a range within which the answer changes. No true meeting has only one side hit.
	unclear = 0xFF00
)

func (t *table) at(m meeting) uint16 {
	return t.entries[(m.a.kind()*t.kinds+m.b.kind())*ranges+int((m.delta-t.least)>>(t.shift&63))]
}

// newTable returns nil where the trains are many, or long and in places, or the job has few pairs.
func newTable(l *layout, events float64) *table {
	const mostKinds = 32
	w, kinds := l.world, len(l.kinds)
	if kinds > mostKinds || w.MostPackets > 8 && w.Air != nil || events*l.channelRate*float64(l.cell) < float64(kinds*kinds*ranges/8) {
		return nil
	}
	span := int64(l.kinds[kinds-1].reach+2) * l.cell
	t := &table{least: -l.cell, shift: uint(bits.Len64(uint64(span / ranges))), kinds: kinds, entries: make([]uint16, kinds*kinds*ranges)}
	for pair := range kinds * kinds {
		ours, theirs := &l.kinds[pair/kinds], &l.kinds[pair%kinds]
		t.fill(t.entries[pair*ranges:][:ranges], ours, theirs, func(delta int64) uint16 {
			if w.Air != nil || w.Sync {
				t.encounters = append(t.encounters, encounterOf(ours, theirs, delta))
				return uint16(min(len(t.encounters)-1, unclear))
			}
			a, b := ours.Hits(theirs.Train, delta, medium.Total, 0), theirs.Hits(ours.Train, -delta, medium.Total, 0)
			if w.MostPackets > 8 {
				t.wide = append(t.wide, [2]uint64{a, b})
				return uint16(min(len(t.wide)-1, unclear))
			}
			return uint16(a | b<<8)
		})
	}
	return t
}

// fill writes the entries for one pair of kinds. It asks only once between two deltas at which the answer can change.
func (t *table) fill(entries []uint16, ours, theirs *kind, entryAt func(delta int64) uint16) {
	for p, start := range ours.Start {
		for q, other := range theirs.Start {
			for _, edge := range [...]int64{start - theirs.End[q], ours.End[p] - other, start + ours.sync - other, start - other - theirs.sync} {
				if i := (edge - t.least) >> t.shift; uint64(i) < ranges {
					entries[i] = unclear
				}
			}
		}
	}
	for from := 0; from < ranges; from++ {
		to := from
		for to < ranges && entries[to] != unclear {
			to++
		}
		if to > from {
			fill(entries[from:to], entryAt(t.least+int64(from)<<t.shift))
		}
		from = to
	}
}

// An encounter says what two events of up to 8 packets do to each other: to the first, and to the second.
type encounter [2]effect

// An effect says what one event suffers from another, where every packet that is sent and overlaps destroys.
type effect struct {
	hit      uint64 // byte q is the mask of the packets that the other's up to q hit
	bySender uint16 // the mask of those that its central hits, and above it that for its peripheral
	// If the other sends its packet culprit, this event loses sync and sends sent packets at most.
	sent, culprit uint8
}

// unharmed is the number of packets sent where sync is not lost.
const unharmed = 0xFF

func encounterOf(ours, theirs *kind, delta int64) encounter {
	return encounter{effectOn(ours, theirs, delta), effectOn(theirs, ours, -delta)}
}

func effectOn(ours, theirs *kind, delta int64) effect {
	e := effect{sent: unharmed}
	for p, start := range ours.Start {
		for q, other := range theirs.Start {
			if other += delta; other >= ours.End[p] || theirs.End[q]+delta <= start {
				continue
			}
			e.hit, e.bySender = e.hit|0x0101010101010101<<(8*q+p), e.bySender|1<<(q&1*8+p)
			// Only the first loss matters: if its culprit is not sent, no later one is.
			if ours.canLoseSync(p) && other < start+ours.sync && e.sent == unharmed {
				e.sent, e.culprit = uint8(p+1), uint8(q)
			}
		}
	}
	return e
}

// hitBy returns the packets that are hit when the other event sends that many.
func (e *effect) hitBy(sent uint8) uint8 { return uint8(e.hit >> (8 * (sent - 1) & 63)) }

// given returns the packets that are hit when the other's can do only that harm.
func (e *effect) given(harm harms) uint8 {
	hit := e.bySender & harmful[harm&15]
	return uint8(hit | hit>>8)
}

// harmful says which bits of an effect's bySender a harm lets through.
var harmful = func() (bySender [16]uint16) {
	for harm := range bySender {
		for bit, packets := range [4]uint16{0x0055, 0x5500, 0x00AA, 0xAA00} {
			bySender[harm] |= packets * uint16(harm>>bit&1)
		}
	}
	return bySender
}()

// Harms holds the harm to a meeting's first event in its low half, and to the second in its high half.
type harms uint8

func bothHarms(toFirst, toSecond medium.Harm) harms { return harms(toFirst | toSecond<<4) }

// A harmTable holds those for all pairs of networks.
type harmTable []harms

// newHarmTable returns nil where channels matter, the table would not fit the cache, or the job has few events.
func newHarmTable(w *model.World, events float64) harmTable {
	n := len(w.Networks)
	if w.Air == nil || w.Adjacent() || n > 1500 || events < float64(2*n*n) {
		return nil
	}
	t := make(harmTable, n*n)
	for i := range n {
		for j := range i {
			toI, toJ := w.Air.Mutual(i, j, 0, 0)
			t[i*n+j], t[j*n+i] = bothHarms(toI, toJ), bothHarms(toJ, toI)
		}
	}
	return t
}
