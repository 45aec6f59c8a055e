// Package groups finds the networks that cannot affect each other, so that they can be computed apart.
//
// Two networks are in one group when they share a radio, when one listens for the other, or when one's packets can
// destroy the other's. In doubt they are.
package groups

import (
	"cmp"
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
)

// Of returns the networks of each group, ascending. It examines at most that many pairs of places.
func Of(w *model.World, mostPairs int64) [][]int {
	sets := make(forest, len(w.Networks))
	for i := range sets {
		sets[i] = i
	}
	firstUser, listener := make([]int, w.Devices), 0 // both count from 1
	for i := range w.Networks {
		n := &w.Networks[i]
		for _, id := range n.Radio {
			if device := int(id) - 2*len(w.Networks); device >= 0 {
				firstUser[device] = cmp.Or(firstUser[device], i+1)
				sets.join(firstUser[device]-1, i)
			}
		}
		if _, ok := advertising(n); ok {
			listener = cmp.Or(listener, i+1)
			sets.join(listener-1, i)
		}
	}
	if s := spectrumOf(w); !joinByPlaces(w, s, sets, mostPairs) {
		s.join(sets)
	}
	var all [][]int
	place := make([]int, len(sets))
	for i := range sets {
		root := sets.root(i)
		if root == i {
			place[i], all = len(all), append(all, nil)
		}
		all[place[root]] = append(all[place[root]], i)
	}
	return all
}

// A forest holds disjoint sets. The root of each is its least member.
type forest []int

func (f forest) root(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

func (f forest) join(i, j int) {
	i, j = f.root(i), f.root(j)
	f[max(i, j)] = min(i, j)
}

// advertising reports whether a network is an advertiser or a scanner, and whether it may bring either to the data channels.
func advertising(n *model.Network) (extended, ok bool) {
	if n.Spec == nil {
		return false, false
	}
	if a, ok := n.Spec.Details.(*model.Advertising); ok {
		return a.Extended, true
	}
	_, ok = n.Spec.Details.(*model.Scanning)
	return false, ok
}

// A footprint is the set of channels on which a network sends or listens.
type footprint struct {
	band     medium.Band
	channels [4]uint64
}

func footprintOf(n *model.Network) footprint {
	f, used := footprint{band: n.Hopping.Map.Band}, n.Hopping.Map.Used
	if extended, ok := advertising(n); ok {
		if used = medium.AdvertisingChannels[:]; extended {
			f.channels[0] = 1<<ble.Channels - 1
		}
	}
	for _, channel := range used {
		f.channels[channel/64] |= 1 << (channel % 64)
	}
	return f
}

func (f footprint) sources() (all []medium.Source) {
	for channel := range 256 {
		if f.channels[channel/64]>>(channel%64)&1 != 0 {
			all = append(all, medium.Source{Band: f.band, Channel: uint8(channel)})
		}
	}
	return all
}

func (f footprint) meets(other footprint) bool {
	if f.band|other.band == medium.Narrow {
		a, b := &f.channels, &other.channels
		return a[0]&b[0]|a[1]&b[1]|a[2]&b[2]|a[3]&b[3] != 0
	}
	theirs := other.sources()
	return slices.ContainsFunc(f.sources(), func(a medium.Source) bool {
		return slices.ContainsFunc(theirs, func(b medium.Source) bool { return a.Covers(b) || b.Covers(a) })
	})
}

// A spectrum says which networks meet in frequency.
type spectrum struct {
	kinds []int    // by network: the number of its footprint
	meet  [][]bool // by two such numbers
}

const mostFootprints = 64

func spectrumOf(w *model.World) spectrum {
	s := spectrum{kinds: make([]int, len(w.Networks))}
	var all []footprint
	for i := range w.Networks {
		n := &w.Networks[i]
		if i > 0 && n.Hopping.Map == w.Networks[i-1].Hopping.Map && n.Spec == w.Networks[i-1].Spec {
			s.kinds[i] = s.kinds[i-1]
			continue
		}
		f := footprintOf(n)
		if s.kinds[i] = slices.Index(all, f); s.kinds[i] < 0 {
			s.kinds[i], all = len(all), append(all, f)
		}
		// With places, a strong signal can reach other frequencies.
		if len(all) > mostFootprints || w.Air != nil && (w.Air.Adjacent || f.band != medium.Narrow) {
			return spectrum{make([]int, len(w.Networks)), [][]bool{{true}}}
		}
	}
	for _, f := range all {
		row := make([]bool, len(all))
		for j, other := range all {
			row[j] = f == other || f.meets(other)
		}
		s.meet = append(s.meet, row)
	}
	return s
}

func (s spectrum) join(sets forest) {
	first := make([]int, len(s.meet))
	for i, kind := range slices.Backward(s.kinds) {
		first[kind] = i
	}
	for i, kind := range s.kinds {
		sets.join(first[kind], i)
	}
	for a, row := range s.meet {
		for b, meets := range row {
			if meets {
				sets.join(first[a], first[b])
			}
		}
	}
}

// joinByPlaces joins the links that are near enough to harm each other. It reports false where places do not settle that.
func joinByPlaces(w *model.World, s spectrum, sets forest, mostPairs int64) bool {
	air := w.Air
	if air == nil || air.Summed || air.Moving {
		return false
	}
	var reach, loud float64
	order := make([]int, len(w.Networks))
	for i := range order {
		n := &w.Networks[i]
		if n.Hopping.Map.Band != medium.Narrow || n.Spec != nil && n.Spec.Kind != model.KindTrain && n.Spec.Kind != model.KindConnection {
			return false
		}
		order[i], reach, loud = i, max(reach, air.Stations[i].Reach), max(loud, air.Stations[i].Loud)
	}
	left := func(i int) float64 { return min(air.Stations[i].At[0].X, air.Stations[i].At[1].X) }
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(left(i), left(j)) })
	for at, i := range order {
		farthest := max(air.Stations[i].At[0].X, air.Stations[i].At[1].X) + 1.01*math.Sqrt(reach*loud)
		for _, j := range order[at+1:] {
			if left(j) > farthest {
				break
			}
			if mostPairs--; mostPairs < 0 {
				return false
			}
			// Harm is greatest on the same channel.
			if s.meet[s.kinds[i]][s.kinds[j]] && sets.root(i) != sets.root(j) {
				if toI, toJ := air.Mutual(i, j, 0, 0); toI|toJ != 0 {
					sets.join(i, j)
				}
			}
		}
	}
	return true
}
