package tally

import (
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A Log counts events one by one, for activities that are not fixed trains.
type Log struct {
	run, runAt int64 // the present outage
	Counts
}

// Add records the next event. An outage is a run of failed events, each of which stands for the given time.
func (l *Log) Add(e *Event, failed bool, interval int64) {
	l.Events++
	l.Packets += e.Packets
	l.PacketsCollided += e.Collided
	l.Collided += min(e.Collided, 1)
	switch {
	case e.Grant == model.Asleep:
		l.Asleep++
	case e.Grant.Blocked():
		l.Blocked++
	}
	if failed || e.Collided > 0 || e.Grant.Blocked() {
		l.Lost++
	}
	if !failed {
		l.run = 0
		return
	}
	if l.run == 0 {
		l.Outages, l.runAt = l.Outages+1, e.Start
	}
	l.run++
	l.noteRun(interval)
}

func (l *Log) noteRun(interval int64) {
	if l.run > l.LongestEvents {
		l.LongestEvents, l.Longest, l.LongestAt = l.run, l.run*interval, l.runAt
	}
}

// AddPerfect records n events in which nothing went wrong, without their packets.
func (l *Log) AddPerfect(n int64) { l.Events, l.run = l.Events+n, 0 }
