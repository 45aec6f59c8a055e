package radio

// Usage adds up how one device's time is spent within a window. A nil Usage adds nothing.
type Usage struct {
	Window                       int64
	Reserved, Sending, Listening int64

	longestFree, freeFrom int64
}

// Hold records a time in which the radio is reserved or in use. Such times must come in order of start.
func (u *Usage) Hold(from, to int64) {
	if u == nil {
		return
	}
	u.longestFree = max(u.longestFree, u.within(u.freeFrom, from))
	u.Reserved += u.within(max(from, u.freeFrom), to)
	u.freeFrom = max(u.freeFrom, to)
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
func (u *Usage) LongestFree() int64 { return max(u.longestFree, u.within(u.freeFrom, u.Window)) }

func (u *Usage) within(from, to int64) int64 { return max(0, min(to, u.Window)-max(from, 0)) }

// Share returns a time as a share of the window.
func (u *Usage) Share(time int64) float64 { return float64(time) / float64(u.Window) }
