package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/bindings"
	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (f *fn) constantExpr(e ast.Expr) ([]val, bool) {
	switch tv := f.info.Types[e]; {
	case tv.Value != nil:
		return list(f.constant(tv.Value, f.typeOf(e))), true
	case tv.IsNil():
		return list(val{text: "nil", t: types.Typ[types.UntypedNil], kind: constVal}), true
	}
	return nil, false
}

func (f *fn) constant(c constant.Value, t types.Type) val {
	v := reflect.New(f.goType(t)).Elem()
	switch {
	case v.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case v.Kind() == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		n, exact := constant.Int64Val(constant.ToInt(c))
		if !exact { // Only a last expression can be so large.
			return f.constant(constant.MakeString(c.ExactString()), types.Typ[types.String])
		}
		v.SetInt(n)
	case v.CanUint():
		n, _ := constant.Uint64Val(constant.ToInt(c))
		v.SetUint(n)
	case v.Kind() == reflect.Float32:
		x, _ := constant.Float32Val(constant.ToFloat(c))
		v.SetFloat(float64(x))
	case v.CanFloat():
		x, _ := constant.Float64Val(constant.ToFloat(c))
		v.SetFloat(x)
	default:
		re, _ := constant.Float64Val(constant.ToFloat(constant.Real(c)))
		im, _ := constant.Float64Val(constant.ToFloat(constant.Imag(c)))
		v.SetComplex(complex(re, im))
	}
	value := v.Interface()
	return val{text: f.bindOnce([1]any{value}, func() reflect.Value { return reflect.ValueOf(value) }), t: t, kind: constVal}
}

func (f *fn) integer(n int64, t types.Type) val { return f.constant(constant.MakeInt64(n), t) }

func (f *fn) boolean(b bool) val { return f.constant(constant.MakeBool(b), boolType) }

func (f *fn) zero(t types.Type) val {
	v := f.variable(t)
	v.kind = held
	return v
}

// object returns what a plain or qualified name, or the name of a method, refers to.
func (f *fn) object(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return f.info.ObjectOf(e)
	case *ast.SelectorExpr:
		return f.info.Uses[e.Sel]
	}
	return nil
}

func (f *fn) nameExpr(e ast.Expr) ([]val, bool) {
	if s, ok := e.(*ast.SelectorExpr); ok && f.info.Selections[s] != nil {
		return nil, false
	}
	switch obj := f.object(e).(type) {
	case *types.Var:
		return list(f.lookup(obj)), true
	case *types.Func:
		if check.Own(obj) {
			return list(f.ownFunc(obj, obj.Signature(), nil)), true
		}
		return list(f.compiledFunc(obj.Pkg(), obj.Name(), obj.Signature(), bindings.Symbol(obj.Pkg().Path(), obj.Name()))), true
	}
	return nil, false
}

func (f *fn) lookup(v *types.Var) val {
	if local, ok := f.vars[v]; ok {
		return local
	}
	var addr string
	if check.Own(v) {
		slot := f.varSlot(v, f.name != "")
		addr = "(*" + f.bindOnce(slot.Interface(), func() reflect.Value { return slot }) + ")"
	} else {
		addr = f.bind(f.machine.Variable(libraryName(v.Pkg()), v.Name(), bindings.Symbol(v.Pkg().Path(), v.Name())))
	}
	return val{text: "(*" + addr + ")", t: v.Type(), addr: addr}
}

// declare makes a variable of the function.
func (f *fn) declare(v *types.Var) {
	if !f.declaredAhead[v] {
		f.vars[v] = f.variable(f.subst(v.Type()))
	}
}

// define declares v, with a value.
func (f *fn) define(v *types.Var, value val) {
	if v.Name() == "_" {
		return
	}
	t := f.subst(v.Type())
	value = f.convert(value, t)
	if !f.cell.Global(v) {
		f.declare(v)
		f.emit("%s = %s", f.vars[v].text, value.text)
		return
	}
	slot, program := f.varSlot(v, false).Elem(), f.program
	f.run(list(value), nil, func(in []reflect.Value) []reflect.Value {
		storage := reflect.New(slot.Type().Elem())
		storage.Elem().Set(in[0])
		slot.Set(storage)
		program.mu.Lock()
		defer program.mu.Unlock()
		program.reached[v] = true
		return nil
	})
}

