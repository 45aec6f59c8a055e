package script

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/export/chart"
	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// Cell is a piece of source, and where its input and output go. Every field
// but Code may be left zero: output is then dropped and input is empty.
//
// Writes and callbacks are unbuffered and never concurrent, so they arrive in
// the order that the cell made them. What a goroutine prints after its cell has
// ended goes to the latest cell.
type Cell struct {
	// Name stands for the cell in errors and tracebacks, as "In[3]" or
	// "crowd.go" do. The default is "cell N", counting from 1.
	Name string
	Code string

	Stdout io.Writer
	// Stderr also receives warnings, each a line that names its place.
	Stderr io.Writer
	// Stdin is read only when the cell reads. An interrupt abandons a blocked Read.
	Stdin io.Reader

	// Display receives what the cell shows through package display. If it is
	// nil, the plain text goes to Stdout.
	Display func(Display)
	// Clear asks the front to wipe the cell's output so far.
	Clear func()
	// Page receives text for a pager. If it is nil, the text goes to Stdout.
	Page func(text string)
	// Progress receives the progress of long engine calls. If it is nil, a
	// callback in the context given to Execute still applies.
	Progress func(engine.Progress)
}

// Display is one value in every form that it has. Text is always set.
type Display struct {
	Text     string
	HTML     string
	Markdown string
	Chart    *chart.Chart
}

// SaveChart writes the Chart as an HTML page in dir, and returns its path. The
// file's name comes from the chart's title and content.
func (d Display) SaveChart(dir string) (path string, err error) {
	if d.Chart == nil {
		return "", errors.New("the value is not a chart")
	}
	return show.SaveChart(d.Chart, dir)
}

// Print writes the value for a terminal, as "hopskip script" does: its text, or
// for a chart the path at which it has been saved in the working directory.
func (d Display) Print(w io.Writer) error { return show.Value(d).Print(w) }

// Result is what a cell leaves besides its output.
type Result struct {
	// Value is the cell's last expression, or nil if there is none to show.
	Value *Display
	// Warnings have already been written to the cell's Stderr.
	Warnings []Warning
}

// Place is a position in the user's own source.
type Place struct {
	Cell   string // the cell's Name
	Line   int    // from 1
	Column int    // in bytes from 1, or 0 if only the line is known
	Func   string // the enclosing function, or "" at the top of a cell
	Source string // the text of the line
}

// String gives the place as "cell:line:column".
func (p Place) String() string {
	if p.Column == 0 {
		return fmt.Sprintf("%s:%d", p.Cell, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.Cell, p.Line, p.Column)
}

// Warning marks code that ran, but may not do what compiled Go does.
type Warning struct {
	Place   Place
	Message string
}

// String gives the warning as one line.
func (w Warning) String() string {
	if w.Place.Line == 0 {
		return "warning: " + w.Message
	}
	return fmt.Sprintf("%s: warning: %s", w.Place, w.Message)
}

// ErrorKind says how a cell failed. It reads well as a heading.
type ErrorKind string

// The ways in which a cell can fail. After the first two, nothing has run.
const (
	CompileError ErrorKind = "compile error" // not valid Go
	Unsupported  ErrorKind = "unsupported"   // valid Go that a session cannot run right
	Panic        ErrorKind = "panic"         // endless recursion too
	ErrorValue   ErrorKind = "error"         // the last expression gave a non-nil error
	Interrupted  ErrorKind = "interrupted"   // the context was cancelled
	Exit         ErrorKind = "exit"          // os.Exit, even with 0, or log.Fatal
)

// Error is the failure of a cell. The session stays usable after any of them.
type Error struct {
	Kind    ErrorKind
	Message string
	// Traceback has the innermost place first. It may be empty.
	Traceback []Place
	// ExitCode is the argument of os.Exit when Kind is Exit.
	ExitCode int
}

// Error gives the innermost place, the kind and the message.
func (e *Error) Error() string {
	text := string(e.Kind)
	if e.Message != "" {
		text += ": " + e.Message
	}
	if len(e.Traceback) > 0 {
		text = e.Traceback[0].String() + ": " + text
	}
	return text
}

// Report gives the failure in full, as lines of plain text: the kind and the
// message, then each place of the traceback with its source.
func (e *Error) Report() string {
	var b strings.Builder
	b.WriteString((&Error{Kind: e.Kind, Message: e.Message}).Error())
	for _, p := range e.Traceback {
		fmt.Fprintf(&b, "\n  at %s", p)
		if p.Func != "" {
			fmt.Fprintf(&b, " in %s", p.Func)
		}
		if source := strings.TrimSpace(p.Source); source != "" {
			fmt.Fprintf(&b, "\n      %s", source)
		}
	}
	return b.String()
}
