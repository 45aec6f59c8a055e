package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type A int
type B int

func (B) String() string { return "B!" }

type P struct{ X int }

func (*P) Close() error { return nil }

type Sizer interface{ Len() int }
type Odd struct{}

func (Odd) Len() A        { return 0 }
func (Odd) Error() string { return "odd" }
func kind(v any) string {
	switch x := v.(type) {
	case nil:
		return "nil"
	default:
		return fmt.Sprintf("other %T", x)
	case A:
		return fmt.Sprint("A", x+1)
	case int, float64:
		return fmt.Sprint("number ", x)
	case []A:
		return fmt.Sprint("As", len(x))
	case P:
		return fmt.Sprint("P", x.X)
	case Sizer:
		return fmt.Sprint("sizer", x.Len())
	case fmt.Stringer:
		return x.String()
	case io.Closer:
		return fmt.Sprint("closer", x.Close() == nil)
	case error:
		return "error " + x.Error()
	case func() A:
		return fmt.Sprint(x())
	case map[string]any:
		return fmt.Sprint(x["k"])
	}
}
func main() {
	for _, v := range []any{nil, A(1), B(1), 1, 1.5, []A{1}, []int{1}, []B{}, P{2}, &P{}, struct{ X int }{}, strings.NewReader("ab"), time.Second,
		Odd{}, errors.New("e"), func() A { return 3 }, func() int { return 3 }, map[string]any{"k": B(0)}, "s", []Sizer{}, []any{}} {
		fmt.Println(kind(v))
	}
	var v any = A(1)
	n, ok := v.(int)
	a, isA := v.(A)
	_, isS := v.(fmt.Stringer)
	fmt.Println(n, ok, a, isA, isS)
	a, ok = any(B(2)).(A)
	fmt.Println(a, ok)
	var w io.Writer = os.Stdout
	file, isFile := w.(*os.File)
	fmt.Printf("%v %v %v\n", file == os.Stdout, isFile, w == os.Stdout)
	try(func() { _ = v.(B) })
	try(func() { _ = v.(Sizer) })
	try(func() { _ = any(nil).(string) })
	try(func() { var e error = Odd{}; _ = e.(*os.PathError) })
	func() { defer func() { s, ok := recover().(string); fmt.Println(s, ok) }(); panic("text") }()
	func() { defer func() { e, ok := recover().(error); fmt.Println(e, ok) }(); _ = 1 / n }()
	for i := range 3 {
		switch v.(type) {
		case A:
			if i == 1 {
				break
			}
			if i == 2 {
				continue
			}
			fmt.Print("a")
		}
		fmt.Println(i)
	}
}
