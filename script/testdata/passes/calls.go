package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}
func two() (int, string)          { return 1, "a" }
func show(n int, s string) string { return fmt.Sprint(n, s) }
func count(a ...any) string       { return fmt.Sprint(len(a), a == nil) }
func poke(a ...int) {
	if len(a) > 0 {
		a[0] = 9
	}
	a = append(a, 1)
}
func even(n int) bool                      { return n == 0 || odd(n-1) }
func odd(n int) bool                       { return n != 0 && even(n-1) }
func ignore(int, uint, float64)            {}
func same(x float64) float64               { return x }
func bump(a [2]int, p struct{ n int }) int { a[0]++; p.n++; return a[0] + p.n }
func pass() (any, any)                     { return two() }
func depth(n int) int {
	if n == 0 {
		return 0
	}
	return depth(n-1) + 1
}
func main() {
	fmt.Println(show(two()), count(), count(nil), count(nil...), count(two()), count([]any{1, 2}), count([]any{1, 2}...))
	s := []int{1}
	poke(s...)
	poke(s[0])
	poke()
	fmt.Println(s, even(10), odd(10), same(math.Copysign(0, -1)), depth(20000))
	ignore(1, 2, 3)
	a, p := [2]int{}, struct{ n int }{}
	fmt.Println(bump(a, p), a, p)
	fmt.Println(pass())
	n := 0
	next := func() int { n++; return n }
	fmt.Println(next(), next()*10, []int{next(), next()}, map[int]int{next(): next()})
	fmt.Println(n, next(), n)
	grow := func() int { s = append(s, 0, 0); return 5 }
	s[0] = grow()
	n += next()
	fmt.Println(s, n)
	f, g := strings.ToUpper, fmt.Sprintf
	fmt.Println(f("a"), g("%T", p), g("x"))
	fmt.Println(strconv.Atoi("x"))
	try(func() { var f func(int); f(next()) })
}
