package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// A Reader reads one file, whoever wrote it.
type Reader struct {
	path    string
	file    *os.File
	parquet *parquet.File // nil for CSV
}

// Open opens a file in the format that its extension names.
func Open(path string) (*Reader, error) {
	csv, err := isCSV(path)
	if err != nil {
		return nil, err
	}
	r := &Reader{path: path}
	if r.file, err = os.Open(path); err != nil {
		return nil, r.failure(err)
	}
	if !csv {
		if err := guarded(r.openParquet); err != nil {
			r.Close()
			return nil, r.failure(fmt.Errorf("it is not a whole Parquet file (%w)", err))
		}
	}
	return r, nil
}

// Close releases the file.
func (r *Reader) Close() { _ = r.file.Close() } // nothing was written

// IsCSV reports whether the file is CSV, which has no metadata and does not know its length.
func (r *Reader) IsCSV() bool { return r.parquet == nil }

// Lookup returns a value from the metadata, or "".
func (r *Reader) Lookup(key string) string {
	if r.IsCSV() {
		return ""
	}
	value, _ := r.parquet.Lookup(key)
	return value
}

// Rows returns how many rows a Parquet file has.
func (r *Reader) Rows() int64 { return r.parquet.NumRows() }

// Groups hands the wanted columns to use, a group of rows at a time. It can be called once.
// It is an error when a column is missing, or holds a value that its kind cannot.
func (r *Reader) Groups(columns []Column, use func(vectors []Vector, rows int) error) error {
	vectors := newVectors(columns)
	var fill func() (rows int, err error)
	err := guarded(func() (err error) {
		if r.IsCSV() {
			fill, err = r.csvGroups(vectors)
		} else {
			fill, err = r.parquetGroups(vectors)
		}
		return err
	})
	for rows := 0; err == nil; {
		for i := range vectors {
			vectors[i].reset()
		}
		if err = guarded(func() (err error) { rows, err = fill(); return err }); err != nil || rows == 0 {
			break
		}
		if err := use(vectors, rows); err != nil {
			return err
		}
	}
	return r.failure(err)
}

// guarded turns a panic into an error: parquet-go trusts the sizes and indices in a file.
func guarded(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the file is damaged: %v", cause)
		}
	}()
	return f()
}

func (r *Reader) failure(err error) error {
	if err == nil {
		return nil
	}
	if pathError, ok := err.(*fs.PathError); ok { //nolint:errorlint // only a bare one would repeat the path
		err = pathError.Err
	}
	return fmt.Errorf("cannot read %s: %w", r.path, err)
}

// find returns the place of a column among those of a file.
func find(name string, names []string) (int, error) {
	same := func(other string) bool {
		return strings.EqualFold(other, name) || strings.EqualFold(strings.Join(strings.Fields(other), "_"), name)
	}
	switch i := slices.IndexFunc(names, same); {
	case i < 0:
		return 0, fmt.Errorf("it has no column %q, only %.40q", name, names)
	case slices.ContainsFunc(names[i+1:], same):
		return 0, errors.New("it has two columns named " + name)
	default:
		return i, nil
	}
}
