// Package medium is the lowest layer of the simulator: the signals on the air, and what they do to each other.
// It knows nothing of radios or protocols. pathloss.go has the rule of propagation.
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
}

// A Signal is a packet on the air, and how it fares at the other side of its network.
type Signal struct {
	Source
	Start int64
	Sync  int64 // the part at its start without which a receiver catches nothing

	Collided bool
	SyncLost bool
}

// A Medium holds what is on the air now.
type Medium struct {
	Air *Air // nil when every overlap on a channel is a collision
	// Effort counts the pairs of signals examined.
	Effort int

	channels [256][]*Signal
}

// Begin puts a signal on the air. Interference only rises when one starts, so this is the one moment to check.
func (m *Medium) Begin(s *Signal, now int64) {
	s.Start, s.Collided, s.SyncLost = now, false, false
	on := m.channel(s)
	*on = append(*on, s)
	for _, victim := range *on {
		others := *on
		if victim != s && (m.Air == nil || !m.Air.Summed) {
			others = others[len(others)-1:] // it has outlived the others one by one
		}
		if m.destroys(others, victim) {
			victim.Collided = true
			victim.SyncLost = victim.SyncLost || now < victim.Start+victim.Sync
		}
	}
}

// End takes a signal off the air.
func (m *Medium) End(s *Signal) {
	on := m.channel(s)
	i := slices.Index(*on, s)
	*on = slices.Delete(*on, i, i+1)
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
	if m.Air != nil && m.Air.Adjacent {
		return &m.channels[0]
	}
	return &m.channels[s.Channel]
}
