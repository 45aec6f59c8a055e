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
	to := f.destination(e, false)
	old := to.val
	if to.key != nil {
		old = f.mapIndex(to.val, *to.key, false)[0]
	}
	f.store(to, f.binary(op, old, operand))
}

// assign fixes every value and every destination before the first store.
func (f *fn) assign(left []ast.Expr, vals []val) {
	several := len(left) > 1
	var destinations []destination
	for i, e := range left {
		if several {
			vals[i] = f.hold(vals[i])
		}
		destinations = append(destinations, f.destination(e, several))
	}
	for i, to := range destinations {
		f.store(to, vals[i])
	}
}

func (f *fn) destination(e ast.Expr, fixed bool) destination {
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
	to := f.expr(e)
	if fixed {
		to.text = "(*" + f.address(to).text + ")"
	}
	return destination{val: to}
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
