package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"strings"
)

// Own reports whether obj is declared by the user.
func Own(obj types.Object) bool { return obj.Pkg() != nil && obj.Pkg().Path() == Path }

// Key identifies a type across cells. The user's types are the same if their
// names and structures are, so running a cell again leaves its values usable.
func Key(t types.Type) string { return keyOf(t).String() }

// ownNames returns the user's named types that t is made of.
func ownNames(t types.Type) names { return keyOf(t).own }

type key struct {
	strings.Builder
	own  names
	seen names
}

func keyOf(t types.Type) *key {
	k := &key{own: names{}, seen: names{}}
	k.add(t)
	return k
}

func (k *key) list(head string, parts ...types.Type) {
	k.WriteString(head + "(")
	for _, t := range parts {
		k.add(t)
		k.WriteByte(',')
	}
	k.WriteByte(')')
}

func (k *key) add(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		k.WriteString(types.Typ[t.Kind()].Name())
	case *types.Pointer:
		k.list("*", t.Elem())
	case *types.Slice:
		k.list("[]", t.Elem())
	case *types.Array:
		k.list(strconv.FormatInt(t.Len(), 10), t.Elem())
	case *types.Map:
		k.list("map", t.Key(), t.Elem())
	case *types.Chan:
		k.list("chan"+strconv.Itoa(int(t.Dir())), t.Elem())
	case *types.Signature:
		k.list("func"+strconv.FormatBool(t.Variadic()), t.Params(), t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			k.list("", v.Type())
		}
	case *types.Struct:
		k.WriteString("struct{")
		for i := range t.NumFields() {
			k.list(fmt.Sprintf("%s %t %q", t.Field(i).Id(), t.Field(i).Embedded(), t.Tag(i)), t.Field(i).Type())
		}
		k.WriteByte('}')
	case *types.Interface:
		k.WriteString("interface{")
		for m := range t.Methods() {
			k.list(m.Id(), m.Type())
		}
		k.WriteByte('}')
	case *types.Named:
		k.named(t)
	default:
		k.WriteString(t.String())
	}
}

func (k *key) named(t *types.Named) {
	obj := t.Obj()
	name := types.TypeString(t, nil)
	head, _, _ := strings.Cut(name, "[")
	if Own(obj) && obj.Parent() != obj.Pkg().Scope() {
		at := "@" + strconv.Itoa(int(obj.Pos()))
		name, head = name+at, head+at
	}
	k.WriteString(head)
	for arg := range t.TypeArgs().Types() {
		k.list("", arg)
	}
	if Own(obj) && !k.seen[name] && len(k.seen) < maxTypes {
		k.seen[name], k.own[obj.Name()] = true, true
		k.list("=", t.Underlying())
	}
}

// maxTypes ends the expansion of a generic type that holds ever larger instances.
const maxTypes = 500

// spell writes a type as syntax, so that the user's types within it mean what
// they mean in this cell. The other parts need no spelling, and may have none,
// so they are put into the package under hidden names.
func spell(t types.Type, pkg *types.Package) ast.Expr {
	if len(ownNames(t)) == 0 {
		return hide(t, pkg)
	}
	switch t := types.Unalias(t).(type) {
	case *types.Pointer:
		return &ast.StarExpr{X: spell(t.Elem(), pkg)}
	case *types.Slice:
		return &ast.ArrayType{Elt: spell(t.Elem(), pkg)}
	case *types.Array:
		return &ast.ArrayType{Len: &ast.BasicLit{Kind: token.INT, Value: strconv.FormatInt(t.Len(), 10)}, Elt: spell(t.Elem(), pkg)}
	case *types.Map:
		return &ast.MapType{Key: spell(t.Key(), pkg), Value: spell(t.Elem(), pkg)}
	case *types.Chan:
		dir := map[types.ChanDir]ast.ChanDir{types.SendRecv: ast.SEND | ast.RECV, types.SendOnly: ast.SEND, types.RecvOnly: ast.RECV}
		return &ast.ChanType{Dir: dir[t.Dir()], Value: spell(t.Elem(), pkg)}
	case *types.Signature:
		return &ast.FuncType{Params: spellTuple(t.Params(), t.Variadic(), pkg), Results: spellTuple(t.Results(), false, pkg)}
	case *types.Struct:
		fields := &ast.FieldList{}
		for i := range t.NumFields() {
			f := &ast.Field{Type: spell(t.Field(i).Type(), pkg), Tag: &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(t.Tag(i))}}
			if !t.Field(i).Embedded() {
				f.Names = []*ast.Ident{ast.NewIdent(t.Field(i).Name())}
			}
			fields.List = append(fields.List, f)
		}
		return &ast.StructType{Fields: fields}
	case *types.Interface:
		methods := &ast.FieldList{}
		for m := range t.Methods() {
			sig := m.Signature()
			methods.List = append(methods.List, &ast.Field{Names: []*ast.Ident{ast.NewIdent(m.Name())}, Type: &ast.FuncType{
				Params: spellTuple(sig.Params(), sig.Variadic(), pkg), Results: spellTuple(sig.Results(), false, pkg),
			}})
		}
		return &ast.InterfaceType{Methods: methods}
	case *types.Named:
		name := ast.NewIdent(t.Obj().Name())
		if !Own(t.Obj()) {
			name = hide(t.Origin(), pkg)
		}
		instance := &ast.IndexListExpr{X: name}
		for arg := range t.TypeArgs().Types() {
			instance.Indices = append(instance.Indices, spell(arg, pkg))
		}
		if instance.Indices == nil {
			return name
		}
		return instance
	}
	return &ast.BadExpr{}
}

func spellTuple(t *types.Tuple, variadic bool, pkg *types.Package) *ast.FieldList {
	list := &ast.FieldList{}
	for i := range t.Len() {
		if variadic && i == t.Len()-1 {
			list.List = append(list.List, &ast.Field{Type: &ast.Ellipsis{Elt: spell(t.At(i).Type().(*types.Slice).Elem(), pkg)}})
		} else {
			list.List = append(list.List, &ast.Field{Type: spell(t.At(i).Type(), pkg)})
		}
	}
	return list
}

func hide(t types.Type, pkg *types.Package) *ast.Ident {
	name := "type·" + strconv.Itoa(pkg.Scope().Len())
	pkg.Scope().Insert(types.NewTypeName(token.NoPos, pkg, name, t))
	return ast.NewIdent(name)
}
