package tally

import "math/bits"

// AddSent is [Log.Add] for a row of events that were sent in full. The mask all has a bit for each packet.
// The masks of an event say which of these were collided, and which did not arrive. It has failed if none arrived.
func (l *Log) AddSent(starts []int64, all uint8, collided, missed []uint8, interval int64) {
	for from := 0; from < len(starts); from += 64 {
		to := min(from+64, len(starts))
		hit, hits := summarize(collided[from:to], all, 0)
		arrived, arrivals := summarize(missed[from:to], all, all)
		failed, packets := ^arrived&(1<<(to-from)-1), (to-from)*bits.OnesCount8(all)
		l.Events, l.Collided, l.Lost = l.Events+int64(to-from), l.Collided+int64(bits.OnesCount64(hit)), l.Lost+int64(bits.OnesCount64(hit|failed))
		l.Packets, l.PacketsCollided, l.Undelivered = l.Packets+int64(packets), l.PacketsCollided+int64(hits), l.Undelivered+int64(packets-arrivals)
		l.addOutages(starts[from:to], failed, interval)
	}
}

// addOutages takes up to 64 events, with a bit for each that failed.
func (l *Log) addOutages(starts []int64, failed uint64, interval int64) {
	firsts, endsInOutage := failed&^(failed<<1), failed>>(len(starts)-1) != 0
	l.Outages += int64(bits.OnesCount64(firsts &^ uint64(min(l.run, 1))))
	for failed != 0 {
		first := bits.TrailingZeros64(failed)
		if first > 0 || l.run == 0 {
			l.run, l.runAt = 0, starts[first]
		}
		if l.run += int64(bits.TrailingZeros64(^(failed >> first))); l.run > l.LongestEvents {
			l.LongestEvents, l.Longest, l.LongestAt = l.run, l.run*interval, l.runAt
		}
		// Of the others only the last matters, unless one is the longest yet.
		if failed &= failed + failed&-failed; !hasRun(failed, l.LongestEvents+1) {
			failed &= ^uint64(0) << (bits.Len64(firsts) - 1)
		}
	}
	if !endsInOutage {
		l.run = 0
	}
}
