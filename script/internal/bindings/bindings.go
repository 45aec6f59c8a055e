// Package bindings holds the compiled packages that cells may use: their
// symbols, their types and their doc comments. All are generated, and each is
// loaded when a cell first needs it. The standard library's comments are
// copyright The Go Authors, under Go's BSD licence, and gonum's are copyright
// The Gonum Authors, under theirs.
package bindings

//go:generate go run ./gen

import (
	"embed"
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/gcexportdata"
)

// Product starts the import path of each of the product's packages.
const Product = "github.com/hopskip-sim/hopskip/"

//go:embed data
var data embed.FS

type entry struct {
	path, name string
	symbols    func() map[string]any
}

type index struct {
	symbols map[string]func() map[string]any
	paths   map[string][]string
}

// The packages that "hopskip build" added, and their data by path and extension.
var (
	added     []entry
	addedData = map[string]string{}
)

// Add binds a further package. Call it while packages are initialised. If a
// built-in one has its name, the name alone still means that.
func Add(path, name, types, docs string, symbols func() map[string]any) {
	added = append(added, entry{path, name, symbols})
	addedData[path+".types"], addedData[path+".txt"] = types, docs
}

// BuiltIn reports whether a package is not one that [Add] was given.
func BuiltIn(path string) bool { return addedData[path+".types"] == "" }

var packages = sync.OnceValue(func() index {
	x := index{map[string]func() map[string]any{}, map[string][]string{}}
	for _, e := range slices.Concat(added, gonum(), product(), standard()) {
		x.symbols[e.path] = sync.OnceValue(e.symbols)
		x.paths[e.name] = slices.Insert(x.paths[e.name], 0, e.path)
	}
	return x
})

// Names lists the names of the packages, in order.
func Names() []string { return slices.Sorted(maps.Keys(packages().paths)) }

// Paths lists the import paths of the packages of a name, the newest first.
func Paths(name string) []string { return packages().paths[name] }

// Symbol returns a function itself, the address of a variable, or a nil
// pointer to a type. It is invalid for anything generic.
func Symbol(path, name string) reflect.Value {
	symbols := packages().symbols[path]
	if symbols == nil {
		return reflect.Value{}
	}
	return reflect.ValueOf(symbols()[name])
}

func read(path, ext string) ([]byte, error) {
	if !BuiltIn(path) {
		return []byte(addedData[path+ext]), nil
	}
	return data.ReadFile("data/" + strings.ReplaceAll(strings.TrimPrefix(path, "github.com/hopskip-sim/"), "/", "-") + ext)
}

// Doc returns the doc comment of "Name", "Type.Member" or "package".
func Doc(path, name string) string {
	text, _ := read(path, ".txt")
	for entry := range strings.SplitSeq("\n"+string(text), "\n§ ") {
		head, doc, _ := strings.Cut(entry, "\n")
		if head, _, _ = strings.Cut(head, "\t"); strings.TrimSpace(head) == name {
			return strings.TrimSpace(doc)
		}
	}
	return ""
}

// Importer gives go/types the packages. It is not safe for concurrent use.
type Importer struct {
	fset *token.FileSet
	seen map[string]*types.Package // with those known only in part, through others
	done map[string]bool
}

// NewImporter returns an importer that has loaded nothing yet.
func NewImporter() *Importer {
	return &Importer{token.NewFileSet(), map[string]*types.Package{}, map[string]bool{}}
}

// Import implements [types.Importer].
func (im *Importer) Import(path string) (*types.Package, error) {
	if im.done[path] {
		return im.seen[path], nil
	}
	if packages().symbols[path] == nil {
		return nil, notBuiltIn(path)
	}
	content, err := read(path, ".types")
	if err != nil {
		return nil, err
	}
	pkg, err := gcexportdata.Read(strings.NewReader(string(content)), im.fset, im.seen, path)
	if err != nil {
		return nil, err
	}
	im.done[path] = true
	if path == "os" || path == "path/filepath" || path == "runtime" {
		localise(pkg)
	}
	return pkg, nil
}

func notBuiltIn(path string) error {
	last := path[strings.LastIndex(path, "/")+1:]
	switch {
	case path == "unsafe" || path == "C" || slices.Contains(strings.Split(path, "/"), "internal"):
		return fmt.Errorf("a session cannot import %s: compile this code with go run", path)
	case last == path && Paths(last) != nil:
		return fmt.Errorf("there is no package %s: did you mean %q?", path, Paths(last)[0])
	case strings.HasPrefix(path, ".") || strings.HasPrefix(path, "/"):
		return fmt.Errorf(`a folder cannot be imported: "hopskip build --with %s" makes a hopskip that has its module, under the path in its go.mod`, path)
	}
	return fmt.Errorf(`package %s is not built into this hopskip: "hopskip build --with %[1]s" makes one that has it; for a module of your own, name its folder`, path)
}

// localise gives constants such as os.O_CREATE their values on this platform.
func localise(pkg *types.Package) {
	for _, name := range pkg.Scope().Names() {
		c, ok := pkg.Scope().Lookup(name).(*types.Const)
		if !ok {
			continue
		}
		switch v := Symbol(pkg.Path(), name); {
		case v.Kind() == reflect.String:
			*c = *types.NewConst(c.Pos(), pkg, name, c.Type(), constant.MakeString(v.String()))
		case v.CanInt():
			*c = *types.NewConst(c.Pos(), pkg, name, c.Type(), constant.MakeInt64(v.Int()))
		}
	}
}
