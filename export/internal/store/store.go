// Package store keeps tables in Parquet and CSV files, a group of rows at a time and
// column by column. It knows nothing of what the tables mean.
package store

import (
	"bufio"
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/export/internal/whole"
)

// A Pair is one entry of a file's metadata. CSV files have none.
type Pair struct{ Key, Value string }

// isCSV tells the two formats apart by the path's extension.
func isCSV(path string) (bool, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".parquet":
		return false, nil
	case ".csv":
		return true, nil
	}
	return false, fmt.Errorf("%s: the file's name must end in .parquet or .csv", path)
}

// An encoder lays out a file. It leaves write errors to the bufio.Writer, which keeps the first.
type encoder interface {
	group(vectors []Vector, rows int) error
	finish(metadata []Pair) error
}

// A group ends at the size that DuckDB works in, or earlier when its rows are large.
const (
	groupRows  = 122_880
	groupBytes = 48 << 20
)

// A Writer makes one file, which appears only on Commit. Add the same number of cells to
// each of Vectors, and then call Added.
type Writer struct {
	Vectors []Vector

	path    string
	file    *whole.File
	out     *bufio.Writer
	encoder encoder
	rows    int
}

// Create starts a file in the format that its extension names.
func Create(path string, columns []Column) (*Writer, error) {
	csv, err := isCSV(path)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, c := range columns {
		// DuckDB does not tell capitals from small letters.
		if name := strings.ToLower(c.Name); !seen[name] {
			seen[name] = true
			continue
		}
		return nil, fmt.Errorf("cannot write %s: two columns would be named %q", path, c.Name)
	}
	file, err := whole.Create(path)
	if err != nil {
		return nil, err
	}
	w := &Writer{Vectors: newVectors(columns), path: path, file: file, out: bufio.NewWriterSize(file, 1<<16)}
	if csv {
		w.encoder = newCSVEncoder(w.out, columns)
	} else {
		w.encoder = newParquetEncoder(w.out, columns)
	}
	return w, nil
}

// Room returns how many more rows the current group takes. It is at least 1.
func (w *Writer) Room() int { return groupRows - w.rows }

// Added says that each vector has that many more cells.
func (w *Writer) Added(rows int) error {
	w.rows += rows
	size := 0
	for i := range w.Vectors {
		size += 8*len(w.Vectors[i].words) + w.Vectors[i].textBytes
	}
	if w.rows < groupRows && size < groupBytes {
		return nil
	}
	return w.flush()
}

func (w *Writer) flush() error {
	for i := range w.Vectors {
		v := &w.Vectors[i]
		if v.cells() != w.rows {
			return fmt.Errorf("cannot write %s: column %s has %d cells for %d rows", w.path, v.Name, v.cells(), w.rows)
		}
		for _, text := range v.texts {
			if !utf8.ValidString(text) {
				return fmt.Errorf("cannot write %s: column %s holds %.60q, which is not valid UTF-8", w.path, v.Name, text)
			}
		}
	}
	if w.rows > 0 {
		if err := w.encoder.group(w.Vectors, w.rows); err != nil {
			return fmt.Errorf("cannot write %s: %w", w.path, err)
		}
	}
	for i := range w.Vectors {
		w.Vectors[i].reset()
	}
	w.rows = 0
	return w.out.Flush()
}

// Commit finishes the file and puts it in place.
func (w *Writer) Commit(metadata []Pair) error {
	defer w.Discard()
	if err := w.flush(); err != nil {
		return err
	}
	if err := w.encoder.finish(metadata); err != nil {
		return fmt.Errorf("cannot write %s: %w", w.path, err)
	}
	if err := w.out.Flush(); err != nil {
		return err
	}
	return w.file.Commit()
}

// Discard gives the file up. It does nothing after Commit, so it can be deferred.
func (w *Writer) Discard() { w.file.Discard() }
