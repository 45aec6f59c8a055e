package stats

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/study/internal/pack"
)

func invert(w uint64) uint64 { return ^w }

// Code lists the fields for packing.
func (m *Moments) Code(c *pack.Coder) {
	c.Words(&m.trials, &m.sum[0], &m.sum[1], &m.square[0], &m.square[1], &m.square[2], &m.most)
	pack.As(c, &m.least, invert, invert)
}

// Code lists the fields for packing.
func (o *Proportion) Code(c *pack.Coder) {
	c.Words(&o.Hits, &o.Of)
	o.Moments.Code(c)
}

// Code lists the fields of a closed sample for packing.
func (m *Sample) Code(c *pack.Coder) {
	m.Moments.Code(c)
	c.Words(&m.count, &m.high, &m.MinTrial, &m.MaxTrial)
	pack.As(c, &m.low, invert, invert)
	pack.Text(c, &m.MinName)
	pack.Text(c, &m.MaxName)
	pack.Whole(c, &m.shift)
	pack.Slice(c, &m.bins, func(b *bin) { c.Words(&b.count, &b.top) })
	pack.Slice(c, &m.values, func(x *float64) { pack.As(c, x, math.Float64bits, math.Float64frombits) })
}

// Reopen lets a closed sample see more values.
func (m *Sample) Reopen() {
	used := m.bins
	if m.bins = nil; len(used) > 0 {
		m.widen(used[0].top>>m.shift, used[len(used)-1].top>>m.shift)
	}
	for _, b := range used {
		m.bins[b.top>>m.shift-m.base] = b
	}
}
