// Package assist answers an editor's questions about unfinished code, from the
// type checker alone.
package assist

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/hopskip-sim/hopskip/script/internal/check"
	"github.com/hopskip-sim/hopskip/script/internal/source"
)

// Candidate is a name and its kind.
type Candidate struct{ Name, Kind string }

// probe is what the checker found at one name in a cell.
type probe struct {
	pkg  *types.Package
	info *types.Info
	path []ast.Node // from the outside in; the last is the name
}

func inName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func nameStart(code string, offset int) int { return len(strings.TrimRightFunc(code[:offset], inName)) }

// look checks the code with name in place of code[start:end]. Code that is being
// typed seldom parses, so what follows is also tried cut off and closed in several
// ways, and at last the name's own chain of selectors is tried alone.
func look(scope *check.Scope, code string, start, end int, name string, use func(probe)) {
	chain := len(strings.TrimRightFunc(code[:start], func(r rune) bool { return inName(r) || r == '.' }))
	head := code[:start] + name
	closers := source.Closers(head)
	tails := []string{code[end:]}
	for i := range min(len(closers), 4) + 1 {
		for _, filler := range []string{"", " {}", ":", "()", ";; {}", "; {}"} {
			tails = append(tails, closers[:i]+filler+closers[i:])
		}
	}
	for _, tail := range tails {
		if lookAt(scope, head+tail, start, use) {
			return
		}
	}
	lookAt(scope, head[chain:], start-chain, use)
}

func lookAt(scope *check.Scope, code string, offset int, use func(probe)) (parsed bool) {
	cell, err := scope.Set.Parse("", code)
	if err != nil {
		return false
	}
	defer scope.Set.Forget(cell)
	var p probe
	roots := []ast.Node{cell.Body}
	for _, d := range cell.Decls {
		roots = append(roots, d)
	}
	for _, root := range roots {
		ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok && scope.Set.Offset(id.Pos()) == offset {
				p.path = append(slices.Clone(stack), id)
			}
			return true
		})
	}
	if p.path != nil {
		p.pkg, p.info = scope.Probe(cell)
		use(p)
	}
	return true
}

func (p probe) name() *ast.Ident { return p.path[len(p.path)-1].(*ast.Ident) }

// selector returns the x of x.name, or nil.
func (p probe) selector() ast.Expr {
	if s, ok := p.path[len(p.path)-2].(*ast.SelectorExpr); ok && s.Sel == p.name() {
		return s.X
	}
	return nil
}

// literal returns the type of the composite literal whose key the name may be, or nil.
func (p probe) literal() types.Type {
	at := len(p.path) - 2
	if pair, ok := p.path[at].(*ast.KeyValueExpr); ok && pair.Key == p.name() {
		at--
	}
	if lit, ok := p.path[at].(*ast.CompositeLit); ok && lit.Type != p.name() {
		return p.info.TypeOf(lit)
	}
	return nil
}

// Complete returns the names that could replace code[start:offset].
func Complete(scope *check.Scope, code string, offset int) (start int, list []Candidate) {
	if start, list, ok := completeMagic(code[:offset]); ok {
		return start, list
	}
	code, start = withoutTiming(code), nameStart(code, offset)
	if source.InText(code[:start]) {
		return pathsInString(code[:offset])
	}
	kinds := map[string]string{}
	if !strings.HasSuffix(strings.TrimRight(code[:start], " \t\r\n"), ".") {
		kinds = everywhere(scope)
	}
	const marker = "completeHere"
	look(scope, code, start, offset, marker, func(p probe) {
		for _, obj := range p.visible(scope) {
			if obj.Exported() || check.Own(obj) {
				kinds[obj.Name()] = kind(obj)
			}
		}
	})
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		if strings.HasPrefix(name, code[start:offset]) && name != "_" && !strings.Contains(name, "·") && !strings.HasPrefix(name, marker) {
			list = append(list, Candidate{name, kinds[name]})
		}
	}
	return start, list
}

func everywhere(scope *check.Scope) map[string]string {
	kinds := map[string]string{}
	for t := token.BREAK; t.IsKeyword(); t++ {
		kinds[t.String()] = "keyword"
	}
	for _, name := range types.Universe.Names() {
		kinds[name] = kind(types.Universe.Lookup(name))
	}
	maps.Copy(kinds, scope.Names())
	return kinds
}

func (p probe) visible(scope *check.Scope) (list []types.Object) {
	all := func(s *types.Scope) {
		for _, name := range s.Names() {
			list = append(list, s.Lookup(name))
		}
	}
	if x := p.selector(); x != nil {
		id, _ := x.(*ast.Ident)
		if name, ok := p.info.Uses[id].(*types.PkgName); ok {
			all(name.Imported().Scope())
		} else if t := p.info.TypeOf(x); t != nil {
			list = check.Members(t)
		}
		if len(list) == 0 && id != nil && scope.Package(id.Name) != nil {
			all(scope.Package(id.Name).Scope())
		}
		return list
	}
	all(p.pkg.Scope())
	for _, n := range p.path {
		switch f := n.(type) {
		case *ast.FuncDecl:
			n = f.Type
		case *ast.FuncLit:
			n = f.Type
		}
		if s := p.info.Scopes[n]; s != nil {
			for _, name := range s.Names() {
				if obj := s.Lookup(name); obj.Pos() < p.name().Pos() {
					list = append(list, obj)
				}
			}
		}
	}
	if t := p.literal(); t != nil {
		list = append(list, check.Fields(t)...)
	}
	return list
}

func kind(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.PkgName:
		return "package"
	case *types.Const, *types.Nil:
		return "const"
	case *types.TypeName:
		return "type"
	case *types.Var:
		if obj.IsField() {
			return "field"
		}
		return "var"
	case *types.Func:
		if obj.Signature().Recv() != nil {
			return "method"
		}
	}
	return "func"
}
