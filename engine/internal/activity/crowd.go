package activity

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radix"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A crowd is a short cut for advertisers whose events depend on nothing. It gives the counts that their own timers would.
//
// It takes a stretch of time at once. As the stretch begins, it lists the events, and sorts the packets of each
// channel by their starts. A packet is hit when it starts before an earlier one has ended, or ends after the next
// has started. Scanners and their radios are simulated as always, but are told of no packet. Each reads those that it
// has passed from the sorted list, just before its state changes (crowd_scan.go). As the stretch ends, the events are
// counted advertiser by advertiser (crowd_count.go). crowd_places.go adds positions.
type crowd struct {
	clock    *timer.Queue
	timer    *timer.Timer
	members  []member
	scanners []*scanner
	air      *medium.Air // nil without positions

	stretch, end     int64 // the most time to take at once, and the end of the simulation
	longest, mostAir int64 // of an event, and of a packet
	sync             int64
	alike            bool // all events have the same packets, so one order serves all channels
	lossy            bool // some have background loss

	// The stretch has the events that start in [from, until), and the packets that end in (from, until].
	from, until int64

	// By event: those of the stretch and those that can overlap them, by advertiser and then by time.
	starts []int64
	owners []int32
	hit    []uint8 // like caught, a mask with a bit for each channel
	caught []uint8 // intact, by some scanner

	airTimes []int64 // by advertiser, like the next; apart from the members, so that they stay in the cache
	networks []int
	lanes    [3]lane // by channel, from 37

	// Scratch space.
	scratch  []int64
	missed   []uint8
	received []int32
}

// A member is an advertiser in a crowd.
type member struct {
	*advertiser
	channels uint8 // a mask of those in use
	airTime  int64
	packetOn [3]int8     // by channel: its number in the event
	startOn  [3]int64    // by channel: its start in the event
	next     crowdCursor // the first event that the next stretch needs
	heardAt  int64       // when it was last heard

	k        int64 // the number of its first event in the lists
	first, n int   // its part of them
}

type crowdCursor struct{ k, start int64 }

// A lane holds the packets of one channel in order of start.
type lane struct {
	*radix.Sorter
	later int64 // than the sorted times, which may be those of another channel
}

// late is how far above the three bits of hit packets are those of the packets that started while another was on the air.
const late = 3

// IsCrowd reports whether a world has advertisers, and [Audience.Sweep] can serve them all.
func IsCrowd(w *model.World) bool {
	var scannable, connectable, active, initiator, differ bool
	var last *model.Advertising
	for i := range w.Networks {
		n := &w.Networks[i]
		switch details := detailsOf(n).(type) {
		case *model.Advertising:
			if details.Extended || n.Spec.Shared || int(n.Radio[model.Central]) >= 2*len(w.Networks) {
				return false
			}
			differ = differ || last != nil && (last.Payload != details.Payload || last.Gap != details.Gap || last.Channels != details.Channels)
			last, scannable, connectable = details, scannable || details.Scannable, connectable || details.Connectable
		case *model.Scanning:
			active, initiator = active || details.Active, initiator || details.Initiator
		default:
			if channels := n.Hopping.Map; channels.Band != medium.Narrow || channels.Channels > ble.Channels && channels.Used[0] != medium.ANTChannel {
				return false
			}
		}
	}
	return last != nil && (w.Air == nil || servesAir(w.Air) && !differ) && (!scannable || !active) && (!connectable || !initiator)
}

func detailsOf(n *model.Network) any {
	if n.Spec == nil {
		return nil
	}
	return n.Spec.Details
}

// Sweep takes over the advertisers of a crowd, in a simulation that is planned to end at a time.
func (u *Audience) Sweep(end int64) {
	const eventsOfEach, leastEvents, mostEvents = 32, 1 << 12, 1 << 19
	one, count := u.advertisers[0], len(u.advertisers)
	c := &crowd{
		clock: one.Clock, air: one.Medium.Air, scanners: u.scanners, sync: one.packets[0].Sync, alike: true,
		members: make([]member, count), airTimes: make([]int64, count), networks: make([]int, count),
	}
	rate := 0.0
	for i, a := range u.advertisers {
		a.timer.Stop()
		c.members[i], c.airTimes[i], c.networks[i] = newMember(a), a.packets[0].AirTime, a.Index
		c.longest, c.mostAir, rate = max(c.longest, a.Train.Length), max(c.mostAir, c.airTimes[i]), rate+1/float64(a.Interval)
		c.alike, c.lossy = c.alike && slices.Equal(a.packets, one.packets), c.lossy || a.Spec.Loss > 0
	}
	events := min(max(eventsOfEach*count, leastEvents), mostEvents)
	c.stretch = max(c.longest, int64(min(float64(events)/rate, float64(end))))
	most := int(rate*float64(c.stretch+3*c.longest)) + 2*count
	c.starts, c.owners = make([]int64, 0, most), make([]int32, 0, most)
	for _, s := range u.scanners {
		s.crowd = c
	}
	u.crowd, c.timer = c, c.clock.New(c.step)
	c.runTo(end)
}

