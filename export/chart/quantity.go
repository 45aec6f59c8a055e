package chart

import (
	"cmp"
	"fmt"

	"github.com/hopskip-sim/hopskip/engine"
)

// A Quantity is something that a study measures. The default is [LossRate].
// Beside the constants, the name of any of [engine.Measures] is one, as in chart.Quantity("drops").
type Quantity string

// The quantities, as [study.Summary] defines them. The two chances have a mean and its interval, but no distribution.
const (
	EventRate       Quantity = "event_rate"
	PacketRate      Quantity = "packet_rate"
	LossRate        Quantity = "loss_rate" // the event rate, unless a shared radio blocks events
	BlockedRate     Quantity = "blocked_rate"
	UnsentRate      Quantity = "unsent_rate"
	UndeliveredRate Quantity = "undelivered_rate"
	LongestOutage   Quantity = "longest_outage"
	FirstDrop       Quantity = "first_drop"
	DropChance      Quantity = "drop_chance"
	AboveChance     Quantity = "above_chance" // of a loss rate above the study's threshold
)

// measure returns the one that a quantity shows, or for a chance the one that it is about.
func (q Quantity) measure() (engine.Measure, error) {
	m, err := engine.MeasureNamed(cmp.Or(map[Quantity]string{DropChance: "drops", AboveChance: "loss_rate"}[q], string(q)))
	if err != nil {
		err = fmt.Errorf("%q is not a quantity: use a constant such as chart.PacketRate, or a measure's name (%w)", string(q), err)
	}
	return m, err
}

func measureAxis(m engine.Measure) Axis { return kindAxis(m.Title(), m.Kind()) }

func kindAxis(title string, kind engine.MeasureKind) Axis {
	unit := map[engine.MeasureKind]string{engine.MeasureTime: "s", engine.MeasureThroughput: "kbit/s"}[kind]
	return Axis{Title: title, Unit: unit, Percent: kind == engine.MeasureRate}
}

func percent(title string) Axis { return Axis{Title: title, Percent: true} }
