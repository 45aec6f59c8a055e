package sweep

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radix"
)

// With lost sync, an event ends when the start of a central's packet is hit. Pairs still serve. First packets are
// always sent, so they decide most events at once. The rest depend on whether an earlier packet was sent, and are
// decided in order of time. Only then are the meetings turned into masks.
type replies struct {
	layout     *layout
	passesOver bool    // see [unsettled]
	carried    []uint8 // by network: how many packets its last event in the slices so far has sent

	sent     []uint8 // by event of the slice: how many packets it sends, as far as is known
	listSent []uint8 // the same by event of the list
	doubted  []uint8 // by event of the list: 1 if it may yet send fewer

	encounters []encounter // those of the table, and then those worked out for this list
	tabled     int
	held       []heldMeeting
	threats    []threat
	times      []int64
	sorter     radix.Sorter
}

type heldMeeting struct {
	a, b, encounter uint32
}

// A threat says that one event sends only so many packets, if another sends a certain one.
type threat struct {
	victim, source uint32
	sent, culprit  uint8
}

// syncByPairs reports whether lost sync is all that w remembers, and [replies] can work it out.
func syncByPairs(w *model.World) bool {
	if !w.Sync || w.Latency || w.Radios > 0 || w.Air != nil || w.MostPackets > 8 {
		return false
	}
	for i := range w.Networks {
		n := &w.Networks[i]
		for p := 0; p < n.Train.Packets(); p += 2 {
			if n.Sync > n.Train.End[p]-n.Train.Start[p] {
				return false
			}
		}
	}
	return true
}

// canLoseSync reports whether a hit on the start of packet p silences any that follow.
func (k *kind) canLoseSync(p int) bool {
	return k.sync > 0 && p&1 == model.Central && p+1 < k.Packets()
}

func newReplies(l *layout, t *table) *replies {
	r := &replies{layout: l, carried: make([]uint8, len(l.world.Networks))}
	r.passesOver = l.crowding > 1 && !slices.ContainsFunc(l.kinds, func(k kind) bool { return k.Packets() == 1 })
	if t != nil {
		r.encounters, r.tabled = slices.Clip(t.encounters), len(t.encounters)
	}
	return r
}

// begin prepares for a slice.
func (r *replies) begin(s *slice) {
	r.sent = resize(r.sent, len(s.channels))
	first := 0
	for at, end := range s.ends {
		fill(r.sent[first:end], uint8(r.layout.kinds[at].Packets()))
		first = end
	}
	// An event that reaches into the slice was decided in an earlier one, which held all its neighbours.
	for i := range s.runs {
		if run := &s.runs[i]; run.k < run.counted {
			r.sent[run.first] = r.carried[i]
		}
	}
}

func (r *replies) beginList() {
	r.held, r.threats, r.encounters = r.held[:0], r.threats[:0], r.encounters[:r.tabled]
}

// hold keeps meetings for later, and notes what they do to the sync of their events.
func (p *pairs[M]) hold(met []meeting) {
	r, t := p.replies, p.table
	if r.passesOver {
		met = unsettled(met, r.listSent)
	}
	first := len(r.held)
	r.held = slices.Grow(r.held, len(met))[:first+len(met)]
	held := r.held[first:][:len(met)]
	for i, m := range met {
		a, b, number := m.a.index(), m.b.index(), uint32(unclear)
		if t != nil {
			number = uint32(t.at(m))
		}
		if number == unclear {
			number, r.encounters = uint32(len(r.encounters)), append(r.encounters, encounterOf(p.kindAt(m.a), p.kindAt(m.b), m.delta))
		}
		held[i].a, held[i].b, held[i].encounter = uint32(a), uint32(b), number
	}
	first = len(r.threats)
	r.threats = slices.Grow(r.threats, 2*len(met))
	r.threats = r.threats[:first+findThreats(r.threats[first:cap(r.threats)], held, r.encounters, r.listSent)]
}

