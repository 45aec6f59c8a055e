package radio

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// This file has what each controller does for an advertiser. Its events may move, and each move carries over to all later ones.

// Advertising holds a controller's rules for advertisers.
type Advertising struct {
	// Gap is the time between two packets on the primary channels, and ListeningGap that where a scanner could answer.
	Gap, ListeningGap int64
	// Lead is the time from the start of a turn to its first packet, and Overhead all that is reserved beyond the packets.
	Lead, Overhead int64
	// PacketByPacket says that only the first packet is reserved. Each further one is sent if it fits before [Radio.Limit].
	PacketByPacket bool
}

// usualAdvertising has the gaps that were measured on phones.
var usualAdvertising = Advertising{Gap: 150 * tick.Us, ListeningGap: 368 * tick.Us}

// Delays are the random delays of an advertiser's events.
type Delays struct {
	Least, Most int64
	Random      random.Stream

	drawn   int64  // the last event whose delay is in the schedule's anchor
	moves   uint64 // how often that event has been moved
	movedBy int64  // and how far, with its delay
}

// Of returns the delay before event k.
func (d *Delays) Of(k int64) int64 { return d.Least + d.Random.Below(uint64(k), d.Most-d.Least+1) }

// addDelays moves an advertiser's anchor by the delays of the events up to its next.
func (s *Schedule) addDelays() {
	for d := s.Delays; d != nil && d.drawn < s.Next; s.Anchor += d.movedBy {
		d.drawn++
		d.moves, d.movedBy = 0, d.Of(d.drawn)
	}
}

// move puts off an advertiser's next event.
func (s *Schedule) move(by int64) {
	s.Anchor, s.Delays.movedBy = s.Anchor+by, s.Delays.movedBy+by
	s.Delays.moves++
}

// wait lets an advertiser on a bare radio wait, for as long as its delay could be, until it is in nobody's way.
// It returns the start of the event, which is past that limit if there is no room.
func (b *Bare) wait(s *Schedule, now int64) int64 {
	from := max(now, b.free.Time)
	for moved := true; moved && from <= now+model.MostDelay; {
		moved = false
		for _, other := range b.users {
			if next := other.anchorFrom(from - other.Length + 1); other.Delays == nil && !other.cancelled && next < from+s.Length {
				from, moved = next+other.Length, true
			}
		}
	}
	return from
}

// puttingOff reports whether an advertiser's event does not start now, and has then set its timer anew.
func (b *Bare) puttingOff(s *Schedule, now int64) bool {
	switch from := b.wait(s, now); {
	case from == now:
		return false
	case from > now+model.MostDelay || s.Delays.moves > 0:
		b.arm(s, s.Next+1)
	default:
		s.move(from - now)
		b.arm(s, s.Next)
	}
	return true
}

// retry gives an advertiser whose claim has lost one more. It ends just before the first rival that leaves room,
// and lies within what is left of the longest delay.
func (z *zephyr) retry(s *Schedule) bool {
	if s.Delays == nil || s.Delays.moves > 0 {
		return false
	}
	z.rivals = slices.DeleteFunc(append(z.rivals[:0], z.schedules...), func(rival *Schedule) bool { return rival == s || rival.cancelled })
	slices.SortStableFunc(z.rivals, func(a, b *Schedule) int { return cmp.Compare(a.claimAt, b.claimAt) })
	wait, free := model.MostDelay-s.Delays.movedBy, z.held.Time
	for _, rival := range z.rivals {
		if fit := min(wait, rival.claimAt-s.claimAt-4*tick.RTC-s.Length); fit > 0 && s.claimAt+fit >= free {
			wait = fit
			break
		}
		free = rival.claimAt + rival.Length
	}
	s.move(wait)
	z.armNext(s)
	return true
}

// slide finds NimBLE's turn for an advertiser: in the first gap that begins within the longest delay,
// and there at random. It reports false if there is none.
func (d *diary) slide(s *Schedule) bool {
	delays, due := s.Delays, s.At(s.Next)-d.lead
	from, latest := due, due+delays.Most
	for _, entry := range d.booked {
		switch {
		case entry.cancelled || entry.turn.Until <= from:
		case entry.turn.From < from+s.Length:
			from = entry.turn.Until + tick.RTC
		default:
			latest = min(latest, entry.turn.From-s.Length)
		}
	}
	if due < d.clock.Now || from >= due+model.MostDelay {
		return false
	}
	from = max(from, min(due+delays.Least, latest))
	if delays.drawn < s.Next {
		delays.drawn, delays.moves = s.Next, 0
	}
	from += delays.Random.Fork(delays.moves).Below(uint64(s.Next), max(0, latest-from)+1)
	s.move(from - due)
	s.turn = Turn{Event: s.Next, From: from, Until: from + s.Length}
	return true
}
