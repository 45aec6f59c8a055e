// Package show turns a Go value into the forms in which a front can display it.
package show

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"html"
	"io"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/table"
	"github.com/hopskip-sim/hopskip/engine/tasks"
	"github.com/hopskip-sim/hopskip/export/chart"
)

// A slip such as ending a cell with a million results must not flood a notebook.
const (
	maxRows = 200
	maxText = 64 << 10
)

// Value is one value in every form that it has.
type Value struct {
	Text, HTML, Markdown string
	Chart                *chart.Chart
}

// Of returns the forms of a value whose type is compiled.
func Of(x any) Value {
	v := reflect.ValueOf(x)
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return Text("<nil>")
	}
	if own, ok := ownForm(pointerTo(v).Interface()); ok {
		return own
	}
	switch t := v.Type(); {
	case isProduct(t) && pointee(t).Kind() == reflect.Struct:
		return record(reflect.Indirect(v))
	case (t.Kind() == reflect.Slice || t.Kind() == reflect.Array || t.Kind() == reflect.Map) && isRecord(t.Elem()):
		return Table(records(v))
	case t.Kind() == reflect.Slice && !isProduct(t) && len(columns(t.Elem())) > 0:
		return Rows(v, columns(t.Elem()), func(_ int, v reflect.Value) any { return v })
	case t.Kind() == reflect.Func:
		return Text(t.String())
	case t.Kind() == reflect.Pointer && t.Elem().Kind() <= reflect.Complex128:
		return Text("&" + Of(v.Elem().Interface()).Text)
	case isProduct(t):
		return Text(cell(v, ""))
	}
	return Text(fmt.Sprintf("%+v", x))
}

// ownForm returns the form that a value's type gives it, if there is one. It takes a pointer, which has all the methods.
func ownForm(pointer any) (_ Value, ok bool) {
	defer func() { _ = recover() }() // A value that was put together by hand may lack what its form needs.
	switch x := pointer.(type) {
	case *chart.Chart:
		if x.JSON() == "" {
			return Text("An empty chart."), true
		}
		return Value{Text: x.String(), Chart: x}, true
	case *engine.Scenario:
		text, err := scenario.Marshal(*x, scenario.YAML)
		return yamlText(text), err == nil
	case *tasks.Set:
		return yamlText(scenario.MarshalTasks(*x)), true
	case *table.Table:
		return Table(*x), true
	case interface{ Brief() table.Table }:
		return Table(x.Brief()), true
	case interface{ Table() table.Table }:
		return Table(x.Table()), true
	case error:
		return Text(x.Error()), true
	case fmt.Stringer:
		return Text(x.String()), true
	}
	return Value{}, false
}

// yamlText leaves out the dash that a file writes before an empty list.
func yamlText(text []byte) Value { return Text(strings.TrimRight(string(text), "\n -")) }

// pointerTo returns v if it is a pointer, and otherwise the address of a copy.
func pointerTo(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Pointer {
		return v
	}
	p := reflect.New(v.Type())
	p.Elem().Set(v)
	return p
}

// Text returns text as a value, cut short if it is very long.
func Text(text string) Value {
	if len(text) > maxText {
		text = fmt.Sprintf("%s… (%s more bytes; print it to see them all)", strings.ToValidUTF8(text[:maxText], ""), table.Count(int64(len(text)-maxText)))
	}
	return Value{Text: text}
}

// Table returns a table as a value.
func Table(t table.Table) Value { return Value{Text: t.String(), HTML: t.HTML()} }

// columns lists the fields of a struct that are the user's to see.
func columns(t reflect.Type) (fields []reflect.StructField) {
	if t = pointee(t); t.Kind() != reflect.Struct {
		return nil
	}
	for f := range t.Fields() {
		if f.IsExported() || f.PkgPath == "main" {
			fields = append(fields, f)
		}
	}
	return fields
}

// Rows makes a table of a slice of structs or of pointers to them. The function
// operand turns a field, or what it points to, into an operand for fmt.
func Rows(rows reflect.Value, fields []reflect.StructField, operand func(column int, v reflect.Value) any) Value {
	var t table.Table
	for _, f := range fields {
		zero := reflect.Zero(f.Type)
		if f.Type.Kind() == reflect.Pointer {
			zero = reflect.Zero(f.Type.Elem())
		}
		t.Columns = append(t.Columns, table.Column{Name: f.Name, Numeric: zero.CanInt() || zero.CanUint() || zero.CanFloat()})
	}
	for i := range min(rows.Len(), maxRows) {
		cells := make([]string, len(fields))
		if row := reflect.Indirect(rows.Index(i)); row.IsValid() {
			for j, f := range fields {
				v := row.FieldByIndex(f.Index)
				if v.Kind() == reflect.Pointer && v.Elem().Kind() != reflect.Struct {
					v = v.Elem()
				}
				if v.IsValid() {
					cells[j] = operandText(operand(j, v))
				}
			}
		}
		t.Rows = append(t.Rows, cells)
	}
	t.Notes = noteOnLength(rows.Len())
	return Table(t)
}

// operandText writes a value of the product's so that it reads well, and any other as fmt does.
func operandText(x any) string {
	v, ok := x.(reflect.Value)
	if !ok {
		v = reflect.ValueOf(x)
	}
	if v.IsValid() && v.CanInterface() && isProduct(v.Type()) {
		return cell(v, "")
	}
	return fmt.Sprint(x)
}

func noteOnLength(rows int) []string {
	if rows <= maxRows {
		return nil
	}
	return []string{fmt.Sprintf("The first %d of %s rows.", maxRows, table.Count(int64(rows)))}
}

// Print writes the value as text. A chart is saved in the working directory.
func (v Value) Print(w io.Writer) error {
	if v.Chart != nil {
		path, err := SaveChart(v.Chart, ".")
		if err != nil {
			return err
		}
		v.Text = "Chart saved to " + path
	}
	_, err := fmt.Fprintln(w, v.Text)
	return err
}

// Join shows two values as one, for a call that has several results.
func Join(a, b Value) Value {
	if a.HTML+b.HTML == "" && !strings.Contains(a.Text+b.Text, "\n") {
		return Value{Text: a.Text + " " + b.Text, Chart: cmp.Or(a.Chart, b.Chart)}
	}
	page := func(v Value) string { return cmp.Or(v.HTML, "<pre>"+html.EscapeString(v.Text)+"</pre>") }
	return Value{Text: a.Text + "\n" + b.Text, HTML: page(a) + page(b), Chart: cmp.Or(a.Chart, b.Chart)}
}

// SaveChart writes a chart as a page in dir, and returns its path. The name
// comes from the title and the content, so the same chart is saved once, and a
// different one replaces nothing.
func SaveChart(c *chart.Chart, dir string) (string, error) {
	words := strings.FieldsFunc(strings.ToLower(c.Title()), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	name := strings.Join(append([]string{"chart"}, words...), "-")
	sum := sha256.Sum256([]byte(c.JSON()))
	path := filepath.Join(dir, fmt.Sprintf("%s-%x.html", strings.TrimRight(name[:min(len(name), 48)], "-"), sum[:4]))
	return path, c.Save(path)
}
