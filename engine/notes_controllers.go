package engine

import (
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// An entryNote is given when some networks call for it. Its %s stands for their names.
type entryNote struct {
	applies func(c *compiled.Scenario, e *compiled.Entry) bool
	text    string
}

// notesFor returns the notes that the networks of a kind call for, or with "" those of any kind.
func notesFor(c *compiled.Scenario, candidates []entryNote, kind Kind) (notes []string) {
	for _, note := range candidates {
		var names []string
		for i := range c.Entries {
			if e := &c.Entries[i]; (kind == "" || Kind(e.Kind) == kind) && note.applies(c, e) {
				names = append(names, e.Name)
			}
		}
		if names != nil {
			notes = append(notes, fmt.Sprintf(note.text, say.List(names, 3)))
		}
	}
	return notes
}

func runs(e *compiled.Entry, controllers ...model.Controller) bool {
	return slices.Contains(controllers, e.Controllers[0]) || slices.Contains(controllers, e.Controllers[1])
}

// sharesBareRadio reports whether a BLE link is on a radio where the bare model is known to be wrong.
func sharesBareRadio(c *compiled.Scenario, e *compiled.Entry) bool {
	return e.IsBLE() && slices.ContainsFunc(c.Networks[e.First].Devices[:], func(d int32) bool {
		return d >= 0 && c.Devices[d].Uses > 1 && c.Devices[d].Controller == model.Bare
	})
}

var controllerNotes = []entryNote{
	{func(_ *compiled.Scenario, e *compiled.Entry) bool { return runs(e, model.Nordic) },
		"Nordic's controller (%s) is closed. Its rules follow the vendor's guide and published throughputs, and no recorded run checks them."},
	{func(_ *compiled.Scenario, e *compiled.Entry) bool {
		return runs(e, model.Zephyr, model.NimBLE) && e.IsBLE() && (e.Link.Encrypted || e.PHY.Sync > ble.PHYs["1M"].Sync || e.ShortIntervals)
	}, "No recorded run of Zephyr or NimBLE had encryption, Coded PHY or short intervals. For %s their rules are applied unchecked."},
	{func(c *compiled.Scenario, e *compiled.Entry) bool { return sharesBareRadio(c, e) && c.Controller.Named },
		"The shared radios of %s follow the bare model and its policy, which decide these figures. Real controllers place and reserve their links, " +
			"and give other ones: name yours with controller: zephyr, nimble or nordic."},
	{func(c *compiled.Scenario, e *compiled.Entry) bool {
		return sharesBareRadio(c, e) && !c.Controller.Named && e.ShortIntervals
	},
		"No controller is assumed for a device with short intervals (%s), since the known ones do not have them. Its links fall at random, " +
			"unless they have offsets or a spacing."},
	{func(_ *compiled.Scenario, e *compiled.Entry) bool { return e.Slotted },
		"An ANT channel (%s) holds a shared radio for 3.3 ms. That is inferred from the limit of some 300 messages a second; event_length gives another."},
	{func(_ *compiled.Scenario, e *compiled.Entry) bool { return e.Reinterpreted },
		"The one packet of %s is longer than any of its PHY, so it is read as a reservation that the event fills. Write event_length for a reservation."},
	{func(_ *compiled.Scenario, e *compiled.Entry) bool { return !e.Controlled() && e.StandsForEvent() },
		"The one packet of %s is longer than any of its PHY, and is on the air for all that time. If it stands for a reservation, write event_length."},
	{func(_ *compiled.Scenario, e *compiled.Entry) bool {
		return e.IsBLE() && e.Train.Packets()%2 == 1 && !e.Controlled() && !e.StandsForEvent()
	}, "The last packet of %s gets no reply, though a BLE peripheral answers every one. For data one way, write payload: [251, 0] or [0, 251], or uplink or downlink."},
	{func(_ *compiled.Scenario, e *compiled.Entry) bool { return e.IsBLE() && e.Timeout%(10*tick.Ms) != 0 },
		"The supervision timeout of %s is used as it is, but BLE can only set multiples of 10 ms."},
}

// controllerNotesOf says what was assumed about controllers, and where their rules are weak.
func controllerNotesOf(s *Scenario, c *compiled.Scenario) (notes []string) {
	if c.Assumed {
		notes = append(notes, "No controller is named, so Zephyr is assumed. Name yours with controller: zephyr, nimble or nordic; none gives idealised radios.")
	}
	notes = append(notes, notesFor(c, controllerNotes, "")...)
	if c.World.Activities {
		notes = append(notes, advertisingNotes(s, c)...)
		for _, kind := range allKinds() {
			notes = append(notes, notesFor(c, kinds[kind].notes, kind)...)
		}
	}
	if s.Controller != "" && s.Controller != NoController {
		if !slices.ContainsFunc(c.Entries, func(e compiled.Entry) bool { return e.Controlled() }) {
			notes = append(notes, "The controller has no effect, since it runs only networks with protocol: ble.")
		} else if s.Policy != "" {
			notes = append(notes, "The policy does not apply to radios that have a controller.")
		}
	}
	if slices.ContainsFunc(s.Networks, func(n Network) bool {
		return n.MTU|n.DataLength != 0 && n.Uplink.IsZero() && n.Downlink.IsZero() && n.PayloadBytes == nil && n.Packets == nil
	}) {
		notes = append(notes, "mtu and data_length do not change what a link sends unless it has an uplink or a downlink. Without those it sends 27 bytes each way at every event.")
	}
	if busyNeighbours(c) {
		notes = append(notes, "Throughput among busy neighbours may be too high here. Six saturated 2M links got 23% less from NimBLE than this model gives, "+
			"and matched only with positions and radio: {adjacent_channels: true}.")
	}
	return notes
}

// busyNeighbours reports whether saturated links of several centrals would leak into each other's channels.
func busyNeighbours(c *compiled.Scenario) bool {
	if c.Adjacent || !c.World.Activities {
		return false
	}
	var first *compiled.Network
	for i := range c.Networks {
		n := &c.Networks[i]
		switch {
		case !slices.ContainsFunc(n.Link.Traffic[:], func(t model.Traffic) bool { return t.Bytes > 0 && t.Every == 0 }):
		case first == nil:
			first = n
		case n.Clock != first.Clock:
			return true
		}
	}
	return false
}
