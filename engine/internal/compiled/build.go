package compiled

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
)

// A Fault says why entries that are sound alone do not fit together.
type Fault struct {
	Entry       *Entry // nil for the scenario as a whole
	Key, Reason string
}

func (e *Entry) bad(key, format string, args ...any) *Fault {
	return &Fault{Entry: e, Key: key, Reason: fmt.Sprintf(format, args...)}
}

// Build joins entries, each of which has been checked alone, into a scenario.
func Build(settings Settings, entries []Entry) (*Scenario, *Fault) {
	s := &Scenario{Settings: settings, Entries: entries, World: model.World{Policy: settings.Policy}}
	for _, step := range []func() *Fault{s.expand, s.findDevices, s.setClocks, s.chooseControllers, s.findCentrals, s.place, s.findAdvertising} {
		if fault := step(); fault != nil {
			return nil, fault
		}
	}
	w := &s.World
	for i := range s.Entries {
		e := &s.Entries[i]
		w.Sync, w.Latency, w.Activities = w.Sync || e.Sync > 0, w.Latency || e.Latency > 0, w.Activities || e.Spec != nil
		w.LongestEvent, w.MostPackets = max(w.LongestEvent, e.Train.Length), max(w.MostPackets, e.Train.Packets())
		s.Drawn = s.Drawn || s.Networks[e.First].open()
	}
	s.Window = s.window()
	return s, nil
}

// expand makes the copies of each entry.
func (s *Scenario) expand() *Fault {
	total := 0
	for i := range s.Entries {
		s.Entries[i].First = total
		total += s.Entries[i].Copies
	}
	s.Networks = make([]Network, 0, total)
	owners := make(map[string]*Entry, len(s.Entries))
	// Only an entry with a hyphen in its name can have the name of another's copy.
	mayClash := len(s.Entries) > 1 && slices.ContainsFunc(s.Entries, func(e Entry) bool { return strings.Contains(e.Name, "-") })
	var names strings.Builder // one string holds those of all copies
	claim := func(e *Entry, name string) *Fault {
		if first := owners[name]; first != nil {
			return e.bad("name", "duplicate name %q: network %d of the scenario has it too", name, first.Index+1)
		}
		owners[name] = e
		return nil
	}
	for i := range s.Entries {
		e := &s.Entries[i]
		if fault := claim(e, e.Name); fault != nil {
			return fault
		}
		for number := 1; number <= e.Copies; number++ {
			n := Network{Entry: e, Name: e.Name, number: int64(number - 1), key: random.KeyOf(e.Name, number), Devices: [2]int32{-1, -1}}
			if e.Copies > 1 {
				var ending [8]byte
				from := names.Len()
				names.WriteString(e.Name)
				names.Write(strconv.AppendInt(append(ending[:0], '-'), int64(number), 10))
				n.Name = names.String()[from:]
			}
			if e.Copies > 1 && mayClash {
				if fault := claim(e, n.Name); fault != nil {
					return fault
				}
			}
			s.Networks = append(s.Networks, n)
		}
	}
	return nil
}

// findDevices finds the named devices.
func (s *Scenario) findDevices() *Fault {
	byName, shared := map[string]int32{}, false
	for i := range s.Networks {
		n := &s.Networks[i]
		if name := n.DeviceNames[model.Central]; name != "" && name == n.DeviceNames[model.Peripheral] {
			return n.bad("peripheral", "%q cannot be both ends of one link", name)
		}
		for side, name := range n.DeviceNames {
			if name == "" {
				continue
			}
			index, known := byName[name]
			if !known {
				index = int32(len(s.Devices))
				byName[name], s.Devices = index, append(s.Devices, Device{Name: name})
			}
			n.Devices[side], shared = index, shared || known
			s.Devices[index].Uses++
		}
	}
	s.World.Devices = len(s.Devices)
	if shared {
		s.World.Radios = 2*len(s.Networks) + len(s.Devices)
	}
	return nil
}

// radio numbers the radio of one side of network i: first come the unnamed devices, then the named.
func (s *Scenario) radio(i, side int) int32 {
	if d := s.Networks[i].Devices[side]; d >= 0 {
		return int32(2*len(s.Networks)) + d
	}
	return int32(2*i + side)
}

// setClocks gives each network its drift, which is its central's where that has a name.
func (s *Scenario) setClocks() *Fault {
	for i := range s.Entries {
		e := &s.Entries[i]
		central := s.Networks[e.First].Devices[model.Central]
		if central < 0 {
			continue
		}
		switch d := &s.Devices[central]; {
		case !e.Drift.Set && d.clockBy == nil && e.DefaultDrift.Set:
			d.drift = e.DefaultDrift
		case !e.Drift.Set:
		case d.clockBy == nil:
			d.drift, d.clockBy = e.Drift, e
		case d.drift != e.Drift:
			return e.bad("drift_ppm", "central %q has one clock, but two drifts: %v here and %v in network %q", d.Name, e.Drift, d.drift, d.clockBy.Name)
		}
	}
	for i := range s.Networks {
		n := &s.Networks[i]
		n.Clock = n.key
		if central := n.Devices[model.Central]; central >= 0 {
			n.Drift, n.Clock = s.Devices[central].drift, random.KeyOf(s.Devices[central].Name, 0)
		} else if !n.Drift.Set {
			n.Drift = n.DefaultDrift
		}
	}
	return nil
}

// String writes d as in a scenario file.
func (d Drift) String() string {
	if d.Low == d.High {
		return fmt.Sprint(d.Low)
	}
	return fmt.Sprint(d.Low, "..", d.High)
}

// DrawsHop reports whether the hop of algorithm #1 is drawn.
func (e *Entry) DrawsHop() bool { return e.Hop == nil && e.Channels.Channels == ble.Channels }

// FixedHop returns the hop where it is not drawn.
func (e *Entry) FixedHop() int { return givenOr(e.Hop, 1) }

// open reports whether anything about the network is drawn.
func (n *Network) open() bool {
	hopping := n.AccessAddress == nil || n.Counter == nil
	if !n.Random {
		hopping = n.DrawsHop() || n.FirstChannel == nil && n.Channels.Channels > 1
	}
	for sender, t := range n.Link.Traffic {
		if t.Every > 0 && n.FirstMessage[sender] == nil {
			return true
		}
	}
	return hopping || n.DrawsEvents() && n.EventSeed == nil || n.Shortest < n.Longest || n.Offset == nil || n.Drift.Low < n.Drift.High || n.Site.open()
}
