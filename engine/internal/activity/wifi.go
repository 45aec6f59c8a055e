package activity

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/arith"
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
	"github.com/hopskip-sim/hopskip/engine/internal/timer"
)

// WiFi holds the parameters of a Wi-Fi network.
type WiFi struct {
	Duty           float64
	Burst          int64
	BeaconInterval int64
	BeaconTime     int64 // of all its beacons in a row; 0 without any
}

// A wifi sends bursts with exponential gaps, and beacons on a fixed grid. Either waits for the other, and neither
// shifts those that follow. It gives way to the other activities of its own device, and takes no notice of the rest.
type wifi struct {
	Setting
	*WiFi
	timer  *timer.Timer
	signal medium.Signal
	onAir  bool
	usage  *radio.Usage // nil unless its device has a name

	bursts              uint64 // that have begun
	burstDue, beaconDue int64
	left                int64 // of the burst that is on the air, or was cut off
	freeAt              int64 // when its radio is

	counts tally.Counts
	busy   int64
}

// The first draws of a Wi-Fi network. The gap after burst n is draw wifiGaps + n.
const (
	wifiBeaconPhase = iota
	wifiInBurst
	wifiBurstPhase
	wifiGaps
)

// wifiResume is how long a shared radio must be free before Wi-Fi takes it.
const wifiResume = 100 * tick.Us

var wifiShare = measure.Declare(measure.Measure{Name: "wifi_air_share", Title: "Air time of Wi-Fi", Kind: measure.Rate})

func init() { Kinds["wifi"] = newWiFi }

func newWiFi(s Setting) Activity {
	w := &wifi{Setting: s, WiFi: s.Spec.Details.(*WiFi), burstDue: tick.Never, beaconDue: tick.Never, freeAt: -tick.Never, usage: s.Usage[model.Central]}
	if w.usage != nil {
		w.usage.Guest = w.giveWay
	}
	w.signal.Source = medium.Source{Network: s.Index, Band: medium.WiFi, Channel: s.Hopping.Channel(0)}
	// It has always been running, so time 0 falls into a burst as often as any other instant does.
	draws := s.Draws.Events
	if draws.Uniform(wifiInBurst) < w.Duty {
		w.burstDue = -tick.Ns * draws.Below(wifiBurstPhase, w.Burst/tick.Ns)
	} else if w.Duty > 0 {
		w.burstDue = w.gap()
	}
	if w.BeaconTime > 0 {
		w.beaconDue = tick.Ns*draws.Below(wifiBeaconPhase, w.BeaconInterval/tick.Ns) - w.BeaconTime
	}
	w.timer = s.Clock.New(w.step)
	w.wait()
	return w
}

// gap returns the one before the next burst, in whole nanoseconds.
func (w *wifi) gap() int64 {
	mean := float64(w.Burst/tick.Ns) * (1 - w.Duty) / w.Duty
	ns := -mean * math.Log(1-w.Draws.Events.Uniform(wifiGaps+w.bursts))
	return tick.Ns * int64(min(math.Round(ns), tick.LongestWindow/tick.Ns))
}

func (w *wifi) wait() {
	due := min(w.burstDue, w.beaconDue)
	if w.left > 0 {
		due = w.Clock.Now
	}
	w.timer.Set(max(due, w.freeAt), timer.Enter)
}

// giveWay leaves the radio to another activity. The rest of a burst is sent later.
func (w *wifi) giveWay(until int64) {
	if w.onAir {
		w.finish()
	}
	w.freeAt = max(w.freeAt, until+wifiResume)
	w.wait()
}

func (w *wifi) step() {
	switch {
	case w.onAir:
		w.finish()
		w.wait()
	case w.usage == nil || w.usage.Running == 0: // or else the end of that event wakes it
		w.send()
	}
}

func (w *wifi) send() {
	now := w.Clock.Now
	switch {
	case w.left > 0:
	case w.beaconDue <= now:
		w.left, w.beaconDue = w.BeaconTime, now+w.BeaconInterval-arith.Mod(now-w.beaconDue, w.BeaconInterval)
	default:
		w.bursts++
		w.left, w.burstDue = w.Burst, w.burstDue+w.Burst+w.gap()
	}
	w.onAir = true
	w.Medium.Begin(&w.signal, now)
	w.timer.Set(now+w.left, timer.Leave)
}

func (w *wifi) finish() {
	start, now := w.signal.Start, w.Clock.Now
	w.Medium.End(&w.signal)
	w.onAir, w.left = false, w.left-(now-start)
	w.busy += max(0, min(now, w.Window)-max(start, 0))
	w.usage.HoldAsGuest(start, now)
	w.usage.Send(start, now)
	w.traceHold(model.Central, start, now)
	if start >= 0 && start < now && start < w.Window {
		w.tracePacket(&Packet{Signal: w.signal, End: now, Event: w.counts.Events})
		w.traceEvent(&tally.Event{Number: w.counts.Events, Start: start, End: now, Channel: w.signal.Channel, Packets: 1})
		w.counts.Events++
	}
}

func (w *wifi) End() int64 { return w.Window + max(w.Burst, w.BeaconTime) }

func (w *wifi) Counts() tally.Counts {
	w.counts.Figures.Set(wifiShare, float64(w.busy)/float64(w.Window))
	w.counts.Unjudged = true
	return w.counts
}
