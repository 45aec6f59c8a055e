package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A drawVerdict says how one trial stands to the scenario's requirements.
type drawVerdict struct {
	Outcome string `json:"outcome"` // as in a study's verdict
	Finding string `json:"finding"`
	network string // that breaks one
}

// judge returns the verdict on one trial, which is zero without requirements.
func (r *Runner) judge(result *Result) (v drawVerdict) {
	goals, _ := r.source.goals() // they have been checked
	var open []string
	judged, partial := 0, len(result.Networks) < len(r.scenario.Networks)
	for _, g := range goals {
		applies, sure := false, true
		for i := range result.Networks {
			n := &result.Networks[i]
			if g.Network != "" && g.Network != r.scenario.Networks[n.Index].Entry.Name {
				continue
			}
			figure, j := g.Limit.Judge(n, result.Window)
			if applies, sure = applies || j != NotApplicable, sure && j != TooClose; !j.breaks() {
				continue
			}
			m, _ := findMeasure(g.Limit.Measure)
			why := fmt.Sprintf("%s does not hold, since %s %s.", g.Requirement, n.Name, cmp.Or(j.words(), "has "+m.Kind().Text(figure)))
			if result.Drawn { // a share of the draws may break it
				return drawVerdict{"not_verified", "FAIL in this draw: " + why, n.Name}
			}
			return drawVerdict{"fail", "FAIL: " + why, n.Name}
		}
		if judged += bit(applies); !sure || !applies && !partial {
			open = append(open, string(g.Requirement))
		}
	}
	switch {
	case open != nil:
		return drawVerdict{Outcome: "not_verified", Finding: "NOT VERIFIED: there is no sure figure for " + say.List(open, 3) + ". The command check says why."}
	case judged == 0:
		return v
	case result.Drawn || partial:
		return drawVerdict{Outcome: "not_verified", Finding: "NOT VERIFIED: the requirements hold in what was computed here. The command check judges all draws and networks."}
	}
	return drawVerdict{Outcome: "pass", Finding: "PASS: every requirement holds."}
}

// worstFirst orders the networks: one that breaks a requirement, then by drops, by overload, and by losses.
func (r *Result) worstFirst() []*NetworkResult {
	order, overloaded := make([]*NetworkResult, len(r.Networks)), map[*NetworkResult]int{}
	for i := range order {
		if order[i] = &r.Networks[i]; order[i].overloaded() {
			overloaded[order[i]] = 1
		}
	}
	slices.SortStableFunc(order, func(a, b *NetworkResult) int {
		return cmp.Or(bit(b.Name == r.verdict.network)-bit(a.Name == r.verdict.network), cmp.Compare(b.Drops, a.Drops),
			overloaded[b]-overloaded[a], cmp.Compare(b.LossRate, a.LossRate))
	})
	return order
}

func (n *NetworkResult) overloaded() bool {
	return len(n.figures) > 0 && (n.figure("uplink_overloaded") > 0 || n.figure("downlink_overloaded") > 0)
}

// Worst returns the network that the verdict is about, or nil for a result without networks.
func (r *Result) Worst() *NetworkResult {
	if len(r.Networks) == 0 {
		return nil
	}
	return r.worstFirst()[0]
}

// lead returns the verdict, its cause, and the command to try next.
func (r *Result) lead() []string {
	n := r.Worst()
	if n == nil {
		return nil
	}
	var dropped, supervised int
	for i := range r.Networks {
		dropped, supervised = dropped+bit(r.Networks[i].Drops > 0), supervised+bit(!r.Networks[i].Timeout.IsZero() && !r.Window.IsZero())
	}
	var parts []string
	switch {
	case n.Drops > 0 && dropped > 1:
		parts = append(parts, fmt.Sprintf("%s links drop within %s, %s at %s.", table.Count(int64(dropped)), r.Window.Approx(), n.Name, n.FirstDrop.Approx()))
	case n.Drops > 0:
		parts = append(parts, fmt.Sprintf("%s drops at %s.", n.Name, n.FirstDrop.Approx()))
	case n.overloaded():
		parts = append(parts, n.Name+" is offered more than it can carry.")
	case supervised > 0 && dropped == 0:
		parts = append(parts, "No link drops within "+r.Window.Approx()+".")
	}
	switch rate := n.rateText(n.LossRate, n.EventMargin); {
	case n.LossRate > 0:
		parts = append(parts, fmt.Sprintf("%s%s loses %s of its events.", n.Name, strings.Repeat(" fares worst, and", bit(len(r.Networks) > 1 && n.Drops == 0)), rate))
	case n.LossRate == 0 && r.Exact && r.verdict.network == "":
		parts = append(parts, "No event is lost.")
	}
	figures := r.headlines()
	cause, next := say.Cause(n.Name, float64(n.EventsBlocked)/float64(n.Events), n.EventRate, n.LossRate), ""
	if cause != "" || n.overloaded() || r.verdict.network != "" {
		next = say.Explain(n.Name, r.Trial)
	}
	return say.Sentences(r.verdict.Finding, strings.Join(parts, " "), figures, cause, next)
}

// headlines gives the worst figure of each measure that users ask for first.
func (r *Result) headlines() string {
	var parts []string
	for _, m := range Measures() {
		var ranked []say.Standing
		for i := 0; i < len(r.Networks) && say.IsHeadline(m.Name()); i++ {
			if n := &r.Networks[i]; !math.IsNaN(m.Of(n)) {
				ranked = append(ranked, say.Standing{Network: n.Name, Figure: m.Of(n), Satisfied: say.IsSatisfied(m.Name(), n.figure)})
			}
		}
		slices.SortStableFunc(ranked, func(a, b say.Standing) int { return m.Compare(a.Figure, b.Figure) })
		parts = append(parts, say.Headline(m.Title(), m.LowIsBad(), m.Kind().Text, ranked))
	}
	return strings.Join(say.Sentences(parts...), " ")
}

// Brief is [Result.Table] cut down to what can be read at a glance: the networks that fare worst, and their main figures.
func (r *Result) Brief() table.Table {
	order := r.worstFirst()
	if len(order) <= say.ShortRows {
		if t := r.Table(); say.IsShort(t) {
			return t
		}
	}
	order = order[:min(len(order), say.BriefRows)]
	columns := []resultColumn{resultColumns[0], {"Events lost", collides, func(n *NetworkResult) string { return n.rateText(n.LossRate, n.EventMargin) }}}
	for _, c := range resultColumns {
		if slices.Contains([]string{"Blocked", "Longest outage", "First drop", "Exact event rate"}, c.name) {
			columns = append(columns, c)
		}
	}
	t := r.tableOf(order, append(columns, r.measureColumns(func(m Measure) bool { return say.IsHeadline(m.Name()) })...))
	t.Notes = slices.Insert(t.Notes, 0, say.RestOnRequest(len(order), len(r.Networks)))
	return t
}
