package main

import (
	"fmt"
	"io"
	"math"
	"sort"
	"strings"
	"time"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type Celsius float64
type Bytes []byte
type A struct {
	X int `json:"x"`
}
type B struct{ X int }
type Wait time.Duration
type E struct{}

func (*E) Error() string { return "e" }
func typedNil() error    { var e *E; return e }

type ByLen []string

func (b ByLen) Len() int           { return len(b) }
func (b ByLen) Less(i, j int) bool { return len(b[i]) < len(b[j]) }
func (b ByLen) Swap(i, j int)      { b[i], b[j] = b[j], b[i] }

type Upper struct {
	w io.Writer
	n int
}

func (u *Upper) Write(p []byte) (int, error) {
	u.n++
	return u.w.Write([]byte(strings.ToUpper(string(p))))
}
func main() {
	n, f, big, r := -300, -2.7, int64(1)<<60+1<<36+1, 'é'
	fmt.Println(uint8(n), int8(n), uint32(n), uint64(n), int(f), float32(f), float64(float32(f)), float32(big), Celsius(n), string(r), string(rune(n)), uintptr(r))
	s := "héllo"
	b := []byte(s)
	b[0] = 'H'
	fmt.Println(s, string(b), []rune(s), string([]rune(s)[1:3]), Bytes(s), string(Bytes(s)), B(A{1}), *(*B)(&A{2}), Wait(time.Second), time.Duration(Wait(5)))
	xs := []int{1, 2, 3}
	arr, ptr := [2]int(xs), (*[2]int)(xs)
	ptr[0] = 9
	fmt.Println(arr, xs, complex128(complex64(complex(f, 1))), uint64(math.Abs(f)))
	try(func() { _ = [4]int(xs) })
	var x, y any = Celsius(1), 1.0
	fmt.Println(x == y, x == Celsius(1), Celsius(2) != x, y == 1.0, y == 1, typedNil() == nil, any(A{1}) == any(B{1}), any(typedNil()) == any((*E)(nil)))
	m := map[any]string{Celsius(1): "c", 1.0: "f", A{1}: "a", B{1}: "b", nil: "nil"}
	fmt.Println(m[x], m[y], m[A{1}], m[B{1}], m[nil], len(m))
	words := ByLen{"ccc", "a", "bb"}
	sort.Sort(sort.Reverse(words))
	var sb strings.Builder
	u := &Upper{w: &sb}
	fmt.Fprintf(u, "%v", words)
	io.WriteString(u, "x")
	io.Copy(u, strings.NewReader("y"))
	fmt.Println(sb.String(), u.n)
	c := make(chan int, 1)
	var in chan<- int = c
	var out <-chan int = c
	in <- 1
	fmt.Println(<-out, in == c, c == out)
	v := A{1}
	var held any = v
	v.X = 2
	fmt.Println(held)
}
