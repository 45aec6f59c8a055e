package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
	"github.com/hopskip-sim/hopskip/script/internal/show"
)

// topLevel lowers what the cell does when it is run.
func (u *unit) topLevel() routine {
	f := u.newFunc(&instance{info: u.cell.Info}, "")
	f.activate(&ast.BlockStmt{List: u.cell.Body}, func(f *fn) {
		if u.cell.Body == nil {
			f.apart((*fn).packageVars)
		}
		f.releasing(u.cell.Body)
		if len(u.cell.Inits) > 0 || u.cell.Main != nil {
			f.emit("%s = 0", f.site)
		}
		for _, decl := range u.cell.Inits {
			slot := reflect.ValueOf(new(func()))
			u.function(slot, decl, f.instance)
			f.emit("(*%s)()", u.bind(slot))
		}
		if u.cell.Main != nil {
			f.invoke(f.ownFunc(u.cell.Main, u.cell.Main.Signature(), nil))
		}
	})
	return f.routine(signature(nil, nil, false), nil, ") ", false)
}

// packageVars sets variables that are declared as a package's. They are all made
// first, since an initialiser may call a function that sets another.
func (f *fn) packageVars() {
	initialised := map[*types.Var]bool{}
	for _, init := range f.info.InitOrder {
		for _, v := range init.Lhs {
			initialised[v] = true
		}
	}
	for _, v := range f.cell.Vars {
		if f.at = v.Pos(); !initialised[v] {
			f.define(v, f.zero(v.Type()))
		}
	}
	for _, init := range f.info.InitOrder {
		f.note(init.Rhs)
		for i, v := range f.eval(init.Rhs) {
			f.define(init.Lhs[i], v)
		}
	}
}

var errorInterface = types.Universe.Lookup("error").Type().Underlying().(*types.Interface)

// showLast shows the cell's last expression, or fails the cell with its error.
func (f *fn) showLast(e ast.Expr) {
	vals := f.eval(e)
	if n := len(vals) - 1; n >= 0 && (types.IsInterface(vals[n].t) || isPointer(vals[n].t)) && types.Implements(vals[n].t, errorInterface) {
		machine := f.machine
		f.run(list(vals[n], f.convert(vals[n], anyType)), nil, func(in []reflect.Value) []reflect.Value {
			if !in[0].IsNil() {
				machine.Abort(&rt.Failure{Cause: rt.GaveError, Message: fmt.Sprint(in[1].Interface())})
			}
			return nil
		})
		vals = vals[:n]
	}
	if len(vals) == 0 || f.quiet || f.writes(e) {
		return
	}
	for i, v := range vals {
		vals[i] = f.convert(v, anyType)
	}
	program := f.program
	f.run(vals, nil, func(in []reflect.Value) []reflect.Value {
		value := rt.Show(in[0].Interface())
		for _, more := range in[1:] {
			value = show.Join(value, rt.Show(more.Interface()))
		}
		program.mu.Lock()
		defer program.mu.Unlock()
		program.value = &value
		return nil
	})
}

// heed warns if a variable that the cell will not look at holds an error.
func (f *fn) heed(err *types.Var) {
	machine, site, name := f.machine, f.reached, err.Name()
	f.run(list(f.lookup(err)), nil, func(in []reflect.Value) []reflect.Value {
		if !in[0].IsNil() {
			machine.Warn(site, "%s is not nil, and this cell does not check it: %v", name, in[0].Interface())
		}
		return nil
	})
}

// writes reports whether e is a call such as fmt.Println, whose count of bytes
// nobody wants to see.
func (f *fn) writes(e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	callee, ok := f.object(call.Fun).(*types.Func)
	if !ok || callee.Signature().Results().Len() != 2 || !is(callee.Signature().Results().At(0).Type(), types.IsInteger) {
		return false
	}
	return callee.Pkg().Path() == "fmt" || callee.Pkg().Path() != "main" && strings.HasPrefix(callee.Name(), "Write")
}
