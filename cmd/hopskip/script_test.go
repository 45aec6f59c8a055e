package main

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

// Each example must print, write and exit alike when compiled and when interpreted.
func TestExampleScriptsRunBothWays(t *testing.T) {
	t.Parallel()
	notebooks, err := filepath.Abs("../../notebooks")
	if err != nil {
		t.Fatal(err)
	}
	examples := map[string]struct {
		args, files []string
		status      int
	}{
		"limit":     {args: []string{"-percent", "0.5", filepath.Join(notebooks, "scenarios", "desk.yaml")}, status: 1},
		"intervals": {args: []string{"-trials", "5"}, files: []string{"intervals.html", "intervals.parquet"}},
		"wearables": {args: []string{"-trials", "8"}},
	}
	binaries := t.TempDir()
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", binaries, "../../notebooks/scripts/...").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if built, _ := os.ReadDir(binaries); len(built) != len(examples) {
		t.Errorf("the examples are %v, and those tested %v", built, slices.Sorted(maps.Keys(examples)))
	}
	for name, example := range examples {
		t.Run(name, func(t *testing.T) {
			run := func(program string, args ...string) (outputs [][]byte) {
				cmd := exec.CommandContext(t.Context(), program, append(args, example.args...)...)
				cmd.Dir = t.TempDir()
				out, err := cmd.CombinedOutput()
				if cmd.ProcessState.ExitCode() != example.status || !bytes.Contains(out, []byte("%")) {
					t.Fatalf("%s: %v\n%s", program, err, out)
				}
				outputs = append(outputs, out)
				for _, file := range example.files {
					data, err := os.ReadFile(filepath.Join(cmd.Dir, file))
					if err != nil {
						t.Fatal(err)
					}
					outputs = append(outputs, data)
				}
				return outputs
			}
			compiled := run(filepath.Join(binaries, name))
			interpreted := run("hopskip", "script", filepath.Join(notebooks, "scripts", name, "main.go"))
			if !slices.EqualFunc(compiled, interpreted, bytes.Equal) {
				t.Errorf("the output or a file differs\ncompiled:\n%s\ninterpreted:\n%s", compiled[0], interpreted[0])
			}
		})
	}
}
