package scenario

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
)

// A target is what a key is read into. Network is nil for a key of the scenario.
type target struct {
	*engine.Scenario
	*engine.Network
}

// A key is one field of a scenario as files spell it, in every format and in sweeps.
type key struct {
	name  string   // as in an [engine.InputError]
	kind  kind     // of the values that a sweep gives it
	units []string // that a heading or a value may name, the usual one first

	read  func(target, value) error
	write func(target) *yaml.Node // nil when the field is not set
}

type kind int

const (
	unswept kind = iota
	times
	wholes
	decimals
	labels // words and lists
)

var (
	// "m" and "min" are left out: "interval_min" is not in minutes.
	timeUnits     = []string{"ms", "us", "ns", "s", "msec", "usec", "sec", "milliseconds", "microseconds", "seconds"}
	longTimeUnits = append([]string{"h", "min", "m", "d", "minutes", "hours", "days"}, timeUnits...)
	metres        = []string{"m", "metres", "meters"}
)

var topKeys = newKeySet(
	&key{name: "format"},
	timeKey("duration", longTimeUnits, func(t target) *engine.Time { return &t.Duration }),
	&key{name: "seed", read: readSeed, write: writeSeed},
	&key{name: "room", kind: labels, units: metres, read: readRoom, write: writeRoom},
	wordKey("policy", func(t target) *engine.Policy { return &t.Policy },
		engine.FirstCome, engine.LeastRecent, engine.NearestTimeout),
	&key{name: "radio"},
	&key{name: "sweep"},
	&key{name: "networks"},
)

var radioKeys = newKeySet(
	decimalKey("radio.path_loss_exponent", nil, notZero, func(t target) *float64 { return &t.Radio.PathLossExponent }),
	&key{name: "radio.capture_db", kind: decimals, units: []string{"db"}, read: readCapture, write: writeCapture},
	switchKey("radio.summed_interference", func(t target) *bool { return &t.Radio.SummedInterference }),
	switchKey("radio.adjacent_channels", func(t target) *bool { return &t.Radio.AdjacentChannels }),
)

// networkKeys are in the order in which they are written.
var networkKeys = newKeySet(
	nameKey("name", func(t target) *string { return &t.Name }),
	wholeKey("count", nil, notZero, func(t target) *int { return &t.Count }),
	wordKey("protocol", func(t target) *engine.Protocol { return &t.Protocol }, engine.BLE, engine.ANT),
	switchKey("short_intervals", func(t target) *bool { return &t.ShortIntervals }),
	wordKey("profile", func(t target) *engine.Profile { return &t.Profile },
		engine.HeartRate, engine.SpeedAndCadence, engine.Cadence, engine.Speed, engine.FootPod, engine.Power, engine.FitnessEquipment),
	wholeKey("period", []string{"counts"}, notZero, func(t target) *int { return &t.PeriodCounts }),
	nameKey("central", func(t target) *string { return &t.Central }),
	nameKey("peripheral", func(t target) *string { return &t.Peripheral }),

	&key{name: "interval", kind: times, units: timeUnits, read: readInterval, write: writeInterval},
	timeKey("offset", timeUnits, func(t target) *engine.Time { return &t.Offset }),
	&key{name: "drift_ppm", kind: decimals, units: []string{"ppm"}, read: readDrift, write: writeDrift},

	&key{name: "packets", kind: labels, units: timeUnits, read: readPackets, write: writePackets},
	wordKey("phy", func(t target) *engine.PHY { return &t.PHY }, engine.PHY1M, engine.PHY2M, engine.PHYCodedS2, engine.PHYCodedS8),
	&key{name: "payload", kind: wholes, units: []string{"bytes", "byte", "b", "octets"}, read: readPayload, write: writePayload},
	switchKey("encrypted", func(t target) *bool { return &t.Encrypted }),
	timeKey("ifs", timeUnits, func(t target) *engine.Time { return &t.IFS }),

	wholeKey("channels", nil, notZero, func(t target) *int { return &t.Channels }),
	&key{name: "channel_map", kind: labels, read: readChannelMap, write: writeChannelMap},
	&key{name: "algorithm", kind: wholes, read: readAlgorithm, write: writeAlgorithm},
	optionalKey("hop", func(t target) **int { return &t.Hop }),
	optionalKey("first_channel", func(t target) **int { return &t.FirstChannel }),
	&key{name: "access_address", kind: labels, units: []string{"hex"}, read: readAddress, write: writeAddress},
	optionalKey("counter", func(t target) **int { return &t.Counter }),

	pointKey("central_at", func(t target) **engine.Point { return &t.CentralAt }),
	pointKey("peripheral_at", func(t target) **engine.Point { return &t.PeripheralAt }),
	pathKey("central_path", func(t target) *[]engine.Waypoint { return &t.CentralPath }),
	pathKey("peripheral_path", func(t target) *[]engine.Waypoint { return &t.PeripheralPath }),
	decimalKey("peripheral_within_m", metres, notZero, func(t target) *float64 { return (*float64)(&t.PeripheralWithin) }),
	decimalKey("tx_power_dbm", []string{"dbm"}, mayBeZero, func(t target) *float64 { return &t.TxPowerDBm }),

	timeKey("sync", timeUnits, func(t target) *engine.Time { return &t.Sync }),
	timeKey("supervision_timeout", timeUnits, func(t target) *engine.Time { return &t.SupervisionTimeout }),
	wholeKey("latency", []string{"events"}, mayBeZero, func(t target) *int { return &t.Latency }),
	&key{name: "choose", read: readChoice, write: writeChoice},
)

