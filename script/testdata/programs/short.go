// Every function here but main is short or recursive, and so runs without yaegi.
package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

type tree struct {
	left, right *tree
	key         string
	counts      [2]int8
}

func (t *tree) add(key string) *tree {
	switch {
	case t == nil:
		return &tree{key: key}
	case key < t.key:
		t.left = t.left.add(key)
	case key > t.key:
		t.right = t.right.add(key)
	default:
		t.counts[len(key)%2] += 100
	}
	return t
}

func (t *tree) walk(visit func(tree)) {
	if t != nil {
		t.left.walk(visit)
		visit(*t)
		t.right.walk(visit)
	}
}

func even(n uint8) bool { return n == 0 || odd(n-1) }

func odd(n uint8) bool { return n != 0 && even(n-1) }

func queens(n int, placed []int) (ways int) {
	if len(placed) == n {
		return 1
	}
next:
	for column := range n {
		var clash bool
		for row, other := range placed {
			if clash = clash || other == column || max(other-column, column-other) == len(placed)-row; clash {
				continue next
			}
		}
		ways += queens(n, append(placed, column))
	}
	return ways
}

func cells(n int) (all []*int) {
	for i := 0; i < n; i++ {
		all = append(all, &i)
	}
	if n > 0 {
		all = append(all, cells(n-1)...)
	}
	return all
}

type integer interface {
	~int8 | ~uint8 | ~int16 | ~uint32 | ~int64 | ~uint64
}

func integers[T integer](a, b T) []any {
	return []any{a + b, a - b, a * b, a / b, a % b, a & b, a | b, a ^ b, a &^ b, -a, ^a, a << 3, a >> 70, a < b, a >= b, float64(a), float32(a), uint16(a), int64(a)}
}

func reals[T float32 | float64](a, b T) []any {
	return []any{a + b, a - b, a * b, a / b, -a, a == b, a != b, a < b, a <= b, a > b, a >= b, math.Signbit(float64(a)), math.Sqrt(float64(b))}
}

func truncate(x float64) (int8, uint32, time.Duration) { return int8(x), uint32(x), time.Duration(x) }

func letters(s string, at int) (byte, string, int) { return s[at], s + "!", len(s) }

func swap(a, b [2]string) ([2]string, [2]string) { a[0], b[0] = b[0], a[0]; return a, b }

func total(first int, more ...int) int {
	if len(more) == 0 {
		return first + cap(more)
	}
	return first + total(more[0], more[1:]...)
}

func counter(n int) func() int { return func() int { n++; return n } }

func memo(n int, known map[int]int) int {
	if _, ok := known[n]; !ok && n > 1 {
		known[n] = memo(n-1, known) + memo(n-2, known)
	}
	return max(known[n], min(n, 1))
}

func same(a, b *tree, x, y bool) [3]bool { return [3]bool{a == b, x != y, x == true} }

func ping(n int) (sum int) {
	for i := range n {
		sum += 1 + pong(i)
	}
	return sum
}

func pong(n int) (sum int) {
	for i := range n {
		sum += cmp.Or(ping(i), 0, n)
	}
	return sum
}

func pick(s []int, p *tree, i int) int { return s[i]/i + len(p.key) }

func main() {
	var root *tree
	for _, key := range strings.Fields("m c x c a m m") {
		root = root.add(key)
	}
	root.walk(func(t tree) { fmt.Print(t.key, t.counts) })
	fmt.Println(even(201), queens(6, nil), total(1, 2, 3), memo(80, map[int]int{}))
	fmt.Println(same(root, root, true, false), same(root, root.left, false, false), ping(7))
	for _, p := range cells(3) {
		fmt.Print(*p)
	}
	fmt.Println(integers[int8](-128, -1), integers[uint8](200, 77), integers[int16](-30000, 7), integers[uint32](1<<31+5, 9))
	fmt.Println(integers[time.Duration](-1<<62, 3), integers[uint64](1<<63+1025, 6))
	fmt.Println(reals(math.Copysign(0, -1), 0), reals[float32](0.1, 0.7), reals(math.NaN(), 2))
	fmt.Println(truncate(100.9))
	fmt.Println(letters("héllo", 2))
	fmt.Println(swap([2]string{"a", "b"}, [2]string{"c", "d"}))
	one, other := counter(1), counter(10)
	fmt.Println(one(), one(), other())
	for i := -1; i < 3; i++ {
		func() {
			defer func() { fmt.Println(recover()) }()
			pick([]int{1, 2}, nil, i)
		}()
	}

	type row struct {
		name string
		loss float64
		gap  time.Duration
	}
	var rows []row
	var gaps []time.Duration
	for i := range 200 {
		rows, gaps = append(rows, row{fmt.Sprint(i % 7), float64(i * 79 % 11), time.Duration(i * 31 % 17)}), append(gaps, time.Duration(i*31%17-8))
	}
	rows[9].loss = math.NaN()
	sign := -1
	for _, compare := range []func(a, b row) int{
		func(a, b row) int { return cmp.Compare(a.loss, b.loss) },
		func(a, b row) int { return sign * int(a.gap-b.gap) },
		func(a, b row) int { return cmp.Or(strings.Compare(a.name, b.name), cmp.Compare(b.gap, a.gap)) },
		func(a, b row) int { defer func() {}(); return cmp.Compare(a.gap, b.gap) },
	} {
		stable := slices.Clone(rows)
		slices.SortFunc(rows, compare)
		slices.SortStableFunc(stable, compare)
		fmt.Println(rows[:9], stable[:9])
	}
	slices.Sort(gaps)
	fmt.Println(gaps[10:14], slices.Min(gaps), slices.Max([]float32{1, 7}), cmp.Less(math.NaN(), 0))
}
