package plan

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
)

// What one link does to another follows from their intervals. With g their greatest common divisor, the
// victim's events meet the other's at b = other ÷ g phases, g apart, and step from one to the next by γ, the
// remainder of the intervals. The phases within a zone as wide as the events are overlaps. So the worst offset
// overlaps ⌈zone ÷ g⌉ events in b, and ⌈zone ÷ γ⌉ in a row: all of them when γ is 0, which is a lock.

// A harm is what one link, alone, does to another within the window.
type harm struct {
	drop      float64 // the chance of a drop
	run       float64 // events lost in a row, at the worst offset
	worstLoss float64 // the share of events lost, likewise
	meanLoss  float64
}

const (
	negligible = 1e-4 // a smaller chance does not count
	mostDrawn  = 256  // locks with an interval that is drawn from more values than this are negligible
)

// cost orders harms much as plans are ordered, in a form that can be summed.
func (h harm) cost(lossWeight float64) float64 {
	run := min(h.run, 300)
	cost := run*run + 10*h.worstLoss + lossWeight*h.meanLoss
	if h.drop >= negligible {
		cost += 1e6 * math.Sqrt(h.drop)
	}
	return cost
}

// A pairing holds what the harm to a victim depends on, apart from intervals and offsets.
type pairing struct {
	victim, other *link
	from, to      int64   // the zone: the other's starts that do harm lie strictly between these, from the victim's
	hit           float64 // the chance that an overlap loses the event
	spill         float64 // the chance that the other, blocked by the victim at its peripheral, hits it with its first packet
	shared        bool    // they share a radio
	placed        bool    // their central puts one where the other is not
	certain       bool    // the harm does not hang on where the devices are
	slipLeast     float64
	slipUsual     float64
}

func (p *problem) pairing(victim, other int) pairing {
	a, b := &p.links[victim], &p.links[other]
	pair := pairing{victim: a, other: b, from: -b.length, to: a.length, hit: sameChannel(a, b), shared: shareRadio(a, b), certain: p.compiled.World.Air == nil}
	pair.slipLeast, pair.slipUsual = slip(a, b)
	plain := a.Spec == nil && b.Spec == nil && !a.tuned() && !b.tuned() // the lengths and the rules here are those of the simulator
	if pair.certain, pair.placed = pair.certain && plain, placedTogether(a, b); !pair.shared {
		pair.from, pair.to = -b.Train.Length, a.Train.Length
	}
	switch policy := p.scenario.Policy; {
	case a.Kind != "" || b.Kind != "":
	case pair.shared && !a.Controlled() && (policy == "" || policy == engine.FirstCome):
		if b.DeviceNames[0] == "" || b.DeviceNames[0] != a.DeviceNames[0] && b.DeviceNames[0] != a.DeviceNames[1] {
			pair.spill = pair.hit
		}
		pair.to, pair.hit, pair.certain = 1, 1, plain && !pair.placed
	case pair.shared: // the radio favours each in turn
		pair.hit, pair.certain = 0.5, false
	case p.scenario.Radio.AdjacentChannels:
		pair.hit = max(pair.hit/2, 0.01)
	case p.compiled.World.Air != nil:
		pair.hit /= 2
	}
	return pair
}

// unknown returns the harm at an unknown offset, given each link's interval.
func (pair *pairing) unknown(ours, theirs int64, window float64) harm {
	g := arith.GCD(ours, theirs)
	switch {
	case pair.hit == 0 || pair.placed && ours == theirs:
		return harm{}
	case pair.placed && g >= pair.victim.length+pair.other.length: // there is room, but not every central finds it
		return harm{meanLoss: 1e-4 * float64(max(ours, theirs)/g)}
	}
	return pair.harm(ours, theirs, g, arith.CeilDiv(pair.to-pair.from-1, g), window, true)
}

// known returns the harm between links that are in step.
func (pair *pairing) known(ours, theirs setting, window float64) harm {
	g, ahead := arith.GCD(ours.interval, theirs.interval), theirs.offset-ours.offset
	overlaps := arith.CeilDiv(pair.to-ahead, g) - arith.FloorDiv(pair.from-ahead, g) - 1
	if overlaps == 0 || pair.hit == 0 {
		return harm{}
	}
	return pair.harm(ours.interval, theirs.interval, g, overlaps, window, false)
}

