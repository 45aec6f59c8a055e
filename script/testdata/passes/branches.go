package main

import (
	"fmt"
)

type Day int

func grade(n int) (s string) {
	switch {
	default:
		s += "d"
		fallthrough
	case n < 0, n > 100:
		s += "out"
	case n > 50:
		s += "high"
		if n > 90 {
			break
		}
		s += "ish"
	case n == 1:
	}
	return
}
func sign(n int) string {
	if m := n * 2; m < 0 {
		return "-"
	} else if k := m; k == 0 {
		return "0"
	} else {
		return "+"
	}
}
func main() {
	for _, n := range []int{-1, 101, 95, 60, 1, 2} {
		fmt.Println(grade(n), sign(n-1))
	}
	say := func(n int) int { fmt.Print(n, " "); return n }
	switch x := say(2); say(x) {
	case say(1), say(2), say(3):
		fmt.Println("hit")
		fallthrough
	case say(4):
		fmt.Println("fell")
	}
	var v any = Day(1)
	switch v {
	case 1:
		fmt.Println("int")
	case nil:
	case Day(1):
		fmt.Println("day")
	}
	switch {
	}
	switch say(0); {
	default:
	}
	switch true {
	case say(1) > 0:
		fmt.Println("true")
	}
	i := 0
again:
	k := i
	if i++; i < 3 {
		fmt.Print(k)
		goto again
	}
	goto first
first:
second:
	for a := range 3 {
	inner:
		for b := 0; ; b++ {
			switch {
			case b == 1 && a == 0:
				continue second
			case b == 2:
				break inner
			case a == 2:
				break second
			case i == 0:
				goto first
			}
		pick:
			switch b {
			case 0:
				for {
					break pick
				}
			default:
				continue
			}
			fmt.Print(" ", a, b)
		}
	}
	if i == 3 {
		goto end
	}
	fmt.Print("skipped")
end:
	fmt.Println()
	if i > 0 {
	} else {
	}
}
