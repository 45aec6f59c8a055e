package script_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/script/internal/check"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first random program")
	seeds     = flag.Uint64("programs", 12, "how many random programs to try")
)

func TestRandomProgramsAgreeWithTheCompiler(t *testing.T) {
	t.Parallel()
	var codes, programs []string
	packages := check.NewScope()
	for i := range *seeds {
		codes = append(codes, randomCell(*firstSeed+i))
		program, _ := forms(t, packages, "random", codes[i])
		programs = append(programs, program)
	}
	for i, want := range compiled(t, programs) {
		t.Run(fmt.Sprint("seed=", *firstSeed+uint64(i)), func(t *testing.T) {
			defer func() {
				if t.Failed() {
					t.Log(codes[i])
				}
			}()
			agree(t, want, []string{programs[i], codes[i]}[i%2])
			// The statements of main always go to yaegi.
			s, moved := newSession(t), strings.Replace(programs[i], "func main() {", "func main() { body() }\nfunc body() {", 1)
			if i%3 == 0 {
				s.UseYaegiOnly()
			} else {
				s.AvoidYaegi()
			}
			agreeIn(t, s, want, moved)
		})
	}
}

// In the grammar, <T> is an expression of type T, [T] a variable of it, @T a new
// variable, § a block, ↻ a loop's, ƒ a function's and ↯ a jump; ? is any one
// type, and {?} its name. Where Go leaves the order of
// evaluation open, no function changes a variable: only statements call procs.
const prelude = `
type N int16
type P struct{ a int; B N; c [2]uint8; s string }
type Getter interface{ Get() int }
func (n N) Get() int { return int(n) * 2 }
func (n N) String() string { return fmt.Sprint("n", int(n)) }
func (p P) Get() int { return p.a + int(p.B) }
func (p *P) Bump(by int) { p.a += by; p.c[by&1]++ }
func id[T any](v T) T { return v }
func pick[T any](c bool, a, b T) T { if c { return a }; return b }
func flip[A, B any](a A, b B) (B, A) { return b, a }
func say(n int) int { fmt.Print(n, ";"); return n }
func sum(xs ...int) (n int) { for _, x := range xs { n += x }; return }
func upTo(n int) iter.Seq[int] { return func(yield func(int) bool) { for i := range n { if !yield(i) { return } } } }
func try(f func()) { defer func() { if r := recover(); r != nil { fmt.Print("panic;") } }(); f() }
var procs []func()
`

type kind struct {
	name, spelling string
	leaves, forms  string // alternatives, between two bars
}

