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
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Result is what a study found.
type Result struct {
	internalsPart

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

	// Verdicts holds the verdict on the scenario's requirements at each point. It is nil without any, and for a shard or a rank.
	Verdicts []*Verdict

	// Controller and ControllerAssumed are as in [engine.Result].
	Controller        engine.Controller
	ControllerAssumed bool
	// Devices holds the means for the named radios of the networks of interest, in a study without a sweep.
	Devices []engine.DeviceResult

	// Notes say what a reader must know to use the figures. Show them wherever the figures are shown.
	Notes []string

	large    *largeSweep // nil for any result that a user gets
	plan     *plan       // from Run
	stored   *manifest   // from a Collector
	manifest func() (manifest, error)
}

// Points returns every point of the sweep, in order.
func (r *Result) Points() []Point { return Points(r.Sweep) }

// Points returns every combination of the axes' values, in the order of a study. It is for axes that [Run] accepts.
func Points(sweep []Axis) []Point {
	points := make([]Point, pointsIn(sweep))
	for i := range points {
		points[i] = pointOf(sweep, i)
	}
	return points
}

func pointsIn(sweep []Axis) int {
	n := 1
	for _, a := range sweep {
		n = min(n*len(a.Values), maxPoints)
	}
	return n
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

// Measures returns those that some summary has.
func (r *Result) Measures() []engine.Measure {
	has := map[engine.Measure]bool{}
	for i := range r.Summaries {
		for _, d := range r.Summaries[i].others {
			has[d.sample.measure] = true
		}
	}
	return slices.DeleteFunc(engine.Measures(), func(m engine.Measure) bool {
		return !has[m] && (!slices.Contains(fieldNames[:], m.Name()) || !r.any(func(s *Summary) bool { return s.Of(m).Count > 0 }))
	})
}

// MeasureNamed is [engine.MeasureNamed] for a measure that the study must have.
func (r *Result) MeasureNamed(name string) (engine.Measure, error) {
	m, err := engine.MeasureNamed(name)
	if has := r.Measures(); err == nil && !slices.Contains(has, m) {
		err = fmt.Errorf("no summary of the study has %v, only %v", m, has)
	}
	return m, err
}

// Ranked returns the summaries that have a measure, with the worst mean first. It leaves out those of the worst link.
func (r *Result) Ranked(m engine.Measure) []Summary {
	ranked := slices.DeleteFunc(slices.Clone(r.Summaries), func(s Summary) bool { return s.WorstLink || s.Of(m).Count == 0 })
	slices.SortStableFunc(ranked, func(a, b Summary) int { return m.Compare(a.Of(m).Mean, b.Of(m).Mean) })
	return ranked
}

// Worst returns the summary that holds the highest loss rate of the study, or nil when there is none.
// Its point and its LossRate.MaxTrial are what [Result.Replay] takes.
func (r *Result) Worst() *Summary { return r.WorstBy(lossRate) }

// WorstBy is [Result.Worst] for any measure. [Distribution.Worst] gives the trial.
func (r *Result) WorstBy(m engine.Measure) (worst *Summary) {
	figure := math.NaN()
	for i := range r.Summaries {
		s := &r.Summaries[i]
		if x, _, _ := s.Of(m).Worst(); !s.WorstLink && s.Of(m).Count > 0 && m.Compare(x, figure) < 0 {
			worst, figure = s, x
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

func (c *scheduler) result() *Result {
	p := c.plan
	r := &Result{
		Scenario: p.base.Clone(), Sweep: p.Sweep, Seed: p.base.Seed, Trials: p.Trials, Threshold: p.Threshold, Precision: p.Precision,
		Method: methodOf(c.methods), plan: p,
	}
	if p.Shard.Count > 1 {
		r.Shard = p.Shard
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
	if p.shortOfTime {
		notes = append(notes, p.fewTrialsNote())
	}
	r.complete(c.ledger, c.panel, notes, p.radios)
	totals, methods := c.ledger.totals, slices.Sorted(maps.Keys(c.methods))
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
		estimated, empty = estimated+int64(t.estimated), empty+int64(t.empty)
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
	for _, m := range r.Measures() {
		var names []string
		var count, of float64
		for i := 0; i < len(r.Summaries) && warns(m); i++ {
			if s := &r.Summaries[i]; !s.WorstLink && s.Of(m).Max > 0 {
				count, of = count+s.Of(m).Mean, of+1
				if !slices.Contains(names, s.Network) {
					names = append(names, s.Network)
				}
			}
		}
		note(names != nil && (count < of || len(r.Sweep) > 0), "In some trials: %s", inner.Engine.Warning(m, names))
		note(names != nil && count == of && len(r.Sweep) == 0, "%s", inner.Engine.Warning(m, names))
	}
	r.Notes = append(r.Notes, inherited...)
}

// complete gives a result its summaries, notes, radios and verdicts.
func (r *Result) complete(l *ledger, judges *panel, notes []string, known radios) {
	if r.Summaries = l.close(); l.level != keep.All {
		large := &largeSweep{result: r, ledger: l, panel: judges}
		for point := range l.totals {
			groups, _ := l.groupsAt(point)
			large.rows += int64(len(groups))
		}
		r.large = large
	}
	r.annotate(notes, l.totals)
	r.setRadios(known)
	if judges == nil {
		return
	}
	outcomes := map[Outcome]*Verdict{Pass: {Outcome: Pass}, Fail: {Outcome: Fail}, NotVerified: {Outcome: NotVerified}}
	for v := range judges.verdicts(l.totals, r.Notes) {
		if v != nil && l.level != keep.All {
			v = outcomes[v.Outcome]
		}
		r.Verdicts = append(r.Verdicts, v)
	}
	if slices.Contains(r.Verdicts, nil) {
		r.Verdicts = nil
	}
	if v := r.Verdict(); v != nil {
		v.lead = r.lead()
	}
}
