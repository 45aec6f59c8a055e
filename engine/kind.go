package engine

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/internal/activity"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
)

// A Kind says what a network does on the air.
type Kind string

// Link is a central and a peripheral that exchange packets at every event. It is the default kind.
const Link Kind = "link"

// A Preset names a set of values for a network's kind, such as the scan settings of a phone.
type Preset string

// kindRules say how the networks of one kind are checked. Each kind enters its own in kinds.
type kindRules struct {
	// keys are those that the kind takes, beside the keys that no kind lists and so all take.
	// With deviceKeys among them and no peripheral, it has one device.
	keys []string
	// steps check a network and fill in its entry. They may leave out the interval, the train and the channels.
	steps []func(*check) error
	// ble says that its radios have a controller, as those of a BLE link do.
	ble   bool
	notes []entryNote
}

var deviceKeys = []string{"device", "device_controller", "device_at", "device_path"}

var kinds = map[Kind]kindRules{Link: {keys: []string{
	"protocol", "short_intervals", "profile", "period", "central", "peripheral", "interval", "offset", "drift_ppm",
	"packets", "phy", "payload", "encrypted", "ifs", "channels", "channel_map", "avoid_wifi", "algorithm", "hop", "first_channel", "access_address", "counter",
	"central_at", "peripheral_at", "central_path", "peripheral_path", "peripheral_within_m", "sync", "supervision_timeout", "latency",
	"uplink", "downlink", "data_length", "mtu", "max_packets_per_event", "central_controller", "peripheral_controller",
	"event_length", "no_event_extension", "spacing", "background_loss", "platform",
}}}

// allKinds returns all kinds, led by [Link].
func allKinds() []Kind {
	all := []Kind{Link}
	for _, name := range slices.Sorted(maps.Keys(activity.Kinds)) {
		all = append(all, Kind(name))
	}
	return all
}

// rules returns those of a link for a kind that has none of its own.
func (k Kind) rules() kindRules {
	if rules, own := kinds[k]; own {
		return rules
	}
	return kinds[Link]
}

// takes reports whether a key of a network, as a scenario file spells it, applies to the kind.
func (k Kind) takes(key string) bool {
	return slices.Contains(k.rules().keys, key) || !isKeyOfKinds(key)
}

func isKeyOfKinds(key string) bool {
	for _, rules := range kinds {
		if slices.Contains(rules.keys, key) {
			return true
		}
	}
	return key == "preset" || slices.Contains(deviceKeys, key)
}

func (c *check) kind() error {
	switch {
	case c.Kind == "" || c.Kind == Link:
	case activity.Kinds[string(c.Kind)] != nil:
		c.entry.Kind = string(c.Kind)
	default:
		return c.bad("kind", "%q is not a kind: use %s", string(c.Kind), orList(allKinds()))
	}
	return c.foreignKeys()
}

// otherKind checks a network that is no link.
func (c *check) otherKind(rules kindRules) error {
	e := c.entry
	e.Bluetooth, e.OneDevice = rules.ble, slices.Contains(rules.keys, "device") && !slices.Contains(rules.keys, "peripheral")
	if e.OneDevice { // it takes the central's side
		c.CentralAt, c.CentralPath, c.CentralController, e.DeviceNames[model.Central] = c.DeviceAt, c.DevicePath, c.DeviceController, c.Device
	}
	if err := cmp.Or(c.controllers(), c.loss()); err != nil {
		return err
	}
	if err := c.run(rules.steps...); err != nil {
		return err
	}
	// What the kind does without gets a value that harms nothing.
	if e.NoInterval = e.Shortest == 0; e.NoInterval {
		e.Shortest, e.Longest, e.Step, e.Intervals, e.Offset = tick.Second, tick.Second, 1, 1, new(int64)
	}
	if e.NoTrain = e.Train == nil; e.NoTrain {
		e.Train = noTrain
	}
	if e.NoHopping = e.NoHopping || e.Channels == nil; e.NoHopping {
		e.Channels, e.Hop, e.FirstChannel = cmp.Or(e.Channels, noChannels), Int(0), Int(0)
	}
	return c.places()
}

var noTrain, noChannels = model.NewTrain([]int64{1}, 0), model.NewChannelMap(37, nil)

// presetAmong returns the preset that the network names, in any case and with any separators, or "" if it names none.
func (c *check) presetAmong(presets []Preset) (Preset, error) {
	plain := strings.NewReplacer("-", "_", " ", "_").Replace(strings.ToLower(string(c.Preset)))
	if plain == "" || slices.Contains(presets, Preset(plain)) {
		return Preset(plain), nil
	}
	if nearest, near := suggest.Nearest(plain, wordsOf(presets)); near {
		return "", c.bad("preset", "%q is not a preset of the kind %s: did you mean %s?", string(c.Preset), c.Kind, nearest)
	}
	return "", c.bad("preset", "%q is not a preset of the kind %s: use %s", string(c.Preset), c.Kind, orList(presets))
}

func wordsOf[Word ~string](list []Word) []string {
	words := make([]string, len(list))
	for i, w := range list {
		words[i] = string(w)
	}
	return words
}

func orList[Word ~string](list []Word) string {
	words := wordsOf(list)
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return strings.Join(words, "")
}
