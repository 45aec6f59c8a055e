// Package model holds one trial of a scenario in the form that the methods work on.
//
// All times are ticks of 1/64 ns. Events are numbered so that event 0 is a
// network's first at or after time 0. History begins with event −1: earlier
// ones have ended before time 0, and radios count as idle until then.
package model

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
)

// The two sides of a network. Packet p is sent by side p&1.
const (
	Central    = medium.Central
	Peripheral = medium.Peripheral
)

// A World is a set of networks with every value drawn.
type World struct {
	Networks []Network
	Air      *medium.Air // nil when every overlap on a channel is a collision

	Policy Policy
	Radios int // how many there are, when some are shared; otherwise 0

	// Whether any network has these.
	Sync, Latency bool
	// Activities says that some network is more than a train on bare radios, so that only the simulator serves.
	Activities bool
	Draws      []Draws // by network, where there are activities
	Devices    int     // how many have names. Their radios are the last

	LongestEvent int64
	MostPackets  int
}

// A Policy says when a free radio is kept for an event that is about to start.
type Policy uint8

// The policies.
const (
	FirstCome      Policy = iota // never
	LeastRecent                  // for a link that was served longer ago
	NearestTimeout               // for a link that is on its last chances, and nearer to its timeout
)

// A Network is one link, or one activity of another kind.
type Network struct {
	Spec *Spec // nil for a train on bare radios

	Interval int64 // with drift
	Offset   int64 // the start of event 0, in [0, Interval)
	Train    *Train
	Hopping  Hopping

	Reserved int64 // how long a bare event holds its radios, where that is more than its train
	Sync     int64 // 0 when the peripheral always replies
	Timeout  int64 // 0 without supervision
	Latency  int32
	Radio    [2]int32 // by side, when World.Radios is not 0
}

// Start returns the start of event k.
func (n *Network) Start(k int64) int64 { return n.Offset + k*n.Interval }

// Holds returns how long an event keeps others from its radios.
func (n *Network) Holds() int64 { return max(n.Train.Length, n.Reserved) }

// From returns the first event that starts at or after t.
func (n *Network) From(t int64) int64 { return arith.CeilDiv(t-n.Offset, n.Interval) }

// Pairwise reports whether a packet's fate follows from fixed facts about pairs
// of events, so that masks of hits can be worked out pair by pair and joined.
func (w *World) Pairwise() bool {
	return !w.Remembers() && (w.Air == nil || !w.Air.Summed && !w.Air.Moving)
}

// Remembers reports whether what is sent depends on what went before.
func (w *World) Remembers() bool { return w.Sync || w.Latency || w.Radios > 0 }

// Adjacent reports whether packets on different channels can interfere.
func (w *World) Adjacent() bool { return w.Air != nil && w.Air.Adjacent }

// EventsPerTick returns the rate of events of all networks together.
func (w *World) EventsPerTick() float64 {
	rate := 0.0
	for i := range w.Networks {
		rate += 1 / float64(w.Networks[i].Interval)
	}
	return rate
}

// Events returns how many events start in [0, window).
func (w *World) Events(window int64) int64 {
	var n int64
	for i := range w.Networks {
		n += w.Networks[i].From(window)
	}
	return n
}

// Pair returns the world of networks i and j alone.
func (w *World) Pair(i, j int) World {
	a, b := w.Networks[i], w.Networks[j]
	pair := World{
		Policy: w.Policy, Sync: a.Sync > 0 || b.Sync > 0, Latency: a.Latency > 0 || b.Latency > 0,
		Activities:   a.Spec != nil || b.Spec != nil,
		LongestEvent: max(a.Train.Length, b.Train.Length), MostPackets: max(a.Train.Packets(), b.Train.Packets()),
	}
	for side, radio := range b.Radio {
		b.Radio[side] = int32(2 + side)
		if shared := slices.Index(a.Radio[:], radio); shared >= 0 {
			b.Radio[side], pair.Radios = int32(shared), 4
		}
	}
	a.Radio = [2]int32{0, 1}
	pair.Networks = []Network{a, b}
	if pair.Activities {
		pair.Draws = []Draws{w.Draws[i], w.Draws[j]}
	}
	if w.Air != nil {
		air := *w.Air
		air.Stations = []medium.Station{air.Stations[i], air.Stations[j]}
		air.Summed, air.Moving = false, air.Stations[0].Path != nil || air.Stations[1].Path != nil
		pair.Air = &air
	}
	return pair
}
