package study

import (
	"iter"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
	"github.com/hopskip-sim/hopskip/engine/study/internal/pack"
)

// A panel holds the judge of each point. In a large sweep all but the one at work are packed.
type panel struct {
	newJudge func() *judge
	partial  bool          // only some networks are computed
	judges   []*judge      // nil until they are needed
	packed   []keep.Record // nil unless the sweep is large
	atWork   int
	coder    pack.Coder
}

func newPanel(s *engine.Scenario, goals []engine.Goal, resolution int, partial bool, l *ledger) *panel {
	p := &panel{newJudge: func() *judge { return newJudge(s, goals, resolution) }, partial: partial, judges: make([]*judge, len(l.totals))}
	if l.level != keep.All {
		p.packed = make([]keep.Record, len(l.totals))
	}
	return p
}

// judge returns that of a point, which is valid until another is asked for.
func (p *panel) judge(point int) *judge {
	if point != p.atWork {
		p.rest()
	}
	p.atWork, p.judges[point] = point, p.open(point)
	return p.judges[point]
}

// rest packs the judge that is at work.
func (p *panel) rest() {
	if j := p.judges[p.atWork]; j != nil && p.packed != nil {
		p.packed[p.atWork], p.judges[p.atWork] = p.coder.Pack(j.code), nil
	}
}

func (p *panel) open(point int) *judge {
	j := p.judges[point]
	if j == nil {
		if j = p.newJudge(); p.packed != nil && !p.packed[point].IsZero() {
			p.coder.Unpack(p.packed[point], j.code)
		}
	}
	return j
}

// verdicts yields that of each point, which is nil where no requirement applies. Only packed judges can give it twice.
func (p *panel) verdicts(totals []total, notes []string) iter.Seq[*Verdict] {
	return func(yield func(*Verdict) bool) {
		p.rest()
		for point := range totals {
			v := p.open(point).verdict(!totals[point].drawn, p.partial)
			if v != nil {
				v.Notes = notes
			}
			if !yield(v) {
				return
			}
		}
	}
}
