package engine

import "fmt"

// Traffic is what an application sends one way over a BLE link. Make it with [Saturated], [Messages] or
// [KbitPerSecond]. The zero Traffic is none. Bytes are the application's: a message takes 7 more on the link.
type Traffic struct {
	// Saturated keeps messages of MTU − 3 bytes waiting at all times.
	Saturated bool
	// Bytes is the size of a message, and Every the time from one to the next.
	Bytes int
	Every Time
	// RateKbitS gives Every from a rate. Bytes is then MTU − 3 by default.
	RateKbitS float64
	// First is when the first message is handed over. The default is drawn from [0, Every).
	First Time
}

// Saturated returns the traffic of a sender that always has more.
func Saturated() Traffic { return Traffic{Saturated: true} }

// Messages returns a message of that many bytes at regular times.
func Messages(bytes int, every Time) Traffic { return Traffic{Bytes: bytes, Every: every} }

// KbitPerSecond returns a steady flow of messages that each fill the MTU.
func KbitPerSecond(rate float64) Traffic { return Traffic{RateKbitS: rate} }

// IsZero reports whether there is no traffic.
func (t Traffic) IsZero() bool { return t == Traffic{} }

// String writes t for a reader.
func (t Traffic) String() string {
	switch {
	case t.IsZero():
		return "none"
	case t.Saturated:
		return "saturated"
	case t.RateKbitS != 0:
		return fmt.Sprint(t.RateKbitS, " kbit/s")
	}
	return fmt.Sprintf("%d bytes every %v", t.Bytes, t.Every)
}
