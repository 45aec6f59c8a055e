package radio

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// Bare is the idealised controller. It decides at the start of each event, needs no time to turn round,
// and never cuts an event short. A nil Bare is a radio that nothing shares.
type Bare struct {
	policy model.Policy
	freeAt int64
	rivals []*Schedule // for which the policy may keep it
}

// lastChances is how many events before a link's timeout count as urgent.
const lastChances = 2

// Take occupies the radio for an event, unless it is busy or kept for another.
// Events must come in order of start, and ties in order of network.
func (b *Bare) Take(s *Schedule, start int64) bool {
	if b == nil {
		return true
	}
	if b.freeAt > start {
		return false
	}
	for _, rival := range b.rivals {
		undecidedFrom := start + int64(arith.Bit(rival.Network < s.Network))
		next := undecidedFrom + arith.Mod(rival.Anchor-undecidedFrom, rival.Interval)
		if rival != s && next < start+s.Length && b.rank(rival, next) < b.rank(s, start) {
			return false
		}
	}
	b.freeAt = start + s.Length
	return true
}

// rank orders events under the policy. The lower one wins.
func (b *Bare) rank(s *Schedule, start int64) int64 {
	if b.policy == model.LeastRecent {
		return s.served
	}
	if deadline := s.served + s.Timeout; s.Timeout > 0 && start+s.Length+lastChances*s.Interval >= deadline {
		return deadline
	}
	return math.MaxInt64
}

// A BareLink asks for both radios of a network at once, and keeps track of a sleeping peripheral.
type BareLink struct {
	Schedule
	Radios [2]*Bare // by side

	policy          model.Policy
	latency, asleep int32 // in events
}

// NewBareLinks returns every network's state before its event −1.
func NewBareLinks(w *model.World) []BareLink {
	links, radios := make([]BareLink, len(w.Networks)), make([]Bare, w.Radios)
	for r := range radios {
		radios[r] = Bare{policy: w.Policy, freeAt: math.MinInt64}
	}
	for i := range links {
		n, l := &w.Networks[i], &links[i]
		l.Schedule = Schedule{Network: i, Anchor: n.Offset, Interval: n.Interval, Length: n.Train.Length, Timeout: n.Timeout, served: n.Start(-2)}
		l.policy, l.latency = w.Policy, n.Latency
		for side := 0; side < 2 && w.Radios > 0; side++ {
			r := &radios[n.Radio[side]]
			l.Radios[side] = r
			if w.Policy != model.FirstCome {
				r.rivals = append(r.rivals, &l.Schedule)
			}
		}
	}
	return links
}

// Admit decides on an event. [BareLink.Learn] must have been told of the last.
func (l *BareLink) Admit(start int64) model.Grant {
	grant := model.Granted
	if l.asleep > 0 {
		l.asleep--
		grant = model.Asleep
	}
	if !l.Radios[model.Central].Take(&l.Schedule, start) {
		return model.CentralBusy
	}
	if grant == model.Granted && !l.Radios[model.Peripheral].Take(&l.Schedule, start) {
		return model.PeripheralBusy
	}
	// An event that the peripheral sleeps through had its turn, but does not put off the timeout.
	if grant == model.Granted || l.policy == model.LeastRecent {
		l.served = start
	}
	return grant
}

// Learn lets a peripheral that has heard its central go to sleep.
func (l *BareLink) Learn(o *model.Outcome) {
	if l.latency > 0 && o.Heard() {
		l.asleep = l.latency
	}
}
