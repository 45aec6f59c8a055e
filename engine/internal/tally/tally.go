// Package tally turns the outcomes of events into counts, outages and drops.
// Tallies of neighbouring stretches of time can be merged, which lets the
// methods divide a window among cores without changing any figure.
package tally

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A Tally counts the events [First, End) of one network. It must be told, in order, of all
// events in [Begin, End) that did not go perfectly. Those before First only set the supervision timers.
type Tally struct {
	Begin, First, End int64

	Collided, Blocked, Lost, Asleep int64 // events
	// Packets: those collided, those kept off the air, those due but not received, and those not due.
	PacketsCollided, Unsent, Undelivered, Waived int64

	Outages, Longest, LongestAt int64 // LongestAt is an event's number
	head                        int64 // the length of the outage that starts at First
	runStart, runEnd            int64 // the latest outage

	network *model.Network
	timers  *supervision // nil without a timeout
}

// A Span is a stretch of time to count, [From, To), with the time from which to look at events.
type Span struct {
	Lead, From, To int64
}

// New returns an empty tally of a network's events in a span.
func New(n *model.Network, s Span) Tally {
	t := Tally{network: n, First: n.From(s.From), End: n.From(s.To)}
	t.Begin, t.runStart, t.runEnd = t.First, t.First, t.First
	if n.Timeout > 0 {
		t.Begin = n.From(s.Lead)
		t.timers = newSupervision(n, t.Begin, s)
	}
	return t
}

// Add records the outcome of event k. It ignores events outside [Begin, End).
func (t *Tally) Add(k int64, o *model.Outcome) {
	hits := o.Hits()
	if k < t.Begin || k >= t.End || hits == 0 && o.Grant == model.Granted {
		return
	}
	if t.timers != nil {
		t.timers.add(k, o)
	}
	if k < t.First {
		return
	}
	packets := int64(t.network.Train.Packets())
	missing := packets - int64(o.Sent)
	t.Collided += min(hits, 1)
	t.PacketsCollided += hits
	switch {
	case o.Grant == model.Asleep:
		t.Asleep++
		t.Waived += missing
	case o.Grant.Blocked():
		t.Blocked++
		t.Unsent += missing
		t.Undelivered += packets
	default:
		t.Unsent += missing
		t.Undelivered += missing + hits
	}
	if hits > 0 || o.Grant.Blocked() {
		t.Lost++
		t.lose(k, k+1)
	}
}

// lose records that the events [from, to) were lost.
func (t *Tally) lose(from, to int64) {
	if from != t.runEnd || t.runStart == t.runEnd {
		t.runStart = from
		t.Outages++
	}
	t.runEnd = to
	if to-t.runStart > t.Longest {
		t.record(t.runStart, to)
	}
}

// record notes the longest outage so far. One that starts at First is always that, while it lasts.
func (t *Tally) record(from, to int64) {
	t.Longest, t.LongestAt = to-from, from
	if from == t.First {
		t.head = t.Longest
	}
}

// AddMasks records the events from k on, all sent in full, given the masks of their collided packets.
func AddMasks[M uint8 | uint64](t *Tally, k int64, masks []M) {
	for from, end := max(k, t.Begin), min(k+int64(len(masks)), t.End); from < end; {
		to := min(from+64, end)
		if from < t.First {
			to = min(to, t.First)
		}
		var lost uint64
		var hits int
		chunk := masks[from-k : to-k]
		switch chunk := any(chunk).(type) {
		case []uint8:
			lost, hits = summarize(chunk, 0xFF, 0)
		case []uint64:
			lost, hits = summarizeWide(chunk)
		}
		if t.timers != nil {
			supervise(t.timers, from, chunk, lost)
		}
		if from >= t.First {
			t.addBits(from, lost, int64(hits))
		}
		from = to
	}
}

// WereUnsent corrects the counts for n packets that [AddMasks] took as collided, but that were not sent.
func (t *Tally) WereUnsent(n int64) { t.PacketsCollided, t.Unsent = t.PacketsCollided-n, t.Unsent+n }

// addBits records up to 64 events from k on, given a bit for each that was collided.
func (t *Tally) addBits(k int64, lost uint64, hits int64) {
	n := int64(bits.OnesCount64(lost))
	t.Collided, t.Lost, t.PacketsCollided, t.Undelivered = t.Collided+n, t.Lost+n, t.PacketsCollided+hits, t.Undelivered+hits
	if lost == 0 {
		return
	}
	// The first run may extend an outage, and the last may be extended. Those between are only counted,
	// unless one of them is the longest yet.
	take := func() {
		low := bits.TrailingZeros64(lost)
		t.lose(k+int64(low), k+int64(low+bits.TrailingZeros64(^(lost>>low))))
		lost &= lost + lost&-lost
	}
	if take(); lost != 0 && !hasRun(lost, t.Longest+1) {
		starts := lost &^ (lost << 1)
		t.Outages += int64(bits.OnesCount64(starts)) - 1
		lost &= ^uint64(0) << (bits.Len64(starts) - 1)
	}
	for lost != 0 {
		take()
	}
}

// hasRun reports whether x has n ones in a row.
func hasRun(x uint64, n int64) bool {
	if n > 64 {
		return false
	}
	for ; n > 1; n -= n / 2 {
		x &= x >> (n / 2)
	}
	return x != 0
}

// Finish must follow the last event.
func (t *Tally) Finish() {
	if t.timers != nil {
		t.timers.finish(t.End)
	}
}

// merge adds the finished tally of the span that follows.
func (t *Tally) merge(u *Tally) {
	t.End = u.End
	t.Collided += u.Collided
	t.Blocked += u.Blocked
	t.Lost += u.Lost
	t.Asleep += u.Asleep
	t.PacketsCollided += u.PacketsCollided
	t.Unsent += u.Unsent
	t.Undelivered += u.Undelivered
	t.Waived += u.Waived

	others := u.Outages
	if u.head > 0 {
		t.lose(u.First, u.First+u.head)
		others--
	}
	if others > 0 {
		t.Outages += others
		t.runStart, t.runEnd = u.runStart, u.runEnd
		if u.Longest > t.Longest {
			t.record(u.LongestAt, u.LongestAt+u.Longest)
		}
	}
	if t.timers != nil {
		t.timers.drops += u.timers.drops
		t.timers.times = append(t.timers.times, u.timers.times[:min(len(u.timers.times), KeptDrops-len(t.timers.times))]...)
	}
}
