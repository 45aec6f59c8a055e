package engine

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// standingNotes returns the notes that hold in every trial.
func (r *Runner) standingNotes() []string {
	var notes []string
	if r.scenario.Duration != r.window {
		notes = append(notes, "With "+r.aperiodic()+" there is no usable hyperperiod, so the figures are for a default window of "+
			r.window.Approx()+", and miss what comes round more slowly. Give a duration to choose another.")
	}
	var ant, other, rounded, supervised bool
	powered := r.scenario.Radio != Radio{}
	for i := range r.members {
		m := &r.members[i]
		ant, other = ant || m.Protocol == ANT, other || m.Protocol != ANT
		rounded, supervised, powered = rounded || r.window.Ticks()/m.shortest > 2*ticksPerUs && m.rounds(), supervised || !m.SupervisionTimeout.IsZero(), powered || m.TxPowerDBm != 0
	}
	if supervised && r.window.IsZero() {
		notes = append(notes, "Long-run rates say nothing of drops. Give a duration to have the supervision timeouts checked.")
	}
	if powered && r.world.Air == nil {
		notes = append(notes, "No network has a position, so power and the radio settings have no effect: every overlap is a collision.")
	}
	if ant {
		notes = append(notes, "ANT+ periods are fixed here, which is the case without adaptation: ordinary masters move their slot when another comes near, by a rule that is not public.")
	}
	if ant && other && !r.world.Adjacent() {
		notes = append(notes, "ANT+ and the other networks never meet here, since 2457 MHz is none of their channels. With positions, adjacent_channels lets them interfere.")
	}
	if rounded {
		notes = append(notes, "An interval with its drift is not a whole number of ticks, and was rounded to the nearest 1/64 ns. Over this window that can add up to a microsecond or more.")
	}
	return slices.Clip(notes)
}

// rounds reports whether drift can take the member's interval between two ticks.
func (m *member) rounds() bool {
	ppm := m.drift.low
	if m.drift.high > ppm {
		ppm = 1
	}
	// Every interval to draw from is a multiple of the step.
	interval := m.shortest
	if m.longest > interval {
		interval = m.step
	}
	if ppm == math.Trunc(ppm) {
		return interval%1e6*int64(ppm)%1e6 != 0
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(ppm, 'f', -1, 64))
	return !decimal.Mul(decimal, big.NewRat(interval, 1e6)).IsInt()
}

// note adds to the notes of this trial.
func (r *Runner) note(format string, args ...any) {
	r.result.Notes = append(r.result.Notes, fmt.Sprintf(format, args...))
}
