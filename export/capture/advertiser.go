package capture

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/record"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// An advertiser's events are its interval and a random delay of up to 10 ms apart, or several of both where the sniffer missed
// some. So the shortest spacings form a cluster 10 ms wide, whose lower edge is the interval. The cluster is found anew
// in each batch of spacings, since an advertiser can change its interval.
const (
	maxDelay            = 10 * time.Millisecond
	clusterWidth        = maxDelay + 400*time.Microsecond
	minAdvertising      = 20 * time.Millisecond
	maxAdvertising      = 10485 * time.Second
	spacingsInBatch     = 32
	mostInCluster       = 192
	mostClusters        = 4
	spacingsForSureEdge = 48
)

// An advertiser gathers the packets of one address and type.
type advertiser struct {
	key    advertiserKey
	order  int64
	name   string
	random bool // its address is

	packets, events    int64
	first, last        time.Duration
	pause              pause
	lastEnd            time.Duration
	lastChannel        int
	event, eventBefore heardEvent

	payloads tally[uint8]
	gaps     tally[time.Duration]
	batch    []time.Duration
	clusters []cluster
}

// A heardEvent is an advertising event, as far as the sniffer heard it.
type heardEvent struct {
	start time.Duration
	shape int // the channel of its first packet, or in a file without channels the number of packets, negated
}

// A cluster is the spacings of one interval.
type cluster struct {
	from     time.Duration
	held     time.Duration
	spacings []int32 // µs after from
}

func (s *advertiser) take(p *record.Air, payloadBytes int) {
	if s.key.pdu == advDirectInd {
		payloadBytes = addressBytes // the target's, which takes as long
	}
	if len(s.payloads) < 8 || slices.ContainsFunc(s.payloads, func(w weighted[uint8]) bool { return int(w.value) == payloadBytes }) {
		s.payloads.add(uint8(payloadBytes), 1)
	}
	channel := p.Channel
	if channel < ble.DataChannels {
		channel = -1 // auxiliary packets hop
	}
	if s.packets > 0 && p.At-s.last < minAdvertising*3/5 {
		if gap := p.At - s.lastEnd; gap > 0 && (channel == s.lastChannel+1 || p.Channel < 0) {
			s.gaps.add(gap.Round(time.Microsecond), 1)
		}
		if p.Channel < 0 {
			s.event.shape--
		}
	} else {
		if s.events > 0 {
			s.endEvent()
			s.pause.extend(s.last, p.At)
		}
		s.events, s.event = s.events+1, heardEvent{p.At, channel}
	}
	s.packets, s.last, s.lastEnd, s.lastChannel = s.packets+1, p.At, p.At+p.PHY.AirTime(p.Length()), channel
}

// endEvent notes a spacing, if both events were first heard at the same point.
func (s *advertiser) endEvent() {
	if spacing := s.event.start - s.eventBefore.start; s.events > 1 && s.event.shape == s.eventBefore.shape && spacing < maxAdvertising {
		s.batch = append(s.batch, spacing)
	}
	if s.eventBefore = s.event; len(s.batch) == spacingsInBatch {
		s.endBatch()
	}
}

// reach is how far from a cluster's start its spacings can be, if the times are a host's.
const reach = maxDelay * 3 / 2

func (c *cluster) has(spacing time.Duration) bool {
	return spacing > c.from-maxDelay && spacing < c.from+reach
}

func (s *advertiser) endBatch() {
	batch := s.batch
	s.batch = s.batch[:0]
	slices.Sort(batch)
	c := s.clusterOf(batch)
	if c == nil {
		return
	}
	for _, spacing := range batch {
		c.held += min(spacing, 10*c.from) // a longer one is a pause
		if c.has(spacing) && len(c.spacings) < mostInCluster {
			c.spacings = append(c.spacings, int32((spacing-c.from)/time.Microsecond))
		}
	}
}

// clusterOf returns the cluster of the shortest spacings in a sorted batch, or nil if they have none.
func (s *advertiser) clusterOf(batch []time.Duration) *cluster {
	others := min(2, max(1, len(batch)/4))
	for i, spacing := range batch {
		if known := slices.IndexFunc(s.clusters, func(c cluster) bool { return c.has(spacing) }); known >= 0 {
			return &s.clusters[known]
		}
		if spacing < minAdvertising*3/4 || i+others >= len(batch) || batch[i+others]-spacing > clusterWidth {
			continue
		}
		if len(s.clusters) == mostClusters {
			slices.SortFunc(s.clusters, func(a, b cluster) int { return cmp.Compare(b.held, a.held) })
			s.clusters = s.clusters[:mostClusters-1]
		}
		s.clusters = append(s.clusters, cluster{from: spacing})
		return &s.clusters[len(s.clusters)-1]
	}
	return nil
}

