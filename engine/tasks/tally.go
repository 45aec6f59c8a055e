package tasks

import "math/bits"

// A tally adds up the jobs of one task. A job that neither overlaps nor waits leaves it as it is.
type tally struct {
	overlapped, waited, missed int64
	sumHigh, sumLow            uint64 // of the delays, in 128 bits
	worst, worstAt             int64

	binWidth int64
	bins     []int64 // bin i counts the delays in (i·binWidth, (i+1)·binWidth]
}

const mostBins = 200

// add counts a job that had to wait.
func (t *tally) add(release, delay int64, missed, histogram bool) {
	t.waited++
	if missed {
		t.missed++
	}
	var carry uint64
	t.sumLow, carry = bits.Add64(t.sumLow, uint64(delay), 0)
	t.sumHigh += carry
	if delay > t.worst {
		t.worst, t.worstAt = delay, release
		if histogram {
			t.widen()
		}
	}
	if histogram {
		t.bins[(delay-1)/t.binWidth]++
	}
}

// widen makes room for the worst delay. Widths go 1, 5, 10, 50 ns and so on: round
// numbers of which each divides the next, so bins merge without loss.
func (t *tally) widen() {
	if t.bins == nil {
		t.binWidth, t.bins = nanosecond, make([]int64, mostBins)
	}
	for (t.worst-1)/t.binWidth >= mostBins {
		factor, leading := 5, t.binWidth/nanosecond
		for leading >= 10 {
			leading /= 10
		}
		if leading == 5 {
			factor = 2
		}
		for i := 1; i < mostBins; i++ {
			n := t.bins[i]
			t.bins[i] = 0
			t.bins[i/factor] += n
		}
		t.binWidth *= int64(factor)
	}
}

// mean returns the mean delay of that many jobs, to the nearest tick.
func (t *tally) mean(jobs int64) int64 {
	mean, rest := bits.Div64(t.sumHigh, t.sumLow, uint64(jobs))
	if 2*rest >= uint64(jobs) {
		mean++
	}
	return int64(mean)
}
