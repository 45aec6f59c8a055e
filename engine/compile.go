package engine

import (
	"cmp"
	"slices"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// Validate returns an [*InputError] for the first thing that is wrong with the scenario, or nil.
// A valid scenario is valid in every trial.
func (s Scenario) Validate() error {
	_, err := compile(&s)
	return err
}

// HasDraws reports whether a valid scenario leaves any value open, so that its trials differ.
func (s Scenario) HasDraws() bool {
	c, err := compile(&s)
	return err == nil && c.Drawn
}

// compile checks the settings and each network alone, and has package compiled join them.
func compile(s *Scenario) (*compiled.Scenario, error) {
	settings, err := checkSettings(s)
	if err != nil {
		return nil, err
	}
	if _, err := s.goals(); err != nil {
		return nil, err
	}
	entries, shared, total := make([]compiled.Entry, len(s.Networks)), newCache(), 0
	for i := range entries {
		c := newCheck(&s.Networks[i], i, &entries[i], &settings, shared)
		if err := c.all(); err != nil {
			return nil, err
		}
		if total += entries[i].Copies; total > MaxNetworks {
			return nil, c.bad("count", "makes more than 100,000 networks in all")
		}
	}
	if err := cmp.Or(checkFrequencies(entries), checkWiFiRadios(entries)); err != nil {
		return nil, err
	}
	c, fault := compiled.Build(settings, entries)
	switch {
	case fault == nil:
	case fault.Entry == nil:
		return nil, badScenario(fault.Key, "%s", fault.Reason)
	default:
		return nil, badEntry(fault.Entry, fault.Key, "%s", fault.Reason)
	}
	// Only now is each network's drift known, since it may be its central's.
	for i := range entries {
		e := &entries[i]
		if err := cmp.Or(checkEventFits(e, e.Shortest), checkTimeoutFits(e, e.Longest)); err != nil {
			return nil, err
		}
		fitClock(e)
	}
	return c, nil
}

var policies = map[Policy]model.Policy{"": model.FirstCome, FirstCome: model.FirstCome, LeastRecent: model.LeastRecent, NearestTimeout: model.NearestTimeout}

func checkSettings(s *Scenario) (compiled.Settings, error) {
	policy, known := policies[s.Policy]
	settings := compiled.Settings{Seed: s.Seed, Duration: s.Duration.Ticks(), Policy: policy}
	switch {
	case len(s.Networks) == 0:
		return settings, badScenario("networks", "the scenario has no networks")
	case len(s.Networks) > MaxNetworks:
		return settings, badScenario("networks", "there are more than 100,000 networks")
	case !s.Duration.IsZero() && settings.Duration <= 0:
		return settings, badScenario("duration", "must be positive, not %v; leave it out for long-run rates", s.Duration)
	case settings.Duration > tick.LongestWindow:
		return settings, badScenario("duration", "is out of range: it can be up to 732 days; leave it out for long-run rates")
	case !known:
		return settings, badScenario("policy", "%q is not a policy: use first_come, least_recent or nearest_timeout", string(s.Policy))
	case s.Policy == NearestTimeout && !slices.ContainsFunc(s.Networks, func(n Network) bool { return !n.SupervisionTimeout.IsZero() }):
		return settings, badScenario("policy", "nearest_timeout needs networks with a supervision_timeout")
	}
	err := cmp.Or(checkRadio(s, &settings), checkControllerSettings(s, &settings))
	return settings, err
}
