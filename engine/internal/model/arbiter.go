package model

import "math"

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

// A Policy says when a free radio is kept for an event that is about to start.
type Policy uint8

// The policies.
const (
	FirstCome      Policy = iota // never
	LeastRecent                  // for a link that was served longer ago
	NearestTimeout               // for a link that is on its last chances, and nearer to its timeout
)

// lastChances is how many events before a link's timeout count as urgent.
const lastChances = 2

// An Arbiter hands out radios and keeps track of sleeping peripherals.
type Arbiter struct {
	world  *World
	freeAt []int64 // by radio
	users  [][]int // by radio: its networks
	served []int64 // by network: the start of its last event that got its radios
	naps   []int32 // by network: how many more events the peripheral sleeps through
}

// NewArbiter returns the state before every network's event −1.
func NewArbiter(w *World) *Arbiter {
	a := &Arbiter{
		world: w, freeAt: make([]int64, w.Radios), users: make([][]int, w.Radios),
		served: make([]int64, len(w.Networks)), naps: make([]int32, len(w.Networks)),
	}
	for r := range a.freeAt {
		a.freeAt[r] = math.MinInt64
	}
	for i := range w.Networks {
		n := &w.Networks[i]
		a.served[i] = n.Start(-2)
		if w.Radios > 0 && w.Policy != FirstCome {
			for _, r := range n.Radio {
				a.users[r] = append(a.users[r], i)
			}
		}
	}
	return a
}

// Admit decides on an event. Events must come in order of start, ties in order of
// network, and each after [Arbiter.Learn] has been told of its network's last.
func (a *Arbiter) Admit(network int, start int64) Grant {
	grant := Granted
	if a.naps[network] > 0 {
		a.naps[network]--
		grant = Asleep
	}
	if a.world.Radios == 0 {
		return grant
	}
	n := &a.world.Networks[network]
	if !a.take(n.Radio[Central], network, start) {
		return CentralBusy
	}
	if grant == Granted && !a.take(n.Radio[Peripheral], network, start) {
		return PeripheralBusy
	}
	// An event that the peripheral sleeps through had its turn, but does not put off the timeout.
	if grant == Granted || a.world.Policy == LeastRecent {
		a.served[network] = start
	}
	return grant
}

// Learn lets a peripheral that has heard its central go to sleep.
func (a *Arbiter) Learn(network int, o *Outcome) {
	if latency := a.world.Networks[network].Latency; latency > 0 && o.Heard() {
		a.naps[network] = latency
	}
}

// take occupies a radio for an event, unless it is busy or kept for another.
func (a *Arbiter) take(radio int32, network int, start int64) bool {
	if a.freeAt[radio] > start {
		return false
	}
	end := start + a.world.Networks[network].Train.Length
	for _, rival := range a.users[radio] {
		if rival == network {
			continue
		}
		undecidedFrom := start
		if rival < network {
			undecidedFrom++
		}
		r := &a.world.Networks[rival]
		if next := r.Start(r.From(undecidedFrom)); next < end && a.claim(rival, next) < a.claim(network, start) {
			return false
		}
	}
	a.freeAt[radio] = end
	return true
}

// claim ranks an event under the policy. The lower one wins.
func (a *Arbiter) claim(network int, start int64) int64 {
	if a.world.Policy == LeastRecent {
		return a.served[network]
	}
	n := &a.world.Networks[network]
	if deadline := a.served[network] + n.Timeout; n.Timeout > 0 && start+n.Train.Length+lastChances*n.Interval >= deadline {
		return deadline
	}
	return math.MaxInt64
}
