package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// With lost sync, a peripheral does not reply when the start of the central's packet is hit. For trains of two
// packets, pairs still serve. First packets are always sent, so they decide most replies at once. The rest depend
// on an earlier reply, and are decided in order of time. Only then are the meetings turned into masks.
type replies struct {
	timings []syncTiming // by network
	carried []uint8      // by network: the state of its last event in the slices so far

	states  []uint8 // by event
	held    []heldMeeting
	threats []threat
}

// The bits of an event's state.
const (
	silent  = 1 // its reply is not sent
	doubted = 2 // that depends on another reply
)

type syncTiming struct {
	sync int64
	model.Outline
}

type heldMeeting struct {
	a, b    int32
	verdict verdict
}

// A threat says that the reply of one event, if it is sent, makes another lose sync.
type threat struct{ victim, source int32 }

// syncByPairs reports whether lost sync is all that w remembers, and [replies] can work it out.
func syncByPairs(w *model.World) bool {
	if !w.Sync || w.Latency || w.Radios > 0 || w.Air != nil || w.MostPackets > 2 {
		return false
	}
	for i := range w.Networks {
		if n := &w.Networks[i]; n.Sync > n.Train.FirstEnd {
			return false
		}
	}
	return true
}

func newReplies(w *model.World) *replies {
	r := &replies{timings: make([]syncTiming, len(w.Networks)), carried: make([]uint8, len(w.Networks))}
	for i := range w.Networks {
		n := &w.Networks[i]
		r.timings[i] = syncTiming{n.Sync, n.Train.Outline}
		if n.Sync == 0 || n.Train.Packets() == 1 {
			r.timings[i].sync = math.MinInt64 / 4 // nothing starts before that
		}
	}
	return r
}

// begin prepares for a slice of that many events.
func (r *replies) begin(events int) {
	r.states, r.held, r.threats = resize(r.states, events), r.held[:0], r.threats[:0]
	clear(r.states)
}

// hold keeps the meetings for later, and notes what they do to the sync of their events.
func (r *replies) hold(met []meeting, verdicts []verdict, owners []int32) {
	// hits is 1 when [start, end) overlaps [0, sync).
	hits := func(start, end, sync int64) uint64 { return uint64((start-sync)&-end) >> 63 }
	n, first := uint64(len(r.threats)), len(r.held)
	threats := slices.Grow(r.threats, 2*len(met))[:int(n)+2*len(met)]
	r.held = slices.Grow(r.held, len(met))[:first+len(met)]
	held, states := r.held[first:], r.states
	for i, m := range met {
		held[i] = heldMeeting{m.a, m.b, verdicts[i]}
		a, b := &r.timings[owners[m.a]], &r.timings[owners[m.b]]
		states[m.a] |= uint8(hits(m.delta, b.FirstEnd+m.delta, a.sync))
		states[m.b] |= uint8(hits(-m.delta, a.FirstEnd-m.delta, b.sync))
		threats[n] = threat{m.a, m.b}
		n += hits(b.SecondStart+m.delta, b.Length+m.delta, a.sync)
		threats[n] = threat{m.b, m.a}
		n += hits(a.SecondStart-m.delta, a.Length-m.delta, b.sync)
	}
	r.threats = threats[:n]
}

// decide finds out which replies of the slice are sent.
func (r *replies) decide(s *slice) {
	states := r.states
	// An event that reaches into the slice was decided in an earlier one, which held all its neighbours.
	const earlier = 4
	for i, run := range s.runs {
		if run.k < run.counted {
			states[run.first] = r.carried[i] | earlier
		}
	}
	n := uint64(0)
	for _, t := range r.threats {
		open := uint8(arith.Bit(states[t.victim]&(silent|earlier)|states[t.source]&silent == 0))
		states[t.victim] |= open * doubted
		r.threats[n], n = t, n+uint64(open)
	}
	open, n := r.threats[:n], 0
	for _, t := range open {
		waits := states[t.source] & doubted / doubted
		states[t.victim] |= silent &^ waits
		open[n], n = t, n+uint64(waits)
	}
	// A source's reply starts before its victim's would, so this order has every source decided in time.
	reply := func(e int32) int64 { return s.starts[e] + r.timings[s.owners[e]].SecondStart }
	slices.SortFunc(open[:n], func(a, b threat) int { return cmp.Compare(reply(a.victim), reply(b.victim)) })
	for _, t := range open[:n] {
		states[t.victim] |= silent &^ states[t.source]
	}
	for i, run := range s.runs {
		if run.counted < run.end {
			r.carried[i] = states[run.first+int(run.end-1-run.k)] & silent
		}
	}
}

// markSent writes the masks that the held meetings give. A silent event gets both bits, as if its reply had been hit.
func markSent[M uint8 | uint64](masks []M, r *replies) {
	// What is left of a verdict when the reply of its first event, its second, or both is not sent.
	left := [4]verdict{0xFF, 0x53, 0x35, 0x11}
	for e, state := range r.states {
		masks[e] = M(state&silent) * 3
	}
	for _, m := range r.held {
		v := m.verdict & left[r.states[m.a]&silent|r.states[m.b]&silent<<1]
		masks[m.a] |= M(hitPackets[v&15])
		masks[m.b] |= M(hitPackets[v>>4])
	}
}

// unsent returns how many of the events that a run counts had no reply.
func (r *replies) unsent(run *run) (n int64) {
	for _, state := range r.states[run.first:][run.counted-run.k : run.end-run.k] {
		n += int64(state & silent)
	}
	return n
}
