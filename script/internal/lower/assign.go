package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// destination is the left side of an assignment: a place, an entry of a map, a
// new variable, or if it is zero the blank.
type destination struct {
	val
	key      *val
	declares *types.Var
}

func (f *fn) assignStmt(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.IncDecStmt:
		op := map[token.Token]token.Token{token.INC: token.ADD, token.DEC: token.SUB}[s.Tok]
		f.hoist(s.X)
		f.update(s.X, op, f.integer(1, f.typeOf(s.X)))
	case *ast.AssignStmt:
		f.hoist(s.Lhs...)
		if vals := f.eval(s.Rhs...); s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			f.assign(s.Lhs, vals)
		} else {
			f.update(s.Lhs[0], s.Tok-token.ADD_ASSIGN+token.ADD, vals[0])
		}
		if err := f.cell.Unheeded[s]; err != nil {
			f.heed(err)
		}
	default:
		return false
	}
	return true
}

func (f *fn) update(e ast.Expr, op token.Token, operand val) {
	to := f.destination(e)
	old := to.val
	if to.key != nil {
		old = f.mapIndex(to.val, *to.key, false)[0]
	}
	f.store(to, f.binary(op, old, operand))
}

// assign fixes every value, and the operands of every destination, before the
// first store. A bad index or a nil pointer panics only when its turn comes.
func (f *fn) assign(left []ast.Expr, vals []val) {
	if len(left) > 1 {
		for i, e := range left {
			vals[i] = f.hold(vals[i])
			f.holdOperands(e)
		}
	}
	for i, e := range left {
		f.store(f.destination(e), vals[i])
	}
}

func (f *fn) holdOperands(e ast.Expr) {
	hold := func(operand ast.Expr) { f.hoisted[ast.Unparen(operand)] = list(f.hold(f.expr(operand))) }
	whole := func(x ast.Expr) {
		switch f.typeOf(x).Underlying().(type) {
		case *types.Array, *types.Struct: // It is the place itself, and not a way to it.
			f.holdOperands(x)
		default:
			hold(x)
		}
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.StarExpr:
		hold(e.X)
	case *ast.IndexExpr:
		whole(e.X)
		hold(e.Index)
	case *ast.SelectorExpr:
		if s := f.info.Selections[e]; s != nil && len(s.Index()) > 1 && s.Indirect() {
			// The way may lead through an embedded pointer, which an earlier store could change.
			place := f.expr(e)
			f.hoisted[e] = list(val{text: "(*" + f.address(place).text + ")", t: place.t})
		} else if s != nil {
			whole(e.X)
		}
	}
}

func (f *fn) destination(e ast.Expr) destination {
	switch e := ast.Unparen(e).(type) {
	case nil:
		return destination{}
	case *ast.Ident:
		if v, ok := f.info.Defs[e].(*types.Var); ok || e.Name == "_" {
			return destination{declares: v}
		}
		return destination{val: f.expr(e)}
	case *ast.IndexExpr:
		if m, ok := f.typeOf(e.X).Underlying().(*types.Map); ok {
			return destination{val: f.hold(f.expr(e.X)), key: new(f.hold(f.convert(f.expr(e.Index), m.Key())))}
		}
	}
	return destination{val: f.expr(e)}
}

func (f *fn) store(to destination, v val) {
	switch {
	case to.declares != nil:
		f.define(to.declares, v)
	case to.key != nil:
		f.run(list(to.val, *to.key, f.convert(v, elem(to.t))), nil, func(in []reflect.Value) []reflect.Value {
			rt.MapSet(in[0], in[1], in[2])
			return nil
		})
	case to.text != "":
		f.emit("%s = %s", to.text, f.convert(v, to.t).text)
	}
}
