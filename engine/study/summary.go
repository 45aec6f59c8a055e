package study

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study/internal/stats"
)

// A Summary describes one network, or the copies of one, over the trials of one point.
type Summary struct {
	Point Point
	// Network is the name in the scenario, or "rank 1" and so on, or "worst link".
	Network string
	// Copies is how many networks of each trial the summary covers.
	Copies int
	// WorstLink marks the summary that takes from each trial the worst value of any network of interest. So its Drop is
	// the chance that some link drops, and its FirstDrop the earliest drop. It exists where there are several networks of interest.
	WorstLink bool

	// Window is the time over which events were counted. It is not set for long-run rates.
	Window engine.Time
	// Trials is how many ran. In EstimatedTrials of them a rate was an estimate. In EmptyTrials a network
	// had no event in the window and so no rates, and is left out of the figures.
	Trials, EstimatedTrials, EmptyTrials int64

	// EventRate and PacketRate are collided ÷ total. LossRate is the share of events that were collided or blocked.
	EventRate, PacketRate, LossRate Distribution
	// Above is the chance that a link's loss rate is above the threshold.
	Above Chance

	// BlockedRate is the share of events that found a shared radio busy. UnsentRate and UndeliveredRate are
	// shares of all packets, sent or not: see [engine.Counts]. The three need a window.
	BlockedRate, UnsentRate, UndeliveredRate Distribution
	// LongestOutageSeconds needs a window.
	LongestOutageSeconds Distribution
	// Drop is the chance that a link drops within the window. It needs a supervision timeout.
	Drop Chance
	// FirstDropSeconds is the time to the first drop, for the links that dropped.
	FirstDropSeconds Distribution

	others      []Distribution // of the measures that have no field above
	closedForms func() []float64
	group       int
}

// ClosedForm returns the mean event rate from the formula 1 − Π(1 − (d + dᵢ)/(channels·Tᵢ)), averaged over the
// drawn intervals, and whether the formula holds. It does when all other networks draw their offsets and their
// channel phases, hop over the same channels with no map, and have intervals of at least d + dᵢ; when no packet fits
// in a gap; and when there are no positions, shared radios, lost sync, latency or [Options.Build].
func (s *Summary) ClosedForm() (eventRate float64, holds bool) {
	if s.closedForms == nil {
		return math.NaN(), false
	}
	eventRate = s.closedForms()[s.group]
	return eventRate, !math.IsNaN(eventRate)
}

// field returns the one that holds a measure, or nil.
func (s *Summary) field(name string) *Distribution {
	for i, field := range [...]*Distribution{
		&s.EventRate, &s.PacketRate, &s.LossRate, &s.BlockedRate, &s.UnsentRate, &s.UndeliveredRate, &s.LongestOutageSeconds, &s.FirstDropSeconds,
	} {
		if fieldNames[i] == name {
			return field
		}
	}
	return nil
}

var fieldNames = [...]string{"event_rate", "packet_rate", "loss_rate", "blocked_rate", "unsent_rate", "undelivered_rate", "longest_outage_s", "first_drop_s"}

// Of returns the distribution of a measure. Its Count is 0 when the summary does not have it.
func (s *Summary) Of(m engine.Measure) Distribution {
	if field := s.field(m.Name()); field != nil {
		return *field
	}
	if i := slices.IndexFunc(s.others, func(d Distribution) bool { return d.sample.measure == m }); i >= 0 {
		return s.others[i]
	}
	return noDistribution
}

// Distribution returns that of the named measure, and whether the summary has it.
func (s *Summary) Distribution(name string) (Distribution, bool) {
	m, err := engine.MeasureNamed(name)
	if err != nil {
		return noDistribution, false
	}
	d := s.Of(m)
	return d, d.Count > 0
}

// summarise appends the summaries of one point. The groups are those of the scenario, if known.
func summarise(list []Summary, at Point, t *total, groups []group, closedForms func() []float64) []Summary {
	for i, c := range t.groups {
		if i >= len(groups) || groups[i].name != c.name {
			list = append(list, c.summary(at, t, 1))
			continue
		}
		s := c.summary(at, t, groups[i].reach)
		// Whether a ranked network has an event depends on the intervals of the others, which the formula does not allow for.
		if groups[i].entry >= 0 || c.empty == 0 {
			s.closedForms, s.group = closedForms, i
		}
		list = append(list, s)
	}
	if t.worst != nil && t.worst.copies > 1 {
		s := t.worst.summary(at, t, 1)
		s.Network, s.WorstLink = "worst link", true
		list = append(list, s)
	}
	return list
}

func (a *accumulator) summary(at Point, t *total, reach float64) Summary {
	certain := !t.drawn && a.estimated == 0
	s := Summary{
		Point: at, Network: a.name, Copies: a.copies, Window: t.window,
		Trials: int64(a.trials), EstimatedTrials: int64(a.estimated), EmptyTrials: int64(a.empty),
		Above: chanceOf(&a.above, certain), Drop: chanceOf(&a.drop, certain),
	}
	for _, name := range fieldNames {
		*s.field(name) = noDistribution
	}
	for i := range a.series {
		one := &a.series[i]
		_, _, most := one.Range()
		b := stats.Bounds{Scale: one.scale, Ceiling: 2 * most, Reach: math.Inf(1), Certain: certain}
		switch m := one.measure; {
		case m.Kind() == engine.MeasureRate && inner.Engine.HasField(m):
			b.Ceiling, b.Reach = 1, reach
		case m.Kind() == engine.MeasureRate:
			b.Ceiling = 1
		case m.Kind() == engine.MeasureTime && inner.Engine.HasField(m):
			b.Ceiling = t.window.Seconds()
		case m.Kind() == engine.MeasureCount:
			b.Ceiling = max(b.Ceiling, 1)
		}
		if field := s.field(one.measure.Name()); field != nil {
			*field = distributionOf(one, b)
		} else {
			s.others = append(s.others, distributionOf(one, b))
		}
	}
	if a.longRun {
		s.LossRate = s.EventRate
	}
	return s
}
