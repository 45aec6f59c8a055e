package lower

import (
	"fmt"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/rt"
)

var basicTypes = map[types.BasicKind]any{
	types.Bool: false, types.String: "", types.Uintptr: uintptr(0),
	types.Int: 0, types.Int8: int8(0), types.Int16: int16(0), types.Int32: int32(0), types.Int64: int64(0),
	types.Uint: uint(0), types.Uint8: uint8(0), types.Uint16: uint16(0), types.Uint32: uint32(0), types.Uint64: uint64(0),
	types.Float32: float32(0), types.Float64: 0.0, types.Complex64: complex64(0), types.Complex128: 0i,
}

func (u *unit) goType(t types.Type) reflect.Type { return u.describe(t).Go }

// describe returns the one description that a type has in the session.
func (u *unit) describe(t types.Type) *rt.Type {
	t = types.Unalias(t)
	if d := u.cache[t]; d != nil {
		return d
	}
	key := check.Key(t)
	if u.described[key] == nil {
		d := u.build(t, key)
		// A recursive type may have been described on the way.
		if u.described[key] == nil {
			u.described[key] = d
		}
	}
	u.cache[t] = u.described[key]
	return u.cache[t]
}

func (u *unit) build(t types.Type, key string) *rt.Type {
	d := &rt.Type{Name: typeName(t)}
	if named, ok := t.(*types.Named); ok {
		if !erased(named) {
			d.Go = u.compiledType(named)
			d.Plain = d.Go
			addWants(d, t)
			return d
		}
		if d.Boxed = true; sealed(t) {
			d.Go, d.Plain = sealedType, sealedType
			return d
		}
		if reaches(t.Underlying(), t, func(t types.Type) bool { return !isStruct(t) && !sealed(t) }, map[string]bool{}) {
			u.refuse("a session cannot make the type %s, which refers to itself other than through a struct: wrap it in one", d.Name)
		}
	}
	both := func(of func(pick func(*rt.Type) reflect.Type) reflect.Type, parts ...*rt.Type) {
		d.Go, d.Plain = of(func(t *rt.Type) reflect.Type { return t.Go }), of(func(t *rt.Type) reflect.Type { return t.Plain })
		d.Boxed = d.Boxed || slices.ContainsFunc(parts, func(t *rt.Type) bool { return t.Boxed })
	}
	switch under := t.Underlying().(type) {
	case *types.Basic:
		if d.Go = reflect.TypeOf(basicTypes[under.Kind()]); d.Go == nil {
			u.refuse("a session has no type %s: compile this code with go run", under)
		}
		d.Plain = d.Go
	case *types.Interface:
		d.Go, d.Plain, d.Boxed = reflect.TypeFor[any](), reflect.TypeFor[any](), d.Boxed || under.NumMethods() > 0
		addWants(d, t)
	case *types.Struct:
		u.buildStruct(d, t, key)
	case *types.Signature:
		in, inBoxed := u.goTypes(under.Params())
		out, outBoxed := u.goTypes(under.Results())
		d.Go = reflect.FuncOf(in, out, under.Variadic())
		d.Plain, d.Boxed = d.Go, d.Boxed || inBoxed || outBoxed
	case *types.Map:
		d.Key, d.Elem = u.describe(under.Key()), u.describe(under.Elem())
		both(func(pick func(*rt.Type) reflect.Type) reflect.Type { return reflect.MapOf(pick(d.Key), pick(d.Elem)) }, d.Key, d.Elem)
	default:
		d.Elem = u.describe(elem(t))
		both(func(pick func(*rt.Type) reflect.Type) reflect.Type { return container(under, pick(d.Elem)) }, d.Elem)
	}
	return d
}

// erased reports whether a named type is held as its structure. So are the
// user's, and instances such as iter.Seq[int], which reflect cannot make either.
func erased(t *types.Named) bool { return check.Own(t.Obj()) || t.TypeArgs().Len() > 0 }

const maxArray = 1 << 32

func container(t types.Type, elem reflect.Type) reflect.Type {
	switch t := t.(type) {
	case *types.Pointer:
		return reflect.PointerTo(elem)
	case *types.Array:
		if uint64(t.Len()) > maxArray/uint64(max(1, elem.Size())) {
			panic(fmt.Sprintf("an array of %d elements is too large", t.Len()))
		}
		return reflect.ArrayOf(int(t.Len()), elem)
	case *types.Chan:
		dirs := map[types.ChanDir]reflect.ChanDir{types.SendRecv: reflect.BothDir, types.SendOnly: reflect.SendDir, types.RecvOnly: reflect.RecvDir}
		return reflect.ChanOf(dirs[t.Dir()], elem)
	}
	return reflect.SliceOf(elem)
}

func (u *unit) goTypes(tuple *types.Tuple) (list []reflect.Type, boxed bool) {
	for _, t := range tupleTypes(tuple) {
		list, boxed = append(list, u.goType(t)), boxed || u.describe(t).Boxed
	}
	return list, boxed
}

