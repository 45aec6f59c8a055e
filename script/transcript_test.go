package script_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/txtar"

	"github.com/hopskip-sim/hopskip/script"
)

var update = flag.Bool("update", false, "rewrite the output in testdata/sessions")

// TestSessions replays transcripts. A cell is a line that starts with "> " and
// the lines after it that start with ". ". The rest is what a front would show.
// A cell that prints "ready" is interrupted soon afterwards.
func TestSessions(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/sessions/*.txtar")
	if len(files) == 0 {
		t.Fatal("there are no transcripts")
	}
	for _, file := range files {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for i, f := range archive.Files {
			t.Run(f.Name, func(t *testing.T) {
				want := strings.ReplaceAll(string(f.Data), "\r\n", "\n")
				got := replay(t, want)
				if archive.Files[i].Data = []byte(got); got != want && !*update {
					t.Errorf("got:\n%s\nwant:\n%s", got, want)
				}
			})
		}
		if *update {
			if err := os.WriteFile(file, txtar.Format(archive), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func cellsOf(transcript string) (cells []string) {
	for line := range strings.Lines(transcript) {
		if code, ok := strings.CutPrefix(line, "> "); ok {
			cells = append(cells, code)
		} else if code, ok := strings.CutPrefix(line, ". "); ok {
			cells[len(cells)-1] += code
		}
	}
	return cells
}

func replay(t *testing.T, transcript string) string {
	s, out := newSession(t), &buffer{}
	for _, code := range cellsOf(transcript) {
		fmt.Fprintln(out, ">", strings.ReplaceAll(strings.TrimSuffix(code, "\n"), "\n", "\n. "))
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		stdout := writerFunc(func(p []byte) (int, error) {
			if string(p) == "ready\n" {
				time.AfterFunc(10*time.Millisecond, cancel)
			}
			return out.Write(p)
		})
		result, err := s.Execute(ctx, script.Cell{Code: code, Stdout: stdout, Stderr: out, Stdin: strings.NewReader("3 lines\nof input\n")})
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			t.Fatalf("this cell hangs:\n%s", code)
		}
		cancel()
		switch e := (*script.Error)(nil); {
		case kindOf(err) == script.Interrupted: // Where it had got to is a matter of chance.
			fmt.Fprintln(out, script.Interrupted)
		case errors.As(err, &e):
			fmt.Fprintln(out, e.Report())
		case result.Value != nil:
			fmt.Fprintln(out, result.Value.Text)
		}
	}
	return out.String()
}

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(p []byte) (int, error) { return w(p) }
