package main

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
)

type T struct{ n int }

func (t T) Show()             { fmt.Println("t", t.n) }
func (t *T) Rescue()          { fmt.Println("method", recover()) }
func double() (n int)         { defer func() { n *= 2 }(); return 4 }
func unnamed() int            { n := 1; defer func() { n++ }(); return n }
func dirty() (n int, s []int) { n++; s = append(s, n); return }
func rescue(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("rescued %v", r)
	}
}
func named() (n int, err error) { defer rescue(&err); n = 3; panic("x") }
func helper() any               { return recover() }
func indirect()                 { fmt.Println("helper", helper()) }
func nested() {
	defer func() { fmt.Println("last", recover(), recover()) }()
	defer fmt.Println("still runs")
	defer indirect()
	defer func() { defer func() { fmt.Println("inner", recover()) }(); indirect() }()
	defer func() { func() { defer func() { fmt.Println("own", recover()) }(); panic("own") }() }()
	defer func() { panic(errors.New("second")) }()
	panic("first")
}
func again() { defer func() { panic(fmt.Sprint(recover(), "!")) }(); panic("p") }
func main() {
	fmt.Println(double(), unnamed(), recover())
	fmt.Println(dirty())
	fmt.Println(dirty())
	fmt.Println(named())
	nested()
	func() {
		t := T{1}
		f := func(s ...int) { fmt.Println("f", s) }
		defer t.Show()
		defer f(t.n, 2)
		defer fmt.Println(t, t.n)
		for i := range 3 {
			defer func() { fmt.Print(i) }()
			defer fmt.Print(-i)
		}
		t.n, f = 2, nil
	}()
	func() { defer new(T).Rescue(); again() }()
	func() {
		var r interface{ Rescue() } = &T{}
		defer r.Rescue()
		var f func()
		defer f()
		fmt.Println("before")
	}()
	func() { defer func() { _, ok := recover().(*runtime.PanicNilError); fmt.Println(ok) }(); panic(nil) }()
	func() {
		defer func() { e, ok := recover().(runtime.Error); fmt.Println(e, ok) }()
		_ = []int{}[double()]
	}()
	var wg sync.WaitGroup
	x := 1
	wg.Add(1)
	go func(n int) { defer wg.Done(); defer func() { fmt.Println("exit", n, recover()) }(); runtime.Goexit() }(x)
	x++
	wg.Wait()
}
