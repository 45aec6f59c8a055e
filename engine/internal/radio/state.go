package radio

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
)

// This file lists what each radio's future depends on, so that steps of links can be replayed.

// Save visits a radio that serves only links.
func Save(r Radio, s *replay.State) {
	switch r := r.(type) {
	case *zephyr:
		r.save(s)
	case *diary:
		r.save(s)
	case *Bare:
		r.save(s)
	}
}

func (z *zephyr) save(s *replay.State) {
	replay.Keep(s, &z.held)
	replay.Keep(s, &z.running)
	replay.KeepAll(s, &z.waiting)
	s.Moment(&z.held)
	for _, one := range z.schedules {
		if one.save(s) {
			s.Time(one.Network, &one.claimAt)
			s.Number(replay.None, &one.countdown)
			if len(z.schedules) > 1 { // force matters only against a rival
				forced := int64(arith.Bit(one.forced))
				s.Number(replay.None, &forced)
				one.forced = forced != 0
			}
			if len(z.schedules) > 1 && one.Role == Peripheral {
				s.Counter(replay.Tosses(one.Network), &one.coin)
			}
		}
	}
	s.Fixed(int64(len(z.waiting)))
	if s.Flags(z.running.Schedule != nil); z.running.Schedule != nil {
		z.running.saveTurn(s)
	}
	for i := range z.waiting {
		z.waiting[i].saveTurn(s)
	}
}

func (t *zephyrTurn) saveTurn(s *replay.State) {
	s.Fixed(int64(t.Network))
	s.Number(replay.None, &t.missed)
	t.Save(s, t.Network)
}

func (d *diary) save(s *replay.State) {
	replay.Keep(s, &d.running)
	replay.KeepAll(s, &d.booked)
	one := func(entry *Schedule) {
		if entry.save(s) {
			s.Time(entry.Network, &entry.served)
			entry.turn.Save(s, entry.Network)
		}
	}
	if s.Flags(d.running != nil); d.running != nil {
		one(d.running)
	}
	for _, entry := range d.booked {
		one(entry)
	}
	s.Fixed(-1)
}

func (b *Bare) save(s *replay.State) {
	replay.Keep(s, &b.free)
	replay.Keep(s, &b.running)
	s.Moment(&b.free)
	for _, user := range b.users {
		if s.Flags(user == b.running); user.Activity != nil {
			user.save(s)
		}
		if b.policy != model.FirstCome && !user.cancelled {
			s.Time(user.Network, &user.served)
		}
	}
}

// Save visits the link, without its radios.
func (l *BareLink) Save(s *replay.State) {
	replay.Keep(s, &l.asleep)
	s.Fixed(int64(l.asleep))
}

// save reports whether the schedule is still in use.
func (s *Schedule) save(state *replay.State) bool {
	if state.Flags(s.cancelled); !s.cancelled {
		events := replay.Events(s.Network)
		state.Fixed(int64(s.Network))
		state.Number(replay.None, &s.sleep)
		state.Number(events, &s.Next)
		state.Number(events, &s.last)
		state.Number(events, &s.heard)
		state.Time(s.Network, &s.IntactAt)
	}
	return !s.cancelled
}

// Save visits a turn of a network.
func (t *Turn) Save(s *replay.State, network int) {
	s.Number(replay.Events(network), &t.Event)
	s.Time(network, &t.From)
	s.Time(network, &t.Until)
	s.Number(replay.None, &t.Widening)
}

// Save visits the device's sums.
func (u *Usage) Save(s *replay.State) {
	replay.Keep(s, &u.free)
	s.Sums(&u.Reserved, &u.Sending, &u.Listening)
	s.Moment(&u.free)
}
