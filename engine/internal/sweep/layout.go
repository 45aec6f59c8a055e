package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A layout is what all slices of a job have in common: the order of the networks, and the length of a cell.
type layout struct {
	world  *model.World
	kinds  []kind  // by rising length
	kindOf []int32 // by network

	rate        float64 // of all events, for each tick
	channelRate float64 // of those on one channel, as an event can expect it at most
	crowding    float64 // how many events are under way there

	rows        int        // the channels in use, or 1 where they leak into each other
	rowOf       [256]uint8 // by channel: its number among those
	channelsEnd int        // one more than the highest in use

	cell  int64  // the length of one in a [list], rounded up
	scale uint64 // cells for each 2⁶⁴ ticks
}

// A kind is the networks that have one train and one sync. Their events lie side by side in a slice.
type kind struct {
	*model.Train
	sync     int64
	networks []int32
	rate     float64
	reach    int // how many cells after its own an event may reach into
}

func newLayout(w *model.World) *layout {
	l := &layout{world: w, kindOf: make([]int32, len(w.Networks))}
	order := make([]int32, len(w.Networks))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(i, j int32) int {
		a, b := &w.Networks[i], &w.Networks[j]
		if a.Train == b.Train {
			return cmp.Compare(a.Sync, b.Sync)
		}
		return cmp.Or(cmp.Compare(a.Train.Length, b.Train.Length), slices.Compare(a.Train.End, b.Train.End), slices.Compare(a.Train.Start, b.Train.Start), cmp.Compare(a.Sync, b.Sync))
	})
	var channels *model.ChannelMap
	var used [256]bool
	for at, i := range order {
		n := &w.Networks[i]
		if last := len(l.kinds) - 1; last < 0 || l.kinds[last].Train != n.Train || l.kinds[last].sync != n.Sync {
			l.kinds = append(l.kinds, kind{Train: n.Train, sync: n.Sync, networks: order[at:at]})
		}
		l.kindOf[i] = int32(len(l.kinds) - 1)
		k, rate := &l.kinds[len(l.kinds)-1], 1/float64(n.Interval)
		k.networks, k.rate, l.rate = k.networks[:len(k.networks)+1], k.rate+rate, l.rate+rate
		l.channelsEnd = max(l.channelsEnd, int(n.Hopping.Map.Used[len(n.Hopping.Map.Used)-1])+1)
		if !w.Adjacent() {
			rate /= float64(len(n.Hopping.Map.Used))
			for c := 0; n.Hopping.Map != channels && c < len(n.Hopping.Map.Used); c++ {
				if channel := n.Hopping.Map.Used[c]; !used[channel] {
					used[channel], l.rowOf[channel], l.rows = true, uint8(l.rows), l.rows+1
				}
			}
		}
		channels, l.channelRate, l.crowding = n.Hopping.Map, l.channelRate+rate, l.crowding+rate*float64(n.Train.Length)
	}
	l.rows = max(l.rows, 1)
	l.setCell(l.bestCell())
	return l
}

// The costs of a cell, of a look into one, and of a pair of events. Only their ratios matter.
const cellCost, lookCost, pairCost = 1.5, 10, 30

// bestCell weighs the number of cells against that of the pairs which share one but do not overlap.
func (l *layout) bestCell() int64 {
	const longestCell = 1 << 56
	cellsCost := cellCost * float64(l.rows) / l.rate // for each event, if they were a tick long
	longest := l.world.LongestEvent
	if sparse := math.Sqrt(cellsCost / (1.5 * pairCost * l.channelRate)); sparse >= float64(longest) {
		return int64(min(sparse, longestCell))
	}
	best, least := longest, math.Inf(1)
	for parts := int64(1); parts <= longest; parts += 1 + parts/4 {
		cell := arith.CeilDiv(longest, parts)
		cost, pairs := cellsCost/float64(cell), pairCost*l.channelRate*float64(cell)
		if cost > least {
			break
		}
		for _, k := range l.kinds {
			cost += k.rate / l.rate * (pairs/2 + float64(arith.CeilDiv(k.Length, cell))*(lookCost+pairs))
		}
		if cost < least {
			best, least = cell, cost
		}
	}
	return best
}

func (l *layout) setCell(cell int64) {
	l.scale = math.MaxUint64 / uint64(cell) // rounding down can only make cells longer
	l.cell = int64(math.MaxUint64/l.scale) + 1
	for i := range l.kinds {
		l.kinds[i].reach = int(arith.CeilDiv(l.kinds[i].Length, cell))
	}
}

// rowStarts returns the first cell of each channel, for rows of that many cells.
func (l *layout) rowStarts(cells uint32) (starts [256]uint32) {
	for channel, row := range l.rowOf[:l.channelsEnd] {
		starts[channel] = uint32(row) * cells
	}
	return starts
}
