// Manual runs the snippets of the README and of docs/, and checks their output and their links.
// Run it from the top of the checkout:
//
//	go run ./cmd/internal/manual [-update] [PAGE...]
//
// Each page runs top to bottom in a folder of its own that holds the example scenarios. What a fenced block does
// depends on its language: sh runs in bash with hopskip on the PATH, go is a cell (or with a package clause, a script),
// yaml must be a valid scenario, and text right after sh or go is the output, in which a line "..." stands for any lines.
// After the language, title="NAME" saves the block under that name, checkout runs it at the top of the checkout, and
// norun leaves it out. With -update, outputs that differ are rewritten.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/notebooks/scenarios"
	"github.com/hopskip-sim/hopskip/script"
)

func main() {
	update := flag.Bool("update", false, "rewrite the outputs that differ")
	flag.Parse()
	if err := checkAll(context.Background(), flag.Args(), *update); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func checkAll(ctx context.Context, paths []string, update bool) error {
	top, err := os.Getwd()
	if err != nil {
		return err
	}
	if len(paths) == 0 {
		paths, _ = filepath.Glob("docs/*.md") // the pattern is sound
		paths = append(paths, "README.md")
	}
	scratch, err := os.MkdirTemp("", "hopskip-manual")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // only scratch files are left
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", scratch+"/bin/", "./cmd/hopskip").CombinedOutput(); err != nil {
		return fmt.Errorf("building hopskip: %w\n%s", err, out)
	}
	// What a snippet installs stays in the scratch folder.
	err = errors.Join(os.Setenv("PATH", filepath.Join(scratch, "bin")+string(os.PathListSeparator)+os.Getenv("PATH")),
		os.Setenv("GOBIN", filepath.Join(scratch, "bin")), os.Setenv("JUPYTER_DATA_DIR", filepath.Join(scratch, "jupyter")))
	for n, path := range paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(top, path)
		}
		err = errors.Join(err, check(ctx, path, top, filepath.Join(scratch, fmt.Sprint(n)), update))
	}
	return err
}

// check runs one page in a new folder.
func check(ctx context.Context, path, top, folder string, update bool) error {
	p, err := readPage(path)
	if err != nil {
		return err
	}
	if err := errors.Join(os.CopyFS(folder, scenarios.Files), os.Chdir(folder)); err != nil {
		return err
	}
	session := script.New()
	defer session.Close()
	faults, ran, start := p.brokenLinks(), 0, time.Now()
	for i := range p.blocks {
		b := &p.blocks[i]
		output, did, err := b.run(ctx, session, top)
		if err != nil {
			faults = append(faults, fmt.Errorf("%s:%d: %w\n%s", path, b.line, err, output))
			break
		}
		if !did {
			continue
		}
		ran++
		if want := p.outputOf(i); want != nil && !matches(lines(want.text), lines(output)) {
			if !update {
				faults = append(faults, fmt.Errorf("%s:%d: the output is now:\n%s", path, want.line, output))
			}
			want.text = strings.Join(lines(output), "\n") + "\n"
		}
	}
	fmt.Printf("%s: %d snippets in %.1f s\n", filepath.Base(path), ran, time.Since(start).Seconds())
	if update {
		faults = append(faults, p.save())
	}
	return errors.Join(faults...)
}

// run carries out a block, if it is of a kind that can be.
func (b *block) run(ctx context.Context, session *script.Session, top string) (output string, did bool, err error) {
	if b.title != "" {
		if err := os.WriteFile(b.title, []byte(b.text), 0o644); err != nil {
			return "", false, err
		}
	}
	var out bytes.Buffer
	command := func(name string, args ...string) error {
		cmd := exec.CommandContext(ctx, name, args...)
		if cmd.Stdout, cmd.Stderr = &out, &out; b.has("checkout") {
			cmd.Dir = top
		}
		if name == "hopskip" {
			cmd.Stdin = strings.NewReader(b.text)
		}
		return cmd.Run()
	}
	switch {
	case b.has("norun"):
		return "", false, nil
	case b.language == "sh":
		err = command("bash", "-e", "-c", b.text)
	case b.language == "go" && strings.Contains("\n"+b.text, "\npackage main\n"):
		err = command("hopskip", "script", "-")
	case b.language == "go":
		var result script.Result
		if result, err = session.Execute(ctx, script.Cell{Code: b.text, Stdout: &out, Stderr: &out}); err == nil && result.Value != nil {
			err = result.Value.Print(&out)
		}
	case b.language == "yaml":
		err = validate(b.text)
	default:
		return "", false, nil
	}
	return out.String(), true, err
}

func validate(text string) error {
	file, err := scenario.Parse("block", []byte(text), scenario.YAML)
	switch {
	case errors.Is(err, scenario.ErrTasks):
		tasks, err := scenario.ReadTasks("block", strings.NewReader(text))
		if err != nil {
			return err
		}
		return tasks.Set.Validate()
	case err != nil || len(file.Sweep) > 0: // a sweep may complete it
		return err
	}
	return file.Scenario.Validate()
}
