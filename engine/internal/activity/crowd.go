package activity

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A crowd is a short cut for advertisers whose events depend on nothing, and whose scanners do not depend on them.
// It takes a stretch of time at once: it lists the events, sorts them to find their collisions, and then counts
// them advertiser by advertiser. It gives the counts that their own timers would.
type crowd struct {
	*Audience
	clock *timer.Queue
	timer *timer.Timer

	from, stretch int64
	longest       int64 // event
	alike         bool  // all events have the same packets
	heardBefore   int64 // the simulation ends by then

	first   []crowdEvent // by advertiser: the first that can reach into the stretch
	events  []crowdEvent // by advertiser, and then by time
	sorted  []crowdEvent // their numbers are indices into events
	buckets []int32
}

type crowdEvent struct {
	number, start int64
	advertiser    int32
	hit           uint8 // a bit for each packet
}

// IsCrowd reports whether a world has advertisers, and [Audience.Sweep] can serve them all.
func IsCrowd(w *model.World) bool {
	var advertises, scannable, connectable, active, initiator bool
	for i := range w.Networks {
		n := &w.Networks[i]
		switch details := detailsOf(n).(type) {
		case *model.Advertising:
			if details.Extended || n.Spec.Shared || int(n.Radio[model.Central]) >= 2*len(w.Networks) {
				return false
			}
			advertises, scannable, connectable = true, scannable || details.Scannable, connectable || details.Connectable
		case *model.Scanning:
			if details.Coded || details.BlindPerPacket > 0 || n.Spec.Shared || n.Spec.Controllers[model.Central] != model.Bare {
				return false
			}
			active, initiator = active || details.Active, initiator || details.Initiator
		default:
			if channels := n.Hopping.Map; channels.Band != medium.Narrow || channels.Channels > ble.Channels && channels.Used[0] != medium.ANTChannel {
				return false
			}
		}
	}
	return advertises && w.Air == nil && (!scannable || !active) && (!connectable || !initiator)
}

func detailsOf(n *model.Network) any {
	if n.Spec == nil {
		return nil
	}
	return n.Spec.Details
}

// Sweep takes over the advertisers of a crowd, in a simulation that is planned to end at a time.
func (u *Audience) Sweep(end int64) {
	const eventsOfEach, leastEvents, mostEvents = 16, 1 << 10, 1 << 19
	one := u.advertisers[0]
	c := &crowd{Audience: u, clock: one.Clock, alike: true, heardBefore: max(end, 2*one.Window), first: make([]crowdEvent, len(u.advertisers))}
	rate := 0.0
	for i, a := range u.advertisers {
		a.timer.Stop()
		c.first[i] = crowdEvent{start: a.Offset, advertiser: int32(i)}
		c.longest, c.alike, rate = max(c.longest, a.Train.Length), c.alike && slices.Equal(a.packets, one.packets), rate+1/float64(a.Interval)
	}
	events := min(max(eventsOfEach*len(u.advertisers), leastEvents), mostEvents)
	c.stretch = max(c.longest, int64(min(float64(events)/rate, float64(end/8))))
	c.timer = c.clock.New(c.step)
	c.timer.Set(0, timer.Enter)
}

// step runs ahead of the clock, so that all which begins before the simulation's end is counted.
func (c *crowd) step() {
	until := c.from + c.stretch
	c.list(until)
	c.sort(c.from-c.longest, until+c.longest)
	c.collide()
	for i := range c.events {
		if e := &c.events[i]; e.start >= c.from && e.start < until {
			c.count(e)
		}
	}
	c.advertisers[0].Medium.Effort += len(c.events)
	c.from = until
	c.timer.Set(until, timer.Enter)
}

// list finds the events of the stretch, and those that can overlap them.
func (c *crowd) list(until int64) {
	c.events = c.events[:0]
	for i, a := range c.advertisers {
		for e := c.first[i]; e.start < until+c.longest; {
			c.events = append(c.events, e)
			passed := e.start < until-c.longest
			e.number++
			if e.start += a.Interval + a.delays.Of(e.number); passed {
				c.first[i] = e
			}
		}
	}
}

