package radio

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A diary is the scheduler that NimBLE and Nordic's controller have in common. It holds only the next
// reservation of each activity. When an event closes, the activity asks for its next. It gets it if it beats
// all that are in the way, which then ask for their following one; if not, it asks for its own following one.
type diary struct {
	diaryRules
	clock   *timer.Queue
	booked  []*Schedule // in order of time
	running *Schedule
	filler  *filler
}

// diaryRules are what the two differ in.
type diaryRules struct {
	lead int64 // from the start of a reservation to its anchor
	ppm  int64 // for window widening
	// beats reports whether s may have the turn that it asks for, in place of the rival's.
	beats func(w *replay.Watch, s, rival *Schedule) bool
	// sleeps reports whether a peripheral uses its latency after an event.
	sleeps func(Report) bool
	// dropsEarly says that a link is dropped as soon as it is known that the timeout will run out.
	dropsEarly bool
	// slides says that an advertiser looks for a gap, and reservesScans that a window which is shorter than its interval is an entry.
	slides, reservesScans bool
	wastes                bool // see [filler.spoils]
}

func (d *diary) Book(s *Schedule) {
	if s.timer == nil {
		s.open(d.clock, func() { d.start(s) })
	} else if d.running == s || s.sleep == 0 {
		return
	}
	d.strike(s)
	d.clock.Watch.Rounds(d.clock.Watch.At(d.clock.Now), s.moment(s.Anchor), s.Interval)
	s.sleep, s.Next = 0, max(s.last+1, arith.CeilDiv(d.clock.Now-s.Anchor, s.Interval))
	d.ask(s)
}

func (d *diary) Limit(s *Schedule) replay.Moment {
	limit := s.moment(s.At(s.last+1) - d.lead)
	for _, next := range d.booked {
		if !next.cancelled {
			return earlier(d.clock.Watch, limit, next.moment(next.turn.From))
		}
	}
	return limit
}

func (d *diary) Close(s *Schedule, r Report) {
	if d.running == s {
		d.running = nil
		d.filler.resume()
	}
	if !s.cancelled {
		s.Learn(s.last, r)
		s.rest(d.sleeps(r))
		s.Next = s.last + 1 + s.sleep
		d.ask(s)
	}
}

// ask books the first event from s.Next on that s can have.
func (d *diary) ask(s *Schedule) {
	for !d.mayHave(s) {
		s.Next++
	}
	if s.timesOut(d.clock.Now, d.dropsEarly) {
		return
	}
	var evicted []*Schedule
	d.booked = slices.DeleteFunc(d.booked, func(rival *Schedule) bool {
		if !rival.cancelled && d.overlap(s, rival) {
			evicted = append(evicted, rival)
			return true
		}
		return rival.cancelled
	})
	at, _ := slices.BinarySearchFunc(d.booked, s, func(a, b *Schedule) int { return cmp.Compare(a.turn.From, b.turn.From) })
	d.booked = slices.Insert(d.booked, at, s)
	s.timer.Set(s.turn.From, timer.Enter)
	for _, rival := range evicted {
		if !rival.cancelled {
			rival.Next += int64(arith.Bit(rival.Delays == nil || !d.slides))
			d.ask(rival)
		}
	}
}

// mayHave works out the reservation of event s.Next, and reports whether s would get it.
func (d *diary) mayHave(s *Schedule) bool {
	if s.Delays != nil && d.slides {
		return d.slide(s)
	}
	s.addDelays()
	d.reserve(s)
	now := d.clock.Watch.At(d.clock.Now - slack)
	if d.clock.Watch.Before(s.moment(s.turn.From), now) || d.running != nil && d.startsWithin(s, d.running) {
		return false
	}
	for _, rival := range d.booked {
		if !rival.cancelled && d.overlap(s, rival) && !d.beats(d.clock.Watch, s, rival) {
			return false
		}
	}
	return true
}

// reserve works out the reservation of event s.Next.
func (d *diaryRules) reserve(s *Schedule) {
	widening, from := s.widening(s.Next, d.ppm), s.At(s.Next)-d.lead
	s.turn = Turn{Event: s.Next, From: from - widening, Until: from + s.Length + widening, Widening: widening}
}

func (d *diary) overlap(a, b *Schedule) bool { return d.startsWithin(a, b) && d.startsWithin(b, a) }

// startsWithin reports whether the reservation of a starts before that of b ends.
func (d *diary) startsWithin(a, b *Schedule) bool {
	return d.clock.Watch.Before(a.moment(a.turn.From), b.moment(b.turn.Until-slack))
}

func (d *diary) strike(s *Schedule) {
	if i := slices.Index(d.booked, s); i >= 0 {
		d.booked = slices.Delete(d.booked, i, i+1)
	}
}

// start begins a reservation, which cuts off an event that has outlasted its own.
func (d *diary) start(s *Schedule) {
	d.strike(s)
	wasted := d.wastes && d.filler.spoils()
	d.filler.pause()
	before := d.running
	d.running, s.last, s.served = s, s.Next, d.clock.Now
	if before != nil {
		before.Activity.Stop()
	}
	if s.cancelled || wasted {
		d.Close(s, Report{})
		return
	}
	s.Activity.Start(s.turn)
}
