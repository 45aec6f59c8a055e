package plan

import (
	"encoding/json"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/study"
)

// These types are the JSON form of a result. Their fields are a promise: add, but never rename or remove.

type resultJSON struct {
	Fits       bool           `json:"fits"`
	Overruns   []overrunJSON  `json:"overruns"`
	Reasons    []string       `json:"reasons"`
	Before     riskJSON       `json:"before"`
	After      riskJSON       `json:"after"`
	Networks   []linkJSON     `json:"networks"`
	Schedules  []scheduleJSON `json:"schedules"`
	WindowS    float64        `json:"window_s"`
	Trials     int            `json:"trials"`
	Simulated  int            `json:"plans_simulated"`
	Exhaustive bool           `json:"exhaustive"`
	CutShort   bool           `json:"cut_short"`
	Notes      []string       `json:"notes"`

	Verdict     Verdict        `json:"verdict"`
	Finding     string         `json:"finding"`
	Unchanged   bool           `json:"unchanged"`
	AsGood      []string       `json:"as_good"`
	Settings    []settingJSON  `json:"settings"`
	Figures     []figureJSON   `json:"figures"`
	Changed     changesJSON    `json:"changed"`
	CheckBefore *study.Verdict `json:"check_before,omitempty"`
	CheckAfter  *study.Verdict `json:"check_after,omitempty"`
}

type settingJSON struct {
	Link   string `json:"network"`
	Key    string `json:"key"`
	Value  string `json:"value"`
	Number int64  `json:"firmware_value"`
	Unit   string `json:"firmware_unit,omitempty"`
	Device string `json:"device,omitempty"`
	Option string `json:"firmware_setting,omitempty"`
}

type figureJSON struct {
	Link    string  `json:"network"`
	Measure string  `json:"measure"`
	Before  float64 `json:"before"`
	After   float64 `json:"after"`
	Changed bool    `json:"changed"`
}

type changesJSON struct {
	DropChance bool `json:"drop_chance"`
	Outage     bool `json:"outage"`
	Loss       bool `json:"loss"`
}

type overrunJSON struct {
	Budget Budget   `json:"budget"`
	Name   string   `json:"name"`
	ByUs   *float64 `json:"by_us"`
	Words  string   `json:"words"`
}

type riskJSON struct {
	DropChance          *float64 `json:"drop_chance"`
	LongestOutageEvents int64    `json:"longest_outage_events"`
	LongestOutageS      float64  `json:"longest_outage_s"`
	LossRate            float64  `json:"loss_rate"`
	WorstLossRate       float64  `json:"worst_loss_rate"`
}

type linkJSON struct {
	Name       string      `json:"name"`
	Chosen     []string    `json:"chosen"`
	IntervalUs *float64    `json:"interval_us"`
	OffsetUs   *float64    `json:"offset_us"`
	Before     riskJSON    `json:"before"`
	After      riskJSON    `json:"after"`
	Changed    changesJSON `json:"changed"`
}

type scheduleJSON struct {
	Networks []string `json:"networks"`
	GapUs    float64  `json:"gap_us"`
}

func microseconds(t engine.Time) *float64 {
	if t.IsZero() {
		return nil
	}
	return new(t.Us())
}

func (r Risk) json() riskJSON {
	return riskJSON{say.OrNull(r.DropChance), r.LongestOutageEvents, r.LongestOutage.Seconds(), r.LossRate, r.WorstLossRate}
}

// MarshalJSON writes the result as `hopskip plan --json` prints it. It leaves out the scenario.
func (r Result) MarshalJSON() ([]byte, error) {
	out := resultJSON{
		Fits: r.Fits, Overruns: []overrunJSON{}, Reasons: append([]string{}, r.Reasons...), Before: r.Before.json(), After: r.After.json(),
		Schedules: []scheduleJSON{}, WindowS: r.Window.Seconds(), Trials: r.Trials,
		Simulated: r.Simulated, Exhaustive: r.Exhaustive, CutShort: r.CutShort, Notes: append([]string{}, r.Notes...),
		Verdict: r.Verdict, Finding: r.Finding, Unchanged: r.Unchanged, AsGood: append([]string{}, r.AsGood...), Settings: []settingJSON{}, Figures: []figureJSON{},
		Changed: changesJSON(r.Changed), CheckBefore: r.CheckBefore, CheckAfter: r.CheckAfter,
	}
	for _, s := range r.Settings {
		out.Settings = append(out.Settings, settingJSON(s))
	}
	for _, f := range r.Figures {
		out.Figures = append(out.Figures, figureJSON(f))
	}
	for _, o := range r.Overruns {
		out.Overruns = append(out.Overruns, overrunJSON{o.Budget, o.Name, microseconds(o.By), o.Words})
	}
	for _, s := range r.Schedules {
		out.Schedules = append(out.Schedules, scheduleJSON{s.Links, s.Gap.Us()})
	}
	for _, l := range r.Links {
		chosen := []string{}
		if l.Chosen.Interval {
			chosen = append(chosen, "interval")
		}
		if l.Chosen.Offset {
			chosen = append(chosen, "offset")
		}
		for k := range parameters {
			if *rules[k].asked(&l.Chosen) {
				chosen = append(chosen, k.key())
			}
		}
		out.Networks = append(out.Networks, linkJSON{l.Name, chosen, microseconds(l.Interval), microseconds(l.Offset), l.Before.json(), l.After.json(), changesJSON(l.Changed)})
	}
	return json.Marshal(out)
}
