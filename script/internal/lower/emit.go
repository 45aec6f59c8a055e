package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"
)

// val is an operand in lowered code. It is never an operation or a call, so
// using it has no effect and cannot panic.
type val struct {
	text string
	t    types.Type
	kind valKind
	addr string // a pointer to it, if there is one to hand
}

type valKind int

const (
	place    valKind = iota // a variable or a part of one, which later code may change
	held                    // a temporary
	constVal                // a symbol, which yaegi would fold
)

var (
	anyType  = types.Universe.Lookup("any").Type()
	boolType = types.Typ[types.Bool]
	intType  = types.Typ[types.Int]
)

// fn writes the body of one lowered function. A function of the user's may need
// several, which share an activation.
type fn struct {
	*unit
	*instance
	*activation

	lines    []line
	prologue []string
	free     map[reflect.Type][]string // temporaries
	busy     []temporary
	hoisted  map[ast.Expr][]val
	calling  token.Pos    // the call whose function is being lowered
	escape   func(*label) // jumps to a label of an enclosing fn
}

type temporary struct {
	name string
	t    reflect.Type
}

// line is a statement, a label, or a jump that text may make conditional.
type line struct {
	text      string
	label, to *label
}

type label struct {
	name  string
	owner *fn
}

func (f *fn) emit(format string, args ...any) {
	f.lines = append(f.lines, line{text: fmt.Sprintf(format, args...)})
}

func (f *fn) newLabel() *label { return &label{f.fresh("L"), f} }

func (f *fn) mark(l *label) {
	if n := len(f.lines) - 1; n >= 0 && f.lines[n] == (line{to: l}) {
		f.lines = f.lines[:n]
	}
	if n := len(f.lines) - 1; n >= 0 && f.lines[n].label != nil {
		l.name = f.lines[n].label.name // Yaegi finds only the first label of a statement.
		return
	}
	f.lines = append(f.lines, line{label: l})
}

func (f *fn) jump(to *label) {
	if to.owner != f {
		f.escape(to)
		return
	}
	f.lines = append(f.lines, line{to: to})
}

// jumpIf jumps within f. The condition is one comparison, or a temporary.
func (f *fn) jumpIf(to *label, format string, args ...any) {
	f.lines = append(f.lines, line{text: fmt.Sprintf(format, args...), to: to})
}

// body returns the text of all that was emitted, in braces.
func (f *fn) body() string {
	var b strings.Builder
	b.WriteString("{\n")
	for _, text := range f.prologue {
		b.WriteString(text + "\n")
	}
	for _, l := range f.lines {
		switch {
		case l.label != nil:
			b.WriteString(l.label.name + ":\n")
		case l.to == nil:
			b.WriteString(l.text + "\n")
		case l.text == "":
			b.WriteString("goto " + l.to.name + "\n")
		default:
			b.WriteString("if " + l.text + " { goto " + l.to.name + " }\n")
		}
	}
	return b.String() + "}"
}

// temp returns a temporary that lasts to the end of the user's statement.
func (f *fn) temp(t types.Type) val {
	r := f.goType(t)
	var name string
	if list := f.free[r]; len(list) > 0 {
		name, f.free[r] = list[len(list)-1], list[:len(list)-1]
	} else {
		name = f.fresh("t")
		f.prologue = append(f.prologue, "var "+name+" "+f.typeText(r))
	}
	f.busy = append(f.busy, temporary{name, r})
	return val{text: name, t: t, kind: held}
}

// compute stores an operation in a temporary.
func (f *fn) compute(t types.Type, format string, args ...any) val {
	v := f.temp(t)
	f.emit("%s = %s", v.text, fmt.Sprintf(format, args...))
	return v
}

// hold fixes the value that v has now.
func (f *fn) hold(v val) val {
	if v.kind != place {
		return v
	}
	return f.compute(v.t, "%s", v.text)
}

// variable declares a variable, which is new and zero each time that the
// declaration is run.
func (f *fn) variable(t types.Type) val {
	v := val{text: f.fresh("v"), t: t}
	f.emit("var %s %s", v.text, f.typeText(f.goType(t)))
	return v
}

func (f *fn) stmts(list []ast.Stmt) {
	if f.letsGo(list) {
		f.releasing(list)
	} else {
		f.inOneFrame(list)
	}
}

