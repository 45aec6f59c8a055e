package radio

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// zephyr is the open link layer of Zephyr 3.3.
//
// Every activity claims the radio a fixed time before each event. A claim inside a standing reservation loses.
// So does one whose reservation would hold the claim of an older rival, where age is the time since a last win.
// The winner takes over shortly before its anchor and cuts off whatever runs, so an event may go on
// past its reservation, and nobody checks whether a packet will fit.
type zephyr struct {
	clock     *timer.Queue
	schedules []*Schedule
	rivals    []*Schedule // scratch

	held     replay.Moment // claims before it lose
	running  zephyrTurn
	waiting  []zephyrTurn // have won, and wait to take over
	takeover *timer.Timer
	resumes  *Schedule // a scanner that listens whenever the radio is free
}

type zephyrTurn struct {
	*Schedule
	Turn
	missed int64 // the events lost or slept just before
}

// zephyrState is what Zephyr keeps for each schedule.
type zephyrState struct {
	claimAt   int64
	forced    bool  // it wins against all that are not
	countdown int64 // the events left until the timeout; 0 while all is well
	coin      int64 // the next bit of the access address to toss
}

const (
	zephyrTakeover = 49 * tick.RTC            // after the claim
	zephyrClaim    = 58*tick.RTC + 42*tick.Us // before the anchor
	zephyrLead     = zephyrClaim - zephyrTakeover
	zephyrOverhead = 470 * tick.Us
	zephyrPPM      = 100 // for window widening
	zephyrUrgent   = 6   // events before the timeout
)

var zephyrRules = Controller{
	Name: "zephyr", Title: "Zephyr", Overhead: zephyrOverhead, Retries: true, Wakes: true,
	new: func(clock *timer.Queue) Radio {
		z := &zephyr{clock: clock, held: replay.Moment{Time: math.MinInt64}}
		z.takeover = clock.New(z.takeOver)
		return z
	},
	Reservation: zephyrReservation,
	Spacing:     func(longest int64) int64 { return zephyrReservation(longest) + 2*tick.RTC },
	Place:       zephyrPlace,
	PairNeeds:   func(_, _ int64) int64 { return 0 },
	MoreNeeds:   func(int, int64, int64) int64 { return 0 },
	Advertising: Advertising{Gap: 47 * tick.Us, ListeningGap: 358 * tick.Us, Lead: zephyrLead, Overhead: 725*tick.Us - slack},
	Scanning:    Scanning{NoBackoff: true, Place: zephyrPlaceScan},
}

func zephyrReservation(longest int64) int64 {
	return (zephyrOverhead + 2*longest) / tick.RTC * tick.RTC
}

func (z *zephyr) Book(s *Schedule) {
	if s.timer == nil {
		s.open(z.clock, func() { z.claim(s) })
		z.schedules = append(z.schedules, s)
	}
	s.sleep = 0
	z.arm(s)
}

func (z *zephyr) Limit(s *Schedule) replay.Moment { return s.moment(math.MaxInt64) }

// arm sets the timer to the first claim after the schedule's sleep that is still to come.
func (z *zephyr) arm(s *Schedule) {
	if w := z.clock.Watch; w != nil {
		w.Rounds(w.Now, s.moment(zephyrClaimAt(s, s.last+1+s.sleep)), s.Interval)
	}
	zephyrAdvance(s, z.clock.Now)
	z.armNext(s)
}

func zephyrAdvance(s *Schedule, now int64) {
	s.Next = s.last + 1 + s.sleep
	if late := now - zephyrClaimAt(s, s.Next); late > 0 {
		s.Next += arith.CeilDiv(late, s.Interval)
	}
}

func (z *zephyr) armNext(s *Schedule) {
	s.addDelays()
	s.claimAt = zephyrClaimAt(s, s.Next)
	s.timer.Set(s.claimAt, timer.Enter)
}

func zephyrClaimAt(s *Schedule, k int64) int64 {
	if s.Role != Peripheral {
		return s.At(k) - zephyrClaim
	}
	// A peripheral's corrections keep it listening 12 to 43 µs early, and 20 µs more on 2M, whose sync is shorter.
	// The widening holds 16 µs of that, and zephyrReceiver 7.
	early := 3 * tick.Us
	if s.Sync < 40*tick.Us {
		early += 20 * tick.Us
	}
	return s.At(k) - zephyrClaim - int64(early) - s.widening(k-1, zephyrPPM)
}

func (z *zephyr) claim(s *Schedule) {
	if !z.wins(s) {
		if !z.retry(s) {
			s.Next++
			z.armNext(s)
		}
		return
	}
	z.waiting = append(z.waiting, z.win(s))
	z.arm(s)
	z.handOver()
}

// win makes a turn of the schedule's claim.
func (z *zephyr) win(s *Schedule) zephyrTurn {
	from := s.claimAt + zephyrTakeover
	won := zephyrTurn{s, Turn{Event: s.Next, From: from, Until: from + s.Length, Widening: s.widening(s.Next, zephyrPPM)}, s.Next - s.last - 1}
	z.held, s.last, s.forced = s.moment(s.claimAt+s.Length-slack), s.Next, false
	return won
}

