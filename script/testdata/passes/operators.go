package main

import (
	"fmt"
	"math"
	"time"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type Flag bool
type P struct {
	a float64
	s string
}

func main() {
	var i8 int8 = -128
	var u8 uint8 = 200
	var u uint = 1
	var up uintptr = 5
	var u64 uint64 = math.MaxUint64
	n, zero := -7, 0
	fmt.Println(-i8, i8/-1, i8-1, i8>>1, u8+u8, u8*u8, -u8, ^u8, ^n, -u, +n, up%3, up<<1, ^up, u64/3, u64>>63, u64 > 1, n/2, n%3, n>>1, n&^3, n|8, n^1, n&0xff)
	fmt.Println(u8<<u8, n>>u8, n<<62, u<<64, i8>>u64, 1<<u, u8>>(u+1), int64(n)<<uint8(u+2))
	f, nan := 0.0, math.NaN()
	var f32 float32 = 16777216
	fmt.Println(-f, 1/f, -1/f, f/f, nan == nan, nan != nan, nan < 1, !(nan >= 1), f32+1, f32/3, f32*f32*f32*f32*f32*f32)
	s := "a"
	s += "b" + s
	fmt.Println(s, s < "b", s >= "aba", s != "", P{1, s} == P{1, "aba"}, P{nan, s} == P{nan, s}, [2]int{1, 2} != [2]int{1, n}, &n == &n, &n != nil)
	var v any = n * 2
	var flag Flag = n < 0
	flag = !flag || flag && n > 0
	d := time.Second
	d = d*time.Duration(n)/2 + d%7
	fmt.Printf("%v %T %v %v %v\n", v, flag, flag, d, (n < 0) == (zero < 0))
	say := func(b bool) bool { fmt.Print(b, " "); return b }
	fmt.Println(say(false) && say(true), say(true) || say(false), !say(true) || say(true) && say(false))
	try(func() { _ = n / zero })
	try(func() { _ = u8 % uint8(zero) })
	try(func() { _ = 1 << n })
	try(func() { var a, b any = []int{}, []int{}; _ = a == b })
}
