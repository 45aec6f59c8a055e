package sweep

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLoopsEqualTheirPortableTwins(t *testing.T) {
	const kinds, rowCells, cell = 3, 100, 1000
	random := rand.New(rand.NewPCG(1, 2))
	table := &table{least: -cell, kinds: kinds, entries: make([]uint16, kinds*kinds*ranges)}
	for i := range table.entries {
		if table.entries[i] = uint16(random.Uint32()); random.IntN(8) == 0 {
			table.entries[i] = unclear
		}
	}
	for range 100 {
		var both [2]list
		var masks [2][]uint8
		n, rowStart := random.IntN(chunk/kinds), [256]uint32{0, rowCells}
		for i := range both {
			both[i].events, both[i].heads, masks[i] = make([]event, kinds*n, kinds*n+ahead), make([]ref, 2*rowCells), make([]uint8, kinds*n)
		}
		a, b := &both[0], &both[1]
		for kind := range kinds {
			channels := make([]uint8, n)
			for i := range channels {
				channels[i] = uint8(random.IntN(2))
			}
			start, interval := random.Int64N(cell), random.Int64N(cell)
			link(a.events[kind*n:], channels, a.heads, &rowStart, math.MaxUint64/cell, refTo(kind, kind*n), start, interval)
			portableLink(b.events[kind*n:], channels, b.heads, &rowStart, math.MaxUint64/cell, refTo(kind, kind*n), start, interval)
		}
		first := refTo(random.IntN(kinds), 0)
		got, want := pairNear(a.pairs[:], a.events, first, a.heads[1:]), portablePairNear(b.pairs[:], b.events, first, b.heads[1:])
		for again := true; again; {
			if !slices.Equal(a.events, b.events) || !slices.Equal(a.heads, b.heads) || !slices.Equal(a.pairs[:got], b.pairs[:want]) {
				t.Fatal("the events or pairs differ")
			}
			var gotMet, wantMet int
			again = got > 0
			got, gotMet = meetByTable(a.pairs[:got], a.events, masks[0], table, &a.met)
			want, wantMet = portableMeetByTable(b.pairs[:want], b.events, masks[1], table, &b.met)
			if !slices.Equal(masks[0], masks[1]) || !slices.Equal(a.met[:gotMet], b.met[:wantMet]) {
				t.Fatal("the masks or the undecided meetings differ")
			}
		}
	}
}
