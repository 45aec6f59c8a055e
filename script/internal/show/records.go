package show

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
	"github.com/hopskip-sim/hopskip/engine/private/label"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// This file lays out those of the product's structs that have no form of their own. It knows
// no list of types or fields: a field's unit comes from its name or its type's, by label.Unit.

var module = strings.TrimSuffix(reflect.TypeFor[engine.Time]().PkgPath(), "engine")

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// isProduct reports whether t is one of the product's types, or a pointer to one, or a slice or a map of them.
func isProduct(t reflect.Type) bool {
	if t.Name() == "" && slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}, t.Kind()) {
		return isProduct(t.Elem())
	}
	return strings.HasPrefix(t.PkgPath(), module+"engine") || strings.HasPrefix(t.PkgPath(), module+"export")
}

// isRecord reports whether t is, or points to, a struct of the product's that has fields to show.
func isRecord(t reflect.Type) bool {
	t = pointee(t)
	return t.Kind() == reflect.Struct && isProduct(t) && slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported)
}

// A part is a field of a struct, or an entry of a map.
type part struct {
	name, unit string
	value      reflect.Value
}

// partsOf lists a struct's exported fields, with those of the structs that it embeds. A number
// whose name gives no unit has that of the struct, as the Mean of a LossRate has.
func partsOf(v reflect.Value, unit string) (parts []part) {
	for _, f := range reflect.VisibleFields(v.Type()) {
		value, err := v.FieldByIndexErr(f.Index)
		if err != nil || !f.IsExported() || f.Anonymous && isRecord(f.Type) {
			continue
		}
		p := part{f.Name, label.Unit(f.Name), value}
		if value.CanFloat() {
			p.unit = cmp.Or(p.unit, unit)
		}
		if f.Name == "Share" { // Its neighbours are the ends of its confidence interval.
			unit = p.unit
		}
		parts = append(parts, p)
	}
	return slices.Concat(parts, quantilesOf(v, unit), measuresOf(v, parts))
}

// measuresOf returns the figures of a result or a summary that are not among its fields. Each is named by the call that gives it.
func measuresOf(v reflect.Value, fields []part) (parts []part) {
	add := func(method string, m engine.Measure, value reflect.Value) {
		parts = append(parts, part{fmt.Sprintf("%s(%q)", method, m.Name()), label.Unit(m.Name()), value})
	}
	addFigures := func(n *engine.NetworkResult) {
		for _, f := range inner.Engine.AppendFigures(n, nil) {
			if !inner.Engine.HasField(f.Measure) {
				add("Value", f.Measure, reflect.ValueOf(figure(f.Value)))
			}
		}
	}
	switch x := pointerTo(v).Interface().(type) {
	case *engine.NetworkResult:
		addFigures(x)
	case *study.Row:
		addFigures(&x.NetworkResult)
	case *study.Summary:
		for _, m := range engine.Measures() {
			d := reflect.ValueOf(x.Of(m))
			if x.Of(m).Count > 0 && !slices.ContainsFunc(fields, func(p part) bool { return p.value.Type() == d.Type() && p.value.Equal(d) }) {
				add("Distribution", m, d)
			}
		}
	}
	return parts
}

// A figure is a number that is known to apply, so it is shown even if it is 0.
type figure float64

// entriesOf lists the elements of a slice, or those of a map in the order of their keys.
func entriesOf(v reflect.Value, most int) (parts []part) {
	for key, value := range v.Seq2() {
		if v.Kind() != reflect.Map && len(parts) == most {
			break
		}
		name := fmt.Sprint(key)
		parts = append(parts, part{name, label.Unit(name), value})
	}
	if v.Kind() == reflect.Map {
		slices.SortFunc(parts, func(a, b part) int { return strings.Compare(a.name, b.name) })
	}
	return parts[:min(len(parts), most)]
}

// blank reports whether a part tells a reader nothing. A rate of 0 tells much.
func (p part) blank() bool {
	switch v := p.value; {
	case v.CanFloat():
		return math.IsNaN(v.Float()) || v.IsZero() && p.unit != percent && v.Type() != reflect.TypeFor[figure]()
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Map:
		return v.Len() == 0
	case v.Kind() == reflect.Struct && isRecord(v.Type()):
		return v.IsZero() || !slices.ContainsFunc(partsOf(v, p.unit), func(inner part) bool { return !inner.blank() })
	}
	return p.value.IsZero()
}

