package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/script/internal/bindings"
)

// Once a name is known to mean a package it is pinned: renamed, in the syntax,
// to name·path·. No later variable or import can then change what it means.
var pinned = lazy.Regexp(`·[^·\s]+·`)

// Unpin gives text the names of packages as the user wrote them.
func Unpin(text string) string { return pinned().ReplaceAllString(text, "") }

func pin(id *ast.Ident, pkg *types.Package) {
	if !strings.Contains(id.Name, "·") {
		id.Name += "·" + pkg.Path() + "·"
	}
}

func (c *checker) addImports() error {
	for _, spec := range c.cell.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		pkg, err := c.scope.importer.Import(path)
		if err != nil {
			return c.errorAt(spec.Path.Pos(), true, err.Error())
		}
		name := pkg.Name()
		if spec.Name != nil {
			name = spec.Name.Name
		}
		if name == "." {
			return c.errorAt(spec.Pos(), true, "a session has no dot imports: write "+pkg.Name()+".Name")
		}
		if name != "_" {
			// A variable may share its name with a package; see pinShadowed.
			c.decls.remove(name)
			c.imports.set(name, path)
		}
	}
	return nil
}

// Package returns the package that a name means, or nil. Of several with that
// name, such as the two called rand, it picks one that has the members: if
// both do, the one that was last used, or else the newer.
func (s *Scope) Package(name string, members ...string) *types.Package {
	return s.find(s.state, name, members)
}

func (s *Scope) find(in state, name string, members []string) (found *types.Package) {
	paths := bindings.Paths(name)
	if path := in.favoured.get(name); path != "" {
		paths = append([]string{path}, paths...)
	}
	if parts := strings.Split(name, "·"); len(parts) == 3 {
		paths = parts[1:2]
	} else if path := in.imports.get(name); path != "" {
		paths = []string{path}
	}
	for _, path := range paths {
		pkg, err := s.importer.Import(path)
		if err != nil {
			continue
		}
		if !slices.ContainsFunc(members, func(m string) bool { return pkg.Scope().Lookup(m) == nil }) {
			return pkg
		}
		if found == nil {
			found = pkg
		}
	}
	return found
}

// qualified calls f for each x.y in the package in which x is a plain name.
func (a *attempt) qualified(f func(x, y *ast.Ident)) {
	for _, d := range a.file.Decls {
		ast.Inspect(d, func(n ast.Node) bool {
			if s, ok := n.(*ast.SelectorExpr); ok {
				if x, ok := s.X.(*ast.Ident); ok {
					f(x, s.Sel)
				}
			}
			return true
		})
	}
}

// addPackages declares the packages that the code seems to use, imported or not.
func (c *checker) addPackages(a *attempt) {
	members := map[string][]string{}
	a.qualified(func(x, y *ast.Ident) { members[x.Name] = append(members[x.Name], y.Name) })
	for name, wanted := range members {
		if c.decls.get(name) != nil || c.vars.get(name) != nil || a.taken[name] {
			continue
		}
		if pkg := c.scope.find(c.state, name, wanted); pkg != nil {
			a.pkg.Scope().Insert(types.NewPkgName(token.NoPos, a.pkg, name, pkg))
		}
	}
}

func (c *checker) pinResolved(a *attempt) {
	a.qualified(func(x, _ *ast.Ident) {
		if name, ok := a.info.Uses[x].(*types.PkgName); ok {
			if !pinned().MatchString(x.Name) && c.imports.get(x.Name) == "" {
				c.favoured.set(x.Name, name.Imported().Path())
			}
			pin(x, name.Imported())
		}
	})
}

// pinShadowed lets a package show through a name of the session's where only
// the package has the member. So chart := chart.Line(…) can be run twice.
func (c *checker) pinShadowed(a *attempt) (found bool) {
	a.qualified(func(x, y *ast.Ident) {
		obj := a.info.Uses[x]
		v, _ := obj.(*types.Var)
		if _, isPackage := obj.(*types.PkgName); isPackage || obj == nil || a.info.Uses[y] != nil || obj.Parent() != a.pkg.Scope() && !a.global[v] {
			return
		}
		if pkg := c.scope.find(c.state, x.Name, []string{y.Name}); pkg != nil && pkg.Scope().Lookup(y.Name) != nil {
			pin(x, pkg)
			found = true
		}
	})
	return found
}
