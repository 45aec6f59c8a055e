package main

import (
	"errors"
	"fmt"
)

type P struct{ X, Y int }

func get() (int, error)        { return 4, errors.New("e") }
func swap(a, b int) (x, y int) { x, y = a, b; return y, x }
func main() {
	m, s, i := map[string]int{}, []int{1, 2, 3}, 0
	var err error
	var v any
	var p P
	m["k"], err = get()
	p.X, v = get()
	s[2], _ = get()
	fmt.Println(m, err, p, v, s)
	i, s[i] = 1, 9
	s[0], s[1], s[2] = s[2], s[0], s[1]
	p.X, p.Y = p.Y, p.X
	m["a"], m["k"] = m["k"], m["a"]
	fmt.Println(i, s, p, m)
	n, ok := m["a"]
	n, ok = m["none"]
	_, has := m["a"]
	v, ok = m["a"]
	fmt.Println(n, ok, has, v)
	fmt.Println(swap(1, 2))
	calls := 0
	at := func() int { calls++; return 0 }
	s[at()]++
	s[at()] *= 3
	m["n"]--
	m["n"] <<= 2
	m["n"] &^= 8
	m["n"] %= 5
	m["n"] |= 64
	m["n"] ^= 1
	m["n"] /= 2
	m["n"] >>= 1
	m["n"] &= 0xfe
	m["n"] -= 3
	nested := map[string]map[int][]string{"a": {}}
	nested["a"][1] = append(nested["a"][1], "x")
	nested["a"][1][0] += "y"
	f := 1.5
	f++
	a, b := [2]int{1, 2}, [2]int{3, 4}
	a, b = b, a
	c := a
	c[0] = 0
	x, y := 1, 2
	ptr := &x
	x, z := y, x
	y, y = 5, 6
	fmt.Println(s, calls, m, nested, f, a, b, c, *ptr, y, z)
	anys := map[int]any{}
	anys[1] = nil
	anys[2] = p
	fs := map[int]func() int{}
	fs[1] = at
	fs[2] = nil
	_ = at()
	_, _ = at(), i
	fmt.Println(anys, len(fs), fs[1](), calls)
}
