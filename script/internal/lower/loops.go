package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (f *fn) loopStmt(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.ForStmt:
		f.forStmt(s)
	case *ast.RangeStmt:
		f.rangeStmt(s)
	default:
		return false
	}
	return true
}

func (f *fn) forStmt(s *ast.ForStmt) {
	f.stmt(s.Init)
	var vars []*types.Var
	if init, ok := s.Init.(*ast.AssignStmt); ok && init.Tok == token.DEFINE {
		for _, e := range init.Lhs {
			if v, ok := f.info.Defs[e.(*ast.Ident)].(*types.Var); ok && v.Name() != "_" && f.mayOutlive(v, s) {
				vars = append(vars, v)
			}
		}
	}
	// Each iteration declares its own copies of these, before the post statement.
	var carried []val
	for _, v := range vars {
		carried = append(carried, f.hold(f.vars[v]))
	}
	again, test, body, next, done := f.newLabel(), f.newLabel(), f.newLabel(), f.newLabel(), f.newLabel()
	first := f.compute(boolType, "%s", f.boolean(true).text)
	f.mark(again)
	for i, v := range vars {
		f.define(v, carried[i])
	}
	f.jumpIf(test, "%s", first.text)
	f.stmt(s.Post)
	f.mark(test)
	f.tick()
	if s.Cond != nil {
		if s.Post == nil {
			f.note(s.Cond)
		}
		f.test(s.Cond, body, done)
	}
	f.mark(body)
	f.within(target{stmt: s, done: done, next: next}, s.Body.List)
	f.mark(next)
	for i, v := range vars {
		f.emit("%s = %s", carried[i].text, f.vars[v].text)
	}
	f.emit("%s = %s", first.text, f.boolean(false).text)
	f.jump(again)
	f.mark(done)
}

// mayOutlive reports whether anything could still refer to v after an iteration.
func (f *fn) mayOutlive(v *types.Var, loop ast.Node) bool {
	if _, plain := f.vars[v].t.(*types.Basic); !plain {
		return true
	}
	for n := range ast.Preorder(loop) {
		if u, ok := n.(*ast.UnaryExpr); ok && u.Op == token.AND {
			return true
		} else if _, ok := n.(*ast.FuncLit); ok {
			return true
		}
	}
	return false
}

func (f *fn) rangeStmt(s *ast.RangeStmt) {
	top, next, done := f.newLabel(), f.newLabel(), f.newLabel()
	fetch, advance := f.stepper(s, done)
	f.mark(top)
	f.note(s)
	f.tick()
	f.iterate(s, fetch())
	f.within(target{stmt: s, done: done, next: next}, s.Body.List)
	f.mark(next)
	advance()
	f.jump(top)
	f.mark(done)
}

// iterate gives a range's variables the values of one iteration.
func (f *fn) iterate(s *ast.RangeStmt, vals []val) {
	left := slices.DeleteFunc(list(s.Key, s.Value), func(e ast.Expr) bool { return e == nil })
	f.hoist(left...)
	f.assign(left, vals)
}

