package radio

import "github.com/hopskip-sim/hopskip/engine/internal/model"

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
		radios[r] = Bare{policy: w.Policy, free: longAgo}
	}
	for i := range links {
		n, l := &w.Networks[i], &links[i]
		l.Schedule = Schedule{Network: i, Anchor: n.Offset, Interval: n.Interval, Length: n.Holds(), Timeout: n.Timeout, served: n.Start(-2)}
		l.policy, l.latency = w.Policy, n.Latency
		for side := 0; side < 2 && w.Radios > 0; side++ {
			r := &radios[n.Radio[side]]
			l.Radios[side] = r
			if n.Spec == nil || n.Spec.Kind == model.KindTrain { // other activities book their own schedules
				r.users = append(r.users, &l.Schedule)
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
