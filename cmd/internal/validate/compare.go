package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
)

// A comparison holds one scenario against what the controller did with it.
type comparison struct {
	controller, family, name string

	values int
	misses []miss
}

type miss struct {
	network, measure string
	got, recorded    float64
}

func (m miss) String() string {
	return fmt.Sprintf("%s has %s %.4g, and the recording %.4g", m.network, m.measure, m.got, m.recorded)
}

// A recording gives a network's figures by the names of their measures. A mean over seeds has its standard error under NAME_se.
type recording map[string]any

func (r recording) figure(name string) (float64, bool) {
	x, ok := r[name].(float64)
	return x, ok
}

// tolerance allows for what a scenario cannot say, such as the phase of each radio's 32,768 Hz clock.
func (r recording) tolerance(family, measure string) float64 {
	value, _ := r.figure(measure)
	standardError, _ := r.figure(measure + "_se")
	events, _ := r.figure("events")
	switch noise := 4.5 * standardError; {
	case measure == "drops":
		return 0.5
	case measure == "events":
		return 1
	case measure == "events_blocked" && family == "gateway":
		return max(1, 0.05*events)
	case measure == "events_blocked":
		return max(1, 0.02*events)
	case measure == "longest_outage_events":
		return 3
	case measure == "first_drop_s":
		return 2
	case strings.HasSuffix(measure, "_rate") || strings.HasSuffix(measure, "_share"):
		return 0.03 + noise
	case strings.HasSuffix(measure, "_kbit_s"):
		return 0.05*value + noise
	case strings.Contains(measure, "p95"):
		return 0.25*value + noise
	default:
		return 0.15*value + noise
	}
}

func (c *comparison) run(ctx context.Context, file string) error {
	var recorded struct{ Networks []recording }
	text, err := recordings.ReadFile(strings.TrimSuffix(file, ".yaml") + ".want.json")
	if err == nil {
		err = json.Unmarshal(text, &recorded)
	}
	if err != nil {
		return err
	}
	results, err := c.draws(ctx, file)
	for _, r := range recorded.Networks {
		name, _ := r["name"].(string)
		_, dropped := r.figure("first_drop_s")
		for _, measure := range slices.Sorted(maps.Keys(r)) {
			want, given := r.figure(measure)
			// The other figures of a link that drops depend on exactly when it does.
			if !given || strings.HasSuffix(measure, "_se") || dropped && !strings.Contains(measure, "drop") {
				continue
			}
			c.values++
			if got := mean(results, name, measure); !(math.Abs(got-want) <= r.tolerance(c.family, measure)) {
				c.misses = append(c.misses, miss{name, measure, got, want})
			}
		}
	}
	return err
}

// draws returns the results of all networks in some trials: many where the controller chose the anchors.
func (c *comparison) draws(ctx context.Context, file string) (results []engine.NetworkResult, err error) {
	text, err := recordings.ReadFile(file)
	if err != nil {
		return nil, err
	}
	f, err := scenario.Parse(file, text, scenario.YAML)
	if err != nil {
		return nil, err
	}
	trials := 1
	switch {
	case c.family == "placed":
		trials = 100
	case c.family == "gateway": // its runs are short, and hold few waits
		trials = 10
	case f.Scenario.HasDraws():
		trials = 3
	}
	for trial := range uint64(trials) {
		result, err := engine.Run(ctx, f.Scenario, engine.Options{Trial: trial})
		if err != nil {
			return nil, err
		}
		results = append(results, result.Networks...)
	}
	return results, nil
}

// mean returns that of a measure over a network, or over its copies.
func mean(results []engine.NetworkResult, name, measure string) float64 {
	var sum, count float64
	for i := range results {
		n := &results[i]
		if x, has := n.Value(measure); has && (n.Name == name || strings.HasPrefix(n.Name, name+"-")) {
			sum, count = sum+x, count+1
		}
	}
	return sum / count
}
