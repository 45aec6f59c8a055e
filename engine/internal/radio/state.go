package radio

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/cycle"
)

// This file lists what each radio's future depends on, so that cycles of links can be skipped. See package cycle.

// Save adds the state of a radio that serves only the ends of links. A bare one must not be shared.
func Save(r Radio, s *cycle.State) {
	switch r := r.(type) {
	case *zephyr:
		r.save(s)
	case *diary:
		r.save(s)
	case *Bare:
		s.PastTimes(&r.freeAt)
		s.Flags(r.running != nil)
		for _, user := range r.users {
			user.save(s)
		}
	}
}

func (z *zephyr) save(s *cycle.State) {
	s.PastTimes(&z.held.Time, &z.order.Time)
	s.Fixed(int64(z.held.Network), int64(len(z.waiting)))
	for _, one := range z.schedules {
		if one.save(s) {
			s.Times(&one.claimAt)
			s.Fixed(one.countdown)
			if len(z.schedules) > 1 { // force matters only against a rival
				s.Fixed(int64(arith.Bit(one.forced)), int64(one.coin%32))
			}
		}
	}
	s.Flags(z.running.Schedule != nil)
	if z.running.Schedule != nil {
		z.running.saveTurn(s)
	}
	for i := range z.waiting {
		z.waiting[i].saveTurn(s)
	}
}

func (t *zephyrTurn) saveTurn(s *cycle.State) {
	s.Fixed(int64(t.Network), t.missed)
	t.Save(s)
}

func (d *diary) save(s *cycle.State) {
	s.PastTimes(&d.order.Time)
	one := func(entry *Schedule) {
		if entry.save(s) {
			s.Times(&entry.served)
			entry.turn.Save(s)
		}
	}
	s.Flags(d.running != nil)
	if d.running != nil {
		one(d.running)
	}
	for _, entry := range d.booked {
		one(entry)
	}
}

// save reports whether the schedule is still in use.
func (s *Schedule) save(state *cycle.State) bool {
	if !s.cancelled {
		state.Fixed(int64(s.Network), s.sleep)
		state.Events(&s.Next, &s.last, &s.heard)
		state.Times(&s.IntactAt)
	}
	return !s.cancelled
}

// Save adds the turn.
func (t *Turn) Save(s *cycle.State) {
	s.Events(&t.Event)
	s.Times(&t.From, &t.Until)
	s.Fixed(t.Widening)
}

// Save adds the sums. The longest gap is left out: it changes evenly, so it peaks in the cycles before or after a jump.
func (u *Usage) Save(s *cycle.State) {
	s.Counts(&u.Reserved, &u.Sending, &u.Listening)
	s.PastTimes(&u.free.Time)
	s.Fixed(int64(u.free.Network))
}
