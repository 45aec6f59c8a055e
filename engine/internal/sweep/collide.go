package sweep

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// collide tries each event against its next neighbour, then those that reached it against their second, and so on.
func (p *pairs[M]) collide(ctx context.Context) error {
	p.live = resize(p.live, len(p.keys))
	live := reachNext(p.live, p.keys)
	for distance := 1; len(live) > 0; distance++ {
		kept := 0
		for done := 0; done < len(live); done += chunk {
			met := p.met[:min(chunk, len(live)-done)]
			kept += gather(met, live[kept:], live[done:], p.keys, p.keys[distance:], p.starts)
			switch {
			case p.mix != nil:
				p.meetMixed(met)
			case short(p.world):
				p.meetShort(met)
			default:
				p.meet(met)
			}
		}
		live = live[:kept]
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// reachNext lists the keys that may overlap the one that follows.
//
//go:noinline
func reachNext(live []int32, keys []key) []int32 {
	n, bound := uint64(0), keys[0].bound()
	for i, k := range keys[1:] {
		live[n] = int32(i)
		n += arith.Bit(k < bound)
		bound = k.bound()
	}
	return live[:n]
}

// A meeting is two events, by their indices in the slice, of which b starts delta after a.
type meeting struct {
	a, b  int32
	delta int64
}

// chunk is how many meetings are worked on at once.
const chunk = 512

// gather pairs keys[i] with later[i] for each i in live, and writes those that also reach later[i+1] to still.
func gather(met []meeting, still, live []int32, keys, later []key, starts []int64) (kept int) {
	for n, i := range live[:len(met)] {
		k, next := keys[i], later[i:int(i)+2]
		a, b := k.index(), next[0].index()
		met[n] = meeting{int32(a), int32(b), starts[b] - starts[a]}
		still[kept] = i
		kept += int(arith.Bit(next[1] < k.bound()))
	}
	return kept
}

// meet marks what the events do to each other. Two of one network never overlap, so they need no test.
func (p *pairs[M]) meet(met []meeting) {
	w := p.world
	for _, m := range met {
		u, v := int(p.owners[m.a]), int(p.owners[m.b])
		if toU, toV := w.Air.Mutual(u, v, p.channels[m.a], p.channels[m.b]); toU|toV != 0 {
			s, t := w.Networks[u].Train, w.Networks[v].Train
			p.masks[m.a] |= M(s.Hits(t, m.delta, toU, 0))
			p.masks[m.b] |= M(t.Hits(s, -m.delta, toV, 0))
		}
	}
}

// short reports whether all trains have two packets at most, and only meet on one channel.
func short(w *model.World) bool { return w.MostPackets <= 2 && !w.Adjacent() }

// meetShort is meet for such trains, in stages that each keep to the registers.
func (p *pairs[M]) meetShort(met []meeting) {
	var verdicts [chunk]verdict
	if p.overlaps != nil {
		p.overlaps.lookUp(&verdicts, met)
	} else {
		overlap(&verdicts, met, p.owners, p.world.Networks)
	}
	if p.harms != nil {
		p.harms.lookUp(&verdicts, met, p.owners, len(p.world.Networks))
	} else if air := p.world.Air; air != nil {
		for n, m := range met {
			verdicts[n] &= capture(air, int(p.owners[m.a]), int(p.owners[m.b]))
		}
	}
	if p.replies != nil {
		p.replies.hold(met, verdicts[:len(met)], p.owners)
	} else {
		mark(p.masks, verdicts[:len(met)], met)
	}
}

//go:noinline
func mark[M uint8 | uint64](masks []M, verdicts []verdict, met []meeting) {
	for n, v := range verdicts[:len(met)] {
		masks[met[n].a] |= M(hitPackets[v&15])
		masks[met[n].b] |= M(hitPackets[v>>4])
	}
}

// A verdict holds the harm to a meeting's first event in its low half, and to the second in its high half.
type verdict uint8

var hitPackets, bothWays = func() (packets [16]uint8, both [16]verdict) {
	for h := range medium.Total + 1 {
		packets[h], both[h] = uint8(h.Packets()), verdict(h|h.Mirror()<<4)
	}
	return packets, both
}()

func overlap(verdicts *[chunk]verdict, met []meeting, owners []int32, networks []model.Network) {
	for n, m := range met {
		ours, theirs := networks[owners[m.a]].Train, networks[owners[m.b]].Train
		verdicts[n%chunk] = bothWays[ours.Overlaps(&theirs.Outline, m.delta)&15]
	}
}

func capture(air *medium.Air, i, j int) verdict {
	ours, theirs := air.Mutual(i, j, 0, 0)
	return verdict(ours | theirs<<4)
}

// meetMixed is meet for the trains of a table.
func (p *pairs[M]) meetMixed(met []meeting) {
	t, owners, masks := p.mix, p.owners, p.masks
	for _, m := range met {
		u, v := owners[m.a], owners[m.b]
		var lost losses
		if i := uint64(m.delta>>(t.shift&63) + mixRanges/2); i < mixRanges {
			lost = t.ranges[int(t.train[u])*t.trains+int(t.train[v])][i]
		}
		if lost == changing {
			lost = lossesOf(p.world.Networks[u].Train, p.world.Networks[v].Train, m.delta)
		}
		masks[m.a] |= M(lost & 0xFF)
		masks[m.b] |= M(lost >> 8)
	}
}
