package medium

// A channel counts as busy from busyDBm on, which is the highest threshold that 802.15.4 allows. This is the one
// place where a signal's own level matters, and not its ratio to another. Free space takes firstMetreDB at 2.4 GHz.
const busyDBm, firstMetreDB = -75, 40

// Busy reports whether a sender that checks its channel finds energy on it.
func (m *Medium) Busy(sender Source, now int64) bool {
	if !m.mixed {
		m.mix()
	}
	for _, other := range m.channels[0] {
		if m.Effort++; other.Covers(sender) && (m.Air == nil || m.Air.senses(sender, other.Source, now)) {
			return true
		}
	}
	return false
}

func (a *Air) senses(sender, other Source, t int64) bool {
	db := float64(-busyDBm - firstMetreDB)
	if other.Band == WiFi {
		db -= 10 // a tenth of its power falls into the channel
	}
	o := &a.Stations[other.Network]
	here, there := a.Stations[sender.Network].where(sender.Sender, t), o.where(other.Sender, t)
	return squared(&here, &there) < o.Loud*Scale(db, a.Exponent)
}
