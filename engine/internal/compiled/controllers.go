package compiled

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
)

// A Choice is a controller that a scenario may or may not name.
type Choice struct {
	model.Controller
	Named bool
}

// Usual is the controller that is assumed where the bare model would be wrong.
const Usual = model.Zephyr

// chooseControllers gives every radio its controller, and every entry its reservations.
func (s *Scenario) chooseControllers() *Fault {
	for i := range s.Entries {
		if fault := s.tellDevices(&s.Entries[i]); fault != nil {
			return fault
		}
	}
	for i := range s.Entries {
		e := &s.Entries[i]
		chosen := [2]Choice{s.ownChoice(e, model.Central), s.ownChoice(e, model.Peripheral)}
		for side, own := range chosen {
			// A radio that serves only this link goes with its peer.
			switch peer := chosen[1-side]; {
			case own.Named || !e.usesBLE(side):
			case peer.Named:
				own.Controller = peer.Controller
			case e.Link.HasTraffic() && !e.ShortIntervals:
				own.Controller, s.Assumed = Usual, true
			}
			e.Controllers[side] = own.Controller
			if d := s.device(e, side); d != nil {
				d.Controller = own.Controller
			}
		}
		s.reserve(e)
	}
	return nil
}

// device returns the named device of one side of an entry, or nil.
func (s *Scenario) device(e *Entry, side int) *Device {
	if d := s.Networks[e.First].Devices[side]; d >= 0 {
		return &s.Devices[d]
	}
	return nil
}

// tellDevices notes what an entry says of its named devices' controllers.
func (s *Scenario) tellDevices(e *Entry) *Fault {
	for side, choice := range e.Choices {
		d := s.device(e, side)
		if d == nil {
			continue
		}
		if choice.Named && d.choice.Named && choice != d.choice {
			return e.bad(e.SideKey(side, "controller"), "device %q has one controller, but is given two: %s here and %s before",
				d.Name, radio.Controllers[choice.Controller].Name, radio.Controllers[d.choice.Controller].Name)
		}
		if choice.Named {
			d.choice = choice
		}
		if d.ble = d.ble || e.usesBLE(side); e.IsBLE() {
			d.shortIntervals, d.longest = d.shortIntervals || e.ShortIntervals, max(d.longest, e.longestPacket(max(e.Link.DataLength, s.MaxDataLength)))
		}
	}
	return nil
}

// ownChoice returns the controller of one side of an entry, as far as that does not depend on its peer.
func (s *Scenario) ownChoice(e *Entry, side int) Choice {
	d := cmp.Or(s.device(e, side), &Device{choice: e.Choices[side], ble: e.usesBLE(side)})
	switch {
	case d.choice.Named:
		return d.choice
	case !d.ble:
		return Choice{model.Bare, true}
	case s.Controller.Named || d.Uses < 2:
		return s.Controller
	case d.shortIntervals: // the usual controller does not have them
		return Choice{model.Bare, true}
	}
	s.Assumed = true
	return Choice{Usual, true}
}

// longestPacket returns the air time for which a controller makes room. It allows for encryption and a change to 1M.
func (e *Entry) longestPacket(dataLength int) int64 {
	longest := max(e.PHY.AirTime(dataLength, true), ble.PHYs["1M"].AirTime(dataLength, true))
	for p, start := range e.Train.Start {
		longest = max(longest, e.Train.End[p]-start)
	}
	return longest
}

// Controlled reports whether a real controller runs either end.
func (e *Entry) Controlled() bool { return e.Controllers != [2]model.Controller{} }

// reserve settles how long an entry holds its radios, and which activity it is.
func (s *Scenario) reserve(e *Entry) {
	shared := func(side int) bool { return s.device(e, side) != nil && s.device(e, side).Uses > 1 }
	length := e.EventLength
	switch {
	case length > 0:
	case e.Slot > 0 && s.Controller != Choice{model.Bare, true} && (shared(model.Central) || shared(model.Peripheral)):
		length, e.Slotted = min(max(e.Slot, e.Train.Length), e.Shortest), true
	case e.Controlled() && e.StandsForEvent():
		overhead := max(radio.Controllers[e.Controllers[0]].Overhead, radio.Controllers[e.Controllers[1]].Overhead)
		length, e.EventLength, e.Reinterpreted = e.Train.Length, e.Train.Length, true
		e.Train = model.NewTrain([]int64{length - overhead - ble.IFS - e.PHY.Empty, e.PHY.Empty}, ble.IFS)
	}
	for side, controller := range e.Controllers {
		switch rules := radio.Controllers[controller]; {
		case length > 0:
			e.Reserved[side] = length
		case controller != model.Bare && e.IsBLE():
			e.Reserved[side] = rules.Reservation(e.longestPacket(e.Link.DataLength))
		case e.Controlled() || e.Link.HasTraffic():
			e.Reserved[side] = e.Train.Length + rules.Overhead
		}
	}
	kind := e.Kind
	switch {
	case kind != "":
	case e.Controlled() || e.Link.HasTraffic():
		kind = model.KindConnection
	case e.Loss > 0:
		kind = model.KindTrain
	default:
		return
	}
	e.Spec = &model.Spec{Kind: kind, Controllers: e.Controllers, Reserved: e.Reserved, Loss: e.Loss, Link: e.Link, Details: e.Details}
}

