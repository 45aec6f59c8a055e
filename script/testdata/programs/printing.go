package main

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
	"time"
)

type Color int

func (c Color) String() string { return [...]string{"red", "green"}[c] }

type Name string
type Temp float64
type Raw []byte
type Ptr struct{ n int }

func (p *Ptr) String() string { return fmt.Sprint("ptr", p.n) }

type Both struct{}

func (Both) String() string   { return "string" }
func (Both) Error() string    { return "error" }
func (Both) GoString() string { return "gostring" }

type Custom int

func (c Custom) Format(s fmt.State, verb rune) {
	w, _ := s.Width()
	fmt.Fprintf(s, "<%c %d %d>", verb, w, int(c))
}

type Inner struct {
	A int
	b string
}
type All struct {
	Inner
	C, c  Color
	D, d  time.Duration
	P     *Inner
	M     map[Color][]Name
	E, e  error
	I, i  any
	R     Raw
	F     func()
	S     fmt.Stringer
	u     uint8
	items []any
}
type Wrap struct{ Color }

func main() {
	a := All{Inner: Inner{1, "b"}, C: 1, c: 1, D: time.Second, d: time.Second, M: map[Color][]Name{1: {"x"}, 0: nil}, I: Color(0), i: Color(0), R: Raw("hi"), u: 7, items: []any{Color(1), Inner{}, 2}}
	fmt.Printf("%v\n%+v\n%#v\n%v\n", a, a, a, &a)
	fmt.Printf("%d %s %q %x %5v|%-7s|%03d %T %v\n", Color(1), Color(1), Color(1), Color(1), Color(0), Color(0), Color(1), Color(1), Color(5))
	fmt.Printf("%6.2f %v %g %s %d %q %8.3v %+d\n", Temp(1.234), Temp(1e21), Temp(2), Temp(1), Name("n"), Name("n"), []Temp{1.23456}, Inner{1, "s"})
	fmt.Printf("%s %x %v %q % X %d\n", Raw("ab"), Raw("ab"), Raw("ab"), Raw("ab"), Raw("ab"), []Color{0, 1})
	fmt.Println(Ptr{1}, &Ptr{1}, []*Ptr{{2}, nil}, []Ptr{{3}}, (*Ptr)(nil), (*Inner)(nil), &Inner{}, &[]Color{1}, Wrap{1}, Both{}, []Both{{}})
	fmt.Printf("%#v %s %4z %v %#v %#v %#v\n", Both{}, Both{}, Custom(1), []Custom{2}, &Inner{}, Name("n"), []Color(nil))
	fmt.Print(Name("a"), Name("b"), Color(0), Color(1), 1, Name("c"), "\n")
	fmt.Printf("%[2]T %[1]T %[1]v %% %*d %10T|%T %T %T\n", Color(0), 3, 4, &a, a.M, func(Color, ...Name) (int, error) { return 0, nil }, make(<-chan [2]Temp))
	fmt.Printf("%T %T %T %v\n", struct {
		a int
		Inner
	}{}, []fmt.Stringer{}, []interface{ M(int) }{}, strings.HasPrefix(fmt.Sprintf("%p", &a), "0x"))
	fmt.Println(map[Inner]bool{{2, "a"}: true, {1, "z"}: false}, map[Name]any{"b": Temp(1), "a": []any{Color(1)}}, []any{Both{}, nil}, []error{Both{}, errors.New("e")})
	fmt.Println(fmt.Errorf("a: %w, %v, %T", Both{}, Color(1), Both{}), fmt.Sprint(Color(1))+fmt.Sprintln(Name("n"), 1))
	var c Color
	var n Name
	fmt.Sscan("1 word", &c, &n)
	fmt.Println(c, n)
	w := tabwriter.NewWriter(os.Stdout, 0, 8, 2, ' ', 0)
	fmt.Fprintln(w, "a\tb")
	fmt.Fprintf(w, "%v\t%v\n", c, n)
	w.Flush()
	os.Stdout.WriteString("direct\n")
}
