package radio

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A Rota is a radio that never has to choose: it has one link, or is the central of links that have
// one interval and whose reservations fit. What its controller would do then follows without timers.
type Rota struct {
	clock  *timer.Queue // it only tells the time, and takes [ErrUnusual]
	zephyr *zephyr      // nil for the others
	diary  diaryRules   // a bare radio is a diary with no lead and no widening
	bare   bool

	seats  []*Seat
	freeAt int64 // when the last event closed
}

// ErrUnusual says that something happened which only the controller's own code gets right.
var ErrUnusual = errors.New("the short cut does not cover this case")

// A Seat is the place of a schedule in a rota. Its activity asks for each event, and is called only to be dropped.
type Seat struct {
	Schedule
	rota   *Rota
	after  *Seat // the next in turn, which may be itself
	wakeAt int64 // when a message will end its sleep
	missed int64
	won    zephyrTurn // the next event's, if that was claimed before this one closed
}

// NewRota returns an empty one.
func NewRota(controller model.Controller, clock *timer.Queue) *Rota {
	r := &Rota{clock: clock, freeAt: -tick.Never}
	switch radio := Controllers[controller].new(clock).(type) {
	case *zephyr:
		r.zephyr = radio
	case *diary:
		r.diary = radio.diaryRules
	default:
		r.bare, r.diary.sleeps = true, isDone
	}
	return r
}

// Book gives a seat to the schedule that it holds.
func (r *Rota) Book(s *Seat) {
	s.open(r.clock, nil)
	s.rota, s.wakeAt, r.seats = r, tick.Never, append(r.seats, s)
	s.arm(-tick.Never)
}

// Fits follows the last booking, and reports whether the radio is a rota at all.
func (r *Rota) Fits() bool {
	slices.SortFunc(r.seats, func(a, b *Seat) int { return cmp.Compare(a.Anchor, b.Anchor) })
	for i, s := range r.seats {
		s.after = r.seats[(i+1)%len(r.seats)]
		gap := arith.Mod(s.after.Anchor-s.Anchor, s.Interval)
		fits := s.Role == Central && s.Interval == s.after.Interval && s.Next == s.after.Next && gap > 0 && gap >= s.Length-r.slack()
		if s.after != s && !fits || r.zephyr != nil && s.Interval < 3*zephyrClaim {
			return false
		}
	}
	return true
}

func (r *Rota) slack() int64 { return slack * int64(arith.Bit(!r.bare)) }

// arm finds the next event that the seat can have.
func (s *Seat) arm(now int64) {
	r := s.rota
	if r.zephyr != nil {
		zephyrAdvance(&s.Schedule, now)
		s.claimAt = zephyrClaimAt(&s.Schedule, s.Next)
		return
	}
	for ; ; s.Next++ {
		if r.bare {
			s.turn = Turn{Event: s.Next, From: s.At(s.Next), Until: s.At(s.Next) + s.Length}
		} else {
			r.diary.reserve(&s.Schedule)
		}
		if s.claimAt = s.turn.From; s.claimAt >= now-r.slack() {
			s.timesOut(now, r.diary.dropsEarly)
			return
		}
	}
}

// wake ends the seat's sleep, if a message has come before both the anchor of event k and the next claim.
func (s *Seat) wake(k int64) {
	now := s.wakeAt
	if now == s.At(k) && now < s.claimAt && s.rota.bare { // it would start, but just too late for the central
		s.rota.clock.Fail(ErrUnusual)
	}
	if now >= min(s.At(k), s.claimAt) {
		return
	}
	s.wakeAt = tick.Never
	if s.sleep > 0 || s.rota.zephyr != nil {
		s.sleep, s.Next = 0, max(s.last+1, arith.CeilDiv(now-s.Anchor, s.Interval))
		s.arm(now)
	}
}

// Take returns the turn of event k and the time at which it starts, or false if the seat passes it over.
func (s *Seat) Take(k int64) (t *Turn, start int64, ok bool) {
	s.wake(k)
	start = s.claimAt
	switch {
	case s.rota.zephyr == nil && s.Next == k:
		s.last = k
	case s.rota.zephyr == nil:
		return nil, 0, false
	default:
		if s.won.Schedule == nil && s.Next == k {
			s.claim()
		}
		if s.won.Schedule == nil {
			return nil, 0, false
		}
		s.turn, s.missed, s.won.Schedule, start = s.won.Turn, s.won.missed, nil, s.won.From-zephyrTakeover
		s.wake(k)
	}
	return &s.turn, max(start, s.rota.freeAt), true
}

// claim is that of [zephyr], where only the seat's own reservation can be in the way.
func (s *Seat) claim() {
	z, now := s.rota.zephyr, s.claimAt
	if now < z.held.Time {
		s.Next++
		s.claimAt = zephyrClaimAt(&s.Schedule, s.Next)
		return
	}
	s.won = z.win(&s.Schedule)
	s.arm(now)
}

// following returns the seat that has the radio after event k of this one, and the number of its event.
func (s *Seat) following(k int64) (*Seat, int64) {
	for s.after.cancelled && s.after != s {
		s.after = s.after.after
	}
	return s.after, k + int64(arith.Bit(s.after.Anchor <= s.Anchor))
}

