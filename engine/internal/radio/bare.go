package radio

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// Bare is the idealised controller. It decides at the start of each event, needs no time to turn round,
// and cuts an event short only where that has outlasted its reservation. A nil Bare is a radio that nothing shares.
type Bare struct {
	policy model.Policy
	free   replay.Moment // from when
	users  []*Schedule

	// For activities that book it.
	clock   *timer.Queue
	running *Schedule
	filler  *filler
}

// lastChances is how many events before a link's timeout count as urgent.
const lastChances = 2

var longAgo = replay.Moment{Time: math.MinInt64}

func (b *Bare) watch() *replay.Watch {
	if b.clock == nil {
		return nil
	}
	return b.clock.Watch
}

// Take occupies the radio for an event, unless it is busy or kept for another.
// Events must come in order of start, and ties in order of network.
func (b *Bare) Take(s *Schedule, start int64) bool {
	if b == nil {
		return true
	}
	if b.watch().Before(s.moment(start), b.free) || b.policy != model.FirstCome && b.keptFrom(s, start) {
		return false
	}
	b.free = s.moment(start + s.Length)
	if b.filler != nil {
		b.filler.pause()
		b.filler.wake.Set(b.free.Time, timer.Retune)
	}
	if b.running != nil {
		b.running.Activity.Stop()
	}
	return true
}

// keptFrom reports whether the policy keeps the radio for a rival that starts before this event would end.
func (b *Bare) keptFrom(s *Schedule, start int64) bool {
	w := b.watch()
	for _, rival := range b.users {
		if rival == s || rival.cancelled {
			continue
		}
		from := start + int64(arith.Bit(rival.Network < s.Network))
		next := rival.anchorFrom(from)
		if w.Rounds(s.moment(from), rival.moment(next), rival.Interval); !w.Before(rival.moment(next), s.moment(start+s.Length)) {
			continue
		}
		if theirs := b.rank(rival, next); theirs < math.MaxInt64 && w.Before(rival.moment(theirs), s.moment(b.rank(s, start))) {
			return true
		}
	}
	return false
}

// rank orders events under the policy. The lower one wins.
func (b *Bare) rank(s *Schedule, start int64) int64 {
	if b.policy == model.LeastRecent {
		return s.served
	}
	if deadline := s.served + s.Timeout; s.Timeout > 0 && start+s.Length+lastChances*s.Interval >= deadline {
		return deadline
	}
	return math.MaxInt64
}

var bareRules = Controller{
	Name: "none", Title: "the bare model", Wakes: true, Retries: true, Advertising: usualAdvertising,
	new:       func(clock *timer.Queue) Radio { return &Bare{clock: clock, free: longAgo} },
	Place:     PlaceAfter,
	PairNeeds: func(_, longest int64) int64 { return longestPair(longest) },
	MoreNeeds: func(_ int, packet, longest int64) int64 { return ble.IFS + packet + longestPair(longest) },
}

// Book is part of [Radio].
func (b *Bare) Book(s *Schedule) {
	if s.timer == nil {
		s.open(b.clock, func() { b.start(s) })
		b.users = append(b.users, s)
	}
	s.sleep = 0
	if b.running != s {
		b.arm(s, s.last+1)
	}
}

// Limit lets an event run on until the next anchor of any activity.
func (b *Bare) Limit(s *Schedule) replay.Moment {
	w, limit, from := b.clock.Watch, s.moment(s.At(s.last+1)), s.moment(max(b.free.Time, b.clock.Now))
	for _, other := range b.users {
		if other != s && !other.cancelled {
			w.Rounds(from, other.moment(other.Anchor), other.Interval)
			limit = earlier(w, limit, other.moment(other.anchorFrom(from.Time)))
		}
	}
	return limit
}

// Close is part of [Radio].
func (b *Bare) Close(s *Schedule, r Report) {
	b.running = nil
	b.wakeFiller()
	if !s.cancelled {
		s.Learn(s.last, r)
		s.rest(isDone(r))
		b.arm(s, s.last+1+s.sleep)
	}
}

// arm waits for event k, or the first that is still to come.
func (b *Bare) arm(s *Schedule, k int64) {
	b.clock.Watch.Rounds(b.clock.Watch.At(b.clock.Now), s.moment(s.Anchor), s.Interval)
	s.Next = max(k, arith.CeilDiv(b.clock.Now-s.Anchor, s.Interval))
	s.addDelays()
	if !s.timesOut(b.clock.Now, false) {
		s.timer.Set(s.At(s.Next), timer.Enter)
	}
}

func (b *Bare) start(s *Schedule) {
	now := b.clock.Now
	if s.Delays != nil && b.puttingOff(s, now) {
		return
	}
	if !b.Take(s, now) {
		b.arm(s, s.Next+1)
		return
	}
	b.running, s.last, s.served = s, s.Next, now
	s.Activity.Start(Turn{Event: s.Next, From: now, Until: now + s.Length})
}
