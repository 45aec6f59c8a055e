// Package hop finds a connection's channel selection algorithm, its phase and its channel map in the channels of its events.
//
// Both algorithms first pick one of all 37 channels, and replace it if the map leaves it out. The first pick does not depend
// on the map, and has few possible sequences: 12 hops × 37 phases, or 65,536 counters. So all are tried. Once the sequence
// is known, each event shows whether the map has the channel that was picked.
package hop

import (
	"math"
	"math/bits"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/internal/ble"
)

// A Sequence gives each event's channel before the map.
type Sequence struct {
	Algorithm engine.Algorithm // 0 if it is not known
	Hop       int              // of algorithm #1; 0 if it is not known
	Phase     int              // the channel or the counter of event 0; -1 if it is not known
	Address   uint32
}

// Known reports whether the sequence can be computed.
func (s Sequence) Known() bool { return s.Algorithm != 0 && s.Phase >= 0 }

// number returns what an event's channel follows from: the unmapped channel, or algorithm #2's pseudo-random number.
func (s Sequence) number(event int64) uint16 {
	if s.Algorithm == engine.Algorithm1 {
		return uint16((int64(s.Phase) + event%ble.DataChannels*int64(s.Hop)) % ble.DataChannels)
	}
	id := uint16(s.Address>>16 ^ s.Address)
	x := uint16(int64(s.Phase)+event) ^ id
	for range 3 {
		x = 17*bits.ReverseBytes16(bits.Reverse16(x)) + id
	}
	return x ^ id
}

// replacement returns the channel that stands in for a number whose own is not among the used ones.
func (s Sequence) replacement(number uint16, used []int) int {
	if s.Algorithm == engine.Algorithm1 {
		return used[int(number)%len(used)]
	}
	return used[len(used)*int(number)>>16]
}

// A Map has bit n set when channel n is in use.
type Map uint64

// All is the map of all data channels.
const All Map = 1<<ble.DataChannels - 1

// MapOf reads the five bytes in which packets give a map.
func MapOf(b []byte) Map {
	return (Map(b[0]) | Map(b[1])<<8 | Map(b[2])<<16 | Map(b[3])<<24 | Map(b[4])<<32) & All
}

// Len returns how many channels are in use.
func (m Map) Len() int { return bits.OnesCount64(uint64(m)) }

// Channels lists those in use, ascending.
func (m Map) Channels() []int {
	channels := make([]int, 0, m.Len())
	for ; m != 0; m &= m - 1 {
		channels = append(channels, bits.TrailingZeros64(uint64(m)))
	}
	return channels
}

func (m Map) has(channel int) bool { return m>>channel&1 != 0 }

// A sighting is an event and its channel.
type sighting struct {
	event   int64
	channel int
}

// beyondChance is the log of the odds against a wrong answer.
const beyondChance = 9

// A search tries sequences on sightings.
type search struct {
	sightings []sighting
	seen      Map
	used      []int            // seen, as a list
	numbers   *[1 << 16]uint16 // of algorithm #2, by the counter, while that is tried

	best     Sequence
	evidence float64 // for best
	tied     bool
}

// find returns the sequence that explains the sightings far better than chance could. It tries the expected one first.
func find(sightings []sighting, expected Sequence) Sequence {
	s := search{sightings: sightings}
	for _, e := range sightings {
		s.seen |= 1 << e.channel
	}
	s.used = s.seen.Channels()
	if expected.Known() && s.weigh(expected) > max(beyondChance, float64(len(sightings))/2) {
		return expected
	}
	for hop := ble.MinHop; hop <= ble.MaxHop; hop++ {
		for phase := range ble.DataChannels {
			s.try(Sequence{engine.Algorithm1, hop, phase, expected.Address})
		}
	}
	if s.evidence < 5*beyondChance {
		s.numbers = new([1 << 16]uint16)
		for counter := range s.numbers {
			s.numbers[counter] = Sequence{Algorithm: engine.Algorithm2, Address: expected.Address}.number(int64(counter))
		}
		for phase := range 1 << 16 {
			s.try(Sequence{engine.Algorithm2, 0, phase, expected.Address})
		}
	}
	tried := float64((ble.MaxHop - ble.MinHop + 1) * ble.DataChannels)
	if s.best.Algorithm == engine.Algorithm2 {
		tried = 1 << 16
	}
	switch {
	case s.evidence < beyondChance+math.Log(tried):
		return Sequence{Phase: -1, Address: expected.Address}
	case s.tied:
		return Sequence{Algorithm: s.best.Algorithm, Phase: -1, Address: expected.Address}
	}
	return s.best
}

func (s *search) try(sequence Sequence) {
	switch evidence := s.weigh(sequence); {
	case evidence > s.evidence:
		s.best, s.evidence, s.tied = sequence, evidence, false
	case evidence == s.evidence:
		s.tied = true
	}
}

// weigh returns the evidence for a sequence, from the events that are on its first pick. Where the channels
// that were seen are the whole map, the events that are on its replacement give more.
func (s *search) weigh(sequence Sequence) float64 {
	picked, replaced, against := 0, 0, 0
	for i, e := range s.sightings {
		if i%64 == 63 && s.evidence > 5*beyondChance && s.score(picked, replaced, i) < beyondChance/3 {
			return 0 // it cannot catch up
		}
		var number uint16
		if s.numbers != nil {
			number = s.numbers[uint16(int64(sequence.Phase)+e.event)]
		} else {
			number = sequence.number(e.event)
		}
		switch pick := int(number % ble.DataChannels); {
		case pick == e.channel:
			picked++
		case s.seen.has(pick): // only a change of the map could explain this
			if against++; against > 5+2*picked {
				return 0
			}
		case sequence.replacement(number, s.used) == e.channel:
			replaced++
		}
	}
	return s.score(picked, replaced, len(s.sightings))
}

func (s *search) score(picked, replaced, n int) float64 {
	// Replacements are not spread quite evenly, which raises the chance of a hit.
	return max(surprise(picked, n, 1.0/ble.DataChannels), surprise(picked+replaced, n, 1/(float64(len(s.used))-0.25)))
}

// surprise bounds −log of the chance of that many hits in n tries (Chernoff).
func surprise(hits, n int, chance float64) float64 {
	share := float64(hits) / float64(n)
	switch {
	case share <= chance:
		return 0
	case hits == n:
		return -float64(n) * math.Log(chance)
	}
	return float64(n) * (share*math.Log(share/chance) + (1-share)*math.Log((1-share)/(1-chance)))
}
