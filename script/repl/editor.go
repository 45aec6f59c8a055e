package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/chzyer/readline"

	"github.com/hopskip-sim/hopskip/script"
)

// An editor reads entries from a terminal.
type editor struct {
	line     *readline.Instance
	input    *input
	paste    pasteFilter
	hungUp   atomic.Bool
	history  historyFile
	warnings io.Writer
	complete func(code string, offset int) script.Completion

	// readline calls its hooks from a goroutine of its own.
	above  atomic.Pointer[string] // the finished lines of the entry
	indent atomic.Pointer[string] // that the current line started with
}

func newEditor(ctx context.Context, in *input, history historyFile, complete func(string, int) script.Completion) (*editor, error) {
	e := &editor{input: in, history: history, complete: complete, warnings: readline.Stderr}
	keys := &tokenReader{next: func() ([]byte, error) {
		key, err := in.next(ctx, readline.Stdin, e.paste.split)
		e.hungUp.Store(err != nil)
		return key, err
	}}
	var err error
	e.line, err = readline.NewEx(&readline.Config{
		Stdin:                  io.NopCloser(keys),
		AutoComplete:           e,
		Listener:               e,
		Painter:                e,
		EOFPrompt:              "\n",
		HistoryLimit:           historyLength + 1, // The line being typed counts too.
		HistorySearchFold:      true,
		DisableAutoSaveHistory: true,
	})
	if err != nil {
		return nil, err
	}
	entries, err := history.load()
	e.checkHistory(err)
	for _, entry := range entries {
		e.offer(entry)
	}
	return e, nil
}

// checkHistory lets the REPL go on without its file.
func (e *editor) checkHistory(err error) {
	if err != nil {
		fmt.Fprintf(e.warnings, "warning: history will not be saved: %v\n", err)
		e.history = ""
	}
}

// offer puts an entry where the arrow keys and Ctrl-R find it.
func (e *editor) offer(entry string) {
	// This fails only if readline keeps the file.
	_ = e.line.SaveHistory(strings.ReplaceAll(entry, "\n", string(newlineStandIn)))
}

// read returns the next entry, or io.EOF when the user leaves. An entry that
// is given up comes back empty.
func (e *editor) read(prompt string) (string, error) {
	if runtime.GOOS != "windows" { // There readline gets key events, never brackets.
		fmt.Fprint(readline.Stdout, bracketsOn)
		defer fmt.Fprint(readline.Stdout, bracketsOff)
	}
	e.line.SetPrompt(prompt)
	var above, indent string
	for {
		e.above.Store(new(above))
		e.indent.Store(new(indent))
		line, err := e.line.ReadlineWithDefault(indent)
		e.offer("") // Else readline saves the recalled line in place of the next entry.
		switch {
		case e.hungUp.Load(), errors.Is(err, io.EOF) && above == "":
			return "", io.EOF
		case errors.Is(err, io.EOF), errors.Is(err, readline.ErrInterrupt):
			return "", nil
		case err != nil:
			return "", err
		}

		entry := above + withNewlines(line)
		var more bool
		if more, indent = needsMore(entry); !more && !e.paste.pastedEnter.Load() {
			if entry = strings.TrimRight(entry, " \t\n"); entry != "" {
				e.offer(entry)
				e.checkHistory(e.history.add(entry))
			}
			return entry, nil
		}
		if e.paste.pastedEnter.Load() || e.input.waiting() {
			indent = "" // Pasted text brings its own.
		}
		above = entry + "\n"
		e.line.SetPrompt(fmt.Sprintf("%*s", len(prompt), "... "))
	}
}

func withNewlines(line string) string {
	return strings.ReplaceAll(line, string(newlineStandIn), "\n")
}

// Do is readline's hook for the Tab key. It returns what may be inserted at
// pos, and how many runes of the name are already there.
func (e *editor) Do(line []rune, pos int) (endings [][]rune, typed int) {
	before := withNewlines(string(line[:pos]))
	if strings.TrimSpace(before) == "" {
		return [][]rune{{'\t'}}, 0
	}
	if name, ok := helpTopic(before); ok {
		before = name
	}
	code := *e.above.Load() + before
	c := e.complete(code, len(code))
	for _, candidate := range c.Candidates {
		stem := code[c.Start:]
		if ending, ok := strings.CutPrefix(candidate.Name, stem); ok {
			endings, typed = append(endings, []rune(ending)), len([]rune(stem))
		}
	}
	return endings, typed
}

// OnChange is readline's hook for after each key. It acts on the stand-ins,
// and moves a closing bracket or a case left as gofmt would.
func (e *editor) OnChange(line []rune, pos int, key rune) (newLine []rune, newPos int, changed bool) {
	if pos == 0 || pos > len(line) || line[pos-1] != key {
		return nil, 0, false
	}
	switch key {
	case tabStandIn:
		line[pos-1] = '\t'
		return line, pos, true
	case deleteStandIn:
		return slices.Delete(line, pos-1, min(pos+1, len(line))), pos - 1, true
	}
	indent := *e.indent.Load()
	if start, ok := strings.CutPrefix(string(line), indent); ok && indent != "" && slices.Contains([]string{"}", ")", "case ", "default:"}, start) {
		return line[1:], pos - 1, true
	}
	return nil, 0, false
}

// Paint is readline's hook for drawing the line.
func (e *editor) Paint(line []rune, _ int) []rune {
	line = slices.Clone(line)
	for i, r := range line {
		switch r {
		case newlineStandIn:
			line[i] = '↵'
		case tabStandIn, deleteStandIn:
			line[i] = ' '
		}
	}
	return line
}
