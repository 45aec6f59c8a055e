package study

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// overload returns the share of the trials in which a queue grew without end, or 0.
func (s *Summary) overload() (share float64) {
	for _, d := range s.others {
		if strings.HasSuffix(d.sample.measure.Name(), "_overloaded") {
			share = max(share, d.Mean)
		}
	}
	return share
}

// fallsSilent reports whether an outage can be so long that a user takes the link for dead, though it has no timeout to drop it.
func (s *Summary) fallsSilent() bool {
	const seconds = 10
	return s.Drop.Of == 0 && s.LongestOutageSeconds.Max >= seconds
}

// worstFirst orders the networks: the one that decides the verdict, then by drops, by overload, by long silences, and by losses.
func (r *Result) worstFirst() (order []*Summary) {
	deciding := ""
	if v := r.Verdict(); v != nil && v.Outcome != Pass {
		deciding = v.deciding().WorstOff
	}
	for i := range r.Summaries {
		if !r.Summaries[i].WorstLink {
			order = append(order, &r.Summaries[i])
		}
	}
	dropping := func(s *Summary) float64 { return float64(s.Drop.Count) / float64(max(s.Drop.Of, 1)) }
	slices.SortStableFunc(order, func(a, b *Summary) int {
		return cmp.Or(count(b.Network == deciding)-count(a.Network == deciding), cmp.Compare(dropping(b), dropping(a)),
			cmp.Compare(b.overload(), a.overload()), count(b.fallsSilent())-count(a.fallsSilent()), cmp.Compare(b.LossRate.Mean, a.LossRate.Mean))
	})
	return order
}

// focus returns the summary that the verdict is about, with the trial and the network in it that show its trouble best.
// The summary is nil for a result without any.
func (r *Result) focus() (s *Summary, trial uint64, network string) {
	order := r.worstFirst()
	if order == nil {
		return nil, 0, ""
	}
	s = order[0]
	if v := r.Verdict(); v != nil && v.Outcome != Pass && v.deciding().Link != "" {
		return s, v.deciding().Trial, v.deciding().Link
	}
	by := s.LossRate
	if s.Drop.Count > 0 {
		by = s.FirstDropSeconds
	} else if s.fallsSilent() {
		by = s.LongestOutageSeconds
	}
	for _, d := range s.others {
		if name := d.sample.measure.Name(); s.Drop.Count == 0 && (strings.HasSuffix(name, "_overloaded") && d.Max > 0 || !(by.Max > 0) && say.IsHeadline(name)) {
			by = d
		}
	}
	_, trial, network = by.Worst()
	return s, trial, network
}

// lead returns the verdict, its cause, and the command to try next.
func (r *Result) lead() []string {
	s, trial, network := r.focus()
	if s == nil {
		return nil
	}
	state := r.state(s)
	if len(r.Sweep) > 0 {
		if s.LossRate.Max > 0 || s.Drop.Count > 0 || s.overload() > 0 {
			state = "Links lose most at " + s.Point.describe(r.Sweep) + ". " + state
		}
		return say.Sentences(r.sweepVerdict(), state)
	}
	built := r.plan != nil && r.plan.Build != nil || r.stored != nil && r.stored.Built // so there is no file to explain
	verdict, v := "", r.Verdict()
	cause, next := say.Cause(s.Network, s.BlockedRate.Mean, s.EventRate.Mean, s.LossRate.Mean), ""
	if (cause != "" || s.overload() > 0 || v != nil) && network != "" && !built {
		next = say.Explain(network, trial)
	}
	if v != nil {
		switch verdict = v.Finding(); {
		case v.Outcome == Pass:
			cause, next = "", ""
		case v.Outcome == NotVerified:
			cause, next = "", v.moreTrials()
		case !v.deciding().comesFromLosses(s):
			cause = v.deciding().cause()
		}
	}
	if s.LossRate.Max == 0 && s.overload() == 0 && v == nil { // then the throughput, the delay or the discovery is the answer
		return say.Sentences(r.headlines(), state)
	}
	return say.Sentences(verdict, state, r.headlines(), cause, next)
}

// comesFromLosses reports whether lost events are what breaks a requirement.
func (r *RequirementResult) comesFromLosses(s *Summary) bool {
	return s.LossRate.Mean > 0 && (inner.Engine.HasField(measureNamed(r.Limit.Measure)) || r.Cause == engine.Dropped || r.Cause == engine.Undelivered || s.LossRate.Mean > 0.05)
}

// cause says what breaks a requirement, where lost events do not.
func (r *RequirementResult) cause() string {
	worst, _, _ := r.Figures.Worst()
	what := cmp.Or(inner.Engine.Words(r.Cause), "reaches "+measureNamed(r.Limit.Measure).Kind().Text(worst))
	hint := "Look at its own settings, and at the time that its radio leaves it."
	if strings.HasPrefix(r.Limit.Measure, "discovery_") {
		hint = "Look at its interval, and at the scanner's window."
	}
	return fmt.Sprintf("Cause: %s %s, and not through lost events. %s", r.WorstOff, what, hint)
}

