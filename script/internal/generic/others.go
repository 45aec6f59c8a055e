//nolint:revive // each function is documented by the one that it stands in for
package generic

import (
	"errors"
	"iter"
	"math/rand/v2"
	"sync"
)

func CmpOr[T comparable](values ...T) (zero T) {
	for _, v := range values {
		if v != zero {
			return v
		}
	}
	return zero
}

func MapsAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for k, v := range m {
			if !yield(k, v) {
				break
			}
		}
	}
}

func MapsKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { MapsAll(m)(func(k K, _ V) bool { return yield(k) }) }
}

func MapsValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { MapsAll(m)(func(_ K, v V) bool { return yield(v) }) }
}

func MapsInsert[M ~map[K]V, K comparable, V any](m M, seq iter.Seq2[K, V]) {
	for k, v := range seq {
		m[k] = v
	}
}

func MapsCollect[K comparable, V any](seq iter.Seq2[K, V]) map[K]V {
	m := map[K]V{}
	MapsInsert(m, seq)
	return m
}

func MapsCopy[A ~map[K]V, B ~map[K]V, K comparable, V any](to A, from B) {
	MapsInsert(to, MapsAll(from))
}

func MapsClone[M ~map[K]V, K comparable, V any](m M) M {
	if m == nil {
		return nil
	}
	return MapsCollect(MapsAll(m))
}

func MapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, drop func(K, V) bool) {
	for k, v := range m {
		if drop(k, v) {
			delete(m, k)
		}
	}
}

func MapsEqual[A, B ~map[K]V, K, V comparable](a A, b B) bool {
	return MapsEqualFunc(a, b, func(x, y V) bool { return x == y })
}

func MapsEqualFunc[A ~map[K]X, B ~map[K]Y, K comparable, X, Y any](a A, b B, equal func(X, Y) bool) bool {
	if len(a) != len(b) {
		return false
	}
	for k, x := range a {
		if y, ok := b[k]; !ok || !equal(x, y) {
			return false
		}
	}
	return true
}

func ErrorsAsType[E error](err error) (target E, ok bool) {
	ok = errors.As(err, &target)
	return target, ok
}

func RandN[N ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr](n N) N {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return N(rand.Uint64N(uint64(n)))
}

func SyncOnceValue[T any](f func() T) func() T {
	var value T
	once := sync.OnceFunc(func() { value = f() })
	return func() T {
		once()
		return value
	}
}

func SyncOnceValues[A, B any](f func() (A, B)) func() (A, B) {
	var a A
	var b B
	once := sync.OnceFunc(func() { a, b = f() })
	return func() (A, B) {
		once()
		return a, b
	}
}

func IterPull[V any](seq iter.Seq[V]) (func() (V, bool), func()) {
	next, stop := IterPull2(func(yield func(V, bool) bool) { seq(func(v V) bool { return yield(v, true) }) })
	return func() (V, bool) {
		v, _, ok := next()
		return v, ok
	}, stop
}

// IterPull2 runs the sequence on a goroutine that takes turns with its caller.
func IterPull2[K, V any](seq iter.Seq2[K, V]) (func() (K, V, bool), func()) {
	var key K
	var value V
	var failure any
	resume, yielded := make(chan bool), make(chan bool)
	go func() {
		defer close(yielded)
		defer func() { failure = recover() }()
		if <-resume {
			seq(func(k K, v V) bool {
				key, value = k, v
				yielded <- true
				return <-resume
			})
		}
	}()
	running := true
	step := func(more bool) bool {
		if running {
			resume <- more
			if running = <-yielded; failure != nil {
				panic(failure)
			}
		}
		return running
	}
	next := func() (k K, v V, ok bool) {
		if step(true) {
			return key, value, true
		}
		return k, v, false
	}
	return next, func() {
		for running {
			step(false)
		}
	}
}
