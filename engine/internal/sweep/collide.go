package sweep

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
)

// A meeting is a pair, of which b starts delta after a.
type meeting struct {
	pair
	delta int64
}

// collide finds the collided packets of the list's events, a chunk at a time.
func (p *pairs[M]) collide(ctx context.Context) (err error) {
	clear(p.listMasks)
	if p.replies != nil {
		p.replies.beginList()
	}
	// Meeting a pair moves it along its chain. What remains waits for the next chunk, so that no loop is short.
	waiting, first := 0, 0
	meetDownTo := func(most int) {
		for waiting > most && err == nil {
			if p.effort += waiting; p.effort > 1<<17 {
				p.effort, err = 0, ctx.Err()
			}
			waiting = p.meet(p.pairs[:waiting])
		}
	}
	for kind, end := range p.kindEnds {
		for ; first < end && err == nil; first = min(first+chunk, end) {
			events := p.events[first:min(first+chunk, end)]
			waiting += pairNear(p.pairs[waiting:], events, refTo(kind, first), p.heads[1:])
			meetDownTo(chunk)
			for later := 2; later <= p.kinds[kind].reach && err == nil; later++ {
				waiting += pairFar(p.pairs[waiting:], events, refTo(kind, first), p.heads[later:])
				meetDownTo(chunk)
			}
		}
	}
	if meetDownTo(0); p.replies != nil {
		p.decide()
	}
	return err
}

// meet marks what the events of some pairs do to each other.
// It replaces the pairs with those that follow in the chains, and returns their number.
func (p *pairs[M]) meet(pairs []pair) int {
	w := p.world
	if masks, narrow := any(p.listMasks).([]uint8); narrow && p.table != nil && w.Air == nil && !w.Sync {
		left, n := meetByTable(pairs, p.events, masks, p.table, &p.met)
		p.meetExactly(p.met[:n])
		return left
	}
	left, n := gather(p.met[:], pairs, p.events, w.LongestEvent)
	switch met := p.met[:n]; {
	case w.Sync:
		p.hold(met)
	case p.table != nil && w.Air != nil:
		p.meetExactly(p.meetInPlaces(met))
	case p.table != nil:
		p.meetExactly(p.meetWide(met))
	case w.MostPackets <= 2 && w.Air == nil:
		p.meetShort(met)
	default:
		p.meetExactly(met)
	}
	return left
}

// meetInPlaces serves positions by the table. It returns the meetings that the table cannot decide.
func (p *pairs[M]) meetInPlaces(met []meeting) (undecided []meeting) {
	// The harms come first, in a loop so short that many of its cache misses are under way at once.
	harms, owners, networks := p.metHarms[:len(met)], p.listOwners, len(p.world.Networks)
	if table := p.harms; table != nil {
		for n, m := range met {
			harms[n] = table[int(owners[m.a.index()])*networks+int(owners[m.b.index()])]
		}
	} else {
		for n, m := range met {
			harms[n] = bothHarms(p.harmsOf(m.pair))
		}
	}
	// Most pairs are too far apart to do any.
	n := 0
	for i, harm := range harms {
		met[n], harms[n] = met[i], harm
		n += int(arith.Bit(harm != 0))
	}
	masks, t, undecided := p.listMasks, p.table, met[:0]
	for i, m := range met[:n] {
		if number := t.at(m); number != unclear {
			e := &t.encounters[number]
			masks[m.a.index()] |= M(e[0].given(harms[i]))
			masks[m.b.index()] |= M(e[1].given(harms[i] >> 4))
		} else {
			undecided = append(undecided, m)
		}
	}
	return undecided
}

// meetWide serves trains of over 8 packets by the table. It returns the meetings that the table cannot decide.
func (p *pairs[M]) meetWide(met []meeting) (undecided []meeting) {
	masks, t, undecided := p.listMasks, p.table, met[:0]
	for _, m := range met {
		if number := t.at(m); number != unclear {
			masks[m.a.index()] |= M(t.wide[number][0])
			masks[m.b.index()] |= M(t.wide[number][1])
		} else {
			undecided = append(undecided, m)
		}
	}
	return undecided
}

// meetShort needs no table for trains of up to two packets, where every overlap is a collision.
func (p *pairs[M]) meetShort(met []meeting) {
	masks, owners, networks := p.listMasks, p.listOwners, p.world.Networks
	for _, m := range met {
		a, b := m.a.index(), m.b.index()
		losses := shortLosses[networks[owners[a]].Train.Overlaps(&networks[owners[b]].Train.Outline, m.delta)&15]
		masks[a] |= M(losses[0])
		masks[b] |= M(losses[1])
	}
}

// shortLosses has the masks of two short events, by which of their packets overlap.
var shortLosses = func() (losses [16][2]uint8) {
	for overlaps := range medium.Total + 1 {
		losses[overlaps] = [2]uint8{uint8(overlaps.Packets()), uint8(overlaps.Mirror().Packets())}
	}
	return losses
}()

// meetExactly serves all trains and positions. Two events of one network never overlap, so they need no test.
func (p *pairs[M]) meetExactly(met []meeting) {
	for _, m := range met {
		if toA, toB := p.harmsOf(m.pair); toA|toB != 0 {
			a, b := m.a.index(), m.b.index()
			ours, theirs := p.kindAt(m.a).Train, p.kindAt(m.b).Train
			p.listMasks[a] |= M(ours.Hits(theirs, m.delta, toA, 0))
			p.listMasks[b] |= M(theirs.Hits(ours, -m.delta, toB, 0))
		}
	}
}

func (p *pairs[M]) harmsOf(m pair) (toA, toB medium.Harm) {
	air, a, b := p.world.Air, m.a.index(), m.b.index()
	switch {
	case air == nil:
		return medium.Total, medium.Total
	case air.Adjacent: // then the list is the whole slice
		return air.Mutual(int(p.listOwners[a]), int(p.listOwners[b]), p.channels[a], p.channels[b])
	}
	return air.Mutual(int(p.listOwners[a]), int(p.listOwners[b]), 0, 0)
}

// kindAt returns the kind of an event of the list.
func (p *pairs[M]) kindAt(e ref) *kind {
	if len(p.kinds) > refKinds {
		return &p.kinds[p.kindOf[p.listOwners[e.index()]]]
	}
	return &p.kinds[e.kind()]
}
