package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// activation is what belongs to one function of the user's.
type activation struct {
	name     string
	vars     map[*types.Var]val // its own, and those that it captures
	results  []val
	end      *label
	labels   map[string]*label
	labelled map[string]ast.Stmt
	targets  []target

	declaredAhead map[*types.Var]bool // in the frame around that of their statement
	addressed     map[string]bool     // variables that a pointer may lead to
	recursive     bool

	site    string // the variable that notes the statement reached
	reached int    // the statement noted last
	frame   string // the *rt.Frame, if it defers
	claim   string // what rt.Machine.Claim returned, if it recovers
	cleanup bool   // it is a deferred literal, which runs even after an interrupt
}

func (u *unit) newFunc(in *instance, name string) *fn {
	return (&fn{unit: u, instance: in, activation: &activation{
		name: name, site: u.fresh("at"), vars: map[*types.Var]val{}, labels: map[string]*label{}, labelled: map[string]ast.Stmt{},
		declaredAhead: map[*types.Var]bool{}, addressed: map[string]bool{},
	}}).part()
}

// part starts a function literal that goes on with f's activation.
func (f *fn) part() *fn {
	return &fn{unit: f.unit, instance: f.instance, activation: f.activation, free: map[reflect.Type][]string{}, hoisted: map[ast.Expr][]val{}}
}

// activate emits what starts and ends every function, around its statements.
func (f *fn) activate(body *ast.BlockStmt, statements func(*fn)) {
	defers, recovers := f.survey(body)
	if recovers {
		f.claim = f.fresh("claim")
		f.emit("%s := %s()", f.claim, f.helper("Claim", f.machine.Claim))
	}
	inner := f
	if defers {
		inner, f.frame = f.part(), f.fresh("frame")
	}
	f.end = inner.newLabel()
	statements(inner)
	inner.mark(f.end)
	if defers {
		inner.leave()
		f.emit("%s(func(%s %s) %s)", f.helper("WithDefers", f.machine.WithDefers), f.frame, f.typeText(reflect.TypeFor[*rt.Frame]()), inner.body())
	}
	if f.reached != 0 {
		f.emit("%s = 0", f.site)
	}
	f.leave(f.results...)
}

// leave returns from a lowered function. Yaegi recurses without end on a bare
// return that can be reached in two ways, so the ways meet at a statement before it.
func (f *fn) leave(results ...val) {
	if len(results) == 0 {
		f.compute(boolType, "%s", f.boolean(true).text)
	}
	f.emit("return %s", joined(results))
}

func (f *fn) survey(body *ast.BlockStmt) (defers, recovers bool) {
	ast.Inspect(body, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.DeferStmt:
			defers = true
		case *ast.Ident:
			recovers = recovers || f.info.Uses[n] == types.Universe.Lookup("recover")
		}
		return true
	})
	return defers, recovers
}

// note records the line that the function has reached, for tracebacks.
func (f *fn) note(n ast.Node) {
	at, ok := f.scope.Set.Place(n.Pos())
	if !ok {
		return
	}
	f.at = n.Pos()
	switch n.(type) {
	case *ast.BlockStmt, *ast.BranchStmt, *ast.LabeledStmt, *ast.EmptyStmt:
		return
	}
	f.reach(at)
}

// noteCall records the line of a call within a statement of several lines. The
// function that it returns goes back to the statement's own.
func (f *fn) noteCall(call *ast.CallExpr) (back func()) {
	at, ok := f.scope.Set.Place(call.Lparen)
	if !ok || f.reached == 0 {
		return func() {}
	}
	f.mu.Lock()
	statement := f.sites[f.reached-1]
	f.mu.Unlock()
	if statement.Line == at.Line {
		return func() {}
	}
	f.reach(at)
	return func() { f.reach(statement) }
}

func (f *fn) reach(at source.Place) {
	at.Func, at.Column = f.name, 0
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.sites) == 0 || f.sites[len(f.sites)-1] != at {
		f.sites = append(f.sites, at)
	}
	f.reached = len(f.sites)
	f.emit("%s = %d", f.site, f.reached)
}

func (f *fn) tick() { f.emit("%s()", f.helper("Tick", f.machine.Tick)) }

func (f *fn) exitStmt(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.ReturnStmt:
		vals := f.eval(s.Results...)
		for i, v := range vals {
			if vals[i] = f.convert(v, f.results[i].t); len(vals) > 1 {
				vals[i] = f.hold(vals[i])
			}
		}
		for i, v := range vals {
			f.emit("%s = %s", f.results[i].text, v.text)
		}
		f.jump(f.end)
	case *ast.DeferStmt:
		f.emit("%s(%s, %s)", f.helper("Defer", (*rt.Frame).Defer), f.frame, f.later(s.Call, true).text)
	case *ast.GoStmt:
		f.emit("%s(%s)", f.helper("Go", f.machine.Go), f.later(s.Call, false).text)
	default:
		return false
	}
	return true
}

// later evaluates the operands of a call now, and returns a func() that makes it.
func (f *fn) later(call *ast.CallExpr, deferred bool) val {
	if lit, ok := ast.Unparen(call.Fun).(*ast.FuncLit); ok {
		f.hoisted[lit] = list(f.closure(lit, deferred))
	}
	callee, args := f.operands(call)
	if s, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok && f.selects(s, types.MethodVal) && types.IsInterface(args[0].t) {
		f.checkNil(args[0])
	}
	return f.run(append(list(callee), args...), list[types.Type](signature(nil, nil, false)), func(in []reflect.Value) []reflect.Value {
		return list(reflect.ValueOf(func() { rt.Apply(in[0], in[1:]) }))
	})[0]
}

func joined(vals []val) string {
	var texts []string
	for _, v := range vals {
		texts = append(texts, v.text)
	}
	return strings.Join(texts, ", ")
}
