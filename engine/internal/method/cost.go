package method

import (
	"math"

	"github.com/hopskip-sim/hopskip/engine/internal/sweep"
	"github.com/hopskip-sim/hopskip/engine/internal/tally"
)

// mostConcurrent bounds the events that the sweep holds at once.
const mostConcurrent = 1 << 20

// A load sums up what the cost of a job depends on.
type load struct {
	networks, targets float64
	events, own       float64 // of all networks, and of the targets
	packets           float64 // in the mean event
	overlaps          float64 // in time, of a target's event with another's
	crowding          float64 // how many earlier events are under way on an event's channel
	sameChannel       float64 // the share of overlaps that are on channels that matter
}

func loadOf(job *tally.Job) load {
	w := job.World
	l := load{networks: float64(len(w.Networks)), targets: float64(len(job.Targets))}
	// A large crowd is judged by a sample.
	var rate, busy, sampled float64
	for i := 0; i < len(w.Networks); i += 1 + len(w.Networks)/256 {
		n := &w.Networks[i]
		perTick := 1 / float64(n.Interval)
		duty := float64(n.Train.Length) * perTick
		sampled, rate, busy = sampled+1, rate+perTick, busy+duty
		l.sameChannel += duty / float64(len(n.Hopping.Map.Used))
		l.packets += perTick * float64(n.Train.Packets())
	}
	if l.packets, l.sameChannel = l.packets/rate, l.sameChannel/busy; w.Adjacent() {
		l.sameChannel = 1
	}
	rate, busy = rate/sampled, busy/sampled
	l.events, l.crowding = l.networks*(rate*float64(job.Window)+1), (l.networks-1)*busy*l.sameChannel
	stride := 1 + len(job.Targets)/256
	for slot := 0; slot < len(job.Targets); slot += stride {
		n := &w.Networks[job.Targets[slot]]
		own := float64(stride) * float64(job.Window) / float64(n.Interval)
		l.own, l.overlaps = l.own+own, l.overlaps+own*(l.networks-1)*(rate*float64(n.Train.Length)+busy)
	}
	if w.Air != nil && w.Pairwise() && len(w.Networks) > 1 {
		// Skipping passes over the networks that are too far away to do harm.
		tries, harmful := min(64, len(w.Networks)*len(job.Targets)), 0.5
		for try := range tries {
			target := job.Targets[try%len(job.Targets)]
			if other := (target + 1 + try*31%(len(w.Networks)-1)) % len(w.Networks); w.Air.Harm(target, other, 0, 0) != 0 {
				harmful++
			}
		}
		l.overlaps *= harmful / (float64(tries) + 0.5)
	}
	return l
}

// cheapest returns the method that is expected to count a job soonest, and the nanoseconds that it
// takes on one core. Only the ratios of the constants matter, and BenchmarkAuto checks them.
func cheapest(job *tally.Job, maySkip bool) (string, float64) {
	w, l := job.World, loadOf(job)
	meeting, judging := 4.0, 10*l.packets // the costs of two events that overlap, by masks and by the judge
	if w.MostPackets > 2 || w.Adjacent() {
		meeting = 8 * l.packets
	}
	if w.Air != nil {
		meeting, judging = meeting+8, 2*judging
	}
	best, least := Events, 1000+100*l.networks+l.events*l.packets*(25+8*math.Log2(l.networks)+l.crowding*judging/2)
	consider := func(m string, cost float64) {
		if cost < least {
			best, least = m, cost
		}
	}
	switch {
	case l.crowding >= sweep.DenseFrom && w.Air == nil && sweep.ByPairs(w):
		consider(Sweep, 300+60*l.networks+l.events*(15+min(l.crowding, 3)*meeting))
	case sweep.ByPairs(w):
		if w.Sync {
			meeting *= 3
		}
		consider(Sweep, 300+30*l.networks+l.events*(7+l.crowding*meeting))
	case sweep.Concurrent(w) < mostConcurrent:
		consider(Sweep, 2000+200*l.networks+l.events*(40+2*l.crowding*judging))
	}
	if maySkip && w.Radios == 0 && !w.Latency {
		met := l.overlaps * l.sameChannel
		cost := 200 + l.targets*(200+70*l.networks) + 3*l.overlaps + met*(meeting+6) + 3*min(l.own, 4*l.overlaps)
		if !w.Pairwise() || w.MostPackets > 64 {
			cost += 500*l.targets + met*(200+judging)
		}
		if w.Sync {
			cost += 3 * met * l.networks
		}
		consider(Skip, cost)
	}
	return best, least
}
