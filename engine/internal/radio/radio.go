// Package radio is the middle layer of the simulator: who gets a device's radio, and for how long.
// Each controller has a file. None knows what is sent.
package radio

// A Schedule is what one activity asks of a radio: an event at Anchor, and then one in every Interval.
type Schedule struct {
	Network          int // breaks ties
	Anchor, Interval int64
	Length           int64 // of the reservation
	Timeout          int64 // 0 without supervision

	served int64 // the start of its last event that got its radios
}