// stepper starts a range. The function fetch emits what gets the next values or
// jumps to done, and advance emits what follows the body.
func (f *fn) stepper(s *ast.RangeStmt, done *label) (fetch func() []val, advance func()) {
	x := val{t: f.typeOf(s.X)}
	blank, _ := s.Value.(*ast.Ident)
	keysOnly := s.Value == nil || blank != nil && blank.Name == "_"
	array, isArray := pointee(x.t).Underlying().(*types.Array)
	if !isArray || !keysOnly {
		x = f.hold(f.eval(s.X)[0])
	} else if s.Value != nil || !f.constantLength(s.X) { // Otherwise Go does not evaluate it, so *p may be nil.
		f.eval(s.X)
	}
	switch t := x.t.Underlying().(type) {
	case *types.Map:
		iterator := f.run(list(x), list(anyType), func(in []reflect.Value) []reflect.Value { return list(reflect.ValueOf(rt.NewMapRange(in[0]))) })
		return func() []val {
			entry := f.run(iterator, list[types.Type](t.Key(), t.Elem(), boolType), func(in []reflect.Value) []reflect.Value {
				key, value, end := in[0].Interface().(*rt.MapRange).Next()
				return list(key, value, reflect.ValueOf(end))
			})
			f.jumpIf(done, "%s", entry[2].text)
			return entry
		}, func() {}
	case *types.Chan:
		return func() []val {
			received, open := f.receive(x), f.newLabel()
			f.jumpIf(open, "%s", received[1].text)
			f.jump(done)
			f.mark(open)
			return received
		}, func() {}
	}
	limit := x
	if isArray {
		limit = f.integer(array.Len(), intType)
	} else if !is(x.t, types.IsInteger) {
		limit = f.compute(intType, "len(%s)", x.text)
	}
	i, step := f.compute(limit.t, "%s", f.integer(0, limit.t).text), f.integer(1, limit.t)
	return func() []val {
			f.jumpIf(done, "%s >= %s", i.text, limit.text)
			switch {
			case is(x.t, types.IsString):
				decoded := f.run(list(x, i), list[types.Type](types.Typ[types.Rune], intType), func(in []reflect.Value) []reflect.Value {
					r, size := utf8.DecodeRuneInString(in[0].String()[in[1].Int():])
					return list(reflect.ValueOf(r), reflect.ValueOf(size))
				})
				step = decoded[1]
				return list(i, decoded[0])
			case keysOnly:
				return list(i, i)
			case isPointer(x.t):
				return list(i, f.element(f.deref(x), i))
			}
			return list(i, f.element(x, i))
		}, func() {
			f.emit("%[1]s = %[1]s + %[2]s", i.text, step.text)
		}
}

// constantLength reports whether len(e) is a constant, for an array or a pointer to one.
func (f *fn) constantLength(e ast.Expr) bool {
	_, varies := pointee(f.info.TypeOf(e)).(*types.TypeParam)
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.CallExpr:
			varies = varies || f.info.Types[n].Value == nil && !f.info.Types[n.Fun].IsType()
		case *ast.UnaryExpr:
			varies = varies || n.Op == token.ARROW
		}
		return !varies
	})
	return !varies
}

// iteratorStmt makes the body of a range over a function into its yield function.
// A jump out of the body returns false, and is taken when the iterator returns.
func (f *fn) iteratorStmt(stmt ast.Stmt) bool {
	s, ok := stmt.(*ast.RangeStmt)
	if !ok {
		return false
	}
	sig, ok := f.typeOf(s.X).Underlying().(*types.Signature)
	if ok {
		// Yaegi's closures keep their whole frame alive, and write to it when they return.
		f.apart(func(f *fn) { f.rangeOverFunc(s, sig.Params().At(0).Type()) })
	}
	return ok
}

func (f *fn) rangeOverFunc(s *ast.RangeStmt, yieldType types.Type) {
	iterator := f.hold(f.unfolded(f.unseal(f.eval(s.X)[0])))
	loop, done := f.fresh("loop"), f.newLabel()
	stop := f.helper("Stop", (*rt.Loop).Stop) + "(" + loop + ")"
	f.emit("%s := %s()", loop, f.helper("NewLoop", func() *rt.Loop { return new(rt.Loop) }))

	body, resume := f.leaving(func(body *fn) {
		body.emit("%s", stop)
		body.emit("return %s", body.boolean(false).text)
	})
	header, params := body.header(yieldType.Underlying().(*types.Signature))
	next := body.newLabel()
	body.emit("%s(%s)", f.helper("Next", (*rt.Loop).Next), loop)
	body.tick()
	body.iterate(s, params)
	body.within(target{stmt: s, done: done, next: next}, s.Body.List)
	body.mark(next)
	body.emit("return %s", body.boolean(true).text)

	yield := f.temp(yieldType.Underlying())
	f.emit("%[1]s := func(%[2]s%[3]s\n%[4]s = %[1]s", f.fresh("made"), header, body.body(), yield.text)
	f.checkNil(iterator)
	f.invoke(iterator, f.convert(yield, yieldType))
	f.emit("%s", stop)
	resume()
	f.mark(done)
}
