package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/model"
	"github.com/hopskip-sim/hopskip/engine/internal/work"
	"github.com/hopskip-sim/hopskip/engine/table"
)

// mostOnOneRadio is where a search stops by default when the copies share a real controller. Such controllers are built for a few dozen links.
const mostOnOneRadio = 64

// sharesController reports whether the copies are all on one radio that a real controller runs.
func (c *search) sharesController() bool {
	runner, err := engine.NewRunner(c.with(2), engine.Options{})
	if err != nil {
		return false
	}
	form := compiled.Of(runner)
	return slices.ContainsFunc(form.Networks[form.Entries[c.entry].First].Devices[:], func(d int32) bool {
		return d >= 0 && form.Devices[d].Controller != model.Bare
	})
}

// blockedNote warns of copies that fit only because a controller makes them take turns. That hardly ever drops a link.
func (c *search) blockedNote(ctx context.Context, copies int) []string {
	if c.err != nil || copies < 2 || !c.sharesController() {
		return nil
	}
	r, err := Run(work.WithListener(ctx, nil), c.with(copies), Options{Trials: 4, Network: nameOf(&c.base, c.entry), Jobs: c.Jobs})
	if c.err = err; err != nil {
		return nil
	}
	blocked := r.Ranked(measureNamed("blocked_rate"))
	if len(blocked) == 0 || blocked[0].BlockedRate.Mean < 0.05 {
		return nil
	}
	return []string{fmt.Sprintf("With %s on one radio, %s of their events are blocked. To find how many fit without taking turns, put a limit on the loss or the delay.",
		copiesText(copies), table.Percent(blocked[0].BlockedRate.Mean))}
}
