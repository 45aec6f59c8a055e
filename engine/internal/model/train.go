package model

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/medium"
)

// A Train is the packets of one event. Packet p occupies [Start[p], End[p]) from the event's start.
type Train struct {
	Start, End []int64
	Outline
}

// An Outline describes a train of one or two packets in three numbers, and gives the Length of any.
type Outline struct {
	FirstEnd, SecondStart, Length int64
}

// NewTrain lays out packets with the given air times, ifs apart.
func NewTrain(airTimes []int64, ifs int64) *Train {
	t := &Train{}
	at := int64(0)
	for _, air := range airTimes {
		t.Start, t.End = append(t.Start, at), append(t.End, at+air)
		at += air + ifs
	}
	// A second packet that starts at the end of time overlaps nothing.
	t.Outline = Outline{FirstEnd: t.End[0], SecondStart: math.MaxInt64 / 2, Length: at - ifs}
	if len(airTimes) > 1 {
		t.SecondStart = t.Start[1]
	}
	return t
}

// Packets returns how many there are.
func (t *Train) Packets() int { return len(t.Start) }

// Words returns how many uint64 a mask of the packets takes.
func (t *Train) Words() int { return (len(t.Start) + 63) / 64 }

// Hits returns a mask of the packets 64·word and up that are destroyed by an
// event of the other train that starts delta later.
func (t *Train) Hits(other *Train, delta int64, harm medium.Harm, word int) uint64 {
	if len(t.Start) <= 2 && len(other.Start) <= 2 {
		return (t.Overlaps(&other.Outline, delta) & harm).Packets()
	}
	var mask uint64
	first := 0 // the other's first packet that has not ended when packet p starts
	for p := word * 64; p < min(len(t.Start), word*64+64); p++ {
		for first < len(other.End) && other.End[first]+delta <= t.Start[p] {
			first++
		}
		// Two packets in a row come from both senders, so a third adds nothing.
		for q := first; q < min(first+2, len(other.Start)) && other.Start[q]+delta < t.End[p]; q++ {
			mask |= uint64(harm>>(p&1<<1|q&1)&1) << (p & 63)
		}
	}
	return mask
}

// Overlaps returns which packets of two short trains overlap, when the other starts delta later.
func (t *Outline) Overlaps(o *Outline, delta int64) medium.Harm {
	firstEnd, secondStart, end := o.FirstEnd+delta, o.SecondStart+delta, o.Length+delta
	// Two spans overlap when each starts before the other ends: when both differences are negative.
	return medium.Harm(uint64((delta-t.FirstEnd)&-firstEnd)>>63 |
		uint64((secondStart-t.FirstEnd)&-end)>>63<<1 |
		uint64((delta-t.Length)&(t.SecondStart-firstEnd))>>63<<2 |
		uint64((secondStart-t.Length)&(t.SecondStart-end))>>63<<3)
}

// EndingAfter returns the first packet that ends after time at, or their number when none does.
func (t *Train) EndingAfter(at int64) int {
	p, _ := slices.BinarySearch(t.End, at+1)
	return p
}
