// Package scenario reads scenarios from YAML, JSON and CSV files and from workbooks, and writes them.
//
// It takes files as editors and spreadsheets save them: in several encodings, with any common
// separator and decimal mark, and with units in the keys or in the values. What could be read in
// two ways is an [Error] that names the line. docs/scenario.md describes the format.
//
// Every format is parsed into the same nodes, and one table of keys (keys.go) says how a node
// becomes a field of the scenario and back.
package scenario

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// MaxFileBytes is the size of the largest file that is read.
const MaxFileBytes = 64 << 20

// A Format is a way to write a scenario down.
type Format string

// The formats.
const (
	YAML Format = "yaml"
	JSON Format = "json"
	CSV  Format = "csv" // a table with one network a row, whatever separates its cells
)

func (f Format) unknown() error {
	return fmt.Errorf("%q is not a format: use yaml, json or csv", string(f))
}

var extensions = map[string]Format{".yaml": YAML, ".yml": YAML, ".json": JSON, ".csv": CSV, ".tsv": CSV, ".tab": CSV}

func formatOf(path string) Format { return extensions[strings.ToLower(filepath.Ext(path))] }

// A File is a scenario together with what else its file says.
type File struct {
	// Name stands for the file in messages.
	Name string
	// Scenario has been read but not validated, since a sweep or a caller may yet complete it.
	Scenario engine.Scenario
	// Sweep holds the axes of the file's sweep, in its order.
	Sweep []study.Axis
	// Notices say what was passed over or assumed, and where. Show them to the user.
	Notices []string

	format     Format
	text       string // decoded, for Fill
	isWorkbook bool   // the text is one of its sheets, as CSV
	top        places
	networks   []places
}

// An Error is a fault in a file.
type Error struct {
	File string
	Line int   // from 1, or 0 when no one line is to blame
	Row  int   // in a table, the row as a spreadsheet numbers it; otherwise 0
	Err  error // an [*engine.InputError] where a key's value is at fault
}

func (e *Error) Error() string {
	switch {
	case e.Row > 0:
		return fmt.Sprintf("%s:%d (row %d): %v", e.File, e.Line, e.Row, e.Err)
	case e.Line > 0:
		return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
	}
	return fmt.Sprintf("%s: %v", e.File, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// Load reads a file and validates its scenario. Notices go to standard error;
// use [Open] to handle them yourself, or to get the file's sweep.
func Load(path string) (engine.Scenario, error) { return validScenario(Open(path)) }

// validScenario prints the notices of a file that was opened without an error, and validates its scenario.
func validScenario(f *File, err error) (engine.Scenario, error) {
	if err != nil {
		return engine.Scenario{}, err
	}
	for _, notice := range f.Notices {
		fmt.Fprintln(os.Stderr, "note:", notice)
	}
	if err := f.Scenario.Validate(); err != nil {
		return engine.Scenario{}, f.Locate(err)
	}
	return f.Scenario, nil
}

// Open reads the file at path. Its extension gives the format, or failing that its content does.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Err: withoutPath(err)}
	}
	defer func() { _ = file.Close() }() // it was only read
	var data bytes.Buffer
	if info, err := file.Stat(); err == nil && info.Size() > MaxFileBytes {
		return nil, &Error{File: path, Err: errTooLarge}
	} else if err == nil {
		data.Grow(int(max(info.Size(), 0)) + bytes.MinRead)
	}
	return read(path, file, &data)
}

var errTooLarge = errors.New("the file is larger than the limit of 64 MB")

// Read is [Open] for a stream, such as standard input.
func Read(name string, r io.Reader) (*File, error) {
	return read(name, r, new(bytes.Buffer))
}

func read(name string, r io.Reader, data *bytes.Buffer) (*File, error) {
	if _, err := data.ReadFrom(io.LimitReader(r, MaxFileBytes+1)); err != nil {
		return nil, &Error{File: name, Err: withoutPath(err)}
	}
	return Parse(name, data.Bytes(), "")
}

// Parse is [Open] for a file's content. With the format "", the name or the content gives it.
func Parse(name string, data []byte, format Format) (*File, error) {
	return parse(name, data, format, batchBytes)
}

func parse(name string, data []byte, format Format, batchBytes int) (*File, error) {
	if len(data) > MaxFileBytes {
		return nil, &Error{File: name, Err: errTooLarge}
	}
	r := newReader(name)
	r.batchBytes = batchBytes
	text, err := r.decode(data, hasNetworkHeader)
	if err != nil {
		return nil, err
	}
	if r.isWorkbook {
		format = CSV
	}
	switch r.format = cmp.Or(format, formatOf(name)); r.format {
	case "":
		r.format = guessFormat(text)
	case YAML:
		if isJSON(text) { // which is YAML too, but for some of its escapes and its decimal addresses
			r.format = JSON
		}
	}
	switch r.text = text; r.format {
	case YAML:
		err = r.readYAML(text)
	case JSON:
		err = r.readDocument(r.parseJSON(text))
	case CSV:
		err = r.readTable(text)
	default:
		err = format.unknown()
	}
	if err == nil {
		err = r.finish()
	}
	if err != nil && len(text) < 1<<20 && holdsTasks(text, r.format) { // a large file is not read twice
		return nil, &Error{File: name, Err: ErrTasks}
	}
	if err != nil {
		return nil, err
	}
	return r.File, nil
}

// Locate adds the file and the line to an error that holds an [*engine.InputError] about
// this file's scenario. It returns any other error, and nil, as it is.
func (f *File) Locate(err error) error {
	var input *engine.InputError
	var located *Error
	if !errors.As(err, &input) || errors.As(err, &located) {
		return err
	}
	var at place
	switch {
	case input.Network < 0:
		at = f.top.of(input.Key)
	case input.Network < len(f.networks):
		at = f.networks[input.Network].of(input.Key)
	}
	return &Error{File: f.Name, Line: at.line, Row: at.row, Err: err}
}

// A place is a line of the file and, in a table, the row that holds it.
type place struct{ line, row int }

// places says where a network begins, and where those of its keys are that stand on other lines.
type places struct {
	place
	keys []keyPlace
}

type keyPlace struct {
	key string
	place
}

func (p *places) add(key string, at place) {
	if at != p.place {
		p.keys = append(p.keys, keyPlace{key, at})
	}
}

func (p *places) of(key string) place {
	for _, k := range p.keys {
		if k.key == key {
			return k.place
		}
	}
	return p.place
}

// withoutPath drops the operation and the path from an error of the file system, since the caller names the file.
func withoutPath(err error) error {
	var path *fs.PathError
	var link *os.LinkError
	switch {
	case errors.As(err, &path):
		return path.Err
	case errors.As(err, &link):
		return link.Err
	}
	return err
}
