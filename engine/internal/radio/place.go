package radio

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
)

// A Placement is one link as its central sees it when it sets up another.
type Placement struct {
	Anchor, Interval int64
	Length           int64 // of its reservation
	Spacing          int64 // from its anchor to that of a link that is put after it
	Random           random.Stream
}

// PlaceAfter puts a central's last link after the one before it.
func PlaceAfter(links []Placement) int64 {
	before := links[len(links)-2]
	return before.Anchor + before.Spacing
}

// upcoming returns the links with their first anchors from an instant on, in order of time.
func upcoming(links []Placement, instant int64) []Placement {
	next := slices.Clone(links)
	for i := range next {
		next[i].Anchor = instant + arith.Mod(next[i].Anchor-instant, next[i].Interval)
	}
	slices.SortStableFunc(next, func(a, b Placement) int { return cmp.Compare(a.Anchor, b.Anchor) })
	return next
}
