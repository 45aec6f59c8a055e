package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// A frame keeps alive what its temporaries last held, and yaegi adds hidden ones
// that nothing can clear. That matters little in a function that soon returns.
// Where it does matter, each statement gets a frame of its own, which costs
// about as much as a call, and a variable is cleared after its last use.

// releasing lowers statements so that each lets go of what it no longer needs.
func (f *fn) releasing(stmts []ast.Stmt) {
	if slices.ContainsFunc(stmts, hasGoto) {
		f.inOneFrame(stmts)
		return
	}
	lastUse := map[types.Object]int{}
	for i, s := range stmts {
		for n := range ast.Preorder(s) {
			if id, ok := n.(*ast.Ident); ok {
				lastUse[f.info.ObjectOf(id)] = i
			}
		}
	}
	var locals []*types.Var
	for i, s := range stmts {
		for _, v := range f.localsOf(s) {
			f.at = v.Pos()
			f.vars[v], f.declaredAhead[v], locals = f.variable(f.subst(v.Type())), true, append(locals, v)
		}
		f.apart(func(f *fn) { f.inOneFrame(list(s)) })
		for _, v := range locals {
			if local := f.vars[v]; lastUse[v] == i && !f.addressed[local.text] && rt.HoldsPointers(f.goType(local.t)) {
				f.emit("%s = %s", local.text, f.zero(local.t).text)
			}
		}
	}
}

// localsOf lists the variables of the function that a statement adds to its block.
func (f *fn) localsOf(s ast.Stmt) (vars []*types.Var) {
	for _, id := range check.DeclaredBy(list(s)) {
		if v, ok := f.info.Defs[id].(*types.Var); ok && !f.cell.Global(v) {
			vars = append(vars, v)
		}
	}
	return vars
}

// apart runs what body emits in a frame of its own.
func (f *fn) apart(body func(*fn)) {
	inner, resume := f.leaving(func(inner *fn) { inner.leave() })
	body(inner)
	inner.leave()
	f.emit("func() %s()", inner.body())
	resume()
}

// leaving starts a function literal from which a jump may lead to a label of f.
// Such a jump ends the literal with leave, and resume emits what completes it.
func (f *fn) leaving(leave func(inner *fn)) (inner *fn, resume func()) {
	inner, exit := f.part(), f.compute(intType, "0")
	var exits []*label
	inner.escape = func(to *label) {
		exits = append(exits, to)
		inner.emit("%s = %d", exit.text, len(exits))
		leave(inner)
	}
	return inner, func() {
		for i, to := range exits {
			other := f.newLabel()
			f.jumpIf(other, "%s != %d", exit.text, i+1)
			f.jump(to)
			f.mark(other)
		}
	}
}

// letsGo reports whether one of the statements sets something to nil to free its
// memory: a slice, a map or a pointer variable, with calls still to come.
func (f *fn) letsGo(stmts []ast.Stmt) bool {
	i := slices.IndexFunc(stmts, func(s ast.Stmt) bool {
		a, ok := s.(*ast.AssignStmt)
		if !ok || len(a.Lhs) != len(a.Rhs) || !f.info.Types[a.Rhs[0]].IsNil() {
			return false
		}
		switch f.typeOf(a.Lhs[0]).Underlying().(type) {
		case *types.Slice, *types.Map:
			return true
		}
		_, isVariable := a.Lhs[0].(*ast.Ident)
		return isVariable
	})
	return i >= 0 && !f.recursive && slices.ContainsFunc(stmts[i+1:], func(s ast.Stmt) bool {
		return contains(s, func(*ast.CallExpr) bool { return true })
	})
}

func hasGoto(s ast.Stmt) bool {
	return contains(s, func(b *ast.BranchStmt) bool { return b.Tok == token.GOTO })
}

// contains reports whether a node of type N within root passes a test.
func contains[N ast.Node](root ast.Node, test func(N) bool) bool {
	for n := range ast.Preorder(root) {
		if n, ok := n.(N); ok && test(n) {
			return true
		}
	}
	return false
}

// rootOf matches the variable that the text of a place starts with.
var rootOf = regexp.MustCompile(`^\w+`)
