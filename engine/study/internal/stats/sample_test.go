package stats

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHistogramsDoNotDependOnHowValuesAreDivided(t *testing.T) {
	t.Parallel()
	g := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		const shift = 52 - 5
		var all []float64
		part, merged := Sample{shift: shift}, Sample{shift: shift}
		for range 1 + g.IntN(5) {
			for range []int{0, 3, fewValues, 3 * fewValues}[g.IntN(4)] {
				x := math.Pow(g.Float64(), 5) * float64(min(g.IntN(4), 1))
				if part.See(x, 0, new(string)); x > 0 {
					all = append(all, x)
				}
			}
			merged.Merge(new(part.Close()))
		}
		want := map[uint64]bin{}
		for _, x := range all {
			b := math.Float64bits(x)
			want[b>>shift] = bin{want[b>>shift].count + 1, max(want[b>>shift].top, b)}
		}
		if !slices.Equal(merged.bins, slices.SortedFunc(maps.Values(want), func(a, b bin) int { return cmp.Compare(a.top, b.top) })) || merged.values != nil {
			t.Errorf("the bins are %v, want %v", merged.bins, want)
		}
	}
}
