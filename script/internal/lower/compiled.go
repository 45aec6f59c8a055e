package lower

import (
	"go/types"
	"reflect"

	"github.com/hopskip-sim/hopskip/script/internal/bindings"
)

// compiledType pairs the two views of a named type of a compiled package.
type compiledType struct {
	named    *types.Named
	reflect  reflect.Type
	explored bool
}

// compiledType finds a named type. One that is unexported, or from a package that
// is not bound, has no symbol. But the user can only have come by it through a
// symbol, so it is found by following fields and methods from those.
func (u *unit) compiledType(t *types.Named) reflect.Type {
	obj := t.Obj()
	if obj.Pkg() == nil {
		return reflect.TypeFor[error]()
	}
	if symbol := bindings.Symbol(obj.Pkg().Path(), obj.Name()); symbol.IsValid() {
		u.learn(t, symbol.Type().Elem())
	}
	for more := true; more; {
		if found, ok := u.compiled[t.String()]; ok {
			return found.reflect
		}
		more = false
		for key, c := range u.compiled {
			if !c.explored {
				u.compiled[key], more = compiledType{c.named, c.reflect, true}, true
				u.explore(c)
			}
		}
	}
	panic(u.refusal("a session cannot reach the type %s: compile this code with go run", typeName(t)))
}

func (u *unit) explore(c compiledType) {
	u.learn(c.named.Underlying(), c.reflect)
	t, r, skip := types.Type(c.named), c.reflect, 0
	if !types.IsInterface(t) {
		t, r, skip = types.NewPointer(t), reflect.PointerTo(r), 1
	}
	for selection := range types.NewMethodSet(t).Methods() {
		if m, ok := r.MethodByName(selection.Obj().Name()); ok {
			u.learnSignature(selection.Type().(*types.Signature), m.Type, skip)
		}
	}
}

// learn notes the named types within t, which is the type r.
func (u *unit) learn(t types.Type, r reflect.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if erased(t) {
			u.learn(t.Underlying(), r)
		} else if _, known := u.compiled[t.String()]; !known {
			u.compiled[t.String()] = compiledType{named: t, reflect: r}
		}
	case *types.Signature:
		u.learnSignature(t, r, 0)
	case *types.Struct:
		for v := range t.Fields() {
			if field, ok := r.FieldByName(v.Name()); ok && (v.Exported() || v.Embedded()) {
				u.learn(v.Type(), field.Type)
			}
		}
	case *types.Map:
		u.learn(t.Key(), r.Key())
		u.learn(t.Elem(), r.Elem())
	case interface{ Elem() types.Type }:
		u.learn(t.Elem(), r.Elem())
	}
}

func (u *unit) learnSignature(sig *types.Signature, r reflect.Type, skip int) {
	for i, t := range tupleTypes(sig.Params()) {
		u.learn(t, r.In(i+skip))
	}
	for i, t := range tupleTypes(sig.Results()) {
		u.learn(t, r.Out(i))
	}
}
