package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// With positions, a packet of a [crowd] may survive an overlap, at one receiver and not at another. All packets are
// then alike, so they end in the order in which they start, and those that overlap one lie next to it in its lane.

// servesAir reports whether a crowd can have these positions, if its packets are alike.
func servesAir(air *medium.Air) bool { return !air.Moving && !air.Summed && !air.Adjacent }

// capture clears the hits of the packets that survive at the scanner by which their advertiser is judged.
func (c *crowd) capture() {
	l := &c.lanes[0]
	for i, e := range l.Order {
		if c.hit[e] != 0 && !c.isHitAt(&c.air.Stations[c.networks[c.owners[e]]].At[model.Peripheral], l, i, c.mostAir) {
			c.hit[e] = 0
		}
	}
}

// isHitAt reports whether a packet of a lane is destroyed at a place, within a time from its start.
func (c *crowd) isHitAt(place *medium.Point, l *lane, i int, within int64) bool {
	times, ours := l.Times, c.networks[c.owners[l.Order[i]]]
	for j := i + 1; times[j] < times[i]+within; j++ {
		if c.air.DestroysAt(place, ours, c.networks[c.owners[l.Order[j]]]) {
			return true
		}
	}
	for j := i - 1; j >= 0 && times[j] > times[i]-c.mostAir; j-- {
		if c.air.DestroysAt(place, ours, c.networks[c.owners[l.Order[j]]]) {
			return true
		}
	}
	return false
}

// catchAtPlace returns the events of those packets that a scanner catches intact at its own place.
func (s *scanner) catchAtPlace(l *lane, first, last int) []int32 {
	c := s.crowd
	events, place, blind := c.received[:0], &c.air.Stations[s.Index].At[model.Central], s.blindTime() > 0
	for i := first; i < last; i++ {
		if blind {
			if l.start(i) < s.since || c.isHitAt(place, l, i, c.sync) {
				continue
			}
			s.restart(l.start(i) + c.mostAir)
		}
		if !c.isHitAt(place, l, i, c.mostAir) {
			events = append(events, l.Order[i])
		}
	}
	c.received = events
	return events
}
