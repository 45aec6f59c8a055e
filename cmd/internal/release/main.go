// Release builds hopskip's archives and their checksums into dist/. Run it at the top of a checkout.
//
//	go run ./cmd/internal/release [OS/ARCH...]
//	go run ./cmd/internal/release -licences
//
// The second form only rewrites the licences that the program carries.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
)

const (
	program     = "./cmd/hopskip"
	creditsFile = "cmd/hopskip/credits.txt"
	distDir     = "dist"
)

// A target is a system and a processor, as in "linux/amd64".
type target string

var targets = []target{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

func (t target) windows() bool { return strings.HasPrefix(string(t), "windows/") }

// env makes the go command build for any machine of the target, whatever the builder has set.
func (t target) env() []string {
	goos, goarch, _ := strings.Cut(string(t), "/")
	return []string{"GOOS=" + goos, "GOARCH=" + goarch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-trimpath -buildvcs=false", "GOWORK=off"}
}

// folder is what the target's archive is named after, and unpacks to.
func (t target) folder() string {
	return "hopskip-" + engine.Version + "-" + strings.ReplaceAll(string(t), "/", "-")
}

func main() {
	onlyLicences := flag.Bool("licences", false, "rewrite "+creditsFile+" and build nothing")
	flag.Parse()
	if err := run(*onlyLicences, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(onlyLicences bool, names []string) error {
	var chosen []target
	for _, name := range names {
		if !slices.Contains(targets, target(name)) {
			return fmt.Errorf("unknown target %q: the targets are %v", name, targets)
		}
		chosen = append(chosen, target(name))
	}
	if chosen == nil {
		chosen = targets
	}
	carried, err := os.ReadFile(creditsFile)
	if err != nil {
		return fmt.Errorf("run this at the top of a checkout: %w", err)
	}
	found, err := findLicences(targets)
	if err != nil {
		return err
	}
	switch credits := found.credits(); {
	case onlyLicences:
		return os.WriteFile(creditsFile, credits, 0o644)
	case !bytes.Equal(credits, unixLines(carried)):
		return errors.New(creditsFile + " is out of date: run this with -licences")
	}
	return release(chosen)
}

func release(chosen []target) error {
	documents, err := readDocuments()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(distDir, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, t := range chosen {
		binary, err := build(t)
		if err != nil {
			return err
		}
		name, archive, err := pack(t, append([]file{binary}, documents...))
		if err != nil {
			return err
		}
		path := filepath.Join(distDir, name)
		if err := os.WriteFile(path, archive, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Printf("%s  %.1f MB\n", path, float64(len(archive))/1e6)
	}
	return os.WriteFile(filepath.Join(distDir, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// readDocuments returns what goes beside the program. Git names the files, so that no stray one is shipped.
func readDocuments() ([]file, error) {
	listing, err := output(nil, "git", "ls-files", "-z", "--error-unmatch", "README.md", "LICENSE", "docs", "notebooks", creditsFile, ":!*_test.go")
	if err != nil {
		return nil, err
	}
	var files []file
	for name := range strings.SplitSeq(strings.TrimSuffix(string(listing), "\x00"), "\x00") {
		content, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		if name == creditsFile {
			name = "THIRD-PARTY-LICENCES.txt"
		}
		files = append(files, file{name, 0o644, content})
	}
	return files, nil
}

func build(t target) (file, error) {
	dir, err := os.MkdirTemp("", "hopskip-release")
	if err != nil {
		return file{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // A leftover does no harm.
	binary := file{name: "hopskip", mode: 0o755}
	if t.windows() {
		binary.name += ".exe"
	}
	path := filepath.Join(dir, binary.name)
	if _, err := output(t.env(), "go", "build", "-ldflags=-s -w", "-o", path, program); err != nil {
		return file{}, fmt.Errorf("%s: %w", t, err)
	}
	binary.content, err = os.ReadFile(path)
	return binary, err
}

// output runs a command with env added to the environment.
func output(env []string, name string, args ...string) ([]byte, error) {
	cmd := exec.Command(name, args...)
	cmd.Env = append(os.Environ(), env...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return out, fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return out, nil
}
