package check

import (
	"go/ast"
	"go/parser"
	"go/types"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/generic"
)

// Library is the checked source of package generic.
type Library struct {
	Info  *types.Info
	funcs map[string]*ast.FuncDecl
}

// Func returns the source that stands in for a compiled generic function, or nil.
func (l *Library) Func(f *types.Func) *ast.FuncDecl {
	name := f.Name()
	if pkg := f.Pkg().Name(); f.Pkg().Path() != "generic" {
		if !bindings.BuiltIn(f.Pkg().Path()) {
			return nil
		}
		name = strings.ToUpper(pkg[:1]) + pkg[1:] + name
	}
	return l.funcs[name]
}

// Library checks package generic when it is first needed.
func (s *Scope) Library() (*Library, error) {
	if s.library != nil {
		return s.library, nil
	}
	l := &Library{newInfo(), map[string]*ast.FuncDecl{}}
	var files []*ast.File
	for _, text := range generic.Sources() {
		file, err := parser.ParseFile(s.Set.Files, "generic", text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		for _, d := range file.Decls {
			if f, ok := d.(*ast.FuncDecl); ok {
				l.funcs[f.Name.Name] = f
			}
		}
	}
	if _, err := (&types.Config{Importer: s.importer}).Check("generic", s.Set.Files, files, l.Info); err != nil {
		return nil, err
	}
	s.library = l
	return l, nil
}
