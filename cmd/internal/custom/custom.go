// Package custom builds a hopskip with more modules bound, for "hopskip build".
//
// It changes neither hopskip's source nor the modules. The go command is given a
// go.mod of its own, and two more files as an overlay, so that nearly everything
// comes from its cache.
package custom

import (
	"context"
	"debug/buildinfo"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const hopskip = "github.com/hopskip-sim/hopskip"

// Order says what to build.
type Order struct {
	With   []string // import paths, each perhaps with @version, and folders
	Source string   // a clone of hopskip; empty to look for one
	Output string   // an absolute path
	Step   func(what string)
}

// builder runs the go command on hopskip's source.
type builder struct {
	ctx          context.Context
	source, work string
	env          []string
}

// Build makes the program, and returns the import paths that it added.
func Build(ctx context.Context, order Order) (added []string, err error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New(`building needs Go, and there is no "go" on the PATH: install it from https://go.dev/dl`)
	}
	if err := checkOutput(order.Output); err != nil {
		return nil, err
	}
	work, err := os.MkdirTemp("", "hopskip-build-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(work) }()
	b := &builder{ctx: ctx, source: work, work: work, env: append(os.Environ(), "GOWORK=off", "GOOS=", "GOARCH=")}
	if err := b.prepare(order.Source); err != nil {
		return nil, err
	}

	var patterns []string
	for _, with := range order.With {
		order.Step("Adding " + with)
		pattern, err := b.require(with)
		if err != nil {
			return nil, fmt.Errorf("cannot add %s: %w", with, err)
		}
		patterns = append(patterns, pattern)
	}
	order.Step("Compiling; the first time, this takes a few minutes")
	bindings := filepath.Join(work, "added.go")
	listed, err := b.run(append([]string{"run", "./script/internal/bindings/gen", bindings}, patterns...)...)
	if err != nil {
		return nil, fmt.Errorf("cannot build with %s: %w", strings.Join(order.With, ", "), err)
	}
	if added = strings.Fields(listed); len(added) == 0 {
		return nil, fmt.Errorf("there is nothing to add: every hopskip has %s", strings.Join(order.With, ", "))
	}
	if err := b.link(bindings, order.Output); err != nil {
		return nil, fmt.Errorf("the build failed: %w", err)
	}
	return added, nil
}

// checkOutput refuses to replace anything but a hopskip.
func checkOutput(path string) error {
	switch stat, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case stat.IsDir():
		return fmt.Errorf("%s is a folder: name the program with --output", path)
	}
	if info, err := buildinfo.ReadFile(path); err != nil || info.Main.Path != hopskip {
		return fmt.Errorf("%s exists, and is not a hopskip: remove it, or name another file with --output", path)
	}
	return nil
}

// prepare finds the source, and points the go command to a copy of its go.mod.
func (b *builder) prepare(source string) error {
	source, err := b.findSource(source)
	if err != nil {
		return err
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(source, name))
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(b.work, name), text, 0o644); err != nil {
			return err
		}
	}
	flags, err := b.run("env", "GOFLAGS")
	b.source = source
	b.env = append(b.env, fmt.Sprintf(`GOFLAGS=%s -mod=mod -buildvcs=false "-modfile=%s"`, flags, filepath.Join(b.work, "go.mod")))
	return err
}

func (b *builder) link(bindings, output string) error {
	importer, overlay := filepath.Join(b.work, "importer.go"), filepath.Join(b.work, "overlay.json")
	files, err := json.Marshal(map[string]map[string]string{"Replace": {
		filepath.Join(b.source, "script", "added", "added.go"): bindings,
		filepath.Join(b.source, "cmd", "hopskip", "added.go"):  importer,
	}})
	if err = errors.Join(err,
		os.WriteFile(importer, []byte("package main\n\nimport _ \""+hopskip+"/script/added\"\n"), 0o644),
		os.WriteFile(overlay, files, 0o644),
	); err != nil {
		return err
	}
	_, err = b.run("build", "-overlay", overlay, "-ldflags=-s -w", "-o", output, "./cmd/hopskip")
	return err
}

// run runs the go command and returns what it printed. Its complaint is the error.
func (b *builder) run(args ...string) (string, error) {
	cmd := exec.CommandContext(b.ctx, "go", args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = b.source, append(b.env, "PWD="+b.source), &stderr //nolint:gocritic // exec only reads it
	out, err := cmd.Output()
	if b.ctx.Err() != nil {
		return "", b.ctx.Err()
	}
	if complaint := strings.TrimSuffix(strings.TrimSpace(stderr.String()), "\nexit status 1"); err != nil && complaint != "" {
		err = errors.New(complaint)
	}
	return strings.TrimSpace(string(out)), err
}
