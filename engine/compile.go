package engine

import (
	"cmp"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// A compiled scenario has been checked, and has its counts expanded. It does not change, so trials can share it.
type compiled struct {
	scenario Scenario // without its networks
	members  []member
	devices  []device    // the named ones
	world    model.World // without its networks and stations
	drawn    bool        // some value is left open
}

// A member is one copy of a template.
type member struct {
	*template
	name    string
	key     uint64   // for its own draws
	devices [2]int32 // by side: an index into compiled.devices, or -1 for a device of its own

	drift    Drift
	driftKey uint64
	site     *site // nil without positions
}

// A device is a central or a peripheral with a name.
type device struct {
	name    string
	uses    int
	central bool // of some network

	// What its networks say of it, and the first that did.
	drift            Drift
	spot             spot
	clockBy, placeBy *template
}

// Validate returns an [*InputError] for the first thing that is wrong with the scenario, or nil.
// A valid scenario is valid in every trial.
func (s Scenario) Validate() error {
	_, err := compile(&s)
	return err
}

// HasDraws reports whether a valid scenario leaves any value open, so that its trials differ.
func (s Scenario) HasDraws() bool {
	c, err := compile(&s)
	return err == nil && c.drawn
}

func compile(s *Scenario) (*compiled, error) {
	switch duration := s.Duration.Ticks(); {
	case len(s.Networks) == 0:
		return nil, badScenario("networks", "the scenario has no networks")
	case len(s.Networks) > MaxNetworks:
		return nil, badScenario("networks", "there are more than 100,000 networks")
	case !s.Duration.IsZero() && duration <= 0:
		return nil, badScenario("duration", "must be positive, not %v; leave it out for long-run rates", s.Duration)
	case duration > longestWindow:
		return nil, badScenario("duration", "is out of range: it can be up to 732 days; leave it out for long-run rates")
	}
	c := &compiled{scenario: *s}
	c.scenario.Networks = nil
	for _, step := range []func(*Scenario) error{c.expand, c.shareRadios, c.setClocks, c.place} {
		if err := step(s); err != nil {
			return nil, err
		}
	}
	c.summarise()
	return c, nil
}

// expand checks each network and makes its copies.
func (c *compiled) expand(s *Scenario) error {
	stock := &stock{trains: map[string]*model.Train{}, maps: map[string]*model.ChannelMap{}}
	templates, total := make([]template, len(s.Networks)), 0
	for i := range templates {
		t := &templates[i]
		if err := t.init(&s.Networks[i], i, stock); err != nil {
			return err
		}
		if total += max(t.Count, 1); total > MaxNetworks {
			return t.bad("count", "makes more than 100,000 networks in all")
		}
	}
	c.members = make([]member, 0, total)
	names := make(map[string]*template, total)
	claim := func(t *template, name string) error {
		if first := names[name]; first != nil {
			return t.bad("name", "duplicate name %q: network %d of the scenario has it too", name, first.index+1)
		}
		names[name] = t
		return nil
	}
	for i := range templates {
		t := &templates[i]
		if err := claim(t, t.Name); err != nil {
			return err
		}
		for number := 1; number <= max(t.Count, 1); number++ {
			m := member{template: t, name: t.Name, key: keyOf(t.Name, number), devices: [2]int32{-1, -1}}
			if t.Count > 1 {
				m.name += "-" + strconv.Itoa(number)
				if err := claim(t, m.name); err != nil {
					return err
				}
			}
			c.members = append(c.members, m)
		}
	}
	return nil
}

// shareRadios finds the named devices.
func (c *compiled) shareRadios(s *Scenario) error {
	byName, supervised := map[string]int32{}, false
	for i := range c.members {
		m := &c.members[i]
		if m.Central != "" && m.Central == m.Peripheral {
			return m.bad("peripheral", "%q cannot be both ends of one link", m.Central)
		}
		supervised = supervised || !m.SupervisionTimeout.IsZero()
		for side, name := range [2]string{m.Central, m.Peripheral} {
			if name == "" {
				continue
			}
			index, known := byName[name]
			if !known {
				index = int32(len(c.devices))
				byName[name], c.devices = index, append(c.devices, device{name: name})
			}
			d := &c.devices[index]
			m.devices[side], d.central = index, d.central || side == model.Central
			if d.uses++; d.uses > 1 {
				c.world.Radios = 2 * len(c.members) // see member.radio
			}
		}
	}
	if c.world.Radios > 0 {
		c.world.Radios += len(c.devices)
	}
	switch cmp.Or(s.Policy, FirstCome) {
	case FirstCome:
	case LeastRecent:
		c.world.Policy = model.LeastRecent
	case NearestTimeout:
		if c.world.Policy = model.NearestTimeout; !supervised {
			return badScenario("policy", "nearest_timeout needs networks with a supervision_timeout")
		}
	default:
		return badScenario("policy", "%q is not a policy: use first_come, least_recent or nearest_timeout", string(s.Policy))
	}
	return nil
}

// radio numbers the radio of one side of member i: first come the unnamed devices, then the named.
func (c *compiled) radio(i, side int) int32 {
	if d := c.members[i].devices[side]; d >= 0 {
		return int32(2*len(c.members)) + d
	}
	return int32(2*i + side)
}

// setClocks gives each network its drift, which is its central's where that has a name.
func (c *compiled) setClocks(*Scenario) error {
	usual := PPMBetween(-model.BLEDrawnDriftPPM, model.BLEDrawnDriftPPM)
	for i := range c.members {
		m := &c.members[i]
		if m.devices[model.Central] < 0 {
			continue
		}
		switch d := &c.devices[m.devices[model.Central]]; {
		case m.Drift.IsZero() && d.clockBy == nil && m.Protocol == BLE:
			d.drift = usual
		case m.Drift.IsZero():
		case d.clockBy == nil:
			d.drift, d.clockBy = m.Drift, m.template
		case d.drift != m.Drift:
			return m.bad("drift_ppm", "central %q has one clock, but two drifts: %v here and %v in network %q", d.name, m.Drift, d.drift, d.clockBy.Name)
		}
	}
	for i := range c.members {
		m := &c.members[i]
		m.drift, m.driftKey = m.Drift, m.key
		if central := m.devices[model.Central]; central >= 0 {
			m.drift, m.driftKey = c.devices[central].drift, keyOf(m.Central, 0)
		} else if m.drift.IsZero() && m.Protocol == BLE {
			m.drift = usual
		}
		if err := m.checkClock(m.drift); err != nil {
			return err
		}
	}
	return nil
}

// summarise notes which features are in use.
func (c *compiled) summarise() {
	w := &c.world
	for i := range c.members {
		m := &c.members[i]
		w.Sync, w.Latency = w.Sync || m.sync() > 0, w.Latency || m.Latency > 0
		w.LongestEvent, w.MostPackets = max(w.LongestEvent, m.train.Length), max(w.MostPackets, m.train.Packets())
		c.drawn = c.drawn || m.open()
	}
}

// sync returns the length of the sync, or 0 where losing it would silence nothing.
func (t *template) sync() int64 {
	if t.train.Packets() == 1 {
		return 0
	}
	return t.Sync.Ticks()
}

// open reports whether anything about the member is drawn.
func (m *member) open() bool {
	hopping := m.AccessAddress == nil || m.Counter == nil
	if !m.random {
		hopping = m.Hop == nil && m.channels.Channels == model.BLEChannels || m.FirstChannel == nil && m.channels.Channels > 1
	}
	return hopping || m.shortest < m.longest || m.Offset.IsZero() || m.drift.low < m.drift.high || m.site.open()
}

// aperiodic says why the scenario has no usable hyperperiod, or returns "".
func (c *compiled) aperiodic() string {
	var drift, random bool
	for i := range c.members {
		m := &c.members[i]
		drift, random = drift || m.drift.low != 0 || m.drift.high != 0, random || m.random
	}
	w := &c.world
	return firstGiven(
		given{"shared radios", w.Radios > 0}, given{"lost sync", w.Sync}, given{"peripheral latency", w.Latency},
		given{"motion", w.Air != nil && w.Air.Moving}, given{"summed interference", w.Air != nil && w.Air.Summed},
		given{"drift", drift}, given{"selection algorithm #2", random},
	)
}
