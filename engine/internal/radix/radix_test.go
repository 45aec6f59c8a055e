package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortEqualsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var s Sorter
	for range 500 {
		// The times may fill only a small part of their range.
		from, used := random.Int64N(1000)-500, random.Int64N(1<<random.IntN(60))
		to := from + used + random.Int64N(1<<random.IntN(60))
		times, want := make([]int64, random.IntN(1<<random.IntN(13))), []int32{}
		for i := range times {
			times[i], want = to-random.Int64N(used+1), append(want, int32(i))
		}
		slices.SortStableFunc(want, func(a, b int32) int { return cmp.Compare(times[a], times[b]) })
		if s.Sort(times, from, to); !slices.Equal(s.Order, want) || !slices.Equal(s.Times, slices.Sorted(slices.Values(times))) {
			t.Fatalf("%d times in %d..%d are out of order", len(times), from, to)
		}
	}
}