func (f *fn) declStmt(s ast.Stmt) bool {
	d, ok := s.(*ast.DeclStmt)
	if !ok || d.Decl.(*ast.GenDecl).Tok != token.VAR {
		return ok // The checker has dealt with constants and types.
	}
	for _, spec := range d.Decl.(*ast.GenDecl).Specs {
		spec := spec.(*ast.ValueSpec)
		f.note(spec)
		vals := f.eval(spec.Values...)
		for i := range vals {
			vals[i] = f.hold(vals[i])
		}
		for i, name := range spec.Names {
			switch v := f.info.Defs[name].(*types.Var); {
			case vals != nil:
				f.define(v, vals[i])
			case f.cell.Global(v):
				f.define(v, f.zero(v.Type()))
			default:
				f.declare(v)
			}
		}
	}
	return true
}

// flat returns a signature with its receiver, if any, as the first parameter.
func flat(sig *types.Signature) *types.Signature {
	if sig.Recv() == nil {
		return sig
	}
	return withReceiver(sig.Recv().Type(), sig)
}

func withReceiver(recv types.Type, sig *types.Signature) *types.Signature {
	return signature(append(list(recv), tupleTypes(sig.Params())...), tupleTypes(sig.Results()), sig.Variadic())
}

// slotOf returns the address of the variable that holds a function, a method or
// an instance of either. All calls go through it, so they follow a redefinition.
func (u *unit) slotOf(obj *types.Func, sig *types.Signature, args []types.Type) (slot reflect.Value, key string) {
	key = "func " + obj.Pkg().Path() + "." + obj.Name() + " " + check.Key(flat(sig))
	if sig.Recv() != nil {
		key = "method " + key
	}
	for _, arg := range args {
		key += " " + check.Key(arg)
	}
	if _, ok := u.slots[key]; !ok {
		u.slots[key] = reflect.New(u.goType(flat(sig)))
	}
	return u.slots[key], key
}

// ownFunc returns a function that the session compiles.
func (f *fn) ownFunc(obj *types.Func, sig *types.Signature, args []types.Type) val {
	slot := f.instantiate(obj, sig, args)
	return val{text: "(*" + f.bindOnce(slot.Interface(), func() reflect.Value { return slot }) + ")", t: flat(sig), addr: neverNil}
}

// neverNil marks a function that needs no check before it is called.
const neverNil = "never nil"

// These look at the interpreter's stack and not the user's, or can end the process.
var unsupported = map[string]bool{
	"runtime.Caller": true, "runtime.Callers": true, "runtime.Stack": true, "runtime.FuncForPC": true,
	"runtime.SetFinalizer": true, "runtime.Breakpoint": true,
}

func (f *fn) compiledFunc(pkg *types.Package, name string, sig *types.Signature, value reflect.Value) val {
	if !value.IsValid() || unsupported[pkg.Path()+"."+name] {
		f.refuse("a session cannot call %s.%s: compile this code with go run", pkg.Name(), name)
	}
	callee := rt.Callee{Pkg: libraryName(pkg), Name: name, Product: strings.HasPrefix(pkg.Path(), bindings.Product), Site: f.reached}
	if at, ok := f.scope.Set.Place(f.calling); ok {
		callee.File, callee.Line = at.Cell, at.Line
	}
	if callee.Pkg == "" {
		callee.Added = pkg.Name()
	}
	adapted := f.machine.Function(callee, value)
	if adapted.Type() != f.goType(sig) { // It has a type such as iter.Seq, which is held as the plain function.
		return f.native(sig, func(in []reflect.Value) []reflect.Value { return rt.Apply(adapted, in) })
	}
	return val{text: f.bind(adapted), t: sig, kind: constVal}
}

// libraryName is the name by which package rt knows a built-in package. One that
// "hopskip build" added may share that name, and so has none.
func libraryName(pkg *types.Package) string {
	if !bindings.BuiltIn(pkg.Path()) {
		return ""
	}
	return pkg.Name()
}