// advertiser sums up. It reports false if nothing shows the interval.
func (s *advertiser) advertiser() (Advertiser, bool) {
	s.endEvent()
	if s.endBatch(); len(s.clusters) == 0 {
		return Advertiser{}, false
	}
	payload, _ := s.payloads.top()
	a := Advertiser{
		Seen: Seen{Packets: s.packets, First: engine.FromDuration(s.first), Last: engine.FromDuration(s.last)},
		PDU:  pduNames[s.key.pdu], PayloadBytes: new(int(payload)),
	}
	a.addresses[0], a.deviceName, a.random, a.pause = s.key.address, s.name, s.random, s.pause
	slices.SortStableFunc(s.clusters, func(a, b cluster) int { return cmp.Compare(b.held, a.held) })
	s.clusters[0].describe(&a)
	for _, c := range s.clusters[1:] {
		var other Advertiser
		if c.describe(&other); len(c.spacings) >= spacingsInBatch/2 && other.Interval != a.Interval {
			a.Notes = append(a.Notes, fmt.Sprintf("For %s its events came at %v.", engine.FromDuration(c.held).Approx(), other.Interval))
		}
	}
	if gap, found := s.usualGap(); found {
		a.ChannelGap = engine.FromDuration(gap)
	} else {
		a.open("channel_gap", "no event was heard on two channels in a row")
	}
	return a, true
}

// usualGap returns the median of the gaps, if most are near it. Those after an answer are longer.
func (s *advertiser) usualGap() (time.Duration, bool) {
	top, _ := s.gaps.top()
	near := slices.DeleteFunc(slices.Clone(s.gaps), func(w weighted[time.Duration]) bool { return (w.value - top).Abs() > 8*time.Microsecond })
	slices.SortFunc(near, func(a, b weighted[time.Duration]) int { return cmp.Compare(a.value, b.value) })
	var all, sum int64
	for _, w := range s.gaps {
		all += w.weight
	}
	for _, w := range near {
		sum += w.weight
	}
	if 3*sum < all {
		return 0, false
	}
	for half := (sum + 1) / 2; len(near) > 0; near = near[1:] {
		if half -= near[0].weight; half <= 0 {
			return near[0].value, true
		}
	}
	return 0, false
}

// describe gives an advertiser the interval and the delay that the spacings show.
func (c *cluster) describe(a *Advertiser) {
	slices.Sort(c.spacings)
	spacing := func(i int) time.Duration { return c.from + time.Duration(c.spacings[i])*time.Microsecond }
	from, n := 0, 0 // the most that fit in a cluster's width
	for i, j := 0, 0; i < len(c.spacings); i++ {
		for j < len(c.spacings) && spacing(j)-spacing(i) <= clusterWidth {
			j++
		}
		if j-i > n {
			from, n = i, j-i
		}
	}
	if 10*n < 9*len(c.spacings) && len(c.spacings)-n > 1 {
		a.Interval = engine.FromDuration(max(minAdvertising, (spacing(len(c.spacings)/2) - maxDelay/2).Round(ble.AdvertisingStep)))
		a.open("delay", "the file's times are too rough")
		a.Notes = append(a.Notes, "Its interval is its usual spacing less 5 ms, and may be off by a millisecond or two.")
		return
	}
	for n >= spacingsForSureEdge && spacing(from+1)-spacing(from) > ble.IntervalStep {
		from, n = from+1, n-1 // a stray one
	}
	shortest, longest := spacing(from), spacing(from+n-1)
	slow := min(30*time.Microsecond+shortest/4000, ble.AdvertisingStep/2) // the sniffer's clock can be, by 250 ppm
	interval := max(minAdvertising, (shortest + slow).Truncate(ble.AdvertisingStep))
	a.Interval = engine.FromDuration(interval)
	if n >= spacingsForSureEdge {
		a.DelayMax = engine.FromDuration(max(0, min((longest-interval+300*time.Microsecond).Truncate(time.Millisecond), maxDelay)))
		if longest-interval > maxDelay*3/4 {
			a.DelayMax = engine.FromDuration(maxDelay)
		}
		return
	}
	a.open("delay", "too few events were seen")
	if least := max(minAdvertising, (longest - maxDelay - slow + ble.AdvertisingStep).Truncate(ble.AdvertisingStep)); interval-least > ble.IntervalStep {
		a.Notes = append(a.Notes, fmt.Sprintf("Its interval rests on %s, and may be as short as %s.", counted(int64(n), "spacing"), timeText(least)))
	}
}
