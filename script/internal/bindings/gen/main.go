// Command gen writes the bindings: for each package that cells may use, its
// symbols for the interpreter, its types for the checker and its doc comments.
// It imports none of them, so it works when they no longer compile.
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
	encoding/json errors flag fmt hash hash/crc32 hash/fnv html io io/fs iter log maps
	math math/big math/bits math/cmplx math/rand math/rand/v2 os os/exec path
	path/filepath reflect regexp runtime slices sort strconv strings sync sync/atomic
	text/tabwriter text/template time unicode unicode/utf16 unicode/utf8`)

func main() {
	log.SetFlags(0)
	if err := generate("."); err != nil {
		log.Fatal("bindings: ", err)
	}
}

func generate(dir string) error {
	pkgs, err := load(slices.Concat(standard, product))
	if err != nil {
		return err
	}
	files := map[string][]byte{}
	var std, own []*packages.Package
	for _, p := range pkgs {
		var data bytes.Buffer
		// An empty file set keeps this machine's paths out of the data.
		if err := gcexportdata.Write(&data, token.NewFileSet(), p.Types); err != nil {
			return fmt.Errorf("%s: %w", p.PkgPath, err)
		}
		files[dataFile(p, ".types")] = data.Bytes()
		if files[dataFile(p, ".txt")], err = manual(p); err != nil {
			return fmt.Errorf("%s: %w", p.PkgPath, err)
		}
		if strings.HasPrefix(p.PkgPath, module) {
			own = append(own, p)
		} else {
			std = append(std, p)
		}
	}
	if files["standard_gen.go"], err = symbols("standard", std); err != nil {
		return err
	}
	if files["product_gen.go"], err = symbols("product", own); err != nil {
		return err
	}
	return replace(dir, files)
}

// load reads the public packages that match, always as built for one platform
// so that every machine writes the same bytes.
func load(patterns []string) ([]*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedTypes,
		Env:  append(os.Environ(), "GOOS=linux", "GOARCH=amd64", "CGO_ENABLED=0"),
	}, patterns...)
	if err != nil {
		return nil, err
	}
	pkgs = slices.DeleteFunc(pkgs, func(p *packages.Package) bool {
		return p.Name == "main" || strings.Contains(p.PkgPath+"/", "/internal/") || len(p.GoFiles) == 0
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
