package radio

import "github.com/hopskip-sim/hopskip/engine/internal/replay"

// Usage adds up how one device's time is spent within a window. A nil Usage adds nothing.
type Usage struct {
	Window                       int64
	Reserved, Sending, Listening int64

	// Guest, if set, uses the time that the device's other activities leave. It is told of each time that they hold.
	Guest func(until int64)
	// Running counts the activities that have the radio, for a time that is not known yet.
	Running int

	longestFree int64
	free        replay.Moment // from when
}

// Hold records a time in which the radio is reserved or in use. Such times must come in order of start.
func (u *Usage) Hold(from, to int64) {
	if u != nil && u.Guest != nil {
		u.Guest(to)
	}
	u.HoldAsGuest(from, to)
}

// HoldAsGuest is Hold without telling the guest.
func (u *Usage) HoldAsGuest(from, to int64) {
	if u == nil {
		return
	}
	u.longestFree = max(u.longestFree, u.within(u.free.Time, from))
	u.Reserved += u.within(max(from, u.free.Time), to)
	u.free.Time = max(u.free.Time, to)
}

// HoldFor is Hold for a network whose steps may be watched.
func (u *Usage) HoldFor(network int, from, to int64, w *replay.Watch) {
	if u == nil {
		return
	}
	start, end := replay.Moment{Time: from, Owner: network}, replay.Moment{Time: to, Owner: network}
	if w.Before(u.free, start) {
		w.Raises(&u.longestFree, u.free, start)
	} else if w.Before(u.free, end) {
		w.Adds(&u.Reserved, u.free, end)
	}
	if to > u.free.Time {
		u.free.Owner = network
	}
	u.Hold(from, to)
}

// Open keeps the guest off the radio until Close, for a scan, or an event that may outlast its reservation.
func (u *Usage) Open(now int64) {
	if u != nil && u.Guest != nil {
		u.Running++
		u.Guest(now)
	}
}

// Close ends that time.
func (u *Usage) Close(now int64) {
	if u != nil && u.Guest != nil {
		u.Running--
		u.Guest(now)
	}
}

// Send records a packet.
func (u *Usage) Send(from, to int64) {
	if u != nil {
		u.Sending += u.within(from, to)
	}
}

// Listen records a time with the receiver on.
func (u *Usage) Listen(from, to int64) {
	if u != nil {
		u.Listening += u.within(from, to)
	}
}

// LongestFree returns the longest time in which the radio was neither reserved nor in use.
func (u *Usage) LongestFree() int64 { return max(u.longestFree, u.within(u.free.Time, u.Window)) }

func (u *Usage) within(from, to int64) int64 { return max(0, min(to, u.Window)-max(from, 0)) }

// Share returns a time as a share of the window.
func (u *Usage) Share(time int64) float64 { return float64(time) / float64(u.Window) }
