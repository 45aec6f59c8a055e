package engine

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// Every drawn value is a hash of the seed, the trial, the network's name and the kind of value. So a
// draw does not change when other networks are added, removed or reordered, or other values are fixed.
// Stored studies are replayed by these rules: they must never change.

// dice gives the random numbers of one network or device in one trial.
type dice uint64

// The kinds of value. Positions take all numbers from rollPlace on.
const (
	rollInterval = iota + 1
	rollOffset
	rollHop
	rollFirstChannel
	rollAddress
	rollCounter
	rollDrift
	rollPlace
)

const golden = 0x9E3779B97F4A7C15 // 2⁶⁴ divided by the golden ratio

// keyOf identifies one copy of a network, or with number 0 a device.
func keyOf(name string, number int) uint64 {
	key := uint64(number)
	for i := range len(name) {
		key = arith.Mix(key+golden) ^ uint64(name[i])
	}
	return arith.Mix(key + golden)
}

func trialKey(seed, trial uint64) uint64 { return arith.Mix(arith.Mix(seed+golden) + trial*golden) }

func diceOf(trialKey, key uint64) dice { return dice(arith.Mix(trialKey ^ key)) }

// below returns a number in [0, n).
func (d dice) below(kind uint64, n int64) int64 {
	hi, _ := bits.Mul64(arith.Mix(uint64(d)+kind*golden), uint64(n))
	return int64(hi)
}

// draw fills in the parameters and the model of every network.
func (c *compiled) draw(trial uint64, parameters []Parameters, w *model.World) {
	key := trialKey(c.scenario.Seed, trial)
	for i := range c.members {
		m, p, n := &c.members[i], &parameters[i], &w.Networks[i]
		d := diceOf(key, m.key)

		interval := m.shortest
		if m.longest > interval {
			interval += m.step * d.below(rollInterval, m.steps)
		}
		if p.DriftPPM = m.drift.low; m.drift.high > m.drift.low {
			low := math.Ceil(m.drift.low)
			p.DriftPPM = low + float64(diceOf(key, m.driftKey).below(rollDrift, int64(math.Floor(m.drift.high)-low)+1))
		}
		p.Interval, n.Interval = Ticks(interval), arith.Drifted(interval, p.DriftPPM)

		switch n.Offset = m.Offset.Ticks(); {
		case !m.Offset.IsZero():
		case n.Interval < ticksPerUs:
			n.Offset = d.below(rollOffset, n.Interval)
		default:
			n.Offset = ticksPerNs * d.below(rollOffset, (n.Interval+ticksPerNs-1)/ticksPerNs)
		}
		p.Offset = Ticks(n.Offset)

		m.drawHopping(d, p, &n.Hopping)
		if uint64(n.Offset) >= uint64(n.Interval) {
			k := n.From(0)
			n.Offset = n.Start(k)
			n.Hopping.Advance(k)
		}
		if m.site != nil {
			p.CentralAt, p.PeripheralAt = m.site.spots[0].draw(key, c.scenario.Room), m.site.spots[1].draw(key, c.scenario.Room)
			w.Air.Stations[i].Place(modelPoint(p.CentralAt), modelPoint(p.PeripheralAt))
		}
	}
}

func (t *template) drawHopping(d dice, p *Parameters, h *model.Hopping) {
	if t.random {
		p.AccessAddress, p.Counter = uint32(d.below(rollAddress, 1<<32)), int(d.below(rollCounter, 1<<16))
		if t.AccessAddress != nil {
			p.AccessAddress = *t.AccessAddress
		}
		if t.Counter != nil {
			p.Counter = *t.Counter
		}
		h.ID, h.Counter = uint16(p.AccessAddress>>16^p.AccessAddress), uint16(p.Counter)
		return
	}
	switch p.Hop = 1; {
	case t.Hop != nil:
		p.Hop = *t.Hop
	case p.Channels == model.BLEChannels:
		p.Hop = bleLeastHop + int(d.below(rollHop, bleMostHop-bleLeastHop+1))
	}
	if p.FirstChannel = int(d.below(rollFirstChannel, int64(p.Channels))); t.FirstChannel != nil {
		p.FirstChannel = *t.FirstChannel
	}
	h.First, h.Step = uint8(p.FirstChannel), uint8(h.Map.Modulus.Wide(int64(p.Hop)))
}

