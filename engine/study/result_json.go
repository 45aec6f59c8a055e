package study

import (
	"encoding/json"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// These types are the JSON form of a result. Their fields are a promise: add, but never rename or remove.

type resultJSON struct {
	Method        engine.Method `json:"method"`
	Seed          uint64        `json:"seed"`
	Trials        int64         `json:"trials"`
	Threshold     float64       `json:"threshold"`
	Precision     float64       `json:"precision,omitempty"`
	Shard         Shard         `json:"shard,omitzero"`
	MissingShards []int         `json:"missing_shards,omitempty"`
	Sweep         []Axis        `json:"sweep,omitempty"`
	Notes         []string      `json:"notes,omitempty"`
	Networks      []summaryJSON `json:"networks"`
	WorstLinks    []summaryJSON `json:"worst_links,omitempty"`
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
	Distributions struct {
		EventRate       *distributionJSON `json:"event_rate,omitempty"`
		PacketRate      *distributionJSON `json:"packet_rate,omitempty"`
		LossRate        *distributionJSON `json:"loss_rate,omitempty"`
		BlockedRate     *distributionJSON `json:"blocked_rate,omitempty"`
		UnsentRate      *distributionJSON `json:"unsent_rate,omitempty"`
		UndeliveredRate *distributionJSON `json:"undelivered_rate,omitempty"`
		LongestOutageS  *distributionJSON `json:"longest_outage_s,omitempty"`
		FirstDropS      *distributionJSON `json:"first_drop_s,omitempty"`
	} `json:"distributions"`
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
	out := resultJSON{
		Method: r.Method, Seed: r.Seed, Trials: r.Trials, Threshold: r.Threshold, Precision: r.Precision, Shard: r.Shard,
		Sweep: r.Sweep, Notes: r.Notes, Networks: []summaryJSON{},
	}
	for _, shard := range r.MissingShards {
		out.MissingShards = append(out.MissingShards, shard.Index)
	}
	for i := range r.Summaries {
		if s := &r.Summaries[i]; s.WorstLink {
			out.WorstLinks = append(out.WorstLinks, s.toJSON(r.Sweep))
		} else {
			out.Networks = append(out.Networks, s.toJSON(r.Sweep))
		}
	}
	return json.Marshal(out)
}

func (s *Summary) toJSON(sweep []Axis) summaryJSON {
	closedForm, _ := s.ClosedForm()
	out := summaryJSON{
		Name: s.Network, Copies: s.Copies, ClosedForm: say.OrNull(closedForm),
		EventRate: say.OrNull(s.EventRate.Mean), PacketRate: say.OrNull(s.PacketRate.Mean), LossRate: say.OrNull(s.LossRate.Mean),
		WindowS: s.Window.Seconds(), Trials: s.Trials, EstimatedTrials: s.EstimatedTrials, EmptyTrials: s.EmptyTrials,
		Above: s.Above.toJSON(), Drop: s.Drop.toJSON(),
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
	d := &out.Distributions
	d.EventRate, d.PacketRate, d.LossRate = s.EventRate.toJSON(), s.PacketRate.toJSON(), s.LossRate.toJSON()
	d.BlockedRate, d.UnsentRate, d.UndeliveredRate = s.BlockedRate.toJSON(), s.UnsentRate.toJSON(), s.UndeliveredRate.toJSON()
	d.LongestOutageS, d.FirstDropS = s.LongestOutageSeconds.toJSON(), s.FirstDropSeconds.toJSON()
	return out
}

func (d Distribution) toJSON() *distributionJSON {
	if d.Count == 0 {
		return nil
	}
	low, high := d.CI()
	return &distributionJSON{
		Count: d.Count, Mean: d.Mean, Low: low, High: high, StdErr: say.OrNull(d.StdErr()),
		Min: d.Min, P05: d.Quantile(0.05), P50: d.Quantile(0.5), P95: d.Quantile(0.95), P99: d.Quantile(0.99),
		Max: d.Max, MaxTrial: d.MaxTrial, MaxNetwork: d.MaxNetwork, Resolution: d.Resolution(),
	}
}

func (c Chance) toJSON() *chanceJSON {
	if c.Of == 0 {
		return nil
	}
	low, high := c.CI()
	return &chanceJSON{Share: c.Share, Low: low, High: high, Count: c.Count, Of: c.Of}
}
