package repl

import (
	"bytes"
	"sync/atomic"
)

// Once asked to, a terminal puts brackets around pasted text.
const (
	bracketsOn  = "\x1b[?2004h"
	bracketsOff = "\x1b[?2004l"
	pasteStart  = "\x1b[200~"
	pasteEnd    = "\x1b[201~"
)

// readline takes any tab as a request to complete, edits only one line, and
// takes the Delete key for Ctrl-D, which on an empty line would end the session.
// These stand in for a tab that is text, a line break in an entry from the
// history, and that key. Unicode keeps them free for such use.
const (
	tabStandIn     = '\uFDD0'
	newlineStandIn = '\uFDD1'
	deleteStandIn  = '\uFDD2'
)

// sequences are what a terminal sends that readline does not know, each with
// what readline gets in its place.
var sequences = map[string]string{
	pasteStart: "", pasteEnd: "",
	"\x1b[3~": string(deleteStandIn),
	"\x1b[1~": "\x01", "\x1b[7~": "\x01", // Home
	"\x1b[4~": "\x05", "\x1b[8~": "\x05", // End
	"\x1b[1;5D": "\x1bb", "\x1b[1;3D": "\x1bb", // Ctrl-Left and Alt-Left
	"\x1b[1;5C": "\x1bf", "\x1b[1;3C": "\x1bf", // and Right
}

// pasteFilter keeps pasted text from acting as keys.
type pasteFilter struct {
	inside bool
	// pastedEnter is set while the last key was a line end inside a paste,
	// after which the user has yet to say "run it".
	pastedEnter atomic.Bool
	afterReturn bool
}

// split is a splitFunc that gives readline one key at a time.
func (f *pasteFilter) split(buf []byte, atEnd bool) (used int, key []byte) {
	for sequence, known := range sequences {
		switch {
		case f.inside && sequence != pasteEnd:
		case bytes.HasPrefix(buf, []byte(sequence)):
			f.inside, f.afterReturn = sequence == pasteStart, false
			return len(sequence), []byte(known)
		case len(buf) < len(sequence) && sequence[:len(buf)] == string(buf) && !atEnd:
			return 0, nil
		}
	}
	c, afterReturn := buf[0], f.afterReturn
	f.afterReturn = c == '\r' && f.inside
	switch {
	case c == '\n' && afterReturn:
		return 1, nil
	case c == '\r' || c == '\n':
		f.pastedEnter.Store(f.inside)
		return lineEnd(buf), []byte{'\r'}
	case c == '\t' && (f.inside || restOfLineIsThere(buf[1:])):
		return 1, []byte(string(tabStandIn))
	case c == 0, f.inside && (c < ' ' || c == 0x7f): // To readline, NUL is the end of input.
		return 1, nil
	}
	return 1, buf[:1]
}

// restOfLineIsThere detects a paste on a terminal that has no brackets: nobody
// types that fast.
func restOfLineIsThere(afterTab []byte) bool {
	return bytes.IndexAny(bytes.TrimLeft(afterTab, "\t"), "\r\n") > 0
}
