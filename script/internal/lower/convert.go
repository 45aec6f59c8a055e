package lower

import (
	"go/ast"
	"go/types"
	"os"
	"reflect"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (f *fn) conversionExpr(e ast.Expr) ([]val, bool) {
	call, ok := e.(*ast.CallExpr)
	if !ok || !f.info.Types[call.Fun].IsType() {
		return nil, false
	}
	// The checker folds no conversion to a type parameter.
	if c := f.info.Types[call.Args[0]].Value; c != nil && is(f.typeOf(e), types.IsNumeric) {
		return list(f.constant(c, f.typeOf(e))), true
	}
	return list(f.convert(f.eval(call.Args[0])[0], f.typeOf(e))), true
}

func isNil(v val) bool { return v.t == types.Typ[types.UntypedNil] }

// convert makes any conversion that the checker allowed, written or implied.
func (f *fn) convert(v val, to types.Type) val {
	if isNil(v) {
		return f.zero(to)
	}
	from, want := f.goType(v.t), f.goType(to)
	switch {
	case from == want:
		v.t = to
		return v
	case want.Kind() == reflect.Interface:
		return f.wrap(v, to)
	case sealed(to):
		return f.seal(f.convert(v, to.Underlying()), to)
	case sealed(v.t):
		return f.convert(f.unseal(v), to)
	case is(v.t, types.IsNumeric) && is(to, types.IsNumeric) && want.Kind() != reflect.Float32:
		return f.compute(to, "%s(%s)", f.typeText(want), v.text)
	}
	return f.run(list(v), list(to), func(in []reflect.Value) []reflect.Value { return list(rt.Convert(in[0], want)) })[0]
}

// wrap puts a value into an interface.
func (f *fn) wrap(v val, to types.Type) val {
	from, want := f.describe(v.t), f.goType(to)
	switch {
	case from.Go == reflect.TypeFor[*os.File]():
		machine := f.machine
		return f.run(list(v), list(to), func(in []reflect.Value) []reflect.Value {
			return list(rt.Hold(want, machine.Redirect(in[0].Interface().(*os.File))))
		})[0]
	case !from.Boxed && from.Go.Kind() != reflect.Interface:
		return f.compute(to, "%s", v.text)
	case from.Go.Kind() != reflect.Interface && !rt.CanBox(want):
		f.refuse("a session cannot use your own type %s as a %s: pass a function or a compiled type, or compile this code with go run", from.Name, want)
	}
	f.equip(v.t)
	return f.run(list(v), list(to), func(in []reflect.Value) []reflect.Value { return list(rt.Hold(want, from.Wrap(in[0]))) })[0]
}

func (f *fn) assertionExpr(e ast.Expr) ([]val, bool) {
	a, ok := e.(*ast.TypeAssertExpr)
	if !ok {
		return nil, false
	}
	x, t := f.eval(a.X)[0], f.typeOf(a.Type)
	if f.wantsOK(e) {
		return f.assert(x, t), true
	}
	from, to := f.describe(x.t), f.describe(t)
	return f.run(list(x), list(t), func(in []reflect.Value) []reflect.Value { return list(to.MustAssert(in[0].Interface(), from)) }), true
}

func (f *fn) assert(x val, t types.Type) []val {
	to := f.describe(t)
	return f.run(list(x), list[types.Type](t, boolType), func(in []reflect.Value) []reflect.Value {
		v, ok := to.Assert(in[0].Interface())
		return list(v, reflect.ValueOf(ok))
	})
}

func (f *fn) typeSwitchStmt(stmt ast.Stmt) bool {
	s, ok := stmt.(*ast.TypeSwitchStmt)
	if !ok {
		return false
	}
	f.stmt(s.Init)
	var guard ast.Expr
	if a, ok := s.Assign.(*ast.AssignStmt); ok {
		guard = a.Rhs[0]
	} else {
		guard = s.Assign.(*ast.ExprStmt).X
	}
	x := f.hold(f.eval(ast.Unparen(guard).(*ast.TypeAssertExpr).X)[0])
	asserted := map[ast.Expr]val{}
	f.cases(s, s.Body, func(e ast.Expr, match *label) {
		if f.info.Types[e].IsNil() {
			f.jumpIf(match, "%s == nil", x.text)
			return
		}
		result := f.assert(x, f.typeOf(e))
		asserted[e] = result[0]
		f.jumpIf(match, "%s", result[1].text)
	}, func(clause *ast.CaseClause) {
		v, ok := f.info.Implicits[clause].(*types.Var)
		if ok && len(clause.List) == 1 && !f.info.Types[clause.List[0]].IsNil() {
			f.define(v, asserted[clause.List[0]])
		} else if ok {
			f.define(v, x)
		}
	})
	return true
}
