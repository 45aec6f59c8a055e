package custom

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The build that succeeds is tested with Jupyter, in package kernel.
func TestAFailedBuildSaysWhy(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"broken/go.mod": "module example.com/broken\n", "broken/a.go": "package broken\n\nvar N int = \"text\"\n",
		"tool/go.mod": "module tool\n", "tool/main.go": "package main\n\nfunc main() {}\n",
		"bad/go.mod": "modul x\n", "loose/a.go": "package loose\n", "notes.txt": "keep me",
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(dir)
	t.Setenv("GOPROXY", "off")
	for _, c := range []struct{ with, source, output, path, want string }{
		{with: "./broken", want: `a.go:3:13: cannot use "text"`},
		{with: "tool", want: "has no package that can be imported"},
		{with: "./bad", want: "go.mod:1: unknown directive: modul"},
		{with: "./loose", want: `run "go mod init NAME" there`},
		{with: "./missing", want: "cannot add ./missing: there is no such folder"},
		{with: "missing", want: "it is no folder, no package of the standard library"},
		{with: "-x", want: "malformed import path"},
		{with: "example.com/absent@v1.0.0", want: "GOPROXY=off"},
		{with: "fmt", want: "every hopskip has fmt"},
		{with: "net/url", source: "loose", want: "loose does not hold the source of hopskip"},
		{with: "net/url", output: "notes.txt", want: "exists, and is not a hopskip"},
		{with: "net/url", output: "loose", want: "is a folder"},
		{with: "net/url", path: "loose", want: "building needs Go"},
	} {
		t.Run(c.want, func(t *testing.T) {
			if c.path != "" {
				t.Setenv("PATH", filepath.Join(dir, c.path))
			}
			if c.output == "" {
				c.output = "out"
			}
			_, err := Build(t.Context(), Order{With: []string{c.with}, Source: c.source, Output: filepath.Join(dir, c.output), Step: func(string) {}})
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
	if _, err := os.Stat("out"); err == nil {
		t.Error("a program was written")
	}
}
