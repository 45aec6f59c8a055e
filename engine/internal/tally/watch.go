package tally

import "github.com/hopskip-sim/hopskip/engine/internal/model"

// KeptDrops bounds the times of drops that are kept, so that memory does not grow with the window.
const KeptDrops = 100

// A watch runs the supervision timers of both sides of a link. The link is down while either
// side has gone a whole timeout without an intact packet, and each start of such a time is a drop.
type watch struct {
	network *model.Network
	span    Span
	heard   [2]int64 // by sender: the end of its last intact packet
	next    int64    // the first event not yet seen
	down    bool

	drops int64
	times []int64
}

// newWatch takes the event before begin to have gone perfectly. In a later span that may be untrue,
// but it lies more than a timeout before the span, so any drop that it causes or hides does too.
func newWatch(n *model.Network, begin int64, s Span) *watch {
	w := &watch{network: n, span: s, next: begin}
	w.assumePerfect(begin - 1)
	return w
}

func (w *watch) assumePerfect(k int64) {
	train, start := w.network.Train, w.network.Start(k)
	last := train.Packets() - 1
	w.heard[last&1], w.heard[1-last&1] = start+train.End[last], start+train.End[max(last-1, 0)]
}

// add takes event k, and the perfect ones before it.
func (w *watch) add(k int64, o *model.Outcome) {
	w.catchUp(k)
	for p := 0; p < o.Sent && o.Grant == model.Granted; p++ {
		if !o.Collided(p) {
			w.hear(k, p)
		}
	}
	w.next = k + 1
}

// catchUp takes the perfect events before k. A timeout is longer than the interval, so only the first can matter.
func (w *watch) catchUp(k int64) {
	if w.next < k {
		for p := range min(w.network.Train.Packets(), 2) {
			w.hear(w.next, p)
		}
		w.assumePerfect(k - 1)
	}
}

func (w *watch) hear(k int64, p int) {
	train := w.network.Train
	t := w.network.Start(k) + train.End[p]
	w.pass(t)
	w.heard[p&1] = t
	if train.Packets() == 1 { // nothing is sent the other way, so nothing is missed
		w.heard[1] = t
	}
	w.down = w.deadline() <= t
}

func (w *watch) deadline() int64 { return min(w.heard[0], w.heard[1]) + w.network.Timeout }

// pass lets the time up to t go by in silence.
func (w *watch) pass(t int64) {
	if at := w.deadline(); !w.down && at <= t && w.span.From <= at && at < w.span.To {
		if w.drops++; len(w.times) < KeptDrops {
			w.times = append(w.times, at)
		}
	}
}

func (w *watch) finish(end int64) {
	w.catchUp(end)
	w.pass(w.span.To)
}
