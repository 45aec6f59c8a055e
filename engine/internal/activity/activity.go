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

// Kinds holds the kinds other than links: by name, the function that makes an activity and sets its first timer.
var Kinds = map[string]func(Setting) Activity{}

// A Setting is an activity's place in a simulation.
type Setting struct {
	*model.Network
	Draws  *model.Draws // nil without a Spec
	Index  int
	Window int64 // events that start in [0, Window) are counted

	Clock  *timer.Queue
	Medium *medium.Medium
	Radios *radio.Set
	Usage  [2]*radio.Usage // by side
	Trace  Trace

	Audience *Audience
}

// New starts the activity of a network.
func New(s Setting) Activity {
	switch {
	case isTrain(s.Network):
		return newTrain(s)
	case s.Spec.Kind == model.KindConnection:
		return newConnection(s)
	}
	return Kinds[s.Spec.Kind](s)
}

func isTrain(n *model.Network) bool { return n.Spec == nil || n.Spec.Kind == model.KindTrain }

// lostAnyway reports whether background loss takes a packet.
func (s *Setting) lostAnyway(event int64, packet int) bool {
	if s.Spec == nil || s.Spec.Loss == 0 {
		return false
	}
	if s.Clock.Watch != nil {
		s.watchLoss(event, packet)
	}
	return s.drawsLoss(event, packet)
}

// drawsLoss depends on nothing but the packet.
func (s *Setting) drawsLoss(event int64, packet int) bool {
	return s.Draws.Events.Fork(uint64(event)).Uniform(uint64(packet)) < s.Spec.Loss
}
