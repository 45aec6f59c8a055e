package capture

import (
	"cmp"
	"slices"
	"time"
)

// A tally adds up a weight for each of a few values. When it is full, the lightest makes room.
type tally[V comparable] []weighted[V]

type weighted[V comparable] struct {
	value  V
	weight int64
}

const mostTallied = 32

func byWeight[V comparable](a, b weighted[V]) int { return cmp.Compare(a.weight, b.weight) }

func (t *tally[V]) add(value V, weight int64) {
	for i := range *t {
		if (*t)[i].value == value {
			(*t)[i].weight += weight
			return
		}
	}
	if len(*t) == mostTallied {
		lightest := slices.Index(*t, slices.MinFunc(*t, byWeight))
		*t = slices.Delete(*t, lightest, lightest+1)
	}
	*t = append(*t, weighted[V]{value, weight})
}

// top returns the heaviest value, or the zero value if there is none.
func (t tally[V]) top() (value V, weight int64) {
	if len(t) == 0 {
		return value, 0
	}
	top := slices.MaxFunc(t, byWeight)
	return top.value, top.weight
}

// ranked returns the values, the heaviest first.
func (t tally[V]) ranked() []V {
	values := make([]V, len(t))
	for i, w := range slices.SortedStableFunc(slices.Values(t), func(a, b weighted[V]) int { return byWeight(b, a) }) {
		values[i] = w.value
	}
	return values
}

// held tallies for how many nanoseconds a setting had each value.
type held[V comparable] struct {
	tally[V]
	value V
	isSet bool
	since time.Duration
}

// set reports whether the value is a change.
func (h *held[V]) set(value V, at time.Duration) bool {
	if h.isSet && value == h.value {
		return false
	}
	h.end(at)
	h.value, h.isSet, h.since = value, true, at
	return true
}

func (h *held[V]) end(at time.Duration) {
	if h.isSet {
		h.add(h.value, int64(max(0, at-h.since)))
	}
	h.isSet = false
}
