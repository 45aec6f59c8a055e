package plan

import (
	"cmp"
	"slices"
	"sort"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A parameter is something to choose beside the interval and the offset.
type parameter int

const (
	phy parameter = iota
	dataLength
	eventLength
	spacing
	latency
	timeout
	window
	parameters // how many they are

	interval parameter = -1 // stands for the interval in a move
)

// A rule says how one parameter is read, set and chosen.
type rule struct {
	key   string
	asked func(*engine.Choice) *bool
	get   func(*engine.Network, *compiled.Entry) int64
	set   func(*engine.Network, int64)
	// refusal says why a link cannot have it chosen, or returns "".
	refusal func(*link, *engine.Network) string
	// options returns the values to try, given the link's present entry and how many links share its central.
	options func(p *problem, l *link, e *compiled.Entry, sharing int64) []int64
}

const slot, advertisingSlot = 1250 * tick.Us, 625 * tick.Us

var (
	phys     = []engine.PHY{engine.PHY1M, engine.PHY2M, engine.PHYCodedS2, engine.PHYCodedS8}
	timeouts = []int64{500 * tick.Ms, tick.Second, 2 * tick.Second, 4 * tick.Second, 6 * tick.Second, 10 * tick.Second, 18 * tick.Second, 32 * tick.Second}
)

func unless(possible bool, reason string) string {
	if possible {
		return ""
	}
	return reason
}

func timeOrUnset(ticks int64) engine.Time {
	if ticks == 0 {
		return engine.Time{}
	}
	return engine.Ticks(ticks)
}

var rules = [parameters]rule{
	phy: {
		key: "phy", asked: func(c *engine.Choice) *bool { return &c.PHY },
		get: func(n *engine.Network, _ *compiled.Entry) int64 { return int64(max(0, slices.Index(phys, n.PHY))) },
		set: func(n *engine.Network, x int64) { n.PHY = phys[x] },
		refusal: func(l *link, n *engine.Network) string {
			return unless(l.IsBLE() && n.Packets == nil, "only a BLE link with a payload or traffic has one")
		},
		options: func(*problem, *link, *compiled.Entry, int64) []int64 { return []int64{0, 1} }, // Coded PHY buys range, which is not modelled
	},
	dataLength: {
		key: "data_length", asked: func(c *engine.Choice) *bool { return &c.DataLength },
		get: func(_ *engine.Network, e *compiled.Entry) int64 { return int64(e.Link.DataLength) },
		set: func(n *engine.Network, x int64) { n.DataLength = int(x) },
		refusal: func(l *link, _ *engine.Network) string {
			return unless(l.Link.HasTraffic(), "it matters only to a link with an uplink or a downlink")
		},
		options: func(p *problem, l *link, _ *compiled.Entry, _ int64) []int64 {
			lengths := []int64{ble.UsualPayload, 69, 104, 162, ble.MostPayload}
			for _, t := range l.Link.Traffic {
				for pieces := int64(1); pieces <= 4; pieces++ { // those that a message fills
					lengths = append(lengths, arith.CeilDiv(int64(t.Bytes+ble.MessageHeaders), pieces))
				}
			}
			for i := range lengths {
				lengths[i] = max(ble.UsualPayload, min(lengths[i], int64(cmp.Or(p.compiled.MaxDataLength, ble.MostPayload))))
			}
			return lengths
		},
	},
	eventLength: {
		key: "event_length", asked: func(c *engine.Choice) *bool { return &c.EventLength },
		get: func(n *engine.Network, _ *compiled.Entry) int64 { return n.EventLength.Ticks() },
		set: func(n *engine.Network, x int64) { n.EventLength = timeOrUnset(x) },
		refusal: func(l *link, _ *engine.Network) string {
			return cmp.Or(unless(l.Kind == "" && !l.Reinterpreted, "its packets give it"),
				unless(l.controller() != model.Zephyr, "Zephyr has no such setting. It reserves what the data length needs, and the spacing gives a link more time"),
				unless(l.controller() != model.Bare || l.Link.HasTraffic(), "on a bare radio, its packets give it"))
		},
		options: func(_ *problem, l *link, e *compiled.Entry, sharing int64) []int64 {
			if l.controller() == model.NimBLE {
				return shares(leastEventLength(e), e.Shortest, sharing, slot)
			}
			return shares(leastEventLength(e), e.Shortest, sharing, 250*tick.Us)
		},
	},
	spacing: {
		key: "spacing", asked: func(c *engine.Choice) *bool { return &c.Spacing },
		get: func(n *engine.Network, _ *compiled.Entry) int64 { return n.Spacing.Ticks() },
		set: func(n *engine.Network, x int64) { n.Spacing = timeOrUnset(x) },
		refusal: func(l *link, _ *engine.Network) string {
			return cmp.Or(unless(l.controller() != model.NimBLE, "NimBLE has no such setting"),
				unless(l.controller() != model.Bare && l.ToNext() > 0, "it needs a named central with a controller; on a bare radio, choose offsets"))
		},
		options: func(p *problem, l *link, e *compiled.Entry, sharing int64) []int64 {
			return shares(p.leastSpacing(l, e), e.Shortest, sharing, 10*tick.Us)
		},
	},
	latency: {
		key: "latency", asked: func(c *engine.Choice) *bool { return &c.Latency },
		get:     func(n *engine.Network, _ *compiled.Entry) int64 { return int64(n.Latency) },
		set:     func(n *engine.Network, x int64) { n.Latency = int(x) },
		refusal: func(l *link, _ *engine.Network) string { return unless(l.IsBLE(), "it belongs to BLE links") },
		options: func(*problem, *link, *compiled.Entry, int64) []int64 {
			return []int64{0, 1, 2, 3, 4, 6, 9, 14, 19, 30, 49, 99, 199, 499}
		},
	},
	timeout: {
		key: "supervision_timeout", asked: func(c *engine.Choice) *bool { return &c.SupervisionTimeout },
		get:     func(n *engine.Network, _ *compiled.Entry) int64 { return n.SupervisionTimeout.Ticks() },
		set:     func(n *engine.Network, x int64) { n.SupervisionTimeout = timeOrUnset(x) },
		refusal: func(l *link, _ *engine.Network) string { return unless(l.Kind == "", "only a link has one") },
		options: func(*problem, *link, *compiled.Entry, int64) []int64 { return timeouts },
	},
	window: {
		key: "window", asked: func(c *engine.Choice) *bool { return &c.Window },
		get: func(_ *engine.Network, e *compiled.Entry) int64 {
			return cmp.Or(e.Scanning(), &model.Scanning{}).Window
		},
		set:     func(n *engine.Network, x int64) { n.Window = timeOrUnset(x) },
		refusal: func(l *link, _ *engine.Network) string { return unless(l.Scanning() != nil, "only a scanner has one") },
		options: func(_ *problem, _ *link, e *compiled.Entry, _ int64) []int64 {
			return shares(4*advertisingSlot, e.Shortest, 1, advertisingSlot)
		},
	},
}

// usefulDataLength is the shortest that takes a link's longest message in one packet, or else the longest.
func usefulDataLength(p *problem, l *link) int64 {
	bytes := ble.MostPayload
	if up, down := l.Link.Traffic[0], l.Link.Traffic[1]; (up.Bytes == 0 || up.Every > 0) && (down.Bytes == 0 || down.Every > 0) {
		bytes = max(up.Bytes, down.Bytes) + ble.MessageHeaders
	}
	return int64(max(ble.UsualPayload, min(bytes, cmp.Or(p.compiled.MaxDataLength, ble.MostPayload))))
}

// shares returns times from least to most, in whole steps: a rising series, and equal shares of most for some links.
func shares(least, most, sharing, step int64) []int64 {
	least = arith.CeilDiv(least, step) * step
	times := []int64{most / sharing / step * step, most / (sharing + 1) / step * step, most / step * step}
	for t := least; t < most; t = arith.CeilDiv(t*5/4, step) * step {
		times = append(times, t)
	}
	return slices.DeleteFunc(times, func(t int64) bool { return t < least })
}

// leastEventLength has room for a link's fixed train, or for a pair of its longest packets.
func leastEventLength(e *compiled.Entry) int64 {
	return e.Train.Length + ble.IFS + max(radio.Controllers[e.Controllers[0]].Overhead, radio.Controllers[e.Controllers[1]].Overhead)
}

// leastSpacing leaves the guard time. Zephyr also takes none below its own.
func (p *problem) leastSpacing(l *link, e *compiled.Entry) int64 {
	if l.controller() == model.Zephyr && l.Spacing == 0 {
		return max(e.Holds()+p.guard, l.ToNext())
	}
	return e.Holds() + p.guard
}

// wholeCentral reports whether a parameter is built into the controller, so that all links of a central have one value.
func (l *link) wholeCentral(k parameter) bool {
	return l.central() != "" && (k == spacing || k == eventLength && l.controller() == model.NimBLE)
}

// settleParameters frees those that were asked for and can be set.
func (p *problem) settleParameters() {
	for i := range p.links {
		l := &p.links[i]
		if l.asked.EventLength && l.controller() == model.Zephyr && l.ToNext() > 0 {
			l.asked.Spacing = true
		}
		for k := range parameters {
			if !*rules[k].asked(&l.asked) {
				continue
			}
			if reason := rules[k].refusal(l, &p.scenario.Networks[l.Index]); reason != "" {
				p.notice(l.Entry.Name, "The "+rules[k].key+" of %s was not chosen: "+reason+".")
			} else if l.free[k] = true; l.wholeCentral(k) {
				for _, j := range p.centrals[l.central()] {
					other := &p.links[j]
					other.free[k] = rules[k].refusal(other, &p.scenario.Networks[other.Index]) == ""
				}
			}
		}
	}
}

// acceptedIntervals returns how many of the link's intervals its platform takes with the latency and the timeout that are fixed.
func (l *link) acceptedIntervals() int {
	all, least := int(l.from.Intervals), l.given
	if l.asked.Latency {
		least.values[latency] = 0
	}
	if l.asked.SupervisionTimeout {
		least.values[timeout] = 0
	}
	return cmp.Or(sort.Search(all, func(k int) bool {
		least.interval = l.interval(k)
		return !l.accepted(least)
	}), all)
}

// sleep returns the longest time for which the link's peripheral may stay silent.
func (l *link) sleep(s setting) int64 {
	return (1 + s.values[latency]) * cmp.Or(s.interval, l.longest())
}

// accepted reports whether the link's platform takes the way in which a setting sleeps.
func (l *link) accepted(s setting) bool {
	return l.Platform == nil || l.Platform.AllowsSleep(cmp.Or(s.interval, l.longest()), int(s.values[latency])) &&
		(s.values[timeout] == 0 || s.values[timeout] > l.Platform.SleepsInTimeout*l.sleep(s))
}

// complete makes a chosen timeout, event length and window suit the rest of a setting. It reports whether the platform takes the whole.
func (l *link) complete(s *setting) bool {
	suits := func(t int64) bool {
		return t > 2*l.sleep(*s) && (l.Platform == nil || l.Platform.AllowsTimeout(cmp.Or(s.interval, l.longest()), int(s.values[latency]), t))
	}
	if l.free[timeout] && !suits(s.values[timeout]) {
		// It leaves the peripheral six tries, where it can.
		k := slices.IndexFunc(timeouts, func(t int64) bool { return suits(t) && t >= max(2*tick.Second, min(6*l.sleep(*s), 18*tick.Second)) })
		if k < 0 {
			return false
		}
		s.values[timeout] = timeouts[k]
	}
	for _, k := range []parameter{eventLength, window} {
		if l.free[k] && s.interval > 0 {
			s.values[k] = min(s.values[k], s.interval)
		}
	}
	return !l.free[latency] || s.values[latency] == 0 || l.accepted(*s)
}

// settable reports whether a stack would do what a setting says. The entry has that setting.
func (p *problem) settable(l *link, s setting, e *compiled.Entry) bool {
	changed := func(k parameter) bool { return s.values[k] != l.given.values[k] }
	sendsLonger := e.Train.Length > l.Train.Length
	return (s.values[eventLength] == 0 || !changed(eventLength) && !sendsLonger || s.values[eventLength] >= leastEventLength(e)) &&
		(!changed(spacing) || s.values[spacing] >= p.leastSpacing(l, e)) &&
		(!l.pinned() || !l.chooseOffset || e.Holds() <= l.length) // schedules are made for the given lengths
}

// radioTime returns about the share of time for which a network holds the radios at its ends: what it reserves, or what its packets
// need if that is more. A little of the latter is added, since of two plans that reserve the same, the one that sends less is better.
func radioTime(e *compiled.Entry) float64 {
	rate := 2 / float64(e.Shortest+e.Longest) // events in each tick
	if scan := e.Scanning(); scan != nil {
		return rate * float64(scan.WindowOf(e.Shortest, e.Shortest))
	} else if e.Kind != "" {
		return rate * float64(e.Train.Length)
	}
	awake := rate / float64(1+e.Latency)
	central, peripheral := rate*float64(e.Train.Length), awake*float64(e.Train.Length)
	if link := &e.Link; link.HasTraffic() {
		emptyPair := float64(2 * (e.PHY.Empty + link.IFS))
		var data, pairs float64
		for side, t := range link.Traffic {
			if t.Bytes == 0 {
				continue
			}
			if t.Every == 0 { // it takes what it can get
				data, awake = 1, rate
				continue
			}
			bytes := t.Bytes + ble.MessageHeaders
			whole, rest := bytes/link.DataLength, bytes%link.DataLength
			air := int64(whole)*(e.PHY.AirTime(link.DataLength, link.Encrypted)-e.PHY.Empty) + e.PHY.AirTime(rest, link.Encrypted) - e.PHY.Empty
			data, pairs = data+float64(air)/float64(t.Every), max(pairs, float64(whole+min(rest, 1))/float64(t.Every))
			if side == model.Peripheral && radio.Controllers[e.Controllers[side]].Wakes {
				awake = max(awake, min(rate, 1/float64(t.Every)))
			}
		}
		central, peripheral = data+max(pairs, rate)*emptyPair, data+max(pairs, awake)*emptyPair
	}
	reserved := func(side int) float64 { return float64(min(e.Reserved[side], e.Longest)) }
	if link := &e.Link; link.NoExtension {
		central, peripheral = min(central, rate*reserved(0)), min(peripheral, rate*reserved(1))
	}
	held := max(central, rate*reserved(model.Central)) + max(peripheral, awake*reserved(model.Peripheral))
	return held + 0.05*(central+peripheral+rate*reserved(model.Central))
}
