// Package medium is the lowest layer of the simulator: the signals on the air, and what they do to each other.
// It knows nothing of radios or protocols. pathloss.go has the rule of propagation, band.go the frequencies,
// and listener.go the receivers that belong to other networks than the sender.
package medium

import "slices"

// The two sides of a network.
const (
	Central    = 0
	Peripheral = 1
)

// A Source says who sends a packet, and on which channel.
type Source struct {
	Network, Sender int
	Channel         uint8
	Band            Band
}

// A Signal is a packet on the air, and how it fares at the other side of its network.
type Signal struct {
	Source
	Start int64
	Sync  int64 // the part at its start without which a receiver catches nothing

	Collided bool
	SyncLost bool

	Content any // what it tells a [Listener]
}

// A Medium holds what is on the air now.
type Medium struct {
	Air *Air // nil when every overlap on a channel is a collision
	// Effort counts the pairs of signals examined.
	Effort int

	channels [256][]*Signal
	mixed    bool // a signal that is not narrow has been sent

	listeners  *[256][]*Listener // by channel; nil until one tunes in
	receptions []reception
}

// Begin puts a signal on the air. Interference only rises when one starts, so this is the one moment to check.
func (m *Medium) Begin(s *Signal, now int64) {
	s.Start, s.Collided, s.SyncLost = now, false, false
	if s.Band != Narrow && !m.mixed {
		m.mix()
	}
	on := m.channel(s)
	if *on = append(*on, s); len(*on) > 1 {
		plain := m.Air == nil && !m.mixed // every overlap is a collision
		for _, victim := range *on {
			if m.Effort++; plain || m.destroys(m.threats(*on, victim), victim) {
				victim.hit(now)
			}
		}
	}
	if m.listeners != nil {
		m.announce(s)
	}
}

// threats returns the signals to check a victim against, now that the last of them has begun.
func (m *Medium) threats(on []*Signal, victim *Signal) []*Signal {
	if last := len(on) - 1; victim != on[last] && (m.Air == nil || !m.Air.Summed) {
		return on[last:] // it has outlived the others one by one
	}
	return on
}

// mix moves all signals into one list, for good.
func (m *Medium) mix() {
	m.mixed = true
	for channel := 1; channel < len(m.channels); channel++ {
		m.channels[0], m.channels[channel] = append(m.channels[0], m.channels[channel]...), nil
	}
}

// End takes a signal off the air.
func (m *Medium) End(s *Signal) {
	on := m.channel(s)
	last := len(*on) - 1
	for i := slices.Index(*on, s); i < last; i++ {
		(*on)[i] = (*on)[i+1]
	}
	*on = (*on)[:last]
	if len(m.receptions) > 0 {
		m.deliver(s)
	}
}

// IsSilent reports whether nothing is on the air.
func (m *Medium) IsSilent() bool {
	return !slices.ContainsFunc(m.channels[:], func(on []*Signal) bool { return len(on) > 0 })
}

func (m *Medium) destroys(others []*Signal, victim *Signal) bool {
	burden := 0.0
	for _, other := range others {
		m.Effort++
		if other != victim {
			burden += m.Air.Share(victim.Source, other.Source, victim.Start)
		}
		if burden > 1 {
			return true
		}
	}
	return false
}

// channel returns the list that holds a signal. Where channels leak into each other, all share one.
func (m *Medium) channel(s *Signal) *[]*Signal {
	if m.mixed || m.Air != nil && m.Air.Adjacent {
		return &m.channels[0]
	}
	return &m.channels[s.Channel]
}

// Overlap marks what two narrow signals do to each other, for callers that keep their own list of what is on the air.
// Where there are no places, they must be on one channel. Interference must not be summed.
func (a *Air) Overlap(s, t *Signal) {
	from := max(s.Start, t.Start)
	if a == nil || a.Share(s.Source, t.Source, s.Start) > 1 {
		s.hit(from)
	}
	if a == nil || a.Share(t.Source, s.Source, t.Start) > 1 {
		t.hit(from)
	}
}

func (s *Signal) hit(now int64) { s.Collided, s.SyncLost = true, s.SyncLost || now < s.Start+s.Sync }
