package activity

import (
	"slices"
	"sort"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// This file has how a scanner listens to a [crowd]. Without positions, a packet that starts while another is on the air
// loses its sync. So those that a scanner can catch follow one another, and it can read them in order of start.
// Where one starts or ends in the present instant, the order of the timers says whether it has done so yet.

// tuneToCrowd passes over the packets that have begun before the scanner is on their channel.
func (s *scanner) tuneToCrowd() {
	c, now := s.crowd, s.Clock.Now
	if s.unread = (unread{start: now}); s.since > now || !c.members[0].timer.HadItsTurn(timer.Enter) {
		return
	}
	s.unread.owner = int32(sort.Search(len(c.members), func(i int) bool { return !c.members[i].timer.HadItsTurn(timer.Enter) }))
}

// Unread is where a scanner goes on in its lane: at a start, and among equal starts at an advertiser.
type unread struct {
	start int64
	owner int32
}

// catchUp reads the packets that have ended since it last did.
func (s *scanner) catchUp() {
	c := s.crowd
	if c == nil || !s.on || s.details.Coded {
		return
	}
	channel := s.channel - ble.Channels
	l := &c.lanes[channel]
	first := l.search(max(s.unread.start, s.since))
	for l.start(first) == s.unread.start && c.owners[l.Order[first]] < s.unread.owner {
		first++
	}
	last := max(first, l.search(s.Clock.Now-c.mostAir))
	for last < len(l.Order) && c.hasEnded(l, last) {
		last++
	}
	if last == first {
		return
	}
	s.unread = unread{l.start(last - 1), c.owners[l.Order[last-1]] + 1}
	events := l.Order[first:last]
	caught, hit, bit, harm := c.caught, c.hit[:len(c.caught)], uint8(1)<<channel, uint8(0xFF)
	if c.air != nil {
		events, harm = s.catchAtPlace(l, first, last), 0
	} else if s.blindTime() > 0 {
		events = s.catchAwake(l, first, last)
	}
	if !c.lossy {
		for _, e := range events {
			caught[e] |= bit &^ (hit[e] & harm)
		}
		return
	}
	c.received = slices.Grow(c.received[:0], len(events))[:len(events)] // which may be the events
	intact, n := c.received, uint64(0)
	for _, e := range events {
		intact[n] = e
		n += arith.Bit(hit[e]&harm&bit == 0)
	}
	for _, e := range intact[:n] {
		m := &c.members[c.owners[e]]
		caught[e] |= bit * uint8(arith.Bit(!m.drawsLoss(m.numberOf(int(e)), packetAt(s.number, int(m.packetOn[channel])))))
	}
}

// catchAwake returns the events of those packets that a scanner catches which is blind for a while after each.
func (s *scanner) catchAwake(l *lane, first, last int) []int32 {
	c := s.crowd
	events, isLate := c.received[:0], uint8(1)<<(late+s.channel-ble.Channels)
	for i := first; i < last; i++ {
		if e, start := l.Order[i], l.start(i); start >= s.since && c.hit[e]&isLate == 0 && l.start(i+1) >= start+c.sync {
			s.restart(start + c.airTimes[c.owners[e]])
			events = append(events, e)
		}
	}
	c.received = events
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
