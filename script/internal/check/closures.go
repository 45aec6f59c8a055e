package check

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A declared function is compiled again when something that it uses changes. A
// function literal cannot be, since it is a value. It follows a variable or a
// function that keeps its type, and else keeps what it was made with. This file
// finds where that happens, so that the user is warned.

// meaning returns what a function literal fixes of a name when it is compiled.
func meaning(obj types.Object, node ast.Node) string {
	switch obj := obj.(type) {
	case *types.Const:
		return "const " + Key(obj.Type()) + obj.Val().ExactString()
	case *types.Func:
		if obj.Signature().TypeParams() != nil {
			var text strings.Builder
			_ = format.Node(&text, token.NewFileSet(), node)
			return text.String()
		}
	case *types.Var:
		return "var " + Key(obj.Type())
	}
	return Key(obj.Type())
}

// noteMeanings records the meaning of each name that the cell has compiled.
func (c *checker) noteMeanings(a *attempt) {
	for _, d := range c.roots() {
		for _, name := range d.keys {
			if obj := a.pkg.Scope().Lookup(name); obj != nil {
				c.meanings.set(name, meaning(obj, d.node))
			}
		}
	}
}

func (c *checker) meaningOf(a *attempt, name string) string {
	if i := slices.IndexFunc(a.vars, func(v *types.Var) bool { return v.Name() == name }); i >= 0 {
		return meaning(a.vars[i], nil)
	}
	return c.meanings.get(name)
}

// captures returns, for each variable that a statement of the cell sets, the
// meanings of the session's names in the function literals that it is set from.
func (c *checker) captures(a *attempt) map[string]map[string]string {
	found := map[string]map[string]string{}
	for _, s := range c.cell.Body.List {
		set := DeclaredBy([]ast.Stmt{s})
		if assign, ok := s.(*ast.AssignStmt); ok && assign.Tok == token.ASSIGN {
			if id, ok := assign.Lhs[0].(*ast.Ident); ok {
				set = append(set, id)
			}
		}
		for _, id := range set {
			found[id.Name] = map[string]string{}
			if holdsFunc(a.info.TypeOf(id), 0) {
				c.addCaptures(a, s, found[id.Name])
			}
		}
	}
	return found
}

func (c *checker) addCaptures(a *attempt, s ast.Stmt, to map[string]string) {
	ast.Inspect(s, func(n ast.Node) bool {
		lit, ok := n.(*ast.FuncLit)
		if ok {
			for name := range a.uses(lit) {
				to[name] = c.meaningOf(a, name)
			}
		}
		return !ok
	})
}

// holdsFunc reports whether a value of type t is a function, or has one near its surface.
func holdsFunc(t types.Type, depth int) bool {
	if t == nil || depth > 3 {
		return false
	}
	switch t := t.Underlying().(type) {
	case *types.Signature:
		return true
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return (f.Exported() || Own(f)) && holdsFunc(f.Type(), depth+1) })
	case interface{ Elem() types.Type }:
		return holdsFunc(t.Elem(), depth+1)
	}
	return false
}

// warnOfOldClosures warns of each earlier variable that the cell uses and whose
// function literal has been left behind by a redefinition.
func (c *checker) warnOfOldClosures(a *attempt, set map[string]map[string]string) {
	for _, name := range slices.Sorted(maps.Keys(a.reached)) {
		captured := c.captured.get(name)
		if _, again := set[name]; again || c.vars.get(name) == nil {
			continue
		}
		for _, used := range slices.Sorted(maps.Keys(captured)) {
			if at := a.firstUse(name); at.IsValid() && captured[used] != "" && captured[used] != c.meaningOf(a, used) {
				c.warn(at, fmt.Sprintf("the function in %s still uses %s as it was before it was redefined: run the cell that sets %[1]s again", name, used))
				break
			}
		}
	}
}

func (a *attempt) firstUse(name string) (first token.Pos) {
	for id, obj := range a.info.Uses {
		if id.Name == name && id.Pos().IsValid() && obj.Parent() == a.pkg.Scope() && (first == token.NoPos || id.Pos() < first) {
			first = id.Pos()
		}
	}
	return first
}