// harm is given how many of the phases overlap: at this offset, or with drawn at the worst.
func (pair *pairing) harm(ours, theirs, g, overlaps int64, window float64, drawn bool) harm {
	phases, zone := theirs/g, float64(pair.to-pair.from-1)
	share, events := min(1, float64(overlaps)/float64(phases)), math.Ceil(window/float64(ours))
	h := harm{worstLoss: share * pair.hit, meanLoss: share * pair.hit}
	gamma := float64(min(ours%theirs, theirs-ours%theirs))
	if gamma == 0 {
		gamma = pair.slipLeast * float64(ours)
	}
	if drawn {
		h.meanLoss = min(1, zone/float64(theirs)) * pair.hit
	} else {
		zone = float64(overlaps * g)
	}
	if h.run = events; gamma > 0 && zone < float64(theirs) {
		h.run = min(events, math.Ceil(zone/gamma))
	} else if zone >= float64(theirs) {
		gamma = 0
	}

	// offsetChance is that of an offset at which n events in a row overlap, at some time in the window.
	offsetChance := func(n float64) float64 {
		if !drawn {
			return 1
		}
		return min(1, (zone-(n-1)*gamma+pair.slipUsual*window)/float64(g))
	}
	stick := pair.stick(ours, theirs)
	if toDrop := math.Ceil(float64(pair.victim.Timeout)/float64(ours)) - 1; toDrop > 0 && toDrop <= h.run {
		h.drop = offsetChance(toDrop) * max(stick, min(1, events*share*math.Pow(pair.hit, toDrop)))
	}
	switch {
	case drawn && gamma > 0 && events*share*pair.spill >= 1:
		h.run = min(events, h.run+1, math.Ceil((zone+float64(pair.victim.length))/gamma))
	case pair.hit == 1 || h.run == 1:
	case stick*offsetChance(1) >= negligible:
		h.worstLoss = share
	default: // the channels would have to agree time after time
		h.run = max(1, min(h.run, math.Floor(math.Log(events*share)/-math.Log(pair.hit))))
	}
	return h
}

// stick returns the chance that two links whose events keep overlapping also keep to one channel.
func (pair *pairing) stick(ours, theirs int64) float64 {
	a, b := pair.victim, pair.other
	switch {
	case pair.shared || a.modulus == 0 || a.modulus != b.modulus:
		return 0
	case a.hop < 0 || b.hop < 0:
		return pair.hit / 12 // hops are drawn from 5..16
	case int64(a.hop%a.modulus) != arith.MulMod((ours+theirs/2)/theirs, int64(b.hop), int64(a.modulus)):
		return 0
	}
	return pair.hit
}

// A harms gives the harm between links at unknown offsets, also where an interval is drawn. It serves one goroutine.
type harms struct {
	*problem
	drawn map[drawnPair]harm
}

type drawnPair struct {
	victim, other int // networks
	ours, theirs  int64
}

func (p *problem) newHarms() harms { return harms{p, map[drawnPair]harm{}} }

// unknown is [pairing.unknown], where one of the intervals may be 0 for drawn.
func (hs harms) unknown(pair *pairing, ours, theirs int64) harm {
	window := float64(hs.window)
	if ours != 0 && theirs != 0 {
		return pair.unknown(ours, theirs, window)
	}
	key := drawnPair{pair.victim.Index, pair.other.Index, ours, theirs}
	all, done := hs.drawn[key]
	if done {
		return all
	}
	open, interval := pair.victim, &ours
	if theirs == 0 {
		open, interval = pair.other, &theirs
	}
	count := min(open.intervals, mostDrawn)
	for k := range count {
		*interval = open.interval(k * open.intervals / count)
		h := pair.unknown(ours, theirs, window)
		if all.meanLoss += h.meanLoss / float64(count); count == open.intervals {
			all.drop, all.run, all.worstLoss = all.drop+h.drop/float64(count), max(all.run, h.run), max(all.worstLoss, h.worstLoss)
		}
	}
	hs.drawn[key] = all
	return all
}
