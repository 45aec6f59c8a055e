package repl

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/hopskip-sim/hopskip/engine"
)

const (
	eraseLine   = "\r\x1b[K"
	eraseScreen = "\x1b[H\x1b[2J"
)

// A screen keeps what cells print, the progress bar and the prompt from
// overwriting each other.
type screen struct {
	stdout, stderr io.Writer
	width          func() int // nil unless this is a terminal

	mu      sync.Mutex
	midLine bool // the cursor is after text
	bar     bool // the cursor is after a progress bar
}

type screenWriter struct {
	screen *screen
	to     io.Writer
}

func (s *screen) out() io.Writer { return screenWriter{s, s.stdout} }
func (s *screen) err() io.Writer { return screenWriter{s, s.stderr} }

func (w screenWriter) Write(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	w.screen.mu.Lock()
	defer w.screen.mu.Unlock()
	w.screen.eraseBar()
	w.screen.midLine = p[len(p)-1] != '\n'
	return w.to.Write(p)
}

// freshLine moves to an empty line, since the prompt erases the one it is on.
func (s *screen) freshLine() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.eraseBar()
	s.endLine()
}

// echoed records that the terminal itself has shown what the user typed.
func (s *screen) echoed(midLine bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.width != nil {
		s.midLine = midLine
	}
}

// say prints the REPL's own text on lines of its own. It may quote the user's
// data, so control characters are spelled out.
func (s *screen) say(w io.Writer, text string) {
	var b strings.Builder
	for _, r := range strings.TrimRight(text, "\n") {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	s.freshLine()
	fmt.Fprintln(w, b.String())
}

func (s *screen) clear() {
	if s.width != nil {
		fmt.Fprint(s.out(), eraseScreen)
		s.echoed(false)
	}
}

func (s *screen) progress(p engine.Progress) {
	if s.width == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.Done >= p.Total {
		s.eraseBar()
		return
	}
	const length = 30
	share := float64(max(p.Done, 0)) / float64(p.Total)
	label := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, p.Label)
	line := fmt.Sprintf("%3d%% [%-*s] %s", int(100*share), length, strings.Repeat("=", int(length*share)), label)
	s.endLine()
	fmt.Fprintf(s.stdout, "%s%.*s", eraseLine, max(s.width()-1, 4), line) // A bar that wraps cannot be erased.
	s.bar = true
}

// The methods below need s.mu.

func (s *screen) eraseBar() {
	if s.bar {
		fmt.Fprint(s.stdout, eraseLine)
		s.bar = false
	}
}

func (s *screen) endLine() {
	if s.midLine {
		fmt.Fprintln(s.stdout)
		s.midLine = false
	}
}
