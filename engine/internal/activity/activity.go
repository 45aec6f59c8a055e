// Package activity is the top layer of the simulator: what to send or listen for next, given what happened.
// Each kind has a file. An activity sets timers, asks its radio for time, and puts signals on the medium.
package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// An Activity is one network in a simulation.
type Activity interface {
	// End returns the time by which all that it began within the window is over.
	End() int64
	// Counts is called once, after that time.
	Counts() tally.Counts
}

// Kinds holds, by name, the function that makes an activity and sets its first timer.
var Kinds = map[string]func(Setting) Activity{}

// A Setting is an activity's place in a simulation.
type Setting struct {
	*model.Network
	Index  int
	Window int64 // events that start in [0, Window) are counted

	Clock  *timer.Queue
	Medium *medium.Medium
	Radios *radio.BareLink
	Trace  Trace
}

// New starts the activity of a network.
func New(s Setting) Activity {
	if s.Spec == nil {
		return newTrain(s)
	}
	return Kinds[s.Spec.Kind](s)
}

// A Trace hears of each counted packet and event as it ends. Either function may be nil. An error ends the simulation.
type Trace struct {
	Packet func(Packet) error
	Event  func(network int, e tally.Event) error
}

// A Packet is a transmission that has ended.
type Packet struct {
	medium.Signal
	End    int64
	Event  int64
	Number int // within the event
}
