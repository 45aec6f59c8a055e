package study

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/private/keep"
	"github.com/hopskip-sim/hopskip/engine/study/internal/pack"
)

// A packer packs what the points of a large sweep have gathered, to about a tenth of its size.
type packer struct {
	pack.Coder
	measures pack.Table[engine.Measure]
}

// pack replaces a total's accumulators by their record.
func (p *packer) pack(t *total) {
	t.packed = p.Pack(func(*pack.Coder) { p.total(t) })
	t.groups, t.worst = nil, nil
}

// unpacked returns a total with its accumulators.
func (p *packer) unpacked(t total) total {
	if !t.packed.IsZero() {
		p.Unpack(t.packed, func(*pack.Coder) { p.total(&t) })
		t.packed = keep.Record{}
	}
	return t
}

func (p *packer) total(t *total) {
	pack.Slice(&p.Coder, &t.groups, p.accumulator)
	hasWorst := count(t.worst != nil)
	if pack.Whole(&p.Coder, &hasWorst); hasWorst > 0 {
		p.accumulator(&t.worst)
	}
}

func (p *packer) accumulator(place **accumulator) {
	if p.Unpacking() {
		*place = new(accumulator)
	}
	a, c := *place, &p.Coder
	pack.Text(c, &a.name)
	pack.Whole(c, &a.copies)
	flags := count(a.worstLink) + 2*count(a.longRun)
	pack.Whole(c, &flags)
	a.worstLink, a.longRun = flags&1 != 0, flags&2 != 0
	c.Words(&a.first[0], &a.first[1], &a.trials, &a.estimated, &a.empty)
	a.above.Code(c)
	a.drop.Code(c)
	pack.Slice(c, &a.series, func(s *series) {
		p.measures.Code(c, &s.measure)
		s.scale = measure.Kind(s.measure.Kind()).Scale()
		s.Code(c)
	})
}

// code lists what a judge has gathered in whole trials. It unpacks into a new judge, and one that it has packed is spent.
func (j *judge) code(c *pack.Coder) {
	pack.Whole(c, &j.trials)
	windowed := count(!j.window.IsZero())
	if pack.Whole(c, &windowed); windowed > 0 {
		pack.As(c, &j.window, func(t engine.Time) uint64 { return uint64(t.Ticks()) }, func(w uint64) engine.Time { return engine.Ticks(int64(w)) })
	}
	for i := range j.tallies {
		t := &j.tallies[i]
		t.figures.Sample = t.figures.Close()
		if t.figures.Code(c); c.Unpacking() {
			t.figures.Reopen()
		}
		t.broken.Code(c)
		t.unsure.Code(c)
		pack.Map(c, t.causes, func(n *int64) { pack.Whole(c, n) })
		pack.Map(c, t.groups, func(g *groupTally) {
			pack.Whole(c, &g.applied)
			pack.Whole(c, &g.passedOver)
			pack.Whole(c, &g.broke)
		})
		c.Words(&t.example.trial)
		pack.Text(c, &t.example.network)
		pack.Text(c, &t.example.judgement)
		pack.As(c, &t.example.figure, math.Float64bits, math.Float64frombits)
	}
}
