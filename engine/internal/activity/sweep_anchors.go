package activity

import (
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// anchors lists the events of a stretch of time, in order of start and then of network.
type anchors struct {
	// A key holds, from the top: the time since the start of the stretch, the member, and the channel.
	keys      []uint64
	timeShift uint
	spare     []uint64
	channels  []uint8
}

const channelBits = 8

// longestStretch returns what fits into a key.
func (a *anchors) longestStretch() int64 { return 1 << (63 - a.timeShift) }

func (a *anchors) time(key uint64) int64 { return int64(key >> (a.timeShift & 63)) }
func (a *anchors) member(key uint64) int { return int(key & (1<<(a.timeShift&63) - 1) >> channelBits) }

func (a *anchors) list(members []standIn, from, until int64) {
	a.keys = a.keys[:0]
	for i := range members {
		m := &members[i]
		n := m.setting.Network
		count := int(n.From(until) - m.listed)
		if count <= 0 || m.state == noState && m.link != nil && m.link.dropped {
			continue
		}
		a.channels = slices.Grow(a.channels[:0], count+model.Batch)[:count]
		n.Hopping.Sequence(a.channels, m.listed)
		a.keys = slices.Grow(a.keys, count)[:len(a.keys)+count]
		own, key, step := a.keys[len(a.keys)-count:], uint64(n.Start(m.listed)-from)<<a.timeShift|uint64(i)<<channelBits, uint64(n.Interval)<<a.timeShift
		for j, channel := range a.channels[:len(own)] {
			own[j], key = key|uint64(channel), key+step
		}
		m.listed += int64(count)
	}
	a.sort(until - from)
}

// sort goes by the leading digits, and then by insertion, which has little left to do.
func (a *anchors) sort(stretch int64) {
	const digitBits, digits = 9, 1 << 9
	passes := (bits.Len(uint(len(a.keys))) + 3 + digitBits - 1) / digitBits
	shift := a.timeShift + uint(max(0, bits.Len64(uint64(stretch))-passes*digitBits))
	a.spare = slices.Grow(a.spare[:0], len(a.keys))[:len(a.keys)]
	for ; passes > 0 && shift < 64; passes, shift = passes-1, shift+digitBits {
		var starts [digits]int32
		keys, sorted := a.keys, a.spare
		for _, key := range keys {
			starts[key>>(shift&63)%digits]++
		}
		sum := int32(0)
		for digit, count := range starts {
			starts[digit], sum = sum, sum+count
		}
		for _, key := range keys {
			at := &starts[key>>(shift&63)%digits]
			sorted[*at] = key
			*at++
		}
		a.keys, a.spare = sorted, keys
	}
	keys := a.keys
	for i := 1; i < len(keys); i++ {
		for j := i; j > 0 && keys[j] < keys[j-1]; j-- {
			keys[j], keys[j-1] = keys[j-1], keys[j]
		}
	}
}
