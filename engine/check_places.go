package engine

import (
	"cmp"
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

const (
	farthestMetres   = 1e7
	defaultExponent  = 2
	defaultCaptureDB = 9
)

func checkRadio(s *Scenario, into *compiled.Settings) error {
	r := s.Radio
	switch {
	case r.PathLossExponent != 0 && !(r.PathLossExponent >= 1 && r.PathLossExponent <= 10):
		return badScenario("radio.path_loss_exponent", "%v is outside 1..10; it is 2 in free space and 2 to 4 indoors", r.PathLossExponent)
	case r.CaptureDB != nil && !(math.Abs(*r.CaptureDB) <= 200):
		return badScenario("radio.capture_db", "%v is outside -200..200", *r.CaptureDB)
	case s.Room != Room{} && !(min(s.Room.Width, s.Room.Depth) > 0 && max(s.Room.Width, s.Room.Depth) <= farthestMetres):
		return badScenario("room", "needs a positive width and depth in metres, not %v by %v", s.Room.Width, s.Room.Depth)
	}
	into.Room = Point{X: s.Room.Width, Y: s.Room.Depth}.inMedium()
	into.Exponent, into.CaptureDB = cmp.Or(r.PathLossExponent, defaultExponent), *cmp.Or(r.CaptureDB, DB(defaultCaptureDB))
	into.Summed, into.Adjacent = r.SummedInterference, r.AdjacentChannels
	return nil
}

// places checks what a network says of its devices' places and power.
func (c *check) places() error {
	if !(c.PeripheralWithin >= 0 && c.PeripheralWithin <= farthestMetres) {
		return c.bad("peripheral_within_m", "must be a positive distance, not %v", c.PeripheralWithin)
	}
	if !(math.Abs(c.TxPowerDBm) <= 100) {
		return c.bad("tx_power_dbm", "%v is outside -100..100", c.TxPowerDBm)
	}
	c.entry.PowerDBm, c.entry.Places[model.Peripheral].Within = c.TxPowerDBm, float64(c.PeripheralWithin)
	return cmp.Or(c.place(model.Central, c.CentralAt, c.CentralPath), c.place(model.Peripheral, c.PeripheralAt, c.PeripheralPath))
}

func (c *check) place(side int, at *Point, path []Waypoint) error {
	if at == nil && path == nil {
		return nil
	}
	place := &c.entry.Places[side]
	if at != nil {
		place.At = new(at.inMedium())
	}
	place.Path = pathInMedium(path)
	if reason := placeFault(at, path); reason != "" {
		return c.bad(c.entry.PlaceKey(side), "%s", reason)
	}
	if place.Within != 0 {
		return c.bad("peripheral_within_m", "draws a place, but %s gives one", c.entry.PlaceKey(side))
	}
	return nil
}

func placeFault(at *Point, path []Waypoint) string {
	const unsound = "coordinates must be numbers within 10,000 km of the origin"
	sound := func(p Point) bool { return max(p.X, -p.X, p.Y, -p.Y, p.Z, -p.Z) <= farthestMetres }
	switch {
	case at != nil && path != nil:
		return "give a place or a path, not both"
	case at != nil && !sound(*at):
		return unsound
	case at == nil && len(path) == 0:
		return "a path needs at least one waypoint"
	}
	for i, w := range path {
		switch t := w.Time.Ticks(); {
		case !sound(w.At):
			return unsound
		case max(t, -t) > tick.LongestWindow:
			return "the time of a waypoint is out of range"
		case i > 0 && w.Time.Compare(path[i-1].Time) <= 0:
			return "the times of the waypoints must rise, but " + Ticks(t).String() + " follows " + Ticks(path[i-1].Time.Ticks()).String()
		}
	}
	return ""
}

func (p Point) inMedium() medium.Point {
	return medium.Point{X: float64(p.X), Y: float64(p.Y), Z: float64(p.Z)}
}

func pointOf(p medium.Point) Point { return Point{Metres(p.X), Metres(p.Y), Metres(p.Z)} }

func pathInMedium(path []Waypoint) (out []medium.Waypoint) {
	if path != nil {
		out = make([]medium.Waypoint, 0, len(path))
	}
	for _, w := range path {
		out = append(out, medium.Waypoint{Time: w.Time.Ticks(), At: w.At.inMedium()})
	}
	return out
}
