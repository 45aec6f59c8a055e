// Package layout maps the fields of a struct to columns.
package layout

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A Layout moves values of one struct type to and from a vector for each of its Columns.
type Layout struct {
	Columns []store.Column
	root    codec
	open    []reflect.Type // the types being laid out, to notice one that contains itself
}

// A codec moves one value, which may fill several columns. All values are addressable.
// take reports whether any of the cells was not NULL.
type codec struct {
	put  func([]store.Vector, reflect.Value) error
	take func([]store.Vector, reflect.Value) (bool, error)
}

// A place is where in the row a value is.
type place struct {
	field  string // as in Go, for errors
	column string
	inList bool
}

// Of returns the layout of a struct type, or of a pointer to one.
func Of(t reflect.Type) (*Layout, error) {
	row := t
	if t.Kind() == reflect.Pointer {
		row = t.Elem()
	}
	if _, single := scalarOf(row, ""); single || row.Kind() != reflect.Struct {
		return nil, fmt.Errorf("a row must be a struct with a field for each column, not %v", t)
	}
	l := new(Layout)
	var err error
	if l.root, err = l.codec(t, place{}); err != nil {
		return nil, err
	}
	if l.Columns == nil {
		return nil, errors.New("the struct has no field to store")
	}
	return l, nil
}

// Put adds a row to the vectors.
func (l *Layout) Put(vectors []store.Vector, row reflect.Value) error {
	return l.root.put(vectors, row)
}

// Take reads the next row from the vectors into a zero value.
func (l *Layout) Take(vectors []store.Vector, row reflect.Value) error {
	_, err := l.root.take(vectors, row)
	return err
}

func (l *Layout) codec(t reflect.Type, at place) (codec, error) {
	if s, ok := scalarOf(t, at.column); ok {
		return l.leaf(s, at), nil
	}
	why := fmt.Sprintf("a column cannot hold a %v", t)
	switch kind := t.Kind(); {
	case slices.Contains(l.open, t):
		why = "its type contains itself"
	case kind == reflect.Interface:
		why = "it is an interface, and a column needs one type"
	case (kind == reflect.Slice || kind == reflect.Array) && at.inList:
		why = "it is a list within a list"
	case kind == reflect.Slice, kind == reflect.Array, kind == reflect.Pointer, kind == reflect.Struct:
		l.open = append(l.open, t)
		defer func() { l.open = l.open[:len(l.open)-1] }()
		switch kind {
		case reflect.Pointer:
			return l.pointer(t, at)
		case reflect.Struct:
			return l.fields(t, at)
		}
		return l.list(t, at)
	}
	return codec{}, fmt.Errorf("field %s cannot be stored: %s; tag it `parquet:\"-\"` to leave it out", at.field, why)
}

func (l *Layout) leaf(s scalar, at place) codec {
	i, name := len(l.Columns), at.column+s.suffix
	l.Columns = append(l.Columns, store.Column{Name: name, Kind: s.kind, List: at.inList})
	named := func(err error) error {
		if err != nil {
			return fmt.Errorf("column %s: %w", name, err)
		}
		return nil
	}
	return codec{
		put: func(vectors []store.Vector, v reflect.Value) error { return named(s.put(&vectors[i], v)) },
		take: func(vectors []store.Vector, v reflect.Value) (bool, error) {
			if present := !vectors[i].NextIsNull(); present || v.CanFloat() {
				return present, named(s.take(&vectors[i], v))
			}
			vectors[i].NextUint()
			return false, nil
		},
	}
}

func (l *Layout) pointer(t reflect.Type, at place) (codec, error) {
	first := len(l.Columns)
	target, err := l.codec(t.Elem(), at)
	end := len(l.Columns)
	return codec{
		put: func(vectors []store.Vector, v reflect.Value) error {
			if !v.IsNil() {
				return target.put(vectors, v.Elem())
			}
			for i := first; i < end; i++ {
				vectors[i].Null()
			}
			return nil
		},
		take: func(vectors []store.Vector, v reflect.Value) (bool, error) {
			fresh := reflect.New(t.Elem())
			present, err := target.take(vectors, fresh.Elem())
			if present || at.field == "" { // a row is never nil
				v.Set(fresh)
			}
			return present, err
		},
	}, err
}

