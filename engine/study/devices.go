package study

import (
	"context"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/radio"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

// radios say which controllers a study ran on. They are stored in its manifest.
type radios struct {
	Controller engine.Controller `json:"controller,omitempty"`
	Assumed    bool              `json:"controller_assumed,omitempty"`
	Devices    []device          `json:"devices,omitempty"` // without a sweep
}

// A device is a named radio, and where to find its figures.
type device struct {
	Name       string            `json:"name"`
	Controller engine.Controller `json:"controller"`
	Network    string            `json:"network"`
	Side       string            `json:"side"`
}

// surveyRadios looks at the first point. It returns a note if another controller would change the verdict there.
func (p *plan) surveyRadios(ctx context.Context) (note string, err error) {
	s, err := p.scenarioOf(0, 0)
	if err != nil {
		return "", err
	}
	runner, err := engine.NewRunner(s, p.engineOptions(1))
	if err != nil {
		return "", err
	}
	c, preview := compiled.Of(runner), inner.Engine.Preview(runner, 0)
	p.radios = radios{Controller: preview.Controller, Assumed: preview.ControllerAssumed}
	switch {
	case len(p.Sweep) > 0 && slices.ContainsFunc(p.Sweep, func(a Axis) bool { return a.Name == "controller" }):
		p.radios = radios{}
	case len(p.Sweep) == 0 && p.Build == nil && p.Rank == 0 && c.World.Activities:
		seen := make([]bool, len(c.Devices))
		for _, g := range p.points[0].groups {
			for side, d := range c.Networks[c.Entries[g.entry].First].Devices {
				if d >= 0 && !seen[d] {
					controller := engine.Controller(radio.Controllers[c.Devices[d].Controller].Name)
					seen[d], p.radios.Devices = true, append(p.radios.Devices, device{c.Devices[d].Name, controller, g.name, []string{"central", "peripheral"}[side]})
				}
			}
		}
	}
	note, err = inner.Engine.OtherControllers(ctx, runner, 0, int(min(p.Trials, 1<<20)))
	if note != "" && len(p.Sweep) > 0 {
		note += " That is at the sweep's first point."
	}
	return note, err
}

// setRadios gives each device the means of its figures.
func (r *Result) setRadios(known radios) {
	r.Controller, r.ControllerAssumed = known.Controller, known.Assumed
	byName := map[string]*Summary{}
	for i := 0; i < len(r.Summaries) && known.Devices != nil; i++ {
		byName[r.Summaries[i].Network] = &r.Summaries[i]
	}
	for _, d := range known.Devices {
		s := byName[d.Network]
		mean := func(name string) float64 {
			m, _ := engine.MeasureNamed(d.Side + "_" + name)
			return s.Of(m).Mean
		}
		if s != nil && (d.Side == "central" || d.Side == "peripheral") && mean("reserved_share") >= 0 {
			r.Devices = append(r.Devices, engine.DeviceResult{
				Name: d.Name, Controller: d.Controller, LongestFree: engine.Seconds(mean("longest_free_s")),
				ReservedShare: mean("reserved_share"), SendingShare: mean("sending_share"), ListeningShare: mean("listening_share"),
			})
		}
	}
}

// isBare reports whether nothing in a scenario goes beyond the bare model.
func isBare(s engine.Scenario) bool {
	runner, err := engine.NewRunner(s, engine.Options{})
	if err != nil {
		return false
	}
	c := compiled.Of(runner)
	return !c.World.Activities && !slices.ContainsFunc(c.Entries, func(e compiled.Entry) bool { return e.Slotted })
}
