package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// checker checks one cell.
type checker struct {
	scope *Scope
	state // as it will be after the cell, but for the cell's variables
	cell  *source.Cell

	own      []*decl
	dirty    map[*decl]bool // earlier declarations that the cell affects
	declared []*ast.Ident   // the cell's variables
	program  bool           // they are declared as a package's
	stale    names          // variables of a type that has since been redefined
	warnings []*source.Error
}

// Check checks a cell. The scope is unchanged until Commit. The error is a
// [*source.Error].
func (s *Scope) Check(cell *source.Cell) (*Cell, error) {
	c, err := s.newChecker(cell)
	if err != nil {
		return nil, err
	}
	a := c.settle()
	if len(a.errors) > 0 {
		return nil, c.report(a.withHints())
	}
	return c.result(a)
}

// Probe checks a cell that may be unfinished, for what can be learnt of its names.
func (s *Scope) Probe(cell *source.Cell) (*types.Package, *types.Info) {
	c, _ := s.newChecker(cell)
	a := c.settle()
	return a.pkg, a.info
}

func (s *Scope) newChecker(cell *source.Cell) (*checker, error) {
	c := &checker{scope: s, state: s.branch(), cell: cell, dirty: map[*decl]bool{}, stale: names{}}
	err := c.addImports()
	defined := names{}
	maps.Copy(defined, s.unset)
	for _, node := range cell.Decls {
		c.own = append(c.own, declsOf(node)...)
	}
	for _, d := range c.own {
		for _, name := range d.keys {
			if name == "_" || name == "init" {
				continue
			}
			c.forget(name)
			c.decls.set(name, d)
			defined[name] = true
			if d.recv != "" {
				defined[d.recv] = true
				if !slices.Contains(c.methods.get(d.recv), name) {
					c.methods.set(d.recv, append(slices.Clip(c.methods.get(d.recv)), name))
				}
			}
		}
	}
	c.declared, c.program = DeclaredBy(cell.Body.List), onlyVars(cell.Body.List, cell.Package.IsValid())
	for _, id := range c.declared {
		defined[id.Name] = true
	}
	for name := range c.imports.changes { // An import may have taken a declaration's name.
		defined[name] = true
	}
	c.spread(defined)
	return c, err
}

// spread marks all that depends on the changed names.
func (c *checker) spread(changed names) {
	for queue := slices.Collect(maps.Keys(changed)); len(queue) > 0; queue = queue[1:] {
		var affected []string
		for user := range c.scope.users[queue[0]] {
			if v := c.vars.get(user); v != nil && v.names[queue[0]] {
				affected = append(affected, user)
			}
			if d := c.decls.get(user); d != nil && d.uses[queue[0]] {
				c.dirty[d], affected = true, append(affected, d.keys...)
				c.broken.remove(d)
			}
		}
		for _, name := range affected {
			if !changed[name] {
				changed[name], queue = true, append(queue, name)
			}
		}
	}
}

// settle checks the cell until nothing is left that another attempt would mend.
func (c *checker) settle() *attempt {
	for {
		var shared []*types.Var
		if c.funcsSeeVars() {
			first := c.attempt(false, nil)
			if c.mend(first, false) {
				continue
			}
			c.pinResolved(first)
			shared = first.vars
		}
		if a := c.attempt(true, shared); !c.mend(a, true) {
			return a
		}
	}
}

// funcsSeeVars reports whether a function refers to a variable that one of the
// cell's statements declares. Its type must then be found first.
func (c *checker) funcsSeeVars() bool {
	if c.program || len(c.declared) == 0 {
		return false
	}
	return slices.ContainsFunc(c.roots(), func(d *decl) bool {
		used := mentions(d.node)
		return slices.ContainsFunc(c.declared, func(id *ast.Ident) bool { return used[id.Name] })
	})
}

// roots lists the declarations that are to be compiled, the cell's own first.
func (c *checker) roots() []*decl {
	dirty := slices.SortedFunc(maps.Keys(c.dirty), func(a, b *decl) int { return int(a.node.Pos() - b.node.Pos()) })
	return slices.Concat(c.own, slices.DeleteFunc(dirty, func(d *decl) bool { return c.broken.get(d) != "" }))
}

// mend deals with faults that are not the cell's own, and reports whether it found any.
func (c *checker) mend(a *attempt, final bool) (again bool) {
	for name, id := range a.spelled {
		if v := a.info.Defs[id]; v == nil || Key(v.Type()) != c.vars.get(name).key {
			c.stale[name], again = true, true
		}
	}
	if again || len(a.errors) > 0 && c.pinShadowed(a) {
		return true
	}
	for _, e := range a.errors {
		for _, d := range a.earlier {
			if final && d.holds(e.Pos) && c.broken.get(d) == "" {
				at, _ := c.scope.Set.Place(e.Pos)
				cause, _, _ := strings.Cut(Unpin(e.Msg), "\n")
				c.broken.set(d, fmt.Sprintf("%s:%d: %s", at.Cell, at.Line, cause))
				if again = true; c.scope.broken.get(d) == "" {
					c.warn(e.Pos, fmt.Sprintf("%s no longer compiles, and cannot be used until it does: %s", d.keys[0], cause))
				}
			}
		}
	}
	return again
}

func (c *checker) warn(pos token.Pos, message string) {
	at, _ := c.scope.Set.Place(pos)
	c.warnings = append(c.warnings, &source.Error{Place: at, Message: message})
}

const maxErrors = 5

