package main

import (
	"fmt"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type Node struct {
	V      int
	next   *Node
	kids   []*Node
	byName map[string]Node
	grid   [2][2]bool
	visit  func(*Node) *Node
}
type Dept struct {
	Boss  Emp
	staff []Emp
}
type Emp struct {
	Name string
	dept *Dept
}

func main() {
	s, i, text := []int{1, 2, 3}, 5, "héllo"
	var p *Node
	var arr [3]int
	var pa *[3]int
	try(func() { _ = s[i] })
	try(func() { s[-i] = 1 })
	try(func() { _ = s[3] })
	try(func() { _ = arr[i] })
	try(func() { _ = text[i+1] })
	try(func() { _ = s[:i] })
	try(func() { _ = s[i-2 : 2] })
	try(func() { _ = s[1:2:i] })
	try(func() { _ = text[i+2:] })
	try(func() { _ = s[i:] })
	try(func() { _ = p.V })
	try(func() { p.V = 1 })
	try(func() { _ = *p })
	try(func() { _ = pa[1] })
	try(func() { _ = &p.V })
	try(func() { _ = pa[:] })
	try(func() { _ = map[any]int{1: 1}[any(s)] })
	for v := range 3 {
		p = &Node{V: v, next: p}
	}
	var prev *Node
	for p != nil {
		p.next, prev, p = prev, p, p.next
	}
	for n := prev; n != nil; n = n.next {
		fmt.Print(n.V, " ")
	}
	prev.kids = append(prev.kids, &Node{V: 8})
	prev.byName = map[string]Node{"a": {V: 9}}
	prev.grid[1][0] = true
	prev.visit = func(n *Node) *Node { return n.kids[0] }
	copied := *prev
	copied.grid[0][0] = true
	if prev.grid[1][0] && !prev.grid[0][0] {
		fmt.Println(prev.visit(prev).V, prev.byName["a"].V, prev.byName["b"], copied.grid)
	}
	d := &Dept{}
	d.Boss = Emp{"b", d}
	d.staff = []Emp{{"s", d}}
	fmt.Println(d.staff[0].dept.Boss.Name, d.Boss == d.staff[0].dept.Boss, map[Emp]int{d.Boss: 1}[Emp{"b", d}])
	pa = &arr
	pa[1] = 4
	view := arr[1:]
	view[1] = 5
	e := &s[1]
	*e *= 10
	pp := &e
	**pp++
	fmt.Println(arr, s, s[1:2:3], cap(s[:1:2]), text[1:3], text[uint8(0)], s[int64(2)], [][]int{{1}, {2, 3}}[1][1], s[3:], []int(nil)[:] == nil)
	flags := map[string]bool{"a": true}
	b := &prev.grid[1][0]
	if flags["a"] && *b && !flags["z"] {
		fmt.Println("flags")
	}
}
