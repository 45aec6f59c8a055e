package medium

import "slices"

// A Listener receives signals of any network, at a place of its own. It may follow several at once.
// Both functions may tune listeners and set timers, but must not begin or end a signal.
type Listener struct {
	Network, Side int // whose place it has

	// Begins is told of each signal that begins on the listener's channel, and says whether to follow it.
	Begins func(*Signal) bool
	// Ends is told how a signal that it followed has fared at its place.
	Ends func(*Signal, Fate)

	tuned   bool
	channel uint8
}

// A Fate is what other signals did to one, at one place.
type Fate struct {
	Collided bool
	SyncLost bool // it was hit within its sync
}

// A reception is a signal that a listener follows.
type reception struct {
	listener *Listener
	signal   *Signal
	Fate
}

// Tune sets a listener to a [Narrow] channel. It hears the signals that begin from now on.
// If it was on another channel, it gives up those that it followed there.
func (m *Medium) Tune(l *Listener, channel uint8) {
	if l.tuned && l.channel == channel {
		return
	}
	m.Leave(l)
	if m.listeners == nil {
		m.listeners = new([256][]*Listener)
	}
	l.tuned, l.channel = true, channel
	m.listeners[channel] = append(m.listeners[channel], l)
}

// Leave turns a listener off, if it is on. It is not told the end of the signals that it followed.
func (m *Medium) Leave(l *Listener) {
	if !l.tuned {
		return
	}
	l.tuned = false
	m.listeners[l.channel] = slices.DeleteFunc(m.listeners[l.channel], func(other *Listener) bool { return other == l })
	m.receptions = slices.DeleteFunc(m.receptions, func(r reception) bool { return r.listener == l })
}

// announce offers a signal that has begun to the listeners on its channel, and checks all receptions against it.
func (m *Medium) announce(s *Signal) {
	if s.Band == Narrow {
		var few [8]*Listener // a copy, since a listener may change the list
		for _, l := range append(few[:0], m.listeners[s.Channel]...) {
			m.Effort++
			if l.isOn(s.Channel) && l.Begins(s) && l.isOn(s.Channel) {
				m.receptions = append(m.receptions, reception{listener: l, signal: s})
			}
		}
	}
	if m.Air == nil { // a signal fares alike everywhere
		return
	}
	on := *m.channel(s)
	for i := range m.receptions {
		r := &m.receptions[i]
		if m.channel(r.signal) == m.channel(s) && m.destroysAt(m.threats(on, r.signal), r) {
			r.Collided, r.SyncLost = true, r.SyncLost || s.Start < r.signal.Start+r.signal.Sync
		}
	}
}

func (l *Listener) isOn(channel uint8) bool { return l.tuned && l.channel == channel }

func (m *Medium) destroysAt(others []*Signal, r *reception) bool {
	burden, place := 0.0, m.Air.Stations[r.listener.Network].where(r.listener.Side, r.signal.Start)
	for _, other := range others {
		m.Effort++
		if other != r.signal {
			burden += m.Air.shareAt(place, r.signal.Source, other.Source, r.signal.Start)
		}
	}
	return burden > 1
}

// deliver tells the listeners that followed a signal how it has fared.
func (m *Medium) deliver(s *Signal) {
	for {
		i := slices.IndexFunc(m.receptions, func(r reception) bool { return r.signal == s })
		if i < 0 {
			return
		}
		r := m.receptions[i]
		m.receptions = slices.Delete(m.receptions, i, i+1)
		if m.Air == nil {
			r.Fate = Fate{s.Collided, s.SyncLost}
		}
		r.listener.Ends(s, r.Fate)
	}
}
