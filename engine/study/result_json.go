package study

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// These types are the JSON form of a result. Their fields are a promise: add, but never rename or remove.

type resultJSON struct {
	Verdict       *Verdict              `json:"verdict,omitempty"`
	Verdicts      []*Verdict            `json:"verdicts,omitempty"` // by point, in a sweep
	Method        engine.Method         `json:"method"`
	Seed          uint64                `json:"seed"`
	Trials        int64                 `json:"trials"`
	Threshold     float64               `json:"threshold"`
	Precision     float64               `json:"precision,omitempty"`
	Shard         Shard                 `json:"shard,omitzero"`
	MissingShards []int                 `json:"missing_shards,omitempty"`
	Sweep         []Axis                `json:"sweep,omitempty"`
	Controller    engine.Controller     `json:"controller,omitempty"`
	Assumed       bool                  `json:"controller_assumed,omitempty"`
	Notes         []string              `json:"notes,omitempty"`
	Networks      []say.Object          `json:"networks"`
	WorstLinks    []say.Object          `json:"worst_links,omitempty"`
	Devices       []engine.DeviceResult `json:"devices,omitempty"`
}

type summaryJSON struct {
	Name   string         `json:"name"`
	Copies int            `json:"copies"`
	Point  *int           `json:"point,omitempty"`
	At     map[string]any `json:"at,omitempty"` // numbers, or the labels of an axis of words

	EventRate  *float64 `json:"event_rate"`
	PacketRate *float64 `json:"packet_rate"`
	LossRate   *float64 `json:"loss_rate"`
	ClosedForm *float64 `json:"event_rate_closed_form,omitempty"`

	WindowS         float64 `json:"window_s,omitempty"`
	Trials          int64   `json:"trials"`
	EstimatedTrials int64   `json:"estimated_trials"`
	EmptyTrials     int64   `json:"empty_trials"`

	Above         *chanceJSON `json:"above_threshold,omitempty"`
	Drop          *chanceJSON `json:"drop,omitempty"`
	Distributions say.Object  `json:"distributions"`
}

type distributionJSON struct {
	Count      int64    `json:"count"`
	Mean       float64  `json:"mean"`
	Low        float64  `json:"ci_low"`
	High       float64  `json:"ci_high"`
	StdErr     *float64 `json:"std_err"`
	Min        float64  `json:"min"`
	P05        float64  `json:"p05"`
	P50        float64  `json:"p50"`
	P95        float64  `json:"p95"`
	P99        float64  `json:"p99"`
	Max        float64  `json:"max"`
	MaxTrial   uint64   `json:"max_trial"`
	MaxNetwork string   `json:"max_network"`
	MinTrial   uint64   `json:"min_trial"`
	MinNetwork string   `json:"min_network"`
	Resolution float64  `json:"quantile_resolution"`
}

type chanceJSON struct {
	Share float64 `json:"chance"`
	Low   float64 `json:"ci_low"`
	High  float64 `json:"ci_high"`
	Count int64   `json:"count"`
	Of    int64   `json:"of"`
}

// MarshalJSON writes the result as `hopskip study --json` prints it. A rate that does not exist is null.
func (r Result) MarshalJSON() ([]byte, error) {
	if large := r.large; large != nil {
		var text bytes.Buffer
		err := large.writeJSON(&text, nil)
		return text.Bytes(), err
	}
	out := r.headJSON()
	if out.Verdict = r.Verdict(); out.Verdict == nil {
		out.Verdicts = r.Verdicts
	}
	measures := r.Measures()
	for i := range r.Summaries {
		if s := &r.Summaries[i]; s.WorstLink {
			out.WorstLinks = append(out.WorstLinks, s.toJSON(r.Sweep, measures))
		} else {
			out.Networks = append(out.Networks, s.toJSON(r.Sweep, measures))
		}
	}
	return json.Marshal(out)
}

// headJSON leaves out the summaries and the verdicts.
func (r *Result) headJSON() resultJSON {
	out := resultJSON{
		Method: r.Method, Seed: r.Seed, Trials: r.Trials, Threshold: r.Threshold, Precision: r.Precision, Shard: r.Shard,
		Sweep: r.Sweep, Notes: r.Notes, Networks: []say.Object{}, Controller: r.Controller, Assumed: r.ControllerAssumed, Devices: r.Devices,
	}
	for _, shard := range r.MissingShards {
		out.MissingShards = append(out.MissingShards, shard.Index)
	}
	return out
}

func (s *Summary) toJSON(sweep []Axis, measures []engine.Measure) say.Object {
	closedForm, _ := s.ClosedForm()
	out := summaryJSON{
		Name: s.Network, Copies: s.Copies, ClosedForm: say.OrNull(closedForm),
		EventRate: say.OrNull(s.EventRate.Mean), PacketRate: say.OrNull(s.PacketRate.Mean), LossRate: say.OrNull(s.LossRate.Mean),
		WindowS: s.Window.Seconds(), Trials: s.Trials, EstimatedTrials: s.EstimatedTrials, EmptyTrials: s.EmptyTrials,
		Above: s.Above.toJSON(), Drop: s.Drop.toJSON(), Distributions: say.Object{Struct: struct{}{}},
	}
	if len(sweep) > 0 {
		out.Point, out.At = &s.Point.Index, map[string]any{}
	}
	for a, axis := range sweep {
		out.At[axis.Name] = s.Point.Values[a]
		if label := s.Point.Labels[a]; label != strconv.FormatFloat(s.Point.Values[a], 'f', -1, 64) {
			out.At[axis.Name] = label
		}
	}
	var means []say.Field
	for _, m := range measures {
		d := s.Of(m)
		if d.Count == 0 {
			continue
		}
		out.Distributions.More = append(out.Distributions.More, say.Field{Name: m.Name(), Value: d.toJSON()})
		if m != eventRate && m != packetRate && m != lossRate {
			means = append(means, say.Field{Name: m.Name(), Value: d.Mean})
		}
	}
	return say.Object{Struct: out, More: means}
}

func (d Distribution) toJSON() *distributionJSON {
	low, high := d.CI()
	return &distributionJSON{
		Count: d.Count, Mean: d.Mean, Low: low, High: high, StdErr: say.OrNull(d.StdErr()),
		Min: d.Min, P05: d.Quantile(0.05), P50: d.Quantile(0.5), P95: d.Quantile(0.95), P99: d.Quantile(0.99),
		Max: d.Max, MaxTrial: d.MaxTrial, MaxNetwork: d.MaxNetwork, MinTrial: d.MinTrial, MinNetwork: d.MinNetwork, Resolution: d.Resolution(),
	}
}

func (c Chance) toJSON() *chanceJSON {
	if c.Of == 0 {
		return nil
	}
	low, high := c.CI()
	return &chanceJSON{Share: c.Share, Low: low, High: high, Count: c.Count, Of: c.Of}
}
