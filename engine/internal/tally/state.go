package tally

import "github.com/hopskip-sim/hopskip/engine/internal/replay"

// This file lists what the future of the counts depends on, so that steps can be replayed.

// saveOutage visits the length of the present outage, and reports whether that is the longest so far. The state leaves
// out how long such an outage is, so that one which never ends can be replayed. The step that ends it cannot.
func saveOutage(s *replay.State, network int, run *int64, longest int64, isLongest bool) {
	s.Counter(replay.Outage(network), run)
	if s.Flags(isLongest); !isLongest {
		s.Fixed(*run)
		s.Fixed(longest)
	}
}

// SaveSums visits the counts.
func (l *Log) SaveSums(s *replay.State) {
	s.Sums(&l.Events, &l.Collided, &l.Blocked, &l.Lost, &l.Asleep, &l.Packets, &l.PacketsCollided, &l.Unsent, &l.Undelivered, &l.Outages)
}

// Save visits the outages of a network, given the start of its next event.
func (l *Log) Save(s *replay.State, network int, next, interval int64) {
	if saveOutage(s, network, &l.run, l.LongestEvents, l.InLongest()); s.Loading() {
		l.runAt = next - l.run*interval
		l.noteRun(interval)
	}
}

// InLongest reports whether the log is in an outage that is longer than all before it.
func (l *Log) InLongest() bool { return l.run > 0 && l.runAt == l.LongestAt }

// InLongest is that of [Log], before event k.
func (t *Tally) InLongest(k int64) bool {
	return t.runEnd == k && t.runStart < k && t.runStart == t.LongestAt
}

// Save visits the tally of a network before its event k. [Tally.Watch] must have been called for that event.
func (t *Tally) Save(s *replay.State, network int, k int64) {
	s.Sums(&t.Collided, &t.Blocked, &t.Lost, &t.Asleep, &t.PacketsCollided, &t.Unsent, &t.Undelivered, &t.Waived, &t.Outages)
	var run int64
	if t.runEnd == k {
		run = k - t.runStart
	}
	if saveOutage(s, network, &run, t.Longest, t.InLongest(k)); s.Loading() {
		if t.runStart, t.runEnd = k-run, k; run > t.Longest {
			t.record(t.runStart, k)
		}
	}
	timers := t.timers
	if timers == nil {
		return
	}
	replay.Keep(s, &timers.heard)
	replay.Keep(s, &timers.down)
	replay.Keep(s, &timers.stale)
	s.Sums(&timers.drops)
	s.Flags(timers.down, timers.stale[0], timers.stale[1])
	for side, stale := range timers.stale {
		if !stale {
			s.Time(network, &timers.heard[side])
		}
	}
	timers.next = k
}

// Watch brings the supervision timers up to the start of event k, and has them tell a watch of each drop.
func (t *Tally) Watch(w *replay.Watch, network int, k int64) {
	s, now := t.timers, t.network.Start(k)
	if s == nil {
		return
	}
	s.watch, s.owner = w, network
	s.catchUp(k)
	s.pass(now)
	s.next, s.down = k, s.down || s.deadline() <= now
	for side, heard := range s.heard {
		s.stale[side] = s.down && heard+t.network.Timeout <= now
	}
}
