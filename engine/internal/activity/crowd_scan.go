package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// This file has how a scanner listens to a [crowd]. A packet that starts while another is on the air loses its sync,
// so those that a scanner can catch follow one another, and it can read them in order of start.
// Where one starts or ends in the present instant, the order of the timers says whether it has done so yet.

// tuneToCrowd passes over the packets that have begun before the scanner is on their channel.
func (s *scanner) tuneToCrowd() {
	c, now := s.crowd, s.Clock.Now
	if s.unread = now; s.since > now || !c.members[0].timer.HadItsTurn(timer.Enter) {
		return
	}
	l := &c.lanes[s.channel-ble.Channels]
	if i := l.search(now); l.start(i) == now && c.members[c.owners[l.Order[i]]].timer.HadItsTurn(timer.Enter) {
		s.unread++
	}
}

// catchUp reads the packets that have ended since it last did.
func (s *scanner) catchUp() {
	c := s.crowd
	if c == nil || !s.on || s.details.Coded {
		return
	}
	channel := s.channel - ble.Channels
	l := &c.lanes[channel]
	first := l.search(max(s.unread, s.since))
	last := max(first, l.search(s.Clock.Now-c.mostAir))
	for last < len(l.Order) && c.hasEnded(l, last) {
		last++
	}
	if last == first {
		return
	}
	s.unread = l.start(last-1) + 1
	events := l.Order[first:last]
	if s.blindTime() > 0 {
		events = s.catchAwake(l, first, last)
	}
	caught, bit := c.caught, uint8(1)<<channel
	if !c.lossy {
		for _, e := range events {
			caught[e] |= bit
		}
		return
	}
	for _, e := range events {
		m := &c.members[c.owners[e]]
		caught[e] |= bit * uint8(arith.Bit(!m.lostAnyway(m.numberOf(int(e)), packetAt(s.number, int(m.packetOn[channel])))))
	}
}

// catchAwake returns the events of those packets that a scanner catches which is blind for a while after each.
func (s *scanner) catchAwake(l *lane, first, last int) []int32 {
	c := s.crowd
	events, isLate, sync := c.awake[:0], uint8(1)<<(late+s.channel-ble.Channels), c.members[0].packets[0].Sync
	for i := first; i < last; i++ {
		if e, start := l.Order[i], l.start(i); start >= s.since && c.hit[e]&isLate == 0 && l.start(i+1) >= start+sync {
			s.restart(start + c.airTimes[c.owners[e]])
			events = append(events, e)
		}
	}
	c.awake = events
	return events
}

// hasEnded reports whether a packet of a lane has left the air.
func (c *crowd) hasEnded(l *lane, i int) bool {
	m := &c.members[c.owners[l.Order[i]]]
	end := l.start(i) + m.airTime
	return end < c.clock.Now || end == c.clock.Now && m.timer.HadItsTurn(timer.Leave)
}

func (l *lane) start(i int) int64 { return l.Times[i] + l.later }

// search returns how many packets start before a time.
func (l *lane) search(time int64) int {
	// Halving without a branch, which would be a guess.
	times, before := l.Times[:len(l.Order)], 0
	for n := len(times); n > 0; n /= 2 {
		before += (n - n/2) & int((times[before+n/2]+l.later-time)>>63)
	}
	return before
}
