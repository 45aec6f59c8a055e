package capture

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hopskip-sim/hopskip/engine"
)

// compareClocks sets offsets and drifts. A sniffer's clock can be off by far more than the links' are, so one link's is taken as true.
func (f *Findings) compareClocks() {
	const worstErrorPPM, mostPPM = 2.5, 500
	links := f.comparableLinks()
	if len(links) == 0 {
		return
	}
	var longest time.Duration
	for _, l := range links {
		longest = max(longest, l.line.Last-l.line.First)
	}
	reference := links[slices.IndexFunc(links, func(l *Link) bool { return l.line.Last-l.line.First >= longest/4*3 })]
	reference.Offset, reference.DriftPPM = engine.FromDuration(max(0, reference.line.First)), new(0.0)
	byCentral, measured := map[string]*Link{reference.Central: reference}, false
	for _, l := range links {
		if l == reference {
			continue
		}
		trend := l.line.Phase.Against(&reference.line.Phase)
		l.Offset = engine.FromDuration((l.line.First + trend.LateAt(l.line.First)).Round(100 * time.Nanosecond))
		drift := math.Round(trend.Slope*1e9)/1e3 + 0 // the sum makes a negative zero positive
		switch first := byCentral[l.Central]; {
		case first != nil && l.Central != "": // they have one clock
			l.DriftPPM, l.DriftMarginPPM = new(*first.DriftPPM), first.DriftMarginPPM
		case trend.Error*1e6 > worstErrorPPM:
			l.open("drift_ppm", "it was seen too briefly")
		case math.Abs(drift) > mostPPM:
			l.open("drift_ppm", fmt.Sprintf("it measures %.0f ppm, which is more than BLE allows", drift))
		default:
			l.DriftPPM, l.DriftMarginPPM, byCentral[l.Central] = &drift, max(0.001, significant(2e6*trend.Error, 1)), l
		}
		measured = measured || l.DriftPPM != nil
	}
	if !measured {
		reference.DriftPPM = nil
		reference.open("drift_ppm", "there is no other link to measure it against")
	}
}

// comparableLinks returns the links with exact times of the sniffer that has the most. Those of others are left open.
func (f *Findings) comparableLinks() (links []*Link) {
	counts := map[clock]int{}
	var chosen clock
	for _, l := range f.Links {
		if l.line != nil {
			if counts[l.clock]++; counts[l.clock] > counts[chosen] {
				chosen = l.clock
			}
		}
	}
	for i := range f.Links {
		if l := &f.Links[i]; l.line != nil && l.clock == chosen {
			links = append(links, l)
		} else if l.line != nil {
			l.openPace("it was recorded by another clock than the other links")
		}
	}
	return links
}
