package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
)

// An Axis is one swept parameter. [Count], [Interval], [IntervalMax], [Payload] and [Channels]
// make the usual ones; for any other, fill in the fields.
type Axis struct {
	// Name heads a column in tables and files, so it ends in its unit, as in "interval_max_ms".
	Name string `json:"name"`
	// Values are in that unit.
	Values []float64 `json:"values"`
	// Labels, if any, stand for the values wherever they are shown or stored. An axis of words,
	// such as PHYs, has a label for each word and the values 0, 1, 2 and so on.
	Labels []string `json:"labels,omitempty"`
	// Set gives a scenario one of the values. The scenario is a copy that it may change at will.
	// Calls come one at a time, and may be repeated.
	Set func(s *engine.Scenario, value float64) error `json:"-"`
}

// Label returns value number i as text.
func (a Axis) Label(i int) string {
	if a.Labels != nil {
		return a.Labels[i]
	}
	return strconv.FormatFloat(a.Values[i], 'f', -1, 64)
}

func (a Axis) check() error {
	switch {
	case a.Name == "":
		return errors.New("an axis of the sweep has no name")
	case len(a.Values) == 0:
		return fmt.Errorf("the sweep of %s has no values", a.Name)
	case a.Labels != nil && len(a.Labels) != len(a.Values):
		return fmt.Errorf("the sweep of %s has %d values but %d labels", a.Name, len(a.Values), len(a.Labels))
	case slices.ContainsFunc(a.Values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
		return fmt.Errorf("the sweep of %s has a value that is not a finite number", a.Name)
	case a.Set == nil:
		return fmt.Errorf("the sweep of %s has no Set function", a.Name)
	}
	return nil
}

// Count sweeps how many copies there are of the named network, or with "" of every network.
func Count(network string, counts ...int) Axis {
	return networkAxis(network, "count", floats(counts), func(n *engine.Network, v float64) error {
		if n.Count = int(v); v < 1 {
			return errors.New("a count must be at least 1")
		}
		return nil
	})
}

// Interval sweeps the fixed interval of the named network, or with "" of every network.
func Interval(network string, intervals ...engine.Time) Axis {
	return timeAxis(network, "interval_ms", intervals, func(n *engine.Network, t engine.Time) { n.Interval, n.IntervalMax, n.Intervals = t, engine.Time{}, nil })
}

// IntervalMax sweeps the upper end of the range from which the named network, or with "" every
// network, draws its interval.
func IntervalMax(network string, intervals ...engine.Time) Axis {
	return timeAxis(network, "interval_max_ms", intervals, func(n *engine.Network, t engine.Time) { n.IntervalMax = t })
}

// Payload sweeps the payload of the named network, or with "" of every network. It goes into every
// packet of an event but those that the scenario gives an empty payload, which are acknowledgements.
func Payload(network string, bytes ...int) Axis {
	return networkAxis(network, "payload_bytes", floats(bytes), func(n *engine.Network, v float64) error {
		if n.PayloadBytes == nil {
			if n.PayloadBytes = []int{int(v)}; inner.Engine.Takes(n.Kind, "packets") { // a link has a packet each way
				n.PayloadBytes = append(n.PayloadBytes, int(v))
			}
			return nil
		}
		allEmpty := !slices.ContainsFunc(n.PayloadBytes, func(b int) bool { return b != 0 })
		for i, b := range n.PayloadBytes {
			if b != 0 || allEmpty {
				n.PayloadBytes[i] = int(v)
			}
		}
		return nil
	})
}

// Channels sweeps how many channels the named network, or with "" every network, hops over.
// A network on algorithm #2 or BLE keeps its 37 channels, and gets a map of the lowest ones.
func Channels(network string, channels ...int) Axis {
	return networkAxis(network, "channels", floats(channels), func(n *engine.Network, v float64) error {
		const ble = 37
		mapped := n.Protocol == engine.BLE || n.Algorithm == engine.Algorithm2 || n.AccessAddress != nil || n.Counter != nil
		switch {
		case v < 1:
			return errors.New("there must be at least one channel")
		case mapped && v <= ble:
			n.ChannelMap = Ints(0, int(v)-1, 1)
		default:
			n.Channels = int(v)
		}
		return nil
	})
}

// Ints returns from, from+step and so on up to and including to. It returns none unless step is positive,
// and stops one past the 100,000 points that a sweep can have.
func Ints(from, to, step int) []int {
	var list []int
	for v := from; step > 0 && v >= from && v <= to && len(list) <= maxPoints; v += step {
		list = append(list, v)
	}
	return list
}

// Times is [Ints] for times.
func Times(from, to, step engine.Time) []engine.Time {
	var list []engine.Time
	for t := from; step.Ticks() > 0 && t.InRange() && t.Compare(to) <= 0 && len(list) <= maxPoints; t = t.Add(step) {
		list = append(list, t)
	}
	return list
}

func floats(ints []int) []float64 {
	list := make([]float64, len(ints))
	for i, v := range ints {
		list[i] = float64(v)
	}
	return list
}

func timeAxis(network, key string, times []engine.Time, set func(*engine.Network, engine.Time)) Axis {
	values := make([]float64, len(times))
	for i, t := range times {
		values[i] = t.Ms()
	}
	return networkAxis(network, key, values, func(n *engine.Network, ms float64) error {
		set(n, engine.Ms(ms))
		return nil
	})
}

func networkAxis(network, key string, values []float64, set func(*engine.Network, float64) error) Axis {
	name := key
	if network != "" {
		name = network + "_" + key
	}
	key, _, _ = strings.Cut(key, "_") // without its unit
	takes := func(n engine.Network) bool { return inner.Engine.Takes(n.Kind, key) }
	return Axis{Name: name, Values: values, Set: func(s *engine.Scenario, v float64) error {
		if network != "" {
			i, err := find(s, network)
			if err != nil {
				return err
			}
			return set(&s.Networks[i], v)
		}
		some := slices.ContainsFunc(s.Networks, takes) // or else the check of the scenario says where the key belongs
		for i := range s.Networks {
			if some && !takes(s.Networks[i]) {
				continue
			}
			if err := set(&s.Networks[i], v); err != nil {
				return err
			}
		}
		return nil
	}}
}

// find returns the place of the named entry in a scenario.
func find(s *engine.Scenario, name string) (int, error) {
	var names []string
	for i := range s.Networks {
		if names = append(names, nameOf(s, i)); names[i] == name {
			return i, nil
		}
	}
	nearest, _ := suggest.Nearest(name, names)
	return 0, fmt.Errorf("there is no network %q; the nearest name is %q", name, nearest)
}

// A Point is one combination of the swept values. Points are numbered from 0, with the last axis
// changing fastest. A study without a sweep has the one point 0.
type Point struct {
	Index  int
	Values []float64 // one for each axis
	Labels []string  // the same as text
}

func pointOf(axes []Axis, index int) Point {
	p := Point{Index: index, Values: make([]float64, len(axes)), Labels: make([]string, len(axes))}
	for a, axis := range slices.Backward(axes) {
		i := index % len(axis.Values)
		p.Values[a], p.Labels[a], index = axis.Values[i], axis.Label(i), index/len(axis.Values)
	}
	return p
}

// describe writes a point as "count = 3, channels = 2".
func (p Point) describe(axes []Axis) string {
	parts := make([]string, len(axes))
	for a := range axes {
		parts[a] = axes[a].Name + " = " + p.Labels[a]
	}
	return strings.Join(parts, ", ")
}

// nameOf returns the name by which the engine knows network number index.
func nameOf(s *engine.Scenario, index int) string {
	return say.NetworkName(s.Networks[index].Name, index)
}