// sort puts the events into about as many buckets by their starts, and then orders each bucket.
func (c *crowd) sort(from, until int64) {
	shift := bits.Len64(uint64(until-from) / uint64(len(c.events)+1))
	c.buckets = append(c.buckets[:0], make([]int32, (until-from)>>shift+2)...)
	c.sorted = slices.Grow(c.sorted[:0], len(c.events))[:len(c.events)]
	for i := range c.events {
		c.buckets[(c.events[i].start-from)>>shift+1]++
	}
	for i := 1; i < len(c.buckets); i++ {
		c.buckets[i] += c.buckets[i-1]
	}
	for i, e := range c.events {
		next := &c.buckets[(e.start-from)>>shift]
		e.number = int64(i)
		c.sorted[*next] = e
		*next++
	}
	begin := int32(0)
	for _, end := range c.buckets {
		if end > begin+1 {
			slices.SortFunc(c.sorted[begin:end], func(a, b crowdEvent) int { return cmp.Compare(a.start, b.start) })
		}
		begin = end
	}
}

func (c *crowd) collide() {
	packets := c.advertisers[0].packets
	for i := 1; i < len(c.sorted); i++ {
		ours := &c.sorted[i]
		if theirs := &c.sorted[i-1]; c.alike { // then the nearest decides, for all channels
			if ours.start-theirs.start < packets[0].AirTime {
				c.events[ours.number].hit, c.events[theirs.number].hit = 1<<len(packets)-1, 1<<len(packets)-1
			}
			continue
		}
		for j := i - 1; j >= 0 && ours.start-c.sorted[j].start < c.longest; j-- {
			c.overlap(&c.events[ours.number], &c.events[c.sorted[j].number])
		}
	}
}

func (c *crowd) overlap(a, b *crowdEvent) {
	ours, theirs := c.advertisers[a.advertiser].packets, c.advertisers[b.advertiser].packets
	for i := range ours {
		for j := range theirs {
			if p, q := &ours[i], &theirs[j]; p.PrimaryChannel == q.PrimaryChannel && a.start+p.Start < b.start+q.End() && b.start+q.Start < a.start+p.End() {
				a.hit, b.hit = a.hit|1<<i, b.hit|1<<j
			}
		}
	}
}

func (c *crowd) count(e *crowdEvent) {
	a := c.advertisers[e.advertiser]
	var intact, heardAt int64
	for i := range a.packets {
		if e.hit>>i&1 != 0 {
			continue
		}
		intact += int64(arith.Bit(!a.lostAnyway(e.number, i)))
		for j := 0; j < len(c.scanners) && heardAt == 0; j++ {
			if p := &a.packets[i]; c.scanners[j].covers(p, e.start) && !a.lostAnyway(e.number, packetAt(j, i)) {
				heardAt = e.start + p.End()
			}
		}
	}
	if heardAt > 0 && heardAt < c.heardBefore {
		a.finishWait(toDiscover, heardAt, heardAt)
	}
	if e.start < a.Window {
		a.event = tally.Event{Number: e.number, Start: e.start, Packets: int64(len(a.packets)), Collided: int64(bits.OnesCount8(e.hit))}
		a.logEvent(&a.event, intact)
		a.record.sent, a.record.heard = a.record.sent+1, a.record.heard+min(heardAt, 1)
	}
}

// covers reports whether a packet lies wholly in a window on its channel, where nothing takes the scanner's radio.
func (s *scanner) covers(p *model.PDU, eventStart int64) bool {
	channel := int64(p.PrimaryChannel - ble.Channels)
	within := arith.Mod(eventStart+p.Start-s.Offset+((s.scan.FirstChannel-channel)%3)*s.Interval, 3*s.Interval)
	return within >= s.details.BlindPerWindow && within+p.AirTime <= s.scan.Window
}
