package script_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hopskip-sim/hopskip/script"
	"github.com/hopskip-sim/hopskip/script/internal/lower"
)

// compiled returns what each "package main" program prints when Go compiles it.
// They are linked into one binary, for speed, as packages whose name is as long
// as "main" and is changed back in the output.
func compiled(t *testing.T, programs []string) []string {
	t.Helper()
	const alias, separator = "mxyn", "\x00next\x00"
	root, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write := func(name, text string) {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if len(programs) == 0 {
		t.Fatal("there are no programs")
	}
	var imports, calls string
	for i, program := range programs {
		write(fmt.Sprintf("%d/%s/p.go", i, alias), strings.Replace(program, "package main", "package "+alias, 1)+"\nfunc Main() { main() }\n")
		imports += fmt.Sprintf("import p%d \"p/%d/%s\"\n", i, i, alias)
		calls += fmt.Sprintf("p%d.Main(); fmt.Print(%q)\n", i, separator)
	}
	write("main.go", "package main\nimport \"fmt\"\n"+imports+"func main() {\n"+calls+"}\n")
	write("go.mod", "module p\ngo 1.26.0\n")
	write("go.work", fmt.Sprintf("go 1.26.0\nuse .\nuse %q\n", root))
	cmd := exec.CommandContext(t.Context(), "go", "run", "-ldflags=-s -w", ".")
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "GOFLAGS=", "GOWORK="+filepath.Join(dir, "go.work"))
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, &stderr)
	}
	outputs := strings.Split(string(out), separator)
	for i := range programs {
		outputs[i] = strings.NewReplacer(fmt.Sprintf("p/%d/%s", i, alias), "main", alias, "main").Replace(outputs[i])
	}
	return outputs[:len(programs)]
}

// agree checks that a session runs the cells cleanly and prints what is wanted.
func agree(t *testing.T, want string, cells ...string) {
	t.Helper()
	agreeIn(t, newSession(t), want, cells...)
}

func agreeIn(t *testing.T, s *script.Session, want string, cells ...string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	out := &buffer{}
	for _, code := range cells {
		result, err := s.Execute(ctx, script.Cell{Code: code, Stdout: out})
		if e := (*script.Error)(nil); errors.As(err, &e) {
			t.Fatal(e.Report())
		}
		for _, w := range result.Warnings {
			// A statement in a cell of its own is cut off from its check.
			if len(cells) == 1 || !strings.Contains(w.Message, "does not check it") {
				t.Error(w)
			}
		}
	}
	if want == "" {
		t.Error("the program prints nothing")
	}
	got, wanted := strings.Split(out.String(), "\n"), strings.Split(want, "\n")
	for i := range min(len(got), len(wanted)) {
		if got[i] != wanted[i] {
			t.Errorf("line %d of the output:\nsession: %s\nGo:      %s", i+1, got[i], wanted[i])
		}
	}
	if len(got) != len(wanted) {
		t.Errorf("the session printed %d lines, and Go %d", len(got)-1, len(wanted)-1)
	}
}

func TestProgramsAgreeWithTheCompiler(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/programs/*.go")
	for name := range lower.Reasons() {
		files = append(files, filepath.Join("testdata", "passes", name+".go"))
	}
	var programs []string
	for _, file := range files {
		program, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		programs = append(programs, string(program))
	}
	for i, want := range compiled(t, programs) {
		t.Run(filepath.Base(files[i]), func(t *testing.T) {
			s := newSession(t)
			agreeIn(t, s, want, programs[i])
			if filepath.Base(files[i]) == "short.go" && s.DirectFuncs() < strings.Count(programs[i], "\nfunc ")-1 {
				t.Errorf("only %d functions ran without yaegi", s.DirectFuncs())
			}
		})
		t.Run(filepath.Base(files[i])+"/least yaegi", func(t *testing.T) {
			s := newSession(t)
			s.AvoidYaegi()
			agreeIn(t, s, want, strings.Replace(programs[i], "func main() {", "func main() { body_() }; func body_() {", 1))
		})
		t.Run(filepath.Base(files[i])+"/yaegi only", func(t *testing.T) {
			s := newSession(t)
			s.UseYaegiOnly()
			agreeIn(t, s, want, programs[i])
		})
	}
}
