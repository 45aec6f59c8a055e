package measure

import (
	"bytes"
	"math/bits"
)

// A Recorder makes a [Distribution] of many single times, in a few nanoseconds for each. The zero value is empty.
// Once it has seen where they lie, it counts those of eight octaves in place.
type Recorder struct {
	counts      []uint8 // by bin, from the lowest on
	lowest      key
	n           int64
	sum         [2]uint64 // high word first
	least, most int64

	others Distribution
}

// Add records one time, in ticks, which must not be negative.
func (r *Recorder) Add(ticks int64) {
	bin := int(keyOf(ticks)-r.lowest) / 2
	if bin >= len(r.counts) {
		r.addOther(ticks)
		return
	}
	low, carry := bits.Add64(r.sum[1], uint64(ticks), 0)
	r.sum, r.n, r.least, r.most = [2]uint64{r.sum[0] + carry, low}, r.n+1, min(r.least, ticks), max(r.most, ticks)
	if r.counts[bin]++; r.counts[bin] == 0 {
		r.others.bins.add(keyOf(ticks), 1<<8)
	}
}

func (r *Recorder) addOther(ticks int64) {
	const octave, counted, sample = 128, 8 * 128, 32
	if r.others.Empty() {
		r.others.bins.reserve(sample)
	}
	if r.others.Add(ticks); r.counts == nil && r.others.weight == sample {
		r.counts, r.least = make([]uint8, counted), r.others.least
		r.lowest = key(max(0, int(keyOf(r.others.most))+2*(2*octave-counted)))
	}
}

// Distribution returns all that was recorded. Nothing may be added afterwards.
func (r *Recorder) Distribution() *Distribution {
	d := &r.others
	if r.n == 0 {
		return d
	}
	d.bins.reserve(len(r.counts) - bytes.Count(r.counts, []byte{0}))
	for bin, count := range r.counts {
		if count > 0 {
			d.bins.add(r.lowest+key(2*bin), float64(count))
		}
	}
	d.sum(r.least, r.most, float64(r.n), r.sum[0]<<1|r.sum[1]>>63, r.sum[1]<<1)
	r.n, r.counts = 0, nil
	return d
}
