// Package closedform gives the mean event rate of a scenario by a formula, where that holds.
//
// Take one event of a network whose events last d. Another network with a drawn offset, an interval
// T and events of length dᵢ overlaps it with the chance (d + dᵢ)/T, and with a drawn channel phase it is
// then on the same channel once in C. Networks draw independently, so the mean event rate is
//
//	1 − Π E[1 − (d + dᵢ)/(C·Tᵢ)],
//
// where E averages over the drawn intervals. That needs more than the draws: an overlap of two events
// must always be a collision (no packet fits in a gap, no capture, nothing kept off the air), and at
// most one event of each other network may overlap ours (d + dᵢ ≤ Tᵢ).
package closedform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
)

// mostWork bounds the steps that the formula takes. Past it there is no answer.
const mostWork = 2e7

// A Crowd is the little that the formula needs of a scenario. A sweep keeps one for each of its points.
// It is nil where the formula cannot hold.
type Crowd []shape

// A shape is one entry of the scenario. Times are in ticks.
type shape struct {
	train
	copies                  int
	shortest, longest, step int64
	lowPPM, highPPM         float64
	channels                int  // in use
	loose                   bool // it draws its offset and its place in the channel sequence, and has no channel map
}

// A train is the part of a shape that decides how it can be hit.
type train struct {
	length, leastPacket, gap int64 // a single packet has no gap
	band                     int   // how many channels there are, or 0 for ANT+, which meets only its own kind
}

// Of returns the crowd of a scenario.
func Of(c *compiled.Scenario) Crowd {
	if c.World.Air != nil || c.World.Remembers() || c.World.Activities {
		return nil
	}
	all := make(Crowd, len(c.Entries))
	for i := range all {
		e, h := &c.Entries[i], &all[i]
		if e.List != nil {
			return nil
		}
		*h = shape{copies: e.Copies, shortest: e.Shortest, longest: e.Longest, step: e.Step, channels: len(e.Channels.Used)}
		h.train = train{length: e.Train.Length, leastPacket: e.Train.Length, band: e.Channels.Channels}
		for p, start := range e.Train.Start {
			h.leastPacket, h.gap = min(h.leastPacket, e.Train.End[p]-start), max(h.gap, start-e.Train.End[max(p-1, 0)])
		}
		loosePhase := e.Random && e.Counter == nil || !e.Random && e.FirstChannel == nil || h.channels == 1
		h.loose = e.Offset == nil && loosePhase && h.channels == h.band
		if e.OnANT() {
			h.band = 0
		}
		if !e.Drift.Default {
			h.lowPPM, h.highPPM = e.Drift.Low, e.Drift.High
		}
	}
	return all
}

// obeys reports whether the formula describes what h does to a train.
func (h *shape) obeys(t train) bool {
	if (h.band == 0) != (t.band == 0) {
		return true // they never meet
	}
	shortest := float64(h.shortest) * (1 + h.lowPPM/1e6)
	return h.band == t.band && h.loose && h.gap <= t.leastPacket && t.gap <= h.leastPacket && float64(t.length+h.length) <= shortest
}

// exposure returns (d + dᵢ)/C, over the mean of h's drift. BLE's usual ±50 ppm averages out to within 10⁻⁹.
func (h *shape) exposure(t train) float64 {
	if (h.band == 0) != (t.band == 0) {
		return 0
	}
	slowing := 1 / (1 + h.lowPPM/1e6)
	if h.lowPPM < h.highPPM {
		low, high := math.Ceil(h.lowPPM)-0.5, math.Floor(h.highPPM)+0.5
		slowing = math.Log1p((high-low)/(1e6+low)) * 1e6 / (high - low)
	}
	return float64(t.length+h.length) / float64(h.channels) * slowing
}

func (h *shape) steps() int64 { return (h.longest-h.shortest)/h.step + 1 }

