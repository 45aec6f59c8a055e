package capture

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/capture/internal/hop"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

var le = binary.LittleEndian

// A timing is what a connection's start and its updates announce.
type timing struct {
	interval, timeout time.Duration
	latency           int
}

// timingOf reads the interval, the latency and the timeout, which the air and HCI give alike, and reports whether they are in range.
func timingOf(b []byte) (timing, bool) {
	t := timing{
		interval: time.Duration(le.Uint16(b)) * ble.IntervalStep,
		latency:  int(le.Uint16(b[2:])),
		timeout:  time.Duration(le.Uint16(b[4:])) * 10 * time.Millisecond,
	}
	return t, t.interval >= ble.MinInterval && t.interval <= ble.MaxInterval && t.latency < 500 && t.timeout <= 32*time.Second
}

// settings are the values that a connection has had, whether a sniffer or a host saw them.
type settings struct {
	first, last time.Duration
	packets     int64
	timings     held[timing]
	maps        held[hop.Map]
	phys        held[ble.PHY]
	changes     []Change
	unlisted    int64 // changes
}

// noInstant stands for the event of a change that names none.
const noInstant = -1

func (s *settings) change(at time.Duration, instant int, key, value string) {
	if len(s.changes) == maxChanges {
		s.unlisted++
		return
	}
	c := Change{At: engine.FromDuration(at), Key: key, Value: value}
	if instant != noInstant {
		c.Event = &instant
	}
	s.changes = append(s.changes, c)
}

func (s *settings) setTiming(t timing, at time.Duration, instant int) {
	before, had := s.timings.value, s.timings.isSet
	s.timings.set(t, at)
	if t.interval != before.interval {
		s.change(at, instant, "interval", timeText(t.interval))
	}
	if !had || t.latency != before.latency {
		s.change(at, instant, "latency", strconv.Itoa(t.latency))
	}
	if t.timeout != before.timeout {
		s.change(at, instant, "supervision_timeout", timeText(t.timeout))
	}
}

func (s *settings) setMap(m hop.Map, at time.Duration, instant int) {
	// A phone changes its map every few seconds, which must not crowd out the other changes.
	if m.Len() >= 2 && s.maps.set(m, at) && len(s.changes) < maxChanges/4 {
		s.change(at, instant, "channel_map", channelsText(m.Channels()))
	}
}

func (s *settings) setPHY(phy ble.PHY, at time.Duration) {
	if s.phys.set(phy, at) {
		s.change(at, noInstant, "phy", string(phy.Name()))
	}
}

// begin returns a link with what needs no more thought.
func (s *settings) begin() Link {
	s.timings.end(s.last)
	s.maps.end(s.last)
	s.phys.end(s.last)
	slices.SortStableFunc(s.changes, func(a, b Change) int { return a.At.Compare(b.At) })
	l := Link{Seen: Seen{Packets: s.packets, First: engine.FromDuration(s.first), Last: engine.FromDuration(s.last)}, Changes: s.changes}
	if phy, _ := s.phys.top(); phy != ble.UnknownPHY {
		l.PHY = phy.Name()
	}
	if s.unlisted > 0 {
		l.Notes = append(l.Notes, fmt.Sprintf("The list of its changes lacks the last %d.", s.unlisted))
	}
	return l
}

// timingWith returns the timing with that interval which was held longest.
func (s *settings) timingWith(interval time.Duration) (timing, bool) {
	ranked := s.timings.ranked()
	if i := slices.IndexFunc(ranked, func(t timing) bool { return t.interval == interval }); i >= 0 {
		return ranked[i], true
	}
	return timing{}, false
}

// longestInterval returns the announced interval that was held longest, or 0.
func (s *settings) longestInterval() time.Duration {
	var intervals tally[time.Duration]
	for _, t := range s.timings.tally {
		intervals.add(t.value.interval, t.weight)
	}
	interval, _ := intervals.top()
	return interval
}

func (l *Link) setTiming(t timing) {
	l.Latency = &t.latency
	if t.timeout < 100*time.Millisecond || t.timeout <= 2*time.Duration(1+t.latency)*t.interval {
		l.open("supervision_timeout", fmt.Sprintf("the %s that was announced is too short to be legal", timeText(t.timeout)))
		return
	}
	l.SupervisionTimeout = engine.FromDuration(t.timeout)
}
