package phase

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

func TestStrandsHoldEveryOverlapOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	network := func() *model.Network {
		interval := 20 + random.Int64N(300)
		return &model.Network{Interval: interval, Offset: random.Int64N(interval), Train: model.NewTrain([]int64{1 + random.Int64N(20)}, 0)}
	}
	for range 3000 {
		ours, theirs, end := network(), network(), 1+random.Int64N(3000)
		c := Start(ours, theirs, 0)
		stride, length := c.Stride(end)
		if c.K >= end || length == 0 {
			continue
		}
		var got, want []Move
		plain := c
		for ; plain.K < end; plain.Next() {
			want = append(want, plain.Move)
		}
		c.Strands(ours, theirs, stride, end, func(overlap Move, n int64) {
			for range n {
				got = append(got, overlap)
				overlap.add(stride, 1)
			}
		})
		if slices.SortFunc(got, func(a, b Move) int { return cmp.Compare(a.K, b.K) }); !slices.Equal(got, want) || c.Move != plain.Move {
			t.Fatalf("%+v and %+v: got %v and then %v, want %v and then %v", ours, theirs, got, c.Move, want, plain.Move)
		}
	}
}
