package scenario

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/suggest"
)

// This file makes a key for each type of value, given its name and a function that points to its field.

var (
	// "m" and "min" are left out: "interval_min" is not in minutes.
	timeUnits     = []string{"ms", "us", "ns", "s", "msec", "usec", "sec", "milliseconds", "microseconds", "seconds"}
	longTimeUnits = slices.Concat([]string{"h", "min", "m", "d", "minutes", "hours", "days"}, timeUnits)
	rateUnits     = slices.Concat(timeUnits, []string{"hz", "khz"})
	periodUnits   = slices.Concat([]string{"counts", "ticks"}, rateUnits)
	byteUnits     = []string{"bytes", "byte", "b", "octets"}
	shareUnits    = []string{"share", "percent", "%", "pct"}
	metres        = []string{"m", "metres", "meters"}
)

// fieldKey makes a key for a field whose zero value means "not set".
func fieldKey[T comparable](name string, units []string, sweep sweepType, read func(value) (T, error), node func(T) *yaml.Node, field func(target) *T) *key {
	return &key{
		name: name, units: units, sweep: sweep,
		read: func(t target, v value) (err error) {
			*field(t), err = read(v)
			return err
		},
		write: func(t target) *yaml.Node {
			var zero T
			if *field(t) == zero {
				return nil
			}
			return node(*field(t))
		},
	}
}

// pointerKey makes a key for a field in which nil means "not set".
func pointerKey[T any](name string, units []string, sweep sweepType, read func(value) (T, error), node func(T) *yaml.Node, field func(target) **T) *key {
	readNew := func(v value) (*T, error) {
		x, err := read(v)
		return &x, err
	}
	return fieldKey(name, units, sweep, readNew, func(x *T) *yaml.Node { return node(*x) }, field)
}

// In some fields the engine takes 0 for "not set", so a 0 in a file would silently become the default.
const mayBeZero, notZero = true, false

func refusingZero[T int | float64](read func(value) (T, error), advice string) func(value) (T, error) {
	return func(v value) (T, error) {
		x, err := read(v)
		if err == nil && x == 0 {
			err = v.bad("%s", advice)
		}
		return x, err
	}
}

func wholeKey(name string, units []string, zero bool, field func(target) *int) *key {
	read := value.whole
	if !zero {
		read = refusingZero(read, "must be at least 1, or left out")
	}
	return fieldKey(name, units, wholes, read, wholeNode, field)
}

func optionalKey(name string, field func(target) **int) *key {
	return pointerKey(name, nil, wholes, value.whole, wholeNode, field)
}

func decimalKey(name string, units []string, zero bool, field func(target) *float64) *key {
	read := value.decimal
	if !zero {
		read = refusingZero(read, "must be above 0, or left out")
	}
	return fieldKey(name, units, decimals, read, decimalNode, field)
}

func countKey(limit string, field func(target) *int) *key {
	k := wholeKey("count", nil, notZero, field)
	k.limit = limit
	return k
}

func timeKey(name string, units []string, field func(target) *engine.Time) *key {
	return fieldKey(name, units, times, value.time, timeNode, field)
}

// rangeKey takes a time or a range of times. Its ends can also be given apart, as NAME_min and NAME_max.
func rangeKey(name string, units []string, fields func(target) (low, high *engine.Time)) *key {
	return &key{
		name: name, units: units, sweep: times, isRange: true,
		read: func(t target, v value) (err error) {
			low, high := fields(t)
			*low, *high, err = v.timeRange()
			return err
		},
		write: func(t target) *yaml.Node {
			low, high := fields(t)
			return when(!low.IsZero() || !high.IsZero(), rangeNode(*low, *high))
		},
	}
}

func switchKey(name string, field func(target) *bool) *key {
	return fieldKey(name, nil, labels, value.yesOrNo, func(bool) *yaml.Node { return literalNode("true") }, field)
}

// optionalSwitchKey is for a switch whose default may be either.
func optionalSwitchKey(name string, field func(target) **bool) *key {
	return pointerKey(name, nil, labels, value.yesOrNo, func(on bool) *yaml.Node { return literalNode(strconv.FormatBool(on)) }, field)
}

func nameKey(name string, field func(target) *string) *key {
	k := fieldKey(name, nil, unswept, value.name, nameNode, field)
	k.isName = true
	return k
}

func seedKey(field func(target) *uint64) *key {
	return fieldKey("seed", nil, unswept, value.seed, seedNode, field)
}

func seedNode(seed uint64) *yaml.Node { return literalNode(strconv.FormatUint(seed, 10)) }

func driftKey(field func(target) *engine.Drift) *key {
	return fieldKey("drift_ppm", []string{"ppm"}, decimals, value.drift, driftNode, field)
}

func pointKey(name string, field func(target) **engine.Point) *key {
	return pointerKey(name, metres, labels, value.point, pointNode, field)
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

// perPacketKey takes a value for each packet of an event.
func perPacketKey[T any](name string, units []string, commas commaRole, read func(value) (T, error), node func(T) *yaml.Node, field func(target) *[]T) *key {
	return &key{
		name: name, units: units, sweep: labels, isList: true, commas: commas,
		read: func(t target, v value) error {
			items, err := v.list(commas)
			if len(items) > engine.MaxPackets {
				return v.bad("an event can have up to 10,000 packets, not %d", len(items))
			}
			list := make([]T, len(items))
			for i := 0; i < len(items) && err == nil; i++ {
				list[i], err = read(items[i])
			}
			*field(t) = list
			return err
		},
		write: func(t target) *yaml.Node { return listNode(*field(t), node) },
	}
}

// A choice is a word that a key takes, with the squashed ways to spell it.
type choice[Word ~string] struct {
	word      Word
	spellings []string
}

func word[Word ~string](w Word, spellings ...string) choice[Word] {
	c := choice[Word]{w, []string{squash(string(w))}}
	for _, s := range spellings {
		c.spellings = append(c.spellings, squash(s))
	}
	return c
}

func wordKey[Word ~string](name string, field func(target) *Word, choices ...choice[Word]) *key {
	read := func(v value) (Word, error) { return oneOf(v, choices...) }
	k := fieldKey(name, nil, labels, read, func(w Word) *yaml.Node { return wordNode(string(w)) }, field)
	for _, c := range choices {
		k.choices = append(k.choices, string(c.word))
	}
	return k
}

// oneOf returns the choice that a value spells, whatever its case and spacing.
func oneOf[Word ~string](v value, choices ...choice[Word]) (Word, error) {
	text, err := v.text()
	if err != nil {
		return "", err
	}
	if i := slices.IndexFunc(choices, func(c choice[Word]) bool { return string(c.word) == text }); i >= 0 {
		return choices[i].word, nil
	}
	var names []string
	letters := squash(constantPrefix().ReplaceAllString(text, ""))
	for _, c := range choices {
		if slices.Contains(c.spellings, letters) {
			return c.word, nil
		}
		names = append(names, string(c.word))
	}
	if nearest, near := suggest.Nearest(text, names); near && len(text) > 3 {
		return "", v.bad("%s is not known: did you mean %s?", quote(text), nearest)
	}
	return "", v.bad("%s is not known: use %s", quote(text), orList(names))
}

func orList(choices []string) string {
	last := len(choices) - 1
	if last <= 0 {
		return strings.Join(choices, "")
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}
