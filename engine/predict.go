package engine

import (
	"errors"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/phase"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// A Mode says how the phase between two networks moves: the time from an event of the one with the
// longer interval to the next event of the other.
type Mode string

// The modes of Kindt, Park and Chakraborty.
const (
	Constant  Mode = "constant"  // one interval is a multiple of the other
	Shrinking Mode = "shrinking" // the remainder of the intervals is less than half the shorter
	Growing   Mode = "growing"   // it is half or more
)

// A Prediction says how two networks move against each other in time, whatever their channels.
type Prediction struct {
	Mode Mode
	// Gamma is γ: how much the phase shrinks or grows with each event of the longer interval.
	Gamma Time

	// Overlaps is false when the two never overlap from the given time on, or not within 732 days.
	Overlaps bool
	// The next overlap is of the first network's event number Event, which begins at Start,
	// and the second's OtherEvent. Two events overlap when each starts before the other's last packet ends.
	Event, OtherEvent int64
	Start, OtherStart Time

	// Gaps holds, in rising order, the at most three distances at which overlapping events of the first network follow one another.
	Gaps []int64
}

// Predict returns the next overlap of an event of a that starts at or after from with any event of b,
// in a time logarithmic in the intervals. This is the step that the method [Skip] repeats.
// Both networks need a fixed interval, offset and drift: see [Scenario.Draw].
func Predict(a, b Network, from Time) (Prediction, error) {
	if t := from.Ticks(); max(t, -t) > tick.LongestWindow {
		return Prediction{}, errors.New("the time to predict from is out of range: it can be up to 732 days either side of 0")
	}
	var pair [2]model.Network
	var first [2]int64 // the number that the caller gives to the model's event 0
	for i, n := range [2]Network{a, b} {
		n.PeripheralWithin = 0 // places do not matter here, and a room accepts any that are given
		c, err := compile(&Scenario{Networks: []Network{n}, Room: Room{1, 1}})
		if err != nil {
			return Prediction{}, err
		}
		e := &c.Entries[0]
		if key := firstGiven(given{"interval", e.Intervals > 1}, given{"offset", e.Offset == nil}, given{"drift_ppm", e.Drift.Low < e.Drift.High}); key != "" {
			return Prediction{}, badEntry(e, key, "is left to be drawn, but a prediction needs a fixed value")
		}
		pair[i] = model.Network{Interval: arith.Drifted(e.Shortest, e.Drift.Low), Offset: *e.Offset, Train: e.Train}
		first[i] = pair[i].From(0)
		pair[i].Offset = pair[i].Start(first[i])
	}
	ours, theirs := &pair[0], &pair[1]
	mode, gamma := gammaOf(ours.Interval, theirs.Interval)
	p := Prediction{Mode: mode, Gamma: Ticks(gamma)}
	c := phase.Start(ours, theirs, ours.From(from.Ticks()))
	if p.Overlaps = c.K <= ours.From(tick.LongestWindow); p.Overlaps {
		p.Event, p.OtherEvent, p.Gaps = first[0]+c.K, first[1]+c.J, c.Gaps()
		p.Start, p.OtherStart = Ticks(ours.Start(c.K)), Ticks(theirs.Start(c.J))
	}
	return p, nil
}

func gammaOf(t, u int64) (Mode, int64) {
	shorter := min(t, u)
	switch rest := max(t, u) % shorter; {
	case rest == 0:
		return Constant, 0
	case 2*rest < shorter:
		return Shrinking, rest
	default:
		return Growing, shorter - rest
	}
}

// Table returns the prediction as a reader should see it.
func (p Prediction) Table() table.Table {
	t := table.Table{
		Columns: []table.Column{{Name: "Mode"}, {Name: "γ", Numeric: true}, {Name: "Next overlap"}},
		Rows:    [][]string{{string(p.Mode), p.Gamma.Approx(), "none"}},
	}
	if p.Overlaps {
		t.Rows[0][2] = fmt.Sprintf("event %d at %s, with the other's event %d", p.Event, p.Start.Approx(), p.OtherEvent)
		t.Columns, t.Rows[0] = append(t.Columns, table.Column{Name: "Events between overlaps"}), append(t.Rows[0], fmt.Sprint(p.Gaps))
	}
	return t
}

// String returns the table as text.
func (p Prediction) String() string { return p.Table().String() }
