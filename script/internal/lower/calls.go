package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (f *fn) callStmt(s ast.Stmt) bool {
	e, ok := s.(*ast.ExprStmt)
	if ok && e.X == f.cell.Last {
		f.showLast(e.X)
	} else if ok {
		f.eval(e.X)
	}
	return ok
}

func (f *fn) callExpr(e ast.Expr) ([]val, bool) {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return nil, false
	}
	callee, args := f.operands(call)
	defer f.noteCall(call)()
	if callee.kind != constVal && callee.addr != neverNil {
		callee = f.hold(callee)
		f.checkNil(callee)
	}
	results := f.invoke(callee, args...)
	if f.mayLinger(call) && !f.cleanup {
		f.tick()
	}
	return results, true
}

// brisk are the packages whose functions return at once, or wait in a way that
// an interrupt ends. A check after taking a lock would also leave it taken.
var brisk = map[string]bool{
	"cmp": true, "math": true, "math/bits": true, "math/rand": true, "math/rand/v2": true, "strconv": true,
	"sync": true, "sync/atomic": true, "unicode": true, "unicode/utf8": true,
}

// mayLinger reports whether a call may stay in compiled code after its cell has
// been interrupted. The cell must then not go on when the call returns.
func (f *fn) mayLinger(call *ast.CallExpr) bool {
	switch obj := f.object(call.Fun).(type) {
	case *types.Builtin:
		return false
	case *types.Func:
		if recv := obj.Signature().Recv(); obj.Pkg() == nil || check.Own(obj) {
			return recv != nil && types.IsInterface(recv.Type())
		}
		return !brisk[obj.Pkg().Path()]
	}
	return true
}

// operands returns a function and exactly its parameters: a receiver comes
// first, and variadic arguments are one slice.
func (f *fn) operands(call *ast.CallExpr) (callee val, args []val) {
	if b, ok := f.object(call.Fun).(*types.Builtin); ok {
		return f.builtin(b.Name(), call)
	}
	f.hoist(call.Fun)
	f.hoist(call.Args...)
	f.calling = call.Lparen
	if s, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok && f.selects(s, types.MethodVal) {
		var recv val
		callee, recv = f.method(f.expr(s.X), f.info.Uses[s.Sel])
		args = list(recv)
	} else {
		callee = f.unseal(f.expr(call.Fun))
	}
	f.calling = token.NoPos
	for _, arg := range call.Args {
		args = append(args, f.values(arg)...)
	}
	sig := callee.t.Underlying().(*types.Signature)
	params := tupleTypes(sig.Params())
	if last := len(params) - 1; sig.Variadic() && !call.Ellipsis.IsValid() {
		args = append(args[:last:last], f.pack(params[last], args[last:]))
	}
	for i, arg := range args {
		args[i] = f.convert(arg, params[i])
	}
	return callee, args
}

func (f *fn) pack(t types.Type, items []val) val {
	if len(items) == 0 {
		return f.zero(t)
	}
	slice := f.make(t, f.integer(int64(len(items)), intType))
	for i, item := range items {
		f.emit("%s[%d] = %s", slice.text, i, f.convert(item, elem(t)).text)
	}
	return slice
}

// invoke emits a call whose arguments already have the types of the parameters.
func (f *fn) invoke(callee val, args ...val) []val {
	sig := callee.t.Underlying().(*types.Signature)
	text := callee.text + "(" + joined(args)
	if sig.Variadic() {
		text += "..."
	}
	text += ")"
	out := tupleTypes(sig.Results())
	if len(out) == 0 {
		f.emit("%s", text)
		return nil
	}
	// Yaegi stores a function that a call returns by replacing the variable.
	if len(out) == 1 && f.goType(out[0]).Kind() != reflect.Func {
		return list(f.compute(out[0], "%s", text))
	}
	results := make([]val, len(out))
	for i, t := range out {
		results[i] = val{text: f.fresh("r"), t: t, kind: held}
	}
	f.emit("%s := %s", joined(results), text)
	return results
}

// native makes a compiled function of exactly the types that its use needs. The
// body outlives the compilation, so it must not refer to f.
func (f *fn) native(sig *types.Signature, body func([]reflect.Value) []reflect.Value) val {
	return val{text: f.bind(reflect.MakeFunc(f.goType(sig), body)), t: sig, kind: constVal}
}

