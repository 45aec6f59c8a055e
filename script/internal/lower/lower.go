// Package lower compiles a checked cell to the small part of Go that yaegi gets
// right, and loads it into an interpreter.
//
// That part is: functions with flat bodies of labels and gotos; variables of
// compiled types; one operator, index or call to a statement. Nothing is left
// for yaegi to infer. Every constant, type, session variable and function is
// bound as a symbol of one package, h, so the interpreter holds no state and each
// cell gets a new one. With x an int of the session,
//
//	for i := range 3 { x += i }
//
// becomes, less the notes of the line that has been reached,
//
//	t1 = h.S1
//	L1: if t1 >= h.S2 { goto L2 }
//	h.S3() // stop here if interrupted
//	var v1 h.S4
//	v1 = t1
//	t2 = (*(*h.S5)) + v1
//	(*(*h.S5)) = t2
//	t1 = t1 + h.S6
//	goto L1
//	L2: return
//
// Short and recursive functions go to package direct instead, in the same form.
//
// The work is divided among the passes in passes.go. They share one walk of the
// syntax, so all see the types that the checker found.
package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"io"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/traefik/yaegi/interp"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
	"github.com/hopskip-sim/hopskip/script/internal/show"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Compiler holds what the cells of a session share. Only Site may be called
// while another method runs.
type Compiler struct {
	// These serve to test the two ways of running a function against each other.
	Offers func(short bool) bool // whether package direct is offered one
	Direct int                   // how many it has taken

	machine *rt.Machine
	scope   *check.Scope

	described map[string]*rt.Type            // by check.Key
	compiled  map[string]compiledType        // named types met in compiled signatures
	slots     map[string]reflect.Value       // addresses of functions
	varSlots  map[string]map[string]*varSlot // by name, and then by check.Key

	mu    sync.Mutex
	sites []source.Place
}

// New returns a compiler for the cells of a scope.
func New(machine *rt.Machine, scope *check.Scope) *Compiler {
	return &Compiler{
		Offers: func(short bool) bool { return short }, machine: machine, scope: scope,
		described: map[string]*rt.Type{}, compiled: map[string]compiledType{}, slots: map[string]reflect.Value{},
		varSlots: map[string]map[string]*varSlot{},
	}
}

// Site returns the statement that a number in a traceback stands for.
func (c *Compiler) Site(n int) source.Place {
	c.mu.Lock()
	defer c.mu.Unlock()
	if n == 0 {
		return source.Place{}
	}
	return c.sites[n-1]
}

// Program is a cell that is ready to run.
type Program struct {
	Run func()

	mu      sync.Mutex
	reached map[*types.Var]bool
	value   *show.Value
}

// Reached reports whether the run has come to the declaration of v.
func (p *Program) Reached(v *types.Var) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.reached[v]
}

// Value returns the last expression, or nil.
func (p *Program) Value() *show.Value {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.value
}

// unit is the compilation of one cell.
type unit struct {
	*Compiler
	cell    *check.Cell
	program *Program
	quiet   bool
	at      token.Pos // the user's code that is being lowered

	symbols map[string]reflect.Value
	named   map[any]string // symbols, by what they were made from
	serial  int

	cache      map[types.Type]*rt.Type
	equipped   map[*rt.Type]map[string]rt.Method
	instances  map[string]bool
	funcsNamed map[string][]*ast.FuncDecl
	queue      []func()
	installs   [][2]reflect.Value // slots, and the functions that go into them if the cell loads

	text, setup strings.Builder
}

// Compile lowers a cell and puts its functions in place of any that they
// redefine. If quiet, the last expression is not shown. An error is a
// [*source.Error], and means that nothing has changed.
func (c *Compiler) Compile(cell *check.Cell, quiet bool) (p *Program, err error) {
	u := &unit{
		Compiler: c, cell: cell, quiet: quiet, program: &Program{reached: map[*types.Var]bool{}},
		symbols: map[string]reflect.Value{}, named: map[any]string{},
		cache: map[types.Type]*rt.Type{}, equipped: map[*rt.Type]map[string]rt.Method{}, instances: map[string]bool{},
		funcsNamed: map[string][]*ast.FuncDecl{},
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *source.Error:
			err = cause
		default:
			err = u.refusal("%s (%v)", beyondSession, cause)
		}
	}()
	u.lower()
	if err := u.load(); err != nil {
		u.at = token.NoPos
		return nil, u.refusal("%s (%v)", beyondSession, err)
	}
	for _, install := range u.installs {
		install[0].Elem().Set(install[1])
	}
	for t, methods := range u.equipped {
		if len(methods) > 0 {
			t.Equip(methods)
		}
	}
	return u.program, nil
}

