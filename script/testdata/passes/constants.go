package main

import (
	"fmt"
	"math"
	"time"
)

type Level uint8

const (
	Low Level = iota + 1
	Mid
	_
	High = Level(1) << iota
)
const big = 1 << 100
const name = "h\xe9" + "é"

func half[T int | float64]() T { return T(1) / T(2) }
func main() {
	var f float64 = 3 / 2
	var g float32 = 0.1
	var c complex64 = 1 + 2i
	x := 2.0
	fmt.Println(f, g, c, 3/2*x, x*(1/2), 5.0/2, 7/2.0, big>>98, float64(big), len(name), name[1], 'a'+1, 'a'*1.0)
	fmt.Println(Low, Mid, High, math.MaxInt64, uint64(math.MaxUint64), math.SmallestNonzeroFloat64, float32(math.Pi), 0.1+0.2)
	fmt.Printf("%T %T %T %T %T %T\n", 1, 1.0, 'a', 1i, Low, 2*time.Second)
	fmt.Println(half[int](), half[float64](), 0b101, 0o17, 1_000, 0x1p-2, len([3]int{}), -7/2, -7%3, ^5, true && !false)
	const debug = false
	if debug {
		fmt.Println("no")
	} else if !debug {
		fmt.Println("yes")
	}
	for debug {
		fmt.Println("never")
	}
	n := uint(3)
	var i64 int64 = 1 << n
	var u8 uint8 = 1 << (n + 5)
	fmt.Println(i64, u8, 1.0<<3, n<<2.0, make([]int, 2.0), []int{4, 5}[1.0], time.Duration(1<<n)*time.Millisecond)
}
