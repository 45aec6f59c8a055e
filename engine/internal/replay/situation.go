package replay

import "slices"

// A situation is a state that the simulation has been in, with the steps that are known from it.
type situation struct {
	offsets   string
	past      []bool
	snapshots []*snapshot // by part
	now       shift       // the time, from a clock's place
	known     []index     // by level
}

// A partName says which snapshot a part needs.
type partName struct {
	part  int
	fixed string
}

func (p *Player) visit(m mode) {
	s := &p.state
	s.mode, s.position, s.started, s.part, s.pasts = m, p.position, [MostClocks]bool{}, 0, 0
	p.simulator.Save(s)
	Keep(s, s.now)
	s.Moment(s.now)
	s.EndPart()
}

// describe finds the simulator's situation and position.
func (p *Player) describe() {
	s := &p.state
	s.key, s.offsets, s.parts, s.past = s.key[:0], p.offsets[:0], s.parts[:0], s.past[:0]
	clear(p.position)
	p.visit(describing)
	fixed := len(s.key)
	s.key, p.offsets = append(s.key, s.offsets...), s.offsets
	if p.at = p.situations[string(s.key)]; p.at != nil {
		return
	}
	key, clock := string(s.key), Counter(s.clockOf(s.now.Owner))
	p.at = &situation{offsets: key[fixed:], past: slices.Clone(s.past), now: shift{clock, s.now.Time - p.position[clock]}}
	p.situations[key] = p.at
	p.store.words += 20 + len(key)/8 + len(s.parts)
	p.spend(8*s.Networks, 0)
	p.takeSnapshots(key)
}

// takeSnapshots gives a new situation those of its parts, and takes the ones that no other situation has.
func (p *Player) takeSnapshots(key string) {
	s, from := &p.state, 0
	p.at.snapshots, s.made, s.sums = make([]*snapshot, len(s.parts)), s.made[:0], s.sums[:0]
	for part, end := range s.parts {
		var made *snapshot
		name := partName{part, key[from:end]}
		if p.snapshots[name] == nil {
			made = new(snapshot)
			p.snapshots[name] = made
			p.store.words += 150
		}
		p.at.snapshots[part], s.made, from = p.snapshots[name], append(s.made, made), end
	}
	p.visit(keeping)
	p.sums = s.sums
}

// load puts the simulator where the replayed steps have led.
func (p *Player) load() {
	if p.loaded {
		return
	}
	for _, part := range p.at.snapshots {
		for _, restore := range part.restorers {
			restore()
		}
	}
	s := &p.state
	p.offsets = append(p.offsets[:0], p.at.offsets...)
	s.offsets, s.past, p.loaded = p.offsets, append(s.past[:0], p.at.past...), true
	p.visit(loading)
	p.spend(8*s.Networks, 0)
}