func (z *zephyr) wins(s *Schedule) bool {
	w := z.clock.Watch
	if w.Before(s.moment(s.claimAt), z.held) {
		return false
	}
	z.rivals = z.rivals[:0]
	for _, rival := range z.schedules {
		if rival != s && !rival.cancelled && w.Before(rival.moment(rival.claimAt), s.moment(s.claimAt+s.Length-slack)) {
			z.rivals = append(z.rivals, rival)
		}
	}
	slices.SortStableFunc(z.rivals, func(a, b *Schedule) int { return cmp.Compare(a.claimAt, b.claimAt) })
	for i := 1; i < len(z.rivals) && w != nil; i++ {
		w.Before(z.rivals[i-1].moment(z.rivals[i-1].claimAt), z.rivals[i].moment(z.rivals[i].claimAt))
		w.Before(z.rivals[i].moment(z.rivals[i].claimAt), z.rivals[i-1].moment(z.rivals[i-1].claimAt))
	}
	before := s
	for _, rival := range z.rivals {
		older := w.Before(rival.moment(rival.claimAt), before.moment(before.claimAt+zephyrAge(rival)-zephyrAge(s))) // less its distance
		if rival.forced && !s.forced || rival.forced == s.forced && older {
			return false
		}
		before = rival
	}
	return true
}

// zephyrAge does not count the events that a peripheral means to sleep through.
func zephyrAge(s *Schedule) int64 {
	return s.Nominal / tick.RTC * tick.RTC * (s.Next - s.last - s.sleep)
}

// handOver gives a free radio to the first winner that waits, and has the next one take over on time.
func (z *zephyr) handOver() {
	z.waiting = slices.DeleteFunc(z.waiting, func(t zephyrTurn) bool { return t.cancelled })
	if z.running.Schedule == nil && len(z.waiting) > 0 {
		z.running = z.waiting[0]
		z.waiting = slices.Delete(z.waiting, 0, 1)
		z.running.Activity.Start(z.running.Turn)
	} else if z.running.Schedule == nil && z.resumes != nil {
		z.running = zephyrTurn{Schedule: z.resumes, Turn: Turn{Event: z.resumes.last, From: z.clock.Now - slack}}
		z.running.Activity.Start(z.running.Turn)
	}
	if len(z.waiting) > 0 {
		z.takeover.Owner = z.waiting[0].Network
		z.takeover.Set(z.waiting[0].From-slack-zephyrReceiver, timer.Leave) // no cut is earlier
	} else {
		z.takeover.Stop()
	}
}

// zephyrReceiver is the time that a receiver needs after the end of a packet.
const zephyrReceiver = 7 * tick.Us

// zephyrCut returns when the takeover for event k cuts off a packet. That falls on a tick of the link's own
// clock, so a packet that only just fits is lost in some events and not in others.
func zephyrCut(s *Schedule, k, takeover int64) int64 {
	return takeover + slack - arith.Mod(s.Anchor+k%tick.RTC*(s.Nominal%tick.RTC), tick.RTC) - zephyrReceiver
}

func (z *zephyr) takeOver() {
	next := &z.waiting[0]
	if w := z.clock.Watch; w != nil { // the tick on which the cut falls comes again after so many events
		every := tick.RTC / arith.GCD(next.Nominal, tick.RTC)
		w.Asks(replay.Question{
			Ask:      func(k, rest int64) bool { return k%every == rest },
			Counters: [2]replay.Counter{replay.Events(next.Network), replay.None}, Numbers: [2]int64{next.Event, next.Event % every}, Chance: 1,
		})
	}
	switch cut := zephyrCut(next.Schedule, next.Event, next.From); {
	case z.clock.Now < cut:
		z.takeover.Set(cut, timer.Leave)
	case next.cancelled:
		z.handOver()
	default:
		z.running.Activity.Stop()
	}
}

func (z *zephyr) Close(s *Schedule, r Report) {
	ended := z.running
	z.running = zephyrTurn{}
	s.Learn(ended.Event, r)
	if !s.cancelled {
		z.supervise(s, r, ended.missed)
	}
	if !s.cancelled && s.Role == Peripheral {
		s.rest(isDone(r))
		z.arm(s)
	}
	z.handOver()
}

// supervise judges only when an event ends, and counts events rather than time.
func (z *zephyr) supervise(s *Schedule, r Report, missed int64) {
	if r.Intact {
		s.countdown = 0
		return
	}
	urgent := false
	if s.Timeout > 0 {
		s.countdown = cmp.Or(s.countdown, arith.CeilDiv(s.Timeout, s.Nominal)) - 1 - missed
		if s.countdown <= 0 && z.clock.Now >= 0 {
			s.Activity.Drop(z.clock.Now)
		}
		urgent = s.countdown <= zephyrUrgent
	}
	switch {
	case urgent || s.Role == Peripheral && missed > 0:
		s.forced = true
	case s.Role == Peripheral:
		if w := z.clock.Watch; w != nil && len(z.schedules) > 1 && !s.forced {
			w.Asks(replay.Question{Ask: s.toss, Counters: [2]replay.Counter{replay.Tosses(s.Network), replay.None}, Numbers: [2]int64{s.coin}, Chance: 0.5})
		}
		s.forced = s.forced || s.toss(s.coin, 0)
		s.coin++
	}
}

// toss takes the bits of the access address in turn.
func (s *Schedule) toss(number, _ int64) bool { return s.AccessAddress>>(number%32)&1 != 0 }

// zephyrPlace looks at the next event of each link from a random instant, and goes after the first
// that a gap follows, or else after the last. It does so even where that collides.
func zephyrPlace(links []Placement) int64 {
	present, instant := links[:len(links)-1], links[len(links)-1].Random.Below(0, 100*tick.Second)
	next := upcoming(present, instant)
	for i, p := range next[:len(next)-1] {
		if next[i+1].Anchor-p.Anchor > p.Spacing+38*tick.RTC+slack {
			return p.Anchor + p.Spacing
		}
	}
	return next[len(next)-1].Anchor + next[len(next)-1].Spacing
}
