package model

import (
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
)

// A Controller is the link layer that runs a radio. Package radio has the rules of each.
type Controller uint8

// The controllers.
const (
	Bare Controller = iota
	Zephyr
	NimBLE
	Nordic
	Controllers // how many there are
)

// The kinds of activity that a link can be.
const (
	KindTrain      = "train"      // a fixed train on bare radios
	KindConnection = "connection" // anything more
)

// A Spec is what an activity needs to know beyond a train and its timing. No draw changes it.
type Spec struct {
	Kind        string
	Controllers [2]Controller // by side
	Reserved    [2]int64      // by side: the length of its reservations, before drift
	Loss        float64       // the chance that a packet is damaged anyway

	// For advertisers and scanners.
	Shared bool // its device has other activities
	Pooled bool // it stands for the long run, so advertisers that are alike can share their figures

	Link    Link
	Details any // of another kind, whose activity knows their type
}

// A Link says what a connection sends.
type Link struct {
	PHY        *ble.PHY // nil unless it is BLE: then only the train is sent, and no empty packets
	Encrypted  bool
	IFS        int64
	DataLength int
	Payloads   []int      // of the train, where they are known
	Traffic    [2]Traffic // by sender; with any, there is no train

	MostPairs   int  // in an event; 0 for any number
	NoExtension bool // an event ends with its reservation
}

// HasTraffic reports whether the link sends messages, and not a fixed train.
func (l *Link) HasTraffic() bool {
	return l.Traffic[Central].Bytes > 0 || l.Traffic[Peripheral].Bytes > 0
}

// Traffic is a row of equal messages.
type Traffic struct {
	Bytes int   // the application's; 0 without traffic
	Every int64 // 0 when saturated
}

// Draws are the values of a trial that only activities need.
type Draws struct {
	Nominal       int64 // the interval before drift
	DriftPPM      float64
	AccessAddress uint32
	First         [2]int64      // by sender: when the first message is handed over
	FirstChannel  int64         // of a scanner's window 0, counted from 37 and not yet taken modulo 3
	Events        random.Stream // for all that is drawn event by event
}
