package lower

import (
	"fmt"
	"go/ast"
	"go/types"
	"reflect"
	"strings"
	"unsafe"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

// builtinExpr takes the built-in functions that cannot be deferred and that need
// no native function. The rest are calls.
func (f *fn) builtinExpr(e ast.Expr) ([]val, bool) {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return nil, false
	}
	if or, ok := f.object(call.Fun).(*types.Func); ok && or.FullName() == "cmp.Or" &&
		len(call.Args) > 0 && !call.Ellipsis.IsValid() && is(f.typeOf(e), types.IsInteger) {
		return list(f.firstNotZero(f.typeOf(e), f.eval(call.Args...))), true
	}
	b, ok := f.object(call.Fun).(*types.Builtin)
	if !ok {
		return nil, false
	}
	t := f.typeOf(e)
	switch b.Name() {
	case "len", "cap":
		x := f.eval(call.Args[0])[0]
		if array, ok := pointee(x.t).Underlying().(*types.Array); ok {
			return list(f.integer(array.Len(), intType)), true
		}
		return list(f.compute(intType, "%s(%s)", b.Name(), x.text)), true
	case "new":
		v := f.variable(elem(t))
		if !f.info.Types[call.Args[0]].IsType() {
			f.emit("%s = %s", v.text, f.convert(f.eval(call.Args[0])[0], v.t).text)
		}
		return list(f.address(v)), true
	case "make":
		sizes := f.eval(call.Args[1:]...)
		for i, size := range sizes {
			sizes[i] = f.convert(size, intType)
		}
		return list(f.make(t, sizes...)), true
	case "append":
		return list(f.append(t, f.eval(call.Args...), call.Ellipsis.IsValid())), true
	case "min", "max":
		return list(f.extreme(t, f.eval(call.Args...), b.Name() == "max")), true
	}
	return nil, false
}

func (f *fn) make(t types.Type, sizes ...val) val {
	r := f.goType(t)
	return f.run(sizes, list(t), func(in []reflect.Value) []reflect.Value { return list(rt.Make(r, in)) })[0]
}

func (f *fn) append(t types.Type, args []val, spread bool) val {
	slice, more := f.convert(args[0], t), args[1:]
	switch {
	case !spread && len(more) == 1:
		return f.run(list(slice, f.convert(more[0], elem(t))), list(t), func(in []reflect.Value) []reflect.Value {
			return list(reflect.Append(in[0], in[1]))
		})[0]
	case !spread:
		more = list(f.pack(t, more))
	}
	return f.run(list(slice, f.convert(more[0], t)), list(t), func(in []reflect.Value) []reflect.Value {
		return list(reflect.AppendSlice(in[0], in[1]))
	})[0]
}

// firstNotZero is cmp.Or, without a call or a slice, as a sort by several keys needs it.
func (f *fn) firstNotZero(t types.Type, args []val) val {
	first := f.compute(t, "%s", f.convert(args[0], t).text)
	for _, arg := range args[1:] {
		f.emit("if %[1]s == %[2]s { %[1]s = %[3]s }", first.text, f.integer(0, t).text, f.convert(arg, t).text)
	}
	return first
}

func (f *fn) extreme(t types.Type, args []val, largest bool) val {
	best := f.compute(t, "%s", f.convert(args[0], t).text)
	for _, arg := range args[1:] {
		arg = f.convert(arg, t)
		switch {
		case is(t, types.IsFloat): // NaN and the sign of zero have rules of their own.
			best = f.run(list(best, arg), list(t), func(in []reflect.Value) []reflect.Value {
				x := min(in[0].Float(), in[1].Float())
				if largest {
					x = max(in[0].Float(), in[1].Float())
				}
				return list(reflect.ValueOf(x).Convert(in[0].Type()))
			})[0]
		case largest:
			f.emit("if %[1]s < %[2]s { %[1]s = %[2]s }", best.text, arg.text)
		default:
			f.emit("if %[1]s > %[2]s { %[1]s = %[2]s }", best.text, arg.text)
		}
	}
	return best
}

// builtin returns a native function for a call of a built-in one, and its arguments.
func (f *fn) builtin(name string, call *ast.CallExpr) (val, []val) {
	args := f.eval(call.Args...)
	var result types.Type
	var body func(in []reflect.Value) reflect.Value
	var action func(in []reflect.Value) // in place of body, if there is no result
	switch name {
	case "recover":
		args = list(f.compute(anyType, "%s", f.claim))
		result, body = anyType, func(in []reflect.Value) reflect.Value {
			return rt.Hold(in[0].Type(), in[0].Interface().(*rt.Frame).Recover())
		}
	case "panic":
		args[0] = f.convert(args[0], anyType)
		action = func(in []reflect.Value) { panic(in[0].Interface()) }
	case "close":
		action = func(in []reflect.Value) { in[0].Close() }
	case "clear":
		action = func(in []reflect.Value) { rt.Clear(in[0]) }
	case "delete":
		args[1] = f.convert(args[1], args[0].t.Underlying().(*types.Map).Key())
		action = func(in []reflect.Value) { rt.MapSet(in[0], in[1], reflect.Value{}) }
	case "copy":
		result, body = intType, func(in []reflect.Value) reflect.Value { return reflect.ValueOf(reflect.Copy(in[0], in[1])) }
	case "print", "println":
		for _, arg := range args {
			if kind := f.goType(arg.t).Kind(); kind == reflect.Struct || kind == reflect.Array {
				f.refuse("Go's %s cannot print a %s: use fmt.Println", name, typeName(arg.t))
			}
		}
		machine := f.machine
		action = func(in []reflect.Value) { machine.Print(printed(in, name == "println")) }
	default:
		result = f.typeOf(call)
		r := f.goType(result)
		body = func(in []reflect.Value) reflect.Value { return complexPart(name, in).Convert(r) }
	}
	if result == nil {
		return f.native(signature(typesOf(args), nil, false), func(in []reflect.Value) []reflect.Value { action(in); return nil }), args
	}
	return f.native(signature(typesOf(args), list(result), false), func(in []reflect.Value) []reflect.Value { return list(body(in)) }), args
}

func complexPart(name string, in []reflect.Value) reflect.Value {
	switch name {
	case "real":
		return reflect.ValueOf(real(in[0].Complex()))
	case "imag":
		return reflect.ValueOf(imag(in[0].Complex()))
	}
	return reflect.ValueOf(complex(in[0].Float(), in[1].Float()))
}

// printed formats operands as print and println do, which call no methods and
// give addresses for all but numbers, strings and booleans.
func printed(operands []reflect.Value, line bool) string {
	var texts []string
	for _, v := range operands {
		var text string
		switch v.Kind() {
		case reflect.Pointer, reflect.Map, reflect.Chan, reflect.Func:
			text = fmt.Sprintf("%#x", v.Pointer())
		case reflect.Slice:
			text = fmt.Sprintf("[%d/%d]%#x", v.Len(), v.Cap(), v.Pointer())
		case reflect.Interface:
			x := v.Interface()
			words := (*[2]uintptr)(unsafe.Pointer(&x))
			text = fmt.Sprintf("(%#x,%#x)", words[0], words[1])
		default:
			basic := types.Universe.Lookup(v.Kind().String()).Type().(*types.Basic)
			text = fmt.Sprint(v.Convert(reflect.TypeOf(basicTypes[basic.Kind()])))
		}
		texts = append(texts, text)
	}
	if line {
		return strings.Join(texts, " ") + "\n"
	}
	return strings.Join(texts, "")
}
