//nolint:revive // each function is documented by the one that it stands in for
package generic

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

func SlicesIndex[S ~[]E, E comparable](s S, v E) int {
	for i, e := range s {
		if e == v {
			return i
		}
	}
	return -1
}

func SlicesIndexFunc[S ~[]E, E any](s S, f func(E) bool) int {
	for i, e := range s {
		if f(e) {
			return i
		}
	}
	return -1
}

func SlicesContains[S ~[]E, E comparable](s S, v E) bool { return SlicesIndex(s, v) >= 0 }

func SlicesContainsFunc[S ~[]E, E any](s S, f func(E) bool) bool { return SlicesIndexFunc(s, f) >= 0 }

func SlicesEqual[S ~[]E, E comparable](a, b S) bool {
	return SlicesEqualFunc(a, b, func(x, y E) bool { return x == y })
}

func SlicesEqualFunc[A ~[]X, B ~[]Y, X, Y any](a A, b B, equal func(X, Y) bool) bool {
	same := len(a) == len(b)
	for i := 0; same && i < len(a); i++ {
		same = equal(a[i], b[i])
	}
	return same
}

func SlicesCompare[S ~[]E, E cmp.Ordered](a, b S) int { return SlicesCompareFunc(a, b, cmp.Compare[E]) }

func SlicesCompareFunc[A ~[]X, B ~[]Y, X, Y any](a A, b B, compare func(X, Y) int) int {
	for i := range min(len(a), len(b)) {
		if c := compare(a[i], b[i]); c != 0 {
			return c
		}
	}
	return cmp.Compare(len(a), len(b))
}

func SlicesMinFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return fold(s, "slices.MinFunc", func(best, e E) E {
		if compare(e, best) < 0 {
			return e
		}
		return best
	})
}

func SlicesMaxFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return fold(s, "slices.MaxFunc", func(best, e E) E {
		if compare(e, best) > 0 {
			return e
		}
		return best
	})
}

func fold[S ~[]E, E any](s S, name string, pick func(best, e E) E) E {
	if len(s) == 0 {
		panic(name + ": empty list")
	}
	best := s[0]
	for _, e := range s[1:] {
		best = pick(best, e)
	}
	return best
}

func SlicesIsSorted[S ~[]E, E cmp.Ordered](s S) bool { return SlicesIsSortedFunc(s, cmp.Compare[E]) }

func SlicesIsSortedFunc[S ~[]E, E any](s S, compare func(a, b E) int) bool {
	return sort.SliceIsSorted(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesBinarySearch[S ~[]E, E cmp.Ordered](s S, target E) (int, bool) {
	return SlicesBinarySearchFunc(s, target, cmp.Compare[E])
}

func SlicesBinarySearchFunc[S ~[]E, E, T any](s S, target T, compare func(E, T) int) (int, bool) {
	at := sort.Search(len(s), func(i int) bool { return compare(s[i], target) >= 0 })
	return at, at < len(s) && compare(s[at], target) == 0
}

func SlicesReverse[S ~[]E, E any](s S) {
	for i := range len(s) / 2 {
		j := len(s) - 1 - i
		s[i], s[j] = s[j], s[i]
	}
}

func SlicesClone[S ~[]E, E any](s S) S {
	if s == nil {
		return nil
	}
	return append(S{}, s...)
}

func SlicesClip[S ~[]E, E any](s S) S { return s[:len(s):len(s)] }

func SlicesGrow[S ~[]E, E any](s S, n int) S {
	if n < 0 {
		panic("cannot be negative")
	}
	if short := len(s) + n - cap(s); short > 0 {
		return append(s[:cap(s)], make(S, short)...)[:len(s)]
	}
	return s
}

func SlicesConcat[S ~[]E, E any](parts ...S) S {
	total := 0
	for _, part := range parts {
		total += len(part)
	}
	all := SlicesGrow(S(nil), total)
	for _, part := range parts {
		all = append(all, part...)
	}
	return all
}

func SlicesRepeat[S ~[]E, E any](s S, count int) S {
	if count < 0 {
		panic("cannot be negative")
	}
	all := make(S, 0, len(s)*count)
	for range count {
		all = append(all, s...)
	}
	return all
}

func SlicesInsert[S ~[]E, E any](s S, i int, values ...E) S {
	_ = s[i:]
	return SlicesReplace(s, i, i, values...)
}

func SlicesDelete[S ~[]E, E any](s S, i, j int) S {
	_ = s[i:j:len(s)]
	return SlicesReplace(s, i, j)
}

func SlicesReplace[S ~[]E, E any](s S, i, j int, values ...E) S {
	_ = s[i:j]
	out := append(s[:i], append(SlicesClone(values), s[j:]...)...) //nolint:gocritic // in place if it fits
	if len(out) < len(s) {
		clear(s[len(out):])
	}
	return out
}

func SlicesDeleteFunc[S ~[]E, E any](s S, drop func(E) bool) S {
	kept := 0
	for _, e := range s {
		if !drop(e) {
			s[kept] = e
			kept++
		}
	}
	clear(s[kept:])
	return s[:kept]
}

func SlicesCompact[S ~[]E, E comparable](s S) S {
	return SlicesCompactFunc(s, func(a, b E) bool { return a == b })
}

func SlicesCompactFunc[S ~[]E, E any](s S, equal func(a, b E) bool) S {
	var before E
	started := false
	return SlicesDeleteFunc(s, func(e E) bool {
		repeats := started && equal(e, before)
		before, started = e, true
		return repeats
	})
}

func SlicesAll[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); {
			i++
		}
	}
}

func SlicesBackward[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, s[i]); {
			i--
		}
	}
}

func SlicesValues[S ~[]E, E any](s S) iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := 0; i < len(s) && yield(s[i]); {
			i++
		}
	}
}

func SlicesChunk[S ~[]E, E any](s S, n int) iter.Seq[S] {
	if n < 1 {
		panic("cannot be less than 1")
	}
	return func(yield func(S) bool) {
		for i := 0; i < len(s) && yield(SlicesClip(s[i:min(i+n, len(s))])); {
			i += n
		}
	}
}

func SlicesAppendSeq[S ~[]E, E any](s S, seq iter.Seq[E]) S {
	for e := range seq {
		s = append(s, e)
	}
	return s
}

func SlicesCollect[E any](seq iter.Seq[E]) []E { return SlicesAppendSeq([]E(nil), seq) }

func SlicesSorted[E cmp.Ordered](seq iter.Seq[E]) []E {
	s := SlicesCollect(seq)
	slices.Sort(s)
	return s
}

func SlicesSortedFunc[E any](seq iter.Seq[E], compare func(a, b E) int) []E {
	s := SlicesCollect(seq)
	slices.SortFunc(s, compare)
	return s
}

func SlicesSortedStableFunc[E any](seq iter.Seq[E], compare func(a, b E) int) []E {
	s := SlicesCollect(seq)
	slices.SortStableFunc(s, compare)
	return s
}
