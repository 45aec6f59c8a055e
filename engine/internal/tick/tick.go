// Package tick names the lengths of time. Within the engine every time is an int64 number of ticks of 1/64 ns.
package tick

// The units.
const (
	Ns     = 64
	Us     = 1000 * Ns
	Ms     = 1000 * Us
	Second = 1000 * Ms
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour

	// RTC is one count of a 32,768 Hz clock. ANT periods and the timers of real controllers go by it.
	RTC = Second / 32768
)

// Limits of a scenario.
const (
	LongestInterval = 30 * Day
	LongestWindow   = 732 * Day
)

// Never is later than every window, and may still be doubled.
const Never = 1<<62 - 1
