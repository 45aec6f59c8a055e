package extension

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/measure"
)

// This file is all that the new measure needs.
var eventsPerOutage = measure.Declare(measure.Measure{
	Name: "events_per_outage", Title: "Events for each outage", Kind: measure.Count, LowIsBad: true,
	Derive: func(figure func(string) float64) float64 {
		if figure("outages") == 0 {
			return math.NaN()
		}
		return figure("events") / figure("outages")
	},
})
