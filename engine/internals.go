package engine

import (
	"context"

	"github.com/hopskip-sim/hopskip/engine/private"
)

// internals gives hopskip's other packages the unexported methods of the same names. They call it inner.Engine.
type internals struct{}

type internalsPart = private.Part[internals]

var _ = Runner{internalsPart: internalsPart{}} // the linter cannot see the other packages use it

func (internals) Kinds() []Kind                               { return allKinds() }
func (internals) Takes(k Kind, key string) bool               { return k.takes(key) }
func (internals) LegalIntervals(n Network) (Time, Time, bool) { return n.legalIntervals() }

func (internals) Goals(s Scenario) ([]Goal, error)            { return s.goals() }
func (internals) Parse(r Requirement) (Limit, float64, error) { return r.parse() }
func (internals) BrokenBy(l Limit, x float64) bool            { return l.brokenBy(x) }
func (internals) Breaks(j Judgement) bool                     { return j.breaks() }
func (internals) Words(j Judgement) string                    { return j.words() }

func (internals) HasField(m Measure) bool                          { return m.hasField() }
func (internals) IsDerived(m Measure) bool                         { return m.isDerived() }
func (internals) IsDetail(m Measure) bool                          { return m.isDetail() }
func (internals) Warning(m Measure, networks []string) string      { return m.warning(networks) }
func (internals) Set(m Measure, n *NetworkResult, x float64) error { return m.set(n, x) }

func (internals) HasOnlyFields(n *NetworkResult) bool { return n.hasOnlyFields() }
func (internals) AppendFigures(n *NetworkResult, list []Figure) []Figure {
	return n.appendFigures(list)
}

func (internals) IsWiFi(p Packet) bool                  { return p.isWiFi() }
func (internals) IsIEEE802154(p Packet) bool            { return p.isIEEE802154() }
func (internals) MainCulprit(l LinkExplanation) Culprit { return l.mainCulprit() }

func (internals) Preview(r *Runner, trial uint64) *Result { return r.preview(trial) }

func (internals) OtherControllers(ctx context.Context, r *Runner, first uint64, trials int) (string, error) {
	return r.otherControllers(ctx, first, trials)
}
