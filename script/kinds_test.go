package script_test

import (
	"go/ast"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

var qualifier = regexp.MustCompile(`\b([a-z][a-z0-9]+)\.([A-Z]\w*)`)

// forms returns a cell as a Go program, and as a cell for each statement.
func forms(t *testing.T, packages *check.Scope, name, code string) (program string, pieces []string) {
	set := source.NewSet()
	cell, err := set.Parse(name, code)
	if err != nil {
		t.Fatal(name, err)
	}
	text := func(n ast.Node) string { return code[set.Offset(n.Pos()):set.Offset(n.End())] + ";\n" }
	var imports []string
	for _, match := range qualifier.FindAllStringSubmatch(code, -1) {
		if pkg := packages.Package(match[1], match[2]); pkg != nil {
			imports = append(imports, "import \""+pkg.Path()+"\"\n")
		}
	}
	pieces = []string{""}
	declared := 0
	for _, d := range cell.Decls {
		pieces[0], declared = pieces[0]+text(d), set.Offset(d.End())
	}
	for _, s := range cell.Body.List {
		if _, isVar := s.(*ast.DeclStmt); isVar && set.Offset(s.Pos()) < declared { // It is a variable among the declarations.
			pieces[0] += text(s)
		} else {
			pieces = append(pieces, text(s))
		}
	}
	slices.Sort(imports)
	return "package main\n" + strings.Join(slices.Compact(imports), "") + pieces[0] + "func main() {\n" + strings.Join(pieces[1:], "") + "}\n", pieces
}

// Variables at the top of a cell are kept otherwise than a function's, so each
// case is run as a program and again with every statement in a cell of its own.
func TestKindsOfFaultAgreeWithTheCompiler(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/kinds/*.txtar")
	var names, programs []string
	var cells [][]string
	packages := check.NewScope()
	for _, file := range files {
		archive, err := txtar.ParseFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range archive.Files {
			program, pieces := forms(t, packages, f.Name, string(f.Data))
			names, programs, cells = append(names, f.Name), append(programs, program), append(cells, pieces)
		}
	}
	for i, want := range compiled(t, programs) {
		t.Run(names[i]+"/program", func(t *testing.T) { agree(t, want, programs[i]) })
		t.Run(names[i]+"/cells", func(t *testing.T) { agree(t, want, cells[i]...) })
	}
}
