package script

import (
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/assist"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Completion lists what may replace code[Start:End].
type Completion struct {
	Start, End int // byte offsets
	Candidates []Candidate
}

// Candidate is one way to complete a name.
type Candidate struct {
	Name string
	// Kind is one of "package", "const", "var", "type", "func", "field",
	// "method", "keyword", "path" and "magic".
	Kind string
}

// Help describes a name.
type Help struct {
	Signature string // the declaration, as Go
	Doc       string // the doc comment, as plain text
}

// Completeness says whether a front should run its input or ask for more.
type Completeness string

// The values are those of Jupyter's is_complete_reply.
const (
	Complete   Completeness = "complete"
	Incomplete Completeness = "incomplete"
	Invalid    Completeness = "invalid"
)

// Complete lists, in order, the names that fit at a byte offset in code:
// variables, functions, packages, and after a dot members, fields and methods.
// In a string or a shell command it lists files. It runs nothing.
func (s *Session) Complete(code string, offset int) Completion {
	s.mu.Lock()
	defer s.mu.Unlock()
	offset = max(0, min(offset, len(code)))
	start, candidates := assist.Complete(s.scope, code, offset)
	out := Completion{Start: start, End: offset}
	for _, c := range candidates {
		out.Candidates = append(out.Candidates, Candidate(c))
	}
	return out
}

// Inspect describes the name at a byte offset in code or, if there is none,
// the function whose arguments the offset is in. It runs nothing.
func (s *Session) Inspect(code string, offset int) (help Help, found bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	help.Signature, help.Doc = assist.Inspect(s.scope, code, max(0, min(offset, len(code))))
	return help, help.Signature != ""
}

// IsComplete judges an entry for [Session.Enter] by its syntax alone. If it is incomplete, indent is
// the white space with which its next line should start. An empty line ends a magic such as %%yaml.
func IsComplete(code string) (status Completeness, indent string) {
	goesOn := slices.ContainsFunc([]string{"&&", "||"}, func(end string) bool { return strings.HasSuffix(strings.TrimSpace(code), end) })
	if parts := source.Parts(code, func(string) bool { return goesOn }); len(parts) > 0 {
		last := parts[len(parts)-1]
		if strings.HasPrefix(last.Magic, "%%") {
			if strings.HasSuffix(strings.ReplaceAll(code, "\r", ""), "\n\n") {
				return Complete, ""
			}
			return Incomplete, ""
		}
		code = last.Code
	}
	switch _, err := source.NewSet().Parse("", code); {
	case err == nil:
		return Complete, ""
	case source.Unfinished(err):
		return Incomplete, source.Indent(code)
	}
	return Invalid, ""
}
