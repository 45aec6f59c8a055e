package export

import (
	"fmt"
	"reflect"

	"github.com/hopskip-sim/hopskip/export/internal/layout"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// Write stores a slice of structs, or of pointers to structs, with a row for each element.
//
// A field becomes a column whose name is the field's in snake case, or the one in its
// `parquet:"name"` tag; the tag "-" leaves it out. Nested structs are flattened, and
// slices become lists. A nil pointer, a NaN and a time that is not set become NULL.
// An [engine.Time] or a [time.Duration] is stored in milliseconds with "_ms" added to its
// name, unless that ends in one of _ns, _us, _ms, _s and _h, which then is its unit.
func Write(path string, rows any) error { return writeRows(path, rows, stamp(KindRows)) }

func writeRows(path string, rows any, metadata []store.Pair) error {
	slice := reflect.ValueOf(rows)
	if slice.Kind() != reflect.Slice {
		return fmt.Errorf("cannot write %s: the rows must be a slice of structs, not %T", path, rows)
	}
	l, err := layout.Of(slice.Type().Elem())
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	w, err := store.Create(path, l.Columns)
	if err != nil {
		return err
	}
	defer w.Discard()
	for i := range slice.Len() {
		if err := l.Put(w.Vectors, slice.Index(i)); err != nil {
			return fmt.Errorf("cannot write %s: row %d: %w", path, i, err)
		}
		if err := w.Added(1); err != nil {
			return err
		}
	}
	return w.Commit(metadata)
}

// Read fills the slice of structs that rows points to, from a file of any kind or from one
// that another tool wrote. Fields find their columns by the rules of [Write], and other columns
// are passed over. NULL becomes NaN in a float, and otherwise the field's zero value.
// After an error the slice is as it was.
func Read(path string, rows any) error {
	pointer := reflect.ValueOf(rows)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Slice {
		return fmt.Errorf("cannot read %s: the rows must be a pointer to a slice of structs, as in &rows, not %T", path, rows)
	}
	slice := reflect.New(pointer.Elem().Type()).Elem()
	l, err := layout.Of(slice.Type().Elem())
	if err != nil {
		return fmt.Errorf("cannot read %s: %w", path, err)
	}
	r, err := store.Open(path)
	if err != nil {
		return err
	}
	defer r.Close()
	if err := checkVersion(r, path); err != nil {
		return err
	}
	err = r.Groups(l.Columns, func(vectors []store.Vector, n int) error {
		first := slice.Len()
		slice.Grow(n)
		slice.SetLen(first + n)
		for i := first; i < first+n; i++ {
			if err := l.Take(vectors, slice.Index(i)); err != nil {
				return fmt.Errorf("cannot read %s: row %d: %w", path, i, err)
			}
		}
		return nil
	})
	if err == nil {
		pointer.Elem().Set(slice)
	}
	return err
}