// list makes a list column of each column of the element, so a slice of structs becomes lists of equal length.
func (l *Layout) list(t reflect.Type, at place) (codec, error) {
	first := len(l.Columns)
	at.inList = true
	element, err := l.codec(t.Elem(), at)
	end := len(l.Columns)
	return codec{
		put: func(vectors []store.Vector, v reflect.Value) (err error) {
			for i := first; i < end; i++ {
				vectors[i].BeginList()
			}
			for k := 0; k < v.Len() && err == nil; k++ {
				err = element.put(vectors, v.Index(k))
			}
			for i := first; i < end; i++ {
				vectors[i].EndList()
			}
			return err
		},
		take: func(vectors []store.Vector, v reflect.Value) (present bool, err error) {
			length := 0
			for i := first; i < end; i++ {
				n, ok := vectors[i].NextList()
				if i > first && n != length {
					return false, fmt.Errorf("the lists in %s and %s differ in length", vectors[first].Name, vectors[i].Name)
				}
				length, present = n, ok
			}
			if t.Kind() == reflect.Array && present && length != t.Len() {
				return false, fmt.Errorf("column %s: a list of %d does not fit in a %v", vectors[first].Name, length, t)
			}
			if t.Kind() == reflect.Slice && length > 0 {
				v.Set(reflect.MakeSlice(t, length, length))
			}
			for k := 0; k < length && err == nil; k++ {
				_, err = element.take(vectors, v.Index(k))
			}
			return present, err
		},
	}, err
}

func (l *Layout) fields(t reflect.Type, at place) (codec, error) {
	var indices []int
	var codecs []codec
	for i := range t.NumField() {
		f := t.Field(i)
		name := writtenName(t, f)
		tag, _, _ := strings.Cut(f.Tag.Get("parquet"), ",")
		if tag == "-" || name == "_" {
			continue
		}
		inner := place{field: join(at.field, ".", name), column: join(at.column, "_", tag), inList: at.inList}
		if tag == "" && !embedded(t, f) {
			inner.column = join(at.column, "_", snakeCase(name))
		}
		c, err := l.codec(f.Type, inner)
		if err != nil {
			return codec{}, err
		}
		indices, codecs = append(indices, i), append(codecs, c)
	}
	return codec{
		put: func(vectors []store.Vector, v reflect.Value) (err error) {
			for k := 0; k < len(codecs) && err == nil; k++ {
				err = codecs[k].put(vectors, field(v, indices[k]))
			}
			return err
		},
		take: func(vectors []store.Vector, v reflect.Value) (some bool, err error) {
			for k := 0; k < len(codecs) && err == nil; k++ {
				var present bool
				present, err = codecs[k].take(vectors, field(v, indices[k]))
				some = some || present
			}
			return some, err
		},
	}, nil
}

// field returns a field that can be read and set even if it is not exported,
// so that a compiled program stores the same columns as a script.
func field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	if f.CanSet() {
		return f
	}
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}

// writtenName returns a field's name as it is in the source. The interpreter makes struct
// types without a name, and exports every field, turning rate into Xrate.
func writtenName(t reflect.Type, f reflect.StructField) string {
	rest, marked := strings.CutPrefix(f.Name, "X")
	if t.Name() == "" && marked && rest != "" && (rest[0] == '_' || rest[0] >= 'a') {
		return rest
	}
	return f.Name
}

// embedded reports whether f is a struct whose fields count as t's own. The
// interpreter does not mark these, but they are named after their type.
func embedded(t reflect.Type, f reflect.StructField) bool {
	inner := f.Type
	if inner.Kind() == reflect.Pointer {
		inner = inner.Elem()
	}
	_, single := scalarOf(inner, "")
	return !single && inner.Kind() == reflect.Struct && (f.Anonymous || t.Name() == "" && f.Name == inner.Name())
}

func join(outer, separator, inner string) string {
	if outer == "" || inner == "" {
		return outer + inner
	}
	return outer + separator + inner
}

var unitSpelling = strings.NewReplacer("KHz", "Khz", "MHz", "Mhz", "GHz", "Ghz", "DBm", "Dbm")

// snakeCase turns DriftPPM into drift_ppm, and PHYName into phy_name.
func snakeCase(name string) string {
	runes := []rune(unitSpelling.Replace(name))
	var b strings.Builder
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) && runes[i-1] != '_' {
			rest := string(runes[i+1:])
			if !unicode.IsUpper(runes[i-1]) || rest != "" && rest != "s" && unicode.IsLower(runes[i+1]) {
				b.WriteByte('_')
			}
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}
