package radio

import (
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// A Controller holds the rules of one link layer.
type Controller struct {
	Name, Title string
	new         func(*timer.Queue) Radio

	// Period returns the interval that its clock really keeps. It is nil where that is exact.
	Period func(interval int64) int64
	// Reservation returns what a link reserves by default, given the air time of its longest packet.
	Reservation func(longest int64) int64
	// Overhead is the part of a reservation that cannot be used for packets.
	Overhead int64
	// Spacing returns the default distance from a link that it has placed to the next, given the air
	// time of the longest packet that it was built for. It is nil where that is the link's reservation.
	Spacing func(longest int64) int64
	// Place chooses the anchor of a central's last link, beside those before it.
	Place func(links []Placement) int64

	// PairNeeds returns the time that must be left for a central to send a further packet, and MoreNeeds that
	// for a side to announce more data in a packet. Both get the air times of that packet and of the longest.
	PairNeeds func(packet, longest int64) int64
	MoreNeeds func(side int, packet, longest int64) int64
	// Retries says that data is sent again within its event, even when nobody announced more.
	Retries bool
	// Wakes says that a peripheral cuts its latency short when it has data.
	Wakes bool

	Advertising Advertising
	Scanning    Scanning
}

// Controllers holds the rules of each.
var Controllers = [model.Controllers]*Controller{model.Bare: &bareRules, model.Zephyr: &zephyrRules, model.NimBLE: &nimbleRules, model.Nordic: &nordicRules}

// longestPair returns the time from the end of a packet to the end of a further pair of the longest packets.
func longestPair(longest int64) int64 { return 2 * (ble.IFS + longest) }

// A Set holds the radios of a world, each made when it is first asked for.
type Set struct {
	Links []BareLink // by network, for the trains

	world  *model.World
	clock  *timer.Queue
	radios map[int32]Radio
}

// NewSet returns the radios of a world, all idle.
func NewSet(w *model.World, clock *timer.Queue) *Set {
	s := &Set{Links: NewBareLinks(w), world: w, clock: clock, radios: map[int32]Radio{}}
	for i := range s.Links {
		for _, shared := range s.Links[i].Radios {
			if shared != nil {
				shared.clock = clock
			}
		}
	}
	return s
}

// Of returns the radio of one side of a network that has a [model.Spec].
func (s *Set) Of(network, side int) Radio {
	n := &s.world.Networks[network]
	id, controller := n.Radio[side], n.Spec.Controllers[side]
	if shared := s.Links[network].Radios[side]; shared != nil && controller == model.Bare {
		return shared
	}
	if s.radios[id] == nil {
		s.radios[id] = Controllers[controller].new(s.clock)
	}
	return s.radios[id]
}
