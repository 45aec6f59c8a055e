package hop

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

const (
	sightingsToSearch = 256
	mostSearches      = 4
	mostSpells        = 32
	mostReplacements  = 48
)

// A Follower learns the hopping of one run of events, in bounded memory.
type Follower struct {
	// Expected is what the link's own packets say, as far as they do. It must have the address.
	Expected Sequence

	sequence    Sequence
	waiting     []sighting // until the sequence is known
	searches    int
	unexplained bool
	seen        Map
	current     spell
	past        []spell
}

// A spell is a stretch of events that one map explains.
type spell struct {
	used, unused Map
	events       int64
	replacements []replacement
}

type replacement struct {
	number  uint16
	channel uint8
}

// Add takes an event, from 0, that was seen on a data channel.
func (f *Follower) Add(event int64, channel int) {
	f.seen |= 1 << channel
	switch {
	case f.sequence.Known():
		f.note(sighting{event, channel})
	case f.searches < mostSearches:
		if f.waiting = append(f.waiting, sighting{event, channel}); len(f.waiting) == sightingsToSearch {
			f.search()
		}
	}
}

// Seen returns the channels on which events were seen.
func (f *Follower) Seen() Map { return f.seen }

func (f *Follower) search() {
	if found := find(f.waiting, f.Expected); found.Algorithm != 0 {
		f.sequence = found
	}
	f.unexplained = f.sequence.Algorithm == 0 && (f.unexplained || len(f.waiting) >= 64 && f.seen.Len() > 1)
	if f.sequence.Known() {
		for _, e := range f.waiting {
			f.note(e)
		}
	}
	f.waiting, f.searches = nil, f.searches+1
}

func (f *Follower) note(e sighting) {
	number := f.sequence.number(e.event)
	used := Map(1) << e.channel
	unused := Map(1) << (number % ble.DataChannels) &^ used
	if used&f.current.unused != 0 || unused&f.current.used != 0 {
		f.endSpell()
	}
	s := &f.current
	if unused != 0 && len(s.replacements) < mostReplacements {
		s.replacements = append(s.replacements, replacement{number, uint8(e.channel)})
	}
	s.used, s.unused, s.events = s.used|used, s.unused|unused, s.events+1
}

func (f *Follower) endSpell() {
	s := f.current
	f.current = spell{}
	if i := slices.IndexFunc(f.past, func(p spell) bool { return p.used == s.used && p.unused == s.unused }); i >= 0 {
		f.past[i].events += s.events
		return
	}
	f.past = append(f.past, s)
	slices.SortStableFunc(f.past, func(a, b spell) int { return cmp.Compare(b.events, a.events) })
	f.past = f.past[:min(len(f.past), mostSpells)]
}

// A Result is what the channels showed.
type Result struct {
	Sequence
	Map         Map  // the one that was held longest, or 0
	Unsure      Map  // its channels that no event showed to be in use, and that need not be
	Unexplained bool // many events on several channels fit no sequence
	MapChanged  bool // the link had other maps too
}

// Finish returns the result. The announced maps, of which the first was held longest, fill in what no event showed.
func (f *Follower) Finish(announced []Map) Result {
	if len(f.waiting) > 0 {
		f.search()
	}
	r := Result{Sequence: f.sequence, Unexplained: f.unexplained}
	if !r.Known() {
		if r.Algorithm == 0 || r.Algorithm == f.Expected.Algorithm {
			r.Sequence = f.Expected
		}
		if len(announced) > 0 {
			r.Map, r.MapChanged = announced[0], len(announced) > 1
		}
		return r
	}
	f.endSpell()
	longest := slices.MaxFunc(f.past, func(a, b spell) int { return cmp.Compare(a.events, b.events) })
	r.Map, r.Unsure = longest.solve(f.sequence, announced)
	r.MapChanged = slices.ContainsFunc(f.past, func(s spell) bool { return s.events > 8 && !s.allows(r.Map) })
	return r
}

func (s *spell) allows(m Map) bool { return s.used&^m == 0 && s.unused&m == 0 }

// solve decides the channels that were never picked, by the replacements that each choice would give.
func (s *spell) solve(sequence Sequence, announced []Map) (best, unsure Map) {
	const mostToTry = 12
	misses := func(m Map) (n int) {
		used := m.Channels()
		for _, r := range s.replacements {
			if sequence.replacement(r.number, used) != int(r.channel) {
				n++
			}
		}
		return n
	}
	if i := slices.IndexFunc(announced, func(m Map) bool { return s.allows(m) && 4*misses(m) <= len(s.replacements) }); i >= 0 {
		return announced[i], 0
	}
	open := All &^ s.used &^ s.unused
	best = s.used | open
	fewest := misses(best)
	if fewest == 0 && (len(s.replacements) >= mostToTry || s.events >= 4*ble.DataChannels) {
		return best, 0
	}
	unsure = open
	for part := Map(0); fewest > 0 && part != open; part = (part - open) & open { // every subset of open
		if n := misses(s.used | part); n < fewest {
			best, fewest, unsure = s.used|part, n, part
		}
		if open.Len() > mostToTry {
			break
		}
	}
	switch {
	case fewest == 0 && len(s.replacements) >= mostToTry:
		return best, 0
	case 4*fewest > len(s.replacements) && len(announced) > 0: // the map changed before any event could contradict it
		return announced[0], 0
	}
	return best, unsure
}
