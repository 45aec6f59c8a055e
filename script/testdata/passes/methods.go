package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

func try(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

type T struct{ n int }

func (t T) Get() int       { return t.n }
func (t *T) Inc(by ...int) { t.n += 1 + len(by) }
func (t *T) Safe() bool    { return t == nil }

type Shape interface {
	Area() float64
	name() string
}
type Sq struct{ s float64 }

func (q Sq) Area() float64 { return q.s * q.s }
func (Sq) name() string    { return "sq" }

type Named struct {
	Shape
	label string
}

func (n Named) name() string { return n.label + n.Shape.name() }

type Mid struct{ *T }
type Top struct {
	Mid
	sync.Mutex
	time.Duration
	n string
}
type Log struct {
	bytes.Buffer
	lines int
}
type List []int

func (l *List) Push(v int) *List { *l = append(*l, v); return l }

type Level int

func (l *Level) Up() { *l++ }
func main() {
	t := T{1}
	get, inc := t.Get, t.Inc
	inc()
	inc(1, 2)
	p := &t
	late := p.Get
	p.Inc()
	fmt.Println(get(), late(), t.Get(), T.Get(t), (*T).Get(p), (*T)(nil).Safe())
	(*T).Inc(p, 1)
	fmt.Println(t)
	shapes := []Shape{Sq{2}, &Sq{3}, Named{Sq{4}, "big"}, &Named{Named{Sq{5}, "a"}, "b"}}
	for _, s := range shapes {
		area := s.Area
		fmt.Println(s.name(), area(), Shape.Area(s))
	}
	top := Top{Mid: Mid{&T{5}}, Duration: time.Minute, n: "top"}
	top.Lock()
	top.Inc()
	top.Unlock()
	var i interface {
		Inc(...int)
		Get() int
		Seconds() float64
		sync.Locker
	} = &top
	i.Lock()
	i.Inc(1)
	i.Unlock()
	fmt.Println(top.n, top.T.n, top.Get(), i.Get(), i.Seconds(), &top)
	var l Log
	fmt.Fprint(&l, "abc")
	l.WriteString("d")
	var r io.Reader = &l
	data, _ := io.ReadAll(io.LimitReader(r, 2))
	fmt.Println(string(data), l.Len(), &l)
	var xs List
	xs.Push(1).Push(2)
	levels := []Level{1}
	levels[0].Up()
	ts := [1]T{}
	ts[0].Inc()
	m := map[int]*T{1: {}}
	m[1].Inc()
	var sb strings.Builder
	write := sb.WriteString
	write("w")
	d := time.Second
	secs := d.Seconds
	d *= 2
	fmt.Println(xs, levels, ts, *m[1], sb.String(), secs(), time.Duration.String(d), (&d).Minutes() > 0)
	try(func() { var s Shape; s.Area() })
	try(func() { var p *T; p.Get() })
	try(func() { var m Mid; m.Inc() })
	try(func() { var e error; _ = e.Error })
}
