package rt

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"strings"
)

var (
	anyType     = reflect.TypeFor[any]()
	anysType    = reflect.TypeFor[[]any]()
	contextType = reflect.TypeFor[context.Context]()
)

// adapt wraps a compiled function that would otherwise see a Box where it looks
// for the value inside, or be given a context that no interrupt reaches.
func (m *Machine) adapt(c Callee, f reflect.Value) reflect.Value {
	t, pkg, name, product := f.Type(), c.Pkg, c.Name, c.Product
	if pkg == "json" && (name == "Unmarshal" || name == "Decoder.Decode") {
		return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value { return m.decode(f, args) })
	}
	if pkg == "slog" && (name == "NewTextHandler" || name == "NewJSONHandler") {
		return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
			if options := args[1].Interface().(*slog.HandlerOptions); options != nil && options.AddSource {
				m.Warn(c.Site, "AddSource names the interpreter's own source, and not yours: give the place as an attribute")
			}
			return f.Call(args)
		})
	}
	params := slices.Collect(t.Ins())
	operand := m.operand(c)
	formats := (pkg == "fmt" || pkg == "log") && strings.HasSuffix(name, "f") && t.IsVariadic() && !strings.Contains(strings.ToLower(name), "scan")
	waits := product && slices.Contains(params, contextType) && !slices.Contains(slices.Collect(t.Outs()), contextType)
	if !waits && (operand == nil || !slices.Contains(params, anyType) && !slices.Contains(params, anysType)) {
		return f
	}
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		for i, arg := range args {
			switch param := params[i]; {
			case param == contextType && waits && !arg.IsNil():
				args[i] = reflect.ValueOf(m.interruptible(arg.Interface().(context.Context)))
			case param == anysType && operand != nil:
				list := slices.Clone(arg.Interface().([]any))
				for j, x := range list {
					list[j] = operand(x)
				}
				if args[i] = reflect.ValueOf(list); formats {
					format, list := rewriteVerbs(args[i-1].String(), list)
					args[i-1], args[i] = reflect.ValueOf(format), reflect.ValueOf(list)
				}
			case param == anyType && operand != nil:
				args[i] = Hold(anyType, operand(arg.Interface()))
			}
		}
		results := Apply(f, args)
		if waits {
			m.Tick()
		}
		return results
	})
}

// operand returns how a function's arguments of type any are to be prepared, or
// nil if it can take them as they are, as containers can.
func (m *Machine) operand(c Callee) func(any) any {
	switch pkg, name, product := c.Pkg, c.Name, c.Product; {
	case pkg == "display":
		return nil
	case c.Added != "":
		return func(x any) any { return m.forAdded(c, x) }
	case product:
		return func(x any) any {
			if b, ok := unbox(x); ok && b.t.reaches((*Type).isOnlyText, map[*Type]bool{}) {
				m.Warn(c.Site, "package %s cannot call your own MarshalText or UnmarshalText within %s: make that field a string", pkg, b.t.Name)
			}
			return plain(x)
		}
	case pkg == "sort", pkg == "binary":
		return plain
	case pkg == "fmt" && strings.Contains(strings.ToLower(name), "scan"):
		return func(x any) any {
			if _, ok := x.(fmt.Scanner); ok {
				return x
			}
			return plain(x)
		}
	case pkg == "slog":
		return loggable
	case pkg == "fmt" || pkg == "log":
		if !strings.HasSuffix(name, "f") && !strings.HasSuffix(name, "ln") {
			return printOperand
		}
		return printable
	case pkg == "json":
		return encodableOrCycle
	case pkg == "template":
		return func(x any) any { return m.forTemplate(c, x, 0) }
	case pkg == "reflect" && name != "DeepEqual":
		return func(x any) any {
			if b, ok := unbox(x); ok {
				m.Warn(c.Site, "package reflect sees the structure of %s, but not its name or methods: use %%T or a type switch", b.t.Name)
			}
			return plain(x)
		}
	}
	return nil
}

// isOnlyText reports whether t is a struct that, compiled, would be stored as the text that it gives.
func (t *Type) isOnlyText() bool {
	_, ok := t.method("MarshalText")
	return ok && t.Go.Kind() == reflect.Struct && !slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Exported })
}

func (t *Type) reachesAnyMethod() bool {
	return t.reaches(func(t *Type) bool { return t.methods.Load() != nil }, map[*Type]bool{})
}

// forTemplate takes data out of its boxes, also within the usual lists and maps of any.
func (m *Machine) forTemplate(c Callee, x any, depth int) any {
	const maxDepth = 8 // It may hold itself.
	switch x := x.(type) {
	case []any:
		if x = slices.Clone(x); depth < maxDepth {
			for i, item := range x {
				x[i] = m.forTemplate(c, item, depth+1)
			}
		}
		return x
	case map[string]any:
		if x = maps.Clone(x); depth < maxDepth {
			for key, item := range x {
				x[key] = m.forTemplate(c, item, depth+1)
			}
		}
		return x
	}
	b, ok := unbox(x)
	if !ok || !b.t.reachesAnyMethod() {
		return plain(x)
	}
	if depth > 0 {
		m.Warn(c.Site, "a template can only print the %s within its data, and sees no fields, items or value of it: pass those as well", b.t.Name)
		return x
	}
	m.Warn(c.Site, "a template cannot call the methods of your own types in %s, not even String: call them first and pass the results", b.t.Name)
	return plain(x)
}

// forAdded prepares an argument of a package of which nothing is known. It may
// call the value's methods or look at its structure, and only one can be offered.
func (m *Machine) forAdded(c Callee, x any) any {
	b, ok := unbox(x)
	if !ok {
		return x
	}
	if len(b.t.libraryMethods()) > 0 {
		m.Warn(c.Site, "package %s can call the methods of %s, but sees none of its structure: if it needs that, declare the type in the module", c.Added, b.t.Name)
		return x
	}
	m.Warn(c.Site, "package %s sees the structure of %s, but not its name or methods: if it needs them, declare the type in the module", c.Added, b.t.Name)
	return plain(x)
}
