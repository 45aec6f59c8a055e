// Package fingerprint writes a scenario as the text whose hash identifies a stored study.
//
// The text is a stored format. It is the JSON that version 0.1.0 made of its fields, followed in each struct by
// the newer fields that are set, in the order of their names. So a new field needs no entry here, and changes
// the fingerprint only of the scenarios that use it. A field must never be renamed.
package fingerprint

import (
	"cmp"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// released lists the fields of version 0.1.0, which are always written. Never change it.
var released = map[string]string{
	"Scenario": "Networks Duration Seed Radio Room Policy",
	"Network": "Name Count Protocol ShortIntervals Profile PeriodCounts Interval IntervalMax Offset Drift Packets PHY PayloadBytes Encrypted IFS " +
		"Channels ChannelMap Algorithm Hop FirstChannel AccessAddress Counter CentralAt PeripheralAt CentralPath PeripheralPath " +
		"PeripheralWithin TxPowerDBm Sync Central Peripheral SupervisionTimeout Latency Choose",
	"Radio":    "PathLossExponent CaptureDB SummedInterference AdjacentChannels",
	"Room":     "Width Depth",
	"Point":    "X Y Z",
	"Waypoint": "Time At",
	"Choice":   "Interval Offset",
}

// inFormat1 holds the newer fields to which a file of format 1 gives another value than zero. That value
// is the one that is left out, so that a scenario that is read from a stored study has the study's fingerprint.
var inFormat1 = map[string]string{"Scenario.Controller": "none"}

// Append adds the line for a scenario to text.
func Append[Scenario any](text []byte, s Scenario) ([]byte, error) {
	e := encoder{text: text}
	e.value(reflect.ValueOf(s))
	return append(e.text, '\n'), e.err
}

type encoder struct {
	text []byte
	err  error
}

func (e *encoder) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case (kind == reflect.Pointer || kind == reflect.Slice) && v.IsNil():
		e.text = append(e.text, "null"...)
	case kind == reflect.Pointer:
		e.value(v.Elem())
	case kind == reflect.Slice || kind == reflect.Array:
		e.text = append(e.text, '[')
		for i := range v.Len() {
			e.comma()
			e.value(v.Index(i))
		}
		e.text = append(e.text, ']')
	case kind == reflect.Struct && (!v.CanInterface() || !v.Type().Implements(reflect.TypeFor[encoding.TextMarshaler]())):
		e.text = append(e.text, '{')
		for _, f := range fieldsOf(v.Type()) {
			if value := v.Field(f.index); f.isWritten(value) {
				e.comma()
				e.text = append(e.text, f.key...)
				e.value(value)
			}
		}
		e.text = append(e.text, '}')
	case v.CanInterface():
		text, err := json.Marshal(v.Interface())
		e.text, e.err = append(e.text, text...), cmp.Or(e.err, err)
	default: // not exported
		e.text = fmt.Appendf(e.text, "%#v", v)
	}
}

func (e *encoder) comma() {
	if last := e.text[len(e.text)-1]; last != '[' && last != '{' {
		e.text = append(e.text, ',')
	}
}

type field struct {
	key       string // as in JSON, with its colon
	index     int
	place     int // among the released fields; the newer ones share the place after them
	released  bool
	inFormat1 string
}

func (f field) isWritten(v reflect.Value) bool {
	if f.inFormat1 != "" {
		return v.String() != f.inFormat1
	}
	return f.released || !v.IsZero()
}

var fieldsByType sync.Map

// fieldsOf returns the fields of a struct in the order in which they are written.
func fieldsOf(t reflect.Type) []field {
	if known, ok := fieldsByType.Load(t); ok {
		return known.([]field)
	}
	names, fields := strings.Fields(released[t.Name()]), make([]field, t.NumField())
	for i := range fields {
		name := t.Field(i).Name
		fields[i] = field{key: `"` + name + `":`, index: i, place: len(names), inFormat1: inFormat1[t.Name()+"."+name]}
		if place := slices.Index(names, name); place >= 0 {
			fields[i].place, fields[i].released = place, true
		}
	}
	slices.SortFunc(fields, func(a, b field) int { return cmp.Or(a.place-b.place, strings.Compare(a.key, b.key)) })
	fieldsByType.Store(t, fields)
	return fields
}
