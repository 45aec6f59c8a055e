package study

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// An Outcome says whether requirements hold.
type Outcome string

// The outcomes. Pass and Fail are given with 95% confidence.
const (
	Pass        Outcome = "pass"
	Fail        Outcome = "fail"
	NotVerified Outcome = "not_verified" // the draws were too few to tell, or no network has the figure
)

// word returns the outcome as a verdict opens with it: "PASS", "FAIL" or "NOT VERIFIED".
func (o Outcome) word() string { return strings.ToUpper(strings.ReplaceAll(string(o), "_", " ")) }

// A Verdict says whether a scenario meets its requirements.
type Verdict struct {
	internalsPart

	// Outcome is Fail if any requirement fails, and Pass only if all pass.
	Outcome      Outcome
	Requirements []RequirementResult

	Trials int64
	Seed   uint64
	// Window is the time that each trial covers. It is not set for long-run rates.
	Window engine.Time
	// Drawn says that the trials differ, and Partial that only some networks were computed.
	Drawn, Partial bool

	// Notes are those of the study.
	Notes []string

	lead []string // the study's, which opens with the finding
}

// A RequirementResult says how one requirement fared.
type RequirementResult struct {
	engine.Goal
	Outcome Outcome
	// Broken is the share of the draws in which any of its networks broke the limit.
	Broken Chance
	// Figures holds the figure of its worst network in each draw.
	Figures Distribution

	// Where draws broke it: the most common cause, and the [Summary.Network] that broke it most often.
	Cause    engine.Judgement
	WorstOff string
	// Trial is the draw that broke it most, and Link the network that did.
	Trial uint64
	Link  string

	// PassedOver names the networks that it does not cover, since they have no such measure.
	PassedOver []string

	applies, doubtful bool
}

// Figure returns the one that the worst network reaches in the required share of the draws, or NaN.
func (r *RequirementResult) Figure() float64 {
	if r.Limit.AtLeast {
		return r.Figures.Quantile(math.Round((1-r.Share)*1e15) / 1e15)
	}
	return r.Figures.Quantile(r.Share)
}

// deciding returns the requirement that decides the outcome: of those that have it, the one that is broken most.
func (v *Verdict) deciding() (deciding *RequirementResult) {
	for i := range v.Requirements {
		r := &v.Requirements[i]
		if r.Outcome == v.Outcome && (deciding == nil || deciding.applies && (!r.applies || r.weight() > deciding.weight())) {
			deciding = r
		}
	}
	return deciding
}

// weight is the share of broken draws over the share that is allowed. A limit that only a drop broke gives way to one on drops.
func (r *RequirementResult) weight() float64 {
	return r.Broken.Share/(1-r.Share) - 1e-9*float64(count(r.Cause == engine.Dropped))
}

func (r *RequirementResult) limitText() string {
	text, _, _ := strings.Cut(string(r.Requirement), " in ")
	return strings.TrimSpace(text)
}

func (r *RequirementResult) label() string {
	if r.Network == "" {
		return r.limitText()
	}
	return r.limitText() + " for " + r.Network
}

// whyNoFigure says what a requirement that applies to no network lacks.
func (r *RequirementResult) whyNoFigure(window engine.Time) string {
	switch m := r.Limit.Measure; {
	case window.IsZero() && inner.Engine.HasField(measureNamed(m)):
		return "it needs a duration"
	case m == "first_drop_s" && r.Limit.Value > window.Seconds():
		return "the duration of " + window.Approx() + " is shorter than the limit"
	case m == "drops" || m == "first_drop_s":
		return "a link needs a supervision_timeout to drop"
	case strings.Contains(m, "link_delay_"):
		return "a delay needs messages in that direction, such as " + m[:strings.IndexByte(m, '_')] + ": {bytes: 20, every: 50ms}; saturated traffic has none"
	case strings.Contains(m, "link_"):
		return "it needs traffic in that direction, such as " + m[:strings.IndexByte(m, '_')] + ": 100kbit/s"
	}
	return "no network that it covers has this measure"
}

// unusable returns an error for the first requirement that no network can have a figure for.
func (v *Verdict) unusable(s *engine.Scenario) error {
	for i := range v.Requirements {
		if r := &v.Requirements[i]; !r.applies {
			entry := -1
			if r.Network != "" {
				entry, _ = find(s, r.Network) // the goal came from there
			}
			return &engine.InputError{Network: entry, Name: r.Network, Key: "require", Reason: fmt.Sprintf("%q cannot be judged: %s", r.limitText(), r.whyNoFigure(v.Window))}
		}
	}
	return nil
}

// shareText writes a share that a user gave, as in "95%" and "99.99%".
func shareText(share float64) string { return fmt.Sprintf("%.10g%%", 100*share) }

