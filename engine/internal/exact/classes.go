package exact

import (
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A class is the events k ≡ residue (mod modulus). Its mask, which says what packets are hit, is in solver.masks.
type class struct {
	residue, modulus int64
}

const (
	// mostClasses bounds memory to a few hundred megabytes.
	mostClasses = 1 << 20
	// pairSteps and classSteps are what one interferer and one class cost, with its part of the formula.
	pairSteps, classSteps = 10, 20
)

// A pair is our network and one interferer. Their events start delta + G·m apart for m = j·B − k·A, and
// overlap for m in [first, last].
type pair struct {
	arith.Ratio
	ours, theirs       *model.Network
	delta, first, last int64
}

func (p *pair) set(ours, theirs *model.Network) {
	p.Ratio, p.ours, p.theirs = arith.Reduce(ours.Interval, theirs.Interval), ours, theirs
	p.delta = theirs.Offset - ours.Offset
	p.first = arith.FloorDiv(-theirs.Train.Length-p.delta, p.G) + 1
	p.last = arith.FloorDiv(ours.Train.Length-1-p.delta, p.G)
}

// linear reports whether the channels are equal exactly when two linear functions are, modulo one number.
func (p *pair) linear(w *model.World) bool {
	a, b := p.ours.Hopping.Map, p.theirs.Hopping.Map
	return a.Channels == b.Channels && (a.Full && b.Full || a == b && a.Channels == 1) && !w.Adjacent()
}

// A meeting is the congruence slope·t ≡ start + m·step (mod channels), which holds where a linear pair is on one channel.
type meeting struct {
	model.Congruence
	channels    arith.Modulus
	start, step uint32
}

func (p *pair) meeting() meeting {
	h, i := &p.ours.Hopping, &p.theirs.Hopping
	c, n := h.Map.Modulus, uint32(h.Map.Channels)
	ours, theirs := uint32(h.Step), uint32(i.Step)
	return meeting{
		Congruence: h.Map.Solve[c.Of(ours*c.Wide(p.B)+(n-theirs)*c.Wide(p.A))],
		channels:   c,
		start:      uint32(i.First) + n - uint32(h.First),
		step:       c.Of(theirs*c.Wide(p.X) + (n-ours)*c.Wide(p.Y)),
	}
}

// solve returns the t for one m, modulo Period.
func (e *meeting) solve(m int64) (t int64, ok bool) {
	rest := e.channels.Of(e.start + e.channels.Wide(m)*e.step)
	if e.Divisor == 1 {
		return int64(e.channels.Of(rest * uint32(e.Inverse))), true
	}
	return int64(rest / uint32(e.Divisor) * uint32(e.Inverse) % uint32(e.Period)), rest%uint32(e.Divisor) == 0
}

// lone serves a network with one interferer that overlaps each of its events at most once. The classes
// are then disjoint and of one size, so it is enough to count them.
func lone(w *model.World, target int) (Rates, bool) {
	if len(w.Networks) != 2 || w.MostPackets > 64 {
		return Rates{}, false
	}
	var p pair
	p.set(&w.Networks[target], &w.Networks[1-target])
	if p.last-p.first >= min(p.B, 1<<14) || !p.linear(w) {
		return Rates{}, false
	}
	e, harm := p.meeting(), w.Air.Harm(target, 1-target, 0, 0)
	events, packets := 0, 0
	for m := p.first; m <= p.last; m++ {
		if e.Divisor != 1 {
			if _, ok := e.solve(m); !ok {
				continue
			}
		}
		hits := bits.OnesCount64(p.ours.Train.Hits(p.theirs.Train, p.delta+p.G*m, harm, 0))
		events, packets = events+min(hits, 1), packets+hits
	}
	period := float64(p.B) * float64(e.Period)
	return Rates{Event: float64(events) / period, Packet: float64(packets) / (period * float64(p.ours.Train.Packets()))}, true
}

// collect lists the classes of the target's events that any other network hits.
func (s *solver) collect(w *model.World, target int) {
	s.classes, s.masks, s.words = s.classes[:0], s.masks[:0], w.Networks[target].Train.Words()
	var p pair
	for i := range w.Networks {
		harm := w.Air.Harm(target, i, 0, 0) // no channel is worse than our own
		if i == target || harm == 0 {
			continue
		}
		p.set(&w.Networks[target], &w.Networks[i])
		if p.last-p.first > 4*mostClasses || p.last >= p.first && p.B > 1<<46 {
			s.giveUp()
		}
		if !s.spend(pairSteps + p.last - p.first + 1) {
			return
		}
		if p.linear(w) {
			s.solveChannels(&p, harm)
		} else {
			s.tryChannels(&p, func(ours, theirs uint8) medium.Harm { return w.Air.Harm(target, i, ours, theirs) })
		}
	}
}

func (s *solver) solveChannels(p *pair, harm medium.Harm) {
	e := p.meeting()
	modulus := p.B * int64(e.Period)
	for m := p.first; m <= p.last && s.err == nil; m++ {
		if t, ok := e.solve(m); ok && s.pushMask(p, m, harm) {
			k := arith.MulMod(m, p.Y, modulus) + p.B*t
			s.pushClass(k-modulus*int64(arith.Bit(k >= modulus)), modulus)
		}
	}
}

// tryChannels goes through one period of both hopping sequences.
func (s *solver) tryChannels(p *pair, harmOn func(ours, theirs uint8) medium.Harm) {
	ours, theirs := p.ours.Hopping.Period(), p.theirs.Hopping.Period()
	period := ours / arith.GCD(ours, theirs) * theirs
	modulus := p.B * period
	for m := p.first; m <= p.last && s.spend(2*period); m++ {
		k, j := arith.MulMod(m, p.Y, modulus), arith.MulMod(m, p.X, theirs)
		for range period {
			if harm := harmOn(p.ours.Hopping.Channel(k), p.theirs.Hopping.Channel(j)); harm != 0 && s.pushMask(p, m, harm) {
				s.pushClass(k%modulus, modulus)
			}
			k, j = k+p.B, j+p.A%theirs
		}
	}
}

// pushMask appends the mask of the packets that are hit for one m, unless it is empty or the work is over.
func (s *solver) pushMask(p *pair, m int64, harm medium.Harm) bool {
	var hit uint64
	for word := range s.words {
		s.masks = append(s.masks, p.ours.Train.Hits(p.theirs.Train, p.delta+p.G*m, harm, word))
		hit |= s.masks[len(s.masks)-1]
	}
	if len(s.masks) > mostClasses {
		s.giveUp()
	}
	if !s.spend(int64(p.ours.Train.Packets()+p.theirs.Train.Packets()*s.words)) || hit == 0 {
		s.masks = s.masks[:len(s.masks)-s.words]
		return false
	}
	return true
}

func (s *solver) pushClass(residue, modulus int64) {
	s.classes = append(s.classes, class{residue, modulus})
	s.spend(classSteps)
}
