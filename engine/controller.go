package engine

import (
	"encoding/json"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Controller is the link layer of a BLE device. It places links, reserves the radio, decides between
// reservations that overlap, extends and cuts events, and drops a link for good when it times out.
type Controller string

// The controllers.
const (
	Zephyr       Controller = "zephyr" // the open link layer of Zephyr 3.3
	NimBLE       Controller = "nimble" // Apache NimBLE 1.9.0
	Nordic       Controller = "nordic" // Nordic's SoftDevice Controller, by the vendor's guide
	NoController Controller = "none"   // the bare model: idealised radios, shared by the scenario's Policy
)

const notAController = "%q is not a controller: use zephyr, nimble, nordic or none"

// choice returns false for an unknown controller.
func (c Controller) choice() (compiled.Choice, bool) {
	for id, rules := range radio.Controllers {
		if rules.Name == string(c) {
			return compiled.Choice{Controller: model.Controller(id), Named: true}, true
		}
	}
	return compiled.Choice{}, c == ""
}

func controllerOf(id model.Controller) Controller { return Controller(radio.Controllers[id].Name) }

// A DeviceResult says how the time of one named radio was spent within the window.
type DeviceResult struct {
	Name       string
	Controller Controller

	// ReservedShare is the share of the time in which the radio was reserved or in use. It includes the other two.
	ReservedShare, SendingShare, ListeningShare float64
	// LongestFree is the longest time in which it was neither.
	LongestFree Time
}

// MarshalJSON writes the device as in the list "devices" of a result.
func (d DeviceResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Name        string     `json:"name"`
		Controller  Controller `json:"controller"`
		Reserved    float64    `json:"reserved_share"`
		Sending     float64    `json:"sending_share"`
		Listening   float64    `json:"listening_share"`
		LongestFree float64    `json:"longest_free_s"`
	}{d.Name, d.Controller, d.ReservedShare, d.SendingShare, d.ListeningShare, d.LongestFree.Seconds()})
}

// String says the same in a sentence.
func (d DeviceResult) String() string {
	return fmt.Sprintf("The radio of %s is reserved %s of the time, sends for %s and listens for %s. Its longest free gap is %s.",
		d.Name, table.Percent(d.ReservedShare), table.Percent(d.SendingShare), table.Percent(d.ListeningShare), d.LongestFree.Approx())
}
