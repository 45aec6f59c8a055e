package engine

import (
	"encoding/json"
	"fmt"
	"math/big"

	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// These types are the JSON form of a result. Their fields are a promise: add, but never rename or remove.

type resultJSON struct {
	Verdict         drawVerdict    `json:"verdict,omitzero"`
	Method          Method         `json:"method"`
	Exact           bool           `json:"exact"`
	WindowS         *float64       `json:"window_s,omitempty"`
	DefaultWindow   bool           `json:"default_window,omitempty"`
	HyperperiodS    Hyperperiod    `json:"hyperperiod_s,omitzero"` // a decimal in a string, since it can outgrow any float
	Seed            *uint64        `json:"seed,omitempty"`
	Trial           *uint64        `json:"trial,omitempty"`
	EventsProcessed int64          `json:"events_processed"`
	Controller      Controller     `json:"controller,omitempty"`
	Assumed         bool           `json:"controller_assumed,omitempty"`
	Notes           []string       `json:"notes,omitempty"`
	Networks        []any          `json:"networks"`
	Devices         []DeviceResult `json:"devices,omitempty"`
}

type networkJSON struct {
	Name           string   `json:"name"`
	Kind           Kind     `json:"kind,omitempty"`
	EventRate      *float64 `json:"event_rate"`
	PacketRate     *float64 `json:"packet_rate"`
	LossRate       *float64 `json:"loss_rate"`
	Exact          bool     `json:"exact"`
	EventMargin    float64  `json:"event_rate_margin,omitempty"`
	PacketMargin   float64  `json:"packet_rate_margin,omitempty"`
	EventFraction  string   `json:"event_fraction,omitempty"`
	PacketFraction string   `json:"packet_fraction,omitempty"`
	*countsJSON
	*dropsJSON
	Parameters parametersJSON `json:"parameters"`
}

type countsJSON struct {
	Events              int64    `json:"events"`
	EventsCollided      int64    `json:"events_collided"`
	EventsBlocked       int64    `json:"events_blocked"`
	EventsLost          int64    `json:"events_lost"`
	EventsAsleep        int64    `json:"events_asleep"`
	Packets             int64    `json:"packets"`
	PacketsCollided     int64    `json:"packets_collided"`
	PacketsUnsent       int64    `json:"packets_unsent"`
	PacketsUndelivered  int64    `json:"packets_undelivered"`
	Outages             int64    `json:"outages"`
	LongestOutageEvents int64    `json:"longest_outage_events"`
	LongestOutageS      float64  `json:"longest_outage_s"`
	LongestOutageAtS    *float64 `json:"longest_outage_at_s"`
}

type dropsJSON struct {
	Drops      int64     `json:"drops"`
	FirstDropS *float64  `json:"first_drop_s"`
	DropTimesS []float64 `json:"drop_times_s"`
}

type parametersJSON struct {
	IntervalUs    float64  `json:"interval_us,omitempty"`
	OffsetUs      float64  `json:"offset_us"`
	DriftPPM      float64  `json:"drift_ppm"`
	EventLengthUs float64  `json:"event_length_us,omitempty"`
	Channels      int      `json:"channels,omitempty"`
	Algorithm     int      `json:"algorithm,omitempty"`
	Hop           *int     `json:"hop,omitempty"`
	FirstChannel  *int     `json:"first_channel,omitempty"`
	AccessAddress string   `json:"access_address,omitempty"`
	Counter       *int     `json:"counter,omitempty"`
	CentralAt     []Metres `json:"central_at_m,omitempty"`
	PeripheralAt  []Metres `json:"peripheral_at_m,omitempty"`
	DeviceAt      []Metres `json:"device_at_m,omitempty"`
}

// MarshalJSON writes the result as `hopskip run --json` prints it. A rate that does not exist is null,
// and any other measure that a network does not have is left out.
func (r Result) MarshalJSON() ([]byte, error) {
	out := resultJSON{
		Verdict: r.verdict,
		Method:  r.Method, Exact: r.Exact, WindowS: secondsOrNull(r.Window), DefaultWindow: r.DefaultWindow, HyperperiodS: r.Hyperperiod,
		EventsProcessed: r.EventsProcessed, Notes: r.Notes, Networks: make([]any, len(r.Networks)),
		Controller: r.Controller, Assumed: r.ControllerAssumed, Devices: r.Devices,
	}
	if r.Drawn {
		out.Seed, out.Trial = &r.Seed, &r.Trial
	}
	var figures []Figure
	for i := range r.Networks {
		n := &r.Networks[i]
		object := say.Object{Struct: n.toJSON(!r.Window.IsZero())}
		figures = n.appendFigures(figures[:0])
		for _, f := range figures {
			if !f.Measure.hasField() {
				object.More = append(object.More, say.Field{Name: f.Measure.Name(), Value: f.Value})
			}
		}
		if out.Networks[i] = object; object.More == nil { // a plain struct is much quicker to write
			out.Networks[i] = object.Struct
		}
	}
	return json.Marshal(out)
}

func (n *NetworkResult) toJSON(window bool) networkJSON {
	out := networkJSON{
		Name: n.Name, Kind: n.Kind, EventRate: say.OrNull(n.EventRate), PacketRate: say.OrNull(n.PacketRate), LossRate: say.OrNull(n.LossRate),
		Exact: n.Exact, EventMargin: n.EventMargin, PacketMargin: n.PacketMargin,
		EventFraction: fractionText(n.EventFraction), PacketFraction: fractionText(n.PacketFraction),
		Parameters: parametersJSON{
			IntervalUs: n.Interval.Us(), OffsetUs: n.Offset.Us(), DriftPPM: n.DriftPPM, EventLengthUs: n.EventLength.Us(),
			Channels: n.Channels, Algorithm: int(n.Algorithm),
		},
	}
	p := &out.Parameters
	switch n.Algorithm {
	case Algorithm2:
		p.AccessAddress, p.Counter = fmt.Sprintf("0x%08X", n.AccessAddress), &n.Counter
	case Algorithm1:
		p.Hop, p.FirstChannel = &n.Hop, &n.FirstChannel
	}
	if n.Placed && !n.Kind.takes("peripheral") {
		p.DeviceAt = []Metres{n.CentralAt.X, n.CentralAt.Y, n.CentralAt.Z}
	} else if n.Placed {
		p.CentralAt = []Metres{n.CentralAt.X, n.CentralAt.Y, n.CentralAt.Z}
		p.PeripheralAt = []Metres{n.PeripheralAt.X, n.PeripheralAt.Y, n.PeripheralAt.Z}
	}
	if window {
		out.countsJSON = &countsJSON{
			n.Events, n.EventsCollided, n.EventsBlocked, n.EventsLost, n.EventsAsleep,
			n.Packets, n.PacketsCollided, n.PacketsUnsent, n.PacketsUndelivered,
			n.Outages, n.LongestOutageEvents, n.LongestOutage.Seconds(), secondsOrNull(n.LongestOutageAt),
		}
	}
	if window && !n.Timeout.IsZero() {
		out.dropsJSON = &dropsJSON{Drops: n.Drops, FirstDropS: secondsOrNull(n.FirstDrop), DropTimesS: []float64{}}
		for _, t := range n.DropTimes {
			out.DropTimesS = append(out.DropTimesS, t.Seconds())
		}
	}
	return out
}

func secondsOrNull(t Time) *float64 {
	if t.IsZero() {
		return nil
	}
	return new(t.Seconds())
}

func fractionText(f *big.Rat) string {
	if f == nil {
		return ""
	}
	return f.String()
}