// Finding returns the verdict in a sentence or two.
func (v *Verdict) Finding() string {
	r, over := v.deciding(), ""
	if !v.Window.IsZero() {
		over = " over " + v.Window.Approx()
	}
	held := fmt.Sprintf("%s of %s%s", table.Count(r.Broken.Of-r.Broken.Count), say.Plural(v.Trials, "draw"), over)
	var text string
	switch n := len(v.Requirements); {
	case v.Outcome == Pass:
		text = fmt.Sprintf("all %d requirements hold%s", n, over)
		if n == 1 {
			text = r.label() + " holds" + over
		}
		if v.Partial {
			text += ", for the networks that were computed"
		}
	case !r.applies:
		text = r.label() + " cannot be judged: " + r.whyNoFigure(v.Window)
	case v.Outcome == Fail && !v.Drawn:
		text = r.label() + " does not hold" + over
	case v.Outcome == Fail:
		text = fmt.Sprintf("%s holds in %s, and must in %s", r.label(), held, shareText(r.Share))
	case r.doubtful:
		text = r.label() + " cannot be judged in every draw: a figure is missing, or is an estimate too near the limit"
	case r.Broken.Count == 0:
		text = fmt.Sprintf("%s holds in %s, but it takes %s draws to show %s", r.label(), held, table.Count(trialsToShow(r.Share)), shareText(r.Share))
	default:
		text = fmt.Sprintf("%s holds in %s, which is too near %s to tell", r.label(), held, shareText(r.Share))
	}
	return v.Outcome.word() + ": " + text + "."
}

// Table returns the verdict above a row for each requirement, notes included.
func (v *Verdict) Table() table.Table {
	t := table.Table{Lead: []string{v.Finding()}, Columns: []table.Column{{Name: "Requirement"}, {Name: "For"}, {Name: "Verdict"}}}
	if v.lead != nil {
		t.Lead = v.lead
	}
	t.Columns = append(t.Columns, numeric("Reached")...)
	if v.Drawn {
		t.Columns = append(t.Columns, numeric("Holds in", "95% confidence", "Needs")...)
		t.Notes = append(t.Notes, fmt.Sprintf("From %s (seed %d). A limit holds in a draw if all its networks keep it. Reached is the figure of the worst of them, in the share of draws that it needs.",
			say.Plural(v.Trials, "draw"), v.Seed))
	}
	broken := slices.ContainsFunc(v.Requirements, func(r RequirementResult) bool { return r.Broken.Count > 0 })
	if broken {
		t.Columns = append(t.Columns, table.Column{Name: "Broken by"})
	}
	for i := range v.Requirements {
		r := &v.Requirements[i]
		row := []string{r.limitText(), r.Network, r.Outcome.word(), strings.TrimSuffix(measureNamed(r.Limit.Measure).Kind().Text(r.Figure()), "n/a")}
		if r.Network == "" {
			row[1] = "all"
		}
		if low, high := r.Broken.CI(); v.Drawn && r.applies {
			row = append(row, table.Percent(1-r.Broken.Share), table.Percent(1-high)+" to "+table.Percent(1-low), shareText(r.Share))
		}
		if broken && r.applies {
			row = append(row, strings.TrimSpace(r.WorstOff+" "+inner.Engine.Words(r.Cause)))
		}
		if t.Rows = append(t.Rows, row); r.applies && r.PassedOver != nil {
			t.Notes = append(t.Notes, fmt.Sprintf("%s does not cover %s: %s.", r.limitText(), say.List(r.PassedOver, 4),
				strings.Replace(r.whyNoFigure(v.Window), "no network that it covers has this measure", "there is no such measure there", 1)))
		}
	}
	t.Notes = append(t.Notes, v.Notes...)
	return say.WithoutEmptyColumns(t)
}

// String returns the table as text.
func (v *Verdict) String() string { return v.Table().String() }

// MarshalJSON writes the verdict as `hopskip check --json` prints it.
func (v Verdict) MarshalJSON() ([]byte, error) {
	// These fields are a promise: add, but never rename or remove.
	type requirementJSON struct {
		Requirement engine.Requirement `json:"requirement"`
		Network     string             `json:"network,omitempty"`
		Measure     string             `json:"measure"`
		AtLeast     bool               `json:"at_least"`
		Limit       float64            `json:"limit"`
		Share       float64            `json:"share"`
		Outcome     Outcome            `json:"outcome"`
		Reached     *float64           `json:"reached"`
		Broken      *chanceJSON        `json:"broken,omitempty"`
		Cause       engine.Judgement   `json:"cause,omitempty"`
		WorstOff    string             `json:"worst_off,omitempty"`
		Trial       *uint64            `json:"worst_trial,omitempty"`
		PassedOver  []string           `json:"passed_over,omitempty"`
	}
	out := struct {
		Outcome      Outcome           `json:"outcome"`
		Finding      string            `json:"finding"`
		Trials       int64             `json:"trials"`
		Seed         uint64            `json:"seed"`
		WindowS      float64           `json:"window_s,omitempty"`
		Requirements []requirementJSON `json:"requirements"`
		Notes        []string          `json:"notes,omitempty"`
	}{Outcome: v.Outcome, Finding: v.Finding(), Trials: v.Trials, Seed: v.Seed, WindowS: v.Window.Seconds(), Notes: v.Notes}
	for i := range v.Requirements {
		r := &v.Requirements[i]
		one := requirementJSON{
			r.Requirement, r.Network, r.Limit.Measure, r.Limit.AtLeast, r.Limit.Value, r.Share, r.Outcome,
			say.OrNull(r.Figure()), r.Broken.toJSON(), r.Cause, r.WorstOff, nil, r.PassedOver,
		}
		if r.Broken.Count > 0 {
			one.Trial = &r.Trial
		}
		out.Requirements = append(out.Requirements, one)
	}
	return json.Marshal(out)
}