// bare returns the name without that of the mapping in which the key stands.
func (k *key) bare() string { return strings.TrimPrefix(k.name, "radio.") }

// stem returns the bare name without the unit in which it may end.
func (k *key) stem() string {
	if len(k.units) == 0 {
		return k.bare()
	}
	return strings.TrimSuffix(k.bare(), "_"+k.units[0])
}

func (k *key) unitList() string {
	if len(k.units) >= len(timeUnits) {
		return strings.Join(k.units[:4], ", ") + " and the like"
	}
	return k.units[0]
}

// In some fields the engine takes 0 for "not set", so a 0 in a file would silently become the default.
const mayBeZero, notZero = true, false

func timeKey(name string, units []string, field func(target) *engine.Time) *key {
	return &key{
		name: name, kind: times, units: units,
		read: func(t target, v value) (err error) {
			*field(t), err = v.time()
			return err
		},
		write: func(t target) *yaml.Node { return when(!field(t).IsZero(), wordNode(field(t).String())) },
	}
}

func wholeKey(name string, units []string, zero bool, field func(target) *int) *key {
	return &key{
		name: name, kind: wholes, units: units,
		read: func(t target, v value) (err error) {
			if *field(t), err = v.whole(); err == nil && !zero && *field(t) == 0 {
				return v.bad("must be at least 1, or left out")
			}
			return err
		},
		write: func(t target) *yaml.Node { return when(*field(t) != 0, wholeNode(*field(t))) },
	}
}

func optionalKey(name string, field func(target) **int) *key {
	return &key{
		name: name, kind: wholes,
		read: func(t target, v value) error {
			n, err := v.whole()
			*field(t) = &n
			return err
		},
		write: func(t target) *yaml.Node {
			if *field(t) == nil {
				return nil
			}
			return wholeNode(**field(t))
		},
	}
}

func decimalKey(name string, units []string, zero bool, field func(target) *float64) *key {
	return &key{
		name: name, kind: decimals, units: units,
		read: func(t target, v value) (err error) {
			if *field(t), err = v.decimal(); err == nil && !zero && *field(t) == 0 {
				return v.bad("must be above 0, or left out")
			}
			return err
		},
		write: func(t target) *yaml.Node { return when(*field(t) != 0, decimalNode(*field(t))) },
	}
}

func switchKey(name string, field func(target) *bool) *key {
	return &key{
		name: name, kind: labels,
		read: func(t target, v value) (err error) {
			*field(t), err = v.yesOrNo()
			return err
		},
		write: func(t target) *yaml.Node { return when(*field(t), literalNode("true")) },
	}
}

func nameKey(name string, field func(target) *string) *key {
	return &key{
		name: name,
		read: func(t target, v value) (err error) {
			*field(t), err = v.name()
			return err
		},
		write: func(t target) *yaml.Node { return when(*field(t) != "", nameNode(*field(t))) },
	}
}

func wordKey[Word ~string](name string, field func(target) *Word, choices ...Word) *key {
	var spelled []string
	for _, choice := range choices {
		spelled = append(spelled, string(choice))
	}
	return &key{
		name: name, kind: labels,
		read: func(t target, v value) error {
			word, err := v.oneOf(spelled)
			*field(t) = Word(word)
			return err
		},
		write: func(t target) *yaml.Node { return when(*field(t) != "", wordNode(string(*field(t)))) },
	}
}

func pointKey(name string, field func(target) **engine.Point) *key {
	return &key{
		name: name, kind: labels, units: metres,
		read: func(t target, v value) error {
			p, err := v.point()
			*field(t) = &p
			return err
		},
		write: func(t target) *yaml.Node {
			if *field(t) == nil {
				return nil
			}
			return pointNode(**field(t))
		},
	}
}

func pathKey(name string, field func(target) *[]engine.Waypoint) *key {
	return &key{
		name: name,
		read: func(t target, v value) (err error) {
			*field(t), err = v.path()
			return err
		},
		write: func(t target) *yaml.Node { return listNode(*field(t), waypointNode) },
	}
}
