package tally

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
)

// KeptDrops bounds the times of drops that are kept, so that memory does not grow with the window.
const KeptDrops = 100

// A supervision runs the timers of both sides of a link. The link is down while either
// side has gone a whole timeout without an intact packet, and each start of such a time is a drop.
type supervision struct {
	network *model.Network
	span    Span
	heard   [2]int64 // by sender: the end of its last intact packet
	next    int64    // the first event not yet seen
	down    bool

	riskyRun int64 // the fewest collided events in a row that can cause a drop

	// A short run of collided events after a perfect one is held back, until it is known how it goes on.
	heldAt    int64
	held      int
	heldMasks [8]uint8

	drops int64
	times dropTimes

	// While steps are replayed.
	watch *replay.Watch
	owner int
	stale [2]bool // by sender: it was heard so long ago that the time does not matter
}

type dropTimes []int64

func (d *dropTimes) Add(at int64) {
	if len(*d) < KeptDrops {
		*d = append(*d, at)
	}
}

// newSupervision takes the event before begin to have gone perfectly. In a later span that may be untrue,
// but it lies more than a timeout before the span, so any drop that it causes or hides does too.
func newSupervision(n *model.Network, begin int64, span Span) *supervision {
	s := &supervision{network: n, span: span, next: begin, riskyRun: (n.Timeout - 1) / n.Interval}
	s.assumePerfect(begin - 1)
	return s
}

func (s *supervision) assumePerfect(k int64) {
	train, start := s.network.Train, s.network.Start(k)
	last := train.Packets() - 1
	s.heard[last&1], s.heard[1-last&1] = start+train.End[last], start+train.End[max(last-1, 0)]
}

// add takes event k, and the perfect ones before it.
func (s *supervision) add(k int64, o *model.Outcome) {
	s.release()
	s.catchUp(k)
	for p := 0; p < o.Sent && o.Grant == model.Granted; p++ {
		if !o.Collided(p) {
			s.hear(k, p)
		}
	}
	s.next = k + 1
}

// supervise takes up to 64 events from k on, given their masks of collided packets and a bit for each that has any.
// A run of them between two perfect events leaves no trace if it is shorter than the timeout, so it is passed over.
func supervise[M uint8 | uint64](s *supervision, k int64, masks []M, collided uint64) {
	if s.heldAt+int64(s.held) != k {
		s.release()
	}
	first := bits.TrailingZeros64(^collided) // where the first run ends, and the last begins
	last := len(masks) - bits.LeadingZeros64(^(collided << (64 - len(masks))))
	if first < len(masks) && s.next < k && int64(s.held+first) < s.riskyRun {
		s.held, collided = 0, collided&(collided+1)
	}
	if !hasRun(collided, s.riskyRun) {
		collided = collided&^(collided+1) | collided>>last<<last
	}
	if s.release(); last <= 0 || len(masks)-last > len(s.heldMasks) || s.network.Train.Packets() > 8 {
		addRuns(s, k, masks, collided)
		return
	}
	addRuns(s, k, masks, collided&(1<<last-1))
	s.heldAt, s.held = k+int64(last), len(masks)-last
	for i, mask := range masks[last:] {
		s.heldMasks[i] = uint8(mask)
	}
}

// release takes the events that were held back.
func (s *supervision) release() {
	if held := s.held; held > 0 {
		s.held = 0
		addRuns(s, s.heldAt, s.heldMasks[:held], 1<<held-1)
	}
}

// addRuns takes those events from k on that have a bit in collided. The bits must be whole runs.
func addRuns[M uint8 | uint64](s *supervision, k int64, masks []M, collided uint64) {
	for collided != 0 {
		i := bits.TrailingZeros64(collided)
		o := model.Outcome{Sent: s.network.Train.Packets(), Hit: []uint64{uint64(masks[i])}}
		s.add(k+int64(i), &o)
		all := M(1)<<o.Sent - 1
		for i++; i < len(masks) && masks[i] == all; { // more of the same run, in silence
			i++
		}
		s.next, collided = k+int64(i), collided>>i<<i
	}
}

// catchUp takes the perfect events before k. A timeout is longer than the interval, so only the first can matter.
func (s *supervision) catchUp(k int64) {
	if s.next < k {
		for p := range min(s.network.Train.Packets(), 2) {
			s.hear(s.next, p)
		}
		s.assumePerfect(k - 1)
	}
}

func (s *supervision) hear(k int64, p int) {
	train := s.network.Train
	t := s.network.Start(k) + train.End[p]
	s.pass(t)
	s.heard[p&1] = t
	if train.Packets() == 1 { // nothing is sent the other way, so nothing is missed
		s.heard[1] = t
	}
	s.down = s.deadline() <= t
}

func (s *supervision) deadline() int64 { return min(s.heard[0], s.heard[1]) + s.network.Timeout }

// pass lets the time up to t go by in silence.
func (s *supervision) pass(t int64) {
	if at := s.deadline(); !s.down && at <= t && s.span.From <= at && at < s.span.To {
		s.drops++
		s.times.Add(at)
		s.watch.Dates(&s.times, replay.Moment{Time: at, Owner: s.owner})
	}
}

func (s *supervision) finish(end int64) {
	s.release()
	s.catchUp(end)
	s.pass(s.span.To)
}
