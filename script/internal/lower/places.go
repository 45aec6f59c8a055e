package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"

	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

func (f *fn) placeExpr(e ast.Expr) ([]val, bool) {
	switch e := e.(type) {
	case *ast.StarExpr:
		return list(f.deref(f.expr(e.X))), true
	case *ast.UnaryExpr:
		if e.Op == token.AND {
			return list(f.address(f.expr(e.X))), true
		}
	case *ast.SelectorExpr:
		x, name := f.expr(e.X), f.info.Uses[e.Sel]
		obj, index, _ := types.LookupFieldOrMethod(x.t, true, name.Pkg(), name.Name())
		for _, i := range index {
			if hidden := pointee(x.t).Underlying().(*types.Struct).Field(i); !hidden.Exported() && hidden.Pkg().Path() != "main" {
				return list(f.selectField(x, obj.Name(), obj.Type())), true
			}
			x = f.field(x, i)
		}
		return list(x), true
	case *ast.IndexExpr:
		x := f.expr(e.X)
		if m, ok := x.t.Underlying().(*types.Map); ok {
			return f.mapIndex(x, f.convert(f.expr(e.Index), m.Key()), f.wantsOK(e)), true
		}
		return list(f.index(x, f.expr(e.Index))), true
	case *ast.SliceExpr:
		return list(f.slice(e)), true
	}
	return nil, false
}

func (f *fn) checkNil(v val) {
	f.emit("if %s == nil { %s() }", v.text, f.helper("NilPanic", rt.NilPanic))
}

func (f *fn) deref(p val) val {
	p = f.hold(p)
	f.checkNil(p)
	return val{text: "(*" + p.text + ")", t: elem(p.t), addr: p.text}
}

func (f *fn) address(v val) val {
	if v.addr != "" {
		return f.compute(types.NewPointer(v.t), "%s", v.addr)
	}
	f.addressed[rootOf.FindString(v.text)] = true
	return f.compute(types.NewPointer(v.t), "&%s", v.text)
}

// field selects from a struct or a pointer to one.
func (f *fn) field(x val, i int) val {
	t := pointee(x.t)
	v := t.Underlying().(*types.Struct).Field(i)
	if v.Exported() { // A compiled struct may have other private fields than the bindings know.
		return f.selectField(x, v.Name(), v.Type())
	}
	return f.selectField(x, f.goType(t).Field(i).Name, v.Type())
}

func (f *fn) selectField(x val, name string, t types.Type) val {
	if isPointer(x.t) {
		x = f.deref(x)
	}
	if x.addr != "" {
		return val{text: x.addr + "." + name, t: t}
	}
	return val{text: x.text + "." + name, t: t}
}

func (f *fn) index(x, i val) val {
	if isPointer(x.t) {
		x = f.deref(x)
	}
	i = f.convert(i, intType)
	var length val
	if array, ok := x.t.Underlying().(*types.Array); !ok {
		length = f.compute(intType, "len(%s)", x.text)
	} else if length = f.integer(array.Len(), intType); i.kind == constVal {
		return f.element(x, i) // The checker has seen to it.
	}
	fail := f.helper("IndexPanic", rt.IndexPanic) + "(" + i.text + ", " + length.text + ")"
	if i.kind != constVal {
		f.emit("if %s < 0 { %s }", i.text, fail)
	}
	f.emit("if %s >= %s { %s }", i.text, length.text, fail)
	return f.element(x, i)
}

// element is x[i] for an index that is known to be in range.
func (f *fn) element(x, i val) val {
	if is(x.t, types.IsString) {
		return f.compute(types.Typ[types.Byte], "%s[%s]", x.text, i.text)
	}
	return val{text: x.text + "[" + i.text + "]", t: elem(x.t)}
}

func (f *fn) mapIndex(m, key val, withOK bool) []val {
	if !withOK {
		return f.run(list(m, key), list(elem(m.t)), func(in []reflect.Value) []reflect.Value {
			v, _ := rt.MapGet(in[0], in[1])
			return list(v)
		})
	}
	return f.run(list(m, key), list[types.Type](elem(m.t), boolType), func(in []reflect.Value) []reflect.Value {
		v, ok := rt.MapGet(in[0], in[1])
		return list(v, reflect.ValueOf(ok))
	})
}

func (f *fn) slice(e *ast.SliceExpr) val {
	f.hoist(e.X, e.Low, e.High, e.Max)
	x := f.expr(e.X)
	if _, ok := x.t.Underlying().(*types.Array); ok {
		x = f.address(x)
	}
	args := list(x, f.integer(0, intType))
	if e.Low != nil {
		args[1] = f.convert(f.expr(e.Low), intType)
	}
	for _, bound := range list(e.High, e.Max) {
		if bound != nil {
			args = append(args, f.convert(f.expr(bound), intType))
		}
	}
	return f.run(args, list(f.typeOf(e)), func(in []reflect.Value) []reflect.Value { return list(rt.Slice(in[0], in[1:])) })[0]
}

func (f *fn) literalExpr(e ast.Expr) ([]val, bool) {
	lit, ok := e.(*ast.CompositeLit)
	if !ok {
		return nil, false
	}
	t := pointee(f.typeOf(e)) // In []*T{{…}} the & is implied.
	v := f.variable(t)
	switch u := t.Underlying().(type) {
	case *types.Struct:
		f.fillStruct(v, u, lit.Elts)
	case *types.Map:
		f.emit("%s = %s", v.text, f.make(t).text)
		for _, element := range lit.Elts {
			pair := element.(*ast.KeyValueExpr)
			f.store(destination{val: v, key: new(f.convert(f.expr(pair.Key), u.Key()))}, f.expr(pair.Value))
		}
	default:
		f.fillList(v, lit.Elts)
	}
	if isPointer(f.typeOf(e)) {
		return list(f.address(v)), true
	}
	v.kind = held
	return list(v), true
}

func (f *fn) fillStruct(v val, s *types.Struct, elements []ast.Expr) {
	for i, element := range elements {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			for i = 0; s.Field(i).Name() != pair.Key.(*ast.Ident).Name; {
				i++
			}
			element = pair.Value
		}
		if value := f.expr(element); s.Field(i).Name() != "_" {
			f.store(destination{val: f.field(v, i)}, value)
		}
	}
}

func (f *fn) fillList(v val, elements []ast.Expr) {
	at := make([]int64, len(elements))
	var next, length int64
	for i, element := range elements {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			next, _ = constant.Int64Val(constant.ToInt(f.info.Types[pair.Key].Value))
		}
		at[i], next, length = next, next+1, max(length, next+1)
	}
	if _, ok := v.t.Underlying().(*types.Slice); ok {
		f.emit("%s = %s", v.text, f.make(v.t, f.integer(length, intType)).text)
	}
	for i, element := range elements {
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			element = pair.Value
		}
		f.store(destination{val: f.element(v, f.integer(at[i], intType))}, f.expr(element))
	}
}