// unsettled leaves out the meetings of two events that have both lost their first sync, since all is known of those.
//
//go:noinline
func unsettled(met []meeting, sent []uint8) []meeting {
	n := 0
	for _, m := range met {
		met[n] = m
		n += int(arith.Bit(sent[m.a.index()]|sent[m.b.index()] > 1))
	}
	return met[:n]
}

// findThreats carries out what first packets do, and lists the other threats.
//
//go:noinline
func findThreats(threats []threat, held []heldMeeting, encounters []encounter, sent []uint8) (n int) {
	take := func(victim, source uint32, e *effect) {
		later := uint32(arith.Bit(e.culprit > 0))
		sent[victim] = uint8(min(uint32(sent[victim]), uint32(e.sent)|-later))
		threats[n] = threat{victim, source, e.sent, e.culprit}
		n += int(later)
	}
	for _, m := range held {
		e := &encounters[m.encounter]
		take(m.a, m.b, &e[0])
		take(m.b, m.a, &e[1])
	}
	return n
}

// decide finds out which packets of the list are sent, and then which of them are hit.
func (p *pairs[M]) decide() {
	r := p.replies
	r.doubted = resize(r.doubted, len(p.events))
	clear(r.doubted)
	sent, doubted, open, n := r.listSent, r.doubted, r.threats, uint64(0)
	for _, t := range open {
		matters := arith.Bit(t.sent < sent[t.victim]) & arith.Bit(t.culprit < sent[t.source])
		doubted[t.victim] |= uint8(matters)
		open[n], n = t, n+matters
	}
	open, n = open[:n], 0
	for _, t := range open {
		waits := doubted[t.source]
		sent[t.victim] = uint8(min(uint32(sent[t.victim]), uint32(t.sent|-waits)))
		open[n], n = t, n+uint64(waits)
	}
	// Whether a packet is sent depends only on packets that start before it.
	r.times = resize(r.times, int(n))
	for i, t := range open[:n] {
		kind, _ := slices.BinarySearch(p.kindEnds, int(t.source)+1)
		r.times[i] = p.events[t.source].start + p.kinds[kind].Start[t.culprit]
	}
	r.sorter.Sort(r.times, 0, p.extent)
	for _, i := range r.sorter.Order {
		if t := open[i]; t.culprit < sent[t.source] {
			sent[t.victim] = min(sent[t.victim], t.sent)
		}
	}
	markHeld(p.listMasks, r.held, r.encounters, sent)
}

//go:noinline
func markHeld[M mask](masks []M, held []heldMeeting, encounters []encounter, sent []uint8) {
	sent = sent[:len(masks)]
	for _, m := range held {
		e := &encounters[m.encounter]
		masks[m.a] |= M(e[0].hitBy(sent[m.b]))
		masks[m.b] |= M(e[1].hitBy(sent[m.a]))
	}
}

// markUnsent sets the bits of the packets that are not sent, as if they had been hit, and keeps what the next slice needs.
func (p *pairs[M]) markUnsent() {
	r, first := p.replies, 0
	for at, end := range p.ends {
		var unsent [16]M // by the number sent, with the packet that lost sync
		for sent := 1; sent < p.kinds[at].Packets(); sent++ {
			unsent[sent] = M(1)<<p.kinds[at].Packets() - M(1)<<(sent-1)
		}
		masks := p.masks[first:end]
		for e, sent := range r.sent[first:end][:len(masks)] {
			masks[e] |= unsent[sent%16]
		}
		first = end
	}
	for i := range p.runs {
		if first, end := p.runs[i].within(); first < end {
			r.carried[i] = r.sent[end-1]
		}
	}
}

// unsent returns how many packets of some events of one train were not sent.
func (r *replies) unsent(first, end int, train *model.Train) int64 {
	n := (end - first) * train.Packets()
	for _, sent := range r.sent[first:end] {
		n -= int(sent)
	}
	return int64(n)
}
