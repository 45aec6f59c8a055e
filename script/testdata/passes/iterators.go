package main

import (
	"bytes"
	"fmt"
	"iter"
	"strings"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}
func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		defer fmt.Print("end ")
		for i := range n {
			if !yield(i) {
				return
			}
		}
	}
}
func pairs(yield func(string, int) bool) { _ = yield("a", 1) && yield("b", 2) }
func thrice(yield func() bool)           { yield(); yield(); yield() }
func find(want int) (at int, found bool) {
	for i := range upTo(3) {
		for j := range upTo(3) {
			defer fmt.Print("d", i, j, " ")
			if i*3+j == want {
				return i*10 + j, true
			}
		}
	}
	return -1, false
}
func main() {
	fmt.Println(find(4))
	fmt.Println(find(99))
outer:
	for i := range upTo(4) {
		for j := range upTo(4) {
			switch {
			case j == 1:
				continue
			case j == 2 && i < 2:
				continue outer
			case i == 2:
				break outer
			}
			fmt.Print(i, j, " ")
		}
	}
	var k string
	var n int
	var fs []func() int
	for k, n = range pairs {
	}
	for k := range pairs {
		fmt.Print(k)
	}
	for _, v := range pairs {
		fs = append(fs, func() int { return v })
	}
	for range thrice {
		n++
	}
	for i := range upTo(5) {
		if i == 1 {
			goto done
		}
	}
done:
	fmt.Println(k, n, fs[0](), fs[1]())
	for line := range strings.Lines("a\nb") {
		fmt.Printf("%q", line)
	}
	var seq iter.Seq[[]byte] = bytes.SplitSeq([]byte("x,y"), []byte(","))
	for part := range seq {
		fmt.Println(part)
	}
	try(func() {
		for range thrice {
			break
		}
	})
	try(func() {
		for i := range upTo(2) {
			panic(i)
		}
	})
}