func addWants(d *rt.Type, t types.Type) {
	if iface, ok := t.Underlying().(*types.Interface); ok {
		for m := range iface.Methods() {
			d.Wants = append(d.Wants, rt.Want{Name: m.Name(), Signature: check.Key(m.Type()), Type: typeName(m.Type())})
		}
	}
}

// parts returns the types that the structure of t is made of.
func parts(t types.Type) (list []types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if erased(t) {
			list = append(list, t.Underlying())
		}
	case *types.Struct:
		for v := range t.Fields() {
			list = append(list, v.Type())
		}
	case *types.Signature:
		list = append(tupleTypes(t.Params()), tupleTypes(t.Results())...)
	case *types.Map:
		list = append(list, t.Key(), t.Elem())
	case interface{ Elem() types.Type }:
		list = append(list, t.Elem())
	}
	return list
}

// reaches reports whether from is made of to, by way of types that pass through.
func reaches(from, to types.Type, through func(types.Type) bool, seen map[string]bool) bool {
	return through(from) && slices.ContainsFunc(parts(from), func(t types.Type) bool {
		if types.Identical(t, to) {
			return true
		}
		if named, ok := types.Unalias(t).(*types.Named); ok {
			name := named.String() + strconv.Itoa(int(named.Obj().Pos()))
			if seen[name] {
				return false
			}
			seen[name] = true
		}
		return reaches(t, to, through, seen)
	})
}

// typeName spells a type as package reflect does.
func typeName(t types.Type) string {
	names := func(list []types.Type) (out []string) {
		for _, t := range list {
			out = append(out, typeName(t))
		}
		return out
	}
	braces := func(kind string, members []string) string {
		if members == nil {
			return kind + " {}"
		}
		return kind + " { " + strings.Join(members, "; ") + " }"
	}
	var members []string
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name()
	case *types.Named:
		name := t.Obj().Name()
		if t.Obj().Pkg() != nil {
			name = t.Obj().Pkg().Name() + "." + name
		}
		if args := names(slices.Collect(t.TypeArgs().Types())); args != nil {
			name += "[" + strings.Join(args, ",") + "]"
		}
		return name
	case *types.Map:
		return "map[" + typeName(t.Key()) + "]" + typeName(t.Elem())
	case *types.Signature:
		in, out := names(tupleTypes(t.Params())), strings.Join(names(tupleTypes(t.Results())), ", ")
		if t.Variadic() {
			in[len(in)-1] = "..." + in[len(in)-1][len("[]"):]
		}
		if t.Results().Len() > 1 {
			out = "(" + out + ")"
		}
		return strings.TrimSpace("func(" + strings.Join(in, ", ") + ") " + out)
	case *types.Struct:
		for i := range t.NumFields() {
			member := typeName(t.Field(i).Type())
			if !t.Field(i).Embedded() {
				member = t.Field(i).Name() + " " + member
			}
			if t.Tag(i) != "" {
				member += " " + strconv.Quote(t.Tag(i))
			}
			members = append(members, member)
		}
		return braces("struct", members)
	case *types.Interface:
		for m := range t.Methods() {
			members = append(members, m.Name()+strings.TrimPrefix(typeName(m.Type()), "func"))
		}
		return braces("interface", members)
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), typeName(t.Elem()))
	default:
		return strings.TrimSuffix(container(t, reflect.TypeFor[int]()).String(), "int") + typeName(elem(t))
	}
}

// refresh updates the methods of a type and its pointer, of which earlier cells
// may have put values into interfaces.
func (u *unit) refresh(t types.Type) {
	t = pointee(t)
	for _, t := range list[types.Type](t, types.NewPointer(t)) {
		if u.described[check.Key(t)] != nil {
			u.equip(t)
		}
	}
}

// equip lists the methods of a type that goes into an interface, and those of
// its parts, which fmt and json may call.
func (u *unit) equip(t types.Type) {
	d := u.describe(t)
	if _, done := u.equipped[d]; done || !d.Boxed || types.IsInterface(t) {
		return
	}
	methods := map[string]rt.Method{}
	u.equipped[d] = methods
	own, all := types.NewMethodSet(t), types.NewMethodSet(t)
	if !isPointer(t) {
		all = types.NewMethodSet(types.NewPointer(t))
	}
	for selection := range all.Methods() {
		m := selection.Obj().(*types.Func)
		method := rt.Method{
			Signature: check.Key(m.Type()), Type: typeName(m.Type()),
			Path: ownPath(t, selection.Index()), PointerOnly: own.Lookup(m.Pkg(), m.Name()) == nil,
		}
		if check.Own(m) && !types.IsInterface(m.Signature().Recv().Type()) {
			method.Slot = u.instantiate(m, m.Signature(), nil).Elem()
		} else if len(method.Path) == len(selection.Index())-1 {
			method.Slot = u.machine.Replacement(strings.TrimPrefix(m.Signature().Recv().Type().String(), "*"), m.Name())
		}
		methods[m.Name()] = method
	}
	if _, isFunc := t.Underlying().(*types.Signature); !isFunc {
		for _, part := range parts(t.Underlying()) {
			u.equip(part)
		}
	}
}
