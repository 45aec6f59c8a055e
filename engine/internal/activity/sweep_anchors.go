package activity

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radix"
)

// anchors lists the events of a stretch of time, in order of start and then of network.
type anchors struct {
	// A key holds, from the top: the time since the start of the stretch, the number of the stand-in, and the channel.
	keys      []int64
	timeShift uint
	listed    []int64
	sorter    radix.Sorter
	channels  []uint8
}

const channelBits = 8

// longestStretch returns what fits into a key.
func (a *anchors) longestStretch() int64 { return 1 << (62 - a.timeShift) }

func (a *anchors) time(key int64) int64 { return key >> (a.timeShift & 63) }
func (a *anchors) member(key int64) int { return int(key & (1<<(a.timeShift&63) - 1) >> channelBits) }

func (a *anchors) list(members []standIn, from, until int64) {
	a.listed = a.listed[:0]
	for i := range members {
		m := &members[i]
		n := m.setting.Network
		count := int(n.From(until) - m.listed)
		if count <= 0 || m.state == noState && m.link != nil && m.link.dropped {
			continue
		}
		a.channels = slices.Grow(a.channels[:0], count+model.Batch)[:count]
		n.Hopping.Sequence(a.channels, m.listed)
		a.listed = slices.Grow(a.listed, count)[:len(a.listed)+count]
		own, key, step := a.listed[len(a.listed)-count:], (n.Start(m.listed)-from)<<a.timeShift|int64(i)<<channelBits, n.Interval<<a.timeShift
		for j, channel := range a.channels[:len(own)] {
			own[j], key = key|int64(channel), key+step
		}
		m.listed += int64(count)
	}
	a.sorter.Sort(a.listed, 0, (until-from)<<a.timeShift)
	a.keys = a.sorter.Times
}
