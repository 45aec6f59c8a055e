package script_test

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/script"
)

// Each program is stored with what "go run" prints. It is not parallel, since one measures the heap.
func TestProgramsThatOnceWentWrong(t *testing.T) {
	files, _ := filepath.Glob("testdata/faults/*.go.txt")
	if len(files) == 0 {
		t.Fatal("there are no programs")
	}
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".txt")
		t.Run(name, func(t *testing.T) {
			code, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			stored, err := os.ReadFile(strings.TrimSuffix(file, ".go.txt") + ".out")
			if err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			out := &buffer{}
			result, err := newSession(t).Execute(ctx, script.Cell{Name: name, Code: string(code), Stdout: out})
			want, fatal, dies := strings.Cut(strings.ReplaceAll(string(stored), "\r\n", "\n"), "fatal error: ")
			if dies != (err != nil) || dies && !strings.Contains(err.Error(), strings.TrimSpace(fatal)) {
				t.Fatalf("got the error %v, want %q", err, fatal)
			}
			if name == "template_method.go" {
				if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0].Message, "cannot call the methods") {
					t.Errorf("got the warnings %v", result.Warnings)
				}
			} else if out.String() != want || result.Warnings != nil {
				t.Errorf("printed %q, want %q; warnings: %v", out, want, result.Warnings)
			}
		})
	}
}

// Each case lets go of what big returned, and then prints whether that has been freed.
func TestMemoryThatACellLetsGoIsFreed(t *testing.T) {
	const size = 64 << 20
	heap := func() uint64 {
		runtime.GC()
		var m runtime.MemStats
		runtime.ReadMemStats(&m)
		return m.HeapAlloc
	}
	for name, cells := range map[string][]string{
		"set to nil":             {"b := big(); b[0] = 1; b = nil; look()"},
		"in a later cell":        {"b := big(); func f() int { return len(b) }; f()", "b = nil", "look()"},
		"declared again":         {"b := big()", "b := []byte{}", "look()"},
		"as another type":        {"b := big(); func f() {}", "b := 1", "look()"},
		"as a function":          {"b := big()", "func b() {}", "look()"},
		"its type redefined":     {"type T struct{ b []byte }; v := T{big()}", "func f() int { return len(v.b) }", "type T struct{ b, c []byte }; v := T{}", "look()"},
		"a field":                {"type T struct{ b []byte }; v := &T{big()}; v.b[1]++; v.b = nil; look()"},
		"an entry":               {`m := map[int][]byte{1: big()}; m[1][0] = 1; delete(m, 1); look()`},
		"the last expression":    {"struct{ p *byte }{&big()[0]}", "look()"},
		"beside a closure":       {"func f() func() int { b := big(); n := len(b) + int(b[0]); return func() int { return n } }; g := f()", "look()"},
		"beside a goroutine":     {"func f() { b := big(); b[0]++; go func() { time.Sleep(time.Hour) }() }; f()", "look()"},
		"in a function":          {"func f() { b := big(); b[0] = 1; b = nil; look() }; f()"},
		"in a loop":              {"for range 2 { b := big(); for i := range 3 { b[i]++ }; b = nil; look() }"},
		"after its last use":     {"package main\nfunc main() { b := big(); b[0] = 1; look() }"},
		"a package's variable":   {"package main\nvar b = big()\nfunc main() { b = nil; look() }"},
		"earlier iterations":     {"for i := range 3 { b := big(); for range slices.Values(b[:1]) {}; f := func() { b[0]++ }; f(); if i == 2 { b = nil } }", "look()"},
		"a recovered panic":      {"func f() { b := big(); b[0]++; panic(1) }", "func() { defer func() { recover() }(); f() }()", "look()"},
		"a block of its own":     {"{ b := big(); b[0] = 1 }; look()"},
		"a value through a chan": {"c := make(chan []byte, 1); c <- big(); (<-c)[0]++; look()"},
	} {
		t.Run(name, func(t *testing.T) {
			s, before, looks := newSession(t), heap(), 0
			look := writerFunc(func(p []byte) (int, error) {
				if looks++; heap() > before+size/2 {
					t.Error("it is still held")
				}
				return len(p), nil
			})
			execute(t, s, "func big() []byte { return make([]byte, 64<<20) }; func look() { fmt.Println() }")
			for _, code := range cells {
				if _, err := s.Execute(t.Context(), script.Cell{Code: code, Stdout: look}); err != nil {
					t.Fatal(err)
				}
			}
			if looks == 0 {
				t.Error("the heap was not looked at")
			}
		})
	}
}
