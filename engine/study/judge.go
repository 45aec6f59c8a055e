package study

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/study/internal/stats"
)

// A judge holds the trials of one point against the requirements. It takes whole trials, one call at a time.
type judge struct {
	scenario *engine.Scenario
	tallies  []goalTally
	byGroup  map[string][]*goalTally
	trials   int64
	window   engine.Time
}

// A goalTally counts how one requirement has fared.
type goalTally struct {
	engine.Goal
	figures        series // of the worst network in each trial
	broken, unsure stats.Proportion
	causes         map[engine.Judgement]int64
	groups         map[string]groupTally
	example        breach

	// In the present trial.
	worst            breach
	applies, doubted bool
}

// A groupTally counts the networks of one group, over all trials, that a requirement applied to, did not apply to, and that broke it.
type groupTally struct{ applied, passedOver, broke int64 }

// A breach is how one network did in one trial.
type breach struct {
	trial     uint64
	network   string
	figure    float64
	judgement engine.Judgement
}

func newJudge(s *engine.Scenario, goals []engine.Goal, resolution int) *judge {
	j := &judge{scenario: s, byGroup: map[string][]*goalTally{}}
	for _, g := range goals {
		m := measureNamed(g.Limit.Measure)
		j.tallies = append(j.tallies, goalTally{
			Goal: g, causes: map[engine.Judgement]int64{}, groups: map[string]groupTally{},
			figures: series{measure: m, scale: measure.Kind(m.Kind()).Scale(), Sample: stats.NewSample(resolution)},
		})
	}
	return j
}

// talliesOf returns those that a group's networks count towards.
func (j *judge) talliesOf(group string) []*goalTally {
	list, known := j.byGroup[group]
	if known {
		return list
	}
	name := group
	if dash := strings.LastIndexByte(group, '-'); dash > 0 && j.scenario.Network(group) == nil { // it is one copy
		name = group[:dash]
	}
	for i := range j.tallies {
		if t := &j.tallies[i]; t.Network == "" || t.Network == name {
			list = append(list, t)
		}
	}
	j.byGroup[group] = list
	return list
}

func (j *judge) add(rows []Row) {
	for i := range rows {
		row := &rows[i]
		for _, t := range j.talliesOf(row.Group) {
			t.see(row)
		}
		if i+1 == len(rows) || rows[i+1].Trial != row.Trial {
			j.trials, j.window = j.trials+1, row.Window
			for k := range j.tallies {
				j.tallies[k].endTrial(row.Trial)
			}
		}
	}
}

// isWorse reports whether a shows the fault better than b.
func (t *goalTally) isWorse(a, b breach) bool {
	switch {
	case b.judgement == "":
		return true
	case inner.Engine.Breaks(a.judgement) != inner.Engine.Breaks(b.judgement):
		return inner.Engine.Breaks(a.judgement)
	case t.Limit.AtLeast:
		return a.figure < b.figure
	}
	return a.figure > b.figure
}

func (t *goalTally) see(row *Row) {
	figure, judgement := t.Limit.Judge(&row.NetworkResult, row.Window)
	group := t.groups[row.Group]
	if judgement == engine.NotApplicable {
		group.passedOver++
		t.groups[row.Group] = group
		return
	}
	group.applied, group.broke = group.applied+1, group.broke+int64(count(inner.Engine.Breaks(judgement)))
	t.groups[row.Group] = group
	t.applies, t.doubted = true, t.doubted || judgement == engine.TooClose
	if this := (breach{row.Trial, row.Name, figure, judgement}); t.isWorse(this, t.worst) {
		t.worst = this
	}
}

func (t *goalTally) endTrial(trial uint64) {
	worst := t.worst
	if inner.Engine.Breaks(worst.judgement) && t.applies {
		t.causes[worst.judgement]++
		if t.isWorse(worst, t.example) || trial < t.example.trial && !t.isWorse(t.example, worst) { // shards come in any order
			t.example = worst
		}
	}
	if t.applies && !math.IsNaN(worst.figure) {
		t.figures.See(worst.figure, trial, &worst.network)
		t.figures.Add(worst.figure, t.figures.scale)
	}
	broken := t.applies && inner.Engine.Breaks(worst.judgement)
	t.broken.See(count(broken), 1)
	t.unsure.See(count(broken || t.doubted || !t.applies), 1)
	t.worst, t.applies, t.doubted = breach{}, false, false
}

// result returns the state of one requirement so far, without its figures.
func (t *goalTally) result(certain bool) RequirementResult {
	r := RequirementResult{Goal: t.Goal, Broken: chanceOf(&t.broken, certain), Figures: noDistribution, Outcome: NotVerified}
	var most float64
	patchy := false
	for _, name := range slices.Sorted(maps.Keys(t.groups)) {
		g := t.groups[name]
		if g.applied == 0 {
			r.PassedOver = append(r.PassedOver, name)
			continue
		}
		r.applies, patchy = true, patchy || g.passedOver > 0
		if share := float64(g.broke) / float64(g.applied); share > most {
			r.WorstOff, most = name, share
		}
	}
	for _, cause := range slices.Sorted(maps.Keys(t.causes)) {
		if t.causes[cause] > t.causes[r.Cause] {
			r.Cause = cause
		}
	}
	r.Trial, r.Link = t.example.trial, t.example.network
	low, _ := r.Broken.CI()
	_, high := chanceOf(&t.unsure, certain).CI()
	r.doubtful = patchy || t.unsure.Hits > t.broken.Hits
	switch {
	case !r.applies:
	case low > 1-t.Share:
		r.Outcome = Fail
	case high <= 1-t.Share && !patchy:
		r.Outcome = Pass
	}
	return r
}

// settled reports whether more trials would leave the verdict as it is.
func (j *judge) settled() bool {
	open := false
	for i := range j.tallies {
		r := j.tallies[i].result(false)
		if r.Outcome == Fail {
			return true
		}
		open = open || r.Outcome == NotVerified && r.applies
	}
	return !open
}

// verdict ends the judging. Where only some networks were computed, it leaves out the requirements of the others.
func (j *judge) verdict(certain, partial bool) *Verdict {
	v := &Verdict{Outcome: Pass, Trials: j.trials, Window: j.window, Seed: j.scenario.Seed, Drawn: !certain, Partial: partial}
	for i := range j.tallies {
		t := &j.tallies[i]
		r := t.result(certain)
		if partial && !r.applies && (t.Network == "" || len(t.groups) == 0) {
			continue
		}
		if values, _, most := t.figures.Range(); values > 0 {
			closed := &series{measure: t.figures.measure, scale: t.figures.scale, Sample: t.figures.Close()}
			r.Figures = distributionOf(closed, stats.Bounds{Scale: closed.scale, Ceiling: 2 * most, Reach: math.Inf(1), Certain: certain})
		}
		if v.Requirements = append(v.Requirements, r); r.Outcome == Fail || v.Outcome == Pass {
			v.Outcome = r.Outcome
		}
	}
	if v.Requirements == nil {
		return nil
	}
	return v
}
