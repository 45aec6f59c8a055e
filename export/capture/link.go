package capture

import (
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/hop"
)

// link sums up a connection. It reports false if nothing shows its interval.
func (c *connection) link() (Link, bool) {
	s := c.longestSpan()
	l := c.begin()
	l.AccessAddress, l.Encrypted = new(c.key.address), c.encrypted
	l.addresses = [2]deviceAddress{c.central, c.peripheral}
	if s == nil {
		return l, c.describeUnfollowed(&l)
	}
	l.Interval = engine.FromDuration(s.Interval)
	if s.rough {
		l.openPace("the file's times are too rough")
	} else {
		l.line = &s.Line
	}
	if _, announced := c.timingWith(s.Interval); !announced && s.Anchors < 10 {
		l.Notes = append(l.Notes, fmt.Sprintf("Its interval rests on only %d events, and may be a multiple of the true one.", s.Anchors))
	}
	if c.periodic {
		l.Notes = append(l.Notes, "It is periodic advertising, which hops as a link does and has no replies.")
	}
	c.describeTiming(&l, s)
	l.setHopping(s.hopping.Finish(c.maps.ranked()), s.hopping.Seen())
	c.describeTraffic(&l, s)
	return l, true
}

// describeUnfollowed gives a link what its start says, where the sniffer did not follow it.
func (c *connection) describeUnfollowed(l *Link) bool {
	t, announced := c.timingWith(c.longestInterval())
	if !announced {
		return false
	}
	const reason = "none of its anchors was found"
	l.Interval, l.PayloadBytes = engine.FromDuration(t.interval), []int{0, 0}
	l.Notes = append(l.Notes, "Its values are those that were announced, and its events are taken to be empty: "+reason+".")
	l.setTiming(t)
	l.openPace(reason)
	r := hop.Result{Sequence: c.hopping}
	r.Phase = -1
	r.Map, _ = c.maps.top()
	l.setHopping(r, 0)
	return true
}

func (l *Link) openPace(reason string) {
	l.open("offset", reason)
	l.open("drift_ppm", reason)
}

func (c *connection) describeTiming(l *Link, s *span) {
	hidden := c.encrypted && !s.isFirst && s.First > c.encryptedAt && c.timings.since < c.encryptedAt && c.timings.value.interval != s.Interval
	if t, announced := c.timingWith(s.Interval); announced && !hidden {
		l.setTiming(t)
		if c.encrypted && c.timings.since < c.encryptedAt {
			l.Notes = append(l.Notes, "Its latency and timeout are those from before it was encrypted.")
		}
		return
	}
	reason := "the connection's start is not in the file"
	if c.startSeen {
		reason = "the update to this interval was encrypted or missed"
	}
	l.open("supervision_timeout", reason)
	if latency, seen := c.seenLatency(s); seen {
		l.Latency = &latency
		if latency > 0 {
			l.Notes = append(l.Notes, "Its latency is how long its peripheral was seen to sleep.")
		}
	} else {
		l.open("latency", reason)
	}
}

// setHopping takes what the channels showed. Seen are those on which the link was heard.
func (l *Link) setHopping(r hop.Result, seen hop.Map) {
	reason := "too few events were seen"
	switch seen.Len() {
	case 0:
		reason = "the file does not show its channels"
	case 1:
		reason = "it was seen on only one channel"
	}
	if r.Unexplained {
		reason = "no sequence fits its channels"
		l.Notes = append(l.Notes, "Its channels fit neither algorithm, so its interval may be a multiple of the true one.")
	}
	switch l.Algorithm = r.Algorithm; {
	case r.Algorithm == 0:
		l.open("algorithm", reason)
	case r.Algorithm == engine.Algorithm2 && r.Known():
		l.Counter = &r.Phase
	case r.Algorithm == engine.Algorithm2:
		l.open("counter", reason)
	case r.Known():
		l.Hop, l.FirstChannel = &r.Hop, &r.Phase
	case r.Hop != 0:
		l.Hop = &r.Hop
		l.open("first_channel", reason)
	default:
		l.open("hop", reason)
		l.open("first_channel", reason)
	}
	if r.Map.Len() < 2 {
		l.open("channel_map", reason)
		return
	}
	l.ChannelMap = r.Map.Channels()
	if r.Unsure != 0 {
		l.Notes = append(l.Notes, fmt.Sprintf("No event showed whether its map has the channels %s. They are taken to be in use.", channelsText(r.Unsure.Channels())))
	}
	if r.MapChanged {
		l.Notes = append(l.Notes, "Its channel map changed. This is the one that it held longest.")
	}
}