var kinds = []kind{
	{"int", "int", "id(3)||id(-7)||id(1<<40)", "(<int> + <int>)||(<int> - 5)||(<int> * <int>)||(<int> / (<int>&7 + 1))||(<int> % 7)||(<int> ^ <int>)||(<int> &^ <int>)||(-<int>)||(^<int>)||" +
		"(<int> >> (<u8> & 7))||(<int> << <u8>)||int(<u8>)||int(<N>)||len(<str>)||len(<list>)||<list>[<int>&1]||[map][<int>&3]||<P>.a||(*<ptr>).a||<get>.Get()||<fn>(<int>)||say(<int>)||" +
		"min(<int>, <int>)||max(<int>, 2, <int>)||sum(<list>...)||sum(<int>, <int>)||len([map])||P.Get(<P>)||cmp.Compare(<str>, <str>)"},
	{"u8", "uint8", "id[uint8](200)||id[uint8](1)", "(<u8> + <u8>)||(<u8> * 3)||(<u8> - <u8>)||(<u8> >> 1)||(<u8> << 3)||(^<u8>)||(<u8> | 9)||uint8(<int>)||<P>.c[<int>&1]||(<str> + \"x\")[0]"},
	{"N", "N", "id(N(9))||id[ N ](-30000)", "(<N> + <N>)||(<N> * 300)||(<N> / -3)||(-<N>)||N(<int>)||N(<u8>)||<ptr>.B||min(<N>, 4)"},
	{"f", "float64", "id(1.5)||id(7/2*1.0)", "(<f> + <f>)||(<f> / 4)||(-<f>)||float64(<N>)||float64(float32(<f>))||max(<f>, 1)||math.Abs(<f>)||float64(<f> * 3)"},
	{"bool", "bool", "id(true)||id(false)", "(<int> < <int>)||(<u8> >= 100)||(<f> != <f>)||(<str> <= <str>)||(<bool> && <bool>)||(<bool> ∨ <bool>)||(!<bool>)||(<P> == <P>)||(<get> == <get>)||(<bool> != <bool>)||(<ptr> == <ptr>)"},
	{"str", "string", "id(\"é\")||id(\"\")", "(<str> + \"k\")||(<str> + \"ab\")[:2]||fmt.Sprint(<N>)||strconv.Itoa(<int>)||<P>.s||string(rune(<u8>))||fmt.Sprintf(\"%T\", <get>)[4:]"},
	{"P", "P", "(P{})||(P{a: 1, s: \"p\"})", "(P{<int>, <N>, [2]uint8{<u8>}, <str>})||(P{B: <N>})||(*<ptr>)||[]P{1: <P>}[<int>&1]"},
	{"ptr", "*P", "new(P)||(&P{a: 4})", "(&[P])||new(<P>)"},
	{"list", "[]int", "[]int{1, 2}", "[]int{<int>, <int>, 3}||append(<list>[:2:2], <int>)||<list>[:2]||slices.Clone(<list>)||slices.Sorted(slices.Values(<list>))"},
	{"map", "map[ int ]int", "map[ int ]int{1: 1}", "map[ int ]int{<int> & 3: <int>}||maps.Clone([map])"},
	{"get", "Getter", "Getter(N(1))||Getter(P{})", "Getter(<N>)||Getter(<P>)"},
	{"fn", "func(int) int", "say||id[ int ]", "func(x int) int { return x + <pure> }||func(x int) (r int) { defer func() { r += x }(); return <pure> }"},
}

var statements = alternatives(`@? := <?>||var @? {?} = <?>||[?] = <?>||[?] = <?>||[?], [?] = <?>, <?>||[?], [int] = flip(<int>, <?>)||@?, @int := flip(<int>, <?>)||var @P P||var @int int||` +
	`[int] += <int>||[u8]++||[N] -= <N>||[u8] <<= <u8> & 3||[f] *= 0.5||[str] = <str>[:0] + "s"||[P].a, [P].B = <int>, <N>||[ptr].c[<int>&1] ^= <u8>||*[ptr] = <P>||[P].Bump(<int>)||[ptr].Bump(1)||` +
	`[list][<int>&1] = <int>||[list][0], [list][1] = [list][1], <int>||[map][<int>&3] += <int>||delete([map], <int>&3)||[int], [bool] = [map][<int>&3]||[N], [bool] = <get>.(N)||` +
	`fmt.Println(<int>, <str>, <P>)||if <bool> §||if @int := <int>; <bool> § else if <bool> § else §||` +
	`for @int, n := <int>, 0; n < 2; n++ ↻||for @int := range 2 ↻||for @int, @int := range <list>[:2] ↻||for @int := range upTo(2) ↻||for [int], [u8] = range <P>.c ↻||` +
	`switch <int> & 3 { case 0, 1: §; fallthrough; default: §; case <int>: § }||switch { default: §; case <bool>, <bool>: § }||` +
	`switch v := <get>.(type) { case N: [N] = v; §; case P: [P] = v }||` +
	`{ c := make(chan {?}, 1); c <- <?>; select { case [?] = <-c: §; default: panic(0) } }||` +
	`procs = append(procs, func() ƒ)||func() { defer func() ƒ(); ƒ }()||func() { defer fmt.Print(<int>, <N>); ƒ }()||{ arg := <?>; func(@? {?}) ƒ(arg) }||` +
	`try(func() { ƒ; _ = [list][[int]&3]; ƒ })||{ done := make(chan int); go func() { defer close(done); ƒ }(); <-done }||{ get := [P].Get; §; [int] = get() }||↯`)

// alternatives splits a list, in which Go's own "||" is written ∨.
func alternatives(list string) []string {
	parts := strings.Split(list, "||")
	for i := range parts {
		parts[i] = strings.ReplaceAll(parts[i], "∨", "||")
	}
	return parts
}

