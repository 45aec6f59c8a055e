package plan

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Verdict says whether a plan can be used.
type Verdict string

// The verdicts.
const (
	Fitting         Verdict = "fits"
	NotFitting      Verdict = "does_not_fit"     // see Result.Overruns
	NotVerified     Verdict = "not_verified"     // nothing went wrong, but the draws were too short or too few to be sure
	NothingRequired Verdict = "nothing_required" // events are lost, and there is no requirement or timeout to judge that by
)

// A Result is a plan, and what it changes.
type Result struct {
	// Scenario has the choices filled in, and nothing left to choose. A network with a Count that had choices gives way to its
	// copies, unless they are alike and there are requirements. When the plan does not fit, this is the best that was found.
	Scenario engine.Scenario
	// Unchanged says that nothing could be chosen or did better, so that Scenario has the values that were given.
	Unchanged bool

	// Finding gives the Verdict in words.
	Verdict Verdict
	Finding string
	// Fits is false when there are Overruns, and when the plan is not verified.
	Fits     bool
	Overruns []Overrun
	// Reasons say in words why the plan is what it is, and AsGood which other choices did as well.
	Reasons, AsGood []string
	// Settings are the chosen values as firmware takes them.
	Settings []Setting

	// CheckBefore and CheckAfter judge the requirements as [study.Check] does. They are nil without any.
	CheckBefore, CheckAfter *study.Verdict
	// Figures compare throughput, delay, discovery and radio time, for the links that have them.
	Figures []Figure

	// Before and After take from each draw the worst value of any link, so their DropChance is that of some link
	// dropping. Before is the scenario as given, in which a range of intervals is drawn from.
	Before, After Risk
	Changed       Changes
	Links         []Link // all of them, with counts expanded
	Schedules     []Schedule

	// The risks are over Window, in trials 0 to Trials−1 of the scenario's seed. The search saw none of those.
	Window engine.Time
	Trials int

	// Simulated is how many plans the search simulated. Exhaustive says that every other choice of intervals was ruled out.
	Simulated  int
	Exhaustive bool
	// CutShort says that the time limit ended the search or the measuring, so that another run may differ.
	CutShort bool

	// Notes say what a reader must know to use the figures.
	Notes []string
}

// A Link is one network in a plan.
type Link struct {
	Name   string
	Chosen engine.Choice
	// Interval and Offset are not set where they are still drawn, or left to the central.
	Interval, Offset engine.Time
	Before, After    Risk
	Changed          Changes

	noEvents bool // so it has no losses to show
}

// Changes say which parts of a [Risk] differ between before and after by more than noise.
type Changes struct {
	DropChance, Outage, Loss bool
}

// A Figure is the mean of one measure of one link, before and after.
type Figure struct {
	Link, Measure string
	Before, After float64
	Changed       bool // by more than noise
}

// A Risk is what became of a link over all trials.
type Risk struct {
	// DropChance is the share of trials with a drop. It is NaN without a supervision timeout.
	DropChance float64
	// The longest run of lost events in any trial, and the longest in time.
	LongestOutageEvents int64
	LongestOutage       engine.Time
	// LossRate is the mean share of events that were collided or blocked, and WorstLossRate the highest of any trial.
	LossRate, WorstLossRate float64
}

// A Schedule is a set of links that take turns, so that their events never overlap.
type Schedule struct {
	Links []string
	// Gap is the least idle time between two of their events, at any drift of their clock.
	Gap engine.Time
}

// An Overrun is something that the plan could not keep within its budget.
type Overrun struct {
	Budget Budget
	Name   string      // of the device or the link
	By     engine.Time // see Budget
	Words  string
}

// A Budget is a kind of limit.
type Budget string

// The budgets, each with the meaning of [Overrun.By].
const (
	RadioTime   Budget = "radio_time"  // a device's links need more than all of its time: by this much in each of their longest intervals
	Turns       Budget = "turns"       // there is time enough but no schedule, unless events or guard were this much shorter; not set when unknown
	Timeout     Budget = "timeout"     // a link still drops: its longest silence passes its supervision timeout by this much
	Requirement Budget = "requirement" // a requirement fails; not set
	Delivery    Budget = "delivery"    // a link can lose all its events, or is offered more than it carries; not set
)

func (r *record) risk() Risk {
	risk := Risk{r.dropped.mean(), int64(r.outage.most), engine.Ticks(r.longestOutage), 0, r.loss.most}
	if r.loss.n > 0 {
		risk.LossRate = r.loss.mean()
	}
	return risk
}

func changes(before, after *record, drawn bool) Changes {
	return Changes{change(before.dropped, after.dropped, drawn) != 0, change(before.outage, after.outage, drawn) != 0, change(before.loss, after.loss, drawn) != 0}
}

