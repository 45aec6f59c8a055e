package tally

import (
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// Counts say what happened to a network within the window. Every method returns them.
type Counts struct {
	Events, Collided, Blocked, Lost, Asleep int64
	// Packets: those sent, those collided, those kept off the air, and those due but not received.
	Packets, PacketsCollided, Unsent, Undelivered int64

	Outages, LongestEvents int64
	Longest, LongestAt     int64 // the longest outage and its start, as times

	Drops     int64
	DropTimes []int64 // of the first KeptDrops

	Unjudged bool // what becomes of its events is not computed, so it has no rates

	Figures measure.Values // the measures that have no field above
}

// An Event is what became of one event.
type Event struct {
	Number, Start, End int64
	Channel            uint8
	Grant              model.Grant
	Packets, Collided  int64
}

// Counts returns the figures of a finished tally.
func (t *Tally) Counts() Counts {
	n, events := t.network, t.End-t.First
	c := Counts{
		Events: events, Collided: t.Collided, Blocked: t.Blocked, Lost: t.Lost, Asleep: t.Asleep,
		Packets: events*int64(n.Train.Packets()) - t.Unsent - t.Waived, PacketsCollided: t.PacketsCollided, Unsent: t.Unsent, Undelivered: t.Undelivered,
		Outages: t.Outages, LongestEvents: t.Longest, Longest: t.Longest * n.Interval, LongestAt: n.Start(t.LongestAt),
	}
	if t.timers != nil {
		c.Drops, c.DropTimes = t.timers.drops, t.timers.times
	}
	return c
}