type generator struct {
	*rand.Rand
	vars   [][2]string // name and kind
	loops  int         // around the statement, in its function
	serial int
}

func choose[T any](g *generator, list []T) T { return list[g.IntN(len(list))] }

func kindNamed(name string) kind {
	return kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })]
}

func randomCell(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	code := prelude
	for _, k := range kinds {
		g.vars = append(g.vars, [2]string{"g" + k.name, k.name})
		code += fmt.Sprintf("var g%s %s = %s\n", k.name, k.spelling, choose(g, alternatives(k.leaves)))
	}
	for range 16 {
		code += g.statement(2) + "\n" + g.dump(0) + "\n"
	}
	return code + "for _, p := range procs[:min(len(procs), 8)] { p() }\n" + g.dump(0) + "\n"
}

// dump prints the variables from a number on.
func (g *generator) dump(from int) string {
	var operands []string
	for _, v := range g.vars[from:] {
		operands = append(operands, v[0]+map[string]string{"fn": "(1)"}[v[1]])
	}
	return "fmt.Println(" + strings.Join(operands, ", ") + ")"
}

func (g *generator) variable(kind string) string {
	return choose(g, slices.DeleteFunc(slices.Clone(g.vars), func(v [2]string) bool { return v[1] != kind }))[0]
}

func (g *generator) expression(name string, depth int) string {
	if name == "pure" { // It calls no function value, so that no closure calls itself.
		return g.variable("int") + " + " + g.variable("P") + ".a"
	}
	k := kindNamed(name)
	switch n := g.IntN(10); {
	case n == 0:
		return choose(g, alternatives(k.leaves))
	case depth == 0 || n < 3:
		return g.variable(name)
	case n == 3:
		return g.expand("pick(<bool>, ({?})(<?>), <?>)", k, depth-1, 0)
	}
	return g.expand(choose(g, alternatives(k.forms)), k, depth-1, 0)
}

func (g *generator) statement(nesting int) string {
	template := choose(g, statements)
	for nesting == 0 && strings.ContainsAny(template, "§↻ƒ") {
		template = choose(g, statements)
	}
	return g.expand(template, choose(g, kinds), 2, nesting)
}

func (g *generator) block(nesting, loops, from int) string {
	outer, outerLoops := len(g.vars), g.loops
	g.loops = loops
	text := "{\n"
	for range 1 + g.IntN(3) {
		text += g.statement(nesting-1) + "\n"
	}
	text += g.dump(from) + "\n}"
	g.vars, g.loops = g.vars[:outer], outerLoops
	return text
}

var symbol = regexp.MustCompile(`<(\w+|\?)>|\[(?:bool|u8|N|f|str|P|ptr|list|map|get|int|\?)\]|@(\w+|\?)|\{\?\}|[§↻ƒ↯]`)

// expand fills in a template. New variables come into scope at its first block,
// or if it has none after it.
func (g *generator) expand(template string, k kind, depth, nesting int) string {
	outer, scoped := len(g.vars), false
	var fresh [][2]string
	text := symbol.ReplaceAllStringFunc(template, func(s string) string {
		name := strings.ReplaceAll(strings.Trim(s, "<>[]@"), "?", k.name)
		switch s[0] {
		case '<':
			return g.expression(name, depth)
		case '[':
			return g.variable(name)
		case '{':
			return k.spelling
		case '@':
			g.serial++
			fresh = append(fresh, [2]string{fmt.Sprint("v", g.serial), name})
			return fresh[len(fresh)-1][0]
		}
		if s == "↯" && g.loops > 0 {
			return g.expand(choose(g, []string{"if <bool> { break }", "if <bool> { continue }"}), k, depth, 0)
		} else if s == "↯" {
			return "fmt.Print()"
		}
		g.vars, fresh, scoped = append(g.vars, fresh...), nil, true
		return g.block(nesting, map[string]int{"§": g.loops, "↻": g.loops + 1}[s], outer)
	})
	if g.vars = append(g.vars, fresh...); scoped {
		g.vars = g.vars[:outer]
	}
	return text
}
