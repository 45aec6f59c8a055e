package compiled

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
)

// A Place says where a device is: at a point, on a path, drawn near another, or drawn within the room.
type Place struct {
	At     *medium.Point
	Path   []medium.Waypoint
	Within float64 // of the central, in metres

	near *Place
	key  random.Key
}

// PlaceKey returns the key that gives the place of a side, or would give it.
func (e *Entry) PlaceKey(side int) string {
	if p := &e.Places[side]; p.At == nil && p.Path != nil {
		return e.SideKey(side, "path")
	}
	return e.SideKey(side, "at")
}

func (p *Place) given() bool { return p.At != nil || p.Path != nil }

// start returns where a given place is at time 0.
func (p *Place) start() medium.Point {
	if p.At != nil {
		return *p.At
	}
	return medium.Along(p.Path, 0)
}

// A Site is what a network needs to be placed in a trial.
type Site struct {
	Places  [2]*Place // by side
	station medium.Station
}

func (s *Site) open() bool { return s != nil && (!s.Places[0].given() || !s.Places[1].given()) }

func (s *Settings) hasRoom() bool { return s.Room != medium.Point{} }

func (s *Settings) inRoom(p medium.Point) bool {
	return p.X >= 0 && p.X <= s.Room.X && p.Y >= 0 && p.Y <= s.Room.Y
}

// place gives every network its site.
func (s *Scenario) place() *Fault {
	var first *Network // with a position
	for i := range s.Entries {
		n := &s.Networks[s.Entries[i].First]
		if fault := s.placeDevices(n); fault != nil {
			return fault
		}
		if first == nil && (n.Places[0].given() || n.Places[1].given()) {
			first = n
		}
	}
	if first == nil && !s.hasRoom() {
		return s.checkUnplaced()
	}
	s.World.Air = &medium.Air{Exponent: s.Exponent, Summed: s.Summed, Adjacent: s.Adjacent}
	sites := make([]Site, len(s.Networks))
	for i := range s.Networks {
		n := &s.Networks[i]
		n.Site = &sites[i]
		if fault := cmp.Or(s.findPlaces(n), s.equip(n)); fault != nil {
			return fault
		}
	}
	// Only now is it known which named peripherals are drawn near their centrals.
	for i := range s.Networks {
		n := &s.Networks[i]
		for side, p := range n.Site.Places {
			switch {
			case p.given():
			case p.near == nil && !s.hasRoom():
				return n.bad(n.PlaceKey(side), "is missing, though network %q has a position: give one to every device or to none, or give a room to draw them in", first.Name)
			case p.near != nil && p.near.given() && s.hasRoom() && !s.inRoom(p.near.start()):
				return n.bad("peripheral_within_m", "the central is outside the room, so its peripheral cannot be drawn within it")
			}
		}
	}
	return nil
}

// placeDevices tells the named devices what one network says of their places.
func (s *Scenario) placeDevices(n *Network) *Fault {
	for side, p := range n.Places {
		if !p.given() || n.Devices[side] < 0 {
			continue
		}
		if d := &s.Devices[n.Devices[side]]; d.placeBy == nil {
			d.place, d.placeBy = p, n.Entry
		} else if !slices.Equal(p.Path, d.place.Path) || p.At != nil && *p.At != *d.place.At {
			return n.bad(n.PlaceKey(side), "device %q is in another place in network %q", d.Name, d.placeBy.Name)
		}
	}
	return nil
}

// checkUnplaced refuses the settings that mean nothing without positions.
func (s *Scenario) checkUnplaced() *Fault {
	const reason = "needs positions: give central_at and peripheral_at, or a room"
	switch {
	case s.Summed:
		return &Fault{Key: "radio.summed_interference", Reason: reason}
	case s.Adjacent:
		return &Fault{Key: "radio.adjacent_channels", Reason: reason}
	}
	for i := range s.Entries {
		if e := &s.Entries[i]; e.Places[model.Peripheral].Within != 0 {
			return e.bad("peripheral_within_m", reason)
		}
	}
	return nil
}