// moreTrials returns the command that could settle an open verdict, or "".
func (v *Verdict) moreTrials() string {
	if r := v.deciding(); r.applies && !r.doubtful {
		return fmt.Sprintf("Next: hopskip check FILE --trials %d", max(4*v.Trials, trialsToShow(r.Share)))
	}
	return ""
}

func (r *Result) sweepVerdict() string {
	if r.Verdicts == nil {
		return ""
	}
	points := map[Outcome]int{}
	for _, v := range r.Verdicts {
		points[v.Outcome]++
	}
	return fmt.Sprintf("The requirements hold at %d of %d points, fail at %d, and are not verified at %d.", points[Pass], len(r.Verdicts), points[Fail], points[NotVerified])
}

// state says how the links fare, given the one that fares worst.
func (r *Result) state(s *Summary) string {
	drop := s.Drop
	for i := range r.Summaries {
		if all := &r.Summaries[i]; all.WorstLink && all.Point.Index == s.Point.Index {
			drop = all.Drop
		}
	}
	var parts []string
	if s.fallsSilent() {
		parts = append(parts, fmt.Sprintf("%s can lose every event for %s.", s.Network, secondsText(s.LongestOutageSeconds.Max)))
	}
	switch _, high := drop.CI(); {
	case drop.Count > 0:
		parts = append(parts, fmt.Sprintf("The chance that a link drops within %s is %s (%s).", s.Window.Approx(), table.Percent(drop.Share), intervalText(table.Percent, drop.CI)))
	case s.overload() > 0:
		parts = append(parts, fmt.Sprintf("%s is offered more than it can carry in %s of the draws.", s.Network, table.Percent(s.overload())))
	case drop.Of > 0:
		parts = append(parts, fmt.Sprintf("No link drops in %s of %s, so the chance is at most %s.", say.Plural(s.Trials, "draw"), s.Window.Approx(), table.Percent(high)))
	}
	switch d := s.LossRate; {
	case d.Max > 0:
		parts = append(parts, fmt.Sprintf("%s loses %s of its events on average, and %s at worst.", s.Network, table.Percent(d.Mean), table.Percent(d.Max)))
	case d.Count > 0 && !r.any(func(s *Summary) bool { return s.LossRate.Max > 0 }):
		parts = append(parts, "No event is lost in any draw.")
	}
	return strings.Join(parts, " ")
}

// headlines gives the worst mean of each measure that users ask for first.
func (r *Result) headlines() string {
	var parts []string
	for _, m := range r.Measures() {
		if !say.IsHeadline(m.Name()) {
			continue
		}
		var ranked []say.Standing
		for _, s := range r.Ranked(m) {
			most := func(name string) float64 {
				d, _ := s.Distribution(name)
				return d.Max
			}
			ranked = append(ranked, say.Standing{Network: s.Network, Figure: s.Of(m).Mean, Satisfied: say.IsSatisfied(m.Name(), most)})
		}
		parts = append(parts, say.Headline(m.Title(), m.LowIsBad(), m.Kind().Text, ranked))
	}
	return strings.Join(say.Sentences(parts...), " ")
}

// Brief is [Result.Table] cut down to what can be read at a glance: a row for each of the networks that fare worst,
// with their main figures. A sweep keeps all its rows.
func (r *Result) Brief() table.Table {
	large := r.large
	if large == nil && len(r.Summaries) <= 2*say.ShortRows { // of which half can be worst links
		if t := r.Table(); say.IsShort(t) {
			return t
		}
	}
	brief := table.Table{Lead: r.lead(), Title: r.title()}
	rows, note := iter.Seq[*Summary](r.overviewRows), "For every figure, add --all, or call Table in Go."
	if len(r.Sweep) == 0 || large != nil {
		order := r.worstFirst()
		shown := min(len(order), say.BriefRows)
		rows, note = slices.Values(order[:shown]), say.RestOnRequest(shown, len(order))
		if large != nil {
			note = fmt.Sprintf("These are the %d of %s rows that fare worst. For all of them, add --summaries FILE, --json or --all.", shown, table.Count(large.rows))
		}
	}
	if r.overview(&brief, rows, true); len(r.Sweep) > 0 { // there the verdict names no trial
		brief.Notes = append(brief.Notes, r.worstCase()...)
	}
	brief.Notes = slices.Concat(brief.Notes, []string{note}, r.closingNotes())
	return brief
}

// closingNotes are those that every table of the result ends with.
func (r *Result) closingNotes() (notes []string) {
	if v := r.Verdict(); v != nil {
		for i := range v.Requirements {
			if q := &v.Requirements[i]; q != v.deciding() && q.Outcome != Pass {
				notes = append(notes, fmt.Sprintf("Also %s: %s.", q.Outcome.word(), q.label()))
			}
		}
	}
	return slices.Concat(notes, say.Busiest(r.Devices, func(d engine.DeviceResult) float64 { return d.ReservedShare }), r.Notes)
}
