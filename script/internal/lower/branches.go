package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// target is a statement that break, continue or fallthrough can refer to.
type target struct {
	stmt              ast.Stmt
	done, next, below *label
}

// within lowers the body of a target.
func (f *fn) within(t target, body []ast.Stmt) {
	f.targets = append(f.targets, t)
	f.stmts(body)
	f.targets = f.targets[:len(f.targets)-1]
}

func (f *fn) branchStmt(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.EmptyStmt:
	case *ast.BlockStmt:
		f.stmts(s.List)
	case *ast.LabeledStmt:
		f.mark(f.labels[s.Label.Name])
		f.labelled[s.Label.Name] = s.Stmt
		f.stmt(s.Stmt)
	case *ast.BranchStmt:
		if s.Tok == token.GOTO {
			f.tick()
		}
		f.jump(f.destinationOf(s))
	case *ast.IfStmt:
		f.stmt(s.Init)
		yes, no, end := f.newLabel(), f.newLabel(), f.newLabel()
		f.test(s.Cond, yes, no)
		f.mark(yes)
		f.stmts(s.Body.List)
		if s.Else != nil {
			f.jump(end)
		}
		f.mark(no)
		f.stmt(s.Else)
		f.mark(end)
	case *ast.SwitchStmt:
		f.switchStmt(s)
	default:
		return false
	}
	return true
}

func (f *fn) destinationOf(s *ast.BranchStmt) *label {
	if s.Tok == token.GOTO {
		return f.labels[s.Label.Name]
	}
	for _, t := range slices.Backward(f.targets) {
		to := map[token.Token]*label{token.BREAK: t.done, token.CONTINUE: t.next, token.FALLTHROUGH: t.below}[s.Tok]
		if to != nil && (s.Label == nil || f.labelled[s.Label.Name] == t.stmt) {
			return to
		}
	}
	panic(f.refusal(beyondSession))
}

func (f *fn) switchStmt(s *ast.SwitchStmt) {
	f.stmt(s.Init)
	var tag val
	if s.Tag != nil {
		tag = f.hold(f.eval(s.Tag)[0])
	}
	f.cases(s, s.Body, func(e ast.Expr, match *label) {
		if f.info.Types[e].Value == nil {
			f.note(e)
		}
		switch {
		case s.Tag != nil:
			f.jumpIf(match, "%s", f.comparison(token.EQL, tag, f.eval(e)[0]))
		case types.IsInterface(f.typeOf(e)):
			f.jumpIf(match, "%s", f.comparison(token.EQL, f.boolean(true), f.eval(e)[0]))
		default:
			next := f.newLabel()
			f.test(e, match, next)
			f.mark(next)
		}
	}, func(*ast.CaseClause) {})
}

// cases lowers a switch: all its tests in order, and then its bodies in order.
func (f *fn) cases(s ast.Stmt, body *ast.BlockStmt, test func(e ast.Expr, match *label), enter func(*ast.CaseClause)) {
	var starts []*label
	done := f.newLabel()
	otherwise := done
	for i, clause := range body.List {
		starts = append(starts, f.newLabel())
		if clause.(*ast.CaseClause).List == nil {
			otherwise = starts[i]
		}
		for _, e := range clause.(*ast.CaseClause).List {
			test(e, starts[i])
		}
	}
	f.jump(otherwise)
	starts = append(starts, done)
	for i, clause := range body.List {
		f.mark(starts[i])
		enter(clause.(*ast.CaseClause))
		f.within(target{stmt: s, done: done, below: starts[i+1]}, clause.(*ast.CaseClause).Body)
		f.jump(done)
	}
	f.mark(done)
}
