package rt

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"
)

// Type describes a type at run time. Package reflect can make neither named
// types nor methods, so values of the user's types are held as their unnamed
// structure, and a Type carries the rest.
type Type struct {
	Name string // as %T prints it
	// Go is what the interpreter computes with. All its fields are exported.
	Go reflect.Type
	// Plain has the same layout and the fields as the user wrote them. It is
	// for compiled code that looks at values through package reflect.
	Plain reflect.Type
	// Boxed says that Go alone does not identify the type, so that its values
	// go into an interface in a Box.
	Boxed bool

	Key, Elem *Type
	Fields    []Field
	Wants     []Want // the methods of an interface

	methods atomic.Pointer[map[string]Method]
	proxies atomic.Pointer[[]reflect.Type] // the latest, and those from before a cell added methods
}

// Field is a field of a struct.
type Field struct {
	Name               string
	Type               *Type
	Exported, Embedded bool
}

// Want is a method that an interface asks for.
type Want struct {
	Name      string
	Signature string // equal just for identical signatures, or empty if Type must do
	Type      string // the signature as %T prints it
}

// Method is a method of a boxed type.
type Method struct {
	Signature, Type string // as in a Want
	Path            []int  // the embedded fields that lead to the receiver
	PointerOnly     bool   // only a pointer to the type has it
	// Slot is the variable that holds the method as a function of its receiver
	// and arguments. It is invalid if the receiver's own compiled method will do.
	Slot reflect.Value
}

// Equip adds methods to t. A later cell may add more.
func (t *Type) Equip(methods map[string]Method) {
	all := map[string]Method{}
	if old := t.methods.Load(); old != nil {
		maps.Copy(all, *old)
	}
	maps.Copy(all, methods)
	t.methods.Store(&all)
	t.renewProxy()
}

func (t *Type) method(name string) (Method, bool) {
	if t == nil || t.methods.Load() == nil {
		return Method{}, false
	}
	m, ok := (*t.methods.Load())[name]
	return m, ok
}

// has reports whether t has a method of a name and a signature, as %T prints it.
func (t *Type) has(name, signature string) bool {
	m, ok := t.method(name)
	return ok && !m.PointerOnly && m.Type == signature
}

func (t *Type) call(recv reflect.Value, name string, args []reflect.Value) []reflect.Value {
	m, ok := t.method(name)
	if !ok {
		panic(fmt.Sprintf("%s has no method %s", t.Name, name))
	}
	for _, i := range m.Path {
		recv = indirect(recv).Field(i)
	}
	switch {
	case m.Slot.IsValid():
		if want := m.Slot.Type().In(0); want == reflect.PointerTo(recv.Type()) {
			if !recv.CanAddr() {
				panic(fmt.Sprintf("this %s went into an interface before its method %s was given a pointer receiver: run the cell that made it again", t.Name, name))
			}
			recv = recv.Addr()
		} else if want != recv.Type() {
			recv = indirect(recv)
		}
		return Apply(m.Slot, append([]reflect.Value{recv}, args...))
	case recv.Kind() == reflect.Interface:
		return callMethod(recv.Interface(), name, args)
	case recv.Kind() != reflect.Pointer && recv.CanAddr():
		recv = recv.Addr()
	}
	return Apply(recv.MethodByName(name), args)
}

func indirect(v reflect.Value) reflect.Value {
	if v.Kind() != reflect.Pointer {
		return v
	}
	if v.IsNil() {
		NilPanic()
	}
	return v.Elem()
}

// Apply calls f. A variadic f takes its last arguments as one slice.
func Apply(f reflect.Value, args []reflect.Value) []reflect.Value {
	if f.IsNil() {
		NilPanic()
	}
	if f.Type().IsVariadic() {
		return f.CallSlice(args)
	}
	return f.Call(args)
}

// callMethod calls a method of the value in an interface.
func callMethod(x any, name string, args []reflect.Value) []reflect.Value {
	if x == nil {
		NilPanic()
	}
	if b, ok := unbox(x); ok {
		return b.t.call(reflect.ValueOf(b.v), name, args)
	}
	return Apply(reflect.ValueOf(x).MethodByName(name), args)
}