func (c *checker) report(list []types.Error) *source.Error {
	var all []*source.Error
	for _, e := range list {
		at, _ := c.scope.Set.Place(e.Pos)
		all = append(all, &source.Error{Place: at, Message: c.explain(Unpin(e.Msg))})
	}
	slices.SortStableFunc(all, func(a, b *source.Error) int { return a.Place.Line - b.Place.Line })
	first := all[0]
	for _, e := range all[1:min(len(all), maxErrors)] {
		first.Message += fmt.Sprintf("\n%s:%d:%d: %s", e.Place.Cell, e.Place.Line, e.Place.Column, e.Message)
	}
	return first
}

// explain adds what the session knows about a message of go/types.
func (c *checker) explain(message string) string {
	name, undefined := strings.CutPrefix(message, "undefined: ")
	if why := c.broken.get(c.decls.get(name)); undefined && why != "" {
		return fmt.Sprintf("%s no longer compiles (%s)", name, why)
	}
	if undefined && bindings.Paths(name) != nil {
		return "use of package " + name + " without selector"
	}
	if strings.Contains(message, "truncated to int64") || strings.Contains(message, "time.Duration value") && strings.Contains(message, "truncated") {
		return message + "; for a time such as 7.5 ms, write engine.Ms(7.5) or 7500*time.Microsecond"
	}
	if strings.Contains(message, " as engine.Time value") {
		return message + "; write a time as engine.Ms(7.5), engine.Seconds(2) or engine.FromDuration(d)"
	}
	for name := range c.stale {
		if mentionsWord(message, name) {
			return blameStale(message, name)
		}
	}
	// An old type is the only one of the user's that go/types writes with its package.
	for _, name := range slices.Sorted(maps.Keys(c.stale)) {
		for _, old := range ownType().FindAllString(types.TypeString(c.vars.get(name).typ, (*types.Package).Name), -1) {
			if slices.Contains(ownType().FindAllString(message, -1), old) {
				return blameStale(message, name)
			}
		}
	}
	return message
}

var ownType = lazy.Regexp(`\bmain\.[\pL\pN_]+`)

func blameStale(message, name string) string {
	return fmt.Sprintf("%s; %s was made before its type was redefined, so run the cell that sets it again", message, name)
}

func mentionsWord(text, word string) bool {
	return slices.Contains(strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" .,()[]*&", r) }), word)
}

func (c *checker) result(a *attempt) (*Cell, error) {
	c.pinResolved(a)
	c.noteMeanings(a)
	captures := c.captures(a)
	c.warnOfOldClosures(a, captures)
	out := &Cell{
		Info: a.info, Pkg: a.pkg, Generics: map[*types.Func]*ast.FuncDecl{}, Vars: a.vars,
		Warnings: c.warnings, global: a.global, next: c.state, own: c.own, captures: captures,
	}
	for _, d := range slices.Concat(c.own, a.earlier) {
		if f, ok := d.node.(*ast.FuncDecl); ok && d.generic {
			out.Generics[a.info.Defs[f.Name].(*types.Func)] = f
		}
	}
	for _, d := range c.roots() {
		if d.uses == nil {
			d.uses = a.uses(d.node)
		}
		switch n := d.node.(type) {
		case *ast.GenDecl:
			if spec, ok := first(n.Specs).(*ast.TypeSpec); ok && spec.TypeParams == nil && spec.Name.Name != "_" {
				out.Types = append(out.Types, a.info.Defs[spec.Name].(*types.TypeName))
			}
		case *ast.FuncDecl:
			switch {
			case d.keys[0] == "init":
				out.Inits = append(out.Inits, n)
			case !d.generic && n.Name.Name != "_":
				out.Funcs = append(out.Funcs, n)
			}
			if d.keys[0] == "main" && !c.dirty[d] && (c.program || !a.uses(c.cell.Body)["main"]) {
				out.Main = a.info.Defs[n.Name].(*types.Func)
			}
		}
	}
	if !c.program {
		out.Body, out.Unheeded = c.cell.Body.List, a.unheeded(c.cell.Body)
		if last, ok := c.last(); ok {
			out.Last = last
		}
	}
	if c.cell.Package.IsValid() && c.program && out.Main == nil && out.Inits == nil && len(out.Funcs) > 0 {
		at, _ := c.scope.Set.Place(c.cell.Package)
		out.Warnings = append(out.Warnings, &source.Error{Place: at, Message: "function main is undeclared, so no function is run"})
	}
	return out, c.checkClashes()
}

// checkClashes rejects a name that is both a variable and a declaration of the
// cell. They are in different scopes, so go/types lets it pass.
func (c *checker) checkClashes() error {
	for _, id := range c.declared {
		if slices.Contains(c.own, c.decls.get(id.Name)) {
			at, _ := c.scope.Set.Place(id.Pos())
			return &source.Error{Place: at, Message: id.Name + " redeclared in this cell"}
		}
	}
	return nil
}

func first[T any](list []T) (zero T) {
	if len(list) == 0 {
		return zero
	}
	return list[0]
}

func (c *checker) last() (ast.Expr, bool) {
	if list := c.cell.Body.List; len(list) > 0 {
		if s, ok := list[len(list)-1].(*ast.ExprStmt); ok {
			return s.X, true
		}
	}
	return nil, false
}

// harmless picks out the errors that are no faults in a cell.
func (c *checker) harmless(e types.Error) bool {
	last, ok := c.last()
	return e.Soft && strings.Contains(e.Msg, "and not used") ||
		ok && e.Pos == last.Pos() && strings.HasSuffix(e.Msg, " is not used")
}

func (c *checker) errorAt(pos token.Pos, unsupported bool, message string) error {
	at, _ := c.scope.Set.Place(pos)
	return &source.Error{Place: at, Message: message, Unsupported: unsupported}
}
