package main

import (
	"fmt"
	"io"
	"os"
)

var total = a + b
var a, b = pair()
var count int
var table [3]struct{ n int }
var _ = bump()

func pair() (int, int) { return first, 2 }

var first = 40

func bump() int { count++; return count }
func init()     { count *= 10 }
func init()     { count++ }
func main() {
	fmt.Println(total, count, io.EOF, len(os.Args) > 0)
	p := &count
	*p++
	table[1].n = 5
	q := &table[1]
	q.n++
	fmt.Println(count, table)
	x := 1
	{
		x := x + 1
		var y, z = x, "s"
		{
			var x = x * 2
			fmt.Println(x, y, z)
		}
	}
	var ps []*int
	for range 3 {
		var t int
		t++
		k := t
		ps = append(ps, &t, &k)
		*ps[0] += 10
	}
	for _, p := range ps {
		fmt.Print(*p, " ")
	}
	len, nil, true, int := 1, 2, 3, 4
	h, t1, v1, L1 := 5, 6, 7, 8
	var _, π = bump(), 3.14
	fmt.Println(x, len, nil, true, int, h, t1, v1, L1, π)
	type local struct{ a, _, b string }
	fmt.Printf("%T %+v\n", local{}, local{"a", "x", "b"})
}