const blanksLeftOut = "Fields that are zero or not set are left out."

// record shows a struct with a line for each field. Its distributions share a further table, and a list of structs has its own.
func record(v reflect.Value) Value {
	t := table.Table{Title: v.Type().String(), Columns: []table.Column{{Name: "Field"}, {Name: "Value"}}}
	var lists []table.Table
	var distributions []part
	for _, p := range partsOf(v, "") {
		switch kind := p.value.Kind(); {
		case p.blank():
			t.Notes = []string{blanksLeftOut}
		case kind == reflect.Struct && quantilesOf(p.value, "") != nil:
			distributions = append(distributions, p)
		case kind == reflect.Slice && isRecord(p.value.Type().Elem()):
			list := records(p.value)
			list.Title = p.name
			lists = append(lists, list)
		case kind == reflect.Map:
			for _, entry := range entriesOf(p.value, maxRows) {
				t.Rows = append(t.Rows, []string{p.name + "[" + entry.name + "]", cell(entry.value, cmp.Or(entry.unit, p.unit))})
			}
		default:
			t.Rows = append(t.Rows, []string{p.name, cell(p.value, p.unit)})
		}
	}
	if distributions != nil {
		lists = slices.Insert(lists, 0, grid("Field", distributions))
	}
	if t.Rows == nil {
		t.Columns = nil
	}
	shown := Table(t)
	for _, list := range lists {
		shown.Text += "\n"
		shown = Join(shown, Table(list))
	}
	return shown
}

// records shows a slice or a map of structs.
func records(v reflect.Value) table.Table {
	if v.Len() == 0 {
		return table.Table{Notes: []string{"An empty " + v.Type().String() + "."}}
	}
	heading := ""
	if v.Kind() == reflect.Map {
		heading = "Key"
	}
	t := grid(heading, entriesOf(v, maxRows))
	t.Notes = append(noteOnLength(v.Len()), t.Notes...)
	return t
}

// grid has a row for each struct, and a column for each field that some row sets. With a heading, the first column has the rows' names.
func grid(heading string, entries []part) (t table.Table) {
	var rows []map[string]part
	var names []string
	for _, entry := range entries {
		var parts []part
		if heading != "" {
			parts = []part{{name: heading + " ", value: reflect.ValueOf(entry.name)}} // The space keeps it apart from any field.
		}
		if row := reflect.Indirect(entry.value); row.IsValid() {
			parts = append(parts, partsOf(row, entry.unit)...)
		}
		row := map[string]part{}
		for _, p := range parts {
			for _, p := range p.columns() {
				if row[p.name] = p; !slices.Contains(names, p.name) {
					names = append(names, p.name)
				}
			}
		}
		rows = append(rows, row)
	}
	t.Rows = make([][]string, len(rows))
	for _, name := range names {
		first := slices.IndexFunc(rows, func(row map[string]part) bool { return row[name].value.IsValid() && !row[name].blank() })
		if first < 0 {
			t.Notes = []string{"Fields that are zero or not set in every row are left out."}
			continue
		}
		t.Columns = append(t.Columns, table.Column{Name: strings.TrimSpace(name), Numeric: isNumber(rows[first][name].value)})
		for i, row := range rows {
			t.Rows[i] = append(t.Rows[i], cell(row[name].value, row[name].unit))
		}
	}
	return t
}

// mainFields are those that can stand for their whole struct, where a row has no room for more.
var mainFields = []string{"Mean", "Share", "Labels"}

// columns returns what stands for a part in a row: itself, its main field, or the entries of a map.
func (p part) columns() (list []part) {
	if p.value.Kind() == reflect.Map {
		for _, entry := range entriesOf(p.value, maxRows) {
			list = append(list, part{p.name + "[" + entry.name + "]", cmp.Or(entry.unit, p.unit), entry.value}.columns()...)
		}
		return list
	}
	if p.value.Kind() == reflect.Struct && isRecord(p.value.Type()) {
		for _, inner := range partsOf(p.value, p.unit) {
			if slices.Contains(mainFields, inner.name) {
				if inner.name = p.name + "." + inner.name; p.blank() {
					inner.value = reflect.Value{}
				}
				return []part{inner}
			}
		}
	}
	return []part{p}
}

func isNumber(v reflect.Value) bool {
	v = reflect.Indirect(v)
	return v.CanInt() || v.CanUint() || v.CanFloat() || v.IsValid() && v.Type() == reflect.TypeFor[engine.Time]()
}
