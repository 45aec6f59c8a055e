package grid

import (
	"math"
	"sort"
	"time"
)

// A Phase records how late a link's anchors come against its nominal interval, by the sniffer's clock. That clock
// wanders, by hundreds of microseconds in some sniffers. The wander cancels in the difference of two links' phases.
type Phase struct {
	bins  []bin // of equal stretches of time; they are widened to stay few
	width time.Duration
}

// A bin holds the mean time and the mean lateness of some anchors, in nanoseconds.
type bin struct{ at, late, anchors float64 }

const mostBins = 256

func (p *Phase) add(at, late time.Duration) {
	p.width = max(p.width, time.Millisecond)
	p.put(bin{float64(at), float64(late), 1})
	for len(p.bins) >= mostBins {
		narrow := p.bins
		p.bins, p.width = p.bins[:0], 2*p.width
		for _, b := range narrow {
			p.put(b)
		}
	}
}

func (p *Phase) put(b bin) {
	if len(p.bins) == 0 || time.Duration(b.at)/p.width != time.Duration(p.bins[len(p.bins)-1].at)/p.width {
		p.bins = append(p.bins, b)
		return
	}
	last := &p.bins[len(p.bins)-1]
	last.anchors += b.anchors
	last.at += (b.at - last.at) * b.anchors / last.anchors
	last.late += (b.late - last.late) * b.anchors / last.anchors
}

// lateAt interpolates. It reports false outside the record.
func (p *Phase) lateAt(at float64) (float64, bool) {
	i := sort.Search(len(p.bins), func(i int) bool { return p.bins[i].at >= at })
	if i == 0 || i == len(p.bins) {
		return 0, false
	}
	a, b := p.bins[i-1], p.bins[i]
	return a.late + (b.late-a.late)*(at-a.at)/(b.at-a.at), true
}

// A Trend is a straight line through a phase.
type Trend struct {
	Slope, Error float64 // the drift as a share, and its standard error
	at, late     float64 // a point of it
}

// LateAt returns the line's value at a time.
func (t Trend) LateAt(at time.Duration) time.Duration {
	return time.Duration(math.Round(t.late + t.Slope*(float64(at)-t.at)))
}

// Against returns the link's drift against another: over the time that they share, unless that is too short.
func (p *Phase) Against(other *Phase) Trend {
	const goodEnough = 0.2e-6
	var differences []bin
	for _, b := range p.bins {
		if late, shared := other.lateAt(b.at); shared {
			differences = append(differences, bin{b.at, b.late - late, b.anchors})
		}
	}
	mine, theirs := fit(p.bins), fit(other.bins)
	apart := Trend{mine.Slope - theirs.Slope, math.Hypot(mine.Error, theirs.Error), mine.at, mine.late - float64(theirs.LateAt(time.Duration(mine.at)))}
	if together := fit(differences); len(differences) > 0 && together.Error <= max(goodEnough, 3*apart.Error) {
		return together
	}
	return apart
}

// fit is least squares, with each bin weighed by its anchors.
func fit(bins []bin) Trend {
	const resolution = 300 // the scatter of times in whole microseconds
	t := Trend{Error: math.Inf(1)}
	var anchors, xx, xy, squares float64
	for _, b := range bins {
		anchors += b.anchors
		t.at += (b.at - t.at) * b.anchors / anchors
		t.late += (b.late - t.late) * b.anchors / anchors
	}
	for _, b := range bins {
		xx += b.anchors * (b.at - t.at) * (b.at - t.at)
		xy += b.anchors * (b.at - t.at) * (b.late - t.late)
	}
	if len(bins) < 3 {
		return t
	}
	t.Slope = xy / xx
	for _, b := range bins {
		rest := b.late - t.late - t.Slope*(b.at-t.at)
		squares += b.anchors * rest * rest
	}
	t.Error = max(resolution, math.Sqrt(squares/float64(len(bins)-2))) / math.Sqrt(xx)
	return t
}
