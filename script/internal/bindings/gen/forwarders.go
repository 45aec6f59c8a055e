package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// method is a method of an interface, with its types as the generated file spells them.
type method struct {
	name            string
	params, results []string
	imports         []string
}

// forwarders writes the types that rt.AddForwarders takes. They have every method
// of every interface in the source of pkgs, named or not, since a package may ask a
// value for any of them. A method is left out if a cell could not declare it,
// because it needs a type that is private or is not in a bound package.
func (f *file) forwarders(prefix string, pkgs, bound []*packages.Package) error {
	found := map[string]method{}
	if slices.ContainsFunc(pkgs, func(p *packages.Package) bool { return p.PkgPath == "errors" }) {
		found["Error"] = method{name: "Error", results: []string{"string"}} // Its interface is in no source file.
	}
	for _, p := range pkgs {
		if p.PkgPath == "runtime" || p.PkgPath == "reflect" { // They ask nothing of a user's value.
			continue
		}
		for _, name := range p.GoFiles {
			if err := scan(name, p, bound, found); err != nil {
				return err
			}
		}
	}
	// Methods of one name go to different types.
	taken, count := map[string]int{}, 0
	for _, key := range slices.Sorted(maps.Keys(found)) {
		m := found[key]
		for _, path := range m.imports {
			f.use(path)
		}
		m.write(&f.body, prefix+strconv.Itoa(taken[m.name]))
		taken[m.name]++
		count = max(count, taken[m.name])
	}
	var values []string
	for i := range count {
		fmt.Fprintf(&f.body, "\ntype %s%d rt.Box\n", prefix, i)
		values = append(values, fmt.Sprintf("%s%d{}", prefix, i))
	}
	f.imports[module+"/script/internal/rt"] = "rt"
	fmt.Fprintf(&f.body, "\nfunc init() { rt.AddForwarders(%s) }\n", strings.Join(values, ", "))
	return nil
}

func (m method) write(to *bytes.Buffer, receiver string) {
	name := func(letter string, list []string) (declared, addresses string) {
		for i, t := range list {
			declared, addresses = declared+fmt.Sprintf("%s%d %s, ", letter, i, t), addresses+fmt.Sprintf("&%s%d, ", letter, i)
		}
		return declared, addresses
	}
	params, args := name("a", m.params)
	results, outs := name("r", m.results)
	fmt.Fprintf(to, "\nfunc (b %s) %s(%s) (%s) { rt.Forward(rt.Box(b), %q, []any{%s}, %s); return }\n", receiver, m.name, params, results, m.name, args, outs)
}

// scan adds the methods of the interfaces in a file. It reads syntax alone, which is quick.
func scan(name string, p *packages.Package, bound []*packages.Package, found map[string]method) error {
	text, err := os.ReadFile(name)
	if err != nil || !bytes.Contains(text, []byte("interface")) {
		return err
	}
	syntax, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	visible := map[string]*types.Package{} // by the name that the file gives them; its own has none
	for _, b := range bound {
		if b.PkgPath == p.PkgPath {
			visible[""] = b.Types
		}
		for _, spec := range syntax.Imports {
			if imported := spec.Path.Value == strconv.Quote(b.PkgPath); imported && spec.Name != nil {
				visible[spec.Name.Name] = b.Types
			} else if imported {
				visible[b.Name] = b.Types
			}
		}
	}
	for n := range ast.Preorder(syntax) {
		iface, ok := n.(*ast.InterfaceType)
		if !ok {
			continue
		}
		for _, field := range iface.Methods.List {
			if sig, ok := field.Type.(*ast.FuncType); ok && len(field.Names) == 1 && field.Names[0].IsExported() {
				if m, ok := spellMethod(field.Names[0].Name, sig, visible); ok {
					found[fmt.Sprint(m.name, m.params, m.results)] = m
				}
			}
		}
	}
	return nil
}

// spellMethod rewrites the names in sig for the generated file, if all are visible there.
func spellMethod(name string, sig *ast.FuncType, visible map[string]*types.Package) (m method, ok bool) {
	m, ok = method{name: name}, true
	qualify := func(pkg *types.Package, member string) string {
		if pkg == nil || !token.IsExported(member) || pkg.Scope().Lookup(member) == nil {
			ok = false
			return ""
		}
		m.imports = append(m.imports, pkg.Path())
		return alias(pkg.Path())
	}
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Field: // Its names are not types.
			ast.Inspect(n.Type, visit)
			return false
		case *ast.SelectorExpr:
			if pkg, isName := n.X.(*ast.Ident); isName {
				pkg.Name = qualify(visible[pkg.Name], n.Sel.Name)
			}
			return false
		case *ast.Ident:
			if types.Universe.Lookup(n.Name) == nil {
				n.Name = qualify(visible[""], n.Name) + "." + n.Name
			}
		}
		return true
	}
	spell := func(fields *ast.FieldList) (list []string) {
		if fields == nil {
			return nil
		}
		for _, field := range fields.List {
			ast.Inspect(field.Type, visit)
			list = append(list, slices.Repeat([]string{types.ExprString(field.Type)}, max(1, len(field.Names)))...)
		}
		return list
	}
	m.params, m.results = spell(sig.Params), spell(sig.Results)
	return m, ok
}
