package rt

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/hopskip-sim/hopskip/script/internal/layout"
)

// Compiled code calls a value through an interface, and asks it for optional
// methods, such as WriteTo or Timeout. So a Box goes into an interface as a
// proxy: a type that is laid out as a Box, and has those of the user's methods
// that any bound package can ask for, and no others.
//
// Go cannot make code at run time. The bindings have a forwarder for each method
// of each interface in those packages, and a proxy is put together from them.

var forwarderTypes []any

// AddForwarders registers types that are defined as Box, and whose methods call
// [Forward]. Call it while packages are initialised.
func AddForwarders(types ...any) { forwarderTypes = append(forwarderTypes, types...) }

// forwarders has the methods of those types, by name.
var forwarders = sync.OnceValue(func() map[string][]layout.Method {
	byName := map[string][]layout.Method{}
	for _, t := range forwarderTypes {
		for _, m := range layout.Methods(reflect.TypeOf(t)) {
			byName[m.Name] = append(byName[m.Name], m)
		}
	}
	return byName
})

// Forward calls a method of the user's. It is given pointers to the arguments and results.
func Forward(b Box, name string, args []any, results ...any) {
	if b.t == nil { // Package flag asks a zero value for its text.
		return
	}
	in := make([]reflect.Value, len(args))
	for i, arg := range args {
		in[i] = reflect.ValueOf(arg).Elem()
	}
	for i, result := range b.t.call(reflect.ValueOf(b.v), name, in) {
		reflect.ValueOf(results[i]).Elem().Set(result)
	}
}

// common has the methods of every proxy. Through two of them, packages fmt and
// json see the value and not the box.
type common Box

func (c common) HopskipBox() Box               { return Box(c) }
func (c common) Format(s fmt.State, verb rune) { Box(c).Format(s, verb) }
func (c common) MarshalJSON() ([]byte, error)  { return Box(c).MarshalJSON() }

var commonMethods = sync.OnceValue(func() []layout.Method { return layout.Methods(reflect.TypeFor[common]()) })

// CanBox reports whether compiled code can call a Box through an interface.
func CanBox(iface reflect.Type) bool {
	for want := range iface.Methods() {
		if !slices.ContainsFunc(forwarders()[want.Name], func(m layout.Method) bool { return m.Type == want.Type }) {
			return false
		}
	}
	return true
}

// libraryMethods returns the forwarders for those of t's methods that have one.
func (t *Type) libraryMethods() (found []layout.Method) {
	if t.methods.Load() == nil {
		return nil
	}
	for name, own := range *t.methods.Load() {
		if i := slices.IndexFunc(forwarders()[name], own.matches); i >= 0 && !own.PointerOnly {
			found = append(found, forwarders()[name][i])
		}
	}
	return found
}

// matches compares types as well as their text, since two packages may share a name.
func (m Method) matches(forwarder layout.Method) bool {
	if m.Type != forwarder.Type.String() || !m.Slot.IsValid() {
		return m.Type == forwarder.Type.String()
	}
	own := m.Slot.Type()
	return slices.EqualFunc(slices.Collect(own.Ins())[1:], slices.Collect(forwarder.Type.Ins()), reflect.Type.AssignableTo) &&
		slices.EqualFunc(slices.Collect(own.Outs()), slices.Collect(forwarder.Type.Outs()), reflect.Type.AssignableTo)
}

// proxyWithout returns a proxy for t as it is now, which lacks a common method unless t has its own.
func (t *Type) proxyWithout(except string) reflect.Type {
	methods := t.libraryMethods()
	for _, c := range commonMethods() {
		switch i := slices.IndexFunc(methods, func(m layout.Method) bool { return m.Name == c.Name }); {
		case i < 0 && c.Name != except:
			methods = append(methods, c)
		case i >= 0 && methods[i].Type == c.Type: // The common one calls the user's.
			methods[i] = c
		}
	}
	return layout.WithMethods(t.Name, methods)
}

// renewProxy follows a change to t's methods, if it has a proxy yet.
func (t *Type) renewProxy() {
	if old := t.proxies.Load(); old != nil {
		if latest := t.proxyWithout(""); latest != (*old)[0] {
			t.proxies.Store(new(slices.Insert(slices.Clone(*old), 0, latest)))
		}
	}
}

func (t *Type) allProxies() []reflect.Type {
	if t.proxies.Load() == nil {
		t.proxies.CompareAndSwap(nil, &[]reflect.Type{t.proxyWithout("")})
	}
	return *t.proxies.Load()
}

func (b Box) proxy() any { return b.as(b.t.allProxies()[0]).Interface() }

func (b Box) as(proxy reflect.Type) reflect.Value {
	return reflect.NewAt(proxy, unsafe.Pointer(&b)).Elem()
}
