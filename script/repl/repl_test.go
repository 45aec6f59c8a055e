package repl

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
)

func TestPasteFilter(t *testing.T) {
	tab := string(tabStandIn)
	for typed, want := range map[string]string{
		"fmt.P\t":   "fmt.P\t",
		"fmt.P\t\r": "fmt.P\t\r",
		"\x1b[1~\x1b[1;5C" + pasteStart + "\x1b[4~" + pasteEnd: "\x01\x1bf[4~",
		"a\x00\x1b[A\x03": "a\x1b[A\x03",
		pasteStart + "a\tb\r\n\tc\n" + pasteEnd + "\t":   "a" + tab + "b\r" + tab + "c\r\t",
		pasteStart + "é\x03\x1b\x7f" + pasteEnd + "\x03": "é\x03",
	} {
		// A read can end anywhere, even inside a bracket.
		for _, r := range []io.Reader{strings.NewReader(typed), iotest.OneByteReader(strings.NewReader(typed))} {
			var in input
			var filter pasteFilter
			got, err := io.ReadAll(&tokenReader{next: func() ([]byte, error) { return in.next(t.Context(), r, filter.split) }})
			if string(got) != want || err != nil {
				t.Errorf("%q gives %q, %v; want %q", typed, got, err, want)
			}
		}
	}
}

func TestAnAbandonedReadStealsNothing(t *testing.T) {
	r, w := io.Pipe()
	var in input
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(w, "first ")
		cancel()
	}()
	if _, err := in.next(ctx, r, splitLine); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	go func() { _, _ = io.WriteString(w, "half\n") }()
	if line, err := in.next(t.Context(), r, splitLine); string(line) != "first half\n" {
		t.Errorf("got %q, %v", line, err)
	}
}

func TestHistoryFile(t *testing.T) {
	h := historyFile(filepath.Join(t.TempDir(), "new", "history"))
	var all []string
	for i := range 2*historyLength + 1 {
		all = append(all, "if x {\n\t`"+strconv.Itoa(i)+"`\n}")
		if err := h.add(all[i]); err != nil {
			t.Fatal(err)
		}
	}
	const foreign = "a line from something else\n"
	full, _ := os.ReadFile(string(h))
	for _, tc := range []struct {
		content   string
		wantLines int
	}{{string(full), historyLength}, {foreign + string(full), len(all) + 1}} {
		if err := h.replace(tc.content); err != nil {
			t.Fatal(err)
		}
		if got, err := h.load(); err != nil || !slices.Equal(got, all[len(all)-historyLength:]) {
			t.Errorf("loaded %d entries, %v", len(got), err)
		}
		if left, _ := os.ReadFile(string(h)); strings.Count(string(left), "\n") != tc.wantLines {
			t.Errorf("%d lines are left, want %d", strings.Count(string(left), "\n"), tc.wantLines)
		}
	}
}

func TestHelpTopic(t *testing.T) {
	for entry, want := range map[string]string{
		"?engine.Run": "engine.Run", " größe? ": "größe", ":help fmt": "fmt", "??x": "x",
		":help": "", "x // why?": "", `"what?"`: "",
	} {
		if got, ok := helpTopic(entry); got != want || ok != (want != "") {
			t.Errorf("%q: got %q, %v; want %q", entry, got, ok, want)
		}
	}
}

func TestShownTextCannotSteerTheTerminal(t *testing.T) {
	var b strings.Builder
	s := screen{stdout: &b}
	s.say(s.out(), "a\x1b[2J\tb\r\nc\n")
	if want := "a\\x1b[2J\tb\\r\nc\n"; b.String() != want {
		t.Errorf("got %q, want %q", &b, want)
	}
}
