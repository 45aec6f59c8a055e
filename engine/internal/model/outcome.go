package model

import "math/bits"

// A Grant says which radios an event got.
type Grant uint8

// The grants.
const (
	Granted        Grant = iota // both
	Asleep                      // the central's; the peripheral uses its latency
	PeripheralBusy              // the central's
	CentralBusy                 // none
)

// Blocked reports whether a busy radio kept the event from taking place.
func (g Grant) Blocked() bool { return g >= PeripheralBusy }

// Allows returns how many of a train's packets may be sent.
func (g Grant) Allows(t *Train) int {
	switch g {
	case Granted:
		return t.Packets()
	case CentralBusy:
		return 0
	}
	return 1
}

// An Outcome is what became of one event.
type Outcome struct {
	Grant Grant
	Sent  int      // how many packets, from the first
	Hit   []uint64 // bit p&63 of word p/64 is set when packet p was collided
}

// Collided reports whether packet p was.
func (o *Outcome) Collided(p int) bool { return o.Hit[p>>6]>>(p&63)&1 != 0 }

// Hits returns how many packets were collided.
func (o *Outcome) Hits() (hits int64) {
	for _, word := range o.Hit {
		hits += int64(bits.OnesCount64(word))
	}
	return hits
}

// Heard reports whether the peripheral received a packet intact.
func (o *Outcome) Heard() bool {
	for p := 0; p < o.Sent && o.Grant == Granted; p += 2 {
		if !o.Collided(p) {
			return true
		}
	}
	return false
}
