package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (f *fn) operatorExpr(e ast.Expr) ([]val, bool) {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		if e.Op != token.NOT {
			return list(f.unary(e.Op, f.expr(e.X))), true
		}
	case *ast.BinaryExpr:
		if e.Op.Precedence() > token.EQL.Precedence() {
			return list(f.binary(e.Op, f.expr(e.X), f.expr(e.Y))), true
		}
	default:
		return nil, false
	}
	result, yes, no, end := f.temp(boolType), f.newLabel(), f.newLabel(), f.newLabel()
	f.test(e, yes, no)
	f.mark(no)
	f.emit("%s = %s", result.text, f.boolean(false).text)
	f.jump(end)
	f.mark(yes)
	f.emit("%s = %s", result.text, f.boolean(true).text)
	f.mark(end)
	return list(f.convert(result, f.typeOf(e))), true
}

func (f *fn) unary(op token.Token, x val) val {
	switch {
	case op == token.ADD:
		return x
	case op == token.XOR: // ^x is -x - 1, signed or not.
		return f.binary(token.SUB, f.unary(token.SUB, x), f.integer(1, x.t))
	case is(x.t, types.IsInteger):
		return f.binary(token.SUB, f.integer(0, x.t), x)
	}
	return f.compute(x.t, "-%s", f.unfolded(x).text)
}

// unfolded keeps a constant from yaegi's own arithmetic. An operation whose
// operands are all constant can still reach here from a generic function.
func (f *fn) unfolded(v val) val {
	if v.kind != constVal {
		return v
	}
	return f.compute(v.t, "%s", v.text)
}

func (f *fn) binary(op token.Token, x, y val) val {
	if op == token.SHL || op == token.SHR {
		if y.kind != constVal && !is(y.t, types.IsUnsigned) {
			f.emit("if %s < %s { %s() }", y.text, f.integer(0, y.t).text, f.helper("ShiftPanic", rt.ShiftPanic))
		}
		y = f.convert(y, types.Typ[types.Uint64])
	}
	if y.kind == constVal {
		x = f.unfolded(x)
	}
	return f.compute(x.t, "%s %s %s", x.text, op, y.text)
}

// test jumps to yes or to no.
func (f *fn) test(e ast.Expr, yes, no *label) {
	e = ast.Unparen(e)
	if c := f.info.Types[e].Value; c != nil {
		if !constant.BoolVal(c) {
			yes = no
		}
		f.jump(yes)
		return
	}
	if _, done := f.hoisted[e]; !done {
		switch e := e.(type) {
		case *ast.UnaryExpr:
			if e.Op == token.NOT {
				f.test(e.X, no, yes)
				return
			}
		case *ast.BinaryExpr:
			f.testBinary(e, yes, no)
			return
		}
	}
	f.jumpIf(yes, "%s", f.compute(boolType, "%s", f.convert(f.eval(e)[0], boolType).text).text)
	f.jump(no)
}

func (f *fn) testBinary(e *ast.BinaryExpr, yes, no *label) {
	second := f.newLabel()
	switch e.Op {
	case token.LAND:
		f.test(e.X, second, no)
	case token.LOR:
		f.test(e.X, yes, second)
	default:
		operands, op := f.eval(e.X, e.Y), e.Op
		if op == token.NEQ {
			op, yes, no = token.EQL, no, yes
		}
		f.jumpIf(yes, "%s", f.comparison(op, operands[0], operands[1]))
		f.jump(no)
		return
	}
	f.mark(second)
	f.test(e.Y, yes, no)
}

// comparison returns a condition for jumpIf. The operator is not !=.
func (f *fn) comparison(op token.Token, x, y val) string {
	switch {
	case isNil(x):
		return f.unfolded(y).text + " == nil"
	case isNil(y):
		return f.unfolded(x).text + " == nil"
	case types.IsInterface(x.t) || types.IsInterface(y.t):
		x, y = f.convert(x, anyType), f.convert(y, anyType)
	case types.AssignableTo(y.t, x.t):
		y = f.convert(y, x.t)
	default:
		x = f.convert(x, y.t)
	}
	if is(x.t, types.IsBoolean) || isPointer(x.t) {
		x, y = f.unfolded(x), f.unfolded(y)
	}
	if is(x.t, types.IsOrdered|types.IsBoolean) || isPointer(x.t) {
		if y.kind == constVal {
			x = f.unfolded(x)
		}
		return x.text + " " + op.String() + " " + y.text
	}
	return f.run(list(x, y), list[types.Type](boolType), func(in []reflect.Value) []reflect.Value {
		return list(reflect.ValueOf(rt.Equal(in[0].Interface(), in[1].Interface())))
	})[0].text
}
