package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/direct"
	"github.com/hopskip-sim/hopskip/script/internal/layout"
)

// routine is a lowered function that stands on its own. A function literal is
// one too: its first parameters are the addresses of the variables that it
// captures, so that it keeps nothing else alive. The result is the function as a
// value, which can be called once the cell has been loaded.
type routine func(captured []reflect.Value) reflect.Value

// routine ends a function that f has lowered. Its type as a value is sig.
func (f *fn) routine(sig types.Type, captured []val, header string, short bool) routine {
	t, machine, cleanup := f.goType(sig), f.machine, f.cleanup
	if f.Offers(short) && !cleanup && f.claim == "" {
		if fn := direct.Compile(machine, "("+header+f.body(), f.site, f.symbols); fn != nil {
			f.Direct++
			return func(captured []reflect.Value) reflect.Value { return fn.Value(t, captured) }
		}
	}
	// Its very first parameter is where it leaves the address of its note.
	in := list(reflect.TypeFor[**int]())
	for _, c := range captured {
		in = append(in, f.goType(c.t))
	}
	loaded := reflect.New(reflect.FuncOf(slices.AppendSeq(in, t.Ins()), slices.Collect(t.Outs()), t.IsVariadic()))
	name := f.fresh("f")
	f.prologue = append(f.prologue, "var "+f.site+" int", "*note = &"+f.site)
	fmt.Fprintf(&f.text, "func %s(note %s, %s%s\n", name, f.typeText(in[0]), header, f.body())
	fmt.Fprintf(&f.setup, "*%s = %s\n", f.bind(loaded), name)
	return func(captured []reflect.Value) reflect.Value {
		return reflect.MakeFunc(t, func(args []reflect.Value) (results []reflect.Value) {
			if !cleanup {
				machine.Enter()
			}
			var site *int
			machine.Guard(func() {
				defer func() { machine.Leave(site) }()
				results = layout.BodyOf(loaded.Elem())(slices.Concat(list(reflect.ValueOf(&site)), captured, args))
			})
			return results
		})
	}
}

// declaration lowers a function. A receiver becomes its first parameter.
func (f *fn) declaration(sig *types.Signature, captured []val, body *ast.BlockStmt, statements func(*fn, []ast.Stmt)) routine {
	params := slices.Collect(sig.Params().Variables())
	if sig.Recv() != nil {
		params = slices.Insert(params, 0, sig.Recv())
	}
	lowered := f.subst(flat(sig)).(*types.Signature)
	header, args := f.header(lowered, captured...)
	for i, p := range params {
		f.vars[p] = val{text: args[i].text, t: args[i].t}
	}
	for r := range sig.Results().Variables() {
		f.vars[r] = f.variable(f.subst(r.Type()))
		f.results = append(f.results, f.vars[r])
	}
	f.activate(body, func(f *fn) { statements(f, body.List) })
	loops := contains(body, func(*ast.ForStmt) bool { return true }) || contains(body, func(*ast.RangeStmt) bool { return true })
	return f.routine(lowered, captured, header, f.recursive || !loops)
}

// leadsTo reports whether a function names another, perhaps by way of others of the
// cell. It goes by names alone, since the answer only picks a way to run it.
func (u *unit) leadsTo(from *ast.FuncDecl, name string, seen map[*ast.FuncDecl]bool) bool {
	if seen[from] || from.Body == nil {
		return false
	}
	seen[from] = true
	return contains(from.Body, func(id *ast.Ident) bool {
		return id.Name == name || slices.ContainsFunc(u.funcsNamed[id.Name], func(d *ast.FuncDecl) bool { return u.leadsTo(d, name, seen) })
	})
}

func (f *fn) closureExpr(e ast.Expr) ([]val, bool) {
	lit, ok := e.(*ast.FuncLit)
	if !ok {
		return nil, false
	}
	return list(f.closure(lit, false)), true
}

func (f *fn) closure(lit *ast.FuncLit, cleanup bool) val {
	inner := f.newFunc(f.instance, strings.TrimPrefix(strings.TrimSuffix(f.name, ".func")+".func", "."))
	inner.cleanup = cleanup
	var addresses, params []val
	for n := range ast.Preorder(lit.Body) {
		id, _ := n.(*ast.Ident)
		v, _ := f.info.Uses[id].(*types.Var)
		if outer, ok := f.vars[v]; ok && inner.vars[v].text == "" {
			p := val{text: f.fresh("p"), t: types.NewPointer(outer.t)}
			inner.vars[v] = val{text: "(*" + p.text + ")", t: outer.t, addr: p.text}
			addresses, params = append(addresses, f.address(outer)), append(params, p)
		}
	}
	// A literal can call itself only through a variable of its own type.
	inner.recursive = contains(lit.Body, func(call *ast.CallExpr) bool {
		v, ok := f.object(call.Fun).(*types.Var)
		return ok && types.Identical(v.Type().Underlying(), f.info.TypeOf(lit))
	})
	return f.funcValue(f.typeOf(lit), inner.declaration(f.info.TypeOf(lit).(*types.Signature), params, lit.Body, (*fn).stmts), addresses...)
}

func (f *fn) funcValue(t types.Type, r routine, captured ...val) val {
	return f.run(captured, list(t), func(in []reflect.Value) []reflect.Value { return list(r(in)) })[0]
}

// header returns the parameters and results of a function as text, without the
// first parenthesis, and the parameters of sig as values.
func (f *fn) header(sig *types.Signature, captured ...val) (text string, params []val) {
	var in, out []val
	for _, p := range captured {
		in = append(in, val{text: p.text + " " + f.typeText(f.goType(p.t))})
	}
	for i, t := range tupleTypes(sig.Params()) {
		p := val{text: f.fresh("p"), t: t}
		if sig.Variadic() && i == sig.Params().Len()-1 {
			in, p = append(in, val{text: p.text + " ..." + f.typeText(f.goType(elem(t)))}), f.hold(p)
		} else {
			in = append(in, val{text: p.text + " " + f.typeText(f.goType(t))})
		}
		params = append(params, p)
	}
	for _, t := range tupleTypes(sig.Results()) {
		out = append(out, val{text: f.typeText(f.goType(t))})
	}
	return joined(in) + ") (" + joined(out) + ") ", params
}
