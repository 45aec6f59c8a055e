package script_test

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/hopskip-sim/hopskip/script"
)

// FuzzCell gives the front end two cells, and the questions that an editor asks.
// It runs neither, since a mutated cell could do anything.
func FuzzCell(f *testing.F) {
	files, _ := filepath.Glob("testdata/sessions/*.txtar")
	for _, file := range files {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			f.Fatal(err)
		}
		for _, session := range archive.Files {
			cells := cellsOf(string(session.Data))
			for i := 1; i < len(cells); i += 3 {
				f.Add(cells[0], cells[i], uint8(i))
			}
		}
	}
	f.Fuzz(func(t *testing.T, first, second string, offset uint8) {
		s := newSession(t)
		for _, code := range []string{first, second, first} {
			status, _ := script.IsComplete(code)
			if c := s.Complete(code, int(offset)); c.Start < 0 || c.Start > c.End || c.End > len(code) {
				t.Errorf("completion replaces [%d:%d] of %d bytes", c.Start, c.End, len(code))
			}
			s.Inspect(code, int(offset))
			var e *script.Error
			switch {
			case !errors.As(s.CompileOnly(code), &e):
				if status != script.Complete {
					t.Errorf("a cell that compiles is %s", status)
				}
			case strings.Contains(e.Message, "cannot compile this code"):
				t.Errorf("the front end broke down: %v", e)
			case len(e.Traceback) == 0 || e.Traceback[0].Line > 1+strings.Count(first+second, "\n"):
				t.Errorf("the error has no place in a cell: %v", e)
			}
		}
	})
}
