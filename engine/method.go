package engine

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/skip"
	"github.com/hopskip-sim/hopskip/engine/internal/sweep"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// refusal says why a method can serve no trial of the scenario, or returns "".
func (r *Runner) refusal(m Method) string {
	switch w := &r.compiled.world; {
	case r.hooked() && m != Auto && m != Events:
		return "only the method events can stream packets and events"
	case m == Exact && r.aperiodic() != "":
		return "with " + r.aperiodic() + " there is no usable hyperperiod; use auto, which counts over a window"
	case m == Exact && !r.scenario.Duration.IsZero():
		return "it gives long-run rates, but the scenario has a duration; remove that, or use auto"
	case m == Skip && w.Radios > 0:
		return "with shared radios every event can block a later one, so none can be skipped; use sweep or events"
	case m == Skip && w.Latency:
		return "with peripheral latency every event decides whether the next is heard, so none can be skipped; use sweep or events"
	}
	return ""
}

func (r *Runner) hooked() bool { return r.options.OnPacket != nil || r.options.OnEvent != nil }

// mostConcurrent bounds the events that the sweep holds at once.
const mostConcurrent = 1 << 20

// cheapest returns the method that is expected to count a job soonest, and the nanoseconds that it
// takes on one core. The constants come from BenchmarkAuto; only their ratios matter.
func cheapest(job *tally.Job, maySkip bool) (Method, float64) {
	w := job.World
	networks, targets := float64(len(w.Networks)), float64(len(job.Targets))
	events := w.EventsPerTick()*float64(job.Window) + networks

	// busy is how many events are under way at any time, and crowding how many of them meet a given one on its channel.
	var busy, crowding, packets, own float64
	for i := range w.Networks {
		n := &w.Networks[i]
		duty := float64(n.Train.Length) / float64(n.Interval)
		busy, crowding = busy+duty, crowding+duty/float64(len(n.Hopping.Map.Used))
		packets += float64(n.Train.Packets()) / networks
	}
	crowding *= (networks - 1) / networks
	if w.Adjacent() {
		crowding = busy
	}
	for _, i := range job.Targets {
		own += float64(job.Window) / float64(w.Networks[i].Interval)
	}
	meeting := 4.0 // the cost of two events that overlap on one channel
	if w.MostPackets > 2 {
		meeting = 6 * packets
	}
	if w.Air != nil {
		meeting += 4
	}

	best, least := Events, 1000+events*packets*(15+3*math.Log2(networks)+10*crowding)
	consider := func(m Method, cost float64) {
		if cost < least {
			best, least = m, cost
		}
	}
	switch {
	case sweep.ByPairs(w):
		consider(Sweep, 2000+40*networks+events*(5+crowding*meeting))
	case sweep.Concurrent(w) < mostConcurrent:
		consider(Sweep, 3000+events*(40+crowding*packets*15))
	}
	if maySkip && w.Radios == 0 && !w.Latency {
		overlaps := skip.Overlaps(job)
		met := overlaps * crowding / max(busy*(networks-1)/networks, 1e-300)
		cost := 500 + targets*(networks*70+200) + overlaps*2.5 + met*(meeting+3) + min(own, overlaps)*1.5
		if !w.Pairwise() || w.MostPackets > 64 {
			cost += met * 150
		}
		if w.Sync {
			cost += met * networks * 3
		}
		consider(Skip, cost)
	}
	return best, least
}
