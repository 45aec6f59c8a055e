package compiled

import (
	"math"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/ble"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Advertising returns the details of an advertiser, or nil for another kind.
func (e *Entry) Advertising() *model.Advertising {
	a, _ := e.Details.(*model.Advertising)
	return a
}

// Scanning returns the details of a scanner, or nil for another kind.
func (e *Entry) Scanning() *model.Scanning {
	s, _ := e.Details.(*model.Scanning)
	return s
}

// findAdvertising lists the advertisers and scanners, and settles what depends on their radios.
func (s *Scenario) findAdvertising() *Fault {
	scanning := map[int32]string{} // by device
	for i := range s.Networks {
		switch n, d := &s.Networks[i], s.Networks[i].Devices[model.Central]; {
		case n.Advertising() != nil:
			if s.Advertisers = append(s.Advertisers, i); i == n.First {
				s.settleAdvertiser(n.Entry)
			}
		case n.Scanning() == nil:
		case d >= 0 && scanning[d] != "":
			return n.bad("device", "%q has the scanner %q already, and a radio can run only one", s.Devices[d].Name, scanning[d])
		default:
			s.Scanners, scanning[d] = append(s.Scanners, i), n.Name
			n.Spec.Shared = s.sharesDevice(n.Entry)
		}
	}
	s.Undisturbed = s.Duration == 0 && s.undisturbed()
	return nil
}

func (s *Scenario) sharesDevice(e *Entry) bool {
	d := s.device(e, model.Central)
	return d != nil && d.Uses > 1
}

func (s *Scenario) settleAdvertiser(e *Entry) {
	a, rules := e.Advertising(), &radio.Controllers[e.Controllers[model.Central]].Advertising
	switch {
	case a.Gap >= 0:
	case a.Scannable && !a.Extended:
		a.Gap = rules.ListeningGap
	default:
		a.Gap = rules.Gap
	}
	event := a.Event()
	e.Train, e.NoTrain = model.NewTrain([]int64{event[len(event)-1].End()}, 0), false
	e.Spec.Shared = s.sharesDevice(e)
	e.Spec.Pooled = s.Duration == 0 && s.World.Air == nil && !e.Spec.Shared && a.PeriodicInterval == 0
}

// undisturbed reports whether there is one legacy advertiser, whose packets and scanners nothing else can touch.
func (s *Scenario) undisturbed() bool {
	if len(s.Advertisers) != 1 || len(s.Scanners) == 0 {
		return false
	}
	advertiser := s.Networks[s.Advertisers[0]].Entry
	a := advertiser.Advertising()
	return !slices.ContainsFunc(s.Networks, func(n Network) bool {
		switch scan := n.Scanning(); {
		case n.Entry == advertiser:
			return a.Extended || n.Spec.Shared
		case scan != nil:
			return n.Spec.Shared || scan.Coded || scan.Active && a.Scannable || scan.Initiator && a.Connectable ||
				advertiser.Train.Length+scan.BlindPerPacket+tick.Ms > advertiser.Shortest
		}
		return n.Kind != "" || s.Adjacent || n.Channels.Channels > ble.Channels && !n.OnANT()
	})
}

// discoveryWindow lengthens a default window until it holds enough waits for a good mean, as far as that is quick.
// The rate is the work for each tick.
func (s *Scenario) discoveryWindow(window int64, rate float64) int64 {
	const enoughEvents, mostWork = 1e6, 6e7
	events := 0.0 // for each tick
	for _, i := range s.Advertisers {
		events += 1 / float64(s.Networks[i].Longest)
	}
	for _, next := range []int64{tick.Hour, 3 * tick.Hour, 8 * tick.Hour, tick.Day, 3 * tick.Day, 10 * tick.Day} {
		if events > 0 && len(s.Scanners) > 0 && !s.Undisturbed && float64(next)*events <= enoughEvents && float64(next)*rate <= mostWork {
			window = max(window, next)
		}
	}
	return window
}

// drawScanners gives each scanner its first channel, and lets its controller put it after its links.
// Window 0 is on channel 37, so a drawn offset spans three intervals.
func (s *Scenario) drawScanners(t *Trial) {
	for _, i := range s.Scanners {
		from, n, v := &s.Networks[i], &t.Networks[i], &t.Values[i]
		if from.Offset == nil {
			s.placeScanner(t, i)
			v.Offset = n.Offset + n.Interval*t.random.Stream(from.key).Below(drawFirstChannel, 3)
		}
		t.Draws[i].FirstChannel = (n.Offset - v.Offset) / n.Interval
	}
	for _, i := range s.Advertisers {
		if t.Air != nil {
			s.aimAtScanner(t.Air, i)
		}
	}
}

func (s *Scenario) placeScanner(t *Trial, i int) {
	from, n := &s.Networks[i], &t.Networks[i]
	place := radio.Controllers[from.Controllers[model.Central]].Scanning.Place
	at := slices.IndexFunc(s.centrals, func(links []int) bool {
		return s.Networks[links[0]].Devices[model.Central] == from.Devices[model.Central]
	})
	if place == nil || at < 0 {
		return
	}
	t.placements = t.placements[:0]
	for _, link := range s.centrals[at] {
		t.placements = append(t.placements, s.placement(t, link))
	}
	scan := s.placement(t, i)
	scan.Length = from.Scanning().WindowOf(t.Draws[i].Nominal, n.Interval)
	n.Offset = arith.Mod(place(append(t.placements, scan)), n.Interval)
}

// aimAtScanner has the collisions of an advertiser judged at the scanner that is nearest at time 0.
func (s *Scenario) aimAtScanner(air *medium.Air, advertiser int) {
	station, nearest, least := &air.Stations[advertiser], -1, math.Inf(1)
	for _, i := range s.Scanners {
		a, b := station.At[model.Central], air.Stations[i].At[model.Central]
		if distance := math.Hypot(math.Hypot(a.X-b.X, a.Y-b.Y), a.Z-b.Z); distance < least && s.radio(i, model.Central) != s.radio(advertiser, model.Central) {
			nearest, least = i, distance
		}
	}
	if nearest < 0 {
		return
	}
	station.Place(station.At[model.Central], air.Stations[nearest].At[model.Central])
	if air.Moving {
		station.Path = &[2][]medium.Waypoint{s.Networks[advertiser].Site.Places[model.Central].Path, s.Networks[nearest].Site.Places[model.Central].Path}
	}
}
