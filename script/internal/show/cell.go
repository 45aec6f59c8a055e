package show

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/label"
	"github.com/hopskip-sim/hopskip/engine/table"
)

const (
	percent        = "%" // the unit of a share from 0 to 1
	maxElements    = 12  // of a list in one cell
	maxTimeLetters = 10  // of a time that is written exactly
)

// cell writes a value on one line, and numbers with their unit.
func cell(v reflect.Value, unit string) string {
	if !v.IsValid() {
		return ""
	}
	if v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		return cell(v.Elem(), unit)
	}
	if text, ok := ownLine(v); ok {
		return text
	}
	unit = cmp.Or(label.Unit(v.Type().Name()), unit)
	switch kind := v.Kind(); {
	case v.CanFloat() && unit == percent:
		return table.Percent(v.Float())
	case v.CanFloat() && !math.IsNaN(v.Float()):
		return strings.TrimSpace(label.Number(v.Float()) + " " + unit)
	case v.CanFloat():
		return "n/a"
	case kind == reflect.Uint32: // an access address
		return fmt.Sprintf("0x%08X", v.Uint())
	case (v.CanInt() || v.CanUint()) && unit != percent:
		return strings.TrimSpace(fmt.Sprint(v, " ", unit))
	case kind == reflect.Func && v.IsNil():
		return ""
	case kind == reflect.Func, kind == reflect.Chan:
		return v.Type().String()
	case kind == reflect.Slice, kind == reflect.Array, kind == reflect.Map:
		return list(v, unit)
	case kind == reflect.Struct:
		return fields(v, unit)
	}
	return fmt.Sprint(v)
}

// ownLine returns a value's own text, unless that is a whole table.
func ownLine(v reflect.Value) (text string, ok bool) {
	defer func() { _ = recover() }() // A zero value may have no text.
	switch x := pointerTo(v).Interface().(type) {
	case *engine.Time:
		if text = x.String(); len(text) > maxTimeLetters {
			text = x.Approx()
		}
	case interface{ Table() table.Table }:
		text = v.Type().String()
	case error:
		text = x.Error()
	case fmt.Stringer:
		text = x.String()
	default:
		return "", false
	}
	return text, !strings.Contains(text, "\n")
}

func list(v reflect.Value, unit string) string {
	if isRecord(v.Type().Elem()) && v.Kind() != reflect.Map && v.Len() > 0 {
		return fmt.Sprint(v.Len(), " × ", pointee(v.Type().Elem()))
	}
	var texts []string
	for _, entry := range entriesOf(v, maxElements) {
		text := cell(entry.value, cmp.Or(entry.unit, unit))
		if v.Kind() == reflect.Map {
			text = entry.name + ": " + text
		} else if entry.value.Kind() == reflect.Slice {
			text = "[" + text + "]"
		}
		texts = append(texts, text)
	}
	if v.Len() > maxElements {
		texts = append(texts, fmt.Sprintf("… (%s in all)", table.Count(int64(v.Len()))))
	}
	return strings.Join(texts, ", ")
}

// fields writes the fields of a struct that are set, or else what it is.
func fields(v reflect.Value, unit string) string {
	parts := partsOf(v, unit)
	if len(parts) == 0 {
		return v.Type().String()
	}
	var texts []string
	for _, p := range parts {
		if p.blank() && (len(parts) > 3 || !isNumber(p.value)) { // A place at 0, 0 is still a place.
			continue
		}
		text := cell(p.value, p.unit)
		if strings.Contains(text, ", ") {
			text = "(" + text + ")"
		}
		texts = append(texts, p.name+" "+text)
	}
	return strings.Join(texts, ", ")
}

// quantilesOf returns the median and the tail of a distribution, and nothing for another struct.
func quantilesOf(v reflect.Value, unit string) (parts []part) {
	d, ok := pointerTo(v).Interface().(interface{ Quantile(float64) float64 })
	if !ok || v.IsZero() {
		return nil
	}
	for _, q := range []float64{0.5, 0.99} {
		parts = append(parts, part{fmt.Sprintf("Quantile(%v)", q), unit, reflect.ValueOf(d.Quantile(q))})
	}
	return parts
}
