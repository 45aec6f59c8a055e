package rt

import (
	"fmt"
	"reflect"

	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// Show returns the forms in which x can be displayed.
func Show(x any) show.Value {
	b, ok := unbox(printable(x))
	if !ok {
		return show.Of(x)
	}
	v := reflect.ValueOf(b.v)
	if b.t.has("Table", "func() table.Table") && (v.Kind() != reflect.Pointer || !v.IsNil()) {
		return show.Table(b.Table())
	}
	if v.Kind() == reflect.Slice && !b.t.has("String", "func() string") {
		row := b.t.Elem
		if row.Go.Kind() == reflect.Pointer && row.Elem != nil {
			row = row.Elem
		}
		if !row.Boxed && row.Go.Kind() == reflect.Struct {
			return show.Of(b.v)
		}
		if len(row.Fields) > 0 {
			return showRows(row, v)
		}
	}
	return show.Text(fmt.Sprintf("%+v", x))
}

func showRows(row *Type, rows reflect.Value) show.Value {
	var fields []reflect.StructField
	for i, f := range row.Fields {
		fields = append(fields, reflect.StructField{Name: f.Name, Type: f.Type.Go, Index: []int{i}})
	}
	return show.Rows(rows, fields, func(column int, v reflect.Value) any {
		f := row.Fields[column]
		t := f.Type
		if v.Type() != t.Go { // It is what the field points to.
			t = t.Elem
		}
		if !f.Exported || t == nil {
			return unexported{t, v}
		}
		return t.Wrap(v)
	})
}

// unexported prints a field without its methods, which is all that package
// display can do in a compiled program.
type unexported struct {
	t *Type
	v reflect.Value
}

func (u unexported) Format(s fmt.State, verb rune) {
	if u.t == nil {
		fmt.Fprint(s, u.v)
		return
	}
	printer{State: s, verb: verb, format: "%v"}.value(u.t, u.v, false, false)
}