// draw returns where the spot is at time 0. Drawn places are whole millimetres from a corner or a central.
func (s *spot) draw(trialKey uint64, room Room) Point {
	if s.given() {
		return s.start()
	}
	d := diceOf(trialKey, s.key)
	between := func(kind uint64, low, high Metres) Metres {
		x := low + Metres((high-low)*Metres(d.below(kind, 1<<53)))/(1<<53)
		if rounded := Metres(math.Round(float64(x*1000)) / 1000); rounded >= low && rounded <= high {
			return rounded
		}
		return x
	}
	if s.near == nil {
		return Point{X: between(rollPlace, 0, room.Width), Y: between(rollPlace+1, 0, room.Depth)}
	}
	// Draw from the part of the surrounding square that is in the room, until the point is near enough: three times in four.
	centre := s.near.draw(trialKey, room)
	low, high := Point{X: centre.X - s.within, Y: centre.Y - s.within}, Point{X: centre.X + s.within, Y: centre.Y + s.within}
	if room != (Room{}) {
		low.X, low.Y, high.X, high.Y = max(low.X, 0), max(low.Y, 0), min(high.X, room.Width), min(high.Y, room.Depth)
	}
	for kind := uint64(rollPlace); kind < rollPlace+200; kind += 2 {
		p := Point{X: between(kind, low.X, high.X), Y: between(kind+1, low.Y, high.Y), Z: centre.Z}
		if math.Hypot(float64(p.X-centre.X), float64(p.Y-centre.Y)) <= float64(s.within) {
			return p
		}
	}
	return centre
}

// blank returns the parameters and the world with all that no draw changes.
func (c *compiled) blank() ([]Parameters, model.World) {
	parameters, w := make([]Parameters, len(c.members)), c.world
	w.Networks = make([]model.Network, len(c.members))
	if w.Air != nil {
		air := *w.Air
		air.Stations, w.Air = make([]model.Station, len(c.members)), &air
	}
	for i := range c.members {
		m, p := &c.members[i], &parameters[i]
		p.EventLength, p.Timeout, p.Channels, p.Algorithm, p.Placed = Ticks(m.train.Length), m.SupervisionTimeout, m.channels.Channels, Algorithm1, m.site != nil
		if m.random {
			p.Algorithm = Algorithm2
		}
		w.Networks[i] = model.Network{
			Train: m.train, Hopping: model.Hopping{Map: m.channels, Random: m.random},
			Sync: m.sync(), Timeout: m.SupervisionTimeout.Ticks(), Latency: int32(m.Latency),
			Radio: [2]int32{c.radio(i, model.Central), c.radio(i, model.Peripheral)},
		}
		if m.site != nil {
			w.Air.Stations[i] = m.site.station
		}
	}
	return parameters, w
}

// Draw returns the scenario as it is in one trial, with every Count expanded and nothing left
// open. Any trial of the returned scenario gives the result of that trial of this one.
func (s Scenario) Draw(trial uint64) (Scenario, error) {
	c, err := compile(&s)
	if err != nil {
		return Scenario{}, err
	}
	parameters, w := c.blank()
	c.draw(trial, parameters, &w)
	drawn := s
	drawn.Networks = make([]Network, len(c.members))
	for i := range c.members {
		drawn.Networks[i] = c.members[i].fixed(s.Networks[c.members[i].index], &parameters[i])
	}
	// A default window depends on what is left open, so it has to be fixed too where it would change.
	if after, err := compile(&drawn); err != nil || after.window() != c.window() {
		drawn.Duration = c.window()
	}
	return drawn, nil
}

// fixed returns the network that the member was made from, with the drawn parameters written in.
func (m *member) fixed(n Network, p *Parameters) Network {
	n.Name, n.Count, n.Offset = m.name, 0, p.Offset
	n.Packets, n.PayloadBytes, n.ChannelMap = slices.Clone(n.Packets), slices.Clone(n.PayloadBytes), slices.Clone(n.ChannelMap)
	if !n.IntervalMax.IsZero() {
		n.Interval, n.IntervalMax = p.Interval, Time{}
	}
	if !m.drift.IsZero() {
		n.Drift = PPM(p.DriftPPM)
	}
	switch {
	case m.random:
		n.AccessAddress, n.Counter = Address(p.AccessAddress), Int(p.Counter)
	case n.Protocol != ANT:
		n.Hop, n.FirstChannel = Int(p.Hop), Int(p.FirstChannel)
	}
	if m.site != nil {
		n.PeripheralWithin, n.CentralAt, n.PeripheralAt = 0, nil, nil
		if n.CentralPath = slices.Clone(m.site.spots[model.Central].path); n.CentralPath == nil {
			n.CentralAt = new(p.CentralAt)
		}
		if n.PeripheralPath = slices.Clone(m.site.spots[model.Peripheral].path); n.PeripheralPath == nil {
			n.PeripheralAt = new(p.PeripheralAt)
		}
	}
	return n
}