// run emits a call of a native function.
func (f *fn) run(args []val, out []types.Type, body func([]reflect.Value) []reflect.Value) []val {
	return f.invoke(f.native(signature(typesOf(args), out, false), body), args...)
}

func (f *fn) selects(s *ast.SelectorExpr, kind types.SelectionKind) bool {
	selection := f.info.Selections[s]
	return selection != nil && selection.Kind() == kind
}

func (f *fn) methodExpr(e ast.Expr) ([]val, bool) {
	s, ok := e.(*ast.SelectorExpr)
	switch {
	case ok && f.selects(s, types.MethodVal):
		callee, recv := f.method(f.expr(s.X), f.info.Uses[s.Sel])
		if types.IsInterface(recv.t) {
			f.checkNil(recv)
		}
		bound := f.goType(f.typeOf(e))
		return f.run(list(callee, recv), list(f.typeOf(e)), func(in []reflect.Value) []reflect.Value {
			return list(reflect.MakeFunc(bound, func(args []reflect.Value) []reflect.Value {
				return rt.Apply(in[0], slices.Concat(in[1:], args))
			}))
		}), true
	case ok && f.selects(s, types.MethodExpr):
		sig := f.typeOf(e).(*types.Signature)
		inner := f.newFunc(f.instance, f.name)
		header, args := inner.header(sig)
		var callee val
		callee, args[0] = inner.method(args[0], f.info.Uses[s.Sel])
		inner.leave(inner.invoke(callee, args...)...)
		return list(f.funcValue(sig, inner.routine(sig, nil, header, true))), true
	}
	return nil, false
}

// method finds a method of x, as a function whose first argument is recv.
func (f *fn) method(x val, name types.Object) (callee, recv val) {
	obj, index, _ := types.LookupFieldOrMethod(x.t, true, name.Pkg(), name.Name())
	m := obj.(*types.Func)
	for _, i := range ownPath(x.t, index) {
		x = f.field(x, i)
	}
	switch {
	case types.IsInterface(x.t):
		machine, name := f.machine, m.Name()
		return f.native(withReceiver(x.t, m.Signature()), func(in []reflect.Value) []reflect.Value {
			return machine.CallMethod(in[0].Interface(), name, in[1:])
		}), x
	case check.Own(m):
		switch wantsPointer := isPointer(m.Signature().Recv().Type()); {
		case wantsPointer && !isPointer(x.t):
			x = f.address(x)
		case !wantsPointer && isPointer(x.t):
			x = f.deref(x)
		}
		return f.ownFunc(m, m.Signature(), nil), x
	}
	if _, ok := f.goType(pointee(x.t)).MethodByName(m.Name()); ok && isPointer(x.t) {
		x = f.deref(x)
	} else if !ok && !isPointer(x.t) {
		x = f.address(x)
	}
	compiled, _ := f.goType(x.t).MethodByName(m.Name())
	owner := pointee(x.t).(*types.Named).Obj()
	return f.compiledFunc(owner.Pkg(), owner.Name()+"."+m.Name(), withReceiver(x.t, m.Signature()), compiled.Func), x
}

// ownPath returns the embedded fields that lead to a method, up to the first
// compiled type. That has the method itself, and its fields may be hidden.
func ownPath(t types.Type, index []int) []int {
	for n, i := range index[:len(index)-1] {
		if named, ok := pointee(t).(*types.Named); ok && !check.Own(named.Obj()) {
			return index[:n]
		}
		t = pointee(t).Underlying().(*types.Struct).Field(i).Type()
	}
	return index[:len(index)-1]
}

// learnSymbols notes the types of the compiled names that a cell uses.
func (u *unit) learnSymbols(info *types.Info) {
	for _, obj := range info.Uses {
		if obj.Pkg() == nil || check.Own(obj) || obj.Parent() != obj.Pkg().Scope() {
			continue
		}
		switch symbol := bindings.Symbol(obj.Pkg().Path(), obj.Name()); symbol.Kind() {
		case reflect.Func:
			u.learn(obj.Type(), symbol.Type())
		case reflect.Pointer:
			u.learn(obj.Type(), symbol.Type().Elem())
		}
	}
}
