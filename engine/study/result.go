package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Result is what a study found.
type Result struct {
	// Scenario is the one that was given, before any sweep. A [Collector] leaves it empty.
	Scenario engine.Scenario
	// Sweep holds the axes. A [Collector] leaves out their Set functions.
	Sweep []Axis
	Seed  uint64
	// Trials is how many each point has in the whole study, or with a precision at most.
	Trials int64
	// Threshold and Precision are those of the options.
	Threshold, Precision float64
	// Shard is the share of the study that the result holds. It is zero for the whole.
	Shard Shard
	// MissingShards lists those that a [Collector] was not given.
	MissingShards []Shard

	// Method is the one that ran, or [engine.Auto] when trials took different ones.
	Method engine.Method

	// Summaries are in the order of the points, and within each in that of the scenario, with the worst link last.
	Summaries []Summary

	// Notes say what a reader must know to use the figures. Show them wherever the figures are shown.
	Notes []string

	plan     *plan     // from Run
	stored   *manifest // from a Collector
	manifest func() (manifest, error)
}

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

// Points returns every point of the sweep, in order.
func (r *Result) Points() []Point { return Points(r.Sweep) }

// Points returns every combination of the axes' values, in the order of a study. It is for axes that [Run] accepts.
func Points(sweep []Axis) []Point {
	n := 1
	for _, a := range sweep {
		n = min(n*len(a.Values), maxPoints)
	}
	points := make([]Point, n)
	for i := range points {
		points[i] = pointOf(sweep, i)
	}
	return points
}

// Network returns the summaries with that [Summary.Network], one for each point.
func (r *Result) Network(name string) []Summary {
	var found []Summary
	for i := range r.Summaries {
		if r.Summaries[i].Network == name {
			found = append(found, r.Summaries[i])
		}
	}
	return found
}

// Worst returns the summary that holds the highest loss rate of the study, or nil when there is none.
// Its point and its LossRate.MaxTrial are what [Result.Replay] takes.
func (r *Result) Worst() *Summary {
	var worst *Summary
	for i := range r.Summaries {
		if s := &r.Summaries[i]; !s.WorstLink && s.LossRate.Count > 0 && (worst == nil || s.LossRate.Max > worst.LossRate.Max) {
			worst = s
		}
	}
	return worst
}

// Replay is [Replay] for this study. A result from a [Collector] must first be given its Scenario
// and the Set functions of its Sweep, and they are checked against the stored study.
func (r *Result) Replay(point int, trial uint64) (engine.Scenario, error) {
	if r.plan != nil {
		return r.plan.replay(point, trial)
	}
	if r.stored == nil || r.stored.Built {
		return engine.Scenario{}, errors.New("a Go function built this study's scenarios, and is not stored: use study.Replay with the study's options")
	}
	p, err := newPlan(r.Scenario, Options{Sweep: r.Sweep})
	if err != nil {
		return engine.Scenario{}, fmt.Errorf("the stored study cannot be replayed: %w", err)
	}
	if scenarios, err := p.fingerprint(context.Background()); err != nil || scenarios != r.stored.Scenarios {
		return engine.Scenario{}, errors.New("the stored study cannot be replayed: this scenario and sweep do not give its scenarios")
	}
	return p.replay(point, trial)
}

