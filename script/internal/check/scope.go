// Package check keeps what a session has declared, and checks each cell against
// it with go/types.
//
// A cell is checked as a new package that holds the cell and only those earlier
// declarations that it can reach, so the cost does not grow with the session.
// Declarations are kept as syntax. When a cell redefines a name, all that depends
// on it is checked and compiled again, and so takes on the new meaning.
package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Path is the import path of the user's code.
const Path = "main"

// Scope is the declarations of a session. It is not safe for concurrent use.
type Scope struct {
	Set      *source.Set
	importer *bindings.Importer
	library  *Library
	state
}

// state is copied for each cell, so that a cell that fails changes nothing.
type state struct {
	decls   map[string]*decl // by name, or by "Type.Method"
	methods map[string][]string
	vars    map[string]*variable
	imports map[string]string // paths by name
	broken  map[*decl]string  // why each no longer compiles
	unset   names             // variables that the last cell declared and never reached
}

type variable struct {
	typ   types.Type
	key   string
	names names // the user's types within typ
	pos   token.Pos
}

type names map[string]bool

func (n names) meets(other names) bool {
	for name := range n {
		if other[name] {
			return true
		}
	}
	return false
}

// NewScope returns an empty scope.
func NewScope() *Scope {
	return &Scope{Set: source.NewSet(), importer: bindings.NewImporter(), state: state{
		decls: map[string]*decl{}, methods: map[string][]string{}, vars: map[string]*variable{},
		imports: map[string]string{}, broken: map[*decl]string{},
	}}
}

func (s state) clone() state {
	return state{maps.Clone(s.decls), maps.Clone(s.methods), maps.Clone(s.vars), maps.Clone(s.imports), maps.Clone(s.broken), nil}
}

func (s state) forget(name string) {
	delete(s.decls, name)
	delete(s.vars, name)
	delete(s.imports, name)
}

// Names returns the kind of each name in the session, by name.
func (s *Scope) Names() map[string]string {
	kinds := map[string]string{"ctx": "var"}
	for _, name := range slices.Concat(bindings.Names(), slices.Collect(maps.Keys(s.imports))) {
		kinds[name] = "package"
	}
	for name := range s.vars {
		kinds[name] = "var"
	}
	for name, d := range s.decls {
		if d.recv == "" && s.broken[d] == "" {
			kinds[name] = d.kind()
		}
	}
	return kinds
}

// Declared returns where a variable of the session was declared.
func (s *Scope) Declared(name string) token.Pos {
	if v := s.vars[name]; v != nil {
		return v.pos
	}
	return token.NoPos
}

// Cell is a cell that has passed the check.
type Cell struct {
	Info *types.Info
	Pkg  *types.Package

	// Funcs and Types are the cell's own, and the earlier ones that it affects.
	Funcs    []*ast.FuncDecl
	Types    []*types.TypeName
	Generics map[*types.Func]*ast.FuncDecl

	// A cell runs the initialisers in Info.InitOrder, Body, Inits and Main.
	Body  []ast.Stmt
	Inits []*ast.FuncDecl
	Main  *types.Func
	// Last is the expression to show, which is the last statement of Body.
	Last ast.Expr

	Vars     []*types.Var // that the cell declares for the session
	Warnings []*source.Error

	global map[*types.Var]bool
	next   state
}

// Global reports whether v is a variable of the session, which lasts beyond the cell.
func (c *Cell) Global(v *types.Var) bool { return c.global[v] || v.Parent() == c.Pkg.Scope() }

// Commit makes the cell's declarations the session's, except for the variables
// that it did not reach.
func (s *Scope) Commit(c *Cell, reached func(*types.Var) bool) {
	s.state = c.next.clone()
	s.unset = names{}
	for _, v := range c.Vars {
		if reached(v) {
			s.forget(v.Name())
			s.vars[v.Name()] = &variable{v.Type(), Key(v.Type()), ownNames(v.Type()), v.Pos()}
		} else {
			s.unset[v.Name()] = true
		}
	}
}
