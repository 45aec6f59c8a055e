package rt

import (
	"context"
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
	case product, pkg == "sort", pkg == "binary", pkg == "fmt" && strings.Contains(strings.ToLower(name), "scan"):
		return plain
	case pkg == "fmt" || pkg == "log":
		if !strings.HasSuffix(name, "f") && !strings.HasSuffix(name, "ln") {
			return printOperand
		}
		return printable
	case pkg == "json":
		return encodableOrCycle
	case pkg == "template":
		return func(x any) any {
			if b, ok := unbox(x); ok && b.t.reaches(func(t *Type) bool { return t.methods.Load() != nil }, map[*Type]bool{}) {
				m.Warn(c.Site, "a template cannot call the methods of your own types in %s, not even String: call them first and pass the results", b.t.Name)
			}
			return plain(x)
		}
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