// summarise appends the summaries of one point. The groups are those of the scenario, if known.
func summarise(list []Summary, at Point, t *total, groups []group, closedForms func() []float64) []Summary {
	for i, c := range t.cells {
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

func (c *cell) summary(at Point, t *total, reach float64) Summary {
	certain := !t.drawn && c.estimated == 0
	rate := bounds{scale: perShare, ceiling: 1, reach: reach, certain: certain}
	span := bounds{scale: perSecond, ceiling: t.window.Seconds(), reach: math.Inf(1), certain: certain}
	var all [quantities]*measure // nil for what long-run rates do not tell
	c.measures(&all)
	s := Summary{
		Point: at, Network: c.name, Copies: c.copies, Window: t.window,
		Trials: int64(c.trials), EstimatedTrials: int64(c.estimated), EmptyTrials: int64(c.empty),
		EventRate: distributionOf(all[eventRate], rate), PacketRate: distributionOf(all[packetRate], rate),
		BlockedRate: distributionOf(all[blockedRate], rate), UnsentRate: distributionOf(all[unsentRate], rate),
		UndeliveredRate:      distributionOf(all[undeliveredRate], rate),
		LongestOutageSeconds: distributionOf(all[longestOutage], span), FirstDropSeconds: distributionOf(all[firstDrop], span),
		Above: chanceOf(&c.above, certain), Drop: chanceOf(nil, certain),
	}
	if s.LossRate = s.EventRate; c.counted != nil {
		s.LossRate, s.Drop = distributionOf(all[lossRate], rate), chanceOf(&c.counted.drop, certain)
	}
	return s
}

func (c *crew) result() *Result {
	p := c.plan
	r := &Result{
		Scenario: clone(p.base), Sweep: p.Sweep, Seed: p.base.Seed, Trials: p.Trials, Threshold: p.Threshold, Precision: p.Precision,
		Method: methodOf(c.methods), Summaries: make([]Summary, 0, len(p.points)), plan: p,
	}
	if p.Shard.Count > 1 {
		r.Shard = p.Shard
	}
	for i := range p.points {
		r.Summaries = summarise(r.Summaries, pointOf(p.Sweep, i), &c.totals[i], p.points[i].groups, p.points[i].closedForms)
	}
	notes := slices.Sorted(maps.Keys(c.notes))
	if c.imprecise > 0 {
		where := ""
		if len(p.points) > 1 {
			where = " at " + say.Plural(int64(c.imprecise), "point")
		}
		notes = append(notes, fmt.Sprintf("The precision of ±%s of the mean was not reached%s within %s. A mean of 0 never reaches one.",
			table.Percent(p.Precision), where, say.Plural(p.Trials, "trial")))
	}
	r.annotate(notes, c.totals)
	totals, methods := c.totals, slices.Sorted(maps.Keys(c.methods))
	r.manifest = func() (manifest, error) { return p.manifest(totals, methods, notes) }
	return r
}

func methodOf(methods map[engine.Method]bool) engine.Method {
	if list := slices.Collect(maps.Keys(methods)); len(list) == 1 {
		return list[0]
	}
	return engine.Auto
}

// annotate sets the notes: what the summaries have to admit, and then those that came with the trials.
func (r *Result) annotate(inherited []string, totals []total) {
	var estimated, empty, trials int64
	drawn := false
	for i := range totals {
		t := &totals[i]
		drawn, trials = drawn || t.drawn, trials+int64(t.trials)
		var mostEstimated, mostEmpty uint64
		for _, c := range t.cells {
			mostEstimated, mostEmpty = max(mostEstimated, c.estimated), max(mostEmpty, c.empty)
		}
		if t.worst != nil {
			mostEstimated = t.worst.estimated
		}
		estimated, empty = estimated+int64(mostEstimated), empty+int64(mostEmpty)
	}
	note := func(when bool, format string, args ...any) {
		if when {
			r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
		}
	}
	if len(r.MissingShards) > 0 {
		note(true, "The study is incomplete: of %d shards, these are missing: %s.", r.MissingShards[0].Count, listShards(r.MissingShards))
	}
	note(r.Shard.Count > 1, "This is shard %v alone, not the whole study.", r.Shard)
	note(trials > 0 && !drawn, "The scenario leaves nothing open, so all its trials are the same.")
	note(estimated > 0, "In %s of %s the exact rates would have taken too long, so they are estimates. That widens the spread a little, and leaves the mean true.",
		table.Count(estimated), say.Plural(trials, "trial"))
	note(empty > 0, "In at least %s of %s a network had no event within the window. It has no rates there, and is left out. A longer duration avoids that.",
		table.Count(empty), say.Plural(trials, "trial"))
	r.Notes = append(r.Notes, inherited...)
}