func newMember(a *advertiser) member {
	m := member{advertiser: a, airTime: a.packets[0].AirTime, next: crowdCursor{start: a.Offset}}
	for i, p := range a.packets {
		channel := p.PrimaryChannel - ble.Channels
		m.channels, m.packetOn[channel], m.startOn[channel] = m.channels|1<<channel, int8(i), p.Start
	}
	return m
}

// numberOf returns the number of the event at an index of the lists.
func (m *member) numberOf(index int) int64 { return m.k + int64(index-m.first) }

// runTo goes on until a new end of the simulation. All is counted by then.
func (c *crowd) runTo(end int64) {
	c.end = end
	c.begin()
}

func (c *crowd) step() {
	for _, s := range c.scanners {
		s.catchUp()
	}
	for i := range c.members {
		c.count(&c.members[i])
		c.hear(&c.members[i])
	}
	c.members[0].Medium.Effort += len(c.starts)
	if c.until < c.end-1 {
		c.begin()
	}
}

// begin prepares the next stretch.
func (c *crowd) begin() {
	c.from, c.until = c.until, min(c.until+c.stretch, c.end-1)
	c.timer.Set(c.until, timer.Enter)
	c.starts, c.owners = c.starts[:0], c.owners[:0]
	for i := range c.members {
		c.list(i)
	}
	c.hit, c.caught = append(c.hit[:0], make([]uint8, len(c.starts))...), append(c.caught[:0], make([]uint8, len(c.starts))...)
	if !c.alike {
		for channel := range c.lanes {
			c.collide(channel, c.packetStarts(channel), 1<<channel)
		}
		return
	}
	one := &c.members[0]
	if c.collide(0, c.starts, one.channels); c.air != nil {
		c.capture()
	}
	for channel := range c.lanes {
		if c.lanes[channel] = (lane{c.lanes[0].Sorter, one.startOn[channel]}); one.channels>>channel&1 == 0 {
			c.lanes[channel].later = c.afterAll() // none comes
		}
	}
}

// list appends the events of one advertiser.
func (c *crowd) list(i int) {
	m := &c.members[i]
	last := c.until + c.longest
	m.k, m.first = m.next.k, len(c.starts)
	most := int(max(0, last-m.next.start)/m.Interval) + 2
	starts := slices.Grow(c.starts, most)
	own := starts[m.first:][:most]
	m.n = m.draw(own, last)
	c.starts, c.owners = starts[:m.first+m.n], slices.Grow(c.owners, most)[:m.first+m.n]
	owners := c.owners[m.first:]
	for e := range owners {
		owners[e] = int32(i)
	}
	passed := m.n
	for passed > 0 && own[passed-1] >= c.until-2*c.longest {
		passed--
	}
	m.next = crowdCursor{m.k + int64(passed), own[passed]}
}

// draw writes the starts of the next events up to the first from a time on, and returns how many come before that one.
//
//go:noinline
func (m *member) draw(starts []int64, until int64) (n int) {
	delays, interval := m.delays, m.Interval
	for k, start := m.next.k, m.next.start; ; n++ {
		if starts[n] = start; start >= until {
			return n
		}
		k++
		start += interval + delays.Of(k)
	}
}

// afterAll returns a time by which all packets in the lists have ended.
func (c *crowd) afterAll() int64 { return c.until + 2*c.longest }

// packetStarts returns when each event's packet on a channel starts. Where it has none, that is after all others.
func (c *crowd) packetStarts(channel int) []int64 {
	c.scratch = append(slices.Grow(c.scratch[:0], cap(c.starts)), c.starts...)
	for i := range c.members {
		m := &c.members[i]
		starts, within := c.scratch[m.first:][:m.n], m.startOn[channel]
		for e := range starts {
			starts[e] += within
		}
		for e := 0; e < len(starts) && m.channels>>channel&1 == 0; e++ {
			starts[e] = c.afterAll()
		}
	}
	return c.scratch
}

// collide sorts packets into a lane, and notes which are hit, for a mask of channels.
func (c *crowd) collide(channel int, starts []int64, channels uint8) {
	l := &c.lanes[channel]
	if l.Sorter == nil {
		l.Sorter = new(radix.Sorter)
	}
	if channel == 0 {
		l.Sort(starts, c.from-2*c.longest, c.afterAll())
	} else {
		l.SortLike(c.lanes[channel-1].Order, starts, c.from-2*c.longest, c.afterAll())
	}
	l.Times = append(l.Times, c.afterAll())
	c.mark(l.Times, l.Order, &[4]uint8{0, channels, channels * (1 + 1<<late), channels * (1 + 1<<late)})
}

// mark gives each packet one of the marks: by 2 if it starts before an earlier one has ended, plus 1 if the next starts before it ends.
//
//go:noinline
func (c *crowd) mark(times []int64, order []int32, marks *[4]uint8) {
	owners, airTimes, hit := c.owners, c.airTimes, c.hit[:len(c.owners)]
	start, busyUntil, nexts := times[0], int64(0), times[1:][:len(order)]
	for i, e := range order {
		end, next := start+airTimes[owners[e]], nexts[i]
		hit[e] |= marks[uint64(start-busyUntil)>>63*2+uint64(next-end)>>63]
		start, busyUntil = next, max(busyUntil, end)
	}
}