// among returns, for h's first n intervals, the chance of drawing one and the sum of that chance over the interval.
func (h *shape) among(n int64) (chance, frequency float64) {
	steps, first := float64(h.steps()), float64(h.shortest)/float64(h.step)
	return float64(n) / steps, harmonic(first, n) / float64(h.step) / steps
}

// harmonic returns 1/first + 1/(first+1) + …, with n terms.
func harmonic(first float64, n int64) float64 {
	var sum float64
	for ; n > 0 && (first < 40 || n < 8); first, n = first+1, n-1 { // the digamma function is precise for larger arguments
		sum += 1 / first
	}
	if n > 0 {
		sum += mathext.Digamma(first+float64(n)) - mathext.Digamma(first)
	}
	return sum
}

// Means returns the mean event rate of each of the given entries, or NaN where the formula does not hold.
// It takes the product over all networks once for each kind of train, and leaves out each entry's own factor.
func (all Crowd) Means(entries []int) []float64 {
	means := slices.Repeat([]float64{math.NaN()}, len(entries))
	if all == nil {
		return means
	}
	type product struct {
		logarithm    float64
		certain, odd int // the networks that always hit, and those that the formula does not describe
	}
	factor := func(p *product, h *shape, t train, copies int) {
		_, frequency := h.among(h.steps())
		switch hit := h.exposure(t) * frequency; {
		case !h.obeys(t):
			p.odd += copies
		case hit >= 1:
			p.certain += copies
		default:
			p.logarithm += float64(copies) * math.Log1p(-hit)
		}
	}
	products := map[train]product{}
	for i, entry := range entries {
		own := &all[entry]
		p, known := products[own.train]
		if !known {
			if float64(len(products)*len(all)) > mostWork/10 {
				continue
			}
			for j := range all {
				factor(&p, &all[j], own.train, all[j].copies)
			}
			products[own.train] = p
		}
		switch factor(&p, own, own.train, -1); {
		case p.odd > 0:
		case p.certain > 0:
			means[i] = 1
		default:
			means[i] = max(0, -math.Expm1(p.logarithm))
		}
	}
	return means
}

// RankedMean is the mean of the network with a rank. It sums over which network has the rank and with which interval. The others then each count as longer or
// shorter, and the chance that rank−1 are longer and none hits is a coefficient of the product of their binomials.
func (all Crowd) RankedMean(rank int) float64 {
	var members []*shape
	var steps float64
	for i := range all {
		for range all[i].copies {
			members, steps = append(members, &all[i]), steps+float64(all[i].steps())
		}
	}
	beyond := max(rank, -rank) - 1 // how many lie between the network of interest and the end that the rank counts from
	if all == nil || steps*float64(len(members))*float64(beyond+10) > mostWork {
		return math.NaN()
	}
	var safe float64
	ways := make([]float64, beyond+1)
	for j, own := range members {
		for i, h := range members {
			if i != j && !h.obeys(own.train) {
				return math.NaN()
			}
		}
		for interval := own.shortest; interval <= own.longest; interval += own.step {
			clear(ways)
			ways[0] = 1
			for i, h := range members {
				if i == j {
					continue
				}
				near, far := h.missing(own.train, interval, i > j)
				if rank < 0 {
					near, far = far, near
				}
				for k := beyond; k > 0; k-- {
					ways[k] = ways[k]*near + ways[k-1]*far
				}
				ways[0] *= near
			}
			safe += ways[beyond] / float64(own.steps())
		}
	}
	return max(0, 1-safe)
}

// missing returns the chances that h misses a train while its interval counts as shorter, and as longer, than the train's.
func (h *shape) missing(t train, interval int64, tieIsShorter bool) (shorter, longer float64) {
	if !tieIsShorter {
		interval--
	}
	var n int64
	if interval >= h.shortest {
		n = min((interval-h.shortest)/h.step+1, h.steps())
	}
	exposure := h.exposure(t)
	chance, frequency := h.among(n)
	_, whole := h.among(h.steps())
	return chance - exposure*frequency, 1 - chance - exposure*(whole-frequency)
}
