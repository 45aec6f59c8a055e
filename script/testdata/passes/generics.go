package main

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

type Number interface{ ~int | ~int64 | ~float64 }

func Sum[T Number](xs ...T) (t T) {
	for _, x := range xs {
		t += x
	}
	return
}
func Map[T, U any](s []T, f func(T) U) []U {
	var o []U
	for _, v := range s {
		o = append(o, f(v))
	}
	return o
}

type Pair[K comparable, V any] struct {
	Key K
	Val V
}

func (p Pair[K, V]) String() string { return fmt.Sprintf("%v=%v", p.Key, p.Val) }

type Tree[T cmp.Ordered] struct {
	l, r *Tree[T]
	v    T
}

func (t *Tree[T]) Add(v T) *Tree[T] {
	if t == nil {
		return &Tree[T]{v: v}
	}
	if v < t.v {
		t.l = t.l.Add(v)
	} else {
		t.r = t.r.Add(v)
	}
	return t
}
func (t *Tree[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		if t == nil {
			return
		}
		for v := range t.l.All() {
			if !yield(v) {
				return
			}
		}
		if !yield(t.v) {
			return
		}
		for v := range t.r.All() {
			if !yield(v) {
				return
			}
		}
	}
}

type Set[T comparable] map[T]struct{}

func (s Set[T]) Add(v T)                  { s[v] = struct{}{} }
func Names[T fmt.Stringer](xs []T) string { return strings.Join(Map(xs, T.String), ",") }

type Setter[T any] interface {
	*T
	Set(string)
}
type Word string

func (w *Word) Set(s string)               { *w = Word(s) }
func Parse[T any, P Setter[T]](s string) T { var v T; P(&v).Set(s); return v }
func Kind[T any](v T) string {
	type local struct{ v T }
	switch any(v).(type) {
	case int:
		return "int"
	case Word:
		return fmt.Sprint("word", local{v})
	}
	return fmt.Sprintf("%T", v)
}
func Zero[T any]() (z T) { return }

type Getter[T any] interface{ Get() T }
type Cell[T any] struct{ v T }

func (c Cell[T]) Get() T { return c.v }

type Ints = Cell[int]
type Failure struct{ code int }

func (f Failure) Error() string           { return "failure" }
func Length[S ~string | ~[]byte](s S) int { return len(s[1:]) + int(s[0]) }
func main() {
	fmt.Println(Sum(1, 2), Sum(1, 2.5), Sum(time.Second, time.Minute), Sum[int](), Map([]int{1, 2}, strconv.Itoa))
	ps := []Pair[string, int]{{"a", 1}, {"b", 2}}
	fmt.Printf("%v %T %s %#v\n", ps, ps, Names(ps), ps[0])
	var t *Tree[string]
	for _, w := range strings.Fields("m c x a e") {
		t = t.Add(w)
	}
	fmt.Println(slices.Collect(t.All()))
	s := Set[Pair[int, bool]]{}
	s.Add(Pair[int, bool]{2, true})
	s.Add(Pair[int, bool]{1, false})
	s.Add(Pair[int, bool]{2, true})
	fmt.Println(s, Parse[Word]("hi"), Kind(1), Kind(Word("w")), Kind(ps), Zero[*int](), Zero[error](), Zero[Pair[int, Word]]())
	var g Getter[int] = Ints{4}
	_, ok := any(g).(Getter[string])
	sum := Sum[float64]
	fmt.Println(g.Get(), ok, sum(1, 2), Length("ab"), Length([]byte{1, 2, 3}))
	xs := []int{5, 2, 2, 9, 1, 5}
	fmt.Println(slices.Max(xs), slices.Min(xs), slices.Index(xs, 9), slices.Contains(xs, 3), slices.Compact(slices.Clone(xs)), slices.IsSorted(xs))
	slices.Sort(xs)
	fmt.Println(slices.BinarySearch(xs, 5))
	fmt.Println(slices.Insert(slices.Clone(xs), 1, 7, 8), slices.Delete(slices.Clone(xs), 1, 3), slices.Replace(slices.Clone(xs), 0, 2, 4), slices.Repeat(xs[:2], 2), slices.Concat(xs, xs[:1]))
	fmt.Println(slices.Equal(xs, xs), slices.Compare(xs, xs[:2]), slices.Collect(slices.Chunk(xs, 4)), slices.DeleteFunc(xs, func(x int) bool { return x == 2 }), xs)
	var many []Pair[int, int]
	for i := range 60 {
		many = append(many, Pair[int, int]{i * 7 % 5, i})
	}
	stable := slices.Clone(many)
	byKey := func(a, b Pair[int, int]) int { return cmp.Compare(a.Key, b.Key) }
	slices.SortFunc(many, byKey)
	slices.SortStableFunc(stable, byKey)
	slices.Reverse(stable)
	fmt.Println(many, stable, slices.MaxFunc(many, byKey), slices.MinFunc(many, byKey))
	m := map[Word]float64{"b": 2, "a": 1}
	c := maps.Clone(m)
	maps.DeleteFunc(c, func(k Word, _ float64) bool { return k == "a" })
	fmt.Println(slices.Sorted(maps.Keys(m)), slices.Sorted(maps.Values(m)), c, maps.Equal(m, c), cmp.Or("", "x"), cmp.Less(1, 2))
	maps.Copy(c, m)
	for i, v := range slices.Backward([]Word{"p", "q"}) {
		fmt.Println(i, v, len(c))
	}
	fmt.Println(errors.AsType[Failure](fmt.Errorf("w: %w", Failure{3})))
	once := sync.OnceValue(func() int { fmt.Println("once"); return 4 })
	fmt.Println(once() + once())
	next, stop := iter.Pull(t.All())
	fmt.Println(next())
	fmt.Println(next())
	stop()
	fmt.Println(next())
}
