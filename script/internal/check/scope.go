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
	users map[string]names // by name, the declarations and variables that have referred to it
	unset names            // variables that the last cell declared and never reached
}

// state is branched for each cell, so that a cell that fails changes nothing.
type state struct {
	decls    layer[string, *decl] // by name, or by "Type.Method"
	methods  layer[string, []string]
	vars     layer[string, *variable]
	imports  layer[string, string] // paths by name
	favoured layer[string, string] // the path that a name last meant without an import
	broken   layer[*decl, string]  // why each no longer compiles
	meanings layer[string, string]
	captured layer[string, map[string]string] // by variable, the meanings that its closure has fixed
}

type variable struct {
	typ   types.Type
	key   string
	names names // the user's types within typ
	pos   token.Pos
}

type names map[string]bool

// NewScope returns an empty scope.
func NewScope() *Scope {
	return &Scope{Set: source.NewSet(), importer: bindings.NewImporter(), state: state{}.branch(), users: map[string]names{}}
}

func (s state) branch() state {
	return state{
		s.decls.branch(), s.methods.branch(), s.vars.branch(), s.imports.branch(),
		s.favoured.branch(), s.broken.branch(), s.meanings.branch(), s.captured.branch(),
	}
}

func (s state) merge() {
	for _, l := range []interface{ merge() }{s.decls, s.methods, s.vars, s.imports, s.favoured, s.broken, s.meanings, s.captured} {
		l.merge()
	}
}

func (s state) forget(name string) {
	s.decls.remove(name)
	s.vars.remove(name)
	s.imports.remove(name)
}

// Names returns the kind of each name in the session, by name.
func (s *Scope) Names() map[string]string {
	kinds := map[string]string{"ctx": "var"}
	for _, name := range bindings.Names() {
		kinds[name] = "package"
	}
	for name, path := range s.imports.base {
		if path != "" {
			kinds[name] = "package"
		}
	}
	for name, v := range s.vars.base {
		if v != nil {
			kinds[name] = "var"
		}
	}
	for name, d := range s.decls.base {
		if d != nil && d.recv == "" && s.broken.get(d) == "" {
			kinds[name] = d.kind()
		}
	}
	return kinds
}

// Declared returns where a variable of the session was declared.
func (s *Scope) Declared(name string) token.Pos {
	if v := s.vars.get(name); v != nil {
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
	// Unheeded are the statements that put a call's error into a variable which
	// the cell does not read afterwards.
	Unheeded map[ast.Stmt]*types.Var

	global   map[*types.Var]bool
	next     state
	own      []*decl
	captures map[string]map[string]string
}

// Global reports whether v is a variable of the session, which lasts beyond the cell.
func (c *Cell) Global(v *types.Var) bool { return c.global[v] || v.Parent() == c.Pkg.Scope() }

// Declared lists the names of the cell's functions, types and constants.
func (c *Cell) Declared() (names []string) {
	for _, d := range c.own {
		names = append(names, d.keys...)
	}
	return names
}

// Commit makes the cell's declarations the session's, except for the variables
// that it did not reach.
func (s *Scope) Commit(c *Cell, reached func(*types.Var) bool) {
	s.unset = names{}
	for _, d := range c.own {
		s.addUser(d.uses, d.keys...)
	}
	for _, v := range c.Vars {
		if !reached(v) {
			s.unset[v.Name()] = true
			continue
		}
		own := ownNames(v.Type())
		c.next.forget(v.Name())
		c.next.vars.set(v.Name(), &variable{v.Type(), Key(v.Type()), own, v.Pos()})
		c.next.meanings.set(v.Name(), meaning(v, nil))
		s.addUser(own, v.Name())
	}
	for name, captured := range c.captures {
		if !s.unset[name] {
			c.next.captured.set(name, captured)
		}
	}
	c.next.merge()
}

func (s *Scope) addUser(used names, keys ...string) {
	for name := range used {
		if s.users[name] == nil {
			s.users[name] = names{}
		}
		for _, key := range keys {
			s.users[name][key] = true
		}
	}
}
