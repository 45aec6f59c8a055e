package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/tools/go/packages"
)

// manual lists a package's API as text. Each entry is a line "§ Name", or
// "§ Type.Member", followed by the doc comment. After a tab, the line also has
// the name's type and value, so that the text changes whenever the API does.
func manual(p *packages.Package) ([]byte, error) {
	docs, err := comments(p)
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	add := func(name, detail string) {
		if !strings.HasPrefix(p.PkgPath, module) {
			detail = "" // The standard library's API is fixed.
		}
		fmt.Fprintf(&b, "§ %s\n%s", strings.TrimSpace(name+"\t"+detail), docs[name])
	}
	spell := func(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }
	add("package", p.Name)
	for _, name := range p.Types.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch obj := p.Types.Scope().Lookup(name).(type) {
		case *types.Const:
			add(name, spell(obj.Type())+" = "+obj.Val().ExactString())
		case *types.TypeName:
			detail := spell(obj.Type().Underlying())
			if s, ok := obj.Type().Underlying().(*types.Struct); ok {
				detail = fmt.Sprintf("struct of %d fields, comparable: %t", s.NumFields(), types.Comparable(s))
			}
			add(name, detail)
			for _, m := range members(obj.Type()) {
				if m.Exported() {
					add(name+"."+m.Name(), types.ObjectString(m, (*types.Package).Name))
				}
			}
		default:
			add(name, spell(obj.Type()))
		}
	}
	return b.Bytes(), nil
}

func members(t types.Type) (list []types.Object) {
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			list = append(list, f)
		}
	case *types.Interface:
		for m := range u.ExplicitMethods() {
			list = append(list, m)
		}
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		for m := range named.Methods() {
			list = append(list, m)
		}
	}
	return list
}

// comments returns a package's doc comments by name.
func comments(p *packages.Package) (map[string]string, error) {
	fset := token.NewFileSet()
	var files []*ast.File
	for _, name := range p.GoFiles {
		f, err := parser.ParseFile(fset, name, nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	pkg, err := doc.NewFromFiles(fset, files, p.PkgPath)
	if err != nil {
		return nil, err
	}
	docs := map[string]string{"package": pkg.Doc}
	values, funcs := append(pkg.Consts, pkg.Vars...), pkg.Funcs //nolint:gocritic // pkg is not used again
	for _, t := range pkg.Types {
		docs[t.Name] = t.Doc
		values, funcs = append(append(values, t.Consts...), t.Vars...), append(funcs, t.Funcs...)
		for _, m := range t.Methods {
			docs[t.Name+"."+m.Name] = m.Doc
		}
		ast.Inspect(t.Decl, func(n ast.Node) bool {
			list, ok := n.(*ast.FieldList)
			if ok {
				for name, text := range fieldComments(list) {
					docs[t.Name+"."+name] = text
				}
			}
			return !ok
		})
	}
	for _, f := range funcs {
		docs[f.Name] = f.Doc
	}
	for _, v := range values {
		for _, spec := range v.Decl.Specs {
			spec := spec.(*ast.ValueSpec)
			for _, name := range spec.Names {
				if docs[name.Name] = spec.Doc.Text() + spec.Comment.Text(); docs[name.Name] == "" {
					docs[name.Name] = v.Doc
				}
			}
		}
	}
	return docs, nil
}

// fieldComments returns the comments of a struct's fields by name. A field that has none takes the
// nearest one above that mentions it, as in "PHY and PayloadBytes give the air times".
func fieldComments(list *ast.FieldList) map[string]string {
	docs := map[string]string{}
	for i, field := range list.List {
		for _, name := range field.Names {
			above := field.Doc.Text()
			for k := i - 1; k >= 0 && above == ""; k-- {
				if text := list.List[k].Doc.Text(); slices.Contains(strings.FieldsFunc(text, isPunctuation), name.Name) {
					above = text
				}
			}
			docs[name.Name] = above + field.Comment.Text()
		}
	}
	return docs
}

func isPunctuation(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