// describe fills in a result's figures and words. With trialsGiven, the user has said how many draws are enough.
func (p *problem) describe(ctx context.Context, r *Result, a *attempt, before *sample, trialsGiven bool) {
	after, drawn := a.after, before.drawn || a.after.drawn
	planned, _ := compile(r.Scenario) // it has been measured
	for i := range p.links {
		l, n, was, is := &p.links[i], &planned.Networks[i], &before.links[i], &after.links[i]
		link := Link{Name: l.Name, Before: was.risk(), After: is.risk(), Changed: changes(was, is, drawn), noEvents: is.loss.n == 0 || l.Kind != "" && is.loss.most == 0}
		if n.Intervals == 1 && !n.NoInterval {
			link.Interval = engine.Ticks(n.Shortest)
		}
		if n.Offset != nil && !n.NoInterval {
			link.Offset = engine.Ticks(a.best.settings[i].offset)
		}
		if !r.Unchanged {
			link.Chosen = engine.Choice{Interval: l.chooseInterval, Offset: l.chooseOffset && !l.chained}
			for k := range parameters {
				*rules[k].asked(&link.Chosen) = l.free[k] || k == spacing && l.chained
			}
		}
		r.Links = append(r.Links, link)
		for k := 0; k < len(is.figures) && k < len(was.figures); k++ {
			if x, y := was.figures[k], is.figures[k]; x.n > 0 && y.n > 0 {
				r.Figures = append(r.Figures, Figure{l.Name, shownMeasures[k], x.mean(), y.mean(), change(x, y, drawn) != 0})
			}
		}
	}
	r.Window, r.Trials, r.Exhaustive = engine.Ticks(after.window), after.draws, a.exhaustive
	if p.longRun && after.window == p.window {
		r.Window = engine.Ticks(planned.Window)
	}
	r.Before, r.After, r.Changed = before.worst.risk(), after.worst.risk(), changes(&before.worst, &after.worst, drawn)
	r.CheckBefore, r.CheckAfter = before.check, after.check
	if !r.Unchanged {
		r.Settings = p.firmware(p.withSpacings(a.best.settings))
	}
	r.Overruns = p.overruns(ctx, r, a, planned)
	r.judge(p.doubt(a, trialsGiven))
	p.giveReasons(ctx, r, a, planned)
	for _, n := range p.notices {
		r.Notes = append(r.Notes, fmt.Sprintf(n.text, say.List(n.names, 4)))
	}
	r.Notes = slices.Concat(r.Notes, p.methodNotes(r, a), after.notes)
}

// doubt says why a sample cannot show that a plan fits, or returns "".
func (p *problem) doubt(a *attempt, trialsGiven bool) string {
	const remedy = " Give a number of trials, or more effort."
	switch s := a.after; {
	case s.window < a.whole && a.pass.time >= a.whole:
		return fmt.Sprintf("it was measured over %s, but %s and %s can take %s to pass each other. Give a duration or a number of trials.",
			engine.Ticks(s.window).Approx(), a.pass.a, a.pass.b, engine.Ticks(a.whole).Approx())
	case s.window < a.whole:
		return fmt.Sprintf("it was measured over %s, since all %s would take long.", engine.Ticks(s.window).Approx(), engine.Ticks(a.whole).Approx()) + remedy
	case p.goals != nil && s.check == nil:
		return "the time limit ran out before its requirements were judged."
	case p.goals != nil && s.check.Outcome != study.Pass:
		return afterColon(s.check.Finding())
	case s.drawn && s.draws < leastTrials && !trialsGiven:
		return fmt.Sprintf("only %s of %s could be afforded.", say.Plural(int64(s.draws), "draw"), engine.Ticks(s.window).Approx()) + remedy
	}
	return ""
}

// judge sets the verdict.
func (r *Result) judge(doubt string) {
	over := "in " + r.draws()
	loss := "no event is lost"
	if r.After.WorstLossRate > 0 {
		loss = "the worst link loses " + table.Percent(r.After.LossRate) + " of its events"
		if r.After.WorstLossRate > 1.5*r.After.LossRate {
			loss += ", and up to " + table.Percent(r.After.WorstLossRate) + ","
		}
	}
	unjudged := r.CheckAfter == nil && math.IsNaN(r.After.DropChance)
	switch {
	case r.Overruns != nil:
		r.Verdict, r.Finding = NotFitting, "The plan does not fit. "+r.Overruns[0].Words
		if unjudged && r.Overruns[0].Budget == Delivery {
			r.Finding = fmt.Sprintf("Nothing was required, but %s %s. %s", loss, over, r.Overruns[0].Words)
		}
	case doubt != "":
		r.Verdict, r.Finding = NotVerified, "The plan is not verified: "+doubt
	case r.CheckAfter != nil:
		r.Verdict, r.Finding = Fitting, fmt.Sprintf("The plan fits: it meets the requirements %s.", over)
	case unjudged && r.After.WorstLossRate > 0:
		r.Verdict, r.Finding = NothingRequired, fmt.Sprintf("Nothing was required, and %s %s. To say what is enough, add require or a supervision_timeout.", loss, over)
	case unjudged:
		r.Verdict, r.Finding = Fitting, fmt.Sprintf("The plan fits: %s %s.", loss, over)
	default:
		r.Verdict, r.Finding = Fitting, fmt.Sprintf("The plan fits: no link drops, and %s %s.", loss, over)
	}
	r.Fits = r.Verdict == Fitting || r.Verdict == NothingRequired
}
