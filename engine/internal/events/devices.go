package events

import (
	"github.com/hopskip-sim/hopskip/engine/internal/measure"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// A network has the figures of its named devices, so that they reach studies, files and charts.
type deviceMeasures struct{ reserved, sending, listening, longestFree *measure.Measure }

func declareDevice(name, title string) deviceMeasures {
	share := func(what string) *measure.Measure {
		return measure.Declare(measure.Measure{Name: name + "_" + what + "_share", Title: title + "'s radio, " + what, Kind: measure.Rate, Detail: true})
	}
	return deviceMeasures{share("reserved"), share("sending"), share("listening"), measure.Declare(measure.Measure{
		Name: name + "_longest_free_s", Title: title + "'s radio, longest free gap", Kind: measure.Time, LowIsBad: true, Detail: true,
	})}
}

var bySide = [2]deviceMeasures{declareDevice("central", "Central"), declareDevice("peripheral", "Peripheral")}

// usageOf returns, by side, where to add up the time of a network's radios. Only named devices have that.
func usageOf(w *model.World, network int, devices []radio.Usage) (usage [2]*radio.Usage) {
	for side, id := range w.Networks[network].Radio {
		if device := int(id) - 2*len(w.Networks); device >= 0 && device < len(devices) {
			usage[side] = &devices[device]
		}
	}
	return usage
}

func reportDevices(usage [2]*radio.Usage, figures *measure.Values) {
	for side, u := range usage {
		if m := &bySide[side]; u != nil {
			figures.Set(m.reserved, u.Share(u.Reserved))
			figures.Set(m.sending, u.Share(u.Sending))
			figures.Set(m.listening, u.Share(u.Listening))
			figures.Set(m.longestFree, float64(u.LongestFree())/tick.Second)
		}
	}
}
