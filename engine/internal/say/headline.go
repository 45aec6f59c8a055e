package say

import (
	"fmt"
	"slices"
	"strings"
)

// headlines are the measures that a brief table and a verdict give beside losses and drops.
var headlines = []string{
	"uplink_kbit_s", "downlink_kbit_s", "uplink_delay_p95_s", "downlink_delay_p95_s", "heard_rate", "discovery_p95_s", "never_found_share",
	"sdu_loss_rate", "uplink_sdu_loss_rate", "frame_loss_rate",
}

// IsHeadline reports whether a measure is one that users ask for first.
func IsHeadline(measure string) bool { return slices.Contains(headlines, measure) }

// A Standing is one network's figure of a measure.
type Standing struct {
	Network string
	Figure  float64
	// Satisfied marks a throughput that is no higher only because no more is offered.
	Satisfied bool
}

// IsSatisfied reports whether a measure is a throughput at which a link gets what it offers, given the link's worst figures, or NaN.
func IsSatisfied(measure string, figure func(measure string) float64) bool {
	direction, isThroughput := strings.CutSuffix(measure, "_kbit_s")
	return isThroughput && figure(direction+"_backlog_messages") >= 0 && // a saturated side has no backlog
		!(figure(direction+"_overloaded") > 0) && !(figure("drops") > 0)
}

// Headline returns the sentence on a measure, given the standings with the worst first. It is "" where even the worst is a good 0.
func Headline(title string, lowIsBad bool, text func(float64) string, ranked []Standing) string {
	if len(ranked) == 0 || !lowIsBad && ranked[0].Figure == 0 {
		return ""
	}
	short, first, last := slices.IndexFunc(ranked, func(s Standing) bool { return !s.Satisfied }), ranked[0], ranked[len(ranked)-1]
	switch {
	case len(ranked) == 1:
		return fmt.Sprintf("%s: %s (%s).", title, text(first.Figure), first.Network)
	case short == 0:
		return fmt.Sprintf("%s: %s at worst (%s).", title, text(first.Figure), first.Network)
	case short > 0:
		return fmt.Sprintf("%s: %s at worst (%s), among the links that offer more than they get.", title, text(ranked[short].Figure), ranked[short].Network)
	case text(first.Figure) == text(last.Figure):
		return fmt.Sprintf("%s: %s each, and none is overloaded.", title, text(first.Figure))
	}
	return fmt.Sprintf("%s: %s to %s, and none is overloaded.", title, text(first.Figure), text(last.Figure))
}
