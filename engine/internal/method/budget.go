package method

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/compiled"
	"github.com/hopskip-sim/hopskip/engine/internal/discovery"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// Budget returns the nanoseconds to allow for one trial of a scenario on one core, by a method or by "" for auto.
// Studies and plans size their work by it. It is cautious where [cheapest] is close, and the default number
// of trials follows from it, so a change to it changes what a released scenario prints.
func Budget(c *compiled.Scenario, job tally.Job, method string) float64 {
	w := job.World
	var effort, rate, own, busy, crowding, packets, rivals, variety, longest float64
	for i := range w.Networks {
		n, e := &w.Networks[i], c.Networks[i].Entry
		perTick, length, channels := 1/float64(n.Interval), float64(n.Train.Length), float64(len(e.Channels.Used))
		rate, busy, crowding, packets = rate+perTick, busy+length*perTick, crowding+length*perTick/channels, packets+perTick*float64(n.Train.Packets())
		effort += perTick * max(e.Effort(n.Interval), 4*float64(n.Train.Packets()))
		rivals += min(1, 2*length/float64(e.Step)+0.1) / channels
		variety, longest = max(variety, float64(e.Longest)/float64(e.Step)), max(longest, float64(e.Longest))
	}
	for _, i := range job.Targets {
		own += 1 / float64(w.Networks[i].Interval)
	}
	if w.Adjacent() {
		crowding = busy
	}
	networks, targets, window := float64(len(w.Networks)), float64(len(job.Targets)), float64(job.Window)
	switch {
	case window > 0:
	case method == "" || method == Auto || method == Exact:
		// The work grows fast with the number of networks that can hit one, and with the variety of their intervals.
		growth := 0.25 * math.Log2(max(variety/64, 1))
		return 30*networks + targets*min(stepsForAll, (60+120*networks)*(1+math.Pow(rivals/4, 1+growth)/4))
	default: // a hyperperiod is simulated
		window = longest * float64(c.Entries[0].Channels.Channels) * math.Pow(min(variety/4+1, 100), min(networks-1, 3))
	}
	events, packets := window*rate, packets/rate
	bySweep, bySkip := events*(8+crowding*packets*3), targets*networks*70+window*own*(2+busy*5+crowding*10)
	if w.Remembers() || w.Air != nil && w.Air.Summed {
		bySweep, bySkip = events*(70+crowding*packets*25), 4*bySkip
	}
	if w.Radios > 0 || w.Latency { // no event can be skipped
		bySkip = bySweep
	}
	switch {
	case c.Undisturbed:
		return discovery.Cost + window*effort*8
	case w.Activities:
		return 3000*networks + window*effort*(6+math.Log2(networks)+4*crowding)
	case method == Events:
		return 2000 + events*packets*(15+3*math.Log2(networks)+10*crowding)
	case method == Sweep:
		return 3000 + bySweep
	case method == Skip:
		return 1000 + bySkip
	}
	return 1000 + 100*networks + min(bySweep, bySkip)
}