func (f *fn) inOneFrame(list []ast.Stmt) {
	for _, s := range list {
		for l, ok := s.(*ast.LabeledStmt); ok; l, ok = l.Stmt.(*ast.LabeledStmt) {
			f.labels[l.Label.Name] = f.newLabel()
		}
	}
	for _, s := range list {
		f.stmt(s)
	}
}

func (f *fn) stmt(s ast.Stmt) {
	if s == nil {
		return
	}
	busy := len(f.busy)
	f.note(s)
	if !slices.ContainsFunc(passes, func(p pass) bool { return p.stmt != nil && p.stmt(f, s) }) {
		f.refuse(beyondSession)
	}
	for _, t := range f.busy[busy:] {
		f.free[t.t] = append(f.free[t.t], t.name)
	}
	f.busy = f.busy[:busy]
}

// values lowers an expression whose calls have been hoisted.
func (f *fn) values(e ast.Expr) []val {
	e = ast.Unparen(e)
	if vals, ok := f.hoisted[e]; ok {
		delete(f.hoisted, e)
		return vals
	}
	for _, p := range passes {
		if p.expr != nil {
			if vals, ok := p.expr(f, e); ok {
				return vals
			}
		}
	}
	panic(f.refusal(beyondSession))
}

func (f *fn) expr(e ast.Expr) val { return f.values(e)[0] }

// eval lowers a list of expressions, or one with several values.
func (f *fn) eval(list ...ast.Expr) (vals []val) {
	f.hoist(list...)
	for _, e := range list {
		vals = append(vals, f.values(e)...)
	}
	return vals
}

// hoist runs, from left to right, the parts of the expressions that have
// effects. Variables are read only afterwards. The language leaves that open,
// but it is what the Go compiler does.
func (f *fn) hoist(list ...ast.Expr) {
	for _, e := range list {
		if e == nil {
			continue
		}
		ast.Inspect(e, func(n ast.Node) bool {
			e, ok := n.(ast.Expr)
			if _, isLiteral := n.(*ast.FuncLit); isLiteral || !ok || f.info.Types[e].Value != nil || f.info.Types[e].IsType() {
				return false
			}
			if _, done := f.hoisted[e]; !done && f.hasEffect(e) {
				vals := f.values(e)
				for i, v := range vals {
					vals[i] = f.hold(v)
				}
				f.hoisted[e] = vals
			}
			_, done := f.hoisted[e]
			return !done
		})
	}
}

func (f *fn) hasEffect(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.CallExpr:
		return !f.info.Types[e.Fun].IsType() || is(f.typeOf(e), types.IsString) != is(f.typeOf(e.Args[0]), types.IsString)
	case *ast.UnaryExpr:
		return e.Op == token.ARROW
	case *ast.BinaryExpr:
		return e.Op == token.LAND || e.Op == token.LOR
	case *ast.SliceExpr, *ast.TypeAssertExpr:
		return true
	}
	return false
}

func (f *fn) typeOf(e ast.Expr) types.Type { return types.Default(f.subst(f.info.TypeOf(e))) }

// wantsOK reports whether e is used in the form "v, ok".
func (f *fn) wantsOK(e ast.Expr) bool {
	_, ok := f.info.TypeOf(e).(*types.Tuple)
	return ok
}

func is(t types.Type, info types.BasicInfo) bool {
	b, ok := t.Underlying().(*types.Basic)
	return ok && b.Info()&info != 0
}

func isPointer(t types.Type) bool {
	_, ok := t.Underlying().(*types.Pointer)
	return ok
}

func isStruct(t types.Type) bool {
	_, ok := t.Underlying().(*types.Struct)
	return ok
}

// pointee returns what t points to, or t itself.
func pointee(t types.Type) types.Type {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		t = p.Elem()
	}
	return types.Unalias(t)
}

func elem(t types.Type) types.Type { return t.Underlying().(interface{ Elem() types.Type }).Elem() }

func typesOf(vals []val) (list []types.Type) {
	for _, v := range vals {
		list = append(list, v.t)
	}
	return list
}

func tupleTypes(t *types.Tuple) (list []types.Type) {
	for v := range t.Variables() {
		list = append(list, v.Type())
	}
	return list
}

func signature(in, out []types.Type, variadic bool) *types.Signature {
	tuple := func(list []types.Type) *types.Tuple {
		var vars []*types.Var
		for _, t := range list {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", t))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, tuple(in), tuple(out), variadic)
}

func list[T any](items ...T) []T { return items }
