package source

import (
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// A Part is a stretch of what a user has entered: Go, a shell command or a magic.
type Part struct {
	// Magic is "" for Go, "!" for a shell command, and otherwise a word such as "%time".
	Magic string
	// Argument is the rest of the line of a magic.
	Argument string
	// Line is where the part starts, from 1, and Source is the text of that line.
	Line   int
	Source string
	// Code is the Go to run or to time, or the body of a cell magic. It has
	// white space in place of all before it, so that its places are the cell's.
	Code string
}

var (
	magicLine = lazy.Regexp(`^\s*(%%?\w*|!)(.*)`)
	negation  = lazy.Regexp(`^\s*!+\s*(?:[(*]|<-|([\pL_][\pL\pN_]*)(\(|\[|\.\p{Lu})?)`)
)

// Parts splits an entry at the statements that start with % or !. A statement that starts with !
// is Go if it goes on as only Go does, or with a name that is declared or that the entry has used.
func Parts(entry string, declared func(name string) bool) (parts []Part) {
	current, start, offset := Part{Line: 1}, 0, 0
	finish := func() {
		code := []byte(entry[:offset])
		blank(code[:start])
		if current.Code = string(code); current.Magic != "" || strings.TrimSpace(current.Code) != "" {
			parts = append(parts, current)
		}
	}
	number, goSoFar := 0, ""
	for line := range strings.Lines(entry) {
		number++
		text := strings.TrimRight(line, "\r\n")
		m := magicLine().FindStringSubmatch(text)
		switch {
		case current.takesAll():
		case m != nil && !isNegation(text, goSoFar, declared) && ended(entry[start:offset]):
			finish()
			current, start = Part{Magic: m[1], Argument: strings.TrimSpace(m[2]), Line: number, Source: text}, offset+len(text)
			if strings.HasSuffix(current.Magic, "%time") {
				start -= len(m[2])
				goSoFar += m[2] + "\n"
			}
		case current.Magic != "" && ended(entry[start:offset]):
			finish()
			current, start = Part{Line: number}, offset
			fallthrough
		default:
			goSoFar += line
		}
		offset += len(line)
	}
	finish()
	return parts
}

// takesAll reports whether a part reaches to the end of the entry.
func (p Part) takesAll() bool {
	return strings.HasPrefix(p.Magic, "%%") || p.Magic == "%time" && p.Argument == ""
}

// ended reports whether a new statement could start after code.
func ended(code string) bool {
	_, err := NewSet().Parse("", code)
	return !Unfinished(err)
}

func isNegation(line, before string, declared func(string) bool) bool {
	m := negation().FindStringSubmatch(line)
	if m == nil {
		return false
	}
	name := m[1]
	if name == "" || m[2] != "" || name == "true" || name == "false" || declared(name) {
		return true
	}
	tokens, _, _ := (&Cell{Code: before}).lex()
	for _, l := range tokens {
		if l.lit == name {
			return true
		}
	}
	return false
}