const beyondSession = "the interpreter cannot compile this code: write it more simply, or compile it with go run"

func (u *unit) lower() {
	u.learnSymbols(u.cell.Info)
	for _, decl := range u.cell.Funcs {
		u.funcsNamed[decl.Name.Name] = append(u.funcsNamed[decl.Name.Name], decl)
	}
	for _, decl := range u.cell.Funcs {
		u.at = decl.Pos()
		obj := u.cell.Info.Defs[decl.Name].(*types.Func)
		slot, _ := u.slotOf(obj, obj.Signature(), nil)
		u.function(slot, decl, &instance{info: u.cell.Info})
		if recv := obj.Signature().Recv(); recv != nil {
			u.refresh(recv.Type())
		}
	}
	for _, name := range u.cell.Types {
		u.at = name.Pos()
		u.refresh(name.Type())
	}
	u.program.Run = u.topLevel()(nil).Interface().(func())
	for len(u.queue) > 0 {
		next := u.queue[0]
		u.queue = u.queue[1:]
		next()
	}
}

// function compiles a declaration into a slot.
func (u *unit) function(slot reflect.Value, decl *ast.FuncDecl, in *instance) {
	obj := in.info.Defs[decl.Name].(*types.Func)
	name := obj.Name()
	if recv := obj.Signature().Recv(); recv != nil {
		name = pointee(recv.Type()).(*types.Named).Obj().Name() + "." + name
	}
	if decl.Body == nil {
		u.refuse("%s has no body", name)
	}
	f, statements := u.newFunc(in, name), (*fn).stmts
	if name == "main" || name == "init" {
		statements = (*fn).releasing
	}
	f.recursive = u.leadsTo(decl, decl.Name.Name, map[*ast.FuncDecl]bool{})
	u.install(slot, f.declaration(obj.Signature(), nil, decl.Body, statements)(nil))
}

func (u *unit) install(slot, function reflect.Value) {
	u.installs = append(u.installs, [2]reflect.Value{slot, function})
}

func (u *unit) load() error {
	// Yaegi prints its own notes on a panic, with the wrong lines.
	in := interp.New(interp.Options{Stdout: io.Discard, Stderr: io.Discard})
	if err := in.Use(interp.Exports{"h/h": u.symbols}); err != nil {
		return err
	}
	_, err := in.Eval("package main\nimport \"h\"\n" + u.text.String() + "func init() {\n" + u.setup.String() + "}\n")
	return err
}

func (u *unit) fresh(prefix string) string {
	u.serial++
	return prefix + strconv.Itoa(u.serial)
}

// bind returns the text that stands for a value in lowered code.
func (u *unit) bind(v reflect.Value) string {
	name := u.fresh("S")
	u.symbols[name] = v
	return "h." + name
}

// bindOnce is bind for a value that key identifies.
func (u *unit) bindOnce(key any, value func() reflect.Value) string {
	if _, ok := u.named[key]; !ok {
		u.named[key] = u.bind(value())
	}
	return u.named[key]
}

func (u *unit) typeText(t reflect.Type) string {
	return u.bindOnce(t, func() reflect.Value { return reflect.Zero(reflect.PointerTo(t)) })
}

// helper binds a function of package rt.
func (u *unit) helper(name string, f any) string {
	return u.bindOnce(name, func() reflect.Value { return reflect.ValueOf(f) })
}

func (u *unit) refusal(format string, args ...any) *source.Error {
	at, _ := u.scope.Set.Place(u.at)
	return &source.Error{Place: at, Message: check.Unpin(fmt.Sprintf(format, args...)), Unsupported: true}
}

// refuse gives up on the cell. The message must offer a way round.
func (u *unit) refuse(format string, args ...any) { panic(u.refusal(format, args...)) }
