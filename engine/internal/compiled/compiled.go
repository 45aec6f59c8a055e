// Package compiled holds a scenario that has been checked: with its defaults filled in, its counts expanded
// and its devices found. Runs, studies, plans and explanations all ask this one form. It does not change, so
// trials can share it. All times are ticks.
package compiled

import (
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
)

// Settings are what a scenario says beside its networks.
type Settings struct {
	Seed     uint64
	Duration int64 // 0 without one
	Policy   model.Policy

	Controller    Choice
	MaxDataLength int // 0 without one
	Loss          float64

	Room             medium.Point // its far corner, or zero
	Exponent         float64
	CaptureDB        float64
	Summed, Adjacent bool
}

// A Scenario is the compiled form.
type Scenario struct {
	Settings
	Entries  []Entry
	Networks []Network // with counts expanded
	Devices  []Device  // the named ones

	World  model.World // without its networks and stations
	Drawn  bool        // some value is left open
	Window int64       // the duration, or the default window, or 0 for long-run rates

	Assumed bool // some radio has the usual controller, though none was named

	Advertisers, Scanners []int // among the networks
	// Undisturbed says that the long run is asked for, of one legacy advertiser whose discovery nothing else can touch.
	Undisturbed bool

	centrals [][]int // the networks of each central that places links
}

// An Entry is one item in a scenario's list of networks.
type Entry struct {
	Index  int
	Name   string
	Copies int
	First  int // its first copy among the networks

	Shortest, Longest, Step int64  // the intervals to draw from
	Intervals               int64  // how many they are
	Offset                  *int64 // like the other pointers to numbers, nil when drawn
	// Drift is the entry's own until it is compiled, and then that of its central.
	Drift        Drift
	DefaultDrift Drift // the protocol's

	Train             *model.Train
	PHY               *ble.PHY
	Channels          *model.ChannelMap
	Random            bool // algorithm #2
	Hop, FirstChannel *int
	AccessAddress     *uint32
	Counter           *int

	Sync    int64 // 0 where losing it would silence nothing
	Timeout int64
	Latency int

	DeviceNames [2]string // by side
	Places      [2]Place
	PowerDBm    float64

	Kind           string // "" for a link
	Link           model.Link
	FirstMessage   [2]*int64 // by sender
	Loss           float64
	EventSeed      *uint64
	ShortIntervals bool
	Choices        [2]Choice // by side
	EventLength    int64     // like the next two, 0 without one
	Spacing        int64
	Slot           int64 // for which the protocol holds a shared radio

	List     []int64 // the intervals in rising order, where they are not every Step. Step then divides them all
	Platform *ble.Platform

	// For kinds other than links.
	Details                        any     // what only its activity knows; it goes into the Spec
	Bluetooth                      bool    // its radios have a controller, as those of a BLE link do
	OneDevice                      bool    // it has only the central's side
	NoInterval, NoTrain, NoHopping bool    // it does without these, and their values mean nothing
	EventDraws                     bool    // it draws something for its single events
	Work                           float64 // see Effort; 0 for that of a connection

	Placed  bool   // its central chooses its offset, as for a BLE link
	Settled string // what was assumed for it, as the rest of a sentence that begins with its name

	// What compiling settles.
	Controllers   [2]model.Controller
	Reserved      [2]int64 // 0 for a train that holds its radios for its own length
	Slotted       bool     // it holds them for its slot
	Reinterpreted bool     // its one long packet was read as a reservation
	Spec          *model.Spec
}

// IntervalAt returns one of the entry's intervals, counted from the shortest.
func (e *Entry) IntervalAt(k int64) int64 {
	if e.List == nil {
		return e.Shortest + k*e.Step
	}
	return e.List[max(0, min(k, int64(len(e.List))-1))]
}

// IsBLE reports whether the entry is a BLE link.
func (e *Entry) IsBLE() bool { return e.Link.PHY != nil }

// usesBLE reports whether a controller can run one side of the entry.
func (e *Entry) usesBLE(side int) bool {
	return e.IsBLE() || e.Bluetooth && (side == model.Central || !e.OneDevice)
}

// SideKey returns the key of a side that has some ending, such as central_controller.
func (e *Entry) SideKey(side int, ending string) string {
	if e.OneDevice {
		return "device_" + ending
	}
	return [2]string{"central_", "peripheral_"}[side] + ending
}

// DrawsEvents reports whether anything is drawn for its single events.
func (e *Entry) DrawsEvents() bool { return e.Loss > 0 || e.EventDraws }

// OnANT reports whether the entry stays on the frequency of ANT+.
func (e *Entry) OnANT() bool { return e.Channels.Used[0] == medium.ANTChannel }

// HasFrequencies reports whether the entry's channels are more than numbers.
func (e *Entry) HasFrequencies() bool {
	return e.Channels.Channels == ble.Channels || e.Channels.Band != medium.Narrow || e.OnANT()
}

// A Drift is a range of parts per million, from which a whole number is drawn.
type Drift struct {
	Low, High float64
	Set       bool
	Default   bool // it is the protocol's
}

// A Network is one copy of an entry.
type Network struct {
	*Entry
	Name    string
	Devices [2]int32   // by side: an index into Scenario.Devices, or -1 for a device of its own
	Clock   random.Key // networks with one clock have one drift in every trial
	Site    *Site      // nil without positions

	key     random.Key
	number  int64 // among its copies, from 0
	spacing int64 // from it to the next that its central places
}

// ToNext returns the time from this link to the next that its central places, or 0 where it places none.
func (n *Network) ToNext() int64 { return n.spacing }

// A Device is a radio with a name.
type Device struct {
	Name       string
	Uses       int
	Controller model.Controller

	// What its networks say of it, and the first that did.
	drift               Drift
	place               Place
	clockBy, placeBy    *Entry
	choice              Choice
	ble, shortIntervals bool
	longest             int64 // the air time of the longest packet that it was built for
}

// A Holder lets a public type carry a compiled scenario that only the engine's packages can reach.
type Holder struct{ scenario *Scenario }

// Hold returns the holder of a scenario.
func Hold(s *Scenario) Holder { return Holder{s} }

func (h Holder) held() *Scenario { return h.scenario }

// Of returns the scenario of an engine.Runner.
func Of(runner interface{ held() *Scenario }) *Scenario { return runner.held() }

// MaxIntervals is the most that a network can list, and the most that a planner chooses from.
const MaxIntervals = 1 << 16
