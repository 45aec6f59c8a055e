package direct

import (
	"go/ast"
	"reflect"
	"strconv"
	"unsafe"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// operand is a place in memory: a variable, a part of one, or a constant.
type operand struct {
	t      reflect.Type
	offset uintptr
	base   func(frame) unsafe.Pointer // nil for the frame itself
}

func (o operand) at(f frame) unsafe.Pointer {
	if o.base != nil {
		f = o.base(f)
	}
	return unsafe.Add(f, o.offset)
}

func (o operand) value(f frame) reflect.Value { return valueAt(o.t, o.at(f)) }

func load[T any](o operand, f frame) T { return *(*T)(o.at(f)) }

func store[T any](o operand, f frame, v T) { *(*T)(o.at(f)) = v }

// record is a struct type that is being laid out.
type record struct {
	fields []reflect.StructField
	size   uintptr
}

func (r *record) allocate(t reflect.Type) slot {
	align := uintptr(t.FieldAlign())
	s := slot{t, (r.size + align - 1) / align * align, mover(t)}
	r.size = s.offset + t.Size()
	r.fields = append(r.fields, reflect.StructField{Name: "F" + strconv.Itoa(len(r.fields)), Type: t})
	return s
}

func (s slot) operand() operand { return operand{t: s.t, offset: s.offset} }

func constant(v reflect.Value) operand {
	variable := reflect.New(v.Type())
	variable.Elem().Set(v)
	p := variable.UnsafePointer()
	return operand{t: v.Type(), base: func(frame) unsafe.Pointer { return p }}
}

func (o operand) deref() operand {
	return operand{t: o.t.Elem(), base: func(f frame) unsafe.Pointer {
		p := load[unsafe.Pointer](o, f)
		if p == nil { // It is an embedded pointer of a compiled struct.
			rt.NilPanic()
		}
		return p
	}}
}

func (o operand) field(name string) operand {
	if o.t.Kind() == reflect.Pointer {
		o = o.deref()
	}
	field, ok := o.t.FieldByName(name)
	require(ok)
	for _, i := range field.Index {
		if o.t.Kind() == reflect.Pointer {
			o = o.deref()
		}
		o.offset, o.t = o.offset+o.t.Field(i).Offset, o.t.Field(i).Type
	}
	return o
}

func (o operand) index(i operand) operand {
	require(i.t.Kind() == reflect.Int)
	if o.t.Kind() == reflect.String {
		return operand{t: reflect.TypeFor[byte](), base: func(f frame) unsafe.Pointer {
			return unsafe.Pointer(unsafe.StringData(load[string](o, f)[load[int](i, f):]))
		}}
	}
	size := int(o.t.Elem().Size())
	if o.t.Kind() == reflect.Array {
		return operand{t: o.t.Elem(), base: func(f frame) unsafe.Pointer { return unsafe.Add(o.at(f), load[int](i, f)*size) }}
	}
	require(o.t.Kind() == reflect.Slice)
	return operand{t: o.t.Elem(), base: func(f frame) unsafe.Pointer {
		// The slice is checked again, since it may have been changed after the lowered check.
		s, i := load[[]struct{}](o, f), load[int](i, f)
		_ = s[i]
		return unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), i*size)
	}}
}

// symbol returns what h.Name stands for, or the zero Value for any other expression.
func (c *compiler) symbol(e ast.Expr) reflect.Value {
	if s, ok := e.(*ast.SelectorExpr); ok {
		if pkg, ok := s.X.(*ast.Ident); ok && pkg.Name == "h" {
			return c.symbols[s.Sel.Name]
		}
	}
	return reflect.Value{}
}

// isType reports whether e is a type, which is bound as a nil pointer to it.
func (c *compiler) isType(e ast.Expr) bool {
	return c.symbol(e).Kind() == reflect.Pointer && c.symbol(e).IsNil()
}

func (c *compiler) typeOf(e ast.Expr) reflect.Type {
	if variadic, ok := e.(*ast.Ellipsis); ok {
		return reflect.SliceOf(c.typeOf(variadic.Elt))
	}
	require(c.isType(e))
	return c.symbol(e).Type().Elem()
}

func (c *compiler) operand(expr ast.Expr) operand {
	if v := c.symbol(expr); v.IsValid() {
		return constant(v)
	}
	switch e := expr.(type) {
	case *ast.Ident:
		v, ok := c.vars[e.Name]
		require(ok)
		return v
	case *ast.BasicLit:
		n, err := strconv.Atoi(e.Value)
		require(err == nil)
		return constant(reflect.ValueOf(n))
	case *ast.ParenExpr:
		return c.operand(e.X)
	case *ast.StarExpr:
		return c.operand(e.X).deref()
	case *ast.SelectorExpr:
		return c.operand(e.X).field(e.Sel.Name)
	case *ast.IndexExpr:
		return c.operand(e.X).index(c.operand(e.Index))
	}
	panic(unknown{})
}

func moveAs[T any](to, from unsafe.Pointer) { *(*T)(to) = *(*T)(from) }

// mover returns a function that copies a value of type t, in the sight of the garbage collector.
func mover(t reflect.Type) func(to, from unsafe.Pointer) {
	switch t.Kind() {
	case reflect.Bool:
		return moveAs[bool]
	case reflect.Pointer, reflect.Func, reflect.Map, reflect.Chan:
		return moveAs[unsafe.Pointer]
	case reflect.Slice:
		return moveAs[[]struct{}]
	case reflect.Interface:
		return moveAs[any]
	}
	if kind := kinds[t.Kind()]; kind != nil {
		return kind.mover()
	}
	if size := t.Size(); !rt.HoldsPointers(t) {
		return func(to, from unsafe.Pointer) {
			copy(unsafe.Slice((*byte)(to), size), unsafe.Slice((*byte)(from), size))
		}
	}
	if t.Kind() != reflect.Struct {
		return func(to, from unsafe.Pointer) { valueAt(t, to).Set(valueAt(t, from)) }
	}
	var fields []slot
	for field := range t.Fields() {
		fields = append(fields, slot{offset: field.Offset, move: mover(field.Type)})
	}
	return func(to, from unsafe.Pointer) {
		for _, field := range fields {
			field.move(field.in(to), field.in(from))
		}
	}
}
