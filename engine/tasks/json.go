package tasks

import (
	"encoding/json"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
)

// The JSON fields in this file are a promise: add, but never rename or remove. A figure that does not exist is null.

func orNull[T any](value T, exists bool) *T {
	if !exists {
		return nil
	}
	return &value
}

// MarshalJSON writes the result as `hopskip tasks --json` prints it.
func (r Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Method        engine.Method `json:"method"`
		Policy        Policy        `json:"policy"`
		Exact         bool          `json:"exact"`
		WindowS       float64       `json:"window_s"`
		SteadyState   bool          `json:"steady_state"`
		DefaultWindow bool          `json:"default_window"`
		Utilisation   float64       `json:"utilisation"`
		Overloaded    bool          `json:"overloaded"`
		BacklogGrowth float64       `json:"backlog_growth_s_per_s"`
		Seed          *uint64       `json:"seed,omitempty"`
		Trial         *uint64       `json:"trial,omitempty"`
		Jobs          int64         `json:"jobs"`
		JobsProcessed int64         `json:"jobs_processed"`
		Notes         []string      `json:"notes,omitempty"`
		Tasks         []TaskResult  `json:"tasks"`
	}{
		r.Method, r.Policy, r.Exact, r.Window.Seconds(), r.SteadyState, r.DefaultWindow, r.Utilisation, r.Overloaded, r.BacklogGrowth,
		orNull(r.Seed, r.Drawn), orNull(r.Trial, r.Drawn), r.Jobs, r.JobsProcessed, r.Notes, r.Tasks,
	})
}

// MarshalJSON writes the task as it stands in the JSON of a [Result].
func (t TaskResult) MarshalJSON() ([]byte, error) {
	type parameters struct {
		PeriodUs   float64 `json:"period_us"`
		LengthUs   float64 `json:"length_us"`
		OffsetUs   float64 `json:"offset_us"`
		DeadlineUs float64 `json:"deadline_us"`
		DriftPPM   float64 `json:"drift_ppm"`
		Priority   int     `json:"priority,omitempty"`
	}
	return json.Marshal(struct {
		Name           string     `json:"name"`
		Utilisation    float64    `json:"utilisation"`
		Jobs           int64      `json:"jobs"`
		JobsOverlapped int64      `json:"jobs_overlapped"`
		OverlapRate    *float64   `json:"overlap_rate"`
		Unbounded      bool       `json:"unbounded"`
		JobsWaited     *int64     `json:"jobs_waited"`
		WaitRate       *float64   `json:"wait_rate"`
		JobsMissed     *int64     `json:"jobs_missed"`
		MissRate       *float64   `json:"miss_rate"`
		MeanDelayUs    *float64   `json:"mean_delay_us"`
		WorstDelayUs   *float64   `json:"worst_delay_us"`
		WorstDelayAtS  *float64   `json:"worst_delay_at_s"`
		Parameters     parameters `json:"parameters"`
	}{
		t.Name, t.Utilisation, t.Jobs, t.JobsOverlapped, say.OrNull(t.OverlapRate), t.Unbounded,
		orNull(t.JobsWaited, t.HasDelays), say.OrNull(t.WaitRate), orNull(t.JobsMissed, t.HasDelays), say.OrNull(t.MissRate),
		orNull(t.MeanDelay.Us(), t.HasDelays), orNull(t.WorstDelay.Us(), t.HasDelays), orNull(t.WorstDelayAt.Seconds(), t.JobsWaited > 0),
		parameters{t.Period.Us(), t.Length.Us(), t.Offset.Us(), t.Deadline.Us(), t.DriftPPM, t.Priority},
	})
}

type distributionJSON struct {
	Trials     int64    `json:"trials"`
	Mean       *float64 `json:"mean"`
	Margin     *float64 `json:"margin"`
	Min        *float64 `json:"min"`
	P50        *float64 `json:"p50"`
	P95        *float64 `json:"p95"`
	P99        *float64 `json:"p99"`
	Max        *float64 `json:"max"`
	WorstTrial *uint64  `json:"worst_trial"`
}

func (d *Distribution) toJSON(scale float64) distributionJSON {
	f := func(x float64) *float64 { return say.OrNull(x * scale) }
	return distributionJSON{
		d.Trials, f(d.Mean), f(d.Margin), f(d.Min), f(d.Quantile(0.5)), f(d.Quantile(0.95)), f(d.Quantile(0.99)), f(d.Max), orNull(d.WorstTrial, d.Trials > 0),
	}
}

// MarshalJSON writes the study as `hopskip tasks --trials N --json` prints it.
func (r StudyResult) MarshalJSON() ([]byte, error) {
	type taskJSON struct {
		Name         string           `json:"name"`
		TrialsMissed int64            `json:"trials_missed"`
		OverlapRate  distributionJSON `json:"overlap_rate"`
		WaitRate     distributionJSON `json:"wait_rate"`
		MissRate     distributionJSON `json:"miss_rate"`
		MeanDelayUs  distributionJSON `json:"mean_delay_us"`
		WorstDelayUs distributionJSON `json:"worst_delay_us"`
	}
	tasks := make([]taskJSON, len(r.Tasks))
	for i := range tasks {
		t := &r.Tasks[i]
		tasks[i] = taskJSON{
			t.Name, t.TrialsMissed, t.OverlapRate.toJSON(1), t.WaitRate.toJSON(1), t.MissRate.toJSON(1),
			t.MeanDelaySeconds.toJSON(1e6), t.WorstDelaySeconds.toJSON(1e6),
		}
	}
	return json.Marshal(struct {
		Policy           Policy           `json:"policy"`
		Seed             uint64           `json:"seed"`
		Trials           int64            `json:"trials"`
		DurationS        *float64         `json:"duration_s"`
		TrialsOverloaded int64            `json:"trials_overloaded"`
		Utilisation      distributionJSON `json:"utilisation"`
		Notes            []string         `json:"notes,omitempty"`
		Tasks            []taskJSON       `json:"tasks"`
	}{r.Policy, r.Seed, r.Trials, orNull(r.Duration.Seconds(), !r.Duration.IsZero()), r.TrialsOverloaded, r.Utilisation.toJSON(1), r.Notes, tasks})
}
