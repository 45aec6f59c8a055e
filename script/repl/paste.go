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

// readline takes any tab as a request to complete, and edits only one line.
// These stand in for a tab that is text and for a line break in an entry from
// the history. Unicode keeps them free for such use.
const (
	tabStandIn     = '\uFDD0'
	newlineStandIn = '\uFDD1'
)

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
	for _, bracket := range []string{pasteStart, pasteEnd} {
		if bytes.HasPrefix(buf, []byte(bracket)) {
			f.inside, f.afterReturn = bracket == pasteStart, false
			return len(bracket), nil
		}
		if len(buf) < len(bracket) && bracket[:len(buf)] == string(buf) && !atEnd {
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
