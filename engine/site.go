package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

const (
	farthestMetres   = 1e7
	defaultExponent  = 2
	defaultCaptureDB = 9
)

// A spot says where a device is: at a point, on a path, drawn near another spot, or drawn within the room.
type spot struct {
	at     *Point
	path   []Waypoint
	within Metres
	near   *spot
	key    uint64 // for its draws
}

func (s *spot) given() bool { return s.at != nil || s.path != nil }

// A site is what a member needs to be placed in a trial.
type site struct {
	spots   [2]*spot // by side
	station model.Station
}

func (s *site) open() bool { return s != nil && (!s.spots[0].given() || !s.spots[1].given()) }

var placeKeys = [2][2]string{{"central_at", "central_path"}, {"peripheral_at", "peripheral_path"}}

func (t *template) spot(side int) spot {
	if side == model.Central {
		return spot{at: t.CentralAt, path: t.CentralPath}
	}
	return spot{at: t.PeripheralAt, path: t.PeripheralPath}
}

// place checks the positions and the radio, and gives every member its site.
func (c *compiled) place(s *Scenario) error {
	var first *member // with a position
	for i := range c.members {
		m := &c.members[i]
		if err := c.checkSpots(m); err != nil {
			return err
		}
		if first == nil && (m.CentralAt != nil || m.PeripheralAt != nil || m.CentralPath != nil || m.PeripheralPath != nil) {
			first = m
		}
	}
	if err := checkRadio(s); err != nil {
		return err
	}
	if first == nil && s.Room == (Room{}) {
		return c.checkUnplaced(s)
	}
	c.world.Air = &model.Air{
		Exponent: cmp.Or(s.Radio.PathLossExponent, defaultExponent),
		Summed:   s.Radio.SummedInterference, Adjacent: s.Radio.AdjacentChannels,
	}
	sites := make([]site, len(c.members))
	for i := range c.members {
		m := &c.members[i]
		m.site = &sites[i]
		if err := cmp.Or(c.findSpots(m), c.equip(m)); err != nil {
			return err
		}
	}
	// Only now is it known which named peripherals are drawn near their centrals.
	for i := range c.members {
		m := &c.members[i]
		for side, spot := range m.site.spots {
			switch {
			case spot.given():
			case spot.near == nil && s.Room == Room{}:
				return m.bad(placeKeys[side][0], "is missing, though network %q has a position: give one to every device or to none, or give a room to draw them in", first.name)
			case spot.near != nil && spot.near.given() && s.Room != Room{} && !s.Room.holds(spot.near.start()):
				return m.bad("peripheral_within_m", "the central is outside the room, so its peripheral cannot be drawn within it")
			}
		}
	}
	return nil
}

func (r Room) holds(p Point) bool { return p.X >= 0 && p.X <= r.Width && p.Y >= 0 && p.Y <= r.Depth }

// start returns where a given spot is at time 0.
func (s *spot) start() Point {
	if s.at != nil {
		return *s.at
	}
	p := model.Along(modelPath(s.path), 0)
	return Point{Metres(p.X), Metres(p.Y), Metres(p.Z)}
}

// checkSpots checks what one network says of its devices' places, and tells the named devices.
func (c *compiled) checkSpots(m *member) error {
	if !(m.PeripheralWithin >= 0 && m.PeripheralWithin <= farthestMetres) {
		return m.bad("peripheral_within_m", "must be a positive distance, not %v", m.PeripheralWithin)
	}
	if !(math.Abs(m.TxPowerDBm) <= 100) {
		return m.bad("tx_power_dbm", "%v is outside -100..100", m.TxPowerDBm)
	}
	for side, keys := range placeKeys {
		s := m.spot(side)
		if !s.given() {
			continue
		}
		key := firstGiven(given{keys[0], s.at != nil}, given{keys[1], true})
		if reason := s.fault(); reason != "" {
			return m.bad(key, "%s", reason)
		}
		if side == model.Peripheral && m.PeripheralWithin != 0 {
			return m.bad("peripheral_within_m", "draws a place, but %s gives one", key)
		}
		if m.devices[side] < 0 {
			continue
		}
		if d := &c.devices[m.devices[side]]; d.placeBy == nil {
			d.spot, d.placeBy = s, m.template
		} else if !slices.Equal(s.path, d.spot.path) || s.at != nil && *s.at != *d.spot.at {
			return m.bad(key, "device %q is in another place in network %q", d.name, d.placeBy.Name)
		}
	}
	return nil
}

