package lower

import (
	"go/ast"
	"go/types"
	"reflect"
	"slices"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/direct"
)

// maxInstances ends a generic function that instantiates itself without end.
const maxInstances = 2000

// instance is a function's source with its type arguments, if it has any.
type instance struct {
	info   *types.Info
	decl   *ast.FuncDecl
	args   map[*types.TypeParam]types.Type
	locals map[*types.Named]*types.Named // types declared inside the function
}

func (f *fn) genericExpr(e ast.Expr) ([]val, bool) {
	switch x := e.(type) {
	case *ast.IndexExpr:
		e = ast.Unparen(x.X)
	case *ast.IndexListExpr:
		e = ast.Unparen(x.X)
	}
	if s, ok := e.(*ast.SelectorExpr); ok {
		e = s.Sel
	}
	id, _ := e.(*ast.Ident)
	found, ok := f.info.Instances[id]
	if !ok {
		return nil, false
	}
	return list(f.ownFunc(f.info.Uses[id].(*types.Func), f.subst(found.Type).(*types.Signature), f.substAll(found.TypeArgs))), true
}

// instantiate returns the slot of a function. If it is generic, or a method of a
// generic type, its instance is compiled with this cell.
func (u *unit) instantiate(obj *types.Func, sig *types.Signature, args []types.Type) reflect.Value {
	if sig.Recv() != nil {
		args = slices.Collect(pointee(sig.Recv().Type()).(*types.Named).TypeArgs().Types())
	}
	slot, key := u.slotOf(obj, sig, args)
	if len(args) == 0 || u.instances[key] {
		return slot
	}
	if compiled := direct.Instance(obj.Pkg().Path()+"."+obj.Name(), slot.Type().Elem(), u.goType(args[len(args)-1])); compiled.IsValid() {
		if slot.Elem().IsNil() {
			slot.Elem().Set(compiled)
		}
		return slot
	}
	in := &instance{u.cell.Info, u.cell.Generics[obj.Origin()], map[*types.TypeParam]types.Type{}, map[*types.Named]*types.Named{}}
	if !check.Own(obj) {
		library, err := u.scope.Library()
		if err != nil {
			panic(err)
		}
		in.info, in.decl = library.Info, library.Func(obj)
	}
	switch u.instances[key] = true; {
	case in.decl == nil && !slot.Elem().IsNil(): // Its type has since been redefined.
		return slot
	case in.decl == nil:
		u.refuse("a session cannot call the generic %s.%s: compile this code with go run", obj.Pkg().Name(), obj.Name())
	case len(u.instances) > maxInstances:
		u.refuse("%s has too many instances: does it instantiate itself with ever larger types?", obj.Name())
	}
	declared := in.info.Defs[in.decl.Name].(*types.Func).Signature()
	for i, p := range slices.Concat(slices.Collect(declared.TypeParams().TypeParams()), slices.Collect(declared.RecvTypeParams().TypeParams())) {
		in.args[p] = args[i]
	}
	at := u.at
	u.queue = append(u.queue, func() {
		u.at = at
		u.function(slot, in.decl, in)
	})
	return slot
}

func (in *instance) substAll(list *types.TypeList) (out []types.Type) {
	for t := range list.Types() {
		out = append(out, in.subst(t))
	}
	return out
}

// subst replaces the type parameters in t.
func (in *instance) subst(t types.Type) types.Type {
	if len(in.args) == 0 {
		return t
	}
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return in.args[t]
	case *types.Pointer:
		return types.NewPointer(in.subst(t.Elem()))
	case *types.Slice:
		return types.NewSlice(in.subst(t.Elem()))
	case *types.Array:
		return types.NewArray(in.subst(t.Elem()), t.Len())
	case *types.Map:
		return types.NewMap(in.subst(t.Key()), in.subst(t.Elem()))
	case *types.Chan:
		return types.NewChan(t.Dir(), in.subst(t.Elem()))
	case *types.Signature:
		params, results := tupleTypes(t.Params()), tupleTypes(t.Results())
		for _, list := range list(params, results) {
			for i := range list {
				list[i] = in.subst(list[i])
			}
		}
		return signature(params, results, t.Variadic())
	case *types.Struct:
		var fields []*types.Var
		var tags []string
		for i := range t.NumFields() {
			v := t.Field(i)
			fields, tags = append(fields, types.NewField(v.Pos(), v.Pkg(), v.Name(), in.subst(v.Type()), v.Embedded())), append(tags, t.Tag(i))
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		var methods []*types.Func
		for m := range t.Methods() {
			methods = append(methods, types.NewFunc(m.Pos(), m.Pkg(), m.Name(), in.subst(m.Type()).(*types.Signature)))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	case *types.Named:
		return in.substNamed(t)
	default:
		return t
	}
}

func (in *instance) substNamed(t *types.Named) types.Type {
	if t.TypeArgs().Len() > 0 {
		instance, err := types.Instantiate(nil, t.Origin(), in.substAll(t.TypeArgs()), false)
		if err != nil {
			panic(err)
		}
		return instance
	}
	obj := t.Obj()
	if !check.Own(obj) || obj.Pos() < in.decl.Pos() || obj.Pos() > in.decl.End() {
		return t
	}
	if in.locals[t] == nil {
		in.locals[t] = types.NewNamed(types.NewTypeName(obj.Pos(), obj.Pkg(), obj.Name(), nil), nil, nil)
		in.locals[t].SetUnderlying(in.subst(t.Underlying()))
	}
	return in.locals[t]
}