// Cut returns the instant at which the radio takes back the turn that the seat has just taken.
func (s *Seat) Cut() timer.Instant {
	next, k := s.following(s.turn.Event)
	switch r := s.rota; {
	case r.zephyr != nil && next == s && s.claimAt >= r.zephyr.held.Time:
		return timer.At(zephyrCut(&s.Schedule, s.Next, s.claimAt+zephyrTakeover), timer.Leave)
	case next == s:
		return timer.At(tick.Never, timer.Leave)
	case r.zephyr != nil:
		return timer.At(zephyrCut(&next.Schedule, k, next.At(k)-zephyrLead), timer.Leave)
	}
	return timer.At(next.At(k)-s.rota.diary.lead, timer.Enter)
}

// Limit is that of [Radio], for event k.
func (s *Seat) Limit(k int64) int64 {
	if s.rota.zephyr != nil {
		return math.MaxInt64
	}
	next, k := s.following(k)
	return next.At(k) - s.rota.diary.lead
}

// Close ends the turn at the clock's time. wakeAt is when a message will end the sleep that may follow.
func (s *Seat) Close(r Report, wakeAt int64) {
	rota, now := s.rota, s.rota.clock.Now
	rota.freeAt, s.wakeAt = now, wakeAt
	if s.cancelled {
		return
	}
	if rota.zephyr == nil {
		s.Learn(s.last, r)
		s.rest(rota.diary.sleeps(r))
		s.Next = s.last + 1 + s.sleep
		s.arm(now)
		return
	}
	if s.sleep > 0 && now > zephyrClaimAt(&s.Schedule, s.turn.Event+1) { // a message may have woken it meanwhile
		rota.clock.Fail(ErrUnusual)
	}
	if s.claimAt < now {
		s.claim()
	}
	s.Learn(s.turn.Event, r)
	rota.zephyr.supervise(&s.Schedule, r, s.missed)
	if s.Role == Peripheral {
		s.rest(isDone(r))
		s.arm(now)
	}
}

// MayDrop reports whether a drop at the clock's time, in event k, is over before it matters to any other turn.
func (s *Seat) MayDrop(k int64) bool {
	room := s.Interval/2 - zephyrClaim - receiverMargin
	for _, other := range s.rota.seats {
		if other.after == s && other != s {
			room = min(room, arith.Mod(other.Anchor-s.Anchor, s.Interval))
		}
	}
	return s.rota.clock.Now < s.At(k)+room
}

// A seat that has its radio to itself can *coast*: it gets every event that it wants, so its activity need
// neither take nor close them. That holds while its events are short, and it has lately received something intact.
const (
	mostCoasted    = 256 // events without an intact packet
	mostPPM        = 200
	receiverMargin = 100 * tick.Us
)

// Coasting returns how long an event may last while the seat coasts, and for how long after an intact packet one may start.
// Both are 0 if it cannot coast.
func (s *Seat) Coasting() (length, silence int64) {
	widening := receiverMargin + (mostCoasted+2)*(s.Interval/1e6)*mostPPM
	if s.after != s || s.Role == Peripheral && s.Length+widening > s.Interval && s.rota.zephyr != nil {
		return 0, 0
	}
	silence = mostCoasted * s.Interval
	if s.Timeout > 0 {
		silence = min(silence, s.Timeout-(2+s.Latency)*s.Interval)
	}
	return s.Interval - zephyrClaim - widening, silence
}

// Lead returns how long before its anchor a coasting central starts an event.
func (s *Seat) Lead() int64 {
	if s.rota.zephyr != nil {
		return zephyrClaim
	}
	return s.rota.diary.lead
}

// Sleep says how far a peripheral has come with its latency.
type Sleep struct {
	Rests bool  // it went to sleep after its last event
	Slept int64 // events since then
}

// Rests reports whether a peripheral with latency goes to sleep after an event.
func (s *Seat) Rests(r Report) bool {
	if s.rota.zephyr != nil {
		return s.Latency > 0 && isDone(r)
	}
	return s.Latency > 0 && s.rota.diary.sleeps(r)
}

// StartCoasting reports whether the seat can coast from event k on, as far as its past events go.
func (s *Seat) StartCoasting(k int64) (Sleep, bool) {
	plain := s.Next == s.last+1+s.sleep && s.Next >= k && s.won.Schedule == nil && s.rota.freeAt <= s.claimAt
	return Sleep{s.sleep > 0, k - 1 - s.last}, plain
}

// StopCoasting readies the seat to take event k. wakeAt is as in [Seat.Close].
func (s *Seat) StopCoasting(k int64, sleep Sleep, wakeAt int64) {
	if s.last, s.countdown, s.wakeAt = k-1-sleep.Slept, 0, tick.Never; sleep.Rests {
		s.wakeAt = wakeAt
	}
	if failed := s.last - arith.FloorDiv(s.IntactAt-s.Anchor, s.Interval); failed > 0 && s.Timeout > 0 {
		s.countdown = arith.CeilDiv(s.Timeout, s.Nominal) - failed
	}
	s.rest(sleep.Rests)
	s.Next = s.last + 1 + s.sleep
	s.arm(-tick.Never)
}
