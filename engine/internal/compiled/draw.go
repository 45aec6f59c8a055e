package compiled

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/random"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// The index of each value in a network's stream. Stored studies depend on them: add only at the end.
const (
	drawInterval = iota + 1
	drawOffset
	drawHop
	drawFirstChannel
	drawAddress
	drawCounter
	drawDrift
	drawPlace
	drawPlaceEnd = drawPlace + 200
)

const (
	drawEvents = drawPlaceEnd + iota
	drawPlacement
	drawFirstMessage // and the next, by sender
)

// A Trial is one draw of a scenario.
type Trial struct {
	model.World
	Values []Values // by network

	random     random.Trial
	placements []radio.Placement // scratch
}

// Values are those of a network in one trial, as a scenario would give them.
type Values struct {
	Interval, Offset           int64 // before drift, and of event 0
	DriftPPM                   float64
	Hop, FirstChannel, Counter int
	AccessAddress              uint32
}

// NewTrial returns a trial with all that no draw changes.
func (s *Scenario) NewTrial() Trial {
	t := Trial{World: s.World, Values: make([]Values, len(s.Networks))}
	t.Networks = make([]model.Network, len(s.Networks))
	if t.Activities {
		t.Draws = make([]model.Draws, len(s.Networks))
	}
	if t.Air != nil {
		t.Air = new(*t.Air)
		t.Air.Stations = make([]medium.Station, len(s.Networks))
	}
	for i := range s.Networks {
		n := &s.Networks[i]
		t.Networks[i] = model.Network{
			Spec: n.Spec, Train: n.Train, Hopping: model.Hopping{Map: n.Channels, Random: n.Random},
			Sync: n.Sync, Timeout: n.Timeout, Latency: int32(n.Latency),
			Radio: [2]int32{s.radio(i, model.Central), s.radio(i, model.Peripheral)},
		}
		if n.Site != nil {
			t.Air.Stations[i] = n.Site.station
		}
	}
	return t
}

// Draw fills in the trial with that number.
func (s *Scenario) Draw(number uint64, t *Trial) {
	trial := random.TrialOf(s.Seed, number)
	t.random = trial
	for i := range s.Networks {
		from, v, n := &s.Networks[i], &t.Values[i], &t.Networks[i]
		e, stream := from.Entry, trial.Stream(from.key)

		v.Interval, v.DriftPPM = e.Shortest, e.Drift.Low
		if e.Intervals > 1 {
			v.Interval = e.IntervalAt(stream.Below(drawInterval, e.Intervals))
		}
		if e.Drift.High > e.Drift.Low {
			low := math.Ceil(e.Drift.Low)
			v.DriftPPM = low + float64(trial.Stream(from.Clock).Below(drawDrift, int64(math.Floor(e.Drift.High)-low)+1))
		}
		n.Interval = arith.Drifted(v.Interval, v.DriftPPM)
		if e.Reserved[model.Central] > 0 {
			n.Reserved = arith.Drifted(min(e.Holds(), v.Interval), v.DriftPPM)
		}
		if e.Spec != nil {
			e.drawActivity(stream, v, n, &t.Draws[i])
		}

		switch {
		case e.Offset != nil:
			v.Offset = *e.Offset + from.shift(v.DriftPPM, n.Interval)
		case n.Interval < tick.Us:
			v.Offset = stream.Below(drawOffset, n.Interval)
		default:
			v.Offset = tick.Ns * stream.Below(drawOffset, (n.Interval+tick.Ns-1)/tick.Ns)
		}
		n.Offset = v.Offset

		e.drawHopping(stream, v, &n.Hopping)
		if uint64(n.Offset) >= uint64(n.Interval) {
			k := n.From(0)
			n.Offset = n.Start(k)
			n.Hopping.Advance(k)
		}
		if site := from.Site; site != nil {
			t.Air.Stations[i].Place(site.Places[0].draw(trial, &s.Settings), site.Places[1].draw(trial, &s.Settings))
		}
	}
	s.placeLinks(t)
	if s.Scanners != nil {
		s.drawScanners(t)
	}
}

// shift returns how far a copy with an offset lies behind the first.
func (n *Network) shift(driftPPM float64, interval int64) int64 {
	if n.spacing == 0 {
		return 0
	}
	return arith.MulMod(n.number, arith.Drifted(n.spacing, driftPPM), interval)
}

func (e *Entry) drawActivity(stream random.Stream, v *Values, n *model.Network, d *model.Draws) {
	if period := radio.Controllers[e.Controllers[model.Central]].Period; period != nil && e.IsBLE() {
		n.Interval = arith.Drifted(period(v.Interval), v.DriftPPM)
	}
	if e.Scanning() != nil && radio.Controllers[e.Controllers[model.Central]].Scanning.WholeTicks {
		n.Interval = arith.Drifted(v.Interval/tick.RTC*tick.RTC, v.DriftPPM)
	}
	d.Nominal, d.DriftPPM, d.Events = v.Interval, v.DriftPPM, random.Stream(givenOr(e.EventSeed, stream.Bits(drawEvents)>>11))
	if e.Random {
		d.AccessAddress = e.drawAddress(stream)
	} else {
		d.AccessAddress = 0x55555555 // it is not known, and only tosses coins
	}
	for sender, t := range e.Link.Traffic {
		d.First[sender] = givenOr(e.FirstMessage[sender], tick.Ns*stream.Below(drawFirstMessage+uint64(sender), max(t.Every/tick.Ns, 1)))
	}
}

func (e *Entry) drawAddress(stream random.Stream) uint32 {
	return givenOr(e.AccessAddress, uint32(stream.Below(drawAddress, 1<<32)))
}

func (e *Entry) drawHopping(stream random.Stream, v *Values, h *model.Hopping) {
	if e.Random {
		v.AccessAddress = e.drawAddress(stream)
		v.Counter = givenOr(e.Counter, int(stream.Below(drawCounter, 1<<16)))
		h.ID, h.Counter = uint16(v.AccessAddress>>16^v.AccessAddress), uint16(v.Counter)
		return
	}
	v.Hop = e.FixedHop()
	if e.DrawsHop() {
		v.Hop = ble.LeastHop + int(stream.Below(drawHop, ble.MostHop-ble.LeastHop+1))
	}
	v.FirstChannel = givenOr(e.FirstChannel, int(stream.Below(drawFirstChannel, int64(h.Map.Channels))))
	h.First, h.Step = uint8(v.FirstChannel), uint8(h.Map.Modulus.Wide(int64(v.Hop)))
}

func givenOr[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}

// Typical returns a world in which every network has its mean number of events, for estimates of work.
func (s *Scenario) Typical() *model.World {
	t := s.NewTrial()
	s.Draw(0, &t)
	for i := range s.Networks {
		if e := s.Networks[i].Entry; e.Intervals > 1 {
			low, high := float64(e.Shortest)-float64(e.Step)/2, float64(e.Longest)+float64(e.Step)/2
			t.Networks[i].Interval = int64((high - low) / math.Log(high/low))
		}
	}
	return &t.World
}
