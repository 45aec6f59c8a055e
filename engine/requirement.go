package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// A Requirement is a limit that a scenario must keep, written as for [ParseLimit]: "uplink_delay_p95 <= 40ms".
// It can end with the share of the draws in which it must hold: "drops == 0 in 99%".
type Requirement string

// usualShare is the share of the draws in which a requirement must hold, unless another is stated.
const usualShare = 0.95

// parse returns the limit, and the share of the draws that the requirement states, or 0 for none.
func (r Requirement) parse() (limit Limit, share float64, err error) {
	text, stated, hasShare := strings.Cut(string(r), " in ")
	if limit, err = ParseLimit(text); err != nil || !hasShare {
		return limit, 0, err
	}
	number, rest, isPercent := strings.Cut(stated, "%")
	share, err = strconv.ParseFloat(strings.TrimSpace(number)+"e-2", 64)
	if err != nil || !isPercent || !slices.Contains([]string{"", "of draws", "of the draws", "of trials", "of the trials"}, strings.TrimSpace(rest)) {
		return Limit{}, 0, fmt.Errorf("%q must end with a share of the draws, as in \"drops == 0 in 99%%\"", string(r))
	}
	return limit, share, checkShare(share)
}

func checkShare(share float64) error {
	if !(share > 0 && share < 1) {
		return fmt.Errorf("the share of the draws must be above 0%% and below 100%%, not %.6g%%: no number of draws can show that a limit always holds", 100*share)
	}
	return nil
}

// A Goal is a requirement of a scenario, ready to be judged.
type Goal struct {
	Requirement Requirement
	Limit       Limit
	// Share is that of the draws in which all of its networks must keep the limit.
	Share float64
	// Network is the name of the one that it is for, with all its copies. It is empty for a requirement of the whole scenario.
	Network string
}

// goals returns the requirements of the scenario, and then those of each network. Its error is an [*InputError].
func (s Scenario) goals() (goals []Goal, err error) {
	if err := checkShare(cmp.Or(s.RequireShare, usualShare)); err != nil {
		return nil, badScenario("require_share", "%v", err)
	}
	for i := -1; i < len(s.Networks); i++ {
		list, name := s.Require, ""
		if i >= 0 {
			if list = s.Networks[i].Require; list != nil {
				name = say.NetworkName(s.Networks[i].Name, i)
			}
		}
		for _, r := range list {
			limit, share, err := r.parse()
			if err != nil {
				return nil, &InputError{Network: i, Name: name, Key: "require", Reason: err.Error()}
			}
			goals = append(goals, Goal{r, limit, cmp.Or(share, s.RequireShare, usualShare), name})
		}
	}
	return goals, nil
}

// A Judgement says how one network did against a limit in one trial.
type Judgement string

// The judgements. All but the first three break the limit.
const (
	Kept          Judgement = "kept"
	NotApplicable Judgement = "not_applicable" // such a network has no such measure
	TooClose      Judgement = "too_close"      // the figure is an estimate, and the limit lies within its margin
	PastLimit     Judgement = "past_limit"
	Dropped       Judgement = "dropped"           // the link dropped, so its figures cover only a part of the window
	Undelivered   Judgement = "delivered_nothing" // so a good figure means nothing
	Overloaded    Judgement = "overloaded"        // the queue grows without end, and so does the delay
	Unfinished    Judgement = "unfinished"        // some waits for an advertiser do not end, so its times are too low
	NoFigure      Judgement = "no_figure"         // what the measure is about never happened
)

// breaks reports whether the judgement counts against the limit.
func (j Judgement) breaks() bool { return j != Kept && j != NotApplicable && j != TooClose }

// words says what a network did, as in "drops". It is "" where the figure itself tells.
func (j Judgement) words() string {
	return map[Judgement]string{
		Dropped: "drops", Undelivered: "delivers nothing", Overloaded: "is offered more than it can carry", Unfinished: "is waited for without end", NoFigure: "has no figure",
	}[j]
}

// Judge returns a network's figure, or NaN, and how it stands to the limit. Give it the result's Window.
// A link that drops or delivers nothing breaks every limit, except that a limit on drops judges drops itself.
func (l Limit) Judge(n *NetworkResult, window Time) (figure float64, j Judgement) {
	m, known := findMeasure(l.Measure)
	if !known {
		return math.NaN(), NotApplicable
	}
	figure = m.Of(n)
	onDrops := m.Name() == "drops" || m.Name() == "first_drop_s"
	direction, _, isDelay := strings.Cut(m.Name(), "_delay_")
	margin := max(n.EventMargin, n.PacketMargin)
	switch missing := math.IsNaN(figure); {
	case missing && !n.owes(m, window):
		return figure, NotApplicable
	case margin > 0 && l.brokenBy(figure-margin) != l.brokenBy(figure+margin):
		return figure, TooClose
	case n.Drops > 0 && !onDrops:
		return figure, Dropped
	case l.brokenBy(figure):
		return figure, PastLimit
	case n.Drops == 0 && n.deliversNothing():
		return figure, Undelivered
	case isDelay && n.figure(direction+"_overloaded") > 0:
		return figure, Overloaded
	case m.Kind() == MeasureTime && n.waitsOn(m):
		return figure, Unfinished
	case missing && m.Name() == "first_drop_s" && n.Events > 0 && l.AtLeast:
		if l.Value > window.Seconds() {
			return figure, NotApplicable // the window ends too early to tell
		}
	case missing:
		return figure, NoFigure
	}
	return figure, Kept
}

// waitsOn reports whether a measure is of waits for an advertiser, of which some do not end.
func (n *NetworkResult) waitsOn(m Measure) bool {
	switch topic, _, _ := strings.Cut(m.Name(), "_"); topic {
	case "discovery":
		return n.figure("never_found_share") > 0
	case "scan", "connect", "sync":
		return n.figure("unfinished_share") > 0
	}
	return false
}

// figure returns that of the named measure, or NaN.
func (n *NetworkResult) figure(name string) float64 {
	x, _ := n.Value(name)
	return x
}

// owes reports whether a network that lacks a figure would have had one, had things gone better.
func (n *NetworkResult) owes(m Measure, window Time) bool {
	topic, _, _ := strings.Cut(m.Name(), "_")
	switch {
	case topic == "discovery":
		return n.figure("never_found_share") >= 0 && m.Kind() == MeasureTime
	case window.IsZero():
		return false
	case m.Name() == "drops" || m.Name() == "first_drop_s":
		return !n.Timeout.IsZero()
	case m.hasField():
		return n.Events > 0 || len(n.figures) == 0
	case m.Kind() != MeasureTime:
		return false
	case topic == "uplink" || topic == "downlink": // a saturated side has no delay, and no backlog
		return !math.IsNaN(n.figure(topic + "_backlog_messages"))
	}
	for _, v := range n.figures {
		if strings.HasPrefix(v.Measure.Name, topic+"_") {
			return true
		}
	}
	return false
}

// deliversNothing reports whether a network had something to send, and none of it got through.
func (n *NetworkResult) deliversNothing() bool {
	const enoughEvents = 10
	traffic := false
	for _, names := range [2][2]string{{"uplink_kbit_s", "uplink_backlog_messages"}, {"downlink_kbit_s", "downlink_backlog_messages"}} {
		if len(n.figures) == 0 {
			break
		}
		rate := n.figure(names[0])
		if rate == 0 && !(n.figure(names[1]) < 2) { // one message may have come at the very end
			return true
		}
		traffic = traffic || rate >= 0
	}
	return !traffic && n.LossRate == 1 && (n.Events == 0 || n.Events >= enoughEvents)
}
