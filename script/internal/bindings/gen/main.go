// Command gen writes the bindings: for each package that cells may use, its
// symbols for the interpreter, its types for the checker and its doc comments.
// It imports none of them, so it works when they no longer compile.
//
// With the arguments FILE PATTERN..., it binds further packages for "hopskip build".
package main

import (
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/hopskip-sim/hopskip"

var product = []string{module + "/engine/...", module + "/export/...", module + "/script/display"}

var standard = strings.Fields(`
	bufio bytes cmp compress/gzip container/heap container/list container/ring context
	crypto/sha256 encoding encoding/base64 encoding/binary encoding/csv encoding/hex
	encoding/json errors flag fmt hash hash/crc32 hash/fnv html io io/fs iter log log/slog maps
	math math/big math/bits math/cmplx math/rand math/rand/v2 os os/exec path
	path/filepath reflect regexp runtime slices sort strconv strings sync sync/atomic
	text/tabwriter text/template time unicode unicode/utf16 unicode/utf8`)

var gonum = strings.Fields(`
	gonum.org/v1/gonum/floats gonum.org/v1/gonum/integrate gonum.org/v1/gonum/integrate/quad gonum.org/v1/gonum/mat
	gonum.org/v1/gonum/optimize gonum.org/v1/gonum/stat gonum.org/v1/gonum/stat/distuv`)

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 {
		if err := generateAdded(os.Args[1], os.Args[2:]); err != nil {
			log.Fatal(err)
		}
	} else if err := generate("."); err != nil {
		log.Fatal("bindings: ", err)
	}
}

func generate(dir string) error {
	pkgs, err := load(slices.Concat(standard, gonum, product))
	if err != nil {
		return err
	}
	files := map[string][]byte{}
	groups := map[string][]*packages.Package{}
	for _, p := range pkgs {
		if files[dataFile(p, ".types")], files[dataFile(p, ".txt")], err = describe(p); err != nil {
			return err
		}
		groups[groupOf(p)] = append(groups[groupOf(p)], p)
	}
	for name, group := range groups {
		if files[name+"_gen.go"], err = symbols(name, group, pkgs); err != nil {
			return err
		}
	}
	return replace(dir, files)
}

func groupOf(p *packages.Package) string {
	switch {
	case strings.HasPrefix(p.PkgPath, module):
		return "product"
	case slices.Contains(gonum, p.PkgPath):
		return "gonum"
	}
	return "standard"
}

// describe returns a package's types and its doc comments.
func describe(p *packages.Package) (types, docs []byte, err error) {
	var data bytes.Buffer
	// An empty file set keeps this machine's paths out of the data.
	if err = gcexportdata.Write(&data, token.NewFileSet(), p.Types); err == nil {
		docs, err = manual(p)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", p.PkgPath, err)
	}
	return data.Bytes(), docs, nil
}

// load reads the public packages that match, always as built for one platform
// so that every machine writes the same bytes.
func load(patterns []string) ([]*packages.Package, error) {
	return loadWith(append(os.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=0"), 0, patterns)
}

func loadWith(env []string, more packages.LoadMode, patterns []string) ([]*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedFiles | packages.NeedTypes | more, Env: env}, patterns...)
	if err != nil {
		return nil, err
	}
	pkgs = slices.DeleteFunc(pkgs, func(p *packages.Package) bool {
		return p.Name == "main" || strings.Contains(p.PkgPath+"/", "/internal/") || strings.HasPrefix(p.PkgPath, module+"/engine/private") || len(p.GoFiles) == 0
	})
	slices.SortFunc(pkgs, func(a, b *packages.Package) int { return strings.Compare(a.PkgPath, b.PkgPath) })
	for _, p := range pkgs {
		for _, e := range p.Errors {
			err = errors.Join(err, e)
		}
	}
	return pkgs, err
}

func dataFile(p *packages.Package, ext string) string {
	name := strings.ReplaceAll(strings.TrimPrefix(p.PkgPath, "github.com/hopskip-sim/"), "/", "-")
	return filepath.Join("data", name+ext)
}

// replace makes dir hold the files, and touches only those that differ.
func replace(dir string, files map[string][]byte) error {
	if err := os.MkdirAll(filepath.Join(dir, "data"), 0o755); err != nil {
		return err
	}
	old, err := os.ReadDir(filepath.Join(dir, "data"))
	for _, entry := range old {
		if name := filepath.Join("data", entry.Name()); files[name] == nil {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	for name, content := range files {
		name = filepath.Join(dir, name)
		if have, _ := os.ReadFile(name); !bytes.Equal(have, content) {
			err = errors.Join(err, os.WriteFile(name, content, 0o644))
		}
	}
	return err
}
