package engine

import (
	"math/big"

	"github.com/hopskip-sim/hopskip/engine/internal/measure"
)

// A Result is the answer for one trial of a scenario.
type Result struct {
	// Method is the one that ran, never [Auto].
	Method Method
	// Exact is false when the rates of some network are estimates.
	Exact bool

	// Window is the time over which events were counted. It is not set for long-run rates.
	Window Time
	// DefaultWindow says that the scenario has neither a duration nor a usable hyperperiod.
	DefaultWindow bool
	// Hyperperiod is set for long-run rates by [Run]; a [Runner] leaves it out for speed.
	Hyperperiod Hyperperiod

	// Drawn says that the scenario left values open, which Seed and Trial have filled.
	Drawn       bool
	Seed, Trial uint64

	// EventsProcessed is how many connection events the method looked at: all for [Events]
	// and [Sweep], and none for [Exact]. For [Skip] it is those that overlap in time, or
	// with controllers or shared radios those that it had to simulate.
	EventsProcessed int64

	// Networks holds the networks of interest, in the scenario's order.
	Networks []NetworkResult

	// Controller is the one that the scenario names, or with ControllerAssumed the one that stood in for it.
	// It is empty when the scenario names none and the bare model serves.
	Controller        Controller
	ControllerAssumed bool
	// Devices holds the named radios, where a scenario has controllers or traffic.
	Devices []DeviceResult

	// Notes say what a reader must know to use the figures. Show them wherever the figures are shown.
	Notes []string

	verdict drawVerdict // set by Run
}

// A NetworkResult is the answer for one network.
type NetworkResult struct {
	Name  string
	Index int // among all networks, with Count expanded

	// EventRate and PacketRate are collided ÷ total, and LossRate is the share of events that were
	// collided or blocked. They are NaN when the window holds no event, or no sent packet.
	EventRate, PacketRate, LossRate float64

	// Exact is false for an estimate. The true rates then lie within EventMargin and
	// PacketMargin of those given, with 95% confidence.
	Exact                     bool
	EventMargin, PacketMargin float64

	// EventFraction and PacketFraction are the exact long-run rates, given [Options.Fractions].
	EventFraction, PacketFraction *big.Rat

	// Counts are zero for long-run rates.
	Counts

	// Parameters are the values that the network had in this trial.
	Parameters

	// figures are the measures that have no field. Copies of the result share them, so each trial needs its own.
	figures measure.Values `parquet:"-"`
}

// Counts say what happened to a network's events within the window.
type Counts struct {
	Events         int64
	EventsCollided int64 // a sent packet was collided
	EventsBlocked  int64 // a shared radio was busy
	EventsLost     int64 // collided, blocked or both
	EventsAsleep   int64 // the peripheral used its latency

	Packets            int64 // those sent
	PacketsCollided    int64
	PacketsUnsent      int64 // kept off the air by lost sync or a busy radio
	PacketsUndelivered int64 // unsent, collided, or sent to a busy peripheral; none while it sleeps

	// An outage is a run of lost events. With a controller or traffic, it is a run of
	// events in which the central received nothing intact, and the peripheral did not sleep.
	Outages             int64
	LongestOutageEvents int64
	LongestOutage       Time // LongestOutageEvents intervals
	LongestOutageAt     Time // the start of its first event; not set without an outage

	// Drops counts how often the supervision timeout ran out. After a drop the link carries
	// on in the bare model, and can drop again once both sides have heard each other. With a controller or
	// traffic a drop is final, and the link's events are counted only up to it.
	Drops     int64
	FirstDrop Time   // not set without a drop
	DropTimes []Time // of the first hundred drops
}

// Parameters are a network's values in one trial, whether given or drawn. Those that its kind does not have are not set.
type Parameters struct {
	Kind Kind // empty for a link

	Interval    Time // before drift
	Offset      Time
	DriftPPM    float64
	EventLength Time // the one that the scenario gives, or else that of the train
	Timeout     Time // the supervision timeout; not set without one

	Channels          int // how many there are to hop over
	Algorithm         Algorithm
	Hop, FirstChannel int    // under [Algorithm1]
	AccessAddress     uint32 // under [Algorithm2]
	Counter           int    // under [Algorithm2]

	Placed                  bool  // whether the network has positions
	CentralAt, PeripheralAt Point // at time 0; both are the place of a kind's one device
}

// Network returns the result of the named network, or nil when it was not computed.
func (r *Result) Network(name string) *NetworkResult {
	for i := range r.Networks {
		if r.Networks[i].Name == name {
			return &r.Networks[i]
		}
	}
	return nil
}
