package engine

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/medium"
	"github.com/hopskip-sim/hopskip/engine/internal/say"
	"github.com/hopskip-sim/hopskip/engine/internal/tick"
)

// standingNotes returns the notes that hold in every trial.
func standingNotes(s *Scenario, c *compiled.Scenario) []string {
	notes := append(settledNotes(c), controllerNotesOf(s, c)...)
	if c.Undisturbed {
		notes = append(notes, "The figures of discovery are those of the long run, over all phases, and the times are those of the phases at which it is found. "+
			"The others are for a default window of "+Ticks(c.Window).Approx()+".")
	} else if c.Duration != c.Window {
		notes = append(notes, "With "+c.Aperiodic()+" there is no usable hyperperiod, so the figures are for a default window of "+
			Ticks(c.Window).Approx()+", and miss what comes round more slowly. Give a duration to choose another.")
	}
	var ant, other, rounded, supervised bool
	powered := s.Radio != Radio{}
	for i := range c.Entries {
		e := &c.Entries[i]
		ant, other = ant || e.OnANT(), other || !e.OnANT() && e.Channels.Band == medium.Narrow
		rounded = rounded || c.Window/e.Shortest > 2*tick.Us && rounds(e)
		supervised, powered = supervised || e.Timeout > 0, powered || e.PowerDBm != 0
	}
	if hasPerfectClocks(s) && len(c.Networks) > 1 {
		notes = append(notes, "Networks without a protocol have perfect clocks here, so two that overlap can do so for ever, and two that miss each other never meet. "+
			"Real clocks drift: write protocol: ble, or give drift_ppm.")
	}
	if supervised && c.Window == 0 {
		notes = append(notes, "Long-run rates say nothing of drops. Give a duration to have the supervision timeouts checked.")
	}
	if powered && c.World.Air == nil {
		notes = append(notes, "No network has a position, so power and the radio settings have no effect: every overlap is a collision.")
	}
	if ant {
		notes = append(notes, "ANT+ periods are fixed here, which is the case without adaptation: ordinary masters move their slot when another comes near, by a rule that is not public.")
	}
	if ant && other && !c.World.Adjacent() {
		notes = append(notes, "ANT+ and the other networks do not collide on the air here, since 2457 MHz is none of their channels. "+
			"They still block each other on a radio that they share. With positions, adjacent_channels lets them interfere.")
	}
	if rounded {
		notes = append(notes, "An interval with its drift is not a whole number of ticks, and was rounded to the nearest 1/64 ns. Over this window that can add up to a microsecond or more.")
	}
	return slices.Clip(notes)
}

// settledNotes says what was assumed for single networks, once for all that have the same words.
func settledNotes(c *compiled.Scenario) (notes []string) {
	var texts []string
	names := map[string][]string{}
	for i := range c.Entries {
		if e := &c.Entries[i]; e.Settled != "" {
			if names[e.Settled] == nil {
				texts = append(texts, e.Settled)
			}
			names[e.Settled] = append(names[e.Settled], e.Name)
		}
	}
	for _, text := range texts {
		subject := "Network "
		if len(names[text]) > 1 {
			subject = "Each of "
		}
		notes = append(notes, subject+say.List(names[text], 3)+" "+text+".")
	}
	return notes
}

// rounds reports whether drift can take the entry's interval between two ticks.
func rounds(e *compiled.Entry) bool {
	ppm := e.Drift.Low
	if e.Drift.High > ppm {
		ppm = 1
	}
	// Every interval to draw from is a multiple of the step.
	interval := e.Shortest
	if e.Longest > interval {
		interval = e.Step
	}
	if ppm == math.Trunc(ppm) {
		return interval%1e6*int64(ppm)%1e6 != 0
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(ppm, 'f', -1, 64))
	return !decimal.Mul(decimal, big.NewRat(interval, 1e6)).IsInt()
}

// hasPerfectClocks reports whether some link keeps perfect time only because nothing says otherwise.
func hasPerfectClocks(s *Scenario) bool {
	return slices.ContainsFunc(s.Networks, func(n Network) bool {
		return n.Protocol == "" && (n.Kind == "" || n.Kind == Link) && n.Drift == Drift{}
	})
}
