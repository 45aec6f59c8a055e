package compiled

import (
	"cmp"

	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Aperiodic says why the scenario has no usable hyperperiod, or returns "".
func (s *Scenario) Aperiodic() string {
	var drift, random bool
	kind := ""
	for i := range s.Entries {
		e := &s.Entries[i]
		drift, random = drift || e.Drift.Low != 0 || e.Drift.High != 0, random || e.Random
		kind = cmp.Or(kind, e.Kind)
	}
	switch w := &s.World; {
	case kind != "":
		return "the kind " + kind
	case w.Radios > 0:
		return "shared radios"
	case w.Activities:
		return "controllers, traffic or background loss"
	case w.Sync:
		return "lost sync"
	case w.Latency:
		return "peripheral latency"
	case w.Air != nil && w.Air.Moving:
		return "motion"
	case w.Air != nil && w.Air.Summed:
		return "summed interference"
	case drift:
		return "drift"
	case random:
		return "selection algorithm #2"
	}
	return ""
}

// UsualWindow is the default window of a scenario that is neither very slow nor very large.
const UsualWindow = 10 * tick.Minute

// Effort returns about how many times as much work an event of the entry is as one of a train on bare radios.
func (e *Entry) Effort(interval int64) float64 {
	if e.Spec == nil || e.Work > 0 {
		return max(e.Work, 1)
	}
	pairs := float64(e.Train.Packets()) / 2
	for _, t := range e.Link.Traffic {
		most := float64(interval) / float64(e.Train.Length+e.Link.IFS)
		switch {
		case t.Every > 0:
			pairs = max(pairs, min(most, float64(interval)/float64(t.Every)*float64(1+t.Bytes/e.Link.DataLength)))
		case t.Bytes > 0:
			pairs = max(pairs, most)
		}
	}
	return 15 + 20*pairs
}

// window returns the time over which to count, or 0 for long-run rates. A default window is the usual
// one: longer where that would hold few events of some network, shorter where it would take long.
func (s *Scenario) window() int64 {
	if s.Duration != 0 || s.Aperiodic() == "" {
		return s.Duration
	}
	var longest int64
	var rate, crowding float64
	for i := range s.Networks {
		n := &s.Networks[i]
		mean := float64(n.Shortest+n.Longest) / 2
		longest, rate = max(longest, n.Longest), rate+n.Effort(int64(mean))/mean
		crowding += float64(n.Train.Length) / mean / float64(len(n.Channels.Used))
	}
	const enoughEvents, mostWork = 100, 3e8
	window := int64(tick.Ms)
	for _, next := range []int64{
		10 * tick.Ms, 100 * tick.Ms, tick.Second, 10 * tick.Second, tick.Minute, UsualWindow, tick.Hour, tick.Day, 30 * tick.Day, tick.LongestWindow,
	} {
		if window >= UsualWindow && window/longest >= enoughEvents || float64(next)*rate*(1+crowding) > mostWork {
			break
		}
		window = next
	}
	return s.discoveryWindow(window, rate*(1+crowding))
}