// Wrap returns v, which has type t, as the value of an interface.
func (t *Type) Wrap(v reflect.Value) any {
	if !t.Boxed || t.Go.Kind() == reflect.Interface {
		return v.Interface()
	}
	return Box{t, v.Interface()}.proxy()
}

// Assert is the type assertion x.(t). If it fails, the value is t's zero.
func (t *Type) Assert(x any) (reflect.Value, bool) {
	b, boxed := unbox(x)
	if s, ok := x.(stream); ok && t.Go.Kind() != reflect.Interface {
		x = s.File
	}
	switch {
	case x == nil:
	case t.Go.Kind() == reflect.Interface:
		if t.missing(x) == "" {
			if boxed && !reflect.TypeOf(x).Implements(t.Go) {
				x = b.proxy()
			}
			return Hold(t.Go, x), true
		}
	case boxed && b.t == t:
		return reflect.ValueOf(b.v), true
	case !t.Boxed && reflect.TypeOf(x) == t.Go:
		return reflect.ValueOf(x), true
	}
	return reflect.Zero(t.Go), false
}

// MustAssert is Assert that panics. The static type of x is from.
func (t *Type) MustAssert(x any, from *Type) reflect.Value {
	v, ok := t.Assert(x)
	switch {
	case ok:
		return v
	case t.Go.Kind() != reflect.Interface:
		name := "nil"
		if x != nil {
			name = typeName(x)
		}
		panic(runtimeError(fmt.Sprintf("interface conversion: %s is %s, not %s", from.Name, name, t.Name)))
	case x == nil:
		panic(runtimeError("interface conversion: interface is nil, not " + t.Name))
	}
	panic(runtimeError(fmt.Sprintf("interface conversion: %s is not %s: missing method %s", typeName(x), t.Name, t.missing(x))))
}

// missing names a method of the interface t that x lacks.
func (t *Type) missing(x any) string {
	b, boxed := unbox(x)
	if !boxed && !t.Boxed && reflect.TypeOf(x).Implements(t.Go) {
		return ""
	}
	i := slices.IndexFunc(t.Wants, func(w Want) bool {
		if boxed {
			m, ok := b.t.method(w.Name)
			return !ok || m.PointerOnly || m.Type != w.Type || m.Signature != w.Signature && w.Signature != ""
		}
		m := reflect.ValueOf(x).MethodByName(w.Name)
		return !m.IsValid() || m.Type().String() != w.Type
	})
	if i < 0 {
		return ""
	}
	return t.Wants[i].Name
}

// Hold returns a value of an interface type that holds x.
func Hold(iface reflect.Type, x any) reflect.Value {
	v := reflect.New(iface).Elem()
	if x == nil {
		return v
	}
	if !reflect.TypeOf(x).Implements(iface) {
		panic(fmt.Sprintf("a session cannot use %s as a %s: run this code with go run", typeName(x), iface))
	}
	v.Set(reflect.ValueOf(x))
	return v
}

func typeName(x any) string {
	if b, ok := unbox(x); ok {
		return b.t.Name
	}
	if s, ok := x.(stream); ok {
		x = s.File
	}
	return fmt.Sprintf("%T", x)
}

// plain returns v, which has type t, as a value of type t.Plain.
func (t *Type) plain(v reflect.Value) reflect.Value {
	p := reflect.New(t.Go)
	p.Elem().Set(v)
	return reflect.NewAt(t.Plain, p.UnsafePointer()).Elem()
}

// reaches reports whether t, or a type that its exported parts hold, passes test.
func (t *Type) reaches(test func(*Type) bool, seen map[*Type]bool) bool {
	if t == nil || !t.Boxed || seen[t] {
		return false
	}
	seen[t] = true
	return test(t) || t.Key.reaches(test, seen) || t.Elem.reaches(test, seen) ||
		slices.ContainsFunc(t.Fields, func(f Field) bool { return (f.Exported || f.Embedded) && f.Type.reaches(test, seen) })
}

// reachesMethod reports whether such a type has a method of one of the names.
func (t *Type) reachesMethod(names ...string) bool {
	return t.reaches(func(t *Type) bool {
		return slices.ContainsFunc(names, func(name string) bool { _, ok := t.method(name); return ok })
	}, map[*Type]bool{})
}
