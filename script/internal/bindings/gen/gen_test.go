package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// Only the product is compared: the standard library's comments and private
// fields may differ between patch releases of Go, and its API may not.
func TestBindingsMatchTheAPI(t *testing.T) {
	bound, err := load(slices.Concat(standard, gonum, product))
	if err != nil {
		t.Fatal(err)
	}
	pkgs := slices.DeleteFunc(slices.Clone(bound), func(p *packages.Package) bool { return groupOf(p) != "product" })
	want := map[string][]byte{}
	if want["product_gen.go"], err = symbols("product", pkgs, bound); err != nil {
		t.Fatal(err)
	}
	for _, p := range pkgs {
		if want[dataFile(p, ".txt")], err = manual(p); err != nil {
			t.Fatal(err)
		}
	}
	for name, content := range want {
		have, _ := os.ReadFile(filepath.Join("..", name))
		if !bytes.Equal(bytes.ReplaceAll(have, []byte("\r\n"), []byte("\n")), content) {
			t.Errorf("%s lags the API: run go generate ./script/...", name)
		}
	}
}

func TestDataNamesNoSourceFile(t *testing.T) {
	files, _ := filepath.Glob("../data/*.types")
	if len(files) < len(standard) {
		t.Fatalf("found %d files of type data", len(files))
	}
	for _, name := range files {
		if data, _ := os.ReadFile(name); strings.Contains(string(data), ".go") && strings.Contains(string(data), "/src/") {
			t.Errorf("%s holds a path", name)
		}
	}
}
