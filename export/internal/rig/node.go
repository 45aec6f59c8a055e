// Package rig is for tests. It has the scenarios that they share, and drives the real
// DuckDB and Chromium through the Node packages that "npm install" puts in .ci.
package rig

import (
	"bytes"
	_ "embed" // for the scripts
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

var (
	//go:embed duckdb.js
	duckDBScript string
	//go:embed browse.js
	browseScript string

	screenshots = flag.String("screenshots", "", "a folder in which to save a picture of every page and chart that Chromium draws")
)

// Keeping reports whether screenshots were asked for.
func Keeping() bool { return *screenshots != "" }

// Keep saves a picture beside the screenshots, if they were asked for.
func Keep(t *testing.T, name, content string) {
	t.Helper()
	if !Keeping() {
		return
	}
	if err := os.WriteFile(filepath.Join(*screenshots, name), []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// Root returns the top folder of the checkout.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

func program(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("%s is not installed", name)
	}
	return path
}

// node runs a script in a folder, with JSON as its input and its output.
func node(t *testing.T, module, script, folder string, input, output any) {
	t.Helper()
	modules := filepath.Join(Root(), ".ci", "node_modules")
	if _, err := os.Stat(filepath.Join(modules, module)); err != nil {
		t.Skipf("%s is not installed: run npm install in .ci", module)
	}
	request, err := json.Marshal(input)
	if err != nil {
		t.Fatal(err)
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program(t, "node"), "-e", script)
	cmd.Dir, cmd.Env, cmd.Stdin, cmd.Stderr = folder, append(os.Environ(), "NODE_PATH="+modules), bytes.NewReader(request), &complaints
	answer, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(answer, output)
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", module, err, &complaints)
	}
}

// An Answer is what DuckDB made of a query. Cells are text as DuckDB's client writes them, and NULL is "NULL".
type Answer struct {
	Error        string
	Names, Types []string
	Rows         [][]string
}

// DuckDB runs queries in a folder, one after another on one connection. A query that fails ends the test.
func DuckDB(t *testing.T, folder string, queries ...string) (answers []Answer) {
	t.Helper()
	node(t, "@duckdb/node-api", duckDBScript, folder, queries, &answers)
	for i, a := range answers {
		if a.Error != "" {
			t.Fatalf("%s\n%s", queries[i], a.Error)
		}
	}
	return answers
}

// A Visit asks for a page to be opened.
type Visit struct {
	Path string
	// Names has one for each chart of the page, for its screenshot.
	Names []string
	// Handle lists the charts, from 0, to point at and to zoom.
	Handle []int
}

// A Sight is what Chromium showed of a page.
type Sight struct {
	Problems []string // errors and warnings, dialogs, and requests for anything but the page
	Text     string
	Bold     int // <b> elements, of which hopskip writes none
	Charts   []struct {
		Shapes  int      // that the data's series drew
		Inked   float64  // the share of the pixels that are not white
		Texts   []string // all that is written on it
		Tooltip string
		Zoom    float64 // the range of x after turning the wheel ÷ that before
	}
}

// Browse opens pages in headless Chromium, offline.
func Browse(t *testing.T, visits ...Visit) (sights []Sight) {
	t.Helper()
	request := map[string]any{"chromium": program(t, "chromium"), "visits": visits, "screenshots": *screenshots}
	node(t, "playwright-core", browseScript, "", request, &sights)
	return sights
}
