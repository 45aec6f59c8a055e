package radio

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/replay"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// Nordic's SoftDevice Controller is closed, so this follows the vendor's scheduling guide. It keeps a [diary], in which
// the higher priority wins, and then whoever asked first. A link's priority rises when it is about to time out.
// An event runs on while a further pair of the longest packets fits before the next entry.

// nordicOverhead is fitted to the vendor's measured throughputs. It is not a published figure.
const nordicOverhead = 650 * tick.Us

var nordicRules = Controller{
	Name: "nordic", Title: "Nordic's SoftDevice Controller", Overhead: nordicOverhead, Wakes: true,
	new: func(clock *timer.Queue) Radio {
		return &diary{clock: clock, diaryRules: diaryRules{
			ppm: 100, reservesScans: true,
			beats:  func(_ *replay.Watch, s, rival *Schedule) bool { return nordicPriority(s) < nordicPriority(rival) },
			sleeps: isDone,
		}}
	},
	Reservation: func(longest int64) int64 { return max(7500*tick.Us, nordicOverhead+longestPair(longest)) },
	Place:       nordicPlace,
	PairNeeds:   func(_, longest int64) int64 { return longestPair(longest) + nordicOverhead },
	MoreNeeds: func(_ int, packet, longest int64) int64 {
		return ble.IFS + packet + longestPair(longest) + nordicOverhead
	},
	Advertising: usualAdvertising,
	Scanning:    Scanning{Place: nordicPlace},
}

// nordicPriority returns the guide's, of which 1 is the highest.
func nordicPriority(s *Schedule) int {
	switch {
	case nordicUrgent(s):
		return 1
	case s.Role == Broadcaster, s.Starves && s.Next-s.last > lastChances:
		return 2
	case s.Role == IEEE802154:
		return 5
	}
	return 3
}

func nordicUrgent(s *Schedule) bool { return s.At(s.Next+lastChances) >= s.deadline() }

// nordicPlace takes the gap between the links that fits best, or goes after them all.
func nordicPlace(links []Placement) int64 {
	link, present := links[len(links)-1], links[:len(links)-1]
	best, least := PlaceAfter(links), int64(math.MaxInt64)
	row := upcoming(present, present[0].Anchor)
	for i, p := range row[:len(row)-1] {
		if gap := row[i+1].Anchor - p.Anchor - p.Spacing; gap >= link.Length-slack && gap < least {
			best, least = p.Anchor+p.Spacing, gap
		}
	}
	if last := row[len(row)-1]; least == math.MaxInt64 && last.Anchor+last.Spacing+link.Length-slack <= row[0].Anchor+link.Interval {
		return last.Anchor + last.Spacing
	}
	return best
}
