package main

import (
	"fmt"
	"time"
)

type P struct{ X, Y int }
type Line struct {
	From, To P
	Tags     []string
	When     *time.Duration
	Any      any
}
type Grid [2][2]int

func main() {
	p := P{1, 2}
	q := &p
	p = P{p.Y, p.X}
	*q = P{q.Y, q.X + 10}
	a := [2]int{1, 2}
	a = [2]int{a[1], a[0]}
	fmt.Println(p, a, P{Y: 1}, [...]string{2: "c", 0: "a"}, []int{5, 3: 1, 2}, Grid{{1}, {1: 2}}, []int{} == nil, map[int]int{} == nil)
	fmt.Println(Line{To: p, Tags: []string{"t"}, Any: P{}}, *[]*P{{1, 2}}[0], map[P][]P{{1, 2}: {{3, 4}}}, *map[string]*P{"a": {X: 1}}["a"], *[]*[]int{{1}}[0])
	var all []*P
	var maps []map[int]int
	for i := range 3 {
		all = append(all, &P{X: i})
		maps = append(maps, map[int]int{i: i})
		l := Line{}
		l.From.X += i
		fmt.Print(l.From)
	}
	fmt.Println(*all[0], *all[2], all[0] == all[1], maps, struct{}{}, []struct {
		a int
		B string
	}{{1, "b"}}, time.Time{}.IsZero())
}