func (s *spot) fault() string {
	const unsound = "coordinates must be numbers within 10,000 km of the origin"
	sound := func(p Point) bool { return max(p.X, -p.X, p.Y, -p.Y, p.Z, -p.Z) <= farthestMetres }
	switch {
	case s.at != nil && s.path != nil:
		return "give a place or a path, not both"
	case s.at != nil && !sound(*s.at):
		return unsound
	case s.at == nil && len(s.path) == 0:
		return "a path needs at least one waypoint"
	}
	for i, w := range s.path {
		switch t := w.Time.Ticks(); {
		case !sound(w.At):
			return unsound
		case max(t, -t) > longestWindow:
			return "the time of a waypoint is out of range"
		case i > 0 && w.Time.Compare(s.path[i-1].Time) <= 0:
			return "the times of the waypoints must rise, but " + Ticks(t).String() + " follows " + Ticks(s.path[i-1].Time.Ticks()).String()
		}
	}
	return ""
}

// checkUnplaced refuses the settings that mean nothing without positions.
func (c *compiled) checkUnplaced(s *Scenario) error {
	const reason = "needs positions: give central_at and peripheral_at, or a room"
	if key := firstGiven(given{"radio.summed_interference", s.Radio.SummedInterference}, given{"radio.adjacent_channels", s.Radio.AdjacentChannels}); key != "" {
		return badScenario(key, reason)
	}
	for i := range c.members {
		if m := &c.members[i]; m.PeripheralWithin != 0 {
			return m.bad("peripheral_within_m", reason)
		}
	}
	return nil
}

func checkRadio(s *Scenario) error {
	switch r := s.Radio; {
	case r.PathLossExponent != 0 && !(r.PathLossExponent >= 1 && r.PathLossExponent <= 10):
		return badScenario("radio.path_loss_exponent", "%v is outside 1..10; it is 2 in free space and 2 to 4 indoors", r.PathLossExponent)
	case r.CaptureDB != nil && !(math.Abs(*r.CaptureDB) <= 200):
		return badScenario("radio.capture_db", "%v is outside -200..200", *r.CaptureDB)
	case s.Room != Room{} && !(min(s.Room.Width, s.Room.Depth) > 0 && max(s.Room.Width, s.Room.Depth) <= farthestMetres):
		return badScenario("room", "needs a positive width and depth in metres, not %v by %v", s.Room.Width, s.Room.Depth)
	}
	return nil
}

// findSpots gives a member the spots of its devices. A named device has one spot for all its networks.
func (c *compiled) findSpots(m *member) error {
	for side, index := range m.devices {
		if index < 0 {
			own := m.spot(side)
			own.key = m.key + uint64(side)
			m.site.spots[side] = &own
		} else {
			d := &c.devices[index]
			d.spot.key = keyOf(d.name, 0)
			m.site.spots[side] = &d.spot
		}
	}
	if m.PeripheralWithin == 0 {
		return nil
	}
	central, peripheral := m.site.spots[model.Central], m.site.spots[model.Peripheral]
	if peripheral.given() || peripheral.near != nil && (peripheral.near != central || peripheral.within != m.PeripheralWithin) {
		return m.bad("peripheral_within_m", "device %q has its place from another network already", m.Peripheral)
	}
	for s := central; s != nil; s = s.near {
		if s == peripheral {
			return m.bad("peripheral_within_m", "devices %q and %q are each drawn near the other", m.Central, m.Peripheral)
		}
	}
	peripheral.near, peripheral.within = central, m.PeripheralWithin
	return nil
}

// equip sets what does not depend on the draws of a member's station.
func (c *compiled) equip(m *member) error {
	air, capture := c.world.Air, float64(defaultCaptureDB)
	if given := c.scenario.Radio.CaptureDB; given != nil {
		capture = *given
	}
	station := &m.site.station
	*station = model.NewStation(m.TxPowerDBm, capture, air.Exponent)
	if paths := [2][]model.Waypoint{modelPath(m.site.spots[0].path), modelPath(m.site.spots[1].path)}; paths[0] != nil || paths[1] != nil {
		station.Path, air.Moving = &paths, true
	}
	if !air.Adjacent {
		return nil
	}
	if m.Protocol != ANT && m.channels.Channels != model.BLEChannels {
		return m.bad("channels", "adjacent_channels needs real frequencies, which only ANT+ and BLE's 37 channels have; use channel_map to leave some out")
	}
	// The specification's figures give the rejection beside the same channel; capture_db gives the level.
	phy := phys[cmp.Or(m.PHY, PHY1M)]
	station.Leak = new([7]float64)
	for mhz := range station.Leak {
		station.Leak[mhz] = model.Scale(phy.neededDB[min(mhz/phy.widthMHz, 3)]-phy.neededDB[0], air.Exponent)
	}
	return nil
}

func modelPoint(p Point) model.Point {
	return model.Point{X: float64(p.X), Y: float64(p.Y), Z: float64(p.Z)}
}

func modelPath(path []Waypoint) (out []model.Waypoint) {
	for _, w := range path {
		out = append(out, model.Waypoint{Time: w.Time.Ticks(), At: modelPoint(w.At)})
	}
	return out
}
