package check

import (
	"go/ast"
	"go/token"
	"slices"
)

// decl is a function, a method, a type or a group of constants.
type decl struct {
	node    ast.Decl
	keys    []string
	recv    string // the type of a method
	generic bool
	uses    names // the session's names that it refers to, once checked
}

func (d *decl) kind() string {
	if g, ok := d.node.(*ast.GenDecl); ok {
		return g.Tok.String()
	}
	return "func"
}

func (d *decl) holds(pos token.Pos) bool { return d.node.Pos() <= pos && pos <= d.node.End() }

// declsOf splits a declaration into the parts that a later cell can redefine.
func declsOf(node ast.Decl) (list []*decl) {
	switch n := node.(type) {
	case *ast.FuncDecl:
		d := &decl{node: n, keys: []string{n.Name.Name}, generic: n.Type.TypeParams != nil}
		if n.Recv != nil && len(n.Recv.List) > 0 {
			d.recv, d.generic = receiver(n.Recv.List[0].Type)
			d.keys[0] = d.recv + "." + n.Name.Name
		}
		return []*decl{d}
	case *ast.GenDecl:
		if n.Tok == token.CONST {
			return []*decl{{node: n, keys: valueNames(n)}}
		}
		for _, spec := range n.Specs {
			alone := &ast.GenDecl{TokPos: spec.Pos(), Tok: n.Tok, Specs: []ast.Spec{spec}}
			list = append(list, &decl{node: alone, keys: []string{spec.(*ast.TypeSpec).Name.Name}})
		}
	}
	return list
}

func receiver(e ast.Expr) (name string, generic bool) {
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.IndexExpr, *ast.IndexListExpr:
			generic = true
		case *ast.Ident:
			if name == "" {
				name = n.Name
			}
		}
		return true
	})
	return name, generic
}

func valueNames(g *ast.GenDecl) (list []string) {
	for _, spec := range g.Specs {
		for _, id := range spec.(*ast.ValueSpec).Names {
			list = append(list, id.Name)
		}
	}
	return list
}

// stub returns a function with its signature alone.
func stub(f *ast.FuncDecl) *ast.FuncDecl {
	short := *f
	short.Body = &ast.BlockStmt{Lbrace: f.Pos(), Rbrace: f.Pos(), List: []ast.Stmt{
		&ast.ForStmt{For: f.Pos(), Body: &ast.BlockStmt{Lbrace: f.Pos(), Rbrace: f.Pos()}},
	}}
	return &short
}

// without returns a group of constants in which the superseded ones are blank,
// so that iota counts as it did.
func without(g *ast.GenDecl, superseded func(string) bool) *ast.GenDecl {
	group := *g
	group.Specs = nil
	for _, spec := range g.Specs {
		s := *spec.(*ast.ValueSpec)
		s.Names = slices.Clone(s.Names)
		for i, id := range s.Names {
			if superseded(id.Name) {
				s.Names[i] = &ast.Ident{NamePos: id.Pos(), Name: "_"}
			}
		}
		group.Specs = append(group.Specs, &s)
	}
	return &group
}

// varDecl returns the var declaration that a statement is, or nil.
func varDecl(s ast.Stmt) *ast.GenDecl {
	if d, ok := s.(*ast.DeclStmt); ok && d.Decl.(*ast.GenDecl).Tok == token.VAR {
		return d.Decl.(*ast.GenDecl)
	}
	return nil
}

// DeclaredBy lists the variables that statements declare in their own block.
func DeclaredBy(stmts []ast.Stmt) (list []*ast.Ident) {
	for _, s := range stmts {
		for l, ok := s.(*ast.LabeledStmt); ok; l, ok = s.(*ast.LabeledStmt) {
			s = l.Stmt
		}
		if g := varDecl(s); g != nil {
			for _, spec := range g.Specs {
				list = append(list, spec.(*ast.ValueSpec).Names...)
			}
		} else if a, ok := s.(*ast.AssignStmt); ok && a.Tok == token.DEFINE {
			for _, e := range a.Lhs {
				if id, ok := e.(*ast.Ident); ok {
					list = append(list, id)
				}
			}
		}
	}
	return slices.DeleteFunc(list, func(id *ast.Ident) bool { return id.Name == "_" })
}

// onlyVars reports whether statements can be taken as the variables of a
// package, which Go sets in the order of their dependencies. One that is set from
// its own earlier value cannot, but a whole program has none such.
func onlyVars(stmts []ast.Stmt, whole bool) bool {
	for _, s := range stmts {
		g := varDecl(s)
		if g == nil {
			return false
		}
		for _, spec := range g.Specs {
			spec := spec.(*ast.ValueSpec)
			for _, value := range spec.Values {
				used := mentions(value)
				if !whole && slices.ContainsFunc(spec.Names, func(id *ast.Ident) bool { return used[id.Name] }) {
					return false
				}
			}
		}
	}
	return true
}

// mentions returns every name in n that might refer to one of the session's.
func mentions(n ast.Node) names {
	found := names{}
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			ast.Inspect(n.X, visit)
			return false
		case *ast.Ident:
			found[n.Name] = true
		}
		return true
	}
	ast.Inspect(n, visit)
	delete(found, "_")
	return found
}
