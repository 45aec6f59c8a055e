package check

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"runtime"
	"slices"
	"strings"
)

// attempt is one run of go/types over a package put together for a cell.
type attempt struct {
	pkg    *types.Package
	info   *types.Info
	errors []types.Error

	file    *ast.File
	params  *ast.FieldList // of the function that holds the statements
	earlier []*decl
	spelled map[string]*ast.Ident // earlier variables that are declared as syntax
	vars    []*types.Var          // the cell's
	global  map[*types.Var]bool

	included map[*decl]bool
	reached  names
	taken    names // the names that the cell's variables have in the package
	bodies   bool
}

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
		Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
		Scopes: map[ast.Node]*types.Scope{},
	}
}

// attempt checks the cell, with or without the bodies of functions. Shared are
// the cell's variables, from an earlier attempt, if functions must see them.
func (c *checker) attempt(bodies bool, shared []*types.Var) *attempt {
	a := &attempt{
		pkg: types.NewPackage(Path, Path), info: newInfo(), file: &ast.File{Name: ast.NewIdent(Path)}, params: &ast.FieldList{},
		spelled: map[string]*ast.Ident{}, global: map[*types.Var]bool{},
		included: map[*decl]bool{}, reached: names{}, taken: names{}, bodies: bodies,
	}
	for _, v := range shared {
		a.taken[v.Name()] = true
	}
	if c.program {
		for _, id := range c.declared {
			a.taken[id.Name] = true
		}
	}
	for _, d := range c.roots() {
		c.include(a, d)
	}
	for _, v := range shared {
		a.declare(ast.NewIdent(v.Name()), spell(v.Type(), a.pkg))
		c.reach(a, ownNames(v.Type()))
	}
	c.reach(a, mentions(c.cell.Body))
	if c.program {
		for _, s := range c.cell.Body.List {
			a.file.Decls = append(a.file.Decls, varDecl(s))
		}
	} else {
		// The inner block lets the cell declare a parameter's name again.
		a.file.Decls = append(a.file.Decls, &ast.FuncDecl{
			Name: ast.NewIdent("_"), Type: &ast.FuncType{Params: a.params},
			Body: &ast.BlockStmt{Lbrace: c.cell.Body.Lbrace, List: []ast.Stmt{c.cell.Body}, Rbrace: c.cell.Body.Rbrace},
		})
	}
	c.addPackages(a)

	config := types.Config{Sizes: types.SizesFor("gc", runtime.GOARCH), Error: func(err error) {
		// A message that starts with a tab goes on from the one before.
		if e := (types.Error{}); errors.As(err, &e) && !c.harmless(e) && !strings.HasPrefix(e.Msg, "\t") {
			a.errors = append(a.errors, e)
		}
	}}
	_ = types.NewChecker(&config, c.scope.Set.Files, a.pkg, a.info).Files([]*ast.File{a.file})

	for _, id := range c.declared {
		if v, ok := a.info.Defs[id].(*types.Var); ok {
			a.vars, a.global[v] = append(a.vars, v), true
		}
	}
	for _, p := range a.params.List {
		if v, ok := a.info.Defs[p.Names[0]].(*types.Var); ok {
			a.global[v] = true
		}
	}
	return a
}

func (a *attempt) declare(id *ast.Ident, typ ast.Expr) {
	a.file.Decls = append(a.file.Decls, &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{&ast.ValueSpec{Names: []*ast.Ident{id}, Type: typ}}})
}

// include adds a declaration, and all that it reaches.
func (c *checker) include(a *attempt, d *decl) {
	own := slices.Contains(c.own, d)
	superseded := func(name string) bool { return !own && (c.decls.get(name) != d || a.taken[name]) }
	if d == nil || a.included[d] || c.broken.get(d) != "" || len(d.keys) == 1 && superseded(d.keys[0]) {
		return
	}
	a.included[d] = true
	node := d.node
	switch n := node.(type) {
	case *ast.FuncDecl:
		if !a.bodies || !own && !c.dirty[d] && !d.generic {
			node = stub(n)
		}
	case *ast.GenDecl:
		if n.Tok == token.CONST {
			node = without(n, superseded)
		}
	}
	if a.file.Decls = append(a.file.Decls, node); !own {
		a.earlier = append(a.earlier, d)
	}
	c.reach(a, mentions(node))
	if d.kind() == "type" {
		for _, method := range c.methods.get(d.keys[0]) {
			c.include(a, c.decls.get(method))
		}
	}
}

func (c *checker) reach(a *attempt, wanted names) {
	for _, name := range slices.Sorted(maps.Keys(wanted)) {
		if !a.reached[name] {
			a.reached[name] = true
			c.include(a, c.decls.get(name))
			c.addVariable(a, name)
		}
	}
}

// addVariable adds an earlier variable. If the cell gives its name to a new one,
// it is a parameter, so that x := x + 1 still reads it.
func (c *checker) addVariable(a *attempt, name string) {
	v := c.vars.get(name)
	if v == nil && name == "ctx" && c.decls.get(name) == nil {
		if pkg, err := c.scope.importer.Import("context"); err == nil {
			v = &variable{typ: pkg.Scope().Lookup("Context").Type()}
		}
	}
	if v == nil {
		return
	}
	id := ast.NewIdent(name)
	var typ ast.Expr
	if len(v.names) == 0 || c.stale[name] {
		typ = hide(v.typ, a.pkg)
	} else {
		typ, a.spelled[name] = spell(v.typ, a.pkg), id
		c.reach(a, v.names)
	}
	switch {
	case !a.taken[name]:
		a.declare(id, typ)
	case c.program:
		delete(a.spelled, name)
	default:
		a.params.List = append(a.params.List, &ast.Field{Names: []*ast.Ident{id}, Type: typ})
	}
}

// uses returns the session's names that n refers to.
func (a *attempt) uses(n ast.Node) names {
	found := names{}
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok {
			obj := a.info.Uses[id]
			if v, _ := obj.(*types.Var); obj != nil && (obj.Parent() == a.pkg.Scope() || a.global[v]) {
				found[id.Name] = true
			}
		}
	}
	return found
}

// unheeded finds the statements of the form "x, err := f()" after which nothing
// in the cell reads err. Go would reject a new one as unused.
func (a *attempt) unheeded(body *ast.BlockStmt) map[ast.Stmt]*types.Var {
	found := map[ast.Stmt]*types.Var{}
	for i, s := range body.List {
		assign, ok := s.(*ast.AssignStmt)
		if !ok || len(assign.Lhs) < 2 || len(assign.Rhs) > 1 {
			continue
		}
		id, _ := assign.Lhs[len(assign.Lhs)-1].(*ast.Ident)
		v, ok := a.info.ObjectOf(id).(*types.Var)
		if ok && v.Name() != "_" && v.Type() == types.Universe.Lookup("error").Type() && !readFirst(v.Name(), body.List[i+1:]) {
			found[s] = v
		}
	}
	return found
}

// readFirst reports whether statements mention a name before they set it again.
func readFirst(name string, stmts []ast.Stmt) bool {
	for _, s := range stmts {
		if assign, ok := s.(*ast.AssignStmt); ok && mentions(s)[name] {
			return slices.ContainsFunc(assign.Rhs, func(e ast.Expr) bool { return mentions(e)[name] })
		} else if mentions(s)[name] {
			return true
		}
	}
	return false
}
