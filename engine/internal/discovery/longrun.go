package discovery

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
)

// A scanner repeats after three intervals. An event's phase is its start within that cycle, and each arc holds
// the phases at which one of its packets lies wholly in a window on its channel.
type scanner struct {
	cycle int64
	arcs  []arc // in the order of the packets
}

type arc struct {
	from, length int64
	heardAt      int64 // the end of the packet, within its event
}

func scannerOf(n *model.Network, nominal int64, event []model.PDU) scanner {
	details := n.Spec.Details.(*model.Scanning)
	from, until := radio.Span(n.Spec.Controllers[model.Central], details.WindowOf(nominal, n.Interval), n.Interval)
	from += details.BlindPerWindow
	s := scanner{cycle: 3 * n.Interval}
	for _, p := range event {
		if length := until - from - p.AirTime + 1; length > 0 {
			s.arcs = append(s.arcs, arc{arith.Mod(int64(p.PrimaryChannel-ble.Channels)*n.Interval+from-p.Start, s.cycle), length, p.End()})
		}
	}
	return s
}

// IsExact reports whether [LongRun] is exact for an advertiser beside that many scanners.
func IsExact(advertiser *model.Spec, scanners int) bool {
	a := advertiser.Details.(*model.Advertising)
	return a.LeastDelay == a.MostDelay && advertiser.Loss == 0 && scanners == 1
}

// LongRun sets the figures of a legacy advertiser over all phases. Nothing may collide with it, or share a radio
// with it or with the scanners. The times are those of the phases at which it is found.
func LongRun(w *model.World, advertiser int, scanners []int, figures *measure.Values) {
	n := &w.Networks[advertiser]
	details := n.Spec.Details.(*model.Advertising)
	listening := make([]scanner, len(scanners))
	for i, index := range scanners {
		listening[i] = scannerOf(&w.Networks[index], w.Draws[index].Nominal, details.Event())
	}
	for _, m := range []*measure.Measure{Time.Mean, Time.P95, Time.P99, Time.Max} {
		figures.Set(m, math.NaN())
	}
	figures.Set(Uncertain, 0)
	if IsExact(n.Spec, len(scanners)) {
		listening[0].exact(n.Interval+details.LeastDelay, figures)
	} else {
		walk := walk{scanners: listening, interval: n.Interval, loss: n.Spec.Loss, random: w.Draws[advertiser].Events}
		walk.delays = radio.Delays{Least: details.LeastDelay, Most: details.MostDelay, Random: walk.random.Fork(0)}
		walk.sample(figures)
	}
}