// findPlaces gives a network the places of its devices. A named device has one for all its networks.
func (s *Scenario) findPlaces(n *Network) *Fault {
	for side, index := range n.Devices {
		if index < 0 {
			n.Site.Places[side] = &Place{At: n.Places[side].At, Path: n.Places[side].Path, key: n.key + random.Key(side)}
		} else {
			d := &s.Devices[index]
			d.place.key = random.KeyOf(d.Name, 0)
			n.Site.Places[side] = &d.place
		}
	}
	if n.OneDevice {
		n.Site.Places[model.Peripheral] = n.Site.Places[model.Central]
	}
	within, names := n.Places[model.Peripheral].Within, n.DeviceNames
	if within == 0 {
		return nil
	}
	central, peripheral := n.Site.Places[model.Central], n.Site.Places[model.Peripheral]
	if peripheral.given() || peripheral.near != nil && (peripheral.near != central || peripheral.Within != within) {
		return n.bad("peripheral_within_m", "device %q has its place from another network already", names[model.Peripheral])
	}
	for p := central; p != nil; p = p.near {
		if p == peripheral {
			return n.bad("peripheral_within_m", "devices %q and %q are each drawn near the other", names[model.Central], names[model.Peripheral])
		}
	}
	peripheral.near, peripheral.Within = central, within
	return nil
}

// equip sets what does not depend on the draws of a network's station.
func (s *Scenario) equip(n *Network) *Fault {
	air, station := s.World.Air, &n.Site.station
	*station = medium.NewStation(n.PowerDBm, s.CaptureDB, air.Exponent)
	if paths := [2][]medium.Waypoint{n.Site.Places[0].Path, n.Site.Places[1].Path}; paths[0] != nil || paths[1] != nil {
		station.Path, air.Moving = &paths, true
	}
	if !air.Adjacent {
		return nil
	}
	if n.Channels.Band == medium.WiFi { // nothing harms it
		return nil
	}
	if !n.HasFrequencies() {
		return n.bad("channels", "adjacent_channels needs real frequencies, which only ANT+ and BLE's 37 channels have; use channel_map to leave some out")
	}
	// The specification's figures give the rejection beside the same channel; capture_db gives the level.
	station.Leak = new([7]float64)
	for mhz := range station.Leak {
		station.Leak[mhz] = medium.Scale(n.PHY.NeededDB[min(mhz/n.PHY.WidthMHz, 3)]-n.PHY.NeededDB[0], air.Exponent)
	}
	return nil
}

// draw returns where the place is at time 0. Drawn places are whole millimetres from a corner or a central.
func (p *Place) draw(trial random.Trial, s *Settings) medium.Point {
	if p.given() {
		return p.start()
	}
	stream := trial.Stream(p.key)
	between := func(index uint64, low, high float64) float64 {
		x := low + float64((high-low)*float64(stream.Below(index, 1<<53)))/(1<<53)
		if rounded := math.Round(x*1000) / 1000; rounded >= low && rounded <= high {
			return rounded
		}
		return x
	}
	if p.near == nil {
		return medium.Point{X: between(drawPlace, 0, s.Room.X), Y: between(drawPlace+1, 0, s.Room.Y)}
	}
	// Draw from the part of the surrounding square that is in the room, until the point is near enough: three times in four.
	centre := p.near.draw(trial, s)
	low, high := medium.Point{X: centre.X - p.Within, Y: centre.Y - p.Within}, medium.Point{X: centre.X + p.Within, Y: centre.Y + p.Within}
	if s.hasRoom() {
		low.X, low.Y, high.X, high.Y = max(low.X, 0), max(low.Y, 0), min(high.X, s.Room.X), min(high.Y, s.Room.Y)
	}
	for index := uint64(drawPlace); index < drawPlaceEnd; index += 2 {
		at := medium.Point{X: between(index, low.X, high.X), Y: between(index+1, low.Y, high.Y), Z: centre.Z}
		if math.Hypot(at.X-centre.X, at.Y-centre.Y) <= p.Within {
			return at
		}
	}
	return centre
}
