package frame

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
	"github.com/hopskip-sim/hopskip/export"
	"github.com/hopskip-sim/hopskip/export/internal/layout"
	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// Read reads a Parquet or CSV file, whoever wrote it. If columns are named it reads only those,
// which is faster and takes less memory.
//
// A column of a CSV file holds numbers if every cell is one, is empty or says NA. A Parquet
// column that cannot be read, such as a nested one, is left out with a note.
func Read(path string, columns ...string) (*Frame, error) {
	r, err := store.Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	schema, unreadable, err := r.Columns()
	if err != nil {
		return nil, err
	}
	var notes []string
	if r.Lookup(keyKind) != "" {
		info, err := export.Stat(path)
		if err != nil {
			return nil, err
		}
		notes = info.Notes
	}
	if len(columns) == 0 {
		for _, name := range slices.Sorted(maps.Keys(unreadable)) {
			notes = append(notes, fmt.Sprintf("Column %s is left out: %v.", name, unreadable[name]))
		}
	} else if schema, err = choose(columns, schema, unreadable); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	}
	b := newBuilder(schema)
	if err := r.Groups(schema, b.add); err != nil {
		return nil, err
	}
	for i, c := range b.columns {
		if r.IsCSV() {
			b.columns[i] = c.tidied(r.HasDecimalComma())
		}
	}
	return b.finish(notes), nil
}

// choose returns the wanted columns of a file.
func choose(wanted []string, schema []store.Column, unreadable map[string]error) (chosen []store.Column, err error) {
	var names []string
	for _, c := range schema {
		names = append(names, c.Name)
	}
	for _, name := range wanted {
		if unreadable[name] != nil {
			return nil, fmt.Errorf("column %s: %w", name, unreadable[name])
		}
		i, err := find(name, names)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(chosen, schema[i]) {
			chosen = append(chosen, schema[i])
		}
	}
	return chosen, nil
}

// Trials runs a study, and returns a row for each trial and network of interest. The columns are those
// of the file that [export.Trials] writes. All are held in memory, at about 300 bytes a row: for a larger
// study, store that file and [Read] the columns that you need.
func Trials(ctx context.Context, s engine.Scenario, o study.Options) (*Frame, error) {
	return throughFile(func(path string) error {
		_, err := export.Trials(ctx, path, s, o)
		return err
	})
}

// Summaries returns a row for each point and network of a study, with the columns that [export.Summaries] writes.
func Summaries(r *study.Result) (*Frame, error) {
	return throughFile(func(path string) error { return export.Summaries(path, r) })
}

// Result returns a row for each network of one run of a scenario, with the columns that [export.Result] writes.
func Result(s engine.Scenario, r *engine.Result) (*Frame, error) {
	return throughFile(func(path string) error { return export.Result(path, s, r) })
}

// throughFile reads what write stores in a temporary file. So a frame has just the columns that a stored file has.
func throughFile(write func(path string) error) (*Frame, error) {
	folder, err := os.MkdirTemp("", "hopskip-frame-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // the frame is whole without it
	path := filepath.Join(folder, "frame.parquet")
	if err := write(path); err != nil {
		return nil, err
	}
	return Read(path)
}

// Of returns a row for each element of a slice of structs. Fields become columns by the rules of [export.Write].
func Of(rows any) (*Frame, error) {
	slice := reflect.ValueOf(rows)
	if slice.Kind() != reflect.Slice {
		return nil, fmt.Errorf("the rows of a frame must be a slice of structs, not %T", rows)
	}
	l, err := layout.Of(slice.Type().Elem())
	if err != nil {
		return nil, err
	}
	vectors := store.NewVectors(l.Columns)
	for i := range slice.Len() {
		if err := l.Put(vectors, slice.Index(i)); err != nil {
			return nil, fmt.Errorf("row %d: %w", i, err)
		}
	}
	b := newBuilder(l.Columns)
	if err := b.add(vectors, slice.Len()); err != nil {
		return nil, err
	}
	return b.finish(nil), nil
}

// A builder gathers the columns of a frame, a group of rows at a time.
type builder struct {
	columns []*column
	rows    int
}

func newBuilder(schema []store.Column) *builder {
	b := new(builder)
	for _, c := range schema {
		b.columns = append(b.columns, &column{Column: c})
	}
	return b
}

func (b *builder) add(vectors []store.Vector, rows int) error {
	if b.rows+rows >= math.MaxInt32 {
		return errors.New("there are more rows than the 2 billion that a frame can hold")
	}
	for i, c := range b.columns {
		if vectors[i].Empty() && !c.List {
			continue
		}
		c.reserve(b.rows + rows)
		for row := range rows {
			c.take(b.rows+row, &vectors[i])
		}
	}
	b.rows += rows
	return nil
}

func (b *builder) finish(notes []string) *Frame {
	for _, c := range b.columns {
		c.findUnit()
	}
	for _, c := range b.columns { // In a summary, drop_ci_low bounds drop_share.
		chance, _, isBound := strings.Cut(c.Name, "_ci_")
		if isBound && slices.ContainsFunc(b.columns, func(other *column) bool { return other.Name == chance+"_share" && other.unit == percent }) {
			c.unit = percent
		}
	}
	return &Frame{columns: b.columns, rows: firstRows(b.rows), notes: notes}
}

// keyKind is in the metadata of every Parquet file that hopskip writes.
const keyKind = "hopskip.kind"

// Save writes the frame as Parquet or CSV, as the path's extension says, by the conventions of
// package export. Only Parquet keeps the notes. The file appears whole or not at all.
func (f *Frame) Save(path string) error {
	if len(f.columns) == 0 {
		return fmt.Errorf("cannot write %s: the frame has no columns", path)
	}
	schema := make([]store.Column, len(f.columns))
	for i, c := range f.columns {
		schema[i] = c.Column
	}
	w, err := store.Create(path, schema)
	if err != nil {
		return err
	}
	defer w.Discard()
	for rows := f.rows; len(rows) > 0; {
		batch := rows[:min(len(rows), w.Room(), 1024)]
		for i, c := range f.columns {
			for _, row := range batch {
				c.put(row, &w.Vectors[i])
			}
		}
		if err := w.Added(len(batch)); err != nil {
			return err
		}
		rows = rows[len(batch):]
	}
	return w.Commit([]store.Pair{
		{Key: keyKind, Value: string(export.KindRows)}, {Key: "hopskip.format_version", Value: "1"},
		{Key: "hopskip.version", Value: engine.Version}, {Key: "hopskip.notes", Value: strings.Join(f.notes, "\n")},
	})
}
