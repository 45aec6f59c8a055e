package script_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/script"
)

// buffer may be read while a cell's goroutines still write.
type buffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func newSession(t testing.TB) *script.Session {
	s := script.New()
	t.Cleanup(s.Close)
	return s
}

func kindOf(err error) script.ErrorKind {
	if e := (*script.Error)(nil); errors.As(err, &e) {
		return e.Kind
	}
	return ""
}

// Every case must print what compiled Go prints, with no refusal and no warning.
func TestCellsPrintWhatGoPrints(t *testing.T) {
	data, err := os.ReadFile("testdata/cells.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Name, Stdout string
		Cells        []struct{ Code, Expect string }
	}
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			s, out := newSession(t), &buffer{}
			s.ShrinkStack()
			for _, cell := range c.Cells {
				limit := time.Minute
				if cell.Expect == "interrupt" {
					limit = 200 * time.Millisecond
				}
				ctx, cancel := context.WithTimeout(t.Context(), limit)
				result, err := s.Execute(ctx, script.Cell{Code: cell.Code, Stdout: out})
				cancel()
				kind := kindOf(err)
				as := map[string]bool{
					"any": true, "ok": err == nil, "interrupt": kind == script.Interrupted,
					"error": kind == script.CompileError || kind == script.Panic || kind == script.Exit,
				}
				if !as[cell.Expect] || len(result.Warnings) > 0 {
					t.Errorf("%s\nwant %s, got %v %v", cell.Code, cell.Expect, err, result.Warnings)
				}
			}
			if out.String() != c.Stdout {
				t.Errorf("printed %q, want %q", out, c.Stdout)
			}
		})
	}
}
