package main

import (
	"fmt"
	"sort"
)

type N uint8

func (n *N) Ref() *N { return n }

type P struct{ X int }

func main() {
	var fs []func() int
	var ns []*N
	for i, j := 0, 10; i < 5; i, j = i+1, j-1 {
		if i == 1 {
			continue
		}
		fs = append(fs, func() int { i += 100; return i + j })
		if i == 2 {
			i++
		}
	}
	for n := N(0); n < 2; n++ {
		ns = append(ns, n.Ref())
	}
	for _, f := range fs {
		fmt.Print(f(), f(), " ")
	}
	for n := range N(2) {
		fmt.Printf("%T%d ", n, *ns[n])
	}
	limit := 3
	for i := range limit {
		limit--
		i *= 2
		fmt.Print(i)
	}
	for range -1 {
		fmt.Print("never")
	}
	var u8 uint8
	for u8 = range 4 {
	}
	s, a := []int{1, 2, 3}, [3]int{1, 2, 3}
	for i, v := range s {
		s = append(s, v)
		if i == 0 {
			s[1] = 9
		}
		fmt.Print(v)
	}
	for i, v := range a {
		a[2] = 9
		fmt.Print(i, v)
	}
	for i, v := range &a {
		a[2] = 8
		fmt.Print(i, v)
	}
	var none *[2]int
	for i := range none {
		fmt.Print(i)
	}
	ps := []P{{1}, {2}}
	for _, p := range ps {
		p.X = 0
	}
	for i := range ps {
		ps[i].X *= 2
	}
	fmt.Println(u8, s, ps)
	for i, r := range "aé\xff世" {
		if r == 'a' {
			continue
		}
		fmt.Print(i, ":", r, " ")
	}
	m := map[string]P{"a": {1}, "b": {2}, "c": {3}}
	var keys []string
	total := 0
	for k, v := range m {
		keys = append(keys, k)
		total += v.X
	}
	for k := range m {
		delete(m, k)
	}
	for range map[int]int(nil) {
		total = 0
	}
	sort.Strings(keys)
	i := 0
	for i, s[i] = range []int{7, 8} {
	}
	for i < 5 {
		i += 3
	}
	for {
		if i++; i > 9 {
			break
		}
	}
	for j := 0; j < 2; {
		j++
		fmt.Print(j)
	}
	for _, v := range []any{1, nil, P{1}} {
		fmt.Print(v)
	}
	fmt.Println(keys, total, m, i, s)
}
