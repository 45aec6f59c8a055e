package server

import "context"

// A Language is all that the server knows of an interpreter. Its methods are
// called one at a time. Positions in code count bytes.
type Language interface {
	Info() Info
	// Execute runs a cell, and must return soon after ctx is cancelled, even if
	// the cell is waiting for its Input.
	Execute(ctx context.Context, cell Cell) Outcome
	Complete(code string, cursor int) Completion
	// Inspect describes the name at the cursor, or returns nil.
	Inspect(code string, cursor int) Bundle
	IsComplete(code string) Completeness
}

// Info is how the kernel introduces itself.
type Info struct {
	Implementation string       `json:"implementation"`
	Version        string       `json:"implementation_version"`
	Banner         string       `json:"banner"`
	Language       LanguageInfo `json:"language_info"`
}

// LanguageInfo tells clients how to highlight and export cells. Notebooks store it.
type LanguageInfo struct {
	Name           string `json:"name"`
	Version        string `json:"version"`
	MIMEType       string `json:"mimetype"`
	FileExtension  string `json:"file_extension"`
	CodeMirrorMode string `json:"codemirror_mode"`
	PygmentsLexer  string `json:"pygments_lexer"`
}

// A Bundle is one thing to show, by MIME type. The client picks the richest
// form that it can.
type Bundle map[string]string

// A Cell is code to run, and its link to the client.
type Cell struct {
	Code   string
	Number int // as in In [n]; 0 for a cell that is not counted
	Output *Output
	Input  *Input
}

// An Outcome is how a cell ended. A failure comes alone.
type Outcome struct {
	Result  Bundle // the value of the last expression
	Page    Bundle // help, for the client's pager
	Failure *Failure
}

// A Failure is an error as clients show it. Most show only the traceback.
type Failure struct {
	Name      string   `json:"ename"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

// A Completion offers replacements for code[Start:End].
type Completion struct {
	Start, End int
	Matches    []Match
}

// A Match is one replacement.
type Match struct {
	Text string
	Kind string // such as "function", for the client's icon
}

// Completeness tells a console whether Enter should run the code.
type Completeness struct {
	Status string // complete, incomplete or invalid
	Indent string // for the next line, when incomplete
}
