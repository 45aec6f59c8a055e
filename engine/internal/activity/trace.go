package activity

import (
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// A Trace hears of each counted packet and event as it ends. Any function may be nil. An error ends the simulation.
type Trace struct {
	Packet func(Packet) error
	Event  func(network int, e tally.Event) error
	// Hold hears of each time for which an activity had the radio of one side. It is set only together with Event.
	Hold func(network, side int, from, until int64) error
}

// A Packet is a transmission that has ended.
type Packet struct {
	medium.Signal
	Header
	End      int64
	Event    int64
	Number   int    // within the event
	PDU      string // of advertising
	Peer     int    // the network that a scanner's request is for
	Received bool   // intact, and by someone who listened
}

// A Header is what a connection's packet says of itself.
type Header struct {
	PayloadBytes int
	SN, NESN     bool // its sequence number, and the next that its sender expects
	More         bool
}

func (s *Setting) tracePacket(p *Packet) {
	if s.Trace.Packet != nil && s.Clock.Err == nil {
		s.Clock.Fail(s.Trace.Packet(*p))
	}
}

func (s *Setting) traceEvent(e *tally.Event) {
	if s.Trace.Event != nil && s.Clock.Err == nil {
		s.Clock.Fail(s.Trace.Event(s.Index, *e))
	}
}

func (s *Setting) traceHold(side int, from, until int64) {
	if s.Trace.Hold != nil && s.Clock.Err == nil && until > 0 && from < s.Window {
		s.Clock.Fail(s.Trace.Hold(s.Index, side, from, until))
	}
}
