package replay

import (
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A Simulator is what a [Player] runs.
type Simulator interface {
	// Save visits all its parts.
	Save(*State)
	// Step simulates until an event has been counted and nothing is on the air. It returns the timers that
	// it has fired, and false if it had to stop first, since the next is due at or after a time.
	Step(until int64) (fired int64, whole bool)
	// Poll is called every so often with the time, and reports whether to go on.
	Poll(now int64) bool
}

// A Player takes a simulation forward, and simulates only the steps that it does not know.
type Player struct {
	Watch Watch
	// Credit is the effort, in timers, that it may still spend beyond that of the other way. It stops when that is used up.
	Credit float64
	// Saves is what a timer that it does not fire is worth: 1 against plain simulation, and less against another short cut.
	Saves float64
	// End is the time after which nothing will be replayed.
	End int64
	// Spent is all its effort so far, and Covered the timers that this stands for.
	Spent, Covered int64

	simulator Simulator
	state     State
	pairs     []pair

	situations map[string]*situation
	snapshots  map[partName]*snapshot
	offsets    []byte // scratch
	store      store
	parts      [levels][partsOfStep]*step
	made       step // the one that is being made
	sums       []*int64
	before     []int64 // the sums, at the start of a step

	at       *situation
	position []int64
	scratch  []int64
	loaded   bool // the simulator stands at the position
	until    int64
	stopped  bool
	unpolled int
}

const (
	partsOfStep = 8
	levels      = 10
	leastUses   = 16      // that pay for a higher step
	mostWords   = 3 << 20 // of memory
	pollEvery   = 1 << 12
)

// NewPlayer returns one that knows no step yet.
func NewPlayer(s Simulator, w *model.World, l *Layout) *Player {
	places := int(Events(l.Networks))
	p := &Player{
		Watch: Watch{Layout: l}, simulator: s, state: State{Layout: l, ended: make([]bool, l.Networks)},
		situations: map[string]*situation{}, snapshots: map[partName]*snapshot{}, position: make([]int64, places), scratch: make([]int64, places),
	}
	p.state.now = &p.Watch.Now
	for i := range w.Networks {
		p.Watch.hoppings = append(p.Watch.hoppings, hopping{Hopping: &w.Networks[i].Hopping})
	}
	for b := range Counter(l.Clocks) {
		for a := range b {
			p.pairs = append(p.pairs, pair{a, b})
		}
	}
	return p
}

// Play takes the simulation on to about a time, or for as long as its credit lasts. The watch must be set.
func (p *Player) Play(until int64) {
	p.until, p.stopped, p.loaded = until, false, true
	p.Watch.onAir = p.Watch.onAir[:0]
	p.Watch.reset()
	if _, whole := p.simulator.Step(until); !whole {
		return
	}
	p.describe()
	for level := 0; !p.stopped; level = min(level+1, levels-1) {
		p.advance(level)
	}
	p.load()
}

// Forget adds the sums of all that was replayed, and forgets all steps. It must follow the last Play.
func (p *Player) Forget() {
	p.store.addSums()
	clear(p.situations)
	clear(p.snapshots)
	p.store = store{}
}

// IsFull reports whether Play has stopped for want of memory, and needs [Player.Forget].
func (p *Player) IsFull() bool { return p.store.words > mostWords }

// advance takes one step of a level, and returns it. It returns nil if what it did cannot be replayed as one.
func (p *Player) advance(level int) *step {
	from := p.at
	if level < len(from.known) {
		if s := from.known[level].find(p.position, p.pairs); s != nil && p.time(s.end) < p.until {
			p.replay(s)
			return s
		}
	}
	if level == 0 && !p.simulate() || level > 0 && !p.takeParts(level) {
		return nil
	}
	for len(from.known) <= level {
		from.known = append(from.known, index{})
	}
	s := p.store.keep(&p.made)
	from.known[level].add(s)
	p.stopped = p.stopped || p.IsFull()
	return s
}

// takeParts takes steps of the level below, and reports whether it has made one of them that is worth keeping.
func (p *Player) takeParts(level int) bool {
	from, start, parts := p.at, p.time(p.at.now), p.parts[level][:]
	clear(parts)
	for i := 0; i < len(parts) && !p.stopped; i++ {
		parts[i] = p.advance(level - 1)
	}
	if slices.Contains(parts, nil) || level < len(from.known) && from.known[level].isFull() || !p.made.join(parts, p.pairs, p.scratch) {
		return false
	}
	if len(p.pairs) == 1 { // two clocks go through all distances evenly, so the bound says how often the step will fit again
		b, now := p.made.bounds[0], p.time(p.at.now)
		if share := float64(b.most-b.least) / float64(p.state.Longest); share*float64(p.End-now) < leastUses*float64(now-start) {
			return false
		}
	}
	p.spend(12, 0)
	p.made.joinLists(p.scratch)
	return true
}

func (p *Player) time(t shift) int64 { return p.position[t.place] + t.by }

func (p *Player) replay(s *step) {
	s.replay(p.position)
	p.at, p.loaded = s.to, false
	listed := len(s.questions) + len(s.readings)
	p.spend(1+listed/8+len(p.pairs)/2, s.effort)
}

// spend accounts for an effort that has saved the firing of some timers.
func (p *Player) spend(effort int, saved int64) {
	p.Credit, p.Spent, p.Covered = p.Credit+p.Saves*float64(saved)-float64(effort), p.Spent+int64(effort), p.Covered+saved
	if p.unpolled += effort; p.unpolled > pollEvery {
		p.unpolled, p.stopped = 0, p.stopped || !p.simulator.Poll(p.time(p.at.now))
	}
	p.stopped = p.stopped || p.Credit < 0
}

// simulate takes a step that is not known, and reports whether it has made one of it that can be replayed.
func (p *Player) simulate() bool {
	p.load()
	w, start := &p.Watch, p.scratch
	w.reset()
	copy(start, p.position)
	p.before = p.before[:0]
	for _, sum := range p.sums {
		p.before = append(p.before, *sum)
	}
	fired, whole := p.simulator.Step(p.until)
	if !whole {
		p.stopped = true
		return false
	}
	p.describe()
	if p.spend(20+4*w.Networks+(2+w.Networks/4)*int(fired), fired); w.once {
		return false
	}
	s := &p.made
	s.reset(p.at)
	s.effort = fired
	for _, pair := range p.pairs {
		d := start[pair.a] - start[pair.b]
		s.bounds = append(s.bounds, bound{d - w.room[pair.b][pair.a], d + w.room[pair.a][pair.b]})
	}
	for place := range start {
		start[place] = -start[place]
	}
	for _, q := range w.questions {
		s.ask(q, start)
	}
	for _, r := range w.readings {
		if s.read(r, start); r.sum != nil { // a reading adds that part itself
			p.before[slices.Index(p.sums, r.sum)] += r.time
		}
	}
	for i, sum := range p.sums {
		if by := *sum - p.before[i]; by != 0 {
			s.changes = append(s.changes, change{sum, by})
		}
	}
	for place := range start {
		start[place] += p.position[place]
	}
	s.setShift(start)
	return true
}
