package main

import (
	"fmt"
	"math"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type P struct{ X int }

func main() {
	a, nan, zero := 3, math.NaN(), 0.0
	fmt.Println(min(a, 2, 9), max(a, 2), min("b", fmt.Sprint(a)), max(nan, 1), min(zero, -zero), max(float32(a), 2.5), max(uint8(a), 200))
	var rows []any
	rows = append(rows, []any{1, 2})
	rows = append(rows, []any{3, 4}...)
	rows = append(rows, nil)
	rows = append(rows, P{1}, nil)
	rows = append(rows)
	fmt.Println(rows, len(rows), append([]byte("a"), "bc"...), append([]int(nil)) == nil, append([]int(nil), nil...) == nil)
	s := make([]int, 2, 4)
	t := append(s, 1)
	u := append(s, 2)
	w := append(t, 3, 4)
	w[0] = 7
	fmt.Println(s, t, u, w, cap(s), cap(w), copy(s, w[1:]), copy(make([]byte, 2), "xyz"))
	copy(w[1:], w)
	fmt.Println(w)
	m := make(map[string]P, 4)
	m["a"] = P{1}
	m["b"] = P{2}
	delete(m, "a")
	delete(m, "z")
	var none map[string]int
	delete(none, "a")
	clear(none)
	fmt.Println(m, len(none), none["x"])
	clear(m)
	clear(w)
	fmt.Println(m, w)
	p, q, r := new(int), new(P), new(a+1)
	*p++
	q.X++
	c := make(chan int, 3)
	c <- 1
	arr := &[4]int{}
	z := complex(zero+1, 2)
	fmt.Println(*p, *q, *r, len(c), cap(c), len(arr), cap(arr[1:]), real(z), imag(z*z), -z, z/2i, z == 1+2i)
	try(func() { _ = make([]int, -a) })
	try(func() { _ = make([]int, a, a-1) })
	try(func() { close(c); close(c) })
	try(func() { none["a"] = 1 })
	try(func() { panic(P{2}) })
	try(func() { panic(fmt.Errorf("e%d", a)) })
	func() { m["k"] = P{}; defer delete(m, "k"); defer copy(s, []int{5, 6}); defer clear(t) }()
	fmt.Println(m, s)
}
