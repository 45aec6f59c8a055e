package direct

import (
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"unsafe"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// compiler turns one function into steps.
type compiler struct {
	*Func
	symbols map[string]reflect.Value

	record  // the frame
	vars    map[string]operand
	escapes map[string]bool // variables whose address is taken, which live outside the frame
	labels  map[string]int
	jumps   map[int]string // the label that each step waits for
}

// unknown is the panic that leaves a function to yaegi.
type unknown struct{}

func require(known bool) {
	if !known {
		panic(unknown{})
	}
}

// Compile prepares a lowered function, given from its parameters on. Site names
// the int in which it notes the statement reached, and which it does not
// declare. The result is nil if the function must be left to yaegi.
func Compile(machine *rt.Machine, text, site string, symbols map[string]reflect.Value) (fn *Func) {
	defer func() {
		if cause := recover(); cause != nil && cause != (unknown{}) {
			panic(cause)
		}
	}()
	parsed, err := parser.ParseExprFrom(token.NewFileSet(), "", "func"+text, parser.SkipObjectResolution)
	require(err == nil)
	lit := parsed.(*ast.FuncLit)
	c := &compiler{
		Func: &Func{machine: machine}, symbols: symbols,
		vars: map[string]operand{}, escapes: addressed(lit), labels: map[string]int{}, jumps: map[int]string{},
	}
	note := c.allocate(reflect.TypeFor[int]())
	c.site, c.vars[site] = note.offset, note.operand()
	for _, p := range lit.Type.Params.List {
		param := c.allocate(c.typeOf(p.Type))
		c.params = append(c.params, param)
		if name := p.Names[0].Name; c.escapes[name] {
			c.assign(c.declare(name, param.t), param.operand())
		} else {
			c.vars[name] = param.operand()
		}
	}
	if lit.Type.Results != nil {
		for _, r := range lit.Type.Results.List {
			c.results = append(c.results, c.allocate(c.typeOf(r.Type)))
		}
	}
	for _, s := range lit.Body.List {
		c.stmt(s)
	}
	c.labels[end] = len(c.steps)
	for i, label := range c.jumps {
		c.steps[i].to = c.labels[label]
	}
	c.frame = reflect.StructOf(c.fields)
	return c.Func
}

// end is the label after the last step.
const end = ""

// addressed finds the variables that an address may point into.
func addressed(n ast.Node) map[string]bool {
	found := map[string]bool{}
	for n := range ast.Preorder(n) {
		if u, ok := n.(*ast.UnaryExpr); ok && u.Op == token.AND {
			for n := range ast.Preorder(u.X) {
				if id, ok := n.(*ast.Ident); ok {
					found[id.Name] = true
					break
				}
			}
		}
	}
	return found
}

// declare adds a variable, which is new and zero each time that this step is reached.
func (c *compiler) declare(name string, t reflect.Type) operand {
	if c.escapes[name] {
		pointer := c.allocate(reflect.PointerTo(t)).operand()
		c.do(func(f frame) { store(pointer, f, reflect.New(t).UnsafePointer()) })
		c.vars[name] = pointer.deref()
		return c.vars[name]
	}
	c.vars[name] = c.allocate(t).operand()
	if len(c.labels) > 0 { // Before the first label, it is reached once.
		c.assign(c.vars[name], constant(reflect.Zero(t)))
	}
	return c.vars[name]
}

func (c *compiler) do(action func(frame)) { c.steps = append(c.steps, step{action: action}) }

func (c *compiler) jump(label string, test func(frame) bool) {
	c.jumps[len(c.steps)] = label
	c.steps = append(c.steps, step{test: test})
}

func (c *compiler) stmt(stmt ast.Stmt) {
	switch s := stmt.(type) {
	case *ast.DeclStmt:
		spec := s.Decl.(*ast.GenDecl).Specs[0].(*ast.ValueSpec)
		c.declare(spec.Names[0].Name, c.typeOf(spec.Type))
	case *ast.LabeledStmt:
		c.labels[s.Label.Name] = len(c.steps)
		c.stmt(s.Stmt)
	case *ast.BranchStmt:
		c.jump(s.Label.Name, nil)
	case *ast.IfStmt:
		test := c.condition(s.Cond)
		if branch, ok := s.Body.List[0].(*ast.BranchStmt); ok {
			c.jump(branch.Label.Name, test)
			return
		}
		skip := len(c.steps)
		c.steps = append(c.steps, step{test: func(f frame) bool { return !test(f) }})
		c.stmt(s.Body.List[0])
		c.steps[skip].to = len(c.steps)
	case *ast.ReturnStmt:
		for i, e := range s.Results {
			c.assign(c.results[i].operand(), c.operand(e))
		}
		c.jump(end, nil)
	case *ast.ExprStmt:
		c.call(s.X.(*ast.CallExpr), nil)
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN {
			c.compute(c.operand(s.Lhs[0]), s.Rhs[0])
			return
		}
		made := s.Rhs[0].(*ast.CallExpr)
		var results []operand
		for i, e := range s.Lhs {
			results = append(results, c.declare(e.(*ast.Ident).Name, c.operand(made.Fun).t.Out(i)))
		}
		c.call(made, results)
	default:
		panic(unknown{})
	}
}

func (c *compiler) call(e *ast.CallExpr, results []operand) {
	callee := c.operand(e.Fun)
	var args []operand
	for i, arg := range e.Args {
		args = append(args, c.operand(arg))
		require(args[i].t == callee.t.In(i))
	}
	for i, result := range results {
		require(result.t == callee.t.Out(i))
	}
	c.do(call(callee, args, results))
}

func (c *compiler) assign(to, from operand) {
	if to.t != from.t {
		require(from.t.AssignableTo(to.t))
		c.do(func(f frame) { to.value(f).Set(from.value(f)) })
		return
	}
	move := mover(to.t)
	c.do(func(f frame) { move(to.at(f), from.at(f)) })
}

// compute is "to = e", where e has at most one operator or call.
func (c *compiler) compute(to operand, expr ast.Expr) {
	switch e := expr.(type) {
	case *ast.BinaryExpr:
		c.do(kindOf(to).binary(e.Op, to, c.operand(e.X), c.operand(e.Y)))
	case *ast.UnaryExpr:
		x := c.operand(e.X)
		if e.Op == token.SUB {
			c.do(kindOf(to).binary(negation, to, x, x))
			return
		}
		c.do(func(f frame) { store(to, f, x.at(f)) })
	case *ast.CallExpr:
		if id, ok := e.Fun.(*ast.Ident); ok && (id.Name == "len" || id.Name == "cap") {
			c.do(length(id.Name == "cap", to, c.operand(e.Args[0])))
		} else if c.isType(e.Fun) {
			c.do(kindOf(to).narrow(to, kindOf(c.operand(e.Args[0])).widen(c.operand(e.Args[0]))))
		} else {
			c.call(e, []operand{to})
		}
	default:
		c.assign(to, c.operand(e))
	}
}

func length(capacity bool, to, x operand) func(frame) {
	switch kind := x.t.Kind(); {
	case capacity:
		return func(f frame) { store(to, f, x.value(f).Cap()) }
	case kind == reflect.Slice:
		return func(f frame) { store(to, f, len(load[[]struct{}](x, f))) }
	case kind == reflect.String:
		return func(f frame) { store(to, f, len(load[string](x, f))) }
	}
	return func(f frame) { store(to, f, x.value(f).Len()) }
}

func (c *compiler) condition(e ast.Expr) func(frame) bool {
	comparison, ok := e.(*ast.BinaryExpr)
	if !ok {
		x := c.operand(e)
		return func(f frame) bool { return load[bool](x, f) }
	}
	x := c.operand(comparison.X)
	if id, ok := comparison.Y.(*ast.Ident); ok && id.Name == "nil" {
		require(comparison.Op == token.EQL)
		return func(f frame) bool { return load[unsafe.Pointer](x, f) == nil } // Whatever can be nil starts with a pointer.
	}
	y := c.operand(comparison.Y)
	require(x.t.Kind() == y.t.Kind())
	switch kind := x.t.Kind(); {
	case kind == reflect.Bool && comparison.Op == token.EQL:
		return func(f frame) bool { return load[bool](x, f) == load[bool](y, f) }
	case kind == reflect.Pointer && comparison.Op == token.EQL:
		return func(f frame) bool { return load[unsafe.Pointer](x, f) == load[unsafe.Pointer](y, f) }
	}
	return kindOf(x).compare(comparison.Op, x, y)
}
