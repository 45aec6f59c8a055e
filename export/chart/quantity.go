package chart

import "github.com/hopskip-sim/hopskip/engine/study"

// A Quantity is something that a study measures. The default is [LossRate].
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

var quantities = map[Quantity]struct {
	axis    Axis
	counted bool                                    // exists only over a window
	of      func(*study.Summary) study.Distribution // nil for a chance
}{
	EventRate:       {percent("Events collided"), false, func(s *study.Summary) study.Distribution { return s.EventRate }},
	PacketRate:      {percent("Packets collided"), false, func(s *study.Summary) study.Distribution { return s.PacketRate }},
	LossRate:        {percent("Events lost"), false, func(s *study.Summary) study.Distribution { return s.LossRate }},
	BlockedRate:     {percent("Events blocked"), true, func(s *study.Summary) study.Distribution { return s.BlockedRate }},
	UnsentRate:      {percent("Packets unsent"), true, func(s *study.Summary) study.Distribution { return s.UnsentRate }},
	UndeliveredRate: {percent("Packets undelivered"), true, func(s *study.Summary) study.Distribution { return s.UndeliveredRate }},
	LongestOutage:   {Axis{Title: "Longest outage", Unit: "s"}, true, func(s *study.Summary) study.Distribution { return s.LongestOutageSeconds }},
	FirstDrop:       {Axis{Title: "Time to the first drop", Unit: "s"}, true, func(s *study.Summary) study.Distribution { return s.FirstDropSeconds }},
	DropChance:      {percent("Chance of a drop"), true, nil},
	AboveChance:     {percent("Chance of losing over"), false, nil},
}

func percent(title string) Axis { return Axis{Title: title, Percent: true} }
