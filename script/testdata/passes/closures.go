package main

import (
	"fmt"
	"sort"
	"strings"
	"sync"
)

func counter() (func() int, func()) { n := 0; return func() int { n++; return n }, func() { n = 0 } }
func compose(fs ...func(int) int) func(int) int {
	return func(x int) int {
		for _, f := range fs {
			x = f(x)
		}
		return x
	}
}

type Op func(a, b int) int

func (o Op) Twice(a int) int { return o(o(a, a), a) }

type Hooks struct {
	On func(string)
	fs map[string]Op
}

func adder(n int) func() int { return func() int { n++; return n } }
func main() {
	next, reset := counter()
	other, _ := counter()
	fmt.Println(next(), next(), other())
	reset()
	fmt.Println(next())
	var fs []func(int) int
	for i := 1; i <= 3; i++ {
		fs = append(fs, func(x int) int { return x*10 + i })
	}
	fmt.Println(compose(fs...)(0), compose()(7))
	var fib func(int) int
	memo := map[int]int{}
	fib = func(n int) int {
		if n < 2 {
			return n
		}
		if v, ok := memo[n]; ok {
			return v
		}
		memo[n] = fib(n-1) + fib(n-2)
		return memo[n]
	}
	fmt.Println(fib(60))
	for k := range 3 {
		s := []int{0, 1, 2}
		sort.Slice(s, func(i, j int) bool { return (s[i]+k)%3 < (s[j]+k)%3 })
		fmt.Println(s, strings.Map(func(r rune) rune { return r + rune(k) }, "abc"))
	}
	h := Hooks{fs: map[string]Op{"+": func(a, b int) int { return a + b }}}
	fmt.Println(h.On == nil, h.fs["+"].Twice(2), h.fs["-"] == nil)
	h.On = func(s string) { fmt.Println(s) }
	h.On("on")
	f := adder(1)
	call := func() int { return f() }
	f = adder(10)
	fmt.Println(call(), f(), func(a int) func(int) func() int { return func(b int) func() int { return func() int { return a + b } } }(1)(2)())
	var wg sync.WaitGroup
	out := make([]int, 200)
	for i := range out {
		wg.Go(func() {
			add := func(n int) { out[i] += n }
			for j := range 5 {
				add(i * j)
			}
		})
	}
	wg.Wait()
	fmt.Println(out)
}