// StandsForEvent reports whether a BLE link is written as one packet that is longer than its PHY has any.
// That was the way to write a reservation before there was a key for it.
func (e *Entry) StandsForEvent() bool {
	return e.IsBLE() && e.Train.Packets() == 1 && e.Train.Length > e.PHY.AirTime(ble.MostPayload, true)
}

// Holds returns how long an event of the entry keeps others from its central's radio.
func (e *Entry) Holds() int64 {
	if e.Controllers[model.Central] == model.Bare {
		return max(e.Reserved[model.Central], e.Train.Length)
	}
	return min(e.Reserved[model.Central], e.Longest)
}

// spacingOf returns the distance from an entry's link to the next that its central places.
func (s *Scenario) spacingOf(e *Entry) int64 {
	rules := radio.Controllers[e.Controllers[model.Central]]
	if d := s.device(e, model.Central); e.Spacing == 0 && e.EventLength == 0 && !e.Placed && rules.Spacing != nil && d != nil {
		return rules.Spacing(d.longest)
	}
	return cmp.Or(e.Spacing, e.Holds())
}

// placesLinks reports whether the entry's central decides where its links go.
func (s *Scenario) placesLinks(e *Entry) bool {
	return s.device(e, model.Central) != nil && (e.Spacing > 0 || (e.IsBLE() || e.Placed) && e.Controllers[model.Central] != model.Bare)
}

// findCentrals lists, for each central that has links to place, those with an offset and then the others.
func (s *Scenario) findCentrals() *Fault {
	byDevice := map[int32]int{}
	for i := range s.Networks {
		n := &s.Networks[i]
		if n.Spacing > 0 || s.placesLinks(n.Entry) {
			n.spacing = s.spacingOf(n.Entry)
		}
		if !s.placesLinks(n.Entry) {
			continue
		}
		at, known := byDevice[n.Devices[model.Central]]
		if !known {
			at, s.centrals = len(s.centrals), append(s.centrals, nil)
			byDevice[n.Devices[model.Central]] = at
		}
		s.centrals[at] = append(s.centrals[at], i)
	}
	open := func(i int) int { return int(arith.Bit(s.Networks[i].Offset == nil)) }
	for _, links := range s.centrals {
		slices.SortStableFunc(links, func(i, j int) int { return open(i) - open(j) })
	}
	return nil
}

// mostPlaced bounds the links of one central that a new one is placed against. No real central has as many.
const mostPlaced = 256

// placement returns network i as its central sees it.
func (s *Scenario) placement(t *Trial, i int) radio.Placement {
	from, n, v := &s.Networks[i], &t.Networks[i], &t.Values[i]
	return radio.Placement{
		Anchor: n.Offset, Interval: n.Interval, Random: t.random.Stream(from.key).Fork(drawPlacement),
		Length: arith.Drifted(min(from.Holds(), v.Interval), v.DriftPPM), Spacing: arith.Drifted(from.spacing, v.DriftPPM),
	}
}

// placeLinks lets each central choose the offsets that are open, one link after another. The first keeps its drawn one.
func (s *Scenario) placeLinks(t *Trial) {
	for _, links := range s.centrals {
		t.placements = t.placements[:0]
		for _, i := range links {
			from, n, v := &s.Networks[i], &t.Networks[i], &t.Values[i]
			t.placements = append(t.placements, s.placement(t, i))
			if from.Offset != nil || len(t.placements) == 1 {
				continue
			}
			controller := from.Controllers[model.Central]
			place := radio.Controllers[controller].Place
			if from.Spacing > 0 && controller == model.NimBLE { // it has no such setting, so the user means a row
				place = radio.PlaceAfter
			}
			anchor := place(t.placements[max(0, len(t.placements)-mostPlaced):])
			t.placements[len(t.placements)-1].Anchor = anchor
			n.Offset = arith.Mod(anchor, n.Interval)
			v.Offset = n.Offset
		}
	}
}
