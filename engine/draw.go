package engine

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// Draw returns the scenario as it is in one trial, with every Count expanded and nothing left
// open. Any trial of the returned scenario gives the result of that trial of this one.
func (s Scenario) Draw(trial uint64) (Scenario, error) {
	c, err := compile(&s)
	if err != nil {
		return Scenario{}, err
	}
	t := c.NewTrial()
	c.Draw(trial, &t)
	drawn := s
	drawn.Networks = make([]Network, len(c.Networks))
	for i := range c.Networks {
		var p Parameters
		p.set(c, &t, i)
		drawn.Networks[i] = fixed(s.Networks[c.Networks[i].Index], &c.Networks[i], &p)
		if c.Networks[i].Spec != nil {
			drawn.Networks[i].fixActivity(c.Networks[i].Entry, &t.Draws[i])
		}
	}
	// A default window depends on what is left open, so it has to be fixed too where it would change.
	if after, err := compile(&drawn); err != nil || after.Window != c.Window {
		drawn.Duration = timeOrUnset(c.Window)
	}
	return drawn, nil
}

// set writes in the values that network i has in a trial.
func (p *Parameters) set(c *compiled.Scenario, t *compiled.Trial, i int) {
	e, v := c.Networks[i].Entry, &t.Values[i]
	p.Interval, p.Offset, p.DriftPPM = Ticks(v.Interval), Ticks(v.Offset), v.DriftPPM
	p.EventLength, p.Timeout = Ticks(cmp.Or(e.EventLength, e.Train.Length)), timeOrUnset(e.Timeout)
	p.Channels, p.Algorithm = e.Channels.Channels, Algorithm1
	p.Hop, p.FirstChannel, p.AccessAddress, p.Counter = v.Hop, v.FirstChannel, v.AccessAddress, v.Counter
	if e.Random {
		p.Algorithm = Algorithm2
	}
	if p.Kind = Kind(e.Kind); p.Kind != "" {
		p.leaveOut(e)
	}
	if t.Air != nil {
		at := &t.Air.Stations[i].At
		p.Placed, p.CentralAt, p.PeripheralAt = true, pointOf(at[model.Central]), pointOf(at[model.Peripheral])
	}
}

// leaveOut unsets what a kind does without.
func (p *Parameters) leaveOut(e *compiled.Entry) {
	if e.NoInterval {
		p.Interval, p.Offset = Time{}, Time{}
	}
	if e.NoTrain {
		p.EventLength = Time{}
	}
	if e.NoHopping {
		p.Channels, p.Algorithm = 0, 0
	}
}

// fixed returns one copy of a network, with its drawn parameters written in.
func fixed(n Network, c *compiled.Network, p *Parameters) Network {
	n.Name, n.Count, n.Offset = c.Name, 0, p.Offset
	n.Packets, n.PayloadBytes, n.ChannelMap = slices.Clone(n.Packets), slices.Clone(n.PayloadBytes), slices.Clone(n.ChannelMap)
	n.AvoidWiFi, n.HoppingSequence = slices.Clone(n.AvoidWiFi), slices.Clone(n.HoppingSequence)
	if !n.IntervalMax.IsZero() || n.Intervals != nil {
		n.Interval, n.IntervalMax, n.Intervals = p.Interval, Time{}, nil
	}
	if n.AdvertisingChannels = slices.Clone(n.AdvertisingChannels); n.Interval.IsZero() && c.Intervals > 1 { // a preset's range
		n.Interval = p.Interval
	}
	if c.Drift.Set && n.Kind.takes("drift_ppm") {
		n.Drift = PPM(p.DriftPPM)
	}
	switch {
	case c.NoHopping:
	case n.Kind == IEEE802154:
		n.ChannelOffset = Int(p.FirstChannel)
	case c.Random:
		n.AccessAddress, n.Counter = Address(p.AccessAddress), Int(p.Counter)
	case !c.OnANT() && n.Kind.takes("hop"):
		n.Hop, n.FirstChannel = Int(p.Hop), Int(p.FirstChannel)
	}
	switch {
	case c.Site == nil:
	case c.OneDevice:
		n.DeviceAt, n.DevicePath = fixedPlace(c.Site.Places[model.Central], p.CentralAt)
	default:
		n.PeripheralWithin, n.DeviceAt, n.DevicePath = 0, nil, nil
		n.CentralAt, n.CentralPath = fixedPlace(c.Site.Places[model.Central], p.CentralAt)
		n.PeripheralAt, n.PeripheralPath = fixedPlace(c.Site.Places[model.Peripheral], p.PeripheralAt)
	}
	return n
}

// fixActivity writes in the values that only activities draw.
func (n *Network) fixActivity(e *compiled.Entry, d *model.Draws) {
	for sender, t := range [2]*Traffic{model.Central: &n.Downlink, model.Peripheral: &n.Uplink} {
		if e.Link.Traffic[sender].Every > 0 {
			t.First = Ticks(d.First[sender])
		}
	}
	if e.DrawsEvents() {
		n.EventSeed = new(uint64(d.Events))
	}
}

func fixedPlace(place *compiled.Place, start Point) (at *Point, path []Waypoint) {
	for _, w := range place.Path {
		path = append(path, Waypoint{Time: Ticks(w.Time), At: pointOf(w.At)})
	}
	if path == nil {
		at = &start
	}
	return at, path
}

// timeOrUnset converts a time for which 0 means "none".
func timeOrUnset(ticks int64) Time {
	if ticks == 0 {
		return Time{}
	}
	return Ticks(ticks)
}
